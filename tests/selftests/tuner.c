// SPDX-License-Identifier: GPL-2.0
/*
 * Tuning and sound on a Hauppauge WinTV, through the kernel's own tuner driver.
 *
 * boots: capture
 */
#include <glob.h>
#include <pthread.h>
#include <stdatomic.h>

#include "lib/capture_fixture.h"

#define AUTO_MUTE	(V4L2_CID_USER_BTTV_BASE + 1)
#define INT_MASK	0x104
#define INT_VPRES	(1 << 5)
#define GPIO_DATA	0x200

/* The levels of the board's four audio pins. */
enum { SOUND_TUNER = 0, SOUND_LINE = 2, SOUND_MUTE = 4 };

/* The model's stations, in units of 62.5 kHz. */
static const uint32_t stations[] = { 980, 2804, 8052, 13684 };
#define NO_STATION	5000

static int tune(uint32_t frequency)
{
	struct v4l2_frequency request = { .type = V4L2_TUNER_ANALOG_TV, .frequency = frequency };

	return ioctl_errno(fd, VIDIOC_S_FREQUENCY, &request);
}

static uint32_t tuned(void)
{
	struct v4l2_frequency request = {};

	require(!ioctl(fd, VIDIOC_G_FREQUENCY, &request));
	return request.frequency;
}

static struct v4l2_tuner tuner_state(void)
{
	struct v4l2_tuner tuner = {};

	require(!card_wait(0, 6) && !ioctl(fd, VIDIOC_G_TUNER, &tuner));
	return tuner;
}

static uint32_t card_register(int offset)
{
	uint32_t registers[CARD_REGISTERS];

	require(!card_registers(0, registers));
	return registers[offset / 4];
}

static int sound(void)
{
	return card_register(GPIO_DATA) & 0xf;
}

/*
 * "Auto Mute" answers a loss of signal late, so the last test's loss could silence this one.
 * The driver masks the signal's interrupt for as long as it has not decided.
 */
static bool signal_settles(void)
{
	bool settled = false;

	for (int tries = 0; tries < 100 && !settled; tries++)
		settled = tuner_state().signal && card_register(INT_MASK) & INT_VPRES;
	return settled;
}

static bool sound_becomes(int wanted)
{
	for (int fields = 0; fields < 500 && sound() != wanted; fields++)
		require(!card_wait(0, 1));
	return sound() == wanted;
}

static uint32_t audio_input(void)
{
	struct v4l2_audio audio = {};

	require(!ioctl(fd, VIDIOC_G_AUDIO, &audio));
	return audio.index;
}

FIXTURE(wintv) {};

/* Reading the EEPROM is slow, so the tests share one binding. */
FIXTURE_SETUP(wintv)
{
	if (strcmp(driver_state("state", "board"), "wintv"))
		card_plug("wintv");
	capture.fd = fd = node_open();
	require(!input_set(fd, 0) && !tune(stations[0]) && signal_settles() && !card_clear(0));
	require(!capture_format(&capture, V4L2_PIX_FMT_YUYV, 160, 120, V4L2_FIELD_TOP));
}

FIXTURE_TEARDOWN(wintv)
{
	fixture_end(_metadata);
}

TEST_F(wintv, the_frequency_selects_the_picture)
{
	/* TUNER_PHILIPS_PAL, from the EEPROM. */
	EXPECT_STREQ("5", driver_state("state", "tuner"));
	for (int i = ARRAY_SIZE(stations); i--;) {
		ASSERT_EQ(0, tune(stations[i]));
		EXPECT_EQ(stations[i], tuned());
		EXPECT_EQ(0xffff, tuner_state().signal);
		capture.view.input = TESTCARD_STATION + i;
		EXPECT_TRUE(capture_works(&capture));
	}
	ASSERT_EQ(0, tune(NO_STATION));
	EXPECT_EQ(0, tuner_state().signal);
}

TEST_F(wintv, a_stream_waits_for_the_new_station)
{
	ASSERT_EQ(0, card_command(0, NULL, "relock 6"));
	ASSERT_EQ(0, tune(stations[1]));
	capture.view.input = TESTCARD_STATION + 1;
	EXPECT_TRUE(capture_works(&capture));
}

TEST_F(wintv, frequencies_are_clamped_and_other_tuners_refused)
{
	struct v4l2_frequency other = { 1, V4L2_TUNER_ANALOG_TV, .frequency = NO_STATION };
	struct v4l2_frequency radio = { 0, V4L2_TUNER_RADIO, .frequency = NO_STATION };
	const struct v4l2_tuner tuner = tuner_state();

	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_S_FREQUENCY, &other));
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_S_FREQUENCY, &radio));
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_G_TUNER, &(struct v4l2_tuner){ .index = 1 }));
	EXPECT_EQ(stations[0], tuned());

	ASSERT_EQ(0, tune(UINT_MAX));
	EXPECT_EQ(tuner.rangehigh, tuned());
	ASSERT_EQ(0, tune(1));
	EXPECT_EQ(tuner.rangelow, tuned());
}

TEST_F(wintv, the_sound_follows_the_input_until_another_is_chosen)
{
	EXPECT_EQ(0u, audio_input());
	EXPECT_TRUE(sound_becomes(SOUND_TUNER));
	ASSERT_EQ(0, input_set(fd, 1));
	EXPECT_EQ(1u, audio_input());
	EXPECT_TRUE(sound_becomes(SOUND_LINE));

	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_S_AUDIO, &(struct v4l2_audio){ .index = 2 }));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_AUDIO, &(struct v4l2_audio){ .index = 0 }));
	EXPECT_EQ(SOUND_TUNER, sound());

	ASSERT_EQ(0, control_set(fd, V4L2_CID_AUDIO_MUTE, 1));
	EXPECT_EQ(SOUND_MUTE, sound());
	ASSERT_EQ(0, control_set(fd, V4L2_CID_AUDIO_MUTE, 0));
	EXPECT_EQ(SOUND_TUNER, sound());
}

TEST_F(wintv, auto_mute_silences_noise_and_a_closed_card)
{
	ASSERT_TRUE(sound_becomes(SOUND_TUNER));
	close(fd);
	EXPECT_EQ(SOUND_MUTE, sound());
	fd = node_open();
	EXPECT_EQ(SOUND_TUNER, sound());

	ASSERT_EQ(0, tune(NO_STATION));
	EXPECT_TRUE(sound_becomes(SOUND_MUTE));
	ASSERT_EQ(0, control_set(fd, AUTO_MUTE, 0));
	close(fd);
	EXPECT_EQ(SOUND_TUNER, sound());
}

TEST_F(wintv, an_open_file_outlives_the_tuner)
{
	struct v4l2_event_subscription mute = { V4L2_EVENT_CTRL, .id = V4L2_CID_AUDIO_MUTE };

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_SUBSCRIBE_EVENT, &mute));
	card_plug("pv143");
	EXPECT_EQ(ENODEV, tune(stations[1]));
	close(fd);

	fd = node_open();
	EXPECT_EQ(ENOTTY, tune(stations[1]));
	EXPECT_EQ(ENOTTY, ioctl_errno(fd, VIDIOC_G_AUDIO, &(struct v4l2_audio){}));
}

static void *keep_tuning(void *stop)
{
	while (!atomic_load((atomic_bool *)stop))
		require(!tune(stations[1]));
	return NULL;
}

TEST_F(wintv, the_tuners_driver_may_leave_in_mid_call)
{
	atomic_bool stop = false;
	pthread_t thread;
	glob_t chips;

	ASSERT_EQ(0, glob("/sys/bus/i2c/drivers/tuner/*-00*", 0, NULL, &chips));
	require(!pthread_create(&thread, NULL, keep_tuning, &stop));
	require(!card_wait(0, 4));
	for (size_t i = 0; i < chips.gl_pathc; i++)
		sysfs_write("/sys/bus/i2c/drivers/tuner", "unbind", basename(chips.gl_pathv[i]));
	atomic_store(&stop, true);
	require(!pthread_join(thread, NULL));
	EXPECT_EQ(0, tune(stations[0]));
	card_plug("pv143");
}

/* A Pinnacle that is taken for a generic card has a tuner only if the user names it. */
TEST(the_tuner_parameter)
{
	const char *const parameters = "/sys/module/bt8xx_overlay/parameters";

	sysfs_write(parameters, "board", "generic");
	sysfs_write(parameters, "tuner", CARD_SLOT "=5");
	card_plug("pctv");
	sysfs_write(parameters, "board", "\n");
	sysfs_write(parameters, "tuner", "\n");

	capture.fd = fd = node_open();
	EXPECT_EQ(0, tune(stations[2]));
	EXPECT_EQ(0xffff, tuner_state().signal);
	capture.view.input = TESTCARD_STATION + 2;
	EXPECT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 160, 120, V4L2_FIELD_TOP));
	EXPECT_TRUE(capture_works(&capture));
	card_plug("pv143");
}

OVERLAY_TEST_MAIN
