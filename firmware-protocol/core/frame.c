#include "frame.h"

enum { SYNC = 0xed, PAYLOAD_AT = 6, CHECKSUM_AT = PAYLOAD_AT + EDP_PAYLOAD_BYTES };

#define CRC_BIT(crc) ((crc) >> 1 ^ ((crc) & 1 ? 0xedb88320u : 0))
#define CRC_NIBBLE(n) CRC_BIT(CRC_BIT(CRC_BIT(CRC_BIT(n))))
#define CRC_ROW(n) CRC_NIBBLE(n), CRC_NIBBLE(n + 1u), CRC_NIBBLE(n + 2u), CRC_NIBBLE(n + 3u)

uint32_t edp_crc32(const uint8_t *bytes, size_t count)
{
    static const uint32_t table[16] = {CRC_ROW(0u), CRC_ROW(4u), CRC_ROW(8u), CRC_ROW(12u)};
    uint32_t crc = UINT32_MAX;
    while (count--) {
        crc ^= *bytes++;
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

void edp_frame_encode(const struct edp_frame *frame, uint8_t bytes[EDP_FRAME_BYTES])
{
    const struct edp_payload *payload = &frame->payload;
    bytes[0] = SYNC;
    bytes[1] = (uint8_t)(frame->kind << 5 | payload->length);
    bytes[2] = (uint8_t)frame->session;
    bytes[3] = (uint8_t)(frame->session >> 8);
    bytes[4] = frame->sequence;
    bytes[5] = frame->ack;
    for (unsigned i = 0; i < EDP_PAYLOAD_BYTES; i++) bytes[PAYLOAD_AT + i] = i < payload->length ? payload->bytes[i] : 0;
    uint32_t crc = edp_crc32(bytes, CHECKSUM_AT);
    for (unsigned i = 0; i < 4; i++) bytes[CHECKSUM_AT + i] = (uint8_t)(crc >> 8 * i);
}

static bool decode(const uint8_t *bytes, struct edp_frame *frame)
{
    uint32_t crc = 0;
    for (unsigned i = 0; i < 4; i++) crc |= (uint32_t)bytes[CHECKSUM_AT + i] << 8 * i;
    frame->payload.length = bytes[1] & 0x1f;
    if (frame->payload.length > EDP_PAYLOAD_BYTES || crc != edp_crc32(bytes, CHECKSUM_AT)) return false;
    frame->kind = bytes[1] >> 5;
    frame->session = (uint16_t)(bytes[2] | bytes[3] << 8);
    frame->sequence = bytes[4];
    frame->ack = bytes[5];
    memcpy(frame->payload.bytes, bytes + PAYLOAD_AT, frame->payload.length);
    return true;
}

bool edp_frame_read(struct edp_frame_reader *reader, uint8_t byte, struct edp_frame *frame)
{
    if (reader->count == 0 && byte != SYNC) {
        reader->discarded++;
        return false;
    }
    reader->bytes[reader->count++] = byte;
    if (reader->count < EDP_FRAME_BYTES) return false;
    reader->count = 0;
    if (decode(reader->bytes, frame)) return true;
    /* The next good frame may have begun inside this bad one. */
    for (unsigned i = 1; i < EDP_FRAME_BYTES; i++) {
        if (reader->count > 0 || reader->bytes[i] == SYNC) reader->bytes[reader->count++] = reader->bytes[i];
    }
    reader->discarded += EDP_FRAME_BYTES - (uint32_t)reader->count;
    return false;
}
