/* Custom matrices, verify, update, plans and progressive jobs: results, and each way they refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 4, M = 3, N = K + M, LEN = 333 };

/* A local parity for each pair, and a global one. */
static const uint8_t LRC[M * K] = {1, 1, 0, 0, 0, 0, 1, 1, 1, 2, 3, 4};
static uint8_t bytes[N][LEN], sums[2][M][LEN];
static const uint8_t *const in[N] = {bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6]};
static uint8_t *const parity[M] = {bytes[4], bytes[5], bytes[6]};

static shardweave_status verify(const shardweave_rs *rs) {
    return shardweave_rs_verify(rs, in, K, in + K, M, LEN);
}

static void test_construction(void) {
    shardweave_rs *rs = NULL;
    CHECK(shardweave_rs_new_custom(K, M, LRC, 11, NULL, &rs) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_new_custom(K, M, NULL, 12, NULL, &rs) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_new_custom(SIZE_MAX, M, LRC, 12, NULL, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_rs_new_with(K, M, 0, 2, NULL, &rs) == SHARDWEAVE_ERROR_PARAMETER && !rs);
    CHECK(shardweave_rs_data_shards(NULL) == 0 && shardweave_rs_parity_shards(NULL) == 0);

    const bool present[18] = {[3] = 1, [4] = 1, [6] = 1, [8] = 1, [11] = 1, [12] = 1, [13] = 1, [15] = 1, [17] = 1};
    const size_t wanted[] = {0, 1, 2, 5, 7};
    shardweave_plan *plan = NULL;
    CHECK(shardweave_rs_new_with(9, 9, SHARDWEAVE_MATRIX_POWER, SHARDWEAVE_RS_ALLOW_NON_MDS, NULL, &rs) ==
          SHARDWEAVE_OK);
    CHECK(shardweave_plan_new(rs, present, 18, wanted, 5, &plan) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    shardweave_rs_free(rs);
}

static void test_verify_and_update(const shardweave_rs *rs) {
    uint8_t old[50];
    CHECK(verify(rs) == SHARDWEAVE_ERROR_MISMATCH);
    CHECK(shardweave_rs_encode(rs, in, K, parity, M, LEN) == SHARDWEAVE_OK && verify(rs) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_verify(rs, in, K, NULL, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_verify(rs, in, K, in + K, 2, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);

    uint8_t *changed = bytes[2] + 100;
    memcpy(old, changed, 50);
    randomize(changed, 50);
    CHECK(shardweave_rs_update(rs, K, 100, old, changed, 50, parity, M, LEN) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_rs_update(rs, 2, 300, old, changed, 50, parity, M, LEN) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_update(rs, 2, SIZE_MAX, old, changed, 50, parity, M, LEN) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_update(rs, 2, 100, old, bytes[6], 50, parity, M, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_rs_update(rs, 2, 100, NULL, changed, 50, parity, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_update(rs, 2, 100, old, changed, 50, parity, 2, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_rs_update(rs, 2, 100, old, changed, 50, parity, M, LEN) == SHARDWEAVE_OK);
    CHECK(verify(rs) == SHARDWEAVE_OK);
}

static void test_deltas(const shardweave_rs *rs) {
    uint8_t delta[50];
    randomize(delta, 50);
    for (int i = 0; i < 50; i++) bytes[1][100 + i] ^= delta[i];
    CHECK(shardweave_rs_update_delta(NULL, 1, 100, delta, 50, parity, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_update_delta(rs, K, 100, delta, 50, parity, M, LEN) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_rs_update_delta(rs, 1, SIZE_MAX, delta, 50, parity, M, LEN) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_update_delta(rs, 1, 100, bytes[6], 50, parity, M, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_rs_update_delta(rs, 1, 100, delta, 50, parity, 2, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(verify(rs) == SHARDWEAVE_ERROR_MISMATCH);
    CHECK(!shardweave_rs_update_delta(rs, 1, 100, delta, 50, parity, M, LEN) && !verify(rs));

    for (int i = 0; i < 50; i++) bytes[3][7 + i] ^= delta[i];
    CHECK(shardweave_rs_update_delta_one(rs, 3, 7, delta, 50, M, parity[0], LEN) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_rs_update_delta_one(rs, 3, 7, delta, 50, 0, NULL, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_update_delta_one(rs, 3, 7, delta, 50, 0, parity[0], 56) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_update_delta_one(rs, 3, 7, parity[0], 50, 0, parity[0], LEN) == SHARDWEAVE_ERROR_OVERLAP);
    for (size_t row = 0; row < M; row++) {
        CHECK(verify(rs) == SHARDWEAVE_ERROR_MISMATCH);
        CHECK(!shardweave_rs_update_delta_one(rs, 3, 7, delta, 50, row, parity[row], LEN));
    }
    CHECK(!verify(rs));
}

static void test_bypassing_the_cache(void) {
    enum { LONG = 8192 };
    static uint8_t stripe[N][LONG];
    const uint8_t *const shards[N] = {stripe[0], stripe[1], stripe[2], stripe[3], stripe[4], stripe[5], stripe[6]};
    const shardweave_backend *backend = NULL, *both = NULL, *cached = NULL;
    shardweave_rs *rs = NULL;
    CHECK(shardweave_backend_bypass_cache(NULL, true, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(!shardweave_backend_bypass_cache(NULL, true, &backend) && shardweave_backend_bypasses_cache(backend));
    CHECK(!shardweave_backend_without_jit(backend, &both) && shardweave_backend_bypasses_cache(both));
    CHECK(!shardweave_backend_bypass_cache(both, false, &cached) && !shardweave_backend_bypasses_cache(cached));
    CHECK(!shardweave_backend_allows_jit(cached));

    randomize((uint8_t *)stripe, sizeof stripe);
    CHECK(!shardweave_rs_new_with(K, M, SHARDWEAVE_MATRIX_NATIVE, 0, backend, &rs));
    CHECK(!strcmp(shardweave_rs_backend_name(rs), shardweave_backend_name()));
    CHECK(!shardweave_rs_encode(rs, shards, K, (uint8_t *const[M]){stripe[4], stripe[5], stripe[6]}, M, LONG));
    CHECK(!shardweave_rs_verify(rs, shards, K, shards + K, M, LONG));
    shardweave_rs_free(rs);
}

static void test_plan(const shardweave_rs *rs) {
    const bool present[N] = {1, 1, 1, 1, 1, 1, 1};
    const size_t wanted[] = {2, 2, N}, *shards = NULL;
    size_t count = 0;
    shardweave_plan *plan = NULL;
    CHECK(shardweave_plan_new(rs, present, N, wanted, 2, &plan) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_plan_new(rs, present, N, wanted + 2, 1, &plan) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_plan_new(rs, present, K, wanted, 1, &plan) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_plan_new(rs, present, N, wanted, SIZE_MAX, &plan) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_plan_new(rs, present, N, wanted, 1, &plan) == SHARDWEAVE_OK);
    CHECK(shardweave_plan_targets(plan, &shards, &count) == SHARDWEAVE_OK && count == 1 && shards[0] == 2);
    CHECK(shardweave_plan_sources(plan, &shards, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_plan_sources(plan, &shards, &count) == SHARDWEAVE_OK);
    CHECK(count == 2 && shards[0] == 3 && shards[1] == 5);

    const uint8_t *const sources[] = {bytes[3], bytes[5]};
    uint8_t *const target = sums[0][0];
    CHECK(shardweave_plan_rebuild(plan, sources, 1, &target, 1, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_plan_rebuild(plan, sources, 2, parity + 1, 1, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_plan_rebuild(plan, sources, 2, &target, 1, LEN) == SHARDWEAVE_OK);
    CHECK(memcmp(target, bytes[2], LEN) == 0);

    shardweave_progressive *job = NULL;
    CHECK(shardweave_progressive_new_rebuild(plan, &target, 1, LEN, &job) == SHARDWEAVE_OK);
    shardweave_plan_free(plan);
    CHECK(shardweave_progressive_add(job, 0, bytes[0], LEN) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_progressive_add(job, 5, bytes[5], LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_progressive_add(job, 3, bytes[3], LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_progressive_finish(job, NULL) == SHARDWEAVE_OK && memcmp(target, bytes[2], LEN) == 0);
    shardweave_progressive_free(job);
}

static void test_two_nodes(const shardweave_rs *rs) {
    uint8_t *const outputs[2][M] = {{sums[0][0], sums[0][1], sums[0][2]}, {sums[1][0], sums[1][1], sums[1][2]}};
    const uint8_t *const sent[M] = {sums[1][0], sums[1][1], sums[1][2]};
    const size_t added[] = {1, 3};
    size_t missing = 0;
    shardweave_progressive *jobs[2] = {NULL, NULL};
    CHECK(shardweave_progressive_new_encode(rs, outputs[0], 2, LEN, jobs) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_progressive_new_encode(rs, outputs[0], M, LEN + 1, jobs) == SHARDWEAVE_ERROR_OVERLAP);
    for (size_t node = 0; node < 2; node++) {
        CHECK(shardweave_progressive_new_encode(rs, outputs[node], M, LEN, jobs + node) == SHARDWEAVE_OK);
        CHECK(shardweave_progressive_add(jobs[node], node + 2, bytes[node + 2], LEN) == SHARDWEAVE_OK);
        CHECK(shardweave_progressive_add(jobs[node], node, sums[node][1], LEN) == SHARDWEAVE_ERROR_OVERLAP);
        CHECK(shardweave_progressive_add(jobs[node], node, bytes[node], 1) == SHARDWEAVE_ERROR_LENGTH);
        CHECK(shardweave_progressive_add(jobs[node], node, bytes[node], LEN) == SHARDWEAVE_OK);
    }
    CHECK(shardweave_progressive_finish(jobs[0], &missing) == SHARDWEAVE_ERROR_INCOMPLETE && missing == 1);
    CHECK(shardweave_progressive_merge(jobs[0], added, 2, sent, 2, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_progressive_merge(jobs[0], added, 2, sent, M, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_progressive_merge(jobs[0], added, 2, sent, M, LEN) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_progressive_finish(jobs[0], NULL) == SHARDWEAVE_OK);
    CHECK(memcmp(sums[0], bytes[K], sizeof sums[0]) == 0);
    for (size_t node = 0; node < 2; node++) shardweave_progressive_free(jobs[node]);
}

static void test_numbered_shards(void) {
    uint8_t stripe[5][2] = {{1, 2}, {3, 4}}, out[2], *const target = out, *const all[] = {stripe[0], stripe[1], stripe[2], stripe[3], stripe[4]};
    const uint8_t *const given[] = {stripe[2], stripe[4], stripe[1], stripe[2]};
    const size_t numbers[] = {2, 4, 1, 2}, wanted = 0;
    bool present[] = {false, true, true, true, true}, checked = false;
    shardweave_rs *rs = NULL;
    shardweave_wide *wide = NULL;
    shardweave_plan *plan = NULL;
    shardweave_wide_plan *wide_plan = NULL;
    CHECK(!shardweave_wide_new(2, 3, &wide) && !shardweave_wide_encode(wide, (const uint8_t *const *)all, 2, all + 2, 3, 2));
    CHECK(!shardweave_wide_plan_new(wide, present, 5, &wanted, 1, &wide_plan));
    const size_t *listed = NULL;
    size_t count = 0;
    CHECK(!shardweave_wide_plan_targets(wide_plan, &listed, &count) && count == 1 && listed[0] == wanted);
    CHECK(!shardweave_wide_plan_rebuild_numbered(wide_plan, numbers, given, 3, &target, 1, 2) && !memcmp(out, stripe, 2));
    CHECK(!shardweave_rs_new(2, 3, 0, &rs) && !shardweave_rs_encode(rs, (const uint8_t *const *)all, 2, all + 2, 3, 2));
    CHECK(!shardweave_plan_new(rs, present, 5, &wanted, 1, &plan));
    out[0] = 0;
    CHECK(!shardweave_plan_rebuild_numbered(plan, numbers, given, 3, &target, 1, 2) && !memcmp(out, stripe, 2));
    CHECK(shardweave_plan_rebuild_numbered(plan, numbers, given, 4, &target, 1, 2) == SHARDWEAVE_ERROR_SHARD_NUMBER);
    CHECK(shardweave_plan_rebuild_numbered(plan, numbers, given, 2, &target, 1, 2) == SHARDWEAVE_ERROR_INCOMPLETE);
    CHECK(shardweave_last_error_shard() == 1);
    CHECK(shardweave_plan_rebuild_numbered(plan, NULL, given, 3, &target, 1, 2) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_plan_rebuild_numbered(plan, numbers, given, 3, all + 1, 1, 2) == SHARDWEAVE_ERROR_OVERLAP);

    stripe[1][0] ^= 1;
    for (int surplus = 2; surplus > 0; present[2 + surplus--] = false) {
        CHECK(shardweave_rs_reconstruct_checked(rs, all, present, 5, 2, &checked) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
        CHECK(shardweave_last_error_may_correct() == (surplus == 2));
    }
    shardweave_wide_plan_free(wide_plan), shardweave_plan_free(plan), shardweave_wide_free(wide), shardweave_rs_free(rs);
}

int main(void) {
    test_numbered_shards();
    shardweave_rs *rs = NULL;
    for (int i = 0; i < N; i++) randomize(bytes[i], LEN);
    CHECK(shardweave_rs_new_custom(K, M, LRC, sizeof LRC, NULL, &rs) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_data_shards(rs) == K && shardweave_rs_parity_shards(rs) == M);
    test_construction();
    test_verify_and_update(rs);
    test_deltas(rs);
    test_bypassing_the_cache();
    test_plan(rs);
    test_two_nodes(rs);

    uint8_t *const all[N] = {bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6]};
    CHECK(shardweave_rs_correct(rs, all, (bool[N]){1, 1, 1, 1, 1, 1, 1}, N, LEN, NULL) ==
          SHARDWEAVE_ERROR_CANNOT_LOCATE);
    shardweave_rs_free(rs);
    shardweave_plan_free(NULL);
    shardweave_progressive_free(NULL);
    return report();
}
