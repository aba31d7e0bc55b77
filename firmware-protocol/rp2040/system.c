/* Vectors, clocks, resets, time and sleep. */
#include "port.h"

enum { FIRST_IRQ_VECTOR = 16, NMI_VECTOR = 2, HARD_FAULT_VECTOR = 3 };
/* 12 MHz times 125 is 1500 MHz in the oscillator, and that over 6 and over 2 is 125 MHz. */
enum { PLL_FEEDBACK = 125, PLL_POSTDIV1 = 6, PLL_POSTDIV2 = 2 };
/* In units of 256 crystal periods: about 6 ms, for crystals slower to start than the Pico's. */
enum { XOSC_STARTUP_DELAY = 282 };
/* The alarm compares only 32 bits. */
#define LONGEST_SLEEP_US (1u << 30)

volatile bool work_waiting;

/* The host notices a reset, says so and loads the panel again. A hang would only be silent. */
static void fault_handler(void)
{
    AIRCR = AIRCR_SYSRESETREQ;
    for (;;) {}
}

__attribute__((section(".vectors"), aligned(256))) static void (*const vectors[FIRST_IRQ_VECTOR + IRQ_COUNT])(void) = {
    [NMI_VECTOR] = fault_handler,
    [HARD_FAULT_VECTOR] = fault_handler,
    [FIRST_IRQ_VECTOR + IRQ_TIMER0] = timer_handler,
    [FIRST_IRQ_VECTOR + IRQ_PIO0] = aux_receive_handler,
    [FIRST_IRQ_VECTOR + IRQ_PIO1] = aux_send_handler,
    [FIRST_IRQ_VECTOR + IRQ_IO_BANK0] = pins_handler,
    [FIRST_IRQ_VECTOR + IRQ_UART0] = uart_handler,
};

static void reset_blocks(uint32_t blocks)
{
    SET_BITS(RESETS_RESET, blocks);
    CLEAR_BITS(RESETS_RESET, blocks);
    while ((RESETS_RESET_DONE & blocks) != blocks) {}
}

static void start_clocks(void)
{
    CLK_SYS_RESUS_CTRL = 0;
    XOSC_STARTUP = XOSC_STARTUP_DELAY;
    XOSC_CTRL = XOSC_ENABLE | XOSC_1_TO_15_MHZ;
    while (!(XOSC_STATUS & XOSC_STABLE)) {}

    /* After a warm reset the processor may still run from the PLL, which is about to stop. */
    CLEAR_BITS(CLK_SYS_CTRL, CLK_SYS_SRC_AUX);
    while (CLK_SYS_SELECTED != 1 << CLK_SYS_SRC_REF) {}
    CLK_REF_DIV = CLK_DIV_BY_1;
    CLK_REF_CTRL = CLK_REF_SRC_XOSC;
    while (CLK_REF_SELECTED != 1 << CLK_REF_SRC_XOSC) {}

    reset_blocks(RESET_PLL_SYS);
    PLL_SYS_CS = 1;
    PLL_SYS_FBDIV_INT = PLL_FEEDBACK;
    CLEAR_BITS(PLL_SYS_PWR, PLL_PD | PLL_VCOPD);
    while (!(PLL_SYS_CS & PLL_LOCK)) {}
    PLL_SYS_PRIM = PLL_POSTDIV1 << PLL_POSTDIV1_AT | PLL_POSTDIV2 << PLL_POSTDIV2_AT;
    CLEAR_BITS(PLL_SYS_PWR, PLL_POSTDIVPD);

    /* The auxiliary multiplexer can glitch, so it is set before it is selected. */
    CLK_SYS_DIV = CLK_DIV_BY_1;
    CLK_SYS_CTRL = CLK_SYS_AUXSRC_PLL_SYS;
    SET_BITS(CLK_SYS_CTRL, CLK_SYS_SRC_AUX);
    while (CLK_SYS_SELECTED != 1 << CLK_SYS_SRC_AUX) {}

    CLK_PERI_CTRL = CLK_PERI_ENABLE;
    /* The timer counts the watchdog's ticks. */
    WATCHDOG_TICK = WATCHDOG_TICK_ENABLE | XOSC_HZ / 1000000;
}

void system_init(void)
{
    NVIC_ICER = UINT32_MAX;
    VTOR = (uintptr_t)vectors;
    start_clocks();
    reset_blocks(RESET_IO_BANK0 | RESET_PADS_BANK0 | RESET_PIO0 | RESET_PIO1 | RESET_TIMER | RESET_UART0);
    TIMER_INTE = 1;
    NVIC_ISER = 1 << IRQ_TIMER0;
    interrupts_on();
}

void connect_pin(unsigned pin, unsigned function, unsigned pull)
{
    PAD(pin) = PAD_INPUT | PAD_SCHMITT | PAD_4MA | pull;
    GPIO_CTRL(pin) = function;
}

uint64_t time_us(void)
{
    uint32_t high, low;
    do {
        high = TIMER_RAWH;
        low = TIMER_RAWL;
    } while (high != TIMER_RAWH);
    return (uint64_t)high << 32 | low;
}

uint64_t widen_us(uint32_t low_us)
{
    uint64_t now_us = time_us();
    return now_us - (uint32_t)((uint32_t)now_us - low_us);
}

void timer_handler(void)
{
    TIMER_INTR = 1;
    work_waiting = true;
}

void sleep_until(uint64_t at_us)
{
    at_us = edp_earlier(at_us, time_us() + LONGEST_SLEEP_US);
    TIMER_ALARM0 = (uint32_t)at_us;
    /* An alarm for a time that has passed would not ring. */
    if (time_us() >= at_us) return;
    /* A handler that runs between the test and the wait leaves an event behind, which ends the wait. */
    while (!work_waiting) __asm__ volatile("wfe");
}

void *memcpy(void *to, const void *from, size_t count)
{
    typedef uint32_t __attribute__((may_alias)) word;
    uint8_t *out = to;
    const uint8_t *in = from;
    if ((((uintptr_t)out | (uintptr_t)in) & 3) == 0) {
        for (; count >= 4; count -= 4, out += 4, in += 4) *(word *)out = *(const word *)in;
    }
    while (count--) out[count] = in[count];
    return to;
}

void *memset(void *to, int value, size_t count)
{
    while (count--) ((uint8_t *)to)[count] = (uint8_t)value;
    return to;
}
