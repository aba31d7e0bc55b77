/* The serial line to the host: 8 data bits, no parity, one stop bit. */
#include "port.h"

/* The indices wrap with the ring. */
static volatile uint8_t ring[256], written, taken;

void uart_init(void)
{
    /* The divisor is the clock over 16 times the rate, in 64ths. */
    const uint32_t divisor = (4u * SYS_HZ + EDP_BAUD_RATE / 2) / EDP_BAUD_RATE;
    UART_IBRD = divisor / 64;
    UART_FBRD = divisor % 64;
    /* This write also latches the divisor. */
    UART_LCR_H = UART_8_BITS | UART_FEN;
    UART_CR = UART_EN | UART_TXE | UART_RXE;
    UART_IMSC = UART_RXIM | UART_RTIM;
    connect_pin(PIN_UART_TX, FUNCTION_UART, PAD_PULL_UP);
    connect_pin(PIN_UART_RX, FUNCTION_UART, PAD_PULL_UP);
    NVIC_ISER = 1 << IRQ_UART0;
}

void uart_handler(void)
{
    /* A byte that is damaged or finds no room spoils a frame, which the host sends again. */
    while (!(UART_FR & UART_RXFE)) {
        uint8_t byte = (uint8_t)UART_DR;
        if ((uint8_t)(written + 1) != taken) ring[written++] = byte;
    }
    work_waiting = true;
}

bool uart_read(uint8_t *byte)
{
    if (taken == written) return false;
    *byte = ring[taken];
    taken++;
    return true;
}

bool uart_write(uint8_t byte)
{
    if (UART_FR & UART_TXFF) return false;
    UART_DR = byte;
    return true;
}
