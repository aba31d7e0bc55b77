/* Link training. What a lane achieves and asks for at each drive level is in the program's tables. */
#include "panel.h"

enum { RATE_CODE_MBPS = 270, LANE_COUNT_MASK = 0x1f, LANES_OF_ALL_WIDTHS = 7, PATTERNS = 4, LEVELS = 16 };
enum { CR_DONE = 1, EQ_DONE = 2, ALL_DONE = 7 };
enum { ALIGN_DONE = 0x01, STATUS_UPDATED = 0x80, ERROR_COUNT_VALID = 0x80, LINK_STATUS_CHANGED = 0x02 };

static unsigned set_pattern(const struct edp_panel *panel)
{
    return EDP_AT(panel->program->patterns, EDP_REGISTER(panel, pattern_set));
}

void edp_link_drop(struct edp_link *link)
{
    for (unsigned lane = 0; lane < EDP_LANES; lane++) link->locks[lane] = link->requests[lane] = 0;
    link->is_aligned = false;
}

static void read_settings(struct edp_panel *panel)
{
    const struct edp_program *program = panel->program;
    struct edp_link *link = &panel->link;
    uint8_t lanes = EDP_REGISTER(panel, lane_count_set) & LANE_COUNT_MASK;
    uint32_t rate_mbps = link->prefers_index ? 0 : EDP_REGISTER(panel, link_bw_set) * (uint32_t)RATE_CODE_MBPS;
    if (rate_mbps == 0 && lanes != 0) rate_mbps = EDP_AT(program->rate_table_mbps, EDP_REGISTER(panel, link_rate_set));
    if (rate_mbps == link->rate_mbps && lanes == link->lanes) return;
    link->rate_mbps = rate_mbps;
    link->lanes = lanes;
    link->rate_index = EDP_NONE;
    for (unsigned i = 0; i < program->settings.rate_count; i++) {
        if (program->rates_mbps[i] == rate_mbps) link->rate_index = i;
    }
    edp_link_drop(link);
}

static unsigned look_up_lane(const struct edp_panel *panel, unsigned lane)
{
    const struct edp_program *program = panel->program;
    const struct edp_link *link = &panel->link;
    uint32_t rate = link->channel * program->settings.rate_count + link->rate_index;
    uint32_t place = (rate * LANES_OF_ALL_WIDTHS + link->lanes - 1 + lane) * PATTERNS + link->last_pattern - 1;
    unsigned lane_set = EDP_REGISTER(panel, lane_set[lane]), level = (lane_set & 3) | (lane_set >> 1 & 0x0c);
    return program->lane_tables[EDP_AT(program->channels, place) * LEVELS + level];
}

/* Under pattern 0, or one that the panel lacks, locks can only be kept or lost. */
static void update_locks(struct edp_panel *panel, unsigned pattern)
{
    struct edp_link *link = &panel->link;
    bool is_supported = link->rate_index != EDP_NONE && panel->program->settings.lane_counts >> link->lanes & 1;
    unsigned live_lanes = is_supported ? link->lanes : 0;
    bool equalizes = pattern > 1 && pattern < EDP_OTHER_PATTERN, can_align = live_lanes > 0;
    if (pattern == 1 || equalizes) link->last_pattern = (uint8_t)pattern;
    for (unsigned lane = 0; lane < EDP_LANES; lane++) {
        unsigned held = link->locks[lane], lock = 0;
        if (lane < live_lanes) {
            unsigned entry = look_up_lane(panel, lane), reachable = equalizes ? ALL_DONE : pattern == 0 ? held : CR_DONE;
            if ((pattern == 1 || held & CR_DONE) && entry & EDP_LANE_RECOVERS)
                lock = entry & EDP_LANE_EQUALIZES ? reachable : CR_DONE;
            if (pattern != 0) link->requests[lane] = entry & EDP_LANE_REQUEST;
            if (!(entry & EDP_LANE_ALIGNS) || !(lock & EQ_DONE)) can_align = false;
        }
        link->locks[lane] = (uint8_t)lock;
    }
    link->is_aligned = can_align && (equalizes || link->is_aligned);
}

/* Returns whether that changed it. */
static bool put(uint8_t *target, unsigned mask, unsigned value)
{
    unsigned difference = (*target ^ value) & mask;
    *target ^= (uint8_t)difference;
    return difference != 0;
}

static void publish(struct edp_panel *panel, unsigned pattern)
{
    struct edp_link *link = &panel->link;
    bool has_changed = put(&EDP_REGISTER(panel, align_status), ALIGN_DONE, link->is_aligned), is_locked = link->is_aligned;
    for (unsigned pair = 0; pair < EDP_LANES / 2; pair++) {
        const uint8_t *locks = &link->locks[2 * pair], *requests = &link->requests[2 * pair];
        has_changed |= put(&EDP_REGISTER(panel, lane_status[pair]), UINT8_MAX, locks[0] | (unsigned)locks[1] << 4);
        has_changed |= put(&EDP_REGISTER(panel, adjust_request[pair]), UINT8_MAX, requests[0] | (unsigned)requests[1] << 4);
    }
    for (unsigned lane = 0; lane < EDP_LANES; lane++) {
        put(&EDP_REGISTER(panel, error_count[2 * lane + 1]), ERROR_COUNT_VALID, link->locks[lane] & EQ_DONE ? UINT8_MAX : 0);
        if (lane < link->lanes && link->locks[lane] != ALL_DONE) is_locked = false;
    }
    if (has_changed) EDP_REGISTER(panel, align_status) |= STATUS_UPDATED;

    uint8_t phase = pattern == 1 ? EDP_CLOCK_RECOVERY : pattern != 0 ? EDP_EQUALIZATION : is_locked ? EDP_TRAINED : EDP_IDLE;
    if (phase == link->phase && link->rate_mbps == link->announced_rate_mbps && link->lanes == link->announced_lanes) return;
    link->phase = phase;
    link->announced_rate_mbps = link->rate_mbps;
    link->announced_lanes = link->lanes;
    if (phase != EDP_IDLE) edp_faults_reach(panel, EDP_AT_WAKE + (unsigned)phase);
}

void edp_link_evaluate(struct edp_panel *panel)
{
    bool is_awake = panel->power == EDP_D0;
    read_settings(panel);
    if (is_awake) update_locks(panel, set_pattern(panel));
    publish(panel, is_awake ? set_pattern(panel) : 0);
}

static void flag_loss(struct edp_panel *panel)
{
    uint32_t slot = panel->program->extras.link_changed_slot;
    if (slot != 0) EDP_AT(panel->values, slot) |= LINK_STATUS_CHANGED;
}

void edp_link_change_channel(struct edp_panel *panel, uint32_t row)
{
    struct edp_link *link = &panel->link;
    link->channel = EDP_AT(panel->program->next_channels, row * EDP_MAX_CHANNELS + link->channel);
    if (link->phase == EDP_TRAINED) {
        update_locks(panel, 0);
        publish(panel, 0);
        if (link->phase != EDP_TRAINED) flag_loss(panel);
    } else if (link->phase != EDP_IDLE && panel->program->extras.is_loaded) {
        edp_link_evaluate(panel);
    }
}

bool edp_link_lose(struct edp_panel *panel, unsigned lanes, unsigned bits)
{
    struct edp_link *link = &panel->link;
    bool lost = bits == 0 && link->is_aligned;
    for (unsigned lane = 0; lane < EDP_LANES; lane++) {
        if (!(lanes >> lane & 1) || !put(&link->locks[lane], bits, 0)) continue;
        EDP_REGISTER(panel, error_count[2 * lane]) = UINT8_MAX;
        EDP_REGISTER(panel, error_count[2 * lane + 1]) |= UINT8_MAX ^ ERROR_COUNT_VALID;
        lost = true;
    }
    if (!lost) return false;
    if (bits == 0 || bits & CR_DONE) link->is_aligned = false;
    publish(panel, set_pattern(panel));
    flag_loss(panel);
    return true;
}
