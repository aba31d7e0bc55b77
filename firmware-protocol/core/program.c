#include "program.h"

struct place {
    uint32_t offset, size;
};
#define PLACE(table) {offsetof(struct edp_program, table), sizeof((struct edp_program *)0)->table}

static const struct place word_tables[] = {
    PLACE(settings), PLACE(roles), PLACE(runs), PLACE(rate_table_mbps), PLACE(rates_mbps), PLACE(faults), PLACE(actions),
    PLACE(extras), PLACE(fault_extras),
};
static const struct place byte_tables[] = {
    PLACE(reset),    PLACE(access),        PLACE(clears_on_read), PLACE(edid),     PLACE(patterns),
    PLACE(channels), PLACE(next_channels), PLACE(lane_tables),    PLACE(refusals), PLACE(reserved),
};

static bool store(struct edp_program *program, struct place place, uint64_t at, const void *from, size_t count)
{
    if (at + count > place.size) return false;
    memcpy((uint8_t *)program + place.offset + at, from, count);
    return true;
}

bool edp_program_store_word(struct edp_program *program, uint32_t table, uint64_t index, uint32_t word)
{
    return table < EDP_COUNT(word_tables) && store(program, word_tables[table], index * sizeof word, &word, sizeof word);
}

bool edp_program_store_bytes(struct edp_program *program, uint32_t table, uint32_t at, const uint8_t *bytes, size_t count)
{
    return table < EDP_COUNT(byte_tables) && store(program, byte_tables[table], at, bytes, count);
}

void edp_program_forget_extras(struct edp_program *program)
{
    memset(&program->extras, 0, sizeof program->extras);
    memset(program->fault_extras, 0, sizeof program->fault_extras);
    memset(program->reserved, 0, sizeof program->reserved);
}

bool edp_program_can_run(const struct edp_program *program)
{
    const struct edp_settings *settings = &program->settings;
    return settings->reset_slots <= EDP_MAX_SLOTS && settings->run_count <= EDP_MAX_RUNS && settings->edid_bytes > 0 &&
           settings->edid_bytes <= EDP_MAX_EDID_BYTES && settings->fault_count <= EDP_MAX_FAULTS &&
           settings->rate_count <= EDP_MAX_RATES;
}
