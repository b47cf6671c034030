// SPDX-License-Identifier: GPL-2.0
/*
 * The radio node, on a tuner with FM and on the TEA5757.
 *
 * boots: radio
 * timeout: 600
 */
#include <glob.h>

#include "lib/capture_fixture.h"

#define KHZ(n)		((n) * 16u)
#define PARAMETERS	"/sys/module/bt8xx_overlay/parameters"

/* The model's stations, with their tones in Hz. */
#define STEREO		KHZ(104300)
#define STEREO_TONE	"2200"
#define MONO		KHZ(98400)
#define MONO_TONE	"2100"
#define DEFAULT		KHZ(90500)
#define DEFAULT_TONE	"2000"
#define NOTHING		KHZ(101000)
#define CHANNEL		(175250 * 2 / 125)
#define CHANNEL_TONE	"1100"
#define LINE_TONE	"440"

static int radio;

/* The number of the card's radio node, or -1. */
static int radio_number(void)
{
	int number = -1;
	glob_t nodes;

	if (!glob(CARD_DEVICE "/video4linux/radio*", 0, NULL, &nodes))
		number = atoi(strrchr(nodes.gl_pathv[0], 'o') + 1);
	globfree(&nodes);
	return number;
}

static int radio_open(int flags)
{
	char path[32];
	int opened;

	snprintf(path, sizeof(path), "/dev/radio%d", radio_number());
	opened = open(path, O_RDWR | flags);
	require(opened >= 0);
	return opened;
}

/* The driver reads its parameters when it binds a card. */
static void plug(const char *board, const char *parameter, const char *value)
{
	if (parameter)
		sysfs_write(PARAMETERS, parameter, value);
	card_plug(board);
	if (parameter)
		sysfs_write(PARAMETERS, parameter, "\n");
}

static void plug_and_open(const char *board, const char *parameter, const char *value)
{
	plug(board, parameter, value);
	capture.fd = fd = node_open();
	radio = radio_open(0);
}

/* The sound processor's driver and "Auto Mute" take their time. */
static bool card_says(const char *command, const char *wanted)
{
	char *reply = NULL;
	bool same = false;

	for (int fields = 0; fields < 1000 && !same; fields++) {
		free(reply);
		require(!card_wait(0, 1) && !card_command(0, &reply, "%s", command));
		same = !strcmp(reply, wanted);
	}
	if (!same)
		fprintf(stderr, "# %s is %s, not %s\n", command, reply, wanted);
	free(reply);
	return same;
}

static int tune(int node, uint32_t frequency)
{
	struct v4l2_frequency request = {
		.type = node == fd ? V4L2_TUNER_ANALOG_TV : V4L2_TUNER_RADIO,
		.frequency = frequency,
	};

	return ioctl_errno(node, VIDIOC_S_FREQUENCY, &request);
}

static uint32_t frequency_of(int node)
{
	struct v4l2_frequency answer = {};

	require(!ioctl(node, VIDIOC_G_FREQUENCY, &answer));
	return answer.frequency;
}

static struct v4l2_tuner status(void)
{
	struct v4l2_tuner tuner = {};

	require(!ioctl(radio, VIDIOC_G_TUNER, &tuner));
	return tuner;
}

static int seek(int node, bool upward)
{
	struct v4l2_hw_freq_seek request = { .type = V4L2_TUNER_RADIO, .seek_upward = upward };

	return ioctl_errno(node, VIDIOC_S_HW_FREQ_SEEK, &request);
}

static void suspend(void)
{
	sysfs_write("/sys/module/suspend/parameters", "pm_test_delay", "0");
	sysfs_write("/sys/power", "pm_test", "platform");
	sysfs_write("/sys/power", "state", "freeze");
}

FIXTURE(each) {};

FIXTURE_VARIANT(each) {
	const char *board, *parameter, *value;
	uint32_t lowest;
};

FIXTURE_VARIANT_ADD(each, tuner) { "wintv", "radio", "1", KHZ(65000) };
FIXTURE_VARIANT_ADD(each, sound_processor) { "pctv-pro", "radio", "1", KHZ(65000) };
FIXTURE_VARIANT_ADD(each, tea5757) { "pctv+tea5757-miro", NULL, NULL, KHZ(87500) };

FIXTURE_SETUP(each)
{
	plug_and_open(variant->board, variant->parameter, variant->value);
}

FIXTURE_TEARDOWN(each)
{
	fixture_end(_metadata);
}

TEST_F(each, stations_are_heard_and_reported)
{
	EXPECT_EQ(DEFAULT, frequency_of(radio));
	EXPECT_TRUE(card_says("heard", DEFAULT_TONE));

	ASSERT_EQ(0, tune(radio, STEREO));
	EXPECT_TRUE(card_says("heard", STEREO_TONE));
	EXPECT_LT(0x8000, status().signal);
	EXPECT_EQ((uint32_t)V4L2_TUNER_SUB_STEREO, status().rxsubchans);

	ASSERT_EQ(0, tune(radio, MONO));
	EXPECT_TRUE(card_says("heard", MONO_TONE));
	EXPECT_EQ((uint32_t)V4L2_TUNER_SUB_MONO, status().rxsubchans);

	ASSERT_EQ(0, tune(radio, NOTHING));
	EXPECT_TRUE(card_says("heard", "hiss"));
	EXPECT_EQ(0, status().signal);

	ASSERT_EQ(0, tune(radio, 0));
	EXPECT_EQ(variant->lowest, frequency_of(radio));
	ASSERT_EQ(0, tune(radio, UINT32_MAX));
	EXPECT_EQ(KHZ(108000), frequency_of(radio));

	/* Both nodes have the same control. */
	ASSERT_EQ(0, tune(radio, STEREO));
	ASSERT_EQ(0, control_set(radio, V4L2_CID_AUDIO_MUTE, 1));
	EXPECT_TRUE(card_says("heard", "silence"));
	EXPECT_EQ(1, control_get(fd, V4L2_CID_AUDIO_MUTE));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_AUDIO_MUTE, 0));
	EXPECT_TRUE(card_says("heard", STEREO_TONE));

	/* Programs tune and exit. */
	close(radio);
	close(fd);
	ASSERT_EQ(0, card_wait(0, 50));
	EXPECT_TRUE(card_says("heard", STEREO_TONE));
}

TEST_F(each, television_and_radio_each_keep_their_frequency)
{
	ASSERT_EQ(0, tune(fd, CHANNEL));
	close(radio_open(0));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));

	ASSERT_EQ(0, tune(radio, MONO));
	EXPECT_EQ((uint32_t)CHANNEL, frequency_of(fd));
	EXPECT_TRUE(card_says("heard", MONO_TONE));

	ASSERT_EQ(0, input_set(fd, 0));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));
	EXPECT_TRUE(card_says("source", "17"));

	EXPECT_EQ(MONO, frequency_of(radio));
	EXPECT_TRUE(card_says("heard", MONO_TONE));
	ASSERT_EQ(0, tune(fd, CHANNEL));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));

	ASSERT_EQ(0, tune(radio, MONO));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_STD, &(v4l2_std_id){ V4L2_STD_PAL }));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));

	ASSERT_EQ(0, tune(radio, MONO));
	ASSERT_EQ(0, input_set(fd, 1));
	EXPECT_TRUE(card_says("heard", LINE_TONE));
	EXPECT_TRUE(card_says("radio", "off"));
}

TEST_F(each, questions_and_bad_requests_leave_a_recording_alone)
{
	struct v4l2_frequency second = { .tuner = 1, .type = V4L2_TUNER_RADIO, .frequency = MONO };
	struct v4l2_frequency television = { .type = V4L2_TUNER_ANALOG_TV, .frequency = CHANNEL };
	struct v4l2_tuner tuner = { .index = 1 };

	ASSERT_EQ(0, tune(fd, CHANNEL));
	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_S_FREQUENCY, &second));
	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_G_FREQUENCY, &second));
	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_S_FREQUENCY, &television));
	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_G_TUNER, &tuner));
	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_S_TUNER, &tuner));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));

	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_INTERLACED));
	capture_start(&capture, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);
	EXPECT_EQ(variant->lowest, status().rangelow);
	EXPECT_EQ(DEFAULT, frequency_of(radio));
	EXPECT_TRUE(card_says("heard", CHANNEL_TONE));
	EXPECT_TRUE(card_says("source", "17"));
}

TEST_F(each, an_open_file_outlives_a_suspend_and_the_card)
{
	struct v4l2_event_subscription mute = { V4L2_EVENT_CTRL, .id = V4L2_CID_AUDIO_MUTE };

	ASSERT_EQ(0, ioctl_errno(radio, VIDIOC_SUBSCRIBE_EVENT, &mute));
	ASSERT_EQ(0, tune(radio, MONO));
	suspend();
	EXPECT_TRUE(card_says("radio", "98400"));
	/* The kernel's msp3400 sets its chip up again only once it is routed to television. */
	if (!strcmp(variant->board, "pctv-pro")) {
		ASSERT_EQ(0, tune(fd, CHANNEL));
		EXPECT_TRUE(card_says("heard", CHANNEL_TONE));
		EXPECT_EQ(MONO, frequency_of(radio));
	}
	EXPECT_TRUE(card_says("heard", MONO_TONE));

	/* The control belongs to the video node, which goes first. */
	close(fd);
	fd = -1;
	driver_unbind();
	EXPECT_EQ(-1, radio_number());
	EXPECT_EQ(ENODEV, tune(radio, STEREO));
	EXPECT_EQ(ENODEV, control_set(radio, V4L2_CID_AUDIO_MUTE, 1));
	close(radio);
	driver_bind();
}

FIXTURE(tea5757) {};

FIXTURE_VARIANT(tea5757) {
	const char *board, *card;
};

/* This chip loses its registers in a suspend. */
FIXTURE_VARIANT_ADD(tea5757, miro) { "pctv+tea5757-miro", "1" };
FIXTURE_VARIANT_ADD(tea5757, vhx) { "fusion878a+tea5757-vhx", "14" };
FIXTURE_VARIANT_ADD(tea5757, terratec) { "fusion878a+tea5757-terratec", "28" };

FIXTURE_SETUP(tea5757)
{
	plug_and_open(variant->board, "card", variant->card);
}

FIXTURE_TEARDOWN(tea5757)
{
	fixture_end(_metadata);
}

TEST_F(tea5757, seeks_and_declines_stereo)
{
	struct v4l2_hw_freq_seek wrapping = { .type = V4L2_TUNER_RADIO, .wrap_around = 1 };
	struct v4l2_tuner mono = { .audmode = V4L2_TUNER_MODE_MONO };

	EXPECT_EQ(EINVAL, ioctl_errno(radio, VIDIOC_S_HW_FREQ_SEEK, &wrapping));
	EXPECT_EQ(EAGAIN, seek(radio_open(O_NONBLOCK), true));
	EXPECT_TRUE(card_says("radio", "off"));

	ASSERT_EQ(0, seek(radio, true));
	EXPECT_EQ(MONO, frequency_of(radio));
	ASSERT_EQ(0, seek(radio, true));
	EXPECT_EQ(ENODATA, seek(radio, true));
	EXPECT_EQ(STEREO, frequency_of(radio));
	suspend();
	EXPECT_TRUE(card_says("radio", "104300"));

	EXPECT_EQ((uint32_t)V4L2_TUNER_SUB_STEREO, status().rxsubchans);
	ASSERT_EQ(0, ioctl_errno(radio, VIDIOC_S_TUNER, &mono));
	EXPECT_EQ((uint32_t)V4L2_TUNER_MODE_MONO, status().audmode);
	EXPECT_EQ((uint32_t)V4L2_TUNER_SUB_MONO, status().rxsubchans);
	ASSERT_EQ(0, seek(radio, false));
	EXPECT_TRUE(card_says("radio", "98400"));
}

TEST(only_a_board_with_a_radio_has_the_node)
{
	plug("wintv", NULL, NULL);
	EXPECT_EQ(-1, radio_number());
	/* This board's radio is a chip that does not answer. */
	plug("generic", "card", "14");
	EXPECT_EQ(-1, radio_number());

	plug_and_open("pctv+tea5757-miro", "radio_nr", "5");
	EXPECT_EQ(5, radio_number());
	plug_and_open("wintv", "radio", "1");
	EXPECT_EQ(ENOTTY, seek(radio, true));
}

static void plug_the_first_board(void)
{
	card_plug("wintv");
}

int main(int argc, char **argv)
{
	atexit(plug_the_first_board);
	return test_harness_run(argc, argv);
}
