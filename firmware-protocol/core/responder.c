/* Makes the reply to one request: registers, the EDID behind I2C, and what faults do to either. */
#include "panel.h"

enum { I2C_WRITE = 0, I2C_READ = 1, I2C_STATUS = 2, MOT = 4, NATIVE_WRITE = 8, NATIVE_READ = 9 };
enum { ACK = 0x00, NACK = 0x10, I2C_NACK = 0x40 };
enum { EDID_ADDRESS = 0x50, SEGMENT_ADDRESS = 0x30, SEGMENT_BYTES = 256, ADDRESS_ONLY_BYTES = 3 };

static enum edp_kind kind_of(unsigned command, int length, int carried)
{
    if (length > EDP_DATA_BYTES) return EDP_MALFORMED;
    if (command == NATIVE_READ && carried == 0) return EDP_NATIVE_READ;
    if (command == NATIVE_WRITE && carried == length) return EDP_NATIVE_WRITE;
    command &= ~(unsigned)MOT;
    if (command == I2C_READ && carried <= 0) return EDP_I2C_READ;
    if (command == I2C_WRITE && (length == 0 || carried == length)) return EDP_I2C_WRITE;
    if (command == I2C_STATUS && (carried <= 0 || carried == length)) return EDP_I2C_STATUS;
    return EDP_MALFORMED;
}

enum edp_kind edp_parse_request(const struct edp_request *request, struct edp_transaction *transaction)
{
    const uint8_t *bytes = request->bytes;
    if (request->length < ADDRESS_ONLY_BYTES) return EDP_MALFORMED;
    transaction->bytes = bytes;
    transaction->address = (uint32_t)(bytes[0] & 0x0f) << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
    transaction->length = request->length == ADDRESS_ONLY_BYTES ? 0 : bytes[3] + 1u;
    return transaction->kind = kind_of(bytes[0] >> 4, (int)transaction->length, request->length - EDP_HEADER_BYTES);
}

/* The slots of `count` addresses in a row. Slot 0 stands for an unsupported address. */
static void find_slots(const struct edp_program *program, uint32_t address, unsigned count, uint16_t *slots)
{
    unsigned low = 0, high = program->settings.run_count;
    const struct edp_run *run, *end = program->runs + high;
    while (low < high) {
        unsigned middle = (low + high) / 2;
        run = &program->runs[middle];
        if (run->address + run->count <= address) low = middle + 1;
        else high = middle;
    }
    run = program->runs + low;
    for (; count > 0; count--, address++) {
        bool is_inside = run < end && address >= run->address;
        *slots++ = is_inside ? (run->slot + address - run->address) % EDP_MAX_SLOTS : 0;
        if (is_inside && address + 1 == run->address + run->count) run++;
    }
}

static void read_registers(struct edp_panel *panel, uint32_t address, unsigned count, struct edp_reply *reply)
{
    uint16_t slots[EDP_DATA_BYTES];
    find_slots(panel->program, address, count, slots);
    for (unsigned i = 0; i < count; i++) {
        uint8_t value = panel->values[slots[i]], cleared = value & panel->program->clears_on_read[slots[i]];
        reply->bytes[1 + i] = value;
        if (cleared == 0) continue;
        panel->values[slots[i]] = value ^ cleared;
        panel->changed = true;
    }
    reply->length = (uint8_t)(1 + count);
}

static unsigned write_registers(struct edp_panel *panel, const struct edp_transaction *transaction, unsigned count,
                                struct edp_reply *reply)
{
    uint16_t slots[EDP_DATA_BYTES];
    unsigned written, follows = 0;
    find_slots(panel->program, transaction->address, count, slots);
    for (written = 0; written < count; written++) {
        uint8_t *value = &panel->values[slots[written]], byte = transaction->bytes[EDP_HEADER_BYTES + written];
        unsigned access = panel->program->access[slots[written]];
        if ((access & EDP_ACCESS_MASK) == EDP_UNSUPPORTED) break;
        if ((access & EDP_ACCESS_MASK) == EDP_READ_WRITE) *value = byte & (uint8_t)~panel->program->reserved[slots[written]];
        if (access & EDP_SETS_LINK && panel->program->extras.later_rate_wins) {
            if (slots[written] == panel->program->roles.link_bw_set) panel->link.prefers_index = false;
            if (slots[written] == panel->program->roles.link_rate_set) panel->link.prefers_index = true;
        }
        if ((access & EDP_ACCESS_MASK) == EDP_WRITE_1_CLEARS) *value &= (uint8_t)~byte;
        follows |= access;
    }
    if (written < transaction->length) {
        reply->bytes[0] = NACK;
        reply->bytes[reply->length++] = (uint8_t)written;
    }
    return follows;
}

/* Where the next `count` bytes lie in the EDID. The offset wraps within its segment, and a short EDID repeats. */
static void find_edid_places(const struct edp_panel *panel, unsigned count, uint16_t *places)
{
    uint32_t size = panel->program->settings.edid_bytes, place = 0;
    uint8_t offset = panel->i2c.offset;
    for (unsigned i = 0; i < count; i++, offset++) {
        /* A small processor has no instruction to divide with, so this divides only where it must. */
        if (i == 0 || offset == 0 || ++place == size) place = ((uint32_t)panel->i2c.segment * SEGMENT_BYTES + offset) % size;
        places[i] = (uint16_t)place;
    }
}

uint32_t edp_edid_index(const struct edp_panel *panel, uint32_t offset, unsigned length)
{
    uint16_t places[EDP_DATA_BYTES];
    find_edid_places(panel, length, places);
    for (unsigned i = 0; i < length; i++) {
        if (places[i] == offset) return i;
    }
    return EDP_NONE;
}

static void read_edid(struct edp_panel *panel, unsigned count, struct edp_reply *reply)
{
    uint16_t places[EDP_DATA_BYTES];
    find_edid_places(panel, count, places);
    for (unsigned i = 0; i < count; i++) reply->bytes[1 + i] = panel->program->edid[places[i]];
    reply->length = (uint8_t)(1 + count);
    panel->i2c.offset = (uint8_t)(panel->i2c.offset + count);
}

static void answer_i2c(struct edp_panel *panel, const struct edp_transaction *transaction, unsigned count,
                       struct edp_reply *reply)
{
    struct edp_i2c *i2c = &panel->i2c;
    uint32_t address = transaction->address, length = transaction->length;
    uint8_t *pointer = address == SEGMENT_ADDRESS ? &i2c->segment : &i2c->offset;
    bool is_read = transaction->kind == EDP_I2C_READ, stays_open = transaction->bytes[0] >> 4 & MOT;
    bool finishes_held_write = transaction->kind == EDP_I2C_STATUS && i2c->has_held_write && i2c->held_address == address;
    /* The segment pointer cannot be read, but the request that closes the bus may carry either direction. */
    bool is_there = address == EDID_ADDRESS || (address == SEGMENT_ADDRESS && (!is_read || (length == 0 && !stays_open)));
    i2c->has_held_write = false;
    if (!is_read || length == 0) i2c->is_dropped = false;

    if (i2c->is_dropped || !is_there) {
        reply->bytes[0] = I2C_NACK;
    } else if (is_read) {
        read_edid(panel, count, reply);
        /* The source goes on with a read that was cut short, so the bus stays open. */
        stays_open |= count < length && panel->program->extras.is_loaded;
    } else if (finishes_held_write) {
        *pointer = i2c->held_byte;
    } else if (transaction->kind == EDP_I2C_WRITE && length > 0) {
        *pointer = transaction->bytes[EDP_HEADER_BYTES];
        if (count < length) reply->bytes[reply->length++] = (uint8_t)count;
    }
    if (!stays_open) i2c->segment = 0;
}

static void refuse(struct edp_panel *panel, const struct edp_transaction *transaction, const struct edp_fault *fault,
                   struct edp_reply *reply)
{
    const struct edp_program *program = panel->program;
    uint32_t bytes = transaction->kind == EDP_NATIVE_WRITE ? fault->write_refusal_bytes : fault->refusal_bytes;
    if (transaction->kind == EDP_I2C_WRITE && transaction->length > 0 && program->extras.is_loaded)
        bytes = program->fault_extras[fault - program->faults].i2c_write_refusal_bytes;
    reply->length = (uint8_t)edp_min(bytes, EDP_REPLY_BYTES);
    for (unsigned i = 0; i < reply->length; i++) reply->bytes[i] = EDP_AT(panel->program->refusals, fault->refusal_at + i);
    if (fault->refusal != EDP_REFUSE_AND_HOLD_WRITE || transaction->kind != EDP_I2C_WRITE) return;
    panel->i2c.has_held_write = transaction->length > 0;
    panel->i2c.held_address = transaction->address;
    if (transaction->length > 0) panel->i2c.held_byte = transaction->bytes[EDP_HEADER_BYTES];
}

static void spoil(const struct edp_transaction *transaction, const struct edp_fault *fault, uint32_t edid_index,
                  struct edp_reply *reply)
{
    if (fault->and_mask == UINT8_MAX && fault->xor_mask == 0 && edid_index == EDP_NONE) return;
    for (unsigned i = 0; i + 1 < reply->length; i++) {
        uint32_t address = transaction->address + (transaction->kind == EDP_NATIVE_READ ? i : 0);
        uint32_t flipped = fault->xor_mask ^ (i == edid_index ? fault->edid_xor : 0);
        if (address >= fault->first_address && address <= fault->last_address)
            reply->bytes[1 + i] = (uint8_t)((reply->bytes[1 + i] & fault->and_mask) ^ flipped);
    }
}

void edp_respond_to_malformed(const struct edp_request *request, struct edp_reply *reply)
{
    if (request->length < EDP_HEADER_BYTES || (request->bytes[0] >> 4 & ~MOT) != I2C_WRITE) return;
    unsigned carried = request->length - (unsigned)EDP_HEADER_BYTES, length = request->bytes[3] + 1u;
    if (carried >= length || length > EDP_DATA_BYTES) return;
    reply->bytes[0] = NACK;
    reply->bytes[1] = (uint8_t)carried;
    reply->length = 2;
}

unsigned edp_respond(struct edp_panel *panel, const struct edp_transaction *transaction, struct edp_reply *reply)
{
    const struct edp_fault *const *firings = transaction->firings;
    unsigned firing_count = transaction->firing_count, count = transaction->length, follows = 0;
    enum edp_kind kind = transaction->kind;
    uint32_t edid_indexes[EDP_MAX_FAULTS];
    if (kind != EDP_NATIVE_READ) panel->changed = true;
    if (firing_count > 0 && firings[firing_count - 1]->refusal != EDP_CARRY_OUT) {
        refuse(panel, transaction, firings[firing_count - 1], reply);
        return 0;
    }
    for (unsigned i = 0; i < firing_count; i++) {
        bool corrupts = firings[i]->edid_offset != EDP_NONE && kind == EDP_I2C_READ && transaction->address == EDID_ADDRESS;
        edid_indexes[i] = corrupts ? edp_edid_index(panel, firings[i]->edid_offset, EDP_DATA_BYTES) : EDP_NONE;
        count = edp_min(count, firings[i]->short_to);
    }

    reply->bytes[0] = ACK;
    reply->length = 1;
    if (kind == EDP_NATIVE_READ) read_registers(panel, transaction->address, count, reply);
    else if (kind == EDP_NATIVE_WRITE) follows = write_registers(panel, transaction, count, reply);
    else answer_i2c(panel, transaction, count, reply);

    for (unsigned i = 0; i < firing_count; i++) {
        if (kind == EDP_NATIVE_READ || kind == EDP_I2C_READ) spoil(transaction, firings[i], edid_indexes[i], reply);
        if (firings[i]->drops_i2c) panel->i2c.is_dropped = true;
    }
    return follows;
}
