/* The codeword calls, through the built library: their results, and each way they refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 24, R = 4, N = K + R, COUNT = 200 };

static uint8_t words[COUNT * N], saved[COUNT * N], erased[COUNT * N];
static int32_t corrected[COUNT];

static bool unchanged(void) { return memcmp(words, saved, sizeof words) == 0; }

static void test_back_to_back(const shardweave_codeword *code) {
    randomize(words, sizeof words);
    CHECK(shardweave_codeword_encode(code, words, COUNT) == SHARDWEAVE_OK);
    CHECK(memcmp(words + K, "\x7a\x17\x60\x8a", R) == 0);
    memcpy(saved, words, sizeof words);
    CHECK(shardweave_codeword_decode(code, words, NULL, COUNT, NULL) == SHARDWEAVE_OK);

    /* Two errors in word 1, four erasures in word 2, and five in word 199. */
    words[N] ^= 1;
    words[2 * N - 1] ^= 1;
    for (int at = 0; at < 5; at++) {
        erased[2 * N + at] = at < 4;
        words[2 * N + at] ^= at < 4;
        erased[199 * N + at] = 0x80;
    }
    saved[199 * N] = words[199 * N] ^= 1;
    memset(corrected, 7, sizeof corrected);
    CHECK(shardweave_codeword_decode(code, words, erased, COUNT, corrected) ==
          SHARDWEAVE_ERROR_BEYOND_REPAIR);
    const int32_t expected[COUNT] = {[1] = 2, [2] = 4, [199] = -1};
    CHECK(unchanged() && memcmp(corrected, expected, sizeof expected) == 0);
}

static void test_interleaved(const shardweave_codeword *code) {
    uint8_t word[N];
    randomize(words, sizeof words);
    CHECK(shardweave_codeword_encode_interleaved(code, words, COUNT) == SHARDWEAVE_OK);
    for (int at = 0; at < N; at++) word[at] = words[at * COUNT + 77];
    CHECK(shardweave_codeword_decode(code, word, NULL, 1, corrected) == SHARDWEAVE_OK);
    CHECK(corrected[0] == 0);

    memcpy(saved, words, sizeof words);
    for (int at = 0; at < 2 * COUNT; at++) words[1234 + at] ^= 0xff;
    CHECK(shardweave_codeword_decode_interleaved(code, words, NULL, COUNT, corrected) == SHARDWEAVE_OK);
    CHECK(unchanged() && corrected[0] == 2 && corrected[COUNT - 1] == 2);
}

static void test_parity_in_the_middle(void) {
    shardweave_codeword *code = NULL;
    size_t positions[R] = {12, 13, 14, 15};
    uint8_t word[N] = {0};
    for (int i = 0; i < K; i++) word[i < 12 ? i : i + R] = (uint8_t)(i + 1);
    CHECK(shardweave_codeword_new_with_positions(0x11d, 0, 1, K, R, positions, &code) == SHARDWEAVE_OK);
    CHECK(shardweave_codeword_encode(code, word, 1) == SHARDWEAVE_OK);
    CHECK(memcmp(word + 12, "\xd2\x04\x55\x9b", R) == 0);
    shardweave_codeword_free(code);

    positions[0] = N;
    CHECK(shardweave_codeword_new_with_positions(0x11d, 0, 1, K, R, positions, &code) ==
          SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_codeword_new_with_positions(0x11d, 0, 1, K, R, NULL, &code) ==
          SHARDWEAVE_ERROR_NULL_POINTER);
}

/* The parity is from libfec's encode_rs_ccsds and encode_rs_8, with 222 bytes of padding. */
static void test_ccsds(void) {
    enum { WORD = 33, DEPTH = 5, BLOCKS = 30, LAST = (BLOCKS - 1) * DEPTH * WORD };
    for (int dual = 0; dual < 2; dual++) {
        shardweave_codeword *code = NULL;
        CHECK(shardweave_codeword_new_ccsds(224, dual, &code) == SHARDWEAVE_ERROR_PARAMETER);
        CHECK(shardweave_codeword_new_ccsds(1, dual, &code) == SHARDWEAVE_OK);
        randomize(words, sizeof words);
        words[LAST + 2] = 0x3c;
        CHECK(shardweave_codeword_encode_blocks(code, words, BLOCKS, DEPTH) == SHARDWEAVE_OK);
        const uint8_t *parity = (const uint8_t *)(dual ? "\x76\x15\x9b\x48" : "\xdb\x30\x70\xce");
        for (int at = 0; at < 4; at++) CHECK(words[LAST + (1 + at) * DEPTH + 2] == parity[at]);

        memcpy(saved, words, sizeof words);
        for (int at = 0; at < 16 * DEPTH - 1; at++) words[LAST + 10 + at] ^= 0xff;
        CHECK(shardweave_codeword_decode_blocks(code, words, NULL, BLOCKS, DEPTH, corrected) == SHARDWEAVE_OK);
        CHECK(unchanged() && corrected[144] == 0 && corrected[145] == 16 && corrected[149] == 15);
        CHECK(shardweave_codeword_encode_blocks(code, words, 1, 0) == SHARDWEAVE_ERROR_PARAMETER);
        CHECK(shardweave_codeword_encode_blocks(code, words, 2, SIZE_MAX / 2 + 1) == SHARDWEAVE_ERROR_LENGTH);
        shardweave_codeword_free(code);
    }
}

static void test_refusals(const shardweave_codeword *code) {
    shardweave_codeword *none = NULL;
    CHECK(shardweave_codeword_new(0x11d, 0, 1, K, R, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_codeword_new(0x11b, 0, 1, K, R, &none) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_codeword_new(0x11d, 0, 3, K, R, &none) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_codeword_new(0x11d, 0, 1, SIZE_MAX, R, &none) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(none == NULL);
    shardweave_codeword_free(NULL);

    randomize(words, sizeof words);
    memcpy(saved, words, sizeof words);
    CHECK(shardweave_codeword_encode(code, NULL, 0) == SHARDWEAVE_OK);
    CHECK(shardweave_codeword_decode(code, NULL, NULL, 0, NULL) == SHARDWEAVE_OK);
    CHECK(shardweave_codeword_encode(NULL, words, 1) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_codeword_encode(code, NULL, 1) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_codeword_encode(code, words, SIZE_MAX / N + 2) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_codeword_decode(code, words, words + N - 1, 1, NULL) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_codeword_decode(code, words, (uint8_t *)corrected, 1, corrected) ==
          SHARDWEAVE_ERROR_OVERLAP);
    CHECK(unchanged());
}

static void test_generator(void) {
    uint8_t word[20] = "hello world";
    shardweave_codeword *code = NULL;
    CHECK(shardweave_codeword_new_with_generator(0x11b, 1, 1, 11, 9, 2, &code) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_codeword_new_with_generator(0x11b, 1, 1, 11, 9, 3, &code) == SHARDWEAVE_OK);
    CHECK(shardweave_codeword_encode(code, word, 1) == SHARDWEAVE_OK);
    CHECK(memcmp(word + 11, (uint8_t[]){206, 234, 144, 153, 141, 196, 170, 96, 62}, 9) == 0);
    shardweave_codeword_free(code);
}

int main(void) {
    test_generator();
    shardweave_codeword *code = NULL;
    CHECK(shardweave_codeword_new(0x11d, 0, 1, K, R, &code) == SHARDWEAVE_OK);
    test_back_to_back(code);
    test_interleaved(code);
    test_parity_in_the_middle();
    test_ccsds();
    test_refusals(code);
    shardweave_codeword_free(code);
    return report();
}
