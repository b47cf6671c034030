// SPDX-License-Identifier: GPL-2.0
/*
 * The MSP3410G of a Pinnacle PCTV Pro, through the kernel's own msp3400 driver.
 *
 * boots: capture
 */
#include "lib/capture_fixture.h"

/* Registers of the chip's DSP. Each has its value in the high byte. */
enum { VOLUME, BALANCE, BASS, TREBLE, LOUDNESS, SCART_VOLUME = 7, SOURCE };
enum { FROM_MONO = 0, FROM_SCART = 2, FROM_STEREO = 3 };

/* The kernel's driver has a thread, which takes its time over each new station. */
static bool dsp_becomes(int reg, int wanted)
{
	int value = -1;

	for (int fields = 0; fields < 1000 && value != wanted; fields++) {
		char *reply;

		require(!card_wait(0, 1) && !card_command(0, &reply, "sound %d", reg));
		value = atoi(reply) >> 8;
		free(reply);
	}
	if (value != wanted)
		fprintf(stderr, "# register %d has %#x, not %#x\n", reg, value, wanted);
	return value == wanted;
}

FIXTURE(msp) {};

FIXTURE_SETUP(msp)
{
	if (strcmp(driver_state("state", "board"), "pctv-pro"))
		card_plug("pctv-pro");
	fd = node_open();
}

FIXTURE_TEARDOWN(msp)
{
	fixture_end(_metadata);
}

TEST_F(msp, the_controls_reach_the_chip)
{
	const struct { uint32_t id; int value, reg, wanted; } settings[] = {
		{ V4L2_CID_AUDIO_VOLUME, 32750, VOLUME, 0x3f },
		{ V4L2_CID_AUDIO_BALANCE, 0, BALANCE, 0x80 },
		{ V4L2_CID_AUDIO_BASS, 65535, BASS, 0x2f },
		{ V4L2_CID_AUDIO_TREBLE, 0, TREBLE, 0xd0 },
		{ V4L2_CID_AUDIO_LOUDNESS, 1, LOUDNESS, 0x14 },
		{ V4L2_CID_AUDIO_MUTE, 1, SCART_VOLUME, 0 },
		{ V4L2_CID_AUDIO_MUTE, 0, SCART_VOLUME, 0x3f },
	};

	/* 0 dB, once the chip has found the station's sound. */
	ASSERT_TRUE(dsp_becomes(VOLUME, 0x72));
	for_each(setting, settings) {
		ASSERT_EQ(0, control_set(fd, setting->id, setting->value));
		EXPECT_TRUE(dsp_becomes(setting->reg, setting->wanted));
	}
}

TEST_F(msp, stereo_is_reported_and_can_be_declined)
{
	struct v4l2_tuner tuner = {};
	struct v4l2_audio audio = {};

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_AUDIO, &audio));
	EXPECT_EQ((uint32_t)V4L2_AUDCAP_STEREO, audio.capability);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_TUNER, &tuner));
	EXPECT_TRUE(tuner.capability & V4L2_TUNER_CAP_STEREO);
	EXPECT_EQ((uint32_t)V4L2_TUNER_SUB_STEREO, tuner.rxsubchans);
	EXPECT_TRUE(dsp_becomes(SOURCE, FROM_STEREO));

	tuner.audmode = V4L2_TUNER_MODE_MONO;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_TUNER, &tuner));
	EXPECT_TRUE(dsp_becomes(SOURCE, FROM_MONO));
	tuner.audmode = V4L2_TUNER_MODE_STEREO;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_TUNER, &tuner));
	EXPECT_EQ((uint32_t)V4L2_TUNER_MODE_MONO, tuner.audmode);
	tuner.audmode = V4L2_TUNER_MODE_STEREO;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_TUNER, &tuner));
}

TEST_F(msp, the_source_follows_the_input)
{
	ASSERT_EQ(0, input_set(fd, 1));
	EXPECT_TRUE(dsp_becomes(SOURCE, FROM_SCART));
	ASSERT_EQ(0, input_set(fd, 0));
	EXPECT_TRUE(dsp_becomes(SOURCE, FROM_STEREO));
}

TEST_F(msp, an_open_file_outlives_the_chip)
{
	struct v4l2_event_subscription volume = { V4L2_EVENT_CTRL, .id = V4L2_CID_AUDIO_VOLUME };

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_SUBSCRIBE_EVENT, &volume));
	card_plug("pv143");
	EXPECT_EQ(ENODEV, control_set(fd, V4L2_CID_AUDIO_VOLUME, 0));
}

OVERLAY_TEST_MAIN
