/* Shards in pieces, through the built library: the results, and each way the calls refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

#ifdef _WIN32
struct iovec {
    void *iov_base;
    size_t iov_len;
};
#else
#include <sys/uio.h>
#endif

enum { K = 5, M = 3, N = K + M, LEN = 3000, PIECES = 4 };

static uint8_t whole[N][LEN];
static struct iovec pieces[N][PIECES];
static shardweave_pieces shards[N];

/* Each piece is an allocation of its own, and the second is empty. */
static void cut(int shard, bool filled) {
    const size_t first = 1 + 97 * (size_t)shard, lens[PIECES] = {first, 0, 1000, LEN - 1000 - first};
    for (size_t piece = 0, at = 0; piece < PIECES; at += lens[piece++]) {
        free(pieces[shard][piece].iov_base);
        pieces[shard][piece] = (struct iovec){lens[piece] ? malloc(lens[piece]) : NULL, lens[piece]};
        if (filled && lens[piece]) memcpy(pieces[shard][piece].iov_base, whole[shard] + at, lens[piece]);
    }
    shards[shard] = (shardweave_pieces){pieces[shard], PIECES};
}

static bool is_right(int shard) {
    const uint8_t *expected = whole[shard];
    for (const struct iovec *piece = pieces[shard]; piece < pieces[shard] + PIECES; expected += piece++->iov_len) {
        if (piece->iov_len && memcmp(piece->iov_base, expected, piece->iov_len) != 0) return false;
    }
    return true;
}

int main(void) {
    shardweave_rs *rs = NULL;
    shardweave_plan *plan = NULL;
    uint8_t *pointers[N];
    for (int shard = 0; shard < N; shard++) pointers[shard] = whole[shard];
    randomize((uint8_t *)whole, sizeof whole);
    CHECK(shardweave_rs_new(K, M, SHARDWEAVE_MATRIX_CAUCHY, &rs) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_encode(rs, (const uint8_t *const *)pointers, K, pointers + K, M, LEN) == SHARDWEAVE_OK);

    for (int shard = 0; shard < N; shard++) cut(shard, shard < K);
    CHECK(shardweave_rs_encode_vectored(rs, shards, K, shards + K, M) == SHARDWEAVE_OK);
    for (int shard = 0; shard < N; shard++) CHECK(is_right(shard));

    const bool present[N] = {true, true, true, true, true, true, true, true};
    for (int shard = 0; shard < M; shard++) cut(shard, false);
    CHECK(shardweave_plan_new(rs, present, N, (size_t[]){0, 1, 2}, M, &plan) == SHARDWEAVE_OK);
    CHECK(shardweave_plan_rebuild_vectored(plan, shards + M, K, shards, M) == SHARDWEAVE_OK);

    CHECK(shardweave_plan_rebuild_vectored(plan, shards + M, K, shards, 2) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_rs_encode_vectored(NULL, shards, K, shards + K, M) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_encode_vectored(rs, shards, K, NULL, M) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_rs_encode_vectored(rs, shards, K - 1, shards + K, M) == SHARDWEAVE_ERROR_SHARD_COUNT);
    shards[N - 1].count--;
    CHECK(shardweave_rs_encode_vectored(rs, shards, K, shards + K, M) == SHARDWEAVE_ERROR_LENGTH);
    shards[N - 1].count = SIZE_MAX;
    CHECK(shardweave_rs_encode_vectored(rs, shards, K, shards + K, M) == SHARDWEAVE_ERROR_LENGTH);
    pieces[0][1].iov_len = 1;
    CHECK(shardweave_rs_encode_vectored(rs, shards, K, shards + K, M) == SHARDWEAVE_ERROR_NULL_POINTER);
    pieces[0][1].iov_len = 0;
    for (int shard = 0; shard < N; shard++) CHECK(is_right(shard));

    for (int piece = 0; piece < N * PIECES; piece++) free(pieces[piece / PIECES][piece % PIECES].iov_base);
    shardweave_plan_free(plan);
    shardweave_rs_free(rs);
    return report();
}
