/* Decides when faults fire. */
#include "panel.h"

/* Bounds faults that set each other off within one instant. */
enum { MAX_RINGS_AT_ONCE = 1000 };

static void restart_counts(struct edp_progress *progress) { progress->matches = progress->firings = progress->in_a_row = 0; }

void edp_faults_start(struct edp_panel *panel)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        panel->progress[i].armed_us = EDP_NEVER;
        panel->progress[i].random = panel->program->faults[i].seed;
    }
    edp_faults_reach(panel, EDP_AT_START);
}

void edp_faults_reach(struct edp_panel *panel, unsigned moment)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        const struct edp_fault *fault = &panel->program->faults[i];
        if (fault->after != moment) continue;
        panel->progress[i].armed_us = panel->now_us;
        if (fault->per == EDP_PER_MOMENT) restart_counts(&panel->progress[i]);
        if (fault->is_timed) edp_panel_set_timer(panel, EDP_FIRST_FAULT_TIMER + i, panel->now_us + fault->from_us);
    }
}

void edp_faults_end_power_cycle(struct edp_panel *panel)
{
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        const struct edp_fault *fault = &panel->program->faults[i];
        if (fault->per == EDP_PER_POWER_CYCLE) restart_counts(&panel->progress[i]);
        if (fault->after == EDP_AT_START) continue;
        edp_panel_set_timer(panel, EDP_FIRST_FAULT_TIMER + i, EDP_NEVER);
        panel->progress[i].armed_us = EDP_NEVER;
    }
}

static uint32_t xorshift(uint32_t state)
{
    state ^= state << 13;
    state ^= state >> 17;
    return state ^ state << 5;
}

/* Counts one match, and says whether the fault fires on it. */
static bool is_due(const struct edp_fault *fault, struct edp_progress *progress)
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

static bool is_in_phase(const struct edp_panel *panel, const struct edp_fault *fault)
{
    return fault->phase == EDP_NONE || fault->phase == panel->link.phase;
}

static bool matches(const struct edp_panel *panel, const struct edp_fault *fault, uint64_t armed_us,
                    const struct edp_transaction *transaction, unsigned count)
{
    uint32_t address = transaction->address, length = transaction->length;
    if (fault->is_timed || !(fault->kinds >> transaction->kind & 1) || armed_us == EDP_NEVER) return false;
    if (address > fault->last_address || address + (transaction->kind <= EDP_NATIVE_WRITE ? length : 1) <= fault->first_address)
        return false;
    if (length < fault->min_length || length > fault->max_length || !is_in_phase(panel, fault)) return false;
    uint64_t from_us = armed_us + fault->from_us;
    if (panel->now_us < from_us || (fault->for_us != EDP_NONE && panel->now_us - from_us >= fault->for_us)) return false;
    return fault->edid_offset == EDP_NONE || edp_edid_index(panel, fault->edid_offset, count) != EDP_NONE;
}

void edp_faults_match(struct edp_panel *panel, struct edp_transaction *transaction)
{
    unsigned count = transaction->length;
    for (unsigned i = 0; i < panel->program->settings.fault_count; i++) {
        const struct edp_fault *fault = &panel->program->faults[i];
        struct edp_progress *progress = &panel->progress[i];
        if (!matches(panel, fault, progress->armed_us, transaction, count)) continue;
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
    if (is_in_phase(panel, fault) && is_due(fault, progress) && edp_panel_run_actions(panel, fault->actions)) progress->firings++;
}
