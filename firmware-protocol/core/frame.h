/* The fixed-size frame of docs/serial-protocol.md. Its twin in TypeScript is ../frame.ts. */
#ifndef EDP_FRAME_H
#define EDP_FRAME_H

#include "bytes.h"

#define EDP_BAUD_RATE 921600
#define EDP_FRAME_BYTES 32
#define EDP_PAYLOAD_BYTES 22

enum edp_frame_kind { EDP_FRAME_DATA, EDP_FRAME_HELLO, EDP_FRAME_WELCOME, EDP_FRAME_NO_SESSION };

struct edp_payload {
    uint8_t length;
    uint8_t bytes[EDP_PAYLOAD_BYTES];
};

struct edp_frame {
    uint8_t kind;
    uint16_t session;
    uint8_t sequence;
    uint8_t ack;
    struct edp_payload payload;
};

/* All zeros is an empty reader. */
struct edp_frame_reader {
    /* Bytes that were part of no good frame. */
    uint32_t discarded;
    uint8_t count;
    uint8_t bytes[EDP_FRAME_BYTES];
};

uint32_t edp_crc32(const uint8_t *bytes, size_t count);
void edp_frame_encode(const struct edp_frame *frame, uint8_t bytes[EDP_FRAME_BYTES]);
/* True when this byte completes a good frame. */
bool edp_frame_read(struct edp_frame_reader *reader, uint8_t byte, struct edp_frame *frame);

#endif
