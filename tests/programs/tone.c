// SPDX-License-Identifier: GPL-2.0
/* Says what a recording holds, in the words of "cardctl heard": a tone in Hz, silence or hiss. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The longest period that is counted, in samples. */
#define LONGEST 8192

int main(int argc, char **argv)
{
	static long periods[LONGEST + 1];
	long rate = argc == 3 ? atol(argv[1]) : 0, channels = argc == 3 ? atol(argv[2]) : 0;
	long frames = 0, rose = -1, all = 0, peak = 0, count = 0, length = 0;
	int16_t frame[2], last = 0;
	int usual = 1;

	if (rate <= 0 || channels < 1 || channels > 2) {
		fputs("usage: tone RATE 1|2 <RAW-16-BIT-SAMPLES\n", stderr);
		return 2;
	}
	for (; fread(frame, sizeof(*frame) * channels, 1, stdin); last = frame[0], frames++) {
		if (abs(frame[0]) > peak)
			peak = abs(frame[0]);
		if (last >= 0 || frame[0] < 0)
			continue;
		if (rose >= 0 && frames - rose < LONGEST)
			periods[frames - rose]++;
		all++;
		rose = frames;
	}
	if (frames < rate / 20) {
		fprintf(stderr, "tone: %ld samples are too few\n", frames);
		return 1;
	}

	/* A tone's periods are all within a sample of each other, but where samples were dropped. */
	for (int i = 1; i < LONGEST; i++)
		if (periods[i] > periods[usual])
			usual = i;
	for (int i = usual - 1; i <= usual + 1; i++) {
		count += periods[i];
		length += periods[i] * i;
	}
	if (peak < 64)
		puts("silence");
	else if (!count || count < all * 9 / 10)
		puts("hiss");
	else
		printf("%ld\n", 10 * lround(0.1 * rate * count / length));
	return 0;
}
