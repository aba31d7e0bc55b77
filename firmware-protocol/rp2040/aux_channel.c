/* Manchester in both directions, on PIO. A 0 is low then high, and the most significant bit comes first. */
#include "port.h"

enum { RECEIVER = 0, SENDER = 1 };

/* PIO instructions. */
enum { ALWAYS = 0, X_DECREMENT = 2, Y_DECREMENT = 4, X_NOT_Y = 5, PIN_HIGH = 6 };
enum { PINS = 0, X = 1, Y = 2, PINDIRS = 4 };
#define JMP(condition, target) (0x0000 | (condition) << 5 | (target))
#define WAIT_PIN(level) (0x2020 | (level) << 7)
#define IN(source, bits) (0x4000 | (source) << 5 | (bits) % 32)
#define OUT(target, bits) (0x6000 | (target) << 5 | (bits))
#define MOV_ONES(target) (0xa00b | (target) << 5)
#define SET(target, value) (0xe000 | (target) << 5 | (value))
#define NOP 0xa042
#define DELAY(cycles) ((cycles) << 8)

/*
 * The receiver, at 24 ns a cycle. Half-bits last 0.4 to 0.6 us, so 0.7 us after the edge in the middle of one bit the
 * line is always in the first half of the next. SYNC and STOP are the same mark: a long high, then a long low.
 *
 * An edge may bounce, so the program looks away for 0.15 us after each one that it has waited for.
 *
 * After SYNC the line rises in 4 half-bits for a 1, or in 5 for a 0. Over that range of speeds no fixed time tells
 * them apart. But the high before it lasted 5 half-bits, so the program times that, and samples 0.2 us sooner.
 */
enum { RECEIVER_DIVIDER = 3 };
enum { HUNT = 0, RISEN = 3, LONG_HIGH = 6, TIME_HIGH = 7, CHECK_LOW = 11, REPLAY = 16, SAMPLE = 18 };
enum { AWAIT_RISE = 20, BROKEN = 22, AWAIT_FALL = 25, MID_BIT = 26, STILL_HIGH = 29 };
static const uint16_t receiver_program[] = {
    [HUNT] = WAIT_PIN(0),
    WAIT_PIN(1) | DELAY(6),
    SET(X, 28),
    [RISEN] = JMP(PIN_HIGH, RISEN + 2), /* high for 1.6 us, or it is no mark */
    JMP(ALWAYS, HUNT),
    JMP(X_DECREMENT, RISEN),
    [LONG_HIGH] = SET(X, 31),
    [TIME_HIGH] = JMP(X_DECREMENT, TIME_HIGH + 2), /* X times the rest of the high, up to 2.3 us */
    JMP(ALWAYS, BROKEN),
    JMP(PIN_HIGH, TIME_HIGH) | DELAY(1),
    SET(Y, 19) | DELAY(6),
    [CHECK_LOW] = JMP(PIN_HIGH, BROKEN), /* low for 1.2 us, or it is no mark */
    JMP(Y_DECREMENT, CHECK_LOW),
    IN(Y, 7), /* Y is all ones. This fills a part byte, so only whole bytes lead to WORD_MARK */
    IN(Y, 24),
    SET(Y, 31),
    [REPLAY] = JMP(Y_DECREMENT, REPLAY + 1),
    JMP(X_NOT_Y, REPLAY) | DELAY(1),
    [SAMPLE] = SET(X, 14),
    JMP(PIN_HIGH, AWAIT_FALL),
    [AWAIT_RISE] = JMP(PIN_HIGH, MID_BIT),
    JMP(X_DECREMENT, AWAIT_RISE),
    [BROKEN] = MOV_ONES(X),
    IN(X, 32),
    JMP(ALWAYS, HUNT),
    [AWAIT_FALL] = JMP(PIN_HIGH, STILL_HIGH),
    [MID_BIT] = NOP | DELAY(6),
    IN(PINS, 1) | DELAY(17), /* the second half: the inverse of the bit */
    JMP(ALWAYS, SAMPLE),
    [STILL_HIGH] = JMP(X_DECREMENT, AWAIT_FALL),
    JMP(ALWAYS, LONG_HIGH) | DELAY(7), /* as late as from HUNT, since this mark may be a SYNC too */
};
/* The receiver pushes inverted bytes, and this for a mark after whole bytes. Any other word spoils the request. */
#define WORD_MARK 0x7fffffffu

/* The sender shifts out two pins each half-bit: the driver's enable, then the level. */
#define SENDER_DIVIDER_16_16 ((uint32_t)(((uint64_t)SYS_HZ << 16) / 2000000))
enum { BIT_0 = 0xb, BIT_1 = 0xe };
#define EIGHT_ZEROS 0xbbbbbbbbu
#define FOUR_ZEROS_AND_SYNC 0xbbbbffaau
#define STOP_AND_RELEASE 0xffaa0000u

static struct heard_request arriving, arrived;
static uint32_t mark_us;
static volatile bool has_arrived;

static uint8_t reply[EDP_REPLY_BYTES];
static unsigned reply_length, reply_sent;

void aux_init(void)
{
    for (unsigned i = 0; i < EDP_COUNT(receiver_program); i++)
        PIO_INSTR_MEM(RECEIVER, i) = receiver_program[i];
    PIO_CLKDIV(RECEIVER) = RECEIVER_DIVIDER << PIO_CLKDIV_INT_AT;
    PIO_EXECCTRL(RECEIVER) = PIN_AUX_IN << PIO_JMP_PIN_AT | 31 << PIO_WRAP_TOP_AT;
    PIO_SHIFTCTRL(RECEIVER) = PIO_AUTOPUSH | 8 << PIO_PUSH_THRESH_AT;
    PIO_PINCTRL(RECEIVER) = PIN_AUX_IN << PIO_IN_BASE_AT;
    PIO_IRQ0_INTE(RECEIVER) = PIO_INT_RXNEMPTY;
    connect_pin(PIN_AUX_IN, FUNCTION_PIO0, PAD_PULL_DOWN);
    PIO_CTRL(RECEIVER) = PIO_ENABLE | PIO_RESTART;

    PIO_INSTR_MEM(SENDER, 0) = OUT(PINS, 2);
    PIO_CLKDIV(SENDER) = SENDER_DIVIDER_16_16;
    PIO_EXECCTRL(SENDER) = 0 << PIO_WRAP_TOP_AT | 0 << PIO_WRAP_BOTTOM_AT;
    PIO_SHIFTCTRL(SENDER) = PIO_AUTOPULL;
    PIO_PINCTRL(SENDER) =
        PIN_AUX_OUT << PIO_OUT_BASE_AT | 2 << PIO_OUT_COUNT_AT | PIN_AUX_OUT << PIO_SET_BASE_AT | 2 << PIO_SET_COUNT_AT;
    PIO_INSTR(SENDER) = SET(PINDIRS, 3);
    PIO_CTRL(SENDER) = PIO_ENABLE | PIO_RESTART;
    connect_pin(PIN_AUX_OUT, FUNCTION_PIO1, PAD_PULL_DOWN);
    connect_pin(PIN_AUX_DRIVE, FUNCTION_PIO1, PAD_PULL_DOWN);

    NVIC_ISER = 1 << IRQ_PIO0 | 1 << IRQ_PIO1;
}

void aux_receive_handler(void)
{
    struct edp_request *request = &arriving.request;
    while (!(PIO_FSTAT(RECEIVER) & PIO_RXEMPTY)) {
        uint32_t word = PIO_RXF(RECEIVER);
        if (word == 0 && request->length == 0) {
            /* No frame starts with ff. It is a preamble, read half a bit off after a stray mark. */
            PIO_INSTR(RECEIVER) = JMP(ALWAYS, HUNT);
            continue;
        }
        if (word <= UINT8_MAX) {
            arriving.is_blank = word == UINT8_MAX && (request->length == 0 || arriving.is_blank);
            if (request->length < EDP_REQUEST_BYTES) request->bytes[request->length++] = (uint8_t)~word;
            continue;
        }
        uint32_t now_us = TIMER_RAWL;
        if (request->length > 0) work_waiting = true;
        if (request->length > 0 && (word == WORD_MARK || !arriving.is_blank)) {
            if (word != WORD_MARK) request->length = 0;
            arriving.end_us = now_us;
            request->lasted_us = (uint16_t)(now_us - mark_us);
            arrived = arriving;
            has_arrived = true;
        }
        mark_us = now_us;
        request->length = 0;
    }
}

bool aux_receive(struct heard_request *heard)
{
    if (!has_arrived) return false;
    interrupts_off();
    *heard = arrived;
    has_arrived = false;
    interrupts_on();
    return true;
}

bool aux_is_arriving(void)
{
    /* One that has grown too long may never end. */
    uint8_t length = *(volatile uint8_t *)&arriving.request.length;
    return length > 0 && length < EDP_REQUEST_BYTES;
}

void aux_send(const uint8_t *bytes, unsigned count)
{
    /* 28 zeros: 12 to precharge the line and 16 to synchronise. They fill the FIFO, and last 32 us. */
    for (unsigned i = 0; i < 3; i++) PIO_TXF(SENDER) = EIGHT_ZEROS;
    PIO_TXF(SENDER) = FOUR_ZEROS_AND_SYNC;
    interrupts_off();
    memcpy(reply, bytes, count);
    reply_length = count;
    reply_sent = 0;
    PIO_IRQ0_INTE(SENDER) = PIO_INT_TXNFULL;
    interrupts_on();
}

void aux_send_handler(void)
{
    while (reply_sent <= reply_length && !(PIO_FSTAT(SENDER) & PIO_TXFULL)) {
        uint32_t word = STOP_AND_RELEASE;
        if (reply_sent < reply_length) {
            for (unsigned mask = 0x80; mask; mask >>= 1) word = word << 4 | (reply[reply_sent] & mask ? BIT_1 : BIT_0);
        }
        PIO_TXF(SENDER) = word;
        reply_sent++;
    }
    if (reply_sent > reply_length) PIO_IRQ0_INTE(SENDER) = 0;
}
