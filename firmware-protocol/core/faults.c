/* Decides when faults fire. */
#include "panel.h"

/* Bounds faults that set each other off within one instant. */
enum { MAX_RINGS_AT_ONCE = 1000 };

static void restart_counts(struct edp_progress *progress) { progress->matches = progress->firings = progress->in_a_row = 0; }

void edp_faults_start(struct edp_panel *panel)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        panel->progress[i].random = panel->program->faults[i].seed;
    }
    edp_faults_reach(panel, EDP_AT_START);
}

void edp_faults_reach(struct edp_panel *panel, unsigned moment)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        const struct edp_fault *fault = &panel->program->faults[i];
        if (fault->after != moment) continue;
        struct edp_progress *progress = &panel->progress[i];
        progress->from_us = panel->now_us + fault->from_us;
        if (fault->per == EDP_PER_MOMENT) restart_counts(progress);
        if (fault->is_timed) edp_panel_set_timer(panel, EDP_FIRST_FAULT_TIMER + i, progress->from_us);
        else progress->until_us = fault->for_us == EDP_NONE ? EDP_NEVER : progress->from_us + fault->for_us;
    }
}

void edp_faults_end_power_cycle(struct edp_panel *panel)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        const struct edp_fault *fault = &panel->program->faults[i];
        if (fault->per == EDP_PER_POWER_CYCLE) restart_counts(&panel->progress[i]);
        if (fault->after == EDP_AT_START) continue;
        edp_panel_set_timer(panel, EDP_FIRST_FAULT_TIMER + i, EDP_NEVER);
        panel->progress[i].until_us = 0;
    }
    edp_faults_reach(panel, EDP_AT_POWER_OFF);
}

static uint32_t xorshift(uint32_t state)
{
    state ^= state << 13;
    state ^= state >> 17;
    return state ^ state << 5;
}

/* Counts one match, and says whether the fault fires on it. */
static inline bool is_due(const struct edp_fault *fault, struct edp_progress *progress)
{
    if (progress->matches < fault->nth) progress->matches++;
    bool fires = progress->matches >= fault->nth && progress->firings < fault->times && progress->in_a_row < fault->streak;
    if (fires && fault->threshold != EDP_NONE) {
        progress->random = xorshift(progress->random);
        fires = progress->random < fault->threshold;
    }
    progress->in_a_row = fires ? progress->in_a_row + 1 : 0;
    return fires;
}

static bool is_in_state(const struct edp_panel *panel, const struct edp_fault *fault, const struct edp_fault_extras *extras)
{
    return (fault->phase == EDP_NONE || fault->phase == panel->link.phase) && (panel->state & extras->state_mask) == extras->state;
}

static bool has_value(const struct edp_transaction *transaction, const struct edp_fault *fault, const struct edp_fault_extras *extras)
{
    uint32_t index = fault->first_address - transaction->address;
    return index < transaction->length && ((transaction->bytes[EDP_HEADER_BYTES + index] ^ extras->value) & extras->value_mask) == 0;
}

void edp_faults_match(struct edp_panel *panel, struct edp_transaction *transaction)
{
    const uint32_t address = transaction->address, length = transaction->length, kind = 1u << transaction->kind;
    const uint32_t last_address = transaction->kind <= EDP_NATIVE_WRITE ? address + length - 1 : address;
    const struct edp_fault *fault = panel->program->faults, *end = fault + panel->program->settings.fault_count;
    unsigned count = length;
    const struct edp_fault_extras *extras = panel->program->fault_extras;
    for (struct edp_progress *progress = panel->progress; fault < end; fault++, progress++, extras++) {
        if (!(fault->kinds & kind) || address > fault->last_address || last_address < fault->first_address) continue;
        if (length < fault->min_length || length > fault->max_length || !is_in_state(panel, fault, extras)) continue;
        if (extras->value_mask != 0 && !has_value(transaction, fault, extras)) continue;
        if (panel->now_us >= progress->until_us || panel->now_us < progress->from_us) continue;
        if (fault->edid_offset != EDP_NONE && edp_edid_index(panel, fault->edid_offset, count) == EDP_NONE) continue;
        panel->changed = true;
        if (!is_due(fault, progress)) continue;
        progress->firings++;
        transaction->firings[transaction->firing_count++] = fault;
        count = edp_min(count, fault->short_to);
        /* One that refuses the request hides it from the rest. */
        if (fault->refusal != EDP_CARRY_OUT) break;
    }
}

void edp_faults_ring(struct edp_panel *panel, unsigned index)
{
    const struct edp_fault *fault = &panel->program->faults[index];
    struct edp_progress *progress = &panel->progress[index];
    if (panel->last_ring_us != panel->now_us) panel->rings_now = 0;
    panel->last_ring_us = panel->now_us;
    if (++panel->rings_now > MAX_RINGS_AT_ONCE) return;
    if (!is_in_state(panel, fault, &panel->program->fault_extras[index])) return;
    if (is_due(fault, progress) && edp_panel_run_actions(panel, fault->actions)) progress->firings++;
}
