/* The parts of the RP2040 port. Interrupt handlers only move data and note the time: main.c alone calls the core. */
#ifndef PORT_H
#define PORT_H

#include "../core/bridge.h"
#include "chip.h"

enum {
    PIN_UART_TX = 0,
    PIN_UART_RX = 1,
    PIN_AUX_IN = 2,
    PIN_AUX_OUT = 3,
    PIN_AUX_DRIVE = 4, /* must follow PIN_AUX_OUT */
    PIN_HPD = 5,
    PIN_VDD = 6,
    PIN_BACKLIGHT = 7,
    PIN_PWM = 8,
    PIN_PANEL_HPD = 16,
    PIN_LISTEN_ONLY = 17,
};

/* system.c */
void system_init(void);
void connect_pin(unsigned pin, unsigned function, unsigned pull);
uint64_t time_us(void);
/* The whole time of a reading of TIMER_RAWL from the last hour. */
uint64_t widen_us(uint32_t low_us);
/* Returns at that time, or once a handler has set work_waiting. */
void sleep_until(uint64_t at_us);
extern volatile bool work_waiting;
void timer_handler(void);

/* uart.c */
void uart_init(void);
bool uart_read(uint8_t *byte);
/* False when the transmitter is full. */
bool uart_write(uint8_t byte);
void uart_handler(void);

/* aux_channel.c */
struct heard_request {
    uint32_t end_us;
    /* Its bits are all alike, so it may be a preamble that followed a stray mark. */
    bool is_blank;
    struct edp_request request;
};
void aux_init(void);
bool aux_receive(struct heard_request *heard);
/* Whether a request is on its way in. Its end, good or bad, sets work_waiting. */
bool aux_is_arriving(void);
void aux_send(const uint8_t *bytes, unsigned count);
void aux_receive_handler(void);
void aux_send_handler(void);

/* pins.c */
struct pin_change {
    uint32_t at_us;
    unsigned levels;
};
void pins_init(void);
bool pins_next_change(struct pin_change *change);
/* `since_us` is when that level was due. Returns false while it holds an edge back, and must be called again. */
bool pins_set_hpd(bool high, uint64_t since_us);
void pins_release_hpd(void);
void pins_handler(void);

/* pwm_meter.c */
void pwm_meter_init(void);
/* Called from pins_handler. */
void pwm_meter_edge(uint32_t at_us, bool rose, bool high);
/* Tells the core of any change, and returns when to call again. */
uint64_t pwm_meter_poll(struct edp_bridge *bridge, uint64_t now_us);

int main(void);

#endif
