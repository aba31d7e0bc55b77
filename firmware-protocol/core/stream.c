#include "stream.h"

#define RESEND_US 100000

static unsigned distance(uint8_t from, uint8_t to) { return (uint8_t)(to - from); }

void edp_stream_reset(struct edp_stream *stream)
{
    stream->oldest = stream->cursor = stream->unused = stream->expected = 0;
    stream->ack_due = stream->heard_since_resend = false;
    for (unsigned i = 0; i < EDP_WINDOW_FRAMES; i++) stream->incoming[i].length = 0;
}

void edp_stream_receive(struct edp_stream *stream, const struct edp_frame *frame, uint64_t now_us)
{
    stream->heard_since_resend = true;
    unsigned acknowledged = distance(stream->oldest, frame->ack);
    if (acknowledged > 0 && acknowledged <= distance(stream->oldest, stream->unused)) {
        if (distance(stream->oldest, stream->cursor) < acknowledged) stream->cursor = frame->ack;
        stream->oldest = frame->ack;
        stream->resend_at_us = now_us + RESEND_US;
    }
    if (frame->payload.length == 0) return;
    stream->ack_due = true;
    if (distance(stream->expected, frame->sequence) < EDP_WINDOW_FRAMES)
        stream->incoming[frame->sequence % EDP_WINDOW_FRAMES] = frame->payload;
}

bool edp_stream_read(struct edp_stream *stream, struct edp_payload *payload)
{
    struct edp_payload *next = &stream->incoming[stream->expected % EDP_WINDOW_FRAMES];
    if (next->length == 0) return false;
    *payload = *next;
    next->length = 0;
    stream->expected++;
    stream->ack_due = true;
    return true;
}

struct edp_payload *edp_stream_append(struct edp_stream *stream, uint64_t now_us)
{
    if (stream->cursor != stream->unused || distance(stream->oldest, stream->unused) == EDP_WINDOW_FRAMES) return NULL;
    if (edp_stream_all_acknowledged(stream)) stream->resend_at_us = now_us + RESEND_US;
    return &stream->outgoing[stream->unused++ % EDP_WINDOW_FRAMES];
}

uint64_t edp_stream_resend_at_us(const struct edp_stream *stream)
{
    /* A host that is there speaks often, so a board that is alone falls quiet. */
    return edp_stream_all_acknowledged(stream) || !stream->heard_since_resend ? EDP_NEVER : stream->resend_at_us;
}

bool edp_stream_transmit(struct edp_stream *stream, struct edp_frame *frame, uint64_t now_us)
{
    if (now_us >= edp_stream_resend_at_us(stream)) {
        stream->cursor = stream->oldest;
        stream->heard_since_resend = false;
        stream->resend_at_us = now_us + RESEND_US;
    }
    if (stream->cursor != stream->unused) {
        frame->sequence = stream->cursor++;
        frame->payload = stream->outgoing[frame->sequence % EDP_WINDOW_FRAMES];
    } else if (stream->ack_due) {
        frame->sequence = 0;
        frame->payload.length = 0;
    } else {
        return false;
    }
    frame->kind = EDP_FRAME_DATA;
    frame->ack = stream->expected;
    stream->ack_due = false;
    return true;
}
