/* Measures the most stack that any call takes, on each backend that is named or else on all, with and without
 * generated code. The shapes are those that lead to each route at its largest. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "calls.h"

enum { LIMIT = 48 << 10, STACK = 256 << 10, PAINT = 0xa7, MOST = 256, LEN = 4200, BLOCKS = 2 };

static uint8_t bytes[MOST][LEN], original[MOST][LEN], *shards[MOST], *targets[MOST], *stack;
static const uint8_t *const *inputs = (const uint8_t *const *)shards;
static const uint8_t *sources[MOST], *found[MOST];
static shardweave_pieces pieces[MOST], source_pieces[MOST], target_pieces[MOST];
static struct iovec halves[MOST][2];
static uint64_t sums[MOST * BLOCKS], new_sums[MOST * BLOCKS];
static bool present[MOST];
static size_t k, m, lost[MOST], losses, deepest;
static uint32_t matrix;
static shardweave_rs *rs;
static shardweave_plan *plan;
static char deepest_call[100];

static void visit(void *context, size_t shard, size_t offset, const uint8_t *piece, size_t len) {
    (void)context, (void)shard, (void)offset, (void)piece, (void)len;
}

static shardweave_status make(void) { return shardweave_rs_new(k, m, matrix, &rs); }
static shardweave_status encode(void) { return shardweave_rs_encode(rs, inputs, k, shards + k, m, LEN); }
static shardweave_status verify(void) { return shardweave_rs_verify(rs, inputs, k, inputs + k, m, LEN); }
static shardweave_status encode_pieces(void) { return shardweave_rs_encode_vectored(rs, pieces, k, pieces + k, m); }
static shardweave_status encode_visiting(void) { return shardweave_rs_encode_visiting(rs, inputs, k, shards + k, m, LEN, visit, NULL); }
static shardweave_status identify(void) { return shardweave_matrix_identify(inputs, k, inputs + k, m, LEN, &(uint32_t){0}); }
static shardweave_status update(void) { return shardweave_rs_update(rs, 0, 0, original[0], original[0], LEN, shards + k, m, LEN); }

static shardweave_status encode_summing(void) {
    return shardweave_rs_encode_checksummed(rs, inputs, k, shards + k, m, LEN, SHARDWEAVE_CRC32C, 4096, sums, (k + m) * BLOCKS);
}

static shardweave_status make_plan(void) { return shardweave_plan_new(rs, present, k + m, lost, losses, &plan); }
static shardweave_status rebuild(void) { return shardweave_plan_rebuild(plan, sources, k, targets, losses, LEN); }
static shardweave_status rebuild_pieces(void) { return shardweave_plan_rebuild_vectored(plan, source_pieces, k, target_pieces, losses); }
static shardweave_status reconstruct(void) { return shardweave_rs_reconstruct(rs, shards, present, k + m, LEN); }
static shardweave_status reconstruct_checked(void) { return shardweave_rs_reconstruct_checked(rs, shards, present, k + m, LEN, &(bool){0}); }

static shardweave_status correct(void) {
    if (losses + 2 <= m) memset(bytes[k + m - 1], 7, LEN);
    return shardweave_rs_correct(rs, shards, present, k + m, LEN, NULL);
}

static shardweave_status rebuild_summing(void) {
    shardweave_report *report = NULL;
    shardweave_checksum_plan *own = NULL;
    shardweave_status status = shardweave_checksum_plan_new(rs, SHARDWEAVE_CRC32C, 4096, present, k + m, lost, losses, &own);
    TRY(shardweave_checksum_plan_rebuild(own, found, k + m, sums, (k + m) * BLOCKS, targets, losses, new_sums,
                                         losses * BLOCKS, LEN, &report));
    /* A bad block takes the call deeper. */
    sums[(k + m) * BLOCKS - 2] ^= losses < m;
    TRY(shardweave_rs_rebuild_checksummed(rs, SHARDWEAVE_CRC32C, 4096, lost, found, k + m, sums, (k + m) * BLOCKS, targets,
                                          losses, new_sums, losses * BLOCKS, LEN, &report));
    sums[(k + m) * BLOCKS - 2] ^= losses < m;
    shardweave_report_free(report);
    shardweave_checksum_plan_free(own);
    return status;
}

/* Where the caller's frame ends. The thread's own records lie above that. */
static uintptr_t top;

static void *run(void *job) {
    volatile shardweave_status status = SHARDWEAVE_OK;
    top = (uintptr_t)&status;
    status = ((Job *)job)->run();
    return (void *)(intptr_t)status;
}

static void measure(Job job) {
    pthread_attr_t attributes;
    pthread_t thread;
    void *status = &thread;
    size_t untouched = 0;
    memset(stack, PAINT, STACK);
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstack(&attributes, stack, STACK));
    CHECK(!pthread_create(&thread, &attributes, run, &job) && !pthread_join(thread, &status) && !status);
    if (status) printf("%s at %zu+%zu: status %d\n", job.name, k, m, (int)(intptr_t)status);
    pthread_attr_destroy(&attributes);
    while (stack[untouched] == PAINT) untouched++;
    const size_t used = top - (uintptr_t)(stack + untouched);
    if (used <= deepest) return;
    deepest = used;
    snprintf(deepest_call, sizeof deepest_call, "%s at %zu+%zu", job.name, k, m);
}

/* Loses so many shards, `stride` apart. */
static void measure_rebuilds(size_t count, size_t stride) {
    const Job rebuilds[] = {JOB(rebuild), JOB(rebuild_pieces), JOB(reconstruct), JOB(reconstruct_checked), JOB(correct),
                            JOB(rebuild_summing)};
    const size_t *read = NULL;
    losses = 0;
    for (size_t i = 0; i < k + m; i++) {
        present[i] = i % stride != 0 || losses == count;
        found[i] = present[i] ? shards[i] : NULL;
        if (!present[i]) targets[losses] = shards[i], target_pieces[losses] = pieces[i], lost[losses++] = i;
    }
    measure((Job)JOB(make_plan));
    CHECK(!shardweave_plan_sources(plan, &read, &count) && count == k);
    for (size_t i = 0; i < k; i++) sources[i] = shards[read[i]], source_pieces[i] = pieces[read[i]];
    for (size_t job = 0; job < sizeof rebuilds / sizeof *rebuilds; job++) {
        for (size_t i = 0; i < losses; i++) memset(targets[i], 0, LEN);
        measure(rebuilds[job]);
        CHECK(!memcmp(bytes, original, (k + m) * LEN));
    }
    shardweave_plan_free(plan);
}

static void measure_all(void) {
    const size_t shapes[][2] = {{17, 3}, {16, 16}, {32, 8}, {32, 32}, {100, 28}, {64, 64}, {16, 112}, {200, 32}, {128, 128}};
    const Job encodes[] = {JOB(make), JOB(encode), JOB(verify), JOB(encode_pieces), JOB(encode_visiting), JOB(identify),
                           JOB(update), JOB(encode_summing)};
    for (size_t job = 0; job < sizeof jobs / sizeof *jobs; job++) measure(jobs[job]);
    for (size_t shape = 0; shape < sizeof shapes / sizeof *shapes; shape++) {
        k = shapes[shape][0], m = shapes[shape][1];
        for (matrix = SHARDWEAVE_MATRIX_NATIVE; matrix <= SHARDWEAVE_MATRIX_CAUCHY; matrix++) {
            for (size_t job = 0; job < sizeof encodes / sizeof *encodes; job++) measure(encodes[job]);
            memcpy(original, bytes, sizeof bytes);
            for (int way = 0; way < 4; way++) measure_rebuilds(way & 1 ? m : m / 2, way & 2 ? (k + m) / m : 1);
            shardweave_rs_free(rs);
        }
    }
}

int main(int argc, char **argv) {
    char *all[] = {"avx512-gfni", "avx2-gfni", "avx512", "avx2", "ssse3", "neon", "scalar", NULL};
    char **backends = argc > 1 ? argv + 1 : all;
    CHECK(!posix_memalign((void **)&stack, 4096, STACK));
    randomize(content, CONTENT);
    for (size_t i = 0; i < MOST; i++) {
        randomize(shards[i] = bytes[i], LEN);
        halves[i][0] = (struct iovec){bytes[i], 100 + i % 3}, halves[i][1] = (struct iovec){bytes[i] + 100 + i % 3, LEN - 100 - i % 3};
        pieces[i] = (shardweave_pieces){halves[i], 2};
    }
    for (size_t way = 0; backends[way / 2]; way++) {
        int status = 0;
        if (fork() == 0) {
            const shardweave_backend *backend = NULL;
            setenv("SHARDWEAVE_BACKEND", backends[way / 2], 1), setenv("SHARDWEAVE_JIT", way % 2 ? "1" : "0", 1);
            if (shardweave_backend_find(backends[way / 2], &backend)) exit(way % 2 == 0 && printf("skipped: %s\n", backends[way / 2]) < 0);
            if (way % 2 && !shardweave_backend_allows_jit(backend)) exit(0);
            measure_all();
            printf("%s%s: %zu bytes of stack, in %s\n", backends[way / 2], way % 2 ? "" : ", static", deepest, deepest_call);
            exit(failed || deepest >= LIMIT);
        }
        CHECK(wait(&status) > 0 && status == 0);
    }
    free(stack);
    return report();
}
