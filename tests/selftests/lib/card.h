/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Control of the card models from inside a guest. @card is N of
 * /dev/virtio-ports/bt878.N. Any thread or process may call at any time.
 *
 * All calls return 0 or a negative errno, and say why on stderr.
 * Documentation/card-model.rst describes the commands behind them.
 */
#ifndef CARD_H
#define CARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <linux/videodev2.h>

/* How many cards the guest has. */
int card_count(void);

/* Sends any command. @reply may be NULL; otherwise the caller frees *@reply. */
int card_command(int card, char **reply, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Undoes all that the calls below have set, and zeroes the statistics. */
int card_reset(int card);

/* Returns when @fields more fields have begun and ended, with DMA on or off. */
int card_wait(int card, unsigned int fields);

/* Counts since card_clear() or card_reset(). */
struct card_stats {
	uint64_t fields;
	uint64_t irqs;		/* times that INTA went active */
	uint64_t bytes;		/* written by DMA */
	uint64_t video_bytes;	/* those of them that went to video memory */
	uint64_t stray;		/* writes that card_guard() did not allow */
	uint64_t unaligned;	/* instructions with an address or count off a dword */
	uint64_t errors;	/* SCERR, OCERR and PABORT, other than injected */
	uint64_t resyncs;	/* FDSR: a line or field did not fit the program */
	uint64_t fetched;	/* bytes of instructions that have run */
	uint64_t accesses;	/* register reads and writes */
	uint64_t late;		/* interrupts that the model gave up waiting for */
	uint64_t stale_starts;	/* times that an enabled engine was given the bus */
	uint64_t overruns;	/* fields with FBUS or FTRGT */
	uint64_t lost_bytes;	/* what write instructions did not get into memory */
	uint64_t bad_fetches;	/* dwords fetched where no memory is mapped */
	uint64_t starts;	/* times that the driver enabled the engine */
	uint64_t presence_changes;	/* of PRES */
	/* Not counts: */
	uint64_t first_stray;	/* its offset in video memory, or else its bus address */
	uint64_t frame;		/* the number that the test card shows */
	uint64_t running;	/* 1 if the RISC engine is enabled */
	uint64_t line;		/* the field's next, from the end of vertical sync */
};

int card_stats(int card, struct card_stats *stats);
int card_clear(int card);

enum card_space {
	CARD_VIDEO,	/* offsets in video memory, as in /dev/fb0 */
	CARD_BUS,	/* the addresses in the DMA program */
	CARD_PHYSICAL,	/* guest-physical addresses, behind an IOMMU too */
};

/* @rows runs of @bytes, @pitch apart. A plain range leaves the last two 0. */
struct card_area {
	enum card_space space;
	uint64_t start, bytes;
	uint64_t rows, pitch;
};

enum card_scope {
	CARD_GUARD_OFF,
	CARD_GUARD_VIDEO,	/* writes to RAM are not checked */
	CARD_GUARD_ALL,
};

/* From now on a write outside @areas counts as stray. Replaces the old list in one step. */
int card_guard(int card, enum card_scope scope, const struct card_area *areas, size_t count);
/* Adds to the list. */
int card_allow(int card, const struct card_area *area);

/* The area of a rectangle that lies wholly on the screen. */
static inline struct card_area card_screen_area(struct v4l2_rect rect, unsigned int pitch,
						unsigned int pixel_bytes)
{
	return (struct card_area){
		.space = CARD_VIDEO,
		.start = (uint64_t)rect.top * pitch + rect.left * pixel_bytes,
		.bytes = rect.width * pixel_bytes,
		.rows = rect.height,
		.pitch = pitch,
	};
}

#define CARD_ALL_INPUTS	(-1)

/* Without a signal the chip shows blue. */
int card_signal(int card, int input, bool present);
/* A decoder set to another standard than the signal's gives no colour. */
int card_standard(int card, int input, v4l2_std_id std);

#define CARD_MOVING	(-1)

/* Freezes the test card at @frame. Fields go on. */
int card_still(int card, int frame);

#define CARD_REGISTERS	(0x204 / 4)

/* Reads every register up to GPIO_DATA, without side effects. The index is offset / 4. */
int card_registers(int card, uint32_t registers[CARD_REGISTERS]);

struct card_write {
	uint32_t offset, value;
};

/*
 * Takes the register writes since the last call, card_clear() or card_reset(),
 * oldest first, without those to INT_STAT and I2C. The model keeps the last
 * 4096. Returns how many it stored, at most @capacity.
 */
int card_writes(int card, struct card_write *writes, size_t capacity);

#define CARD_FOREVER	(-1)

/* Injects a fault for @fields fields; 0 ends it. */
int card_fault(int card, const char *name, int fields);

/*
 * Ends all faults, gives every input its PAL signal back, and returns the test
 * card's frame number. Unless @fields is CARD_FOREVER, the engine stalls that many
 * fields later, so a test can take its time to see what arrived before then.
 */
int card_heal(int card, int fields);

/* Puts every register back to its power-on value, as a suspend does. */
int card_lose_registers(int card);

#endif
