/* The main loop. Each turn does one short job, the most urgent, so that a request never waits long for its turn. */
#include "port.h"

/* Other work this close to a reply would make the reply late. */
enum { REPLY_GUARD_US = 20 };
/* The UART's FIFO holds 347 us of bytes. */
enum { REFILL_US = 200 };

static struct edp_bridge bridge;
static struct edp_reply reply;
static bool is_reply_owed;
static uint8_t frame[EDP_FRAME_BYTES];
static unsigned frame_sent = EDP_FRAME_BYTES;

static bool reply_if_due(void)
{
    if (!is_reply_owed || (int32_t)((uint32_t)reply.at_us - TIMER_RAWL) > REPLY_GUARD_US) return false;
    while ((int32_t)((uint32_t)reply.at_us - TIMER_RAWL) > 0) {}
    aux_send(reply.bytes, reply.length);
    is_reply_owed = false;
    return true;
}

static void take_reply(void)
{
    is_reply_owed = true;
    reply_if_due();
}

static bool serve_panel(uint64_t now_us)
{
    struct pin_change change;
    struct heard_request heard;
    if (pins_next_change(&change)) {
        edp_bridge_pins(&bridge, widen_us(change.at_us), change.levels);
        if (!(change.levels & EDP_PIN_VDD) || bridge.has_met_panel) is_reply_owed = false;
    } else if (aux_receive(&heard)) {
        /* No source asks with bits that are all alike, and an answer would fall on the request that follows. */
        if (!edp_bridge_only_listens(&bridge) && (heard.is_blank || heard.request.length == 0)) return true;
        /* A source that asks again has given up on any reply that is still to come. */
        is_reply_owed = false;
        edp_bridge_request(&bridge, widen_us(heard.end_us), &heard.request, &reply, take_reply);
    } else {
        return reply_if_due() || edp_bridge_run_timers(&bridge, now_us);
    }
    return true;
}

static bool serve_host(uint64_t now_us)
{
    uint8_t byte;
    while (frame_sent < EDP_FRAME_BYTES && uart_write(frame[frame_sent])) frame_sent++;
    if (edp_bridge_work(&bridge, now_us)) return true;
    if (uart_read(&byte)) {
        edp_bridge_serial_in(&bridge, now_us, byte);
        return true;
    }
    if (frame_sent < EDP_FRAME_BYTES || !edp_bridge_serial_out(&bridge, now_us, frame)) return false;
    frame_sent = 0;
    return true;
}

int main(void)
{
    system_init();
    uart_init();
    pins_init();
    aux_init();
    for (;;) {
        work_waiting = false;
        uint64_t now_us = time_us();
        /* The host can wait until a request that is coming in has had its reply. */
        bool is_listening = aux_is_arriving();
        bool busy = serve_panel(now_us) || (!is_listening && serve_host(now_us));
        if (!pins_set_hpd(edp_bridge_hpd(&bridge), edp_bridge_hpd_since_us(&bridge)) || busy) continue;
        if (bridge.has_met_panel) pins_release_hpd();
        uint64_t wake_us = is_listening ? EDP_NEVER : pwm_meter_poll(&bridge, now_us);
        bool is_held_up = is_listening || frame_sent < EDP_FRAME_BYTES;
        wake_us = edp_earlier(wake_us, edp_bridge_timer_at_us(&bridge));
        wake_us = edp_earlier(wake_us, is_held_up ? now_us + REFILL_US : edp_bridge_serial_at_us(&bridge));
        if (is_reply_owed) wake_us = edp_earlier(wake_us, reply.at_us - REPLY_GUARD_US);
        sleep_until(wake_us);
    }
}
