/* fuzz SEED ROUNDS: noise, frames, messages and whole programs of chance, for the sanitizers to watch. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge.h"
#include "pack.h"

static struct edp_bridge bridge;
static uint64_t state, now_us;
static uint16_t session;
static uint8_t sequence;
static unsigned long started, refused, replies;

static uint32_t any(void)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 32);
}

static uint32_t below(uint32_t bound) { return any() % bound; }

/* Mostly small, as those get furthest. */
static uint32_t word(void)
{
    uint32_t choices[] = {0, 1, below(8), below(16), below(16), below(300), any() >> below(32), UINT32_MAX - below(2)};
    return choices[below(EDP_COUNT(choices))];
}

static void feed(const uint8_t *bytes, size_t count)
{
    uint8_t frame[EDP_FRAME_BYTES];
    while (count--) edp_bridge_serial_in(&bridge, now_us, *bytes++);
    while (edp_bridge_work(&bridge, now_us)) {}
    while (edp_bridge_serial_out(&bridge, now_us, frame)) {}
}

static void send_frame(unsigned kind, unsigned number, unsigned ack, const uint8_t *payload, unsigned length)
{
    struct edp_frame frame = {(uint8_t)kind, session, (uint8_t)number, (uint8_t)ack, {(uint8_t)length, {0}}};
    uint8_t bytes[EDP_FRAME_BYTES];
    memcpy(frame.payload.bytes, payload, edp_min(length, EDP_PAYLOAD_BYTES));
    edp_frame_encode(&frame, bytes);
    feed(bytes, sizeof bytes);
}

static void send_message(uint8_t *message, const uint8_t *end, bool spoils)
{
    unsigned length = (unsigned)(end - message);
    message[0] = (uint8_t)(length - 1);
    if (spoils) message[below(length)] = (uint8_t)any();
    for (unsigned at = 0; at < length; at += EDP_PAYLOAD_BYTES)
        send_frame(EDP_FRAME_DATA, sequence++, bridge.stream.unused, message + at, edp_min(length - at, EDP_PAYLOAD_BYTES));
}

static void load(bool is_words, unsigned table, uint32_t place, unsigned count, bool spoils)
{
    uint8_t message[256], bytes[200], *at = edp_pack_array(message + 1, 4);
    at = edp_pack_uint(edp_pack_uint(edp_pack_uint(at, !is_words), table), place);
    for (unsigned i = 0; i < sizeof bytes; i++) bytes[i] = (uint8_t)(below(2) ? any() : word());
    at = is_words ? edp_pack_array(at, count) : edp_pack_bytes(at, bytes, (uint8_t)count);
    while (is_words && count--) at = edp_pack_uint(at, word());
    send_message(message, at, spoils);
}

static void command(unsigned type)
{
    uint8_t message[8];
    send_message(message, edp_pack_uint(edp_pack_array(message + 1, 1), type), false);
}

static void disturb(void)
{
    uint8_t noise[80];
    for (unsigned i = 0; i < sizeof noise; i++) noise[i] = below(8) ? (uint8_t)any() : 0xed;
    if (below(2)) feed(noise, below(sizeof noise));
    else send_frame(below(8), any(), any(), noise, below(32));
}

static void request(void)
{
    struct edp_request heard = {(uint16_t)any(), (uint8_t)below(EDP_REQUEST_BYTES + 1), {0}};
    struct edp_reply reply;
    for (unsigned i = 0; i < sizeof heard.bytes; i++) heard.bytes[i] = (uint8_t)word();
    if (below(8)) {
        unsigned code = below(10), count = 1 + below(16);
        memcpy(heard.bytes, (uint8_t[]){(uint8_t)(code << 4), 0, code < 8 ? 0x50 : (uint8_t)below(20), (uint8_t)(count - 1)}, 4);
        heard.length = (uint8_t)(code & 1 ? 4 : 4 + count);
    }
    edp_bridge_request(&bridge, now_us, &heard, &reply, NULL);
    if (reply.length > EDP_REPLY_BYTES) abort();
    replies += reply.length > 0;
}

static void play_round(void)
{
    bool is_hostile = below(3) == 0;
    session++;
    sequence = 0;
    for (unsigned i = 0; i < 2; i++) send_frame(EDP_FRAME_HELLO, 0, 0, (uint8_t[]){0x91, EDP_PROTOCOL_VERSION}, 2);
    for (unsigned i = 0; i < 40; i++) {
        unsigned table = below(9);
        if (is_hostile && below(16) == 0) load(below(2), word(), word(), below(16), below(2));
        else if (table == 1) load(true, 1, below(8), 14, false);
        else if (table < 7 && below(2)) load(true, table, table == 0 || table == 3 || table == 4 ? 0 : below(90), table ? 8 : 13, false);
        else load(false, table, 0, table == 4 ? 16 : 200, false);
    }
    command(2);
    started += bridge.stage == EDP_RUNNING;
    refused += bridge.stage == EDP_STOPPED;
    for (unsigned i = 0; i < 300 && bridge.stage == EDP_RUNNING; i++) {
        now_us += word() % 1000;
        unsigned choice = below(40);
        if (choice == 0) edp_bridge_pins(&bridge, now_us, below(4) | (below(4) > 0));
        else if (choice == 1) edp_bridge_pwm(&bridge, now_us, word(), word());
        else if (choice == 2) command(3);
        else if (choice == 3 && is_hostile) disturb();
        else request();
    }
}

int main(int count, char **arguments)
{
    if (count != 3) return 2;
    state = strtoull(arguments[1], NULL, 10);
    for (long rounds = atol(arguments[2]); rounds > 0; rounds--) {
        now_us += any();
        /* Timers that a program of chance sets off one after another are not worth an hour of ringing. */
        bridge.stage = EDP_STOPPED;
        play_round();
    }
    printf("{\"started\":%lu,\"refused\":%lu,\"replies\":%lu}\n", started, refused, replies);
    return 0;
}
