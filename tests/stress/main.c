// SPDX-License-Identifier: GPL-2.0
/*
 * The stress's supervisor. It keeps a 64-bit and a 32-bit worker on each card,
 * kills them and rebinds the cards at random, and then judges what is left.
 */
#include <getopt.h>
#include <glob.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <time.h>

#include "kselftest.h"
#include "lib/overlay.h"
#include "screens.h"

#define DRIVER		"/sys/bus/pci/drivers/bt8xx_overlay"
#define CALLS_PER_KILL	1500
#define EXTRA_CALLS	100000
#define REPORT_S	20
#define BACKSTOP_S	180
/* The kernel's own caches move its memory by some hundred KiB. */
#define LEAK_LIMIT	(1536 * 1024)

static struct shared *shared;
static int shared_fd, cards;
static pid_t workers[2 * MAX_CARDS];
static unsigned int binds, kills, crashes;

static void start_worker(int n)
{
	const char *program = n % 2 ? "stress-32" : "stress";
	char argument[48];

	snprintf(argument, sizeof(argument), "--worker=%d,%d,%ld", shared_fd, n / 2, lrand48());
	workers[n] = vfork();
	if (!workers[n]) {
		execlp(program, program, argument, NULL);
		_exit(127);
	}
	require(workers[n] > 0);
}

static void kill_worker(int n)
{
	int status;

	require(!kill(workers[n], SIGKILL) && waitpid(workers[n], &status, 0) == workers[n]);
	kills++;
	if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL) {
		ksft_print_msg("worker %d had ended by itself, with status %#x\n", n, status);
		crashes++;
	}
}

static void control_driver(const char *action, int card)
{
	char slot[16];

	snprintf(slot, sizeof(slot), "0000:00:1%c.0", '0' + card);
	sysfs_write(DRIVER, action, slot);
}

/* An unbound card may write nothing at all. */
static void unbind(int card)
{
	control_driver("unbind", card);
	require(!card_guard(card, CARD_GUARD_ALL, NULL, 0) && !card_wait(card, 3));
}

static void bind(int card)
{
	screens_guard(card);
	control_driver("bind", card);
	binds++;
}

static void report_hang(int signal __attribute__((unused)))
{
	sysfs_write("/proc/sys/kernel", "printk", "8");
	sysfs_write("/proc", "sysrq-trigger", "w");
	ksft_exit_fail_msg("no progress for %d s\n", BACKSTOP_S);
}

static bool has_done_everything(void)
{
	for (unsigned int i = 0; kind_at(i); i++)
		if (!shared->kinds[i].done)
			return false;
	for (int card = 0; card < cards; card++) {
		struct card_stats stats;

		require(!card_stats(card, &stats));
		if (!stats.video_bytes || stats.bytes == stats.video_bytes)
			return false;
	}
	return true;
}

/*
 * Spreads the kills and the rebinds evenly over the calls. Makes up to @extra
 * more, if chance has left something untried.
 */
static void run(unsigned int calls, unsigned int rebinds, unsigned int extra)
{
	unsigned int first = shared->calls, made = 0, killed = 0, rebound = 0;
	time_t next_report = time(NULL) + REPORT_S;

	for (int n = 0; n < 2 * cards; n++)
		start_worker(n);
	while (made < calls || rebound < rebinds ||
	       (made - calls < extra && !has_done_everything())) {
		if (made != shared->calls - first)
			alarm(BACKSTOP_S);
		made = shared->calls - first;
		if (time(NULL) >= next_report) {
			ksft_print_msg("%u calls, %u bind cycles\n", shared->calls, binds);
			next_report = time(NULL) + REPORT_S;
		}

		if (rebound < rebinds && made >= (rebound + 1ull) * calls / (rebinds + 1)) {
			int card = lrand48() % cards;

			unbind(card);
			bind(card);
			rebound++;
		} else if (killed < made / CALLS_PER_KILL) {
			int n = lrand48() % (2 * cards);

			kill_worker(n);
			start_worker(n);
			killed++;
		} else {
			usleep(100000);
		}
	}
	for (int n = 0; n < 2 * cards; n++)
		kill_worker(n);
	alarm(0);
}

/* The slab allocator keeps freed objects for each CPU, which looks like a leak of up to 1 MiB. */
static void shrink_slab_caches(void)
{
	glob_t caches;

	require(!glob("/sys/kernel/slab/*", 0, NULL, &caches));
	for (char **cache = caches.gl_pathv; *cache; cache++)
		sysfs_write(*cache, "shrink", "1");
	globfree(&caches);
}

/* The kernel's free memory while no card is bound. */
static int64_t memory_at_rest(void)
{
	int64_t available = 0;

	for (int card = 0; card < cards; card++)
		unbind(card);
	/* Some of it comes back only after a grace period. */
	for (int i = 0; i < 3; i++) {
		sysfs_write("/proc/sys/vm", "drop_caches", "2");
		require(!card_wait(0, 10));
		shrink_slab_caches();
		sysfs_write("/proc/sys/vm", "stat_refresh", "1");
		available = MAX(available, available_memory());
	}
	for (int card = 0; card < cards; card++)
		bind(card);
	return available;
}

static void reset_controls(int fd)
{
	struct v4l2_queryctrl query = { .id = V4L2_CTRL_FLAG_NEXT_CTRL };

	for (; !ioctl(fd, VIDIOC_QUERYCTRL, &query); query.id |= V4L2_CTRL_FLAG_NEXT_CTRL)
		if (!(query.flags & V4L2_CTRL_FLAG_READ_ONLY))
			require(!control_set(fd, query.id, query.default_value));
}

static bool picture_comes_back(void)
{
	struct surface screen = surface_new(V4L2_PIX_FMT_BGR32, SCREEN_WIDTH, SCREEN_HEIGHT);
	struct layer video = { .w = { 16, 16, 96, 64 } };
	int output = card_node_open(0, 1), fd = node_open();
	bool runs;

	require(!card_guard(0, CARD_GUARD_OFF, NULL, 0));
	reset_controls(output);
	reset_controls(fd);
	overlay_reset(fd);
	picture_next_still();
	runs = !overlay_show(fd, &screen, &video) && picture_runs(&screen, &video, 1);
	close(fd);
	close(output);
	require(!card_still(0, CARD_MOVING));
	return runs;
}

static void report_calls(void)
{
	ksft_print_msg("%u calls, %u successful; %u bind cycles; %u kills\n", shared->calls,
		       shared->successes, binds, kills);
	for (unsigned int i = 0; kind_at(i); i++)
		ksft_print_msg("%-18s %7u done %7u refused\n", kind_at(i)->name,
			       shared->kinds[i].done, shared->kinds[i].refused);
}

static void judge_cards(void)
{
	bool none_strayed = true, no_errors = true;

	for (int card = 0; card < cards; card++) {
		struct card_stats stats;

		require(!card_stats(card, &stats));
		ksft_print_msg("card %d: %" PRIu64 " bytes, %" PRIu64 " to video memory; %" PRIu64
			       " stray (first %#" PRIx64 "), %" PRIu64 " unaligned, %" PRIu64 " errors\n",
			       card, stats.bytes, stats.video_bytes, stats.stray, stats.first_stray,
			       stats.unaligned, stats.errors);
		none_strayed &= !stats.stray;
		no_errors &= !stats.errors && !stats.unaligned;
	}
	ksft_test_result(none_strayed, "no DMA outside the granted video memory\n");
	ksft_test_result(no_errors, "no bad DMA program and no access to unmapped memory\n");
}

static void map_shared(void)
{
	shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED, shared_fd, 0);
	require(shared != MAP_FAILED);
}

static void prepare(void)
{
	glob_t ports;

	require(!kind_at(MAX_KINDS) && !glob("/dev/virtio-ports/bt878.*", 0, NULL, &ports));
	cards = MIN(ports.gl_pathc, MAX_CARDS);
	globfree(&ports);

	shared_fd = memfd_create("stress", 0);
	require(!ftruncate(shared_fd, sizeof(*shared)));
	map_shared();
	screens_make(shared, cards);
	for (int card = 0; card < cards; card++) {
		require(!card_reset(card));
		screens_guard(card);
	}
	signal(SIGALRM, report_hang);
}

static void supervise(unsigned int calls, unsigned int rebinds)
{
	/* The debug kernel holds freed memory back, and has a better way to find leaks. */
	bool weighs_memory = access("/sys/kernel/debug/kmemleak", F_OK);
	int64_t lost;

	ksft_print_header();
	ksft_set_plan(8 + weighs_memory);
	prepare();

	/* What the kernel allocates once and keeps is no leak. */
	run(calls / 10, 0, 0);
	lost = memory_at_rest();
	run(calls - calls / 10, rebinds, EXTRA_CALLS);

	report_calls();
	ksft_test_result(has_done_everything(), "each kind of call and of DMA has happened\n");
	ksft_test_result(!shared->wrong_errors, "every errno is one that V4L2 or fbdev defines\n");
	ksft_test_result(!crashes, "no mapping faulted\n");
	ksft_test_result(screens_are_released(cards), "no dma-buf is still held\n");
	ksft_test_result(picture_comes_back(), "the picture comes back\n");
	lost -= memory_at_rest();
	ksft_print_msg("the kernel has %" PRId64 " KiB less memory\n", lost / 1024);
	if (weighs_memory)
		ksft_test_result(lost < LEAK_LIMIT, "no leak\n");
	ksft_test_result(screens_are_intact(cards), "no write to padding or margins\n");
	judge_cards();

	for (int card = 0; card < cards; card++)
		require(!card_reset(card));
	screen_clear();
	ksft_finished();
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "seed", required_argument, NULL, 's' },
		{ "calls", required_argument, NULL, 'c' },
		{ "binds", required_argument, NULL, 'b' },
		{ "worker", required_argument, NULL, 'w' },
		{}
	};
	unsigned int seed = 1, calls = 20000, rebinds = 4;
	int option, card;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (option == 'w' && sscanf(optarg, "%d,%d,%u", &shared_fd, &card, &seed) == 3) {
			map_shared();
			work(shared, card, seed);
		}
		if (option == '?' ||
		    sscanf(optarg, "%u", option == 's' ? &seed : option == 'c' ? &calls : &rebinds) != 1)
			break;
	}
	if (option != -1 || optind != argc) {
		fputs("usage: stress [--seed N] [--calls N] [--binds N]\n", stderr);
		return 2;
	}
	srand48(seed);
	supervise(calls, rebinds);
}
