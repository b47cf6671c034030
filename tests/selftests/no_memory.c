// SPDX-License-Identifier: GPL-2.0
/*
 * Fails each allocation of a call in turn. The call must give ENOMEM and leave
 * the old picture running, or else do its whole job.
 *
 * boots: debug
 * timeout: 900
 */
#include <glob.h>
#include <sys/ioctl.h>

#include "lib/fixture.h"

#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 1800

#define DEBUGFS	"/sys/kernel/debug/"
#define KEY	0xf81f

static int fail_nth, injections, refusals;

/* DMA-API debugging turns itself off if it gets no node for its radix tree. */
static void choose_caches(void)
{
	glob_t caches;

	require(!glob("/sys/kernel/slab/*", 0, NULL, &caches));
	for (char **cache = caches.gl_pathv; *cache; cache++)
		if (strcmp(basename(*cache), "radix_tree_node"))
			sysfs_write(*cache, "failslab", "1");
	globfree(&caches);
	sysfs_write(DEBUGFS "failslab", "cache-filter", "Y");
}

static void enable_injection(void)
{
	choose_caches();
	sysfs_write(DEBUGFS "failslab", "ignore-gfp-wait", "N");
	sysfs_write(DEBUGFS "failslab", "verbose", "0");
	sysfs_write(DEBUGFS "fail_page_alloc", "ignore-gfp-wait", "N");
	sysfs_write(DEBUGFS "fail_page_alloc", "ignore-gfp-highmem", "N");
	sysfs_write(DEBUGFS "fail_page_alloc", "min-order", "0");
	sysfs_write(DEBUGFS "fail_page_alloc", "verbose", "0");
	fail_nth = open("/proc/thread-self/fail-nth", O_RDWR);
	require(fail_nth >= 0);
}

static void arm(int nth)
{
	char text[16];
	int length = snprintf(text, sizeof(text), "%d", nth);

	require(write(fail_nth, text, length) == length);
}

/* Whether the call that ended with @err got as far as the allocation that was to fail. */
static bool was_hit(int err)
{
	char left[16] = "";

	require(pread(fail_nth, left, sizeof(left) - 1, 0) > 0);
	arm(0);
	injections += !atoi(left);
	refusals += !!err;
	return !atoi(left);
}

/* Runs the statement that follows after each try of @call, the last one without a failure. */
#define for_each_failure(err, call)						\
	for (int nth = 1, hit = true, err;					\
	     hit && (arm(nth), err = (call), hit = was_hit(err), true); nth++)

#define ASSERT_ENOMEM_OR_DONE(err) \
	ASSERT_TRUE(!(err) || (hit && (err) == ENOMEM)) \
		TH_LOG("allocation %d: %s", nth, strerror(err))

static void end_injection(struct __test_metadata *_metadata)
{
	TH_LOG("%d allocations failed, and %d calls with them", injections, refusals);
	EXPECT_GT(injections, 0);
	fixture_end(_metadata);
}

FIXTURE(overlay) {};

FIXTURE_VARIANT(overlay) {
	bool has_bitmap;
	uint32_t flags;
	int tracking, path;
};

FIXTURE_VARIANT_ADD(overlay, clipped) { .path = BT8XX_PATH_DMA };
FIXTURE_VARIANT_ADD(overlay, bitmap) { .has_bitmap = true, .path = BT8XX_PATH_COMPOSITOR };
FIXTURE_VARIANT_ADD(overlay, live_key) { .flags = CHROMAKEY, .path = BT8XX_PATH_COMPOSITOR };
FIXTURE_VARIANT_ADD(overlay, latched_key) {
	.flags = CHROMAKEY,
	.tracking = BT8XX_TRACKING_LATCHED,
	.path = BT8XX_PATH_DMA,
};

FIXTURE_SETUP(overlay)
{
	static struct v4l2_clip clips[] = { { .c = { 50, 30, 20, 10 } }, { .c = { 90, 60, 8, 40 } } };

	fixture_begin(V4L2_PIX_FMT_RGB565);
	surface_fill(&screen, RECT(0, 0, SCREEN_WIDTH, SCREEN_HEIGHT), 0x1234);
	surface_fill(&screen, RECT(44, 28, 80, 50), KEY);
	video.clips = clips;
	video.clipcount = ARRAY_SIZE(clips);
	video.flags = variant->flags;
	video.key = KEY;
	if (variant->has_bitmap)
		layer_add_bitmap(&video, video.w.width / 8);
	require(!control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, variant->tracking));
	require(!overlay_show(fd, &screen, &video) && overlay_path(fd) == variant->path);
	enable_injection();
}

FIXTURE_TEARDOWN(overlay)
{
	end_injection(_metadata);
}

/* Plain DMA leaves its last picture behind. */
static void expose(void)
{
	if (!video.flags)
		surface_redraw(&screen);
}

TEST_F(overlay, s_fmt)
{
	struct layer moved = video;

	moved.w.left += 8;
	for_each_failure(err, overlay_set_window(fd, &moved)) {
		const struct layer *expected = err ? &video : &moved;

		ASSERT_ENOMEM_OR_DONE(err);
		EXPECT_RECT(expected->w, overlay_get_window(fd).w);
		if (!err)
			expose();
		ASSERT_TRUE(picture_runs(&screen, expected, 1)) TH_LOG("allocation %d", nth);
		if (!err) {
			ASSERT_EQ(0, overlay_set_window(fd, &video));
			expose();
		}
	}
}

TEST_F(overlay, s_fbuf)
{
	for_each_failure(err, overlay_set_fbuf(fd, &screen, video.flags)) {
		ASSERT_ENOMEM_OR_DONE(err);
		ASSERT_TRUE(picture_runs(&screen, &video, 1)) TH_LOG("allocation %d", nth);
	}
}

TEST_F(overlay, start)
{
	ASSERT_EQ(0, overlay_switch(fd, 0));
	expose();
	for_each_failure(err, overlay_switch(fd, 1)) {
		ASSERT_ENOMEM_OR_DONE(err);
		ASSERT_EQ(err ? BT8XX_PATH_OFF : variant->path, overlay_path(fd));
		ASSERT_TRUE(err ? picture_stays(&screen, NULL, 0) : picture_runs(&screen, &video, 1))
			TH_LOG("allocation %d", nth);
		ASSERT_EQ(0, overlay_switch(fd, 0));
		expose();
	}
}

/* A close cannot be refused, even if another view stays and has to be planned again. */
TEST_F(overlay, close)
{
	const struct layer other = { .w = { 160, 90, 64, 48 }, .field = V4L2_FIELD_TOP, .order = 1 };
	int keeper = node_open();

	ASSERT_EQ(0, view_show(keeper, 1, &other));
	for_each_failure(err, close(fd)) {
		ASSERT_EQ(0, err);
		ASSERT_EQ(BT8XX_PATH_OFF, overlay_path(keeper));
		ASSERT_EQ(0, view_set_window(keeper, 1, &other, false));
		ASSERT_TRUE(picture_is_off(&screen)) TH_LOG("allocation %d", nth);
		fd = node_open();
		ASSERT_EQ(0, overlay_switch(fd, 1));
		ASSERT_EQ(0, view_show(keeper, 1, &other));
	}
}

FIXTURE(card) {};

FIXTURE_SETUP(card)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	enable_injection();
}

FIXTURE_TEARDOWN(card)
{
	end_injection(_metadata);
}

TEST_F(card, probe)
{
	int bind = open("/sys/bus/pci/drivers/bt8xx_overlay/bind", O_WRONLY);

	close(fd);
	driver_unbind();
	/* Routing the interrupt at each try would add the many allocations of ACPI's interpreter. */
	sysfs_write(CARD_DEVICE, "enable", "1");

	/* The driver core reports a lack of memory by several names. */
	for_each_failure(err, write(bind, CARD_SLOT, strlen(CARD_SLOT)) < 0 ? errno : 0) {
		ASSERT_TRUE(hit || !err);
		ASSERT_EQ(!err, !access(CARD_DEVICE "/driver", F_OK));
		ASSERT_EQ(!err, !access(CARD_DEVICE "/video4linux", F_OK));
		if (!err)
			driver_unbind();
	}
	sysfs_write(CARD_DEVICE, "enable", "0");
	driver_bind();
	fd = node_open();
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(card, dma_buf_view)
{
	struct surface buffer = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, SCREEN_WIDTH, SCREEN_HEIGHT);

	/* The import is left out: the dma-buf core warns when an exporter cannot map. */
	ASSERT_EQ(0, view_set_buffers(fd, 1, &buffer, 1));
	for_each_failure(err, view_show(fd, 1, &video)) {
		ASSERT_ENOMEM_OR_DONE(err);
		ASSERT_TRUE(err ? picture_is(&buffer, NULL, 0) : picture_runs(&buffer, &video, 1))
			TH_LOG("allocation %d", nth);
		ASSERT_EQ(0, view_set_window(fd, 1, &video, false));
		surface_redraw(&buffer);
	}
}

static int capture_a_frame(void)
{
	static uint8_t frame[64 * 48 * 2];
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.fmt.pix = { .width = 64, .height = 48, .pixelformat = V4L2_PIX_FMT_YUYV },
	};

	return ioctl_errno(fd, VIDIOC_S_FMT, &format) ?:
	       read(fd, frame, sizeof(frame)) < 0 ? errno : 0;
}

TEST_F(card, capture)
{
	ASSERT_EQ(0, capture_a_frame());
	close(fd);
	fd = node_open();
	for_each_failure(err, capture_a_frame()) {
		/* Videobuf2 gives EINVAL when it cannot map a buffer for read(). */
		if (hit && err == EINVAL)
			err = ENOMEM;
		ASSERT_ENOMEM_OR_DONE(err);
		close(fd);
		fd = node_open();
	}
}

OVERLAY_TEST_MAIN
