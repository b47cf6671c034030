// SPDX-License-Identifier: GPL-2.0
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "card.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "testcard.h"

/* Makes the model forget half a line that a killed client left behind. */
#define CANCEL "\x18"

#define PORTS "/dev/virtio-ports/bt878."

int card_count(void)
{
	glob_t ports;
	int count = glob(PORTS "*", 0, NULL, &ports) ? 0 : ports.gl_pathc;

	globfree(&ports);
	return count;
}

/* The port takes one client at a time, so holding it open is the lock. */
static FILE *open_port(int card)
{
	char path[48];
	int fd;

	snprintf(path, sizeof(path), PORTS "%d", card);
	while ((fd = open(path, O_RDWR | O_CLOEXEC)) < 0) {
		if (errno != EBUSY && errno != EINTR)
			return NULL;
		usleep(5000);
	}
	return fdopen(fd, "r");
}

static int send_all(int fd, const char *text)
{
	while (*text) {
		ssize_t sent = write(fd, text, strlen(text));

		if (sent < 0 && errno != EINTR)
			return -errno;
		if (sent > 0)
			text += sent;
	}
	return 0;
}

/* Skips the replies that were meant for earlier clients. */
static int receive(FILE *port, const char *tag, char **reply)
{
	char *line = NULL;
	size_t size = 0;
	FILE *text = open_memstream(&line, &size);
	int err = -ENOMEM;

	while (text) {
		int c = getc_unlocked(port);

		if (c == EOF && ferror(port) && errno == EINTR) {
			clearerr(port);
		} else if (c == EOF) {
			err = -EPIPE;
			break;
		} else if (c != '\n') {
			putc_unlocked(c, text);
		} else {
			putc_unlocked('\0', text);
			fflush(text);
			if (!strncmp(line, tag, strlen(tag))) {
				*reply = strdup(line + strlen(tag));
				err = *reply ? 0 : -ENOMEM;
				break;
			}
			rewind(text);
		}
	}
	if (text)
		fclose(text);
	free(line);
	return err;
}

static int exchange(int card, const char *command, char **reply)
{
	FILE *port = open_port(card);
	struct timespec now;
	char tag[48], *line;
	int err = -ENOMEM;

	if (!port)
		return -errno;
	clock_gettime(CLOCK_MONOTONIC, &now);
	snprintf(tag, sizeof(tag), "%d.%lld.%ld ", getpid(), (long long)now.tv_sec, now.tv_nsec);
	if (asprintf(&line, CANCEL "%s%s\n", tag, command) >= 0) {
		err = send_all(fileno(port), line);
		free(line);
	}
	if (!err)
		err = receive(port, tag, reply);
	fclose(port);
	return err;
}

int card_command(int card, char **reply, const char *format, ...)
{
	char *command, *answer = NULL;
	va_list args;
	int err;

	va_start(args, format);
	err = vasprintf(&command, format, args);
	va_end(args);
	if (err < 0)
		return -ENOMEM;

	err = exchange(card, command, &answer);
	if (!err && (!answer || strncmp(answer, "ok ", 3)))
		err = -EINVAL;
	if (err) {
		fprintf(stderr, "# card %d: %s: %s\n", card, command, answer ?: strerror(-err));
	} else if (reply) {
		*reply = strdup(answer + 3);
		err = *reply ? 0 : -ENOMEM;
	}
	free(answer);
	free(command);
	return err;
}

int card_reset(int card)
{
	return card_command(card, NULL, "reset");
}

int card_wait(int card, unsigned int fields)
{
	return card_command(card, NULL, "wait %u", fields);
}

int card_stats(int card, struct card_stats *stats)
{
#define STAT(name) { #name "=", &stats->name }
	const struct {
		const char *key;
		uint64_t *value;
	} wanted[] = {
		STAT(fields), STAT(irqs), STAT(bytes), STAT(video_bytes), STAT(stray),
		STAT(unaligned), STAT(errors), STAT(resyncs), STAT(fetched), STAT(accesses),
		STAT(late), STAT(stale_starts), STAT(first_stray), STAT(frame), STAT(running),
		STAT(overruns), STAT(lost_bytes), STAT(bad_fetches), STAT(starts),
		STAT(presence_changes), STAT(line),
	};
#undef STAT
	const size_t count = sizeof(wanted) / sizeof(wanted[0]);
	char *reply, *rest, *word;
	size_t found = 0;
	int err = card_command(card, &reply, "stats");

	if (err)
		return err;
	for (rest = reply; (word = strsep(&rest, " "));) {
		for (size_t i = 0; i < count; i++) {
			if (!strncmp(word, wanted[i].key, strlen(wanted[i].key))) {
				*wanted[i].value = strtoull(strchr(word, '=') + 1, NULL, 0);
				found++;
			}
		}
	}
	free(reply);
	return found == count ? 0 : -EPROTO;
}

int card_clear(int card)
{
	return card_command(card, NULL, "clear");
}

static int send_areas(int card, const char *command, const struct card_area *areas, size_t count)
{
	static const char *const spaces[] = { "video", "bus", "physical" };
	char *list = NULL;
	size_t size;
	FILE *text = open_memstream(&list, &size);
	int err;

	if (!text)
		return -ENOMEM;
	for (const struct card_area *area = areas; count--; area++) {
		fprintf(text, " %s:%" PRIu64 ":%" PRIu64, spaces[area->space], area->start,
			area->bytes);
		if (area->pitch)
			fprintf(text, ":%" PRIu64 ":%" PRIu64, area->rows, area->pitch);
	}
	err = fclose(text) ? -ENOMEM : card_command(card, NULL, "%s%s", command, list);
	free(list);
	return err;
}

int card_guard(int card, enum card_scope scope, const struct card_area *areas, size_t count)
{
	static const char *const commands[] = { "guard off", "guard video", "guard all" };

	return send_areas(card, commands[scope], areas, count);
}

int card_allow(int card, const struct card_area *area)
{
	return send_areas(card, "allow", area, 1);
}

static int set_input(int card, const char *command, int input, const char *value)
{
	if (input == CARD_ALL_INPUTS)
		return card_command(card, NULL, "%s all %s", command, value);
	return card_command(card, NULL, "%s %d %s", command, input, value);
}

int card_signal(int card, int input, bool present)
{
	return set_input(card, "signal", input, present ? "on" : "off");
}

int card_standard(int card, int input, v4l2_std_id std)
{
	return set_input(card, "standard", input, testcard_standard_name(std));
}

int card_still(int card, int frame)
{
	if (frame == CARD_MOVING)
		return card_command(card, NULL, "still off");
	return card_command(card, NULL, "still %d", frame);
}

/* QEMU posts register writes, as a PCI bridge does. A read from the card waits for them. */
static void flush_writes(int card)
{
	char path[64], revision;
	int config;

	snprintf(path, sizeof(path), "/sys/bus/pci/devices/0000:00:%x.0/config", 0x10 + card);
	config = open(path, O_RDONLY | O_CLOEXEC);
	if (config < 0)
		return;
	if (pread(config, &revision, 1, 8) != 1)
		perror(path);
	close(config);
}

/* Runs a command that answers with OFFSET=VALUE words. */
static int read_pairs(int card, const char *command, struct card_write *pairs, size_t capacity)
{
	char *reply, *rest, *word;
	size_t count = 0;
	int err;

	flush_writes(card);
	err = card_command(card, &reply, "%s", command);
	if (err)
		return err;
	for (rest = reply; count < capacity && (word = strsep(&rest, " "));)
		if (sscanf(word, "%" SCNx32 "=%" SCNx32, &pairs[count].offset,
			   &pairs[count].value) == 2)
			count++;
	free(reply);
	return count;
}

int card_registers(int card, uint32_t registers[CARD_REGISTERS])
{
	struct card_write pairs[CARD_REGISTERS];
	int count = read_pairs(card, "registers", pairs, CARD_REGISTERS);

	if (count != CARD_REGISTERS)
		return count < 0 ? count : -EPROTO;
	for (int i = 0; i < count; i++)
		registers[i] = pairs[i].value;
	return 0;
}

int card_writes(int card, struct card_write *writes, size_t capacity)
{
	return read_pairs(card, "writes", writes, capacity);
}

int card_fault(int card, const char *name, int fields)
{
	if (fields == CARD_FOREVER)
		return card_command(card, NULL, "fault %s forever", name);
	return card_command(card, NULL, "fault %s %d", name, fields);
}

int card_heal(int card, int fields)
{
	char *reply;
	int frame, err = fields == CARD_FOREVER ? card_command(card, &reply, "heal") :
						  card_command(card, &reply, "heal %d", fields);

	if (err)
		return err;
	frame = atoi(reply);
	free(reply);
	return frame;
}

int card_lose_registers(int card)
{
	return card_command(card, NULL, "lose-registers");
}
