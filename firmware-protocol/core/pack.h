/* The part of MessagePack that the protocol uses: short arrays, unsigned integers and short binary strings. */
#ifndef EDP_PACK_H
#define EDP_PACK_H

#include "bytes.h"

/* Each writer returns the end of what it wrote. The caller provides the room. */
uint8_t *edp_pack_array(uint8_t *at, unsigned count);
uint8_t *edp_pack_uint(uint8_t *at, uint64_t value);
uint8_t *edp_pack_bytes(uint8_t *at, const uint8_t *bytes, uint8_t count);

/* A read past the end or of another type returns 0 and sets `failed`, so one check after the last read is enough. */
struct edp_unpacker {
    const uint8_t *at, *end;
    bool failed;
};

unsigned edp_unpack_array(struct edp_unpacker *in);
uint32_t edp_unpack_uint(struct edp_unpacker *in);
/* Returns the count, and points `bytes` into the input. */
unsigned edp_unpack_bytes(struct edp_unpacker *in, const uint8_t **bytes);

#endif
