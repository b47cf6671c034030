// SPDX-License-Identifier: GPL-2.0
/*
 * Prints what libzvbi finds on a VBI node. The library opens the node, chooses
 * its format, and does all the slicing and decoding.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <libzvbi.h>

static const char usage[] =
	"Usage: vbidecode DEVICE page NUMBER   the rows of a teletext page\n"
	"       vbidecode DEVICE caption       the next whole caption of CC1\n"
	"       vbidecode DEVICE vps           the network's code\n"
	"       vbidecode DEVICE wss           the 14 bits\n";

#define MAX_FRAMES	500
#define CAPTION_CC1	1

static vbi_decoder *decoder;
static vbi_pgno wanted_page;
static unsigned int wanted_label;
static bool done;

static void __attribute__((noreturn)) die(const char *message)
{
	fprintf(stderr, "vbidecode: %s\n", message);
	exit(1);
}

/* Prints the rows that have text, without the spaces around it. */
static bool print_page(vbi_page *page)
{
	bool printed = false;
	char text[256];

	for (int row = 0; row < page->rows; row++) {
		int end = vbi_print_page_region(page, text, sizeof(text) - 1, "UTF-8", TRUE, FALSE,
						0, row, page->columns, 1);

		while (end > 0 && text[end - 1] == ' ')
			end--;
		text[end] = '\0';
		if (end) {
			puts(text + strspn(text, " "));
			printed = true;
		}
	}
	vbi_unref_page(page);
	return printed;
}

static void handle(vbi_event *event, void *unused __attribute__((unused)))
{
	vbi_page page;

	if (done)
		return;
	if (event->type == VBI_EVENT_CAPTION)
		done = vbi_fetch_cc_page(decoder, &page, CAPTION_CC1, TRUE) && print_page(&page);
	else if (event->ev.ttx_page.pgno == wanted_page)
		done = vbi_fetch_vt_page(decoder, &page, wanted_page, VBI_ANY_SUBNO,
					 VBI_WST_LEVEL_1, 25, FALSE) && print_page(&page);
}

static void print_label(const vbi_sliced *line)
{
	unsigned int network;

	if (line->id == VBI_SLICED_VPS && vbi_decode_vps_cni(&network, line->data))
		done = printf("%03x\n", network);
	else if (line->id == VBI_SLICED_WSS_625)
		done = printf("%04x\n", (line->data[0] | line->data[1] << 8) & 0x3fff);
}

static unsigned int choose_service(int argc, char **argv)
{
	if (argc == 4 && !strcmp(argv[2], "page")) {
		wanted_page = strtol(argv[3], NULL, 16);
		vbi_event_handler_register(decoder, VBI_EVENT_TTX_PAGE, handle, NULL);
		return VBI_SLICED_TELETEXT_B;
	}
	if (argc == 3 && !strcmp(argv[2], "caption")) {
		vbi_event_handler_register(decoder, VBI_EVENT_CAPTION, handle, NULL);
		return VBI_SLICED_CAPTION_525;
	}
	/* These are in one field alone, and bttv of Linux 7.3 crashes without lines of both. */
	if (argc == 3 && !strcmp(argv[2], "vps"))
		return (wanted_label = VBI_SLICED_VPS) | VBI_SLICED_TELETEXT_B;
	if (argc == 3 && !strcmp(argv[2], "wss"))
		return (wanted_label = VBI_SLICED_WSS_625) | VBI_SLICED_TELETEXT_B;
	fputs(usage, stderr);
	exit(2);
}

int main(int argc, char **argv)
{
	unsigned int services;
	vbi_capture *capture;
	char *error = NULL;

	decoder = vbi_decoder_new();
	if (!decoder)
		die("out of memory");
	services = choose_service(argc, argv);
	capture = vbi_capture_v4l2_new(argv[1], 16, &services, 0, &error, FALSE);
	if (!capture)
		die(error);

	for (int frame = 0; frame < MAX_FRAMES && !done; frame++) {
		struct timeval timeout = { .tv_sec = 60 };
		vbi_capture_buffer *buffer;
		vbi_sliced *lines;
		int count;

		if (vbi_capture_pull_sliced(capture, &buffer, &timeout) <= 0)
			die("no frame has come");
		lines = buffer->data;
		count = buffer->size / sizeof(*lines);
		for (int line = 0; line < count; line++)
			if (lines[line].id == wanted_label)
				print_label(&lines[line]);
		/* An emulated guest's times are uneven, which the library takes for a new channel. */
		vbi_decode(decoder, lines, count, 1 + frame * 0.035);
	}
	vbi_capture_delete(capture);
	vbi_decoder_delete(decoder);
	if (!done)
		die("the signal does not carry that");
	return 0;
}
