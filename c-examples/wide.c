/* Spreads data over 1,200 nodes, and gets it back from any 1,000 of them. */

#include <string.h>

#include "example.h"

enum { DATA = 1000, PARITY = 200, NODES = DATA + PARITY, LEN = 1024 };

static uint8_t bytes[NODES][LEN], original[DATA][LEN];

int main(void) {
    uint8_t *shards[NODES];
    bool present[NODES];
    fill_with_noise((uint8_t *)original, sizeof original);
    memcpy(bytes, original, sizeof original);
    for (int node = 0; node < NODES; node++) shards[node] = bytes[node];

    shardweave_wide *wide = NULL;
    check("new", shardweave_wide_new(DATA, PARITY, &wide));
    check("encode", shardweave_wide_encode(wide, (const uint8_t *const *)shards, DATA, shards + DATA, PARITY, LEN));

    for (int node = 0; node < NODES; node++) {
        present[node] = node % 6 != 0;
        if (!present[node]) memset(bytes[node], 0, LEN);
        /* NULL says that this lost shard is not wanted back. */
        if (!present[node] && node >= DATA) shards[node] = NULL;
    }
    check("reconstruct", shardweave_wide_reconstruct(wide, shards, present, NODES, LEN));
    shardweave_wide_free(wide);

    if (memcmp(bytes, original, sizeof original) != 0) fail("reconstruct", "wrong bytes");
    printf("lost %d of %d nodes, and the rebuilt data is identical\n", PARITY, NODES);
    return EXIT_SUCCESS;
}
