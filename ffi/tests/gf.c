/* Versions, backends and the field's arithmetic: results, and each way they refuse. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { LEN = 301 };

static uint8_t a[LEN], b[LEN], x[LEN], y[LEN];
static const uint8_t *const inputs[] = {a, b};
static uint8_t *const outputs[] = {x, y};
static const uint8_t matrix[] = {1, 7, 0x53, 2};

static void test_backend(const char *name) {
    const shardweave_backend *backend = NULL;
    shardweave_rs *rs = NULL;
    CHECK(shardweave_backend_find(name, &backend) == SHARDWEAVE_OK);
    CHECK(shardweave_rs_new_with(2, 2, SHARDWEAVE_MATRIX_NATIVE, 0, backend, &rs) == SHARDWEAVE_OK);
    CHECK(strcmp(shardweave_rs_backend_name(rs), name) == 0);
    shardweave_rs_free(rs);

    CHECK(shardweave_gf_mul_slice(backend, 0x53, a, y, LEN) == SHARDWEAVE_OK);
    CHECK(shardweave_gf_mul_add_slice(backend, 2, b, y, LEN) == SHARDWEAVE_OK);
    int wrong = 0;
    for (int at = 0; at < LEN; at++) wrong += y[at] != (shardweave_gf_mul(0x53, a[at]) ^ shardweave_gf_mul(2, b[at]));
    CHECK(shardweave_gf_mul_matrix(backend, matrix, inputs, 2, outputs, 1, LEN) == SHARDWEAVE_OK);
    for (int at = 0; at < LEN; at++) wrong += x[at] != (a[at] ^ shardweave_gf_mul(7, b[at]));
    CHECK(shardweave_gf_mul_add_matrix(backend, matrix, inputs, 2, outputs, 2, LEN) == SHARDWEAVE_OK);
    for (int at = 0; at < LEN; at++) wrong += x[at] || y[at];
    memcpy(x, a, LEN);
    CHECK(shardweave_gf_mul_slice_in_place(backend, 0x53, x, LEN) == SHARDWEAVE_OK);
    for (int at = 0; at < LEN; at++) wrong += x[at] != shardweave_gf_mul(0x53, a[at]);
    CHECK(shardweave_gf_mul_slice_in_place(backend, 0, x, LEN) == SHARDWEAVE_OK);
    CHECK(wrong == 0);
}

int main(void) {
    unsigned major = 0, minor = 0, patch = 0;
    CHECK(sscanf(shardweave_version(), "%u.%u.%u", &major, &minor, &patch) == 3);
    CHECK(shardweave_version_number() == (major * 1000 + minor) * 1000 + patch);
    CHECK(shardweave_version_number() == SHARDWEAVE_VERSION_NUMBER);
    CHECK(shardweave_gf_mul(0x80, 2) == 0x1d && shardweave_gf_inv(2) == 0x8e && shardweave_gf_inv(0) == 0);

    randomize(a, LEN);
    randomize(b, LEN);
    size_t count = 0;
    while (shardweave_backend_available(count)) test_backend(shardweave_backend_available(count++));
    CHECK(count > 0 && strcmp(shardweave_backend_available(count - 1), "scalar") == 0);

    const shardweave_backend *backend = NULL;
    CHECK(shardweave_backend_find("mmx\xff", &backend) == SHARDWEAVE_ERROR_BACKEND);
    CHECK(shardweave_backend_find(NULL, &backend) == SHARDWEAVE_ERROR_NULL_POINTER && !backend);
    CHECK(shardweave_gf_mul_slice(NULL, 2, NULL, NULL, 0) == SHARDWEAVE_OK);
    CHECK(shardweave_gf_mul_slice(NULL, 2, NULL, x, 1) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_gf_mul_slice(NULL, 2, x, x + 9, 10) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_gf_mul_add_slice(NULL, 2, a, x, SIZE_MAX) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_gf_mul_matrix(NULL, y, inputs, 2, outputs, 2, LEN) == SHARDWEAVE_ERROR_OVERLAP);
    CHECK(shardweave_gf_mul_matrix(NULL, matrix, inputs, 257, outputs, 2, LEN) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_gf_mul_slice_in_place(NULL, 2, NULL, 1) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(x[0] == 0 && x[9] == 0);
    return report();
}
