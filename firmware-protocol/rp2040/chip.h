/* The registers that this port uses, named as in the RP2040 datasheet. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
/* Peripheral registers have aliases that set or clear bits in one write. */
#define SET_BITS(reg, bits) (REG((uintptr_t)&(reg) + 0x2000) = (bits))
#define CLEAR_BITS(reg, bits) (REG((uintptr_t)&(reg) + 0x3000) = (bits))

#define XOSC_HZ 12000000
#define SYS_HZ 125000000

#define CLK_REF_CTRL REG(0x40008030)
#define CLK_REF_DIV REG(0x40008034)
#define CLK_REF_SELECTED REG(0x40008038)
#define CLK_SYS_CTRL REG(0x4000803c)
#define CLK_SYS_DIV REG(0x40008040)
#define CLK_SYS_SELECTED REG(0x40008044)
#define CLK_PERI_CTRL REG(0x40008048)
#define CLK_SYS_RESUS_CTRL REG(0x40008078)
enum { CLK_REF_SRC_XOSC = 2, CLK_SYS_SRC_REF = 0, CLK_SYS_SRC_AUX = 1, CLK_SYS_AUXSRC_PLL_SYS = 0 << 5 };
enum { CLK_DIV_BY_1 = 1 << 8, CLK_PERI_ENABLE = 1 << 11 };

#define RESETS_RESET REG(0x4000c000)
#define RESETS_RESET_DONE REG(0x4000c008)
enum {
    RESET_IO_BANK0 = 1 << 5,
    RESET_PADS_BANK0 = 1 << 8,
    RESET_PIO0 = 1 << 10,
    RESET_PIO1 = 1 << 11,
    RESET_PLL_SYS = 1 << 12,
    RESET_TIMER = 1 << 21,
    RESET_UART0 = 1 << 22,
};

#define GPIO_CTRL(pin) REG(0x40014004 + 8 * (pin))
/* Four bits for each of pins 0 to 7, then the next eight pins in the next word. */
#define IO_INTR(pin) REG(0x400140f0 + 4 * ((pin) / 8))
#define IO_PROC0_INTE(pin) REG(0x40014100 + 4 * ((pin) / 8))
#define IO_EDGES(pin) (0xcu << 4 * ((pin) % 8))
#define IO_EDGE_HIGH(pin) (0x8u << 4 * ((pin) % 8))
enum { FUNCTION_UART = 2, FUNCTION_SIO = 5, FUNCTION_PIO0 = 6, FUNCTION_PIO1 = 7 };

#define PAD(pin) REG(0x4001c004 + 4 * (pin))
enum { PAD_SCHMITT = 1 << 1, PAD_PULL_DOWN = 1 << 2, PAD_PULL_UP = 1 << 3, PAD_4MA = 1 << 4, PAD_INPUT = 1 << 6 };

#define XOSC_CTRL REG(0x40024000)
#define XOSC_STATUS REG(0x40024004)
#define XOSC_STARTUP REG(0x4002400c)
enum { XOSC_1_TO_15_MHZ = 0xaa0, XOSC_ENABLE = 0xfab << 12 };
#define XOSC_STABLE (1u << 31)

#define PLL_SYS_CS REG(0x40028000)
#define PLL_SYS_PWR REG(0x40028004)
#define PLL_SYS_FBDIV_INT REG(0x40028008)
#define PLL_SYS_PRIM REG(0x4002800c)
enum { PLL_PD = 1 << 0, PLL_POSTDIVPD = 1 << 3, PLL_VCOPD = 1 << 5, PLL_POSTDIV1_AT = 16, PLL_POSTDIV2_AT = 12 };
#define PLL_LOCK (1u << 31)

#define UART_DR REG(0x40034000)
#define UART_FR REG(0x40034018)
#define UART_IBRD REG(0x40034024)
#define UART_FBRD REG(0x40034028)
#define UART_LCR_H REG(0x4003402c)
#define UART_CR REG(0x40034030)
#define UART_IMSC REG(0x40034038)
enum { UART_RXFE = 1 << 4, UART_TXFF = 1 << 5, UART_FEN = 1 << 4, UART_8_BITS = 3 << 5 };
enum { UART_EN = 1 << 0, UART_TXE = 1 << 8, UART_RXE = 1 << 9, UART_RXIM = 1 << 4, UART_RTIM = 1 << 6 };

#define TIMER_ALARM0 REG(0x40054010)
#define TIMER_RAWH REG(0x40054024)
#define TIMER_RAWL REG(0x40054028)
#define TIMER_INTR REG(0x40054034)
#define TIMER_INTE REG(0x40054038)

#define WATCHDOG_TICK REG(0x4005802c)
enum { WATCHDOG_TICK_ENABLE = 1 << 9 };

/* Each PIO block's first state machine is the only one in use. */
#define PIO(block, offset) REG(0x50200000 + 0x100000 * (block) + (offset))
#define PIO_CTRL(block) PIO(block, 0x000)
#define PIO_FSTAT(block) PIO(block, 0x004)
#define PIO_TXF(block) PIO(block, 0x010)
#define PIO_RXF(block) PIO(block, 0x020)
#define PIO_INSTR_MEM(block, index) PIO(block, 0x048 + 4 * (index))
#define PIO_CLKDIV(block) PIO(block, 0x0c8)
#define PIO_EXECCTRL(block) PIO(block, 0x0cc)
#define PIO_SHIFTCTRL(block) PIO(block, 0x0d0)
#define PIO_INSTR(block) PIO(block, 0x0d8)
#define PIO_PINCTRL(block) PIO(block, 0x0dc)
#define PIO_IRQ0_INTE(block) PIO(block, 0x12c)
enum { PIO_ENABLE = 1 << 0, PIO_RESTART = 1 << 4, PIO_RXEMPTY = 1 << 8, PIO_TXFULL = 1 << 16 };
enum { PIO_INT_RXNEMPTY = 1 << 0, PIO_INT_TXNFULL = 1 << 4, PIO_CLKDIV_INT_AT = 16 };
enum { PIO_WRAP_BOTTOM_AT = 7, PIO_WRAP_TOP_AT = 12, PIO_JMP_PIN_AT = 24 };
enum { PIO_AUTOPUSH = 1 << 16, PIO_AUTOPULL = 1 << 17, PIO_PUSH_THRESH_AT = 20 };
enum { PIO_OUT_BASE_AT = 0, PIO_SET_BASE_AT = 5, PIO_IN_BASE_AT = 15, PIO_OUT_COUNT_AT = 20, PIO_SET_COUNT_AT = 26 };

#define SIO_GPIO_IN REG(0xd0000004)
#define SIO_GPIO_OUT_SET REG(0xd0000014)
#define SIO_GPIO_OUT_CLR REG(0xd0000018)
#define SIO_GPIO_OE_SET REG(0xd0000024)
#define SIO_GPIO_OE_CLR REG(0xd0000028)

#define SYST_CSR REG(0xe000e010)
#define SYST_RVR REG(0xe000e014)
#define SYST_CVR REG(0xe000e018)
enum { SYST_ENABLE = 1 << 0, SYST_CPU_CLOCK = 1 << 2, SYST_MASK = 0xffffff };

#define NVIC_ISER REG(0xe000e100)
#define NVIC_ICER REG(0xe000e180)
#define VTOR REG(0xe000ed08)
#define AIRCR REG(0xe000ed0c)
enum { AIRCR_SYSRESETREQ = 0x05fa0004 };
enum { IRQ_TIMER0 = 0, IRQ_PIO0 = 7, IRQ_PIO1 = 9, IRQ_IO_BANK0 = 13, IRQ_UART0 = 20, IRQ_COUNT = 32 };

/* Both also keep the compiler from moving memory accesses across them. */
static inline void interrupts_off(void) { __asm__ volatile("cpsid i" ::: "memory"); }
static inline void interrupts_on(void) { __asm__ volatile("cpsie i" ::: "memory"); }

#endif
