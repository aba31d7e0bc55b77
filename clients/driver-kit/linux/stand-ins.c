/* SPDX-License-Identifier: MIT */
/* As much of the kernel as link training needs. There is one thread, so locks and queues can be left out. */
#include <drm/display/drm_dp_helper.h>
#include <drm/drm_device.h>
#include <drm/drm_edid.h>
#include <drm/drm_modes.h>
#include <drm/drm_print.h>
#include <linux/slab.h>
#include <linux/sort.h>

#define EDID_PIXEL_CLOCK_KHZ 10
#define USUAL_BITS_PER_COLOR 8

/* ---- Time: a sleep lasts the least that the driver allows ---- */

unsigned long volatile jiffies;

static void sleep_us(unsigned long us)
{
	kit_wait_us(us);
	jiffies = kit_waited_us() / USEC_PER_MSEC;
}

void msleep(unsigned int ms) { sleep_us(ms * USEC_PER_MSEC); }
void usleep_range_state(unsigned long min, unsigned long max, unsigned int state) { sleep_us(min); }
unsigned long __msecs_to_jiffies(const unsigned int ms) { return ms; }
ktime_t ktime_get(void) { return kit_waited_us() * NSEC_PER_USEC; }
ktime_t ktime_get_raw(void) { return ktime_get(); }

long schedule_timeout_uninterruptible(long ticks)
{
	msleep(ticks);
	return 0;
}

/* ---- Messages ---- */

#define LOG(is_error) \
	va_list values; \
	va_start(values, format); \
	kit_log(is_error, format, values); \
	va_end(values)

unsigned long __drm_debug = ~0UL;

int _printk(const char *format, ...) { LOG(true); return 0; }
void _dev_err(const struct device *device, const char *format, ...) { LOG(true); }
void _dev_warn(const struct device *device, const char *format, ...) { LOG(true); }
void __drm_err(const char *format, ...) { LOG(true); }
void ___drm_dbg(struct _ddebug *site, enum drm_debug_category category, const char *format, ...) { LOG(false); }

void __drm_dev_dbg(struct _ddebug *site, const struct device *device, enum drm_debug_category category,
		   const char *format, ...)
{
	LOG(false);
}

/* ---- Memory and lists ---- */

void *devm_kmalloc(struct device *device, size_t size, gfp_t flags) { return kit_allocate(NULL, size); }
void *__kmalloc_noprof(size_t size, gfp_t flags) { return kit_allocate(NULL, size); }
void *__kmalloc_cache_noprof(struct kmem_cache *cache, gfp_t flags, size_t size) { return kit_allocate(NULL, size); }
void *krealloc_noprof(const void *earlier, size_t size, gfp_t flags) { return kit_allocate((void *)earlier, size); }

void *memchr_inv(const void *start, int byte, size_t size)
{
	for (const u8 *at = start; size-- > 0; at++)
		if (*at != (u8)byte)
			return (void *)at;
	return NULL;
}

void sort_r(void *base, size_t count, size_t size, cmp_r_func_t compare, swap_r_func_t unused, const void *context)
{
	u8 *end = base + count * size;

	for (u8 *first = base; first < end; first += size)
		for (u8 *other = first + size; other < end; other += size)
			for (size_t i = compare(first, other, context) > 0 ? 0 : size; i < size; i++)
				swap(first[i], other[i]);
}

/* ---- AUX and EDID ---- */

static int engine_tries;

static ssize_t transfer(struct drm_dp_aux *aux, struct drm_dp_aux_msg *message)
{
	int moved = kit_aux(message->request, message->address, message->buffer, message->size, &message->reply, engine_tries);

	return moved == KIT_NO_REPLY ? -ETIMEDOUT : moved == KIT_BAD_REPLY ? -EIO : moved;
}

void kit_attach_aux(struct drm_dp_aux *aux, int tries)
{
	engine_tries = tries;
	aux->name = "AUX";
	aux->transfer = transfer;
	drm_dp_aux_init(aux);
}

int i2c_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	return adapter->algo->master_xfer(adapter, messages, count);
}

bool kit_read_mode(struct drm_dp_aux *aux, struct drm_connector *connector, struct drm_display_mode *mode)
{
	static struct drm_device device;
	const struct detailed_pixel_timing *timing;
	const struct edid *edid;
	unsigned depth;

	connector->dev = connector->dev ?: &device;
	connector->name = "eDP-1";
	if (!(edid = drm_edid_raw(drm_edid_read_ddc(connector, &aux->ddc))))
		return false;
	timing = &edid->detailed_timings[0].data.pixel_data;
	depth = edid->revision >= 4 ? (edid->input & DRM_EDID_DIGITAL_DEPTH_MASK) >> 4 : 0;
	connector->display_info.bpc = depth ? 4 + 2 * depth : USUAL_BITS_PER_COLOR;
	mode->crtc_clock = mode->clock = edid->detailed_timings[0].pixel_clock * EDID_PIXEL_CLOCK_KHZ;
	mode->crtc_hdisplay = mode->hdisplay = timing->hactive_lo | (timing->hactive_hblank_hi & 0xf0) << 4;
	mode->crtc_htotal = mode->htotal = mode->hdisplay + (timing->hblank_lo | (timing->hactive_hblank_hi & 0xf) << 8);
	mode->crtc_vdisplay = mode->vdisplay = timing->vactive_lo | (timing->vactive_vblank_hi & 0xf0) << 4;
	mode->crtc_vtotal = mode->vtotal = mode->vdisplay + (timing->vblank_lo | (timing->vactive_vblank_hi & 0xf) << 8);
	return mode->clock > 0;
}

unsigned int __sw_hweight8(unsigned int bits) { return __sw_hweight64(bits); }
unsigned int __sw_hweight16(unsigned int bits) { return __sw_hweight64(bits); }
unsigned int __sw_hweight32(unsigned int bits) { return __sw_hweight64(bits); }
unsigned long __sw_hweight64(__u64 bits) { return __builtin_popcountll(bits); }
