// SPDX-License-Identifier: GPL-2.0
/* Answers questions about screenshots. */
#include <errno.h>
#include <error.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_USAGE	2

static const char usage[] =
	"usage: ppm changed A B [RECT]    the box around all differences, or 'nothing'\n"
	"       ppm count FILE RRGGBB [RECT]  how many pixels have that colour\n"
	"       ppm pixel FILE X Y        red, green and blue, in decimal\n"
	"RECT is WxH+X+Y, and limits the search.\n";

struct picture {
	int width, height;
	uint8_t *data;
};

struct box {
	int left, top, right, bottom;
};

static struct picture load(const char *path)
{
	FILE *file = fopen(path, "rb");
	struct picture picture;
	size_t size;

	if (!file)
		error(EXIT_USAGE, errno, "%s", path);
	if (fscanf(file, "P6 %d %d 255", &picture.width, &picture.height) != 2 || getc(file) == EOF)
		error(EXIT_USAGE, 0, "%s is not a PPM file", path);
	size = (size_t)picture.width * picture.height * 3;
	picture.data = malloc(size);
	if (!picture.data || fread(picture.data, 1, size, file) != size)
		error(EXIT_USAGE, 0, "cannot read all of %s", path);
	fclose(file);
	return picture;
}

static const uint8_t *at(const struct picture *picture, int x, int y)
{
	if (x < 0 || x >= picture->width || y < 0 || y >= picture->height)
		error(EXIT_USAGE, 0, "pixel %d,%d lies outside the picture", x, y);
	return picture->data + ((size_t)y * picture->width + x) * 3;
}

static long colour(const struct picture *picture, int x, int y)
{
	const uint8_t *rgb = at(picture, x, y);

	return rgb[0] << 16 | rgb[1] << 8 | rgb[2];
}

/* The whole picture if @text is NULL. */
static struct box parse_box(const struct picture *picture, const char *text)
{
	int width = picture->width, height = picture->height, x = 0, y = 0;

	if (text && sscanf(text, "%dx%d%d%d", &width, &height, &x, &y) != 4)
		error(EXIT_USAGE, 0, "%s is not WxH+X+Y", text);
	return (struct box){ x, y, x + width, y + height };
}

static void print_changed(const struct picture *a, const struct picture *b, struct box box)
{
	struct box found = { box.right, box.bottom, box.left, box.top };

	if (a->width != b->width || a->height != b->height)
		error(EXIT_FAILURE, 0, "the pictures differ in size");
	for (int y = box.top; y < box.bottom; y++) {
		for (int x = box.left; x < box.right; x++) {
			if (colour(a, x, y) == colour(b, x, y))
				continue;
			found.left = x < found.left ? x : found.left;
			found.top = y < found.top ? y : found.top;
			found.right = x < found.right ? found.right : x + 1;
			found.bottom = y + 1;
		}
	}
	if (found.left >= found.right)
		puts("nothing");
	else
		printf("%dx%d+%d+%d\n", found.right - found.left, found.bottom - found.top,
		       found.left, found.top);
}

static void print_count(const struct picture *picture, long wanted, struct box box)
{
	long count = 0;

	for (int y = box.top; y < box.bottom; y++)
		for (int x = box.left; x < box.right; x++)
			count += colour(picture, x, y) == wanted;
	printf("%ld\n", count);
}

int main(int argc, char **argv)
{
	const char *command = argc == 4 || argc == 5 ? argv[1] : "";

	if (!strcmp(command, "changed")) {
		struct picture a = load(argv[2]), b = load(argv[3]);

		print_changed(&a, &b, parse_box(&a, argv[4]));
	} else if (!strcmp(command, "count")) {
		struct picture picture = load(argv[2]);

		print_count(&picture, strtol(argv[3], NULL, 16), parse_box(&picture, argv[4]));
	} else if (!strcmp(command, "pixel") && argc == 5) {
		struct picture picture = load(argv[2]);
		const uint8_t *rgb = at(&picture, atoi(argv[3]), atoi(argv[4]));

		printf("%d %d %d\n", rgb[0], rgb[1], rgb[2]);
	} else {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	return 0;
}
