/* SPDX-License-Identifier: MIT */
/* AUX frames as edges. It is part of edp_sink_hdl.c, and stands apart since it needs no emulator. */
#ifndef EDP_HDL_MANCHESTER_H
#define EDP_HDL_MANCHESTER_H

#include <stdbool.h>
#include <stdint.h>

enum { MAX_EDGES = 2048, MAX_FRAME_BYTES = 96, REPLY_ZEROS = 32, MARK_HALVES = 8 };

/* The line starts low, so edges with an even index rise. */
struct edges {
	double ns[MAX_EDGES];
	int count;
};

struct frame {
	double start_ns, end_ns, half_ns;
	int zeros, size;
	bool has_sync, has_stop, is_whole;
	uint8_t bytes[MAX_FRAME_BYTES];
};

static double stretch(const struct edges *edges, int i, double now_ns)
{
	return (i + 1 < edges->count ? edges->ns[i + 1] : now_ns) - edges->ns[i];
}

/* Reads as much of a request as there is by now. The preamble gives the bit rate. */
static struct frame decode(const struct edges *edges, double now_ns)
{
	struct frame frame = {0, 0, 0, 0, 0, false, false, true, {0}};
	int mark = 2, first, at, halves;

	while (mark + 1 < edges->count && stretch(edges, mark, now_ns) < 3 * stretch(edges, mark - 1, now_ns))
		mark += 2;
	if (mark + 1 >= edges->count)
		return frame;
	/* A design may hold either level for a while before its first zero. */
	for (first = mark - 2; first > 0 && edges->ns[first] - edges->ns[first - 2] < 1.5 * (edges->ns[mark] - edges->ns[mark - 2]);)
		first -= 2;
	frame.has_sync = true;
	frame.zeros = (mark - first) / 2 + 1;
	frame.half_ns = (edges->ns[mark] - edges->ns[first]) / (mark - first);
	frame.start_ns = edges->ns[first] - frame.half_ns;

	/* Of the stretch after the mark's fall, four half bits are the mark's own. */
	halves = -MARK_HALVES / 2;
	for (at = mark + 1; at < edges->count; at++) {
		int count = (int)(stretch(edges, at, now_ns) / frame.half_ns + 0.5);
		bool is_high = at % 2 == 0;
		if (is_high && count >= MARK_HALVES / 2) {
			frame.has_stop = at + 1 < edges->count;
			frame.end_ns = frame.has_stop ? edges->ns[at + 1] + MARK_HALVES / 2 * frame.half_ns : now_ns;
			halves += halves % 2;
			break;
		}
		frame.is_whole &= count >= 1 && (count <= 2 || at == mark + 1);
		for (count = count > 6 ? 6 : count; count > 0; count--, halves++)
			if (is_high && halves >= 0 && halves % 2 == 0 && halves / 16 < MAX_FRAME_BYTES)
				frame.bytes[halves / 16] |= (uint8_t)(0x80 >> halves / 2 % 8);
	}
	frame.size = halves / 16;
	frame.is_whole &= halves % 16 == 0 && frame.size > 0 && frame.size <= MAX_FRAME_BYTES;
	return frame;
}

static int reply_halves(int size)
{
	return 2 * REPLY_ZEROS + 16 * size + 2 * MARK_HALVES;
}

static bool reply_level(const uint8_t *bytes, int size, int half)
{
	int in_data = half - 2 * REPLY_ZEROS - MARK_HALVES;

	if (half < 2 * REPLY_ZEROS)
		return half % 2;
	if (in_data < 0 || in_data >= 16 * size)
		return (in_data + MARK_HALVES) % MARK_HALVES < MARK_HALVES / 2;
	return (bytes[in_data / 16] >> (7 - in_data / 2 % 8) & 1) != in_data % 2;
}

#endif
