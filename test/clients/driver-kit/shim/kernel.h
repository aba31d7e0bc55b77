/* As much of the kernel as Linux's DisplayPort files need, to compile as a user program. It decides nothing. */
#ifndef SHIM_KERNEL_H
#define SHIM_KERNEL_H

#include <errno.h>
#include <linux/i2c.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/types.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;

#define __packed __attribute__((packed))
#define __read_mostly
#define fallthrough __attribute__((fallthrough))
#define EXPORT_SYMBOL(name)
#define DECLARE_DYNDBG_CLASSMAP(...)
#define MODULE_PARM_DESC(...)
#define module_param_unsafe(...)
#define THIS_MODULE NULL
#define IS_ENABLED(option) 0
#define IS_BUILTIN(option) 0
#define IS_MODULE(option) 0

#define USEC_PER_MSEC 1000L
#define BIT(n) (1UL << (n))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define DIV_ROUND_UP(n, d) (((n) + (d) - 1) / (d))
#define DIV_ROUND_CLOSEST(n, d) (((n) + (d) / 2) / (d))
#define min(a, b) ({ __auto_type min_a = (a); __auto_type min_b = (b); min_a < min_b ? min_a : min_b; })
#define max(a, b) ({ __auto_type max_a = (a); __auto_type max_b = (b); max_a > max_b ? max_a : max_b; })
#define clamp(value, low, high) min(max(value, low), high)
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))
#define hweight8(byte) __builtin_popcount((u8)(byte))
#define ilog2(n) (31 - __builtin_clz(n))

/* Messages carry the driver's file and line, so that a finding can be traced to it. */
void shim_log(bool is_error, const char *file, int line, const char *format, ...);
#define DRM_ERROR(...) shim_log(true, __FILE__, __LINE__, __VA_ARGS__)
#define DRM_DEBUG_KMS(...) shim_log(false, __FILE__, __LINE__, __VA_ARGS__)
#define drm_err(device, ...) DRM_ERROR(__VA_ARGS__)
#define drm_dbg_kms(device, ...) DRM_DEBUG_KMS(__VA_ARGS__)
#define drm_dbg_kms_ratelimited drm_dbg_kms
#define drm_dbg_dp(...) ((void)0)
#define dev_printk(...) ((void)0)
#define WARN_ON(condition) ({ bool warned = (condition); if (warned) DRM_ERROR("WARN_ON(%s)\n", #condition); warned; })
#define WARN_ON_ONCE WARN_ON
#define drm_WARN_ON_ONCE(device, condition) WARN_ON(condition)

/* Sleeps for the least time that the driver allows. */
void usleep_range(unsigned long min_us, unsigned long max_us);

/* There is one thread. */
struct mutex { char unused; };
#define mutex_init(mutex) ((void)0)
#define mutex_lock(mutex) ((void)0)
#define mutex_unlock(mutex) ((void)0)
#define mutex_trylock(mutex) 1
struct work_struct { bool pending; };
struct delayed_work { struct work_struct work; };
#define INIT_WORK(work, function) ((work)->pending = false)
#define schedule_work(work) ((work)->pending = true)

struct device { struct device *parent; };
struct i2c_adapter;
struct i2c_algorithm {
	u32 (*functionality)(struct i2c_adapter *adapter);
	int (*master_xfer)(struct i2c_adapter *adapter, struct i2c_msg *messages, int count);
};
struct i2c_lock_operations {
	void (*lock_bus)(struct i2c_adapter *adapter, unsigned flags);
	int (*trylock_bus)(struct i2c_adapter *adapter, unsigned flags);
	void (*unlock_bus)(struct i2c_adapter *adapter, unsigned flags);
};
struct i2c_adapter {
	const struct i2c_algorithm *algo;
	const struct i2c_lock_operations *lock_ops;
	void *algo_data, *owner;
	int retries, class;
	struct device dev;
	char name[48];
};

/* The rest is named only by functions that never run here. The linker drops those, or fails. */
struct seq_file;
struct drm_panel;
struct drm_dp_aux;
struct edid { u8 revision, input; };
struct drm_mode_object { int id; };
struct drm_device { struct { void *dp_subconnector_property; } mode_config; };
struct drm_crtc { struct { bool opened; } crc; };
struct drm_display_mode { int clock; };
struct drm_hdmi_info { u8 max_lanes; };
struct drm_display_info { unsigned bpc; struct drm_hdmi_info hdmi; };
struct drm_connector {
	struct drm_mode_object base;
	struct drm_device *dev;
	const char *name;
	int connector_type;
	struct drm_display_info display_info;
};
enum drm_connector_status { connector_status_connected };
enum drm_mode_subconnector {
	DRM_MODE_SUBCONNECTOR_Unknown, DRM_MODE_SUBCONNECTOR_Native, DRM_MODE_SUBCONNECTOR_VGA,
	DRM_MODE_SUBCONNECTOR_DVID, DRM_MODE_SUBCONNECTOR_HDMIA, DRM_MODE_SUBCONNECTOR_DisplayPort,
	DRM_MODE_SUBCONNECTOR_Wireless,
};
extern const int DRM_MODE_CONNECTOR_eDP, I2C_CLASS_DDC;
extern const int DRM_EDID_INPUT_DIGITAL, DRM_EDID_DIGITAL_TYPE_MASK, DRM_EDID_DIGITAL_TYPE_DP;
struct drm_display_mode *drm_display_mode_from_cea_vic(struct drm_device *device, u8 code);
int drm_object_property_set_value(struct drm_mode_object *object, void *property, u64 value);
void drm_crtc_wait_one_vblank(struct drm_crtc *crtc);
int drm_crtc_add_crc_entry(struct drm_crtc *crtc, bool has_frame, u32 frame, u32 *crcs);
void seq_printf(struct seq_file *file, const char *format, ...);
void seq_puts(struct seq_file *file, const char *text);
const char *str_yes_no(bool value);
const char *dev_name(const struct device *device);
size_t strlcpy(char *to, const char *from, size_t size);
bool flush_work(struct work_struct *work);
int i2c_add_adapter(struct i2c_adapter *adapter);
void i2c_del_adapter(struct i2c_adapter *adapter);
#define drm_dp_mst_dpcd_read(...) (-ENODEV)
#define drm_dp_mst_dpcd_write(...) (-ENODEV)

#endif
