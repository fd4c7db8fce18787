/* The calls for packets, checksums and partial writes allocate nothing. This counts by standing in for glibc's malloc. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

#ifdef __GLIBC__

enum { MOST = 128, LEN = 1019 };

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

static volatile int allocations;
static uint8_t bytes[MOST][LEN], original[MOST][LEN];

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

int posix_memalign(void **out, size_t alignment, size_t size) {
    allocations++;
    return !(*out = __libc_memalign(alignment, size));
}

static void test_shape(size_t k, size_t m, uint32_t matrix) {
    shardweave_rs *rs = NULL;
    uint8_t *shards[MOST];
    bool present[MOST];
    uint64_t sums[2 * MOST];
    /* Out of order in memory, as packets are. */
    for (size_t i = 0; i < k + m; i++) shards[i] = bytes[i * 37 % MOST];
    allocations = 0;
    CHECK(!shardweave_rs_new(k, m, matrix, &rs) && allocations > 0);

    allocations = 0;
    CHECK(!shardweave_rs_encode(rs, (const uint8_t *const *)shards, k, shards + k, m, LEN));
    memcpy(original, bytes, sizeof bytes);
    for (size_t i = 0, lost = 0; i < k + m; i++) {
        present[i] = i % 2 == 0 || lost++ >= m;
        if (!present[i]) memset(shards[i], 0, LEN);
    }
    CHECK(!shardweave_rs_reconstruct(rs, shards, present, k + m, LEN));
    CHECK(!memcmp(original, bytes, sizeof bytes));
    CHECK(!shardweave_rs_encode_checksummed(rs, (const uint8_t *const *)shards, k, shards + k, m, LEN,
                                            SHARDWEAVE_CRC32C, 512, sums, 2 * (k + m)));
    CHECK(!shardweave_rs_update_delta(rs, 0, 0, shards[1], LEN, shards + k, m, LEN));
    CHECK(allocations == 0);
    shardweave_rs_free(rs);
}

int main(void) {
    randomize((uint8_t *)bytes, sizeof bytes);
    test_shape(10, 4, SHARDWEAVE_MATRIX_VANDERMONDE);
    test_shape(17, 3, SHARDWEAVE_MATRIX_NATIVE);
    test_shape(32, 32, SHARDWEAVE_MATRIX_VANDERMONDE);
    test_shape(64, 64, SHARDWEAVE_MATRIX_JERASURE);
    return report();
}

#else

int main(void) { return puts("skipped: it needs glibc") < 0; }

#endif
