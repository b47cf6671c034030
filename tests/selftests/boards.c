// SPDX-License-Identifier: GPL-2.0
/*
 * Every chip and board that the model can be, in a machine with a 440FX chipset.
 *
 * boots: capture
 * timeout: 600
 */
#include "lib/capture_fixture.h"

#define PARAMETERS	"/sys/module/bt8xx_overlay/parameters"
#define INT_MASK	0x104
#define GPIO_OUT_EN	0x118
#define GPIO_DATA	0x200

static void choose_board(const char *list)
{
	sysfs_write(PARAMETERS, "board", list);
}

static void open_card(void)
{
	capture.fd = fd = node_open();
	require(!capture_format(&capture, V4L2_PIX_FMT_YUYV, 160, 120, V4L2_FIELD_TOP));
}

FIXTURE(board) {};

FIXTURE_VARIANT(board) {
	const char *model, *chip, *name;
	/* One letter for each input: television, composite or S-Video. */
	const char *inputs;
	/* For PAL. */
	const char *pll;
	bool needs_parameter;
};

#define BOARD(id, ...) FIXTURE_VARIANT_ADD(board, id) { __VA_ARGS__ }

BOARD(generic, "generic", "Bt878", "generic", "ccsc", "locked");
BOARD(bt848, "bt848", "Bt848", "generic-848", "ccs", "off");
BOARD(bt848a, "bt848a", "Bt848A", "generic", "ccsc", "locked");
BOARD(bt849, "bt849", "Bt849", "generic", "ccsc", "locked");
BOARD(bt879, "bt879", "Bt879", "generic", "ccsc", "locked");
BOARD(hauppauge848, "hauppauge848", "Bt848", "hauppauge848", "tcsc", "off");
BOARD(wintv, "wintv", "Bt878", "wintv", "tcsc", "locked");
BOARD(impactvcb, "impactvcb", "Bt878", "impactvcb", "cccc", "off");
BOARD(pctv, "pctv", "Bt878", "pctv", "tcs", "locked");
BOARD(pctv_pro, "pctv-pro", "Bt878", "pctv-pro", "tccs", "locked");
BOARD(ivc100, "ivc100", "Bt878", "ivc100", "cccc", "locked");
BOARD(ivc200, "ivc200", "Bt878", "ivc200", "c", "locked");
BOARD(pv150, "pv150", "Bt878", "pv150", "cc", "locked");
BOARD(pv143, "pv143", "Bt878", "pv143", "cccc", "locked");
BOARD(picolo_tetra, "picolo-tetra", "Bt878", "picolo-tetra", "cccc", "locked");
BOARD(kodicom, "kodicom4400r", "Bt878", "kodicom4400r", "cccccccccccccccc", "locked", true);

FIXTURE_SETUP(board)
{
	choose_board(variant->needs_parameter ? variant->name : "\n");
	card_plug(variant->model);
	open_card();
}

FIXTURE_TEARDOWN(board)
{
	fixture_end(_metadata);
}

TEST_F(board, is_recognised_and_shows_each_input)
{
	struct v4l2_input input = {};
	uint32_t registers[CARD_REGISTERS];

	EXPECT_STREQ(variant->chip, driver_state("state", "chip"));
	EXPECT_STREQ(variant->name, driver_state("state", "board"));
	EXPECT_STREQ(variant->pll, driver_state("state", "pll"));

	for (const char *kind = variant->inputs; *kind; kind++, input.index++) {
		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_ENUMINPUT, &input));
		EXPECT_EQ(*kind, input.name[0] - 'A' + 'a');
		EXPECT_EQ(*kind == 't', input.type == V4L2_INPUT_TYPE_TUNER);

		ASSERT_EQ(0, input_set(fd, input.index));
		capture.view.input = *kind == 't' ? TESTCARD_STATION : input.index;
		EXPECT_TRUE(capture_works(&capture))
			TH_LOG("input %u", input.index);
	}
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_ENUMINPUT, &input));

	/* Each generation has its own bit for getting on with the 440FX. */
	ASSERT_EQ(0, card_registers(0, registers));
	EXPECT_STREQ("triton", driver_state("state", "workarounds"));
	EXPECT_EQ(variant->chip[3] == '4', !!(registers[INT_MASK / 4] & 1 << 23));
	EXPECT_EQ(variant->chip[3] == '7' ? 0x02 : 0, pci_config_byte(CARD_DEVICE, 0x40));
}

FIXTURE(choice) {};

FIXTURE_SETUP(choice)
{
	choose_board("\n");
}

FIXTURE_TEARDOWN(choice)
{
	sysfs_write(PARAMETERS, "card", "\n");
	choose_board("\n");
	card_plug("pv143");
	fixture_end(_metadata);
}

static const char *board_after(const char *list)
{
	choose_board(list);
	driver_unbind();
	driver_bind();
	return driver_state("state", "board");
}

TEST_F(choice, an_unknown_card_says_how_to_choose)
{
	int log = log_open();

	card_plug("generic");
	EXPECT_EQ(1, log_count(log, "board=" CARD_SLOT "=NAME"));
}

TEST_F(choice, is_per_card_and_survives_rebinding)
{
	card_plug("pv143");
	EXPECT_STREQ("ivc200", board_after("ivc200"));
	EXPECT_STREQ("ivc100", board_after("IVC100"));
	EXPECT_STREQ("pv150", board_after("ivc200," CARD_SLOT "=pv150\n"));
	driver_unbind();
	driver_bind();
	EXPECT_STREQ("pv150", driver_state("state", "board"));
	EXPECT_STREQ("ivc100", board_after("00:11.0=pv150,00:10.0=ivc100"));
	EXPECT_STREQ("pv143", board_after("0000:00:11.0=pv150"));
}

TEST_F(choice, a_wrong_name_leaves_the_card_unbound)
{
	int log = log_open();

	choose_board("pv144");
	card_plug("pv143");
	EXPECT_NE(0, access(CARD_DEVICE "/driver", F_OK));
	EXPECT_EQ(1, log_count(log, "no board is called 'pv144'; the nearest are pv143, "));

	choose_board("\n");
	driver_bind();
	open_card();
	EXPECT_TRUE(capture_works(&capture));
}

/* The EEPROM corrects a number, as in bttv, but not a name. */
TEST_F(choice, a_name_outweighs_a_number_and_the_eeprom)
{
	int log = log_open();

	sysfs_write(PARAMETERS, "card", "10");
	card_plug("impactvcb");
	EXPECT_STREQ("impactvcb", driver_state("state", "board"));
	EXPECT_STREQ("wintv", board_after("wintv"));
	EXPECT_STREQ("pv150", board_after("pv150"));
	EXPECT_EQ(1, log_count(log, "card=10 is ignored for board=pv150"));
}

TEST_F(choice, an_option_without_effect_is_logged)
{
	static const char *const idle[][4] = {
		{ "pv143", "card", "167", "card=167 is ignored" },
		{ "pv143", "gpiomask", "7", "gpiomask is ignored" },
		{ "bt848", "pll", "28", "pll is ignored" },
		{ "pctv", "audiodev", "1", "audiodev asks for msp3400" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(idle); i++) {
		int log = log_open();

		sysfs_write(PARAMETERS, idle[i][1], idle[i][2]);
		card_plug(idle[i][0]);
		sysfs_write(PARAMETERS, idle[i][1], "\n");
		EXPECT_EQ(1, log_count(log, idle[i][3]));
		EXPECT_EQ(0, access(CARD_DEVICE "/driver", F_OK));
		close(log);
	}
}

TEST_F(choice, an_avermedia_shows_television)
{
	/* The EEPROM names a Philips PAL tuner. */
	card_plug("generic tuner subsystem=14610003 eeprom=41:0811");
	open_card();
	capture.view.input = TESTCARD_STATION;
	EXPECT_TRUE(capture_works(&capture));
}

TEST_F(choice, a_board_starts_up_again_after_it_has_lost_its_registers)
{
	uint32_t registers[CARD_REGISTERS];

	/* An Adlink RTV24, which its start-up leaves with these pins. */
	choose_board("rtv24");
	card_plug("generic");
	open_card();
	ASSERT_EQ(0, card_lose_registers(0));
	EXPECT_TRUE(capture_works(&capture));
	ASSERT_EQ(0, card_registers(0, registers));
	EXPECT_EQ(0xc3feffu, registers[GPIO_OUT_EN / 4]);
	EXPECT_EQ(0x0eu, registers[GPIO_DATA / 4] & 0xc3feff);
}

OVERLAY_TEST_MAIN
