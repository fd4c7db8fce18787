/* The stripe calls, through the built library: their results, and each way they refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 5, M = 3, N = K + M, LEN = 333 };

static uint8_t bytes[N][LEN], saved[N][LEN];
static uint8_t *shards[N];
static const uint8_t *data[K];
static bool present[N];

/* Random bytes in every shard, all present, with a copy in `saved`. */
static void reset(void) {
    for (int i = 0; i < N; i++) {
        randomize(bytes[i], LEN);
        shards[i] = bytes[i];
        present[i] = true;
    }
    for (int j = 0; j < K; j++) data[j] = bytes[j];
    memcpy(saved, bytes, sizeof bytes);
}

static bool unchanged(void) { return memcmp(saved, bytes, sizeof bytes) == 0; }

static uint8_t multiply(uint8_t a, uint8_t b) {
    uint8_t product = 0;
    for (; b; b >>= 1) {
        if (b & 1) product ^= a;
        a = (uint8_t)((a << 1) ^ (a & 0x80 ? 0x1d : 0));
    }
    return product;
}

static bool parity_follows(const uint8_t *matrix) {
    for (int i = 0; i < M; i++) {
        for (int at = 0; at < LEN; at++) {
            uint8_t sum = 0;
            for (int j = 0; j < K; j++) sum ^= multiply(matrix[i * K + j], saved[j][at]);
            if (sum != bytes[K + i][at]) return false;
        }
    }
    return true;
}

static void test_matrix(uint32_t number, uint8_t row_1_column_2) {
    shardweave_rs *rs = NULL;
    uint8_t matrix[M * K];
    CHECK(shardweave_rs_new(K, M, number, &rs) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_parity_matrix(rs, matrix, sizeof matrix) == SHARDWEAVE_OK);
    CHECK(matrix[K + 2] == row_1_column_2);

    reset();
    CHECK(shardweave_rs_encode(rs, data, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    CHECK(parity_follows(matrix));

    /* Shard 1 is absent too, but unwanted. */
    memcpy(saved, bytes, sizeof bytes);
    present[1] = present[3] = present[6] = false;
    shards[1] = NULL;
    memset(bytes[3], 0, LEN);
    memset(bytes[6], 0, LEN);
    CHECK(shardweave_rs_reconstruct(rs, shards, present, N, LEN) == SHARDWEAVE_OK);
    CHECK(unchanged());
    shardweave_rs_free(rs);
}

static void test_construction_refusals(void) {
    shardweave_rs *rs = NULL;
    CHECK(shardweave_rs_new(K, M, 0, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_new(0, M, 0, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_rs_new(200, 57, 0, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_rs_new(SIZE_MAX, 2, 0, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_rs_new(K, M, 6, &rs) == SHARDWEAVE_ERROR_UNKNOWN_MATRIX);
    CHECK(shardweave_rs_new(10, 10, SHARDWEAVE_MATRIX_POWER, &rs) == SHARDWEAVE_ERROR_NOT_MDS);
    CHECK(rs == NULL);
    shardweave_rs_free(NULL);
}

static void test_encode_refusals(const shardweave_rs *rs) {
    uint8_t **parity = shards + K;
    reset();
    CHECK(shardweave_rs_parity_matrix(NULL, bytes[0], LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_parity_matrix(rs, NULL, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_parity_matrix(rs, bytes[0], M * K - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_encode(NULL, data, K, parity, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_encode(rs, NULL, K, parity, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_encode(rs, data, K, NULL, M, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_encode(rs, data, K - 1, parity, M, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_rs_encode(rs, data, K, parity, SIZE_MAX, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_rs_encode(rs, data, K, parity, M, SIZE_MAX) == SHARDWEAVE_ERROR_LENGTH);

    uint8_t *const bad[] = {NULL, bytes[0], bytes[K - 1] + LEN - 1, bytes[K] + 1};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        parity[M - 1] = bad[i];
        CHECK(shardweave_rs_encode(rs, data, K, parity, M, LEN) ==
              (bad[i] ? SHARDWEAVE_ERROR_OVERLAP : SHARDWEAVE_ERROR_NULL_POINTER));
    }
    parity[M - 1] = (uint8_t *)data;
    CHECK(shardweave_rs_encode(rs, data, K, parity, M, 1) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(unchanged());
}

static void test_reconstruct_refusals(const shardweave_rs *rs) {
    reset();
    present[0] = false;
    CHECK(shardweave_rs_reconstruct(NULL, shards, present, N, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_reconstruct(rs, NULL, present, N, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_reconstruct(rs, shards, NULL, N, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_reconstruct(rs, shards, present, K, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    shards[2] = NULL;
    CHECK(shardweave_rs_reconstruct(rs, shards, present, N, LEN) == SHARDWEAVE_ERROR_NULL_POINTER);
    shards[2] = bytes[0];
    CHECK(shardweave_rs_reconstruct(rs, shards, present, N, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    shards[2] = bytes[2];
    present[1] = present[2] = present[7] = false;
    CHECK(shardweave_rs_reconstruct(rs, shards, present, N, LEN) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    CHECK(unchanged());
}

static void test_unusual_but_valid(const shardweave_rs *rs) {
    uint8_t matrix[M * K];
    CHECK(shardweave_rs_parity_matrix(rs, matrix, sizeof matrix) == SHARDWEAVE_OK);
    reset();
    data[1] = data[0];
    memcpy(saved[1], saved[0], LEN);
    CHECK(shardweave_rs_encode(rs, data, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    CHECK(parity_follows(matrix));

    const uint8_t *const no_data[K] = {NULL};
    uint8_t *const no_parity[M] = {NULL};
    CHECK(shardweave_rs_encode(rs, no_data, K, no_parity, M, 0) == SHARDWEAVE_OK);

    shardweave_rs *without_parity = NULL;
    CHECK(shardweave_rs_new(K, 0, SHARDWEAVE_MATRIX_NATIVE, &without_parity) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode(without_parity, data, K, NULL, 0, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_parity_matrix(without_parity, NULL, 0) == SHARDWEAVE_OK);
    shardweave_rs_free(without_parity);
}

static void reset_encoded(const shardweave_rs *rs) {
    reset();
    CHECK(shardweave_rs_encode(rs, data, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    memcpy(saved, bytes, sizeof bytes);
}

static void test_correct(const shardweave_rs *rs) {
    bool corrupt[N];
    const bool expected[N] = {[2] = true, [6] = true};
    for (int wanted = 0; wanted < 2; wanted++) {
        reset_encoded(rs);
        present[0] = false;
        if (wanted) memset(bytes[0], 0, LEN); else shards[0] = NULL;
        bytes[2][5] ^= 1;
        bytes[6][300] ^= 1;
        CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, corrupt) == SHARDWEAVE_OK);
        CHECK(unchanged() && memcmp(corrupt, expected, sizeof corrupt) == 0);
    }

    reset_encoded(rs);
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, NULL) == SHARDWEAVE_OK);
    bytes[1][0] ^= 1;
    bytes[1][9] ^= 1;
    bytes[3][9] ^= 1;
    memcpy(saved, bytes, sizeof bytes);
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, corrupt) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(shardweave_rs_correct(NULL, shards, present, N, LEN, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_correct(rs, shards, present, K, LEN, NULL) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_rs_correct(rs, shards, present, N, SIZE_MAX, NULL) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, present) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, (bool *)bytes[4]) == SHARDWEAVE_ERROR_OVERLAP);
    shards[1] = bytes[0];
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, NULL) == SHARDWEAVE_ERROR_OVERLAP);
    shards[1] = NULL;
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    present[0] = present[1] = present[2] = present[3] = false;
    CHECK(shardweave_rs_correct(rs, shards, present, N, LEN, NULL) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    CHECK(unchanged() && memcmp(corrupt, expected, sizeof corrupt) == 0);
}

static void test_correct_at_most(const shardweave_rs *rs) {
    shardweave_damage damage[2] = {{0, 0, 0}, {9, 9, 9}};
    size_t count = 0, surplus = 0;
    reset_encoded(rs);
    for (int at = 10; at < 30; at++) bytes[4][at] ^= 0xff;
    bytes[7][200] ^= 1;
    CHECK(shardweave_rs_correct_at_most(rs, shards, present, N, LEN, 0, NULL, 0, NULL, NULL) ==
          SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(shardweave_rs_correct_at_most(rs, shards, present, N, LEN, 1, damage, 1, &count, &count) ==
          SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_rs_correct_at_most(rs, shards, present, N, LEN, 1, damage, 1, &count, &surplus) ==
          SHARDWEAVE_OK);
    CHECK(unchanged() && count == 2 && surplus == M && damage[1].shard == 9);
    CHECK(damage[0].shard == 4 && damage[0].offset == 10 && damage[0].len == 20);

    present[0] = present[1] = present[2] = false;
    memset(bytes[1], 0, LEN);
    CHECK(shardweave_rs_correct_at_most(rs, shards, present, N, LEN, 0, NULL, 0, &count, &surplus) ==
          SHARDWEAVE_OK);
    CHECK(unchanged() && count == 0 && surplus == 0);
}

/* Shard 5 is to spare, but checks only shards 2 and 3. */
static void test_a_surplus_that_leaves_shards_unchecked(void) {
    const uint8_t matrix[] = {1, 1, 0, 0, 0, 0, 1, 1, 1, 2, 3, 4};
    uint8_t stripe[7] = {1, 2, 3, 4}, *all[7];
    bool here[7] = {false, true, true, true, true, true, true}, checked = false;
    size_t surplus = 9;
    shardweave_rs *rs = NULL;
    for (int shard = 0; shard < 7; shard++) all[shard] = stripe + shard;
    CHECK(shardweave_rs_new_custom(4, 3, matrix, sizeof matrix, NULL, &rs) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode(rs, (const uint8_t *const *)all, 4, all + 4, 3, 1) == SHARDWEAVE_OK);

    stripe[0] = 0;
    CHECK(shardweave_rs_reconstruct_checked(rs, all, here, 7, 1, &checked) == SHARDWEAVE_OK);
    CHECK(checked && stripe[0] == 1);
    CHECK(shardweave_rs_reconstruct_checked(rs, all, here, 7, 1, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    stripe[1] ^= 1;
    CHECK(shardweave_rs_reconstruct_checked(rs, all, here, 7, 1, &checked) == SHARDWEAVE_ERROR_BEYOND_REPAIR);

    here[6] = false;
    CHECK(shardweave_rs_reconstruct_checked(rs, all, here, 7, 1, &checked) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_correct_at_most(rs, all, here, 7, 1, 0, NULL, 0, NULL, &surplus) == SHARDWEAVE_OK);
    CHECK(stripe[0] != 1 && !checked && surplus == 0);
    shardweave_rs_free(rs);
}

static void test_strings(void) {
    const char *unknown = shardweave_status_message(-1);
    CHECK(strcmp(unknown, "unknown status") == 0);
    for (shardweave_status status = 0; status <= SHARDWEAVE_ERROR_TOO_UNIFORM; status++) {
        CHECK(strcmp(shardweave_status_message(status), unknown) != 0);
    }
    CHECK(strstr(" scalar ssse3 avx2 avx2-gfni avx512 avx512-gfni neon ", shardweave_backend_name()));
}

static void test_identify(const shardweave_rs *rs) {
    const uint8_t *const *in = (const uint8_t *const *)shards;
    uint32_t matrices = 0;
    shardweave_rs *other = NULL;
    reset_encoded(rs);
    CHECK(shardweave_rs_new(K, M, SHARDWEAVE_MATRIX_JERASURE, &other) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode(other, in, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_matrix_identify(in, K, in + K, M, LEN, &matrices) == SHARDWEAVE_OK);
    CHECK(matrices == 1u << SHARDWEAVE_MATRIX_JERASURE);
    bytes[0][0] ^= 1;
    CHECK(shardweave_matrix_identify(in, K, in + K, M, LEN, &matrices) == SHARDWEAVE_OK && matrices == 0);
    CHECK(shardweave_matrix_identify(in, K, in + K, M, LEN, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_matrix_identify(in, 0, in, M, LEN, &matrices) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(shardweave_matrix_identify(in, SIZE_MAX, in, M, LEN, &matrices) == SHARDWEAVE_ERROR_SHAPE);
    shardweave_rs_free(other);
}

static void test_derive(const shardweave_rs *rs) {
    const uint8_t *const *in = (const uint8_t *const *)shards;
    uint8_t matrix[M * K], found[M * K] = {0};
    shardweave_rs *other = NULL;
    reset_encoded(rs);
    randomize(matrix, sizeof matrix);
    CHECK(shardweave_rs_new_custom(K, M, matrix, sizeof matrix, NULL, &other) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode(other, in, K, shards + K, M, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_matrix_derive(in, K, in + K, M, LEN, found, sizeof found) == SHARDWEAVE_OK);
    CHECK(shardweave_matrix_derive(in, K, in + K, M, K, found, sizeof found) == SHARDWEAVE_ERROR_TOO_UNIFORM);
    shards[K + 1][LEN - 1] ^= 1;
    CHECK(shardweave_matrix_derive(in, K, in + K, M, LEN, found, sizeof found) == SHARDWEAVE_ERROR_MISMATCH);
    CHECK(shardweave_matrix_derive(in, K, in + K, M, LEN, found, sizeof found - 1) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_matrix_derive(in, K, in + K, M, LEN, NULL, sizeof found) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_matrix_derive(in, SIZE_MAX, in, M, LEN, found, sizeof found) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(memcmp(found, matrix, sizeof matrix) == 0);
    shardweave_rs_free(other);
}

int main(void) {
    test_matrix(SHARDWEAVE_MATRIX_NATIVE, 3);
    test_matrix(SHARDWEAVE_MATRIX_VANDERMONDE, 9);
    test_matrix(SHARDWEAVE_MATRIX_CAUCHY, 71);
    test_matrix(SHARDWEAVE_MATRIX_POWER, 4);
    test_matrix(SHARDWEAVE_MATRIX_JERASURE, 123);
    test_matrix(SHARDWEAVE_MATRIX_ZFEC, 161);
    test_construction_refusals();
    test_strings();

    shardweave_rs *rs = NULL;
    CHECK(shardweave_rs_new(K, M, SHARDWEAVE_MATRIX_NATIVE, &rs) == SHARDWEAVE_OK);
    test_encode_refusals(rs);
    test_reconstruct_refusals(rs);
    test_unusual_but_valid(rs);
    test_identify(rs);
    test_derive(rs);
    test_correct(rs);
    test_correct_at_most(rs);
    test_a_surplus_that_leaves_shards_unchecked();
    shardweave_rs_free(rs);

    return report();
}
