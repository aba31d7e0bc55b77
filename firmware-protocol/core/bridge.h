/*
 * The portable core, and all that a port needs of it. It allocates nothing, knows no hardware and never waits.
 * Call it from one thread, and not from interrupt handlers. Times are microseconds on one clock that never wraps.
 */
#ifndef EDP_BRIDGE_H
#define EDP_BRIDGE_H

#include "panel.h"
#include "stream.h"

#define EDP_PROTOCOL_VERSION 1

enum { EDP_PIN_VDD = 1, EDP_PIN_BACKLIGHT = 2, EDP_PIN_PANEL_HPD = 4, EDP_PIN_LISTEN_ONLY = 8 };
enum edp_stage { EDP_NO_HOST, EDP_LOADING, EDP_RUNNING, EDP_STOPPED, EDP_LISTENS };

/* It begins as all zeros, as a static one does. */
struct edp_bridge {
    enum edp_stage stage;
    uint16_t session;
    /* The frame that is owed to a hello or to a stranger; EDP_FRAME_DATA for none. */
    uint8_t answer_kind;
    uint16_t answer_session;
    bool replaced_panel;
    /* A real panel may be attached, so the board answers nothing until it is reset. */
    bool has_met_panel;
    uint32_t levels, pwm_period_ns, pwm_high_ns;
    uint64_t clock_due_us;
    /* The message that is coming in, after its length. */
    unsigned message_count;
    uint8_t message[256];
    struct edp_frame_reader reader;
    struct edp_stream stream;
    struct edp_panel panel;
    struct edp_program program;
    struct edp_log log;
};

/*
 * A request that ended at `at_us`. The port sends the reply, unless its length is 0, at reply->at_us. `on_reply`, unless
 * NULL, is called as soon as there is one, before the slower work that follows. It may send it, but not change it.
 */
void edp_bridge_request(struct edp_bridge *bridge, uint64_t at_us, const struct edp_request *request, struct edp_reply *reply,
                        void (*on_reply)(void));
/* The port then hands over replies too, and a frame that broke off as one of length 0. */
static inline bool edp_bridge_only_listens(const struct edp_bridge *bridge) { return bridge->stage == EDP_LISTENS; }
/* The levels of the EDP_PIN_ inputs: once at the start, and after each change. */
void edp_bridge_pins(struct edp_bridge *bridge, uint64_t at_us, unsigned levels);
/* What the PWM pin has done since `since_us`, at most 250 ms ago. A steady pin has period 0, and its level as `high_ns`. */
void edp_bridge_pwm(struct edp_bridge *bridge, uint64_t since_us, uint32_t period_ns, uint32_t high_ns);
/* The level for the HPD pin, which any call may change, and when it was meant to last change. */
bool edp_bridge_hpd(const struct edp_bridge *bridge);
static inline uint64_t edp_bridge_hpd_since_us(const struct edp_bridge *bridge) { return bridge->panel.hpd_since_us; }

/* Rings the panel's timers, and returns whether any was due. */
bool edp_bridge_run_timers(struct edp_bridge *bridge, uint64_t now_us);
uint64_t edp_bridge_timer_at_us(const struct edp_bridge *bridge);

void edp_bridge_serial_in(struct edp_bridge *bridge, uint64_t now_us, uint8_t byte);
/* Does one short piece of what the host has sent, and returns false when none is left. */
bool edp_bridge_work(struct edp_bridge *bridge, uint64_t now_us);
/* Fills in the next frame to send, if one is due. */
bool edp_bridge_serial_out(struct edp_bridge *bridge, uint64_t now_us, uint8_t bytes[EDP_FRAME_BYTES]);
/* When a frame falls due if no input comes first. */
uint64_t edp_bridge_serial_at_us(const struct edp_bridge *bridge);

#endif
