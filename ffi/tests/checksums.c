/* Checksums and signatures, through the built library: the results, and each way the calls refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 6, M = 3, N = K + M, LEN = 5000, BLOCK = 1024, BLOCKS = 5 };

static shardweave_rs *rs;
static uint8_t *shards[N];
static const uint8_t *const *inputs = (const uint8_t *const *)shards;
static uint64_t *sums;

static uint64_t crc(uint32_t kind, const uint8_t *bytes, size_t len) {
    const uint64_t polynomials[] = {0x82f63b78, 0xedb88320, 0x9a6c9329ac4bc9b5};
    const uint64_t ones = kind == SHARDWEAVE_CRC64_NVME ? UINT64_MAX : UINT32_MAX;
    uint64_t state = ones;
    for (size_t bit = 0; bit < 8 * len; bit++) {
        state = state >> 1 ^ ((state ^ bytes[bit / 8] >> bit % 8) & 1) * polynomials[kind];
    }
    return state ^ ones;
}

static shardweave_status encode(uint32_t kind, size_t block_len, uint64_t *to, size_t count) {
    return shardweave_rs_encode_checksummed(rs, inputs, K, shards + K, M, LEN, kind, block_len, to, count);
}

static void test_write(uint32_t kind) {
    CHECK(encode(kind, BLOCK, sums, N * BLOCKS) == SHARDWEAVE_OK);
    CHECK(encode(3, BLOCK, sums, N * BLOCKS) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(encode(kind, 0, sums, N * BLOCKS) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(encode(kind, 511, sums, N * BLOCKS) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(encode(kind, BLOCK, sums, N * BLOCKS - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(encode(kind, BLOCK, sums, SIZE_MAX) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(encode(kind, BLOCK, NULL, N * BLOCKS) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(encode(kind, BLOCK, (uint64_t *)shards[0], N * BLOCKS) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(encode(kind, BLOCK, (uint64_t *)shards[K], N * BLOCKS) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_rs_verify(rs, inputs, K, inputs + K, M, LEN) == SHARDWEAVE_OK);
    for (size_t i = 0; i < N * BLOCKS; i++) {
        const size_t start = i % BLOCKS * BLOCK;
        CHECK(sums[i] == crc(kind, shards[i / BLOCKS] + start, LEN - start < BLOCK ? LEN - start : BLOCK));
    }
}

static const size_t wanted[] = {4, 1};
static const uint8_t *found[N];
static uint8_t *targets[2];
static uint64_t target_sums[2 * BLOCKS];

static shardweave_status rebuild(const shardweave_checksum_plan *plan, uint64_t *to, shardweave_report **report) {
    if (plan) {
        return shardweave_checksum_plan_rebuild(plan, found, N, sums, N * BLOCKS, targets, 2, to, 2 * BLOCKS, LEN, report);
    }
    return shardweave_rs_rebuild_checksummed(rs, SHARDWEAVE_CRC64_NVME, BLOCK, wanted, found, N, sums, N * BLOCKS,
                                             targets, 2, to, 2 * BLOCKS, LEN, report);
}

static bool is_right(size_t target, const uint8_t *expected, size_t blocks) {
    return !memcmp(targets[target], expected, blocks == BLOCKS ? LEN : blocks * BLOCK) &&
           !memcmp(target_sums + target * BLOCKS, sums + wanted[target] * BLOCKS, blocks * sizeof *sums);
}

/* Shards 4 and 8 are lost. Shard 1 is there, and wanted too. */
static void test_read(const shardweave_checksum_plan *plan) {
    uint8_t worn[2][LEN];
    shardweave_report *report = (shardweave_report *)worn;
    const shardweave_range *ranges = NULL;
    const size_t *missing = NULL;
    size_t count = 0;
    memcpy(found, shards, sizeof found);
    found[4] = found[8] = NULL;
    for (int i = 0; i < 2; i++) targets[i] = malloc(LEN), found[1 + i] = memcpy(worn[i], shards[1 + i], LEN);
    CHECK(rebuild(plan, target_sums, &report) == SHARDWEAVE_OK && !report);
    CHECK(is_right(0, shards[4], BLOCKS) && is_right(1, shards[1], BLOCKS));

    worn[0][LEN - 1] ^= 1, worn[1][0] ^= 1;
    CHECK(rebuild(plan, target_sums, &report) == SHARDWEAVE_OK && report && !shardweave_report_is_intact(report));
    CHECK(is_right(0, shards[4], BLOCKS) && is_right(1, shards[1], BLOCKS));
    CHECK(!shardweave_report_damage(report, 1, &ranges, &count) && count == 1);
    CHECK(ranges->start == 4 * BLOCK && ranges->end == LEN);
    CHECK(!shardweave_report_lost(report, &ranges, &count) && count == 0);
    CHECK(!shardweave_report_missing_shards(report, &missing, &count) && count == 2 && missing[1] == 8);
    shardweave_report_free(report);

    worn[1][4 * BLOCK] ^= 1;
    CHECK(rebuild(plan, target_sums, &report) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(!shardweave_report_lost(report, &ranges, &count) && count == 1);
    CHECK(ranges->start == 4 * BLOCK && ranges->end == LEN && is_right(0, shards[4], 4) && is_right(1, shards[1], 4));
    CHECK(targets[0][LEN - 1] == 0 && target_sums[4] != crc(SHARDWEAVE_CRC64_NVME, targets[0] + 4 * BLOCK, LEN - 4 * BLOCK));
    shardweave_report_free(report);

    report = NULL;
    CHECK(rebuild(plan, target_sums, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(rebuild(plan, NULL, &report) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(rebuild(plan, sums, &report) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(rebuild(plan, (uint64_t *)shards[0], &report) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(rebuild(plan, (uint64_t *)targets[0], &report) == SHARDWEAVE_ERROR_OVERLAP);
    found[0] = targets[1];
    CHECK(rebuild(plan, target_sums, &report) == SHARDWEAVE_ERROR_OVERLAP);
    found[0] = found[1] = NULL;
    CHECK(rebuild(plan, target_sums, &report) == (plan ? SHARDWEAVE_ERROR_NULL_POINTER : SHARDWEAVE_ERROR_TOO_FEW_SHARDS));
    CHECK(!report && is_right(0, shards[4], 4));
    for (int i = 0; i < 2; i++) free(targets[i]);
}

static void sign(void *signatures, size_t shard, size_t offset, const uint8_t *bytes, size_t len) {
    CHECK(bytes == shards[shard] + offset);
    CHECK(shardweave_signature_update(((shardweave_signature **)signatures)[shard], bytes, len) == SHARDWEAVE_OK);
}

static void test_visits_and_signatures(void) {
    shardweave_signature *signatures[N];
    uint8_t bytes[N][SHARDWEAVE_SIGNATURE_LEN], *stripe[N];
    bool present[N], corrupt[N];
    for (int i = 0; i < N; i++) CHECK(shardweave_signature_new(&signatures[i]) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode_visiting(rs, inputs, K, shards + K, M, LEN, sign, signatures) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode_visiting(rs, inputs, K, shards + K, M, LEN, NULL, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_signature_update(signatures[0], NULL, 1) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_signature_finish(signatures[0], NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    for (int i = 0; i < N; i++) {
        const uint8_t last = i == 7;
        CHECK(!shardweave_signature_update(signatures[i], &last, 1));
        CHECK(!shardweave_signature_finish(signatures[i], stripe[i] = bytes[i]));
        shardweave_signature_free(signatures[i]);
        present[i] = true;
    }
    CHECK(memcmp(bytes[0], bytes[1], sizeof *bytes) != 0);
    CHECK(shardweave_rs_correct(rs, stripe, present, N, sizeof *bytes, corrupt) == SHARDWEAVE_OK);
    for (int i = 0; i < N; i++) CHECK(corrupt[i] == (i == 7));
}

int main(void) {
    const bool present[N] = {true, true, true, true, false, true, true, true, false};
    shardweave_checksum_plan *plan = NULL;
    CHECK(crc(SHARDWEAVE_CRC64_NVME, (const uint8_t *)"123456789", 9) == 0xae8b14860a799888);
    CHECK(shardweave_rs_new(K, M, SHARDWEAVE_MATRIX_VANDERMONDE, &rs) == SHARDWEAVE_OK);
    sums = malloc(N * BLOCKS * sizeof *sums);
    for (int i = 0; i < N; i++) shards[i] = malloc(LEN);
    for (int i = 0; i < K; i++) randomize(shards[i], LEN);
    for (uint32_t kind = SHARDWEAVE_CRC32C; kind <= SHARDWEAVE_CRC64_NVME; kind++) test_write(kind);

    CHECK(shardweave_checksum_plan_new(rs, 3, BLOCK, present, N, wanted, 2, &plan) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_checksum_plan_new(rs, SHARDWEAVE_CRC64_NVME, BLOCK, present, N, wanted, 2, &plan) == SHARDWEAVE_OK);
    test_read(NULL);
    test_read(plan);
    test_visits_and_signatures();

    for (int i = 0; i < N; i++) free(shards[i]);
    free(sums);
    shardweave_checksum_plan_free(plan);
    shardweave_rs_free(rs);
    return report();
}
