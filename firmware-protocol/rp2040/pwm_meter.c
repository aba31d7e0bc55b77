/* Measures the backlight's PWM over runs of like periods, in processor cycles: microseconds are too coarse for it. */
#include "port.h"

enum { RUN_US = 10000, QUIET_US = 50000, TICK_NS = 1000000000 / SYS_HZ };
/* Other handlers can hold an edge's time stamp back by this much. */
enum { JITTER_TICKS = 5000 / TICK_NS };

struct run {
    uint32_t start_us, periods, ticks, high_ticks;
};

/* The handler's. */
static struct run current, finished;
static volatile bool has_finished, active;
static volatile uint32_t last_edge_us;
static bool level, in_period;
static uint32_t last_tick, rise_us, period_ticks, high_ticks, previous_period_ticks;

static uint32_t reported_period_ns, reported_high_ns;

static uint32_t difference(uint32_t a, uint32_t b) { return a > b ? a - b : b - a; }

void pwm_meter_init(void)
{
    SYST_RVR = SYST_MASK;
    SYST_CVR = 0;
    SYST_CSR = SYST_ENABLE | SYST_CPU_CLOCK;
    active = level = SIO_GPIO_IN >> PIN_PWM & 1;
    last_edge_us = TIMER_RAWL;
}

static void end_period(uint32_t at_us)
{
    /* An average over two frequencies would be one that the source never sent. */
    if (difference(period_ticks, previous_period_ticks) > period_ticks / 16 + JITTER_TICKS) current.periods = 0;
    previous_period_ticks = period_ticks;
    if (current.periods++ == 0) {
        current.start_us = rise_us;
        current.ticks = current.high_ticks = 0;
    }
    current.ticks += period_ticks;
    current.high_ticks += high_ticks;
    if (current.periods >= 2 && at_us - current.start_us >= RUN_US) {
        finished = current;
        current.periods = 0;
        has_finished = work_waiting = true;
    }
}

void pwm_meter_edge(uint32_t at_us, bool rose, bool high)
{
    uint32_t tick = SYST_CVR, elapsed = (last_tick - tick) & SYST_MASK;
    last_tick = tick;
    period_ticks += elapsed;
    if (level) high_ticks += elapsed;
    level = high;
    last_edge_us = at_us;
    if (!active) active = work_waiting = true;
    if (!rose) return;
    if (in_period) end_period(at_us);
    in_period = true;
    rise_us = at_us;
    period_ticks = high_ticks = 0;
}

static void report(struct edp_bridge *bridge, uint32_t at_us, uint32_t period_ns, uint32_t high_ns)
{
    if (difference(period_ns, reported_period_ns) <= period_ns / 512 &&
        difference(high_ns, reported_high_ns) <= period_ns / 256)
        return;
    reported_period_ns = period_ns;
    reported_high_ns = high_ns;
    edp_bridge_pwm(bridge, widen_us(at_us), period_ns, high_ns);
}

uint64_t pwm_meter_poll(struct edp_bridge *bridge, uint64_t now_us)
{
    if (!active) return EDP_NEVER;
    if (has_finished) {
        interrupts_off();
        struct run run = finished;
        has_finished = false;
        interrupts_on();
        report(bridge, run.start_us, run.ticks * TICK_NS / run.periods, run.high_ticks * TICK_NS / run.periods);
    }
    interrupts_off();
    uint32_t edge_us = last_edge_us;
    int32_t left_us = (int32_t)(edge_us + QUIET_US - (uint32_t)now_us);
    bool high = level;
    if (left_us <= 0) {
        active = in_period = false;
        current.periods = 0;
    }
    interrupts_on();
    if (left_us > 0) return now_us + (uint32_t)left_us;
    report(bridge, edge_us, 0, high);
    return EDP_NEVER;
}
