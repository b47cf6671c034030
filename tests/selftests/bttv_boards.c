// SPDX-License-Identifier: GPL-2.0
/*
 * For each card number and subsystem ID in bttv's source, and for what EEPROMs,
 * straps and options change, this driver finds the board that bttv finds and sets
 * GPIO, the multiplexer and the PLL as bttv does. bttv_default() and
 * allow_differences() have all exceptions, and Documentation/boards.rst their reasons.
 *
 * With an argument, it runs only the cases whose names contain that.
 *
 * boots: peer
 * timeout: 2400
 */
#include <glob.h>
#include <sys/ioctl.h>
#include <time.h>
#include <sys/utsname.h>

#include "kselftest.h"
#include "lib/overlay.h"
#include "lib/peer.h"
#include "lib/tour.h"

#define PARAMETERS	"/sys/module/bt8xx_overlay/parameters"
#define MAX_CASES	512
/* bttv takes 32 cards each time that it is loaded, but no Kodicom among the last three. */
#define BATCH		28
#define NO_TUNER	4

/* The card numbers that stay with bttv. */
static const int unserved[] = { 80, 94, 104, 112, 113, 123, 124, 128, 135 };

/* What the model needs to be some boards, and what to watch on them. */
static const struct special {
	int card;
	const char *fittings;
	struct tour_plan plan;
} specials[] = {
	{ 14, "", { .ignored = 0x78 } },
	{ 25, "", { .ignored = 0x73c } },
	{ 28, "", { .ignored = 0x73c } },
	{ 29, "listeners=0f2f", { .probe_strobes = 1 << 13 } },
	{ 74, "", { .strobes = 0x600 } },
	{ 111, "listeners=4b4c4d4e", { .messages = 8 } },
	{ 132, "", { .strobes = 1 << 8 } },
	{ 134, "", { .probe_strobes = 1 << 4 } },
	{ 157, "listeners=0c", { .strobes = 1 << 17 } },
	{ 160, "", { .strobes = 1 << 18 } },
};

/* The boards whose wiring the model has. A slave comes first, or bttv would use a freed master. */
static const char *const wired[][2] = {
	{ "generic", "" }, { "bt848", "" }, { "bt848a", "" }, { "bt849", "" }, { "bt879", "" },
	{ "fusion878a", "" }, { "hauppauge848", "" }, { "wintv", "" }, { "impactvcb", "" },
	{ "pctv", "" }, { "pctv-pro", "" }, { "ivc100", "" }, { "ivc200", "" }, { "pv150", "" },
	{ "picolo-tetra", "" }, { "kodicom4400r-slave", "card=133" },
	{ "kodicom4400r", "card=132" }, { "pv143", "" },
};

/* What is fitted to a board with a tuner, and the options. */
static const char *const variants[][2] = {
	/* Miro and Pinnacle: early tuners, with and without an MSP34xx, with a radio, and a late one. */
	{ "straps=ff07ff", "card=1" }, { "straps=ff3fff", "card=11" },
	{ "straps=ff4bff", "card=39" }, { "straps=ff57ff", "card=39" },
	{ "straps=ff47df", "card=39" }, { "straps=fff7ff", "card=39" },
	{ "straps=ff0fff msp", "card=1" }, { "straps=ff6fff msp", "card=39" },
	/* FlyVideo: each tuner, none, and a stereo decoder. */
	{ "straps=f0ffff", "card=30" }, { "straps=f2ffff", "card=35" },
	{ "straps=f4ffff", "card=71" }, { "straps=f6ffff", "card=21" },
	{ "straps=fcffff", "card=8" }, { "straps=f47fff", "card=56" },
	{ "straps=f49fff", "card=54" }, { "straps=f49fff", "card=65" },
	/* AVerMedia: tuners by Philips, Temic and LG. */
	{ "subsystem=14610003 eeprom=41:0811", "" }, { "subsystem=14610003 eeprom=41:0260", "" },
	{ "subsystem=14610003 eeprom=41:00a0", "" }, { "subsystem=14610003 eeprom=41:0100", "" },
	{ "subsystem=14610003 eeprom=41:0170", "" }, { "subsystem=14610003 eeprom=41:0490", "" },
	{ "subsystem=14610003 eeprom=41:0110", "" }, { "subsystem=14610004 eeprom=41:0110", "" },
	/* "GET MM20xPCTV" with "Temic 4066 FY5"; "Philips FM1246"; "Picolo". */
	{ "eeprom=0:474554204d4d32307850435456000000000000000000000000000000000054656d6963203430363620465935",
	  "" },
	{ "eeprom=1e:5068696c69707320464d31323436", "card=23" },
	{ "eeprom=14:5069636f6c6f00", "card=0" },
	/* Osprey: descriptors in each place, one against card=, and one with a bad checksum. */
	{ "subsystem=0070ff00 eeprom=40:eb0000000014", "" },
	{ "subsystem=0070ff00 eeprom=50:df0000000020", "" },
	{ "subsystem=0070ff01 eeprom=60:9f0000000060", "" },
	{ "subsystem=0070ff01 eeprom=70:2700000000d8", "" },
	{ "eeprom=40:9f0000000060", "card=82" },
	{ "subsystem=0070ff00 eeprom=40:ec0000000014", "" },
	/* A PXC200 without its controller, and a GV-BCTV5 that receives two languages. */
	{ "straps=ffffff", "card=29" }, { "straps=ffff9f", "card=81" },
	/* Options. */
	{ "", "card=0 pll=0" }, { "", "card=4 pll=1" }, { "", "card=4 pll=28" },
	{ "", "card=77 pll=2" }, { "", "card=77 pll=35" }, { "", "card=77 pll=3" },
	{ "", "card=77 pll=14" }, { "", "card=77 pll=27" }, { "", "card=50 pll=35" },
	{ "", "card=77 svhs=1" }, { "", "card=78 svhs=3" }, { "", "card=78 svhs=15" },
	{ "", "card=78 tuner=4" }, { "", "card=78 tuner=38" }, { "", "card=78 tuner=-1" },
	{ "", "card=96 radio=1" },
	{ "", "card=77 tuner=5" }, { "subsystem=aa001430", "card=-1" },
	{ "subsystem=aa001430", "card=200" }, { "subsystem=18220001", "card=77" },
	{ "msp listeners=45", "card=96 audiodev=-1" }, { "msp listeners=45", "card=78 audiodev=1" },
	{ "msp listeners=45", "card=96 audiodev=2" }, { "msp listeners=45", "card=96 audiodev=3" },
	{ "", "card=78 audiomux=1,2,0x10,0x200" }, { "", "card=78 audiomux=1,2,3,4,5 gpiomask=0x1f" },
	{ "", "card=78 audiomux=3" }, { "", "card=62 audioall=0x30" }, { "", "card=62 gpiomask=1" },
};

/* The first six are lists, with an entry for each card. */
static const char *const options[] = { "card", "tuner", "pll", "svhs", "audiodev", "radio",
				       "gpiomask", "audiomux", "audioall" };
#define LISTS 6

struct finding {
	int card, tuner;
	/* The addresses of the I2C chips that have a driver. */
	char chips[32];
	uint32_t subchannels;
	struct tour tour;
};

static struct board_case {
	char *model, *options;
	struct tour_plan plan;
	/* Whether bttv says that it does not know the tuner. */
	bool asks_for_tuner;
	struct finding bttv;
} cases[MAX_CASES];
static int case_count;
static const char *wanted = "";

static const struct special *special_of(int card)
{
	static const struct special ordinary = { .fittings = "" };

	for (size_t i = 0; i < ARRAY_SIZE(specials); i++)
		if (specials[i].card == card)
			return &specials[i];
	return &ordinary;
}

static void add_case(const char *model, const char *fittings, const char *given,
		     struct tour_plan plan)
{
	struct board_case *new = &cases[case_count];
	char name[256];

	require(case_count < MAX_CASES && asprintf(&new->model, "%s %s", model, fittings) > 0);
	new->options = strdup(given);
	new->plan = plan;
	snprintf(name, sizeof(name), "%s %s", new->model, given);
	case_count += !!strstr(name, wanted);
}

/* The board has each kind of sound chip, so that it shows which a driver looks for. */
static void add_number(int card, const char *more)
{
	const struct special *special = special_of(card);
	char given[32];

	snprintf(given, sizeof(given), "card=%d%s", card, more);
	add_case("generic tuner msp listeners=45", special->fittings, given, special->plan);
}

static void add_id(uint32_t id, int card)
{
	const struct special *special = special_of(card);
	char model[48];

	snprintf(model, sizeof(model), "generic tuner subsystem=%08x", id);
	add_case(model, special->fittings, "audiodev=-1", special->plan);
}

static FILE *open_bttv_source(const char *name)
{
	struct utsname system;
	int major, minor;
	char path[128];
	FILE *file;

	require(!uname(&system) && sscanf(system.release, "%d.%d", &major, &minor) == 2);
	snprintf(path, sizeof(path), "/opt/kernel/%d.%d/source/drivers/media/pci/bt8xx/%s", major,
		 minor, name);
	require((file = fopen(path, "r")));
	return file;
}

/* Backwards, so that slaves come before their masters. */
static void add_all_of_bttv(void)
{
	static char names[256][64];
	struct { uint32_t id; int card; } ids[256];
	FILE *file = open_bttv_source("bttv.h");
	int cards = 0, count = 0;
	char line[256], name[64];
	uint32_t value;

	while (fgets(line, sizeof(line), file))
		if (sscanf(line, "#define BTTV_BOARD_%63s %x", name, &value) == 2 && ++cards)
			strcpy(names[value & 0xff], name);
	fclose(file);

	file = open_bttv_source("bttv-cards.c");
	while (fgets(line, sizeof(line), file) && count < (int)ARRAY_SIZE(ids)) {
		if (sscanf(line, " { %x, BTTV_BOARD_%63[^,]", &value, name) != 2)
			continue;
		ids[count].id = value << 16 | value >> 16;
		for (ids[count].card = 0; strcmp(names[ids[count].card], name);)
			require(++ids[count].card < cards);
		count++;
	}
	fclose(file);

	require(cards >= 167 && count >= 159);
	while (cards--)
		add_number(cards, "");
	while (count--)
		add_id(ids[count].id, ids[count].card);
}

/* The next call reuses the string. */
static const char *option(const struct board_case *it, const char *name, const char *otherwise)
{
	static char value[32];
	const char *start = strstr(it->options, name);

	return start && sscanf(start + strlen(name), "=%31s", value) == 1 ? value : otherwise;
}

static bool is_unserved(int card)
{
	for (size_t i = 0; i < ARRAY_SIZE(unserved); i++)
		if (unserved[i] == card)
			return true;
	return false;
}

static void plug(const struct board_case *it)
{
	if (!access(CARD_DEVICE, F_OK))
		sysfs_write(CARD_DEVICE, "remove", "1");
	require(!card_reset(0) && !card_command(0, NULL, "board %s", it->model));
	sysfs_write("/sys/bus/pci", "rescan", "1");
}

static void visit(int node, const struct board_case *it, struct finding *finding)
{
	struct v4l2_tuner tuner = {};
	glob_t chips;

	if (!glob(CARD_DEVICE "/i2c-*/*-00*/driver", 0, NULL, &chips))
		for (char **chip = chips.gl_pathv; *chip; chip++)
			strncat(finding->chips, strrchr(*chip, '-'), strlen("-0000"));
	globfree(&chips);

	/* An MSP34xx takes its time to find the station's sound. */
	if (!strstr(finding->chips, "0040") && !ioctl(node, VIDIOC_G_TUNER, &tuner))
		finding->subchannels = tuner.rxsubchans;
	tour_take(node, &it->plan, &finding->tour);
	close(node);
}

static void visit_with_bttv(struct board_case *it)
{
	int log = log_open(), *card = &it->bttv.card;
	char line[1024], *found;
	glob_t files;

	plug(it);
	it->bttv.tuner = NO_TUNER;
	for (ssize_t length; (length = read(log, line, sizeof(line) - 1)) > 0;) {
		line[length] = '\0';
		if (strstr(line, " using: ") && (found = strstr(line, "[card=")))
			sscanf(found, "[card=%d", card);
		if ((found = strstr(line, ": tuner type=")))
			sscanf(found, ": tuner type=%d", &it->bttv.tuner);
		it->asks_for_tuner |= !!strstr(line, ": tuner type unset");
	}
	close(log);
	if (is_unserved(*card))
		return;

	/* The EEPROM or the straps may have changed the number since it was logged. */
	require(!glob(CARD_DEVICE "/video4linux/video*/card", 0, NULL, &files));
	*card = sysfs_number("", files.gl_pathv[0]);
	globfree(&files);
	visit(card_node_open(0, 0), it, &it->bttv);
}

/* The options that are no lists hold for all cards, so a case with those runs alone. */
static bool runs_alone(const struct board_case *it)
{
	for (size_t i = LISTS; i < ARRAY_SIZE(options); i++)
		if (option(it, options[i], NULL))
			return true;
	return false;
}

/* What bttv must be told, so that it does what this driver does by itself. */
static const char *bttv_default(const struct board_case *it, const char *name)
{
	bool generic = it->plan.sources ? !strstr(it->options, "card") &&
					  (!strncmp(it->model, "generic", 7) ||
					   !strncmp(it->model, "bt8", 3) ||
					   !strncmp(it->model, "fusion", 6)) :
					  !strcmp(option(it, "card", ""), "0");

	if (!strcmp(name, "pll") && generic)
		return "28";
	/* bttv cannot read the type 0, a Temic PAL, from this EEPROM. */
	if (!strcmp(name, "tuner") && strstr(it->model, "14610003 eeprom=41:0110"))
		return "0";
	return strcmp(name, "audiodev") && strcmp(name, "radio") ? "-1" : "0";
}

/* Returns how many cases it has run. */
static int run_batch_with_bttv(struct board_case *batch, int most)
{
	char *parameters;
	size_t size;
	FILE *text = open_memstream(&parameters, &size);
	int count = 1;

	while (count < most && count < BATCH && !runs_alone(batch) && !runs_alone(&batch[count]))
		count++;
	require(text && fputs("disable_ir=1", text) >= 0);
	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		if (i >= LISTS && !option(batch, options[i], NULL))
			continue;
		fprintf(text, " %s=", options[i]);
		for (struct board_case *it = batch; it < batch + count; it++)
			fprintf(text, "%s%s", it > batch ? "," : "",
				option(it, options[i], bttv_default(it, options[i])));
	}
	require(!fclose(text));
	peer_load("bttv", parameters);
	free(parameters);

	for (int i = 0; i < count; i++)
		visit_with_bttv(&batch[i]);
	return count;
}

static void run_with_bttv(int first)
{
	while (first < case_count)
		first += run_batch_with_bttv(&cases[first], case_count - first);
}

/* Changes what bttv did into what this driver must do. */
static void allow_differences(const struct board_case *it, struct finding *bttv,
			      const struct finding *ours)
{
	struct tour *tour = &bttv->tour;
	struct tour_stop *end = tour->stops + tour->count;

	/* The sound chips serve the line input too, so they do not wait for a tuner's type. */
	if (bttv->tuner == NO_TUNER && !*bttv->chips && !strstr(ours->chips, "0061"))
		strcpy(bttv->chips, ours->chips);

	/* bttv clears the GVC1100's switch right after it has set it. */
	for (struct tour_stop *stop = tour->stops; bttv->card == 116 && stop < end; stop++)
		stop->values[TOUR_GPIO_DATA] = !strncmp(stop->name, "input", 5) ? stop->first_levels :
					       0x30;

	/* A Hauppauge board's sound processor is reset, however the board was found. */
	if (!strcmp(it->options, "card=143") || !strcmp(it->model, "hauppauge848 ")) {
		tour->pulsed |= 0x20;
		for (struct tour_stop *stop = tour->stops; stop < end; stop++) {
			stop->values[TOUR_GPIO_OUT_EN] |= 0x20;
			stop->values[TOUR_GPIO_DATA] |= 0x20;
		}
	}

	/* The WinFast's stereo decoder is reported like the others. */
	if (bttv->card == 34 && bttv->subchannels)
		bttv->subchannels |= V4L2_TUNER_SUB_STEREO | V4L2_TUNER_SUB_LANG1 |
				     V4L2_TUNER_SUB_LANG2;
}

static bool agrees_with_bttv(struct board_case *it)
{
	static struct finding ours;
	struct finding *bttv = &it->bttv;
	const char *tuner;
	bool agree;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		sysfs_write(PARAMETERS, options[i], option(it, options[i], "\n"));
	plug(it);
	if (is_unserved(bttv->card) || access(CARD_DEVICE "/driver", F_OK))
		return is_unserved(bttv->card) && access(CARD_DEVICE "/driver", F_OK);

	ours = (struct finding){ .card = atoi(driver_state("state", "card")) };
	tuner = driver_state("state", "tuner");
	ours.tuner = strcmp(tuner, "none") ? atoi(tuner) : NO_TUNER;
	visit(card_node_open(0, 0), it, &ours);

	allow_differences(it, bttv, &ours);
	agree = ours.card == bttv->card && ours.tuner == bttv->tuner &&
		!strcmp(ours.chips, bttv->chips) && ours.subchannels == bttv->subchannels;
	if (!agree)
		ksft_print_msg("card %d, tuner %d, chips%s, sound %#x; with bttv %d, %d,%s, %#x\n",
			       ours.card, ours.tuner, ours.chips, ours.subchannels, bttv->card,
			       bttv->tuner, bttv->chips, bttv->subchannels);
	return tours_agree(&bttv->tour, &ours.tour) && agree;
}

int main(int argc, char **argv)
{
	int first_round;
	time_t t0 = time(NULL);

	wanted = argc > 1 ? argv[1] : "";
	for (size_t i = 0; i < ARRAY_SIZE(wired); i++) {
		/* The first Bt848 lacks bttv's fourth input. */
		struct tour_plan plan = { .sources = true,
					  .inputs = strcmp(wired[i][0], "bt848") ? 0 : 3 };

		add_case(wired[i][0], "", wired[i][1], plan);
	}
	add_all_of_bttv();
	for (size_t i = 0; i < ARRAY_SIZE(variants); i++)
		add_case("generic tuner", variants[i][0], variants[i][1], (struct tour_plan){});

	/* Left to itself, each driver runs modprobe for each I2C chip that it looks for. */
	require(!system("modprobe -a tuner tuner-simple mt20xx msp3400 tvaudio tda7432"));
	sysfs_write("/proc/sys/kernel", "modprobe", "\n");

	ksft_print_header();
	run_with_bttv(0);
	/* Without a tuner, a board's television sound would go unseen. */
	first_round = case_count;
	for (struct board_case *it = cases; it < cases + first_round; it++)
		if (it->asks_for_tuner && strstr(it->model, "msp listeners"))
			add_number(atoi(option(it, "card", "")), " tuner=5");
	run_with_bttv(first_round);
	ksft_print_msg("TIME %ld\n", time(NULL) - t0);

	ksft_set_plan(case_count);
	peer_load("bt8xx_overlay", "disable_ir=1");
	for (struct board_case *it = cases; it < cases + case_count; it++)
		ksft_test_result(agrees_with_bttv(it), "%s %s\n", it->model, it->options);
	ksft_print_msg("TIME %ld\n", time(NULL) - t0);

	sysfs_write("/proc/sys/kernel", "modprobe", "/sbin/modprobe");
	peer_load("bt8xx_overlay", "");
	close(peer_plug("pv143"));
	ksft_finished();
}
