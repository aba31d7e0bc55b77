/* All that the core needs from a C library. A bare-metal compiler may come without string.h. */
#ifndef EDP_BYTES_H
#define EDP_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void *memcpy(void *to, const void *from, size_t count);
void *memset(void *to, int value, size_t count);

#define EDP_NEVER UINT64_MAX
#define EDP_COUNT(array) (sizeof(array) / sizeof *(array))

static inline uint32_t edp_min(uint32_t a, uint32_t b) { return a < b ? a : b; }
static inline uint64_t edp_earlier(uint64_t a_us, uint64_t b_us) { return a_us < b_us ? a_us : b_us; }

#endif
