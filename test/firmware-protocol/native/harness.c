/*
 * The firmware core on this machine, driven by lines of "TIME_US COMMAND ARGUMENTS". Each gets one line back.
 *
 *   serial HEX         bytes from the host; gives the bytes that are then due to it
 *   aux HEX            a request; gives the reply's delay and bytes, or "none"
 *   pins LEVELS        gives HPD
 *   pwm PERIOD HIGH
 *   reset
 *   encode KIND SESSION SEQUENCE ACK HEX, decode HEX     the frame layer alone
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge.h"

static struct edp_bridge bridge;
static char line[1 << 18];
static uint8_t bytes[sizeof line / 2];

static unsigned long long number(void) { return strtoull(strtok(NULL, " \n"), NULL, 10); }

static size_t read_hex(void)
{
    const char *text = strtok(NULL, " \n");
    size_t count = 0;
    for (; text && text[0] && text[1]; text += 2) bytes[count++] = (uint8_t)strtoul((char[]){text[0], text[1], 0}, NULL, 16);
    return count;
}

static void print_hex(const uint8_t *from, size_t count)
{
    for (; count > 0; count--, from++) {
        putchar("0123456789abcdef"[*from >> 4]);
        putchar("0123456789abcdef"[*from & 15]);
    }
}

static void serial(uint64_t now_us)
{
    uint8_t frame[EDP_FRAME_BYTES];
    for (size_t i = 0, count = read_hex(); i < count; i++) {
        edp_bridge_serial_in(&bridge, now_us, bytes[i]);
        while (edp_bridge_work(&bridge, now_us)) {}
    }
    while (edp_bridge_serial_out(&bridge, now_us, frame)) print_hex(frame, sizeof frame);
}

static void aux(uint64_t now_us)
{
    struct edp_request request = {.length = (uint8_t)edp_min((uint32_t)read_hex(), EDP_REQUEST_BYTES)};
    struct edp_reply reply;
    request.lasted_us = (uint16_t)(8 * request.length + 4);
    memcpy(request.bytes, bytes, request.length);
    edp_bridge_request(&bridge, now_us, &request, &reply, NULL);
    if (reply.length == 0) printf("none");
    else printf("%llu ", (unsigned long long)(reply.at_us - now_us));
    print_hex(reply.bytes, reply.length);
}

static void encode(void)
{
    struct edp_frame frame;
    frame.kind = (uint8_t)number();
    frame.session = (uint16_t)number();
    frame.sequence = (uint8_t)number();
    frame.ack = (uint8_t)number();
    frame.payload.length = (uint8_t)read_hex();
    memcpy(frame.payload.bytes, bytes, frame.payload.length);
    edp_frame_encode(&frame, bytes);
    print_hex(bytes, EDP_FRAME_BYTES);
}

static void decode(void)
{
    struct edp_frame_reader reader = {0};
    struct edp_frame frame;
    for (size_t i = 0, count = read_hex(); i < count; i++) {
        if (!edp_frame_read(&reader, bytes[i], &frame)) continue;
        printf("%d %d %d %d ", frame.kind, frame.session, frame.sequence, frame.ack);
        print_hex(frame.payload.bytes, frame.payload.length);
        putchar(';');
    }
}

int main(void)
{
    while (fgets(line, sizeof line, stdin)) {
        uint64_t now_us = strtoull(strtok(line, " \n"), NULL, 10);
        const char *command = strtok(NULL, " \n");
        while (edp_bridge_run_timers(&bridge, now_us)) {}
        if (!strcmp(command, "serial")) serial(now_us);
        if (!strcmp(command, "aux")) aux(now_us);
        if (!strcmp(command, "encode")) encode();
        if (!strcmp(command, "decode")) decode();
        if (!strcmp(command, "reset")) memset(&bridge, 0, sizeof bridge);
        if (!strcmp(command, "pwm")) {
            uint32_t period_ns = (uint32_t)number();
            edp_bridge_pwm(&bridge, now_us, period_ns, (uint32_t)number());
        }
        if (!strcmp(command, "pins")) {
            edp_bridge_pins(&bridge, now_us, (unsigned)number());
            printf("%d", edp_bridge_hpd(&bridge));
        }
        putchar('\n');
        /* A batch ends with one of these. */
        if (strcmp(command, "aux") && strcmp(command, "pins")) fflush(stdout);
    }
    return 0;
}
