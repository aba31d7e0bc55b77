/* HPD out; VDD, backlight enable, PWM and the two signs of a real panel in. */
#include "port.h"

enum { QUEUE_LENGTH = 16, LONGEST_PULSE_US = 10000 };
#define LEVEL_EDGES (IO_EDGES(PIN_VDD) | IO_EDGES(PIN_BACKLIGHT))
#define PANEL_EDGES (IO_EDGES(PIN_PANEL_HPD) | IO_EDGES(PIN_LISTEN_ONLY))
_Static_assert(PIN_PANEL_HPD / 8 == PIN_LISTEN_ONLY / 8 && PIN_PANEL_HPD / 8 == 2, "they have an interrupt word to themselves");
_Static_assert(PIN_VDD / 8 == PIN_BACKLIGHT / 8 && PIN_VDD / 8 != PIN_PWM / 8, "which pins share an interrupt word");

static struct pin_change queue[QUEUE_LENGTH];
static volatile unsigned written, taken;

static void note_levels(uint32_t at_us)
{
    uint32_t in = SIO_GPIO_IN;
    /* When a pin chatters faster than the core follows, the newest level still gets through. */
    if (written - taken == QUEUE_LENGTH) written--;
    queue[written++ % QUEUE_LENGTH] = (struct pin_change){
        at_us, (in >> PIN_VDD & 1 ? EDP_PIN_VDD : 0) | (in >> PIN_BACKLIGHT & 1 ? EDP_PIN_BACKLIGHT : 0) |
                   (in >> PIN_PANEL_HPD & 1 ? EDP_PIN_PANEL_HPD : 0) | (in >> PIN_LISTEN_ONLY & 1 ? EDP_PIN_LISTEN_ONLY : 0)};
    work_waiting = true;
}

void pins_init(void)
{
    SIO_GPIO_OUT_CLR = 1 << PIN_HPD;
    SIO_GPIO_OE_SET = 1 << PIN_HPD;
    for (unsigned pin = PIN_HPD; pin <= PIN_PWM; pin++) connect_pin(pin, FUNCTION_SIO, PAD_PULL_DOWN);
    for (unsigned pin = PIN_PANEL_HPD; pin <= PIN_LISTEN_ONLY; pin++) connect_pin(pin, FUNCTION_SIO, PAD_PULL_DOWN);
    IO_INTR(PIN_PANEL_HPD) = PANEL_EDGES;
    IO_PROC0_INTE(PIN_PANEL_HPD) = PANEL_EDGES;
    IO_INTR(PIN_VDD) = LEVEL_EDGES;
    IO_INTR(PIN_PWM) = IO_EDGES(PIN_PWM);
    IO_PROC0_INTE(PIN_VDD) = LEVEL_EDGES;
    IO_PROC0_INTE(PIN_PWM) = IO_EDGES(PIN_PWM);
    note_levels(TIMER_RAWL);
    pwm_meter_init();
    NVIC_ISER = 1 << IRQ_IO_BANK0;
}

void pins_handler(void)
{
    uint32_t at_us = TIMER_RAWL;
    uint32_t edges = IO_INTR(PIN_PWM) & IO_EDGES(PIN_PWM);
    if (edges) {
        IO_INTR(PIN_PWM) = edges;
        pwm_meter_edge(at_us, edges & IO_EDGE_HIGH(PIN_PWM), SIO_GPIO_IN >> PIN_PWM & 1);
    }
    edges = IO_INTR(PIN_VDD) & LEVEL_EDGES;
    uint32_t panel_edges = IO_INTR(PIN_PANEL_HPD) & PANEL_EDGES;
    if (edges | panel_edges) {
        IO_INTR(PIN_VDD) = edges;
        IO_INTR(PIN_PANEL_HPD) = panel_edges;
        note_levels(at_us);
    }
}

void pins_release_hpd(void) { SIO_GPIO_OE_CLR = 1 << PIN_HPD; }

bool pins_next_change(struct pin_change *change)
{
    if (taken == written) return false;
    interrupts_off();
    *change = queue[taken++ % QUEUE_LENGTH];
    interrupts_on();
    return true;
}

bool pins_set_hpd(bool high, uint64_t since_us)
{
    static bool level;
    static uint32_t fall_due_us, fell_us;
    if (high == level) return true;
    /* A pulse that a request set off begins late, after the work on that request. It ends as late, to keep its width. */
    uint32_t width_us = (uint32_t)since_us - fall_due_us;
    if (high && width_us < LONGEST_PULSE_US && TIMER_RAWL - fell_us < width_us) return false;
    if (high) SIO_GPIO_OUT_SET = 1 << PIN_HPD;
    else SIO_GPIO_OUT_CLR = 1 << PIN_HPD;
    level = high;
    fall_due_us = (uint32_t)since_us;
    fell_us = TIMER_RAWL;
    return true;
}
