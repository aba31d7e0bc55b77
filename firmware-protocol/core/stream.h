/* One session's two byte streams: in order, whole and once only. Its twin in TypeScript is ../stream.ts. */
#ifndef EDP_STREAM_H
#define EDP_STREAM_H

#include "frame.h"

#define EDP_WINDOW_FRAMES 64

struct edp_stream {
    /* Sequence numbers: the oldest not acknowledged, the next to put on the wire, the next to be given out. */
    uint8_t oldest, cursor, unused;
    uint8_t expected;
    bool ack_due;
    bool heard_since_resend;
    uint64_t resend_at_us;
    struct edp_payload outgoing[EDP_WINDOW_FRAMES];
    /* A length of 0 marks a frame that has not come. */
    struct edp_payload incoming[EDP_WINDOW_FRAMES];
};

void edp_stream_reset(struct edp_stream *stream);
void edp_stream_receive(struct edp_stream *stream, const struct edp_frame *frame, uint64_t now_us);
/* Takes the next payload in order, if it has come. */
bool edp_stream_read(struct edp_stream *stream, struct edp_payload *payload);
/* A payload for the caller to fill with at least one byte, or NULL while older ones wait. */
struct edp_payload *edp_stream_append(struct edp_stream *stream, uint64_t now_us);
/* Fills in all of the frame that is due but its session. False when none is due. */
bool edp_stream_transmit(struct edp_stream *stream, struct edp_frame *frame, uint64_t now_us);
uint64_t edp_stream_resend_at_us(const struct edp_stream *stream);

static inline bool edp_stream_all_acknowledged(const struct edp_stream *stream)
{
    return stream->oldest == stream->unused;
}

#endif
