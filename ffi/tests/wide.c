/* The wide calls, through the built library: their results, and each way they refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 600, M = 90, N = K + M, LEN = 2050 };

static uint8_t bytes[N][LEN], saved[N][LEN], *shards[N];
static bool present[N];
static const uint8_t *const *const in = (const uint8_t *const *)shards;

static bool unchanged(void) { return memcmp(bytes, saved, sizeof bytes) == 0; }

/* The shards are out of order in memory, so that the check for overlaps has to sort them. */
static void reset(void) {
    for (int shard = 0; shard < N; shard++) shards[shard] = bytes[shard * 7 % N], present[shard] = true;
}

static void test_known_answer(void) {
    uint8_t data[3][4] = {"abcd", "efgh", "ijkl"}, *parity[] = {malloc(4), malloc(4)};
    shardweave_wide *wide = NULL;
    const shardweave_backend *scalar = NULL;
    CHECK(shardweave_backend_find("scalar", &scalar) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_new_with(3, 2, scalar, &wide) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_encode(wide, (const uint8_t *[]){data[0], data[1], data[2]}, 3, parity, 2, 4) == SHARDWEAVE_OK);
    /* From reed-solomon-simd. */
    CHECK(memcmp(parity[0], "\xf4\x77\xde\xd9", 4) == 0 && memcmp(parity[1], "\x99\x19\xb1\xb9", 4) == 0);
    free(parity[0]);
    free(parity[1]);
    shardweave_wide_free(wide);
}

static void test_formats(void) {
    const struct { uint32_t format; size_t m, len; const char *data[2], *first_parity; } cases[] = {
        {SHARDWEAVE_WIDE_FORMAT_LEOPARD8, 2, 1, {"\x01", "\x02"}, "\x00"},
        {SHARDWEAVE_WIDE_FORMAT_JAM, 4, 4, {"\x61\x5d\x61\x5d", "\x17\x00\x17\x00"}, "\x48\xc5\x48\xc5"},
    };
    shardweave_wide *wide = NULL;
    const shardweave_backend *scalar = NULL;
    CHECK(shardweave_backend_find("scalar", &scalar) == SHARDWEAVE_OK);
    for (int i = 0; i < 2; i++) {
        const size_t m = cases[i].m, len = cases[i].len;
        shardweave_wide *codecs[2] = {NULL};
        CHECK(shardweave_wide_new_in_format(2, m, cases[i].format, &codecs[0]) == SHARDWEAVE_OK);
        CHECK(shardweave_wide_new_in_format_with(2, m, cases[i].format, scalar, &codecs[1]) == SHARDWEAVE_OK);
        for (int codec = 0; codec < 2; codec++) {
            uint8_t stripe[6][4], *all[6];
            for (int shard = 0; shard < 6; shard++) all[shard] = memcpy(stripe[shard], shard < 2 ? cases[i].data[shard] : "????", len);
            CHECK(shardweave_wide_encode(codecs[codec], (const uint8_t *const *)all, 2, all + 2, m, len) == SHARDWEAVE_OK);
            CHECK(memcmp(stripe[2], cases[i].first_parity, len) == 0);
            memset(stripe, 0, 2 * sizeof *stripe);
            CHECK(shardweave_wide_reconstruct(codecs[codec], all, (bool[]){0, 0, 1, 1, 1, 1}, 2 + m, len) == SHARDWEAVE_OK);
            CHECK(memcmp(stripe[0], cases[i].data[0], len) == 0 && memcmp(stripe[1], cases[i].data[1], len) == 0);
            shardweave_wide_free(codecs[codec]);
        }
    }
    CHECK(shardweave_wide_new_in_format(200, 50, SHARDWEAVE_WIDE_FORMAT_LEOPARD8, &wide) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_wide_new_in_format(1, 40000, SHARDWEAVE_WIDE_FORMAT_LEOPARD16, &wide) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_wide_new_in_format(2, 2, 4, &wide) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(strcmp(shardweave_last_error_message(), "no wide format has the number 4") == 0);
}

static void test_results(const shardweave_wide *wide, shardweave_wide_workspace *workspace,
                         const shardweave_pool *pool) {
    reset();
    for (int shard = K; shard < N; shard++) memset(shards[shard], 0, LEN);
    CHECK(shardweave_wide_verify_with(wide, in, K, in + K, M, LEN, workspace, pool) == SHARDWEAVE_ERROR_MISMATCH);
    CHECK(shardweave_wide_encode_with(wide, in, K, shards + K, M, LEN, workspace, pool) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_verify_with(wide, in, K, in + K, M, LEN, workspace, pool) == SHARDWEAVE_OK && unchanged());

    const size_t wanted[] = {K + 1, 7}, *numbers = NULL;
    size_t count = 0;
    const uint8_t *sources[K];
    uint8_t *targets[] = {malloc(LEN), malloc(LEN)};
    shardweave_wide_plan *plan = NULL;
    present[3] = false;
    CHECK(shardweave_wide_plan_new(wide, present, N, wanted, 2, &plan) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_plan_sources(plan, &numbers, &count) == SHARDWEAVE_OK && count == K);
    for (size_t i = 0; i < K; i++) sources[i] = shards[numbers[i]];
    CHECK(shardweave_wide_plan_rebuild_with(plan, sources, K, targets, 1, LEN, workspace, pool) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_wide_plan_rebuild_with(plan, sources, K, targets, 2, LEN, workspace, pool) == SHARDWEAVE_OK);
    CHECK(memcmp(targets[0], shards[K + 1], LEN) == 0 && memcmp(targets[1], shards[7], LEN) == 0);
    memset(targets[1], 0, LEN);
    CHECK(shardweave_wide_plan_rebuild(plan, sources, K, targets, 2, LEN) == SHARDWEAVE_OK);
    CHECK(memcmp(targets[1], shards[7], LEN) == 0);
    free(targets[0]);
    free(targets[1]);
    shardweave_wide_plan_free(plan);
}

static void test_reconstruct(const shardweave_wide *wide) {
    reset();
    for (int lost = 0; lost < M; lost++) {
        const int shard = N - 1 - 7 * lost;
        present[shard] = false;
        if (lost % 3 == 0) shards[shard] = NULL; else memset(shards[shard], 0, LEN);
    }
    CHECK(shardweave_wide_reconstruct(wide, shards, present, N, LEN) == SHARDWEAVE_OK && unchanged());
    present[0] = false;
    CHECK(shardweave_wide_reconstruct(wide, shards, present, N, LEN) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    present[N - 1] = true;
    CHECK(shardweave_wide_reconstruct(wide, shards, present, N, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
}

static void test_refusals(const shardweave_wide *wide) {
    shardweave_wide *none = NULL;
    shardweave_wide_plan *plan = NULL;
    CHECK(shardweave_wide_new(0, 1, &none) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_wide_new(1, 0, &none) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_wide_new(40000, 20000, &none) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_wide_new(SIZE_MAX, SIZE_MAX, &none) == SHARDWEAVE_ERROR_SHAPE && none == NULL);
    CHECK(shardweave_wide_new(K, M, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    shardweave_wide_free(NULL);

    reset();
    CHECK(shardweave_wide_encode(NULL, in, K, shards + K, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_wide_encode(wide, NULL, K, shards + K, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_wide_encode(wide, in, K - 1, shards + K, M, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_wide_encode(wide, in, K, shards + K, M, LEN - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_wide_encode(wide, in, K, shards + K, M, SIZE_MAX - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_wide_encode(wide, in, K, shards + K, M, 0) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_reconstruct(wide, shards, present, N, LEN - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_wide_reconstruct(wide, shards, present, K, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_wide_plan_new(wide, present, N, (size_t[]){N}, 1, &plan) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    shards[N - 1] = shards[5] + 1;
    present[N - 1] = false;
    CHECK(shardweave_wide_encode(wide, in, K, shards + K, M, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_wide_reconstruct(wide, shards, present, N, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(unchanged());
}

int main(void) {
    shardweave_wide *wide = NULL;
    shardweave_wide_workspace *workspace = NULL;
    shardweave_pool *pool = NULL;
    CHECK(shardweave_wide_new(K, M, &wide) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_workspace_new(&workspace) == SHARDWEAVE_OK);
    CHECK(shardweave_pool_new(2, &pool) == SHARDWEAVE_OK);
    reset();
    randomize((uint8_t *)bytes, sizeof bytes);
    CHECK(shardweave_wide_encode(wide, in, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_wide_verify(wide, in, K, in + K, M, LEN) == SHARDWEAVE_OK);
    memcpy(saved, bytes, sizeof bytes);

    test_known_answer();
    test_formats();
    test_results(wide, NULL, NULL);
    test_results(wide, workspace, NULL);
    test_results(wide, workspace, pool);
    test_reconstruct(wide);
    test_refusals(wide);
    shardweave_pool_free(pool);
    shardweave_wide_workspace_free(workspace);
    shardweave_wide_free(wide);
    return report();
}
