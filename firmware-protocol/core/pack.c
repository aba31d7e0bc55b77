#include "pack.h"

enum { FIXINT_MAX = 0x7f, FIXARRAY = 0x90, BIN8 = 0xc4, ARRAY16 = 0xdc };
enum { UINT8 = 0xcc, UINT16 = 0xcd, UINT32 = 0xce, UINT64 = 0xcf };

uint8_t *edp_pack_array(uint8_t *at, unsigned count)
{
    *at = (uint8_t)(FIXARRAY | count);
    return at + 1;
}

static uint8_t *big_endian(uint8_t *at, uint32_t value, unsigned count)
{
    while (count--) *at++ = (uint8_t)(value >> 8 * count);
    return at;
}

uint8_t *edp_pack_uint(uint8_t *at, uint64_t value)
{
    uint32_t high = (uint32_t)(value >> 32), low = (uint32_t)value;
    if (high) {
        *at = UINT64;
        return big_endian(big_endian(at + 1, high, 4), low, 4);
    }
    if (low <= FIXINT_MAX) return big_endian(at, low, 1);
    *at = low > UINT16_MAX ? UINT32 : low > UINT8_MAX ? UINT16 : UINT8;
    return big_endian(at + 1, low, 1u << (*at - UINT8));
}

uint8_t *edp_pack_bytes(uint8_t *at, const uint8_t *bytes, uint8_t count)
{
    at[0] = BIN8;
    at[1] = count;
    memcpy(at + 2, bytes, count);
    return at + 2 + count;
}

static unsigned fail(struct edp_unpacker *in)
{
    in->failed = true;
    return 0;
}

static unsigned next(struct edp_unpacker *in) { return in->at < in->end ? *in->at++ : fail(in); }

unsigned edp_unpack_array(struct edp_unpacker *in)
{
    unsigned type = next(in);
    if (type == ARRAY16) {
        unsigned high = next(in);
        return high << 8 | next(in);
    }
    return (type & 0xf0) == FIXARRAY ? type & 0x0f : fail(in);
}

uint32_t edp_unpack_uint(struct edp_unpacker *in)
{
    unsigned type = next(in);
    if (type <= FIXINT_MAX) return type;
    if (type < UINT8 || type > UINT32) return fail(in);
    uint32_t value = 0;
    for (unsigned count = 1u << (type - UINT8); count > 0; count--) value = value << 8 | next(in);
    return value;
}

unsigned edp_unpack_bytes(struct edp_unpacker *in, const uint8_t **bytes)
{
    unsigned count = next(in) == BIN8 ? next(in) : fail(in);
    *bytes = in->at;
    if (count > (size_t)(in->end - in->at)) return fail(in);
    in->at += count;
    return count;
}
