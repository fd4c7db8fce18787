/* What the C examples share. */

#include <stdio.h>
#include <stdlib.h>

#include "shardweave.h"

static inline void fail(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static inline void check(const char *what, shardweave_status status) {
    if (status != SHARDWEAVE_OK) fail(what, shardweave_last_error_message());
}

static inline uint8_t *allocate(size_t len) {
    uint8_t *bytes = malloc(len);
    if (!bytes) fail("malloc", "out of memory");
    return bytes;
}

static inline void fill_with_noise(uint8_t *bytes, size_t len) {
    for (size_t at = 0; at < len; at++) bytes[at] = (uint8_t)rand();
}
