/* As much of the kernel as clients/linux/channel.c needs, for one thread in a user program. */
#define _DEFAULT_SOURCE
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/types.h>

typedef uint8_t u8;
typedef unsigned __poll_t;
typedef void poll_table;

#define __user
#define __printf(format, first)
#define module_param(name, type, mode)
#define MODULE_PARM_DESC(name, text)
#define EXPORT_SYMBOL(name)
#define THIS_MODULE NULL
#define MISC_DYNAMIC_MINOR 255
#define ERESTARTSYS 512
#define DP_AUX_I2C_READ 1
#define DP_AUX_MAX_PAYLOAD_BYTES 16
#define READ_ONCE(value) (value)
#define min(a, b) ((a) < (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define msecs_to_jiffies(ms) (ms)

struct device;
struct drm_dp_aux;
struct inode;
struct notifier_block;
struct drm_dp_aux_msg {
	unsigned address;
	u8 request, reply;
	void *buffer;
	size_t size;
};
struct file {
	unsigned f_flags;
};
struct file_operations {
	void *owner, *open, *release, *read, *write, *poll;
};
struct miscdevice {
	int minor;
	const char *name;
	const struct file_operations *fops;
};
#define misc_register(device) ((void)(device), 0)
#define misc_deregister(device) ((void)(device))
#define stream_open(inode, file) 0
#define copy_to_user(to, from, size) (memcpy(to, from, size), 0)
#define copy_from_user copy_to_user

/* With one thread, taking a lock that is held would be a deadlock. */
#define DEFINE_MUTEX(name) bool name
#define mutex_lock(lock) (assert(!*(lock)), *(lock) = true)
#define mutex_unlock(lock) (assert(*(lock)), *(lock) = false)

/* The relay has its turn while the module waits. */
static void relay_turn(void);
#define DECLARE_WAIT_QUEUE_HEAD(name) int name
#define wake_up(queue) ((void)(queue))
#define poll_wait(file, queue, table)
#define wait_event_interruptible(queue, condition) (!(condition))
#define wait_event_timeout(queue, condition, jiffies) ((void)(jiffies), relay_turn())

/* Messages are formatted, so that the sanitizers see every string in them. */
static char last_warning[8192];
#define pr_warn(...) snprintf(last_warning, sizeof(last_warning), __VA_ARGS__)
#define pr_warn_ratelimited pr_warn

static ssize_t strscpy(char *to, const char *from, size_t size)
{
	size_t length = (size_t)snprintf(to, size, "%s", from);

	return length < size ? (ssize_t)length : -E2BIG;
}

static int hex2bin(u8 *to, const char *from, size_t count)
{
	for (; count > 0; count--, from += 2)
		if (!isxdigit((u8)from[0]) || !isxdigit((u8)from[1]) || sscanf(from, "%2hhx", to++) != 1)
			return -EINVAL;
	return 0;
}

/* The C library lacks the kernel's format for bytes in hex. */
static int format_command(char *text, size_t size, const char *format, va_list arguments)
{
	if (strcmp(format, "aux %*phN"))
		return vsnprintf(text, size, format, arguments);
	int count = va_arg(arguments, int), length = sprintf(text, "aux ");
	const u8 *bytes = va_arg(arguments, const u8 *);
	while (count-- > 0)
		length += sprintf(text + length, "%02x", *bytes++);
	return length;
}
#define vsnprintf format_command
