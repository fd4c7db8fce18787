/* One-off rebuilds keep their equations on the stack. This measures the most that they take of it. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <string.h>

#include "check.h"
#include "shardweave.h"

/* A thread of 64 KiB loses a little to its guard page and its thread-locals, which are counted here too. */
enum { LIMIT = 60 << 10, STACK = 256 << 10, PAINT = 0xa7, MOST = 256, LEN = 4200 };

static uint8_t bytes[MOST][LEN], original[MOST][LEN], *shards[MOST], *stack;
static bool present[MOST], checks;
static shardweave_rs *rs;
static size_t total;

static void *rebuild(void *status) {
    bool checked;
    *(shardweave_status *)status = checks ? shardweave_rs_reconstruct_checked(rs, shards, present, total, LEN, &checked)
                                          : shardweave_rs_reconstruct(rs, shards, present, total, LEN);
    return NULL;
}

/* Loses so many shards, `stride` apart, and returns the bytes of stack that rebuilding them takes. */
static size_t depth(size_t losses, size_t stride) {
    shardweave_status status = SHARDWEAVE_ERROR_INTERNAL;
    pthread_attr_t attributes;
    pthread_t thread;
    size_t untouched = 0;
    for (size_t i = 0; i < total; i++) {
        present[i] = i % stride != 0 || i / stride >= losses;
        if (!present[i]) memset(bytes[i], 0, LEN);
    }
    memset(stack, PAINT, STACK);
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstack(&attributes, stack, STACK));
    CHECK(!pthread_create(&thread, &attributes, rebuild, &status) && !pthread_join(thread, NULL));
    CHECK(!status && !memcmp(bytes, original, total * LEN));
    pthread_attr_destroy(&attributes);
    while (stack[untouched] == PAINT) untouched++;
    return STACK - untouched;
}

int main(void) {
    const size_t shapes[][2] = {{17, 3}, {32, 8}, {32, 32}, {100, 28}, {64, 64}, {16, 112}, {200, 32}, {128, 128}};
    const shardweave_backend *backends[2] = {NULL};
    size_t deepest = 0;
    CHECK(!posix_memalign((void **)&stack, 4096, STACK) && !shardweave_backend_without_jit(NULL, &backends[1]));
    for (size_t i = 0; i < MOST; i++) randomize(shards[i] = bytes[i], LEN);
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        const size_t k = shapes[shape][0], m = shapes[shape][1];
        total = k + m;
        for (int choice = 0; choice < 2 * (SHARDWEAVE_MATRIX_ZFEC + 1); choice++) {
            if (choice / 2 == SHARDWEAVE_MATRIX_POWER) continue;
            CHECK(!shardweave_rs_new_with(k, m, choice / 2, 0, backends[choice % 2], &rs));
            CHECK(!shardweave_rs_encode(rs, (const uint8_t *const *)shards, k, shards + k, m, LEN));
            memcpy(original, bytes, sizeof bytes);
            for (int way = 0; way < 8; way++) {
                checks = way & 1;
                const size_t used = depth(way & 2 ? m : m / 2, way & 4 ? total / m : 1);
                if (used > deepest) deepest = used;
            }
            shardweave_rs_free(rs);
        }
    }
    printf("the deepest one-off rebuild took %zu bytes of stack\n", deepest);
    CHECK(deepest <= LIMIT);
    free(stack);
    return report();
}
