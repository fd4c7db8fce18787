/* A locally repairable code, and the detail that a failure leaves. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

static bool says(const char *message, size_t shard) {
    return strstr(shardweave_last_error_message(), message) && shardweave_last_error_shard() == shard;
}

static void test_read_only_survivors(const shardweave_rs *rs) {
    /* Constants lie in read-only memory. The parity is that of 1, 0, 0, 1, 0, 0. */
    static const uint8_t stored[10] = {1, 0, 0, 1, 0, 0, 1, 1, 3, 5}, wrong = 9;
    uint8_t rebuilt = 7, *shards[10] = {&rebuilt};
    bool present[10] = {false}, checked = false;
    for (int shard = 1; shard < 10; shard++) shards[shard] = (uint8_t *)stored + shard, present[shard] = true;
    CHECK(!shardweave_rs_reconstruct_checked(rs, shards, present, 10, 1, &checked) && checked && rebuilt == 1);
    shards[4] = (uint8_t *)&wrong, rebuilt = 7;
    CHECK(shardweave_rs_reconstruct_checked(rs, shards, present, 10, 1, &checked) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(rebuilt == 7 && says("contradict each other at byte 0", SIZE_MAX));
    CHECK(shardweave_rs_reconstruct_checked(rs, shards, present, 10, 1, (bool *)&rebuilt) == SHARDWEAVE_ERROR_OVERLAP);
}

int main(void) {
    shardweave_rs *rs = NULL;
    shardweave_plan *plan = NULL;
    const size_t *sources = NULL;
    size_t count = 0;
    CHECK(*shardweave_last_error_message() == 0 && shardweave_last_error_shard() == SIZE_MAX);
    CHECK(shardweave_rs_new_lrc(6, 2, 3, NULL, &rs) == SHARDWEAVE_ERROR_PARAMETER && says("at most 2", SIZE_MAX));
    CHECK(shardweave_rs_new_lrc(6, SIZE_MAX, 2, NULL, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(!shardweave_rs_new_lrc(6, 2, 2, NULL, &rs));
    test_read_only_survivors(rs);

    bool present[10] = {true, true, true, true, true, true, true, true, true, true};
    CHECK(!shardweave_plan_new(rs, present, 10, (size_t[]){4}, 1, &plan));
    CHECK(!shardweave_plan_sources(plan, &sources, &count) && count == 3 && sources[2] == 7);
    shardweave_plan_free(plan);

    /* Six shards are left, but one group has lost all that it had. */
    present[3] = present[4] = present[5] = present[7] = false;
    CHECK(shardweave_plan_new(rs, present, 10, (size_t[]){5}, 1, &plan) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    CHECK(says("of the 6 shards present, only 5 are independent", 5));
    present[0] = false;
    CHECK(shardweave_plan_new(rs, present, 10, (size_t[]){5}, 1, &plan) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    CHECK(says("5 present, 6 needed", SIZE_MAX));
    CHECK(shardweave_plan_new(rs, present, 10, (size_t[]){2, 2}, 2, &plan) && says("twice", 2));
    CHECK(shardweave_plan_new(rs, present, 9, NULL, 0, &plan) && says("expected 10 presence flags, got 9", SIZE_MAX));
    CHECK(shardweave_plan_new(rs, present, 10, (size_t[]){12}, 1, &plan) && says("not below 10", 12));
    CHECK(shardweave_plan_new(NULL, present, 10, NULL, 0, &plan) && says("NULL", SIZE_MAX));
    shardweave_rs_free(rs);
    return report();
}
