/* A program of the first release: it has only that header, and must keep working with today's library. */

#include <string.h>

#include "../ffi/tests/check.h"
#include "first.h"

static void test_stripes(void) {
    uint8_t bytes[6][4] = {"abcd", "efgh", "ijkl"}, good[6][4], *shards[6];
    bool present[6] = {false, true, true, true, true, true}, corrupt[6];
    shardweave_rs *rs = NULL;
    for (int shard = 0; shard < 6; shard++) shards[shard] = bytes[shard];
    CHECK(shardweave_rs_new(0, 3, SHARDWEAVE_MATRIX_NATIVE, &rs) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(!shardweave_rs_new(3, 3, SHARDWEAVE_MATRIX_NATIVE, &rs));
    CHECK(!shardweave_rs_encode(rs, (const uint8_t *const *)shards, 3, shards + 3, 3, 4));
    CHECK(!memcmp(bytes[3], "mno`", 4));
    memcpy(good, bytes, sizeof good);

    bytes[0][0] ^= 1, bytes[2][1] ^= 1;
    CHECK(!shardweave_rs_correct(rs, shards, present, 6, 4, corrupt) && corrupt[2] && !corrupt[1]);
    CHECK(!memcmp(bytes, good, sizeof good));
    present[1] = present[2] = present[3] = false;
    CHECK(shardweave_rs_reconstruct(rs, shards, present, 6, 4) == SHARDWEAVE_ERROR_TOO_FEW_SHARDS);
    CHECK(shardweave_gf_mul_slice(NULL, 2, bytes[0], bytes[0], 4) == SHARDWEAVE_ERROR_OVERLAP);
    shardweave_rs_free(rs);
}

static void test_circ(void) {
    uint8_t data[1000], decoded[1000], volume[4096];
    size_t len = 0;
    shardweave_circ *circ = NULL;
    randomize(data, sizeof data);
    CHECK(!shardweave_circ_new(4, 2, 2, 2, 16, &circ));
    CHECK(!shardweave_circ_volume_len(circ, sizeof data, &len) && len == 2048);
    CHECK(!shardweave_circ_encode(circ, data, sizeof data, volume, len));
    randomize(volume + 300, 200);
    CHECK(!shardweave_circ_decode(circ, volume, NULL, len, decoded, NULL, sizeof data, NULL));
    CHECK(!memcmp(decoded, data, sizeof data));
    shardweave_circ_free(circ);
}

int main(void) {
    CHECK(shardweave_version_number() >= SHARDWEAVE_VERSION_NUMBER);
    test_stripes();
    test_circ();
    return report();
}
