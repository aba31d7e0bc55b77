/*
 * Runs a program. This is the part of the host's model that AUX and HPD can show, and must do as that does, step for
 * step: the host follows along, and checks each reply and each edge of HPD.
 */
#ifndef EDP_PANEL_H
#define EDP_PANEL_H

#include "log.h"
#include "program.h"

enum { EDP_LANES = 4, EDP_DATA_BYTES = 16, EDP_HEADER_BYTES = 4 };
enum { EDP_READY_TIMER, EDP_REPLUG_TIMER, EDP_HPD_TIMER, EDP_FIRST_FAULT_TIMER };

struct edp_timer {
    uint64_t at_us;
    /* Timers that are due together ring in the order in which they were set. */
    uint32_t order;
};

struct edp_link {
    uint8_t phase, lanes, last_pattern, channel;
    bool is_aligned, prefers_index;
    uint32_t rate_mbps;
    /* Its place among the rates that can lock, or EDP_NONE. */
    uint32_t rate_index;
    uint8_t locks[EDP_LANES], requests[EDP_LANES];
    uint8_t announced_lanes;
    uint32_t announced_rate_mbps;
};

struct edp_i2c {
    uint8_t offset, segment;
    bool is_dropped, has_held_write;
    uint8_t held_byte;
    uint32_t held_address;
};

struct edp_progress {
    /* When a fault on requests may fire. */
    uint64_t from_us, until_us;
    uint32_t matches, firings, in_a_row, random;
};

/* A well-formed request, and the faults that fire on it. */
struct edp_transaction {
    enum edp_kind kind;
    uint32_t address, length;
    const uint8_t *bytes;
    unsigned firing_count;
    const struct edp_fault *firings[EDP_MAX_FAULTS];
};

struct edp_panel {
    const struct edp_program *program;
    struct edp_log *log;
    uint64_t now_us, next_timer_us;
    enum edp_power power;
    bool hpd, is_ready, is_aux_asleep;
    /* Whether the request in hand has changed anything here. */
    bool changed;
    uint64_t hpd_since_us, may_start_us, silent_until_us;
    struct edp_link link;
    struct edp_i2c i2c;
    /* A byte for each of the scenario's named values. */
    uint32_t state;
    uint32_t timers_set, rings_now;
    uint64_t last_ring_us;
    struct edp_timer timers[EDP_FIRST_FAULT_TIMER + EDP_MAX_FAULTS];
    struct edp_progress progress[EDP_MAX_FAULTS];
    _Alignas(uint32_t) uint8_t values[EDP_MAX_SLOTS];
};

#define EDP_REGISTER(panel, role) EDP_AT((panel)->values, (panel)->program->roles.role)

/* panel.c. Every input acts at now_us, which only edp_panel_advance moves. */
void edp_panel_start(struct edp_panel *panel, const struct edp_program *program, struct edp_log *log, uint64_t now_us,
                     bool is_powered);
void edp_panel_advance(struct edp_panel *panel, uint64_t to_us);
void edp_panel_set_vdd(struct edp_panel *panel, bool on);
void edp_panel_request(struct edp_panel *panel, const struct edp_request *request, struct edp_reply *reply,
                       void (*on_reply)(void));
/* EDP_NEVER cancels it. */
void edp_panel_set_timer(struct edp_panel *panel, unsigned timer, uint64_t at_us);
/* Returns whether any of them took hold. */
bool edp_panel_run_actions(struct edp_panel *panel, uint32_t first);

/* responder.c */
enum edp_kind edp_parse_request(const struct edp_request *request, struct edp_transaction *transaction);
/* Only an I2C write that was cut short gets a reply. */
void edp_respond_to_malformed(const struct edp_request *request, struct edp_reply *reply);
/* Returns the access bytes of the registers that were written, ORed. */
unsigned edp_respond(struct edp_panel *panel, const struct edp_transaction *transaction, struct edp_reply *reply);
/* Where a read of `length` EDID bytes would meet the byte at `offset`, or EDP_NONE. */
uint32_t edp_edid_index(const struct edp_panel *panel, uint32_t offset, unsigned length);

/* link.c */
void edp_link_evaluate(struct edp_panel *panel);
void edp_link_drop(struct edp_link *link);
void edp_link_change_channel(struct edp_panel *panel, uint32_t row);
/* Returns whether there was such a lock to lose. With no `bits`, that is the lanes' alignment. */
bool edp_link_lose(struct edp_panel *panel, unsigned lanes, unsigned bits);

/* faults.c */
void edp_faults_start(struct edp_panel *panel);
void edp_faults_reach(struct edp_panel *panel, unsigned moment);
void edp_faults_end_power_cycle(struct edp_panel *panel);
void edp_faults_match(struct edp_panel *panel, struct edp_transaction *transaction);
void edp_faults_ring(struct edp_panel *panel, unsigned index);

#endif
