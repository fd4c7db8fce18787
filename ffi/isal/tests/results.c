/* Prints a digest of what each of ISA-L's functions returns and writes. results.txt is this
 * program's output when linked to ISA-L 2.32.0 on a CPU without GFNI. */

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "isa-l.h"

typedef unsigned char byte;

#define CALL(name, ...) (base ? name##_base(__VA_ARGS__) : name(__VA_ARGS__))
#define COUNT(array) (sizeof array / sizeof *array)

enum { MOST = 300, LONGEST = 9024 };

static byte memory[2 * MOST][LONGEST] __attribute__((aligned(64))), *buffers[2 * MOST];
static byte matrix[MOST * MOST], inverse[MOST * MOST], tables[32 * MOST * MOST];
static uint64_t digest;

static void note(const byte *bytes, size_t len) {
    for (size_t at = 0; at < len; at++) digest = (digest ^ bytes[at]) * 0x100000001b3u + 1;
}

static void note_failure(int status) { note(&(byte){status != 0}, 1); }

/* Past `len` too, where nothing may be written. */
static void note_buffers(int count, int len) {
    for (int i = 0; i < count; i++) note(buffers[i], len + 32);
}

static void print(const char *what, int base) {
    printf("%016llx %s%s\n", (unsigned long long)digest, what, base ? "_base" : "");
    digest = 0;
}

static void randomize(byte *bytes, size_t len) {
    static uint32_t state = 1;
    for (size_t at = 0; at < len; at++) bytes[at] = (state = state * 1664525u + 1013904223u) >> 24;
}

static void matrices(void) {
    for (int a = 0; a < 65536; a++) note((byte[]){gf_mul(a >> 8, a), gf_inv(a)}, 2);
    print("gf_mul, gf_inv", 0);

    const int shapes[][2] = {{1, 1}, {3, 1}, {14, 10}, {40, 8}, {256, 200}, {300, 270}};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        gf_gen_rs_matrix(matrix, shapes[i][0], shapes[i][1]);
        note(matrix, sizeof matrix);
        gf_gen_cauchy1_matrix(matrix, shapes[i][0], shapes[i][1]);
        note(matrix, sizeof matrix);
    }
    print("gf_gen_rs_matrix, gf_gen_cauchy1_matrix", 0);

    for (int turn = 0; turn <= 400; turn++) {
        const int n = turn < 400 ? 1 + turn % 12 : 260;
        randomize(matrix, n * n);
        /* Zeros force row swaps, and make some singular. */
        for (int at = 0; at < n * n; at++) matrix[at] *= matrix[at] % 3 == 0;
        const int status = gf_invert_matrix(matrix, inverse, n);
        note(&(byte){status}, 1);
        if (status == 0) note(inverse, n * n);
    }
    print("gf_invert_matrix", 0);
}

static void products(int base) {
    for (int c = 0; c < 256; c++) {
        CALL(gf_vect_mul_init, c, tables);
        note(tables, 64);
        note_failure(CALL(gf_vect_mul, 32 * (1 + c % 5) + (c % 7 == 0) * 16 * base, tables, buffers[0], buffers[c % 2]));
        note_buffers(2, 200);
    }
    print("gf_vect_mul_init, gf_vect_mul", base);

    const int shapes[][3] = {{1, 1, 0},    {1, 1, 1},     {4, 2, 31},   {10, 4, 8991}, {6, 7, 65},
                             {32, 13, 333}, {255, 20, 100}, {290, 3, 129}, {2, 280, 70}};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        const int k = shapes[i][0], rows = shapes[i][1], len = shapes[i][2];
        randomize(matrix, k * rows);
        CALL(ec_init_tables, k, rows, matrix, tables);
        note(tables, 32 * k * rows);
        CALL(ec_encode_data, len, k, rows, tables, buffers, buffers + k);
        note_buffers(k + rows, len);
        CALL(ec_encode_data_update, len, k, rows, k / 2, tables, buffers[0], buffers + k);
        note_buffers(k + rows, len);
        if (len < 64) continue;
        /* Callers index into the tables. */
        CALL(gf_vect_dot_prod, len, k, tables + 32 * k * (rows - 1), buffers, buffers[k]);
        CALL(gf_vect_mad, len, k, k - 1, tables + 32 * k, buffers[1], buffers[k + 1]);
        note_buffers(k + rows, len);
    }
    print("ec_init_tables, ec_encode_data, its update, gf_vect_dot_prod, gf_vect_mad", base);
}

/* Matrices take turns in one buffer of tables, for long enough that each may be remembered. */
static void rewritten_tables(void) {
    enum { K = 10, ROWS = 4, TURNS = 500 };
    for (int turn = 0; turn < TURNS; turn++) {
        /* The last two have the same bytes in another shape. */
        const int kind = turn % 4, k = kind == 3 ? 2 * K : K, rows = K * ROWS / k;
        gf_gen_cauchy1_matrix(matrix, K + ROWS, K);
        matrix[K * (K + ROWS) - 1] ^= kind == 1;
        matrix[K * K] ^= kind >= 2;
        ec_init_tables(k, rows, matrix + K * K, tables);
        ec_encode_data(8900 + turn % 64, k, rows, tables, buffers, buffers + k);
        for (int row = 0; row < rows; row++) note(buffers[k + row] + 8800, 200);
    }
    print("ec_encode_data on rewritten tables", 0);
}

static void raid(void) {
    void **array = (void **)buffers;
    const int counts[] = {1, 2, 3, 4, 5, 10, 256, 257, 258, 300}, lens[] = {0, 32, 48, 100, 8960};
    for (size_t i = 0; i < COUNT(counts) * COUNT(lens); i++) {
        const int n = counts[i / COUNT(lens)], len = lens[i % COUNT(lens)];
        note_failure(xor_gen(n, len, array));
        note_failure(xor_check(n, len, array));
        buffers[0][len / 2] ^= 1;
        note_failure(xor_check(n, len, array));
        note_buffers(n, len);
        note_failure(pq_gen(n, len, array));
        note_failure(pq_check(n, len, array));
        buffers[n - 1][len / 2] ^= 1;
        note_failure(pq_check(n, len, array));
        note_buffers(n, len);
    }
    print("xor_gen, xor_check, pq_gen, pq_check", 0);

    note_failure(xor_gen(4, 8960, (void *[]){buffers[0], buffers[1], buffers[2], buffers[0]}));
    note_buffers(3, 8960);
    print("xor_gen onto a source", 0);

    /* Each row lists the sources, and then the target. */
    const int aliases[][4] = {{1, 0, 2, 0}, {1, 2, 0, 0}, {0, 1, 0, 0}, {0, 0, 0, 0}, {1, 1, 0, 0}};
    for (size_t i = 0; i < COUNT(aliases); i++) {
        void *aliased[4];
        for (int at = 0; at < 4; at++) randomize(aliased[at] = buffers[aliases[i][at]], 4200);
        note_failure(xor_gen(4, 4096 + 32 * (int)i, aliased));
        note_failure(xor_gen(3, 100, aliased + 1));
        note_buffers(3, 4200);
    }
    print("xor_gen onto any source, once or more", 0);
}

#define EACH_SET(name) {name##_sse, name##_avx, name##_avx2}
#define EACH_COUNT(name) {EACH_SET(gf_2vect_##name), EACH_SET(gf_3vect_##name), EACH_SET(gf_4vect_##name), \
                          EACH_SET(gf_5vect_##name), EACH_SET(gf_6vect_##name)}

static void products_by_instruction_set(void) {
    enum { K = 7, LEN = 333 };
    void (*encode[])(int, int, int, byte *, byte **, byte **) = EACH_SET(ec_encode_data);
    void (*update[])(int, int, int, int, byte *, byte *, byte **) = EACH_SET(ec_encode_data_update);
    void (*dot[])(int, int, byte *, byte **, byte *) = EACH_SET(gf_vect_dot_prod);
    void (*mad[])(int, int, int, byte *, byte *, byte *) = EACH_SET(gf_vect_mad);
    void (*dots[][3])(int, int, byte *, byte **, byte **) = EACH_COUNT(dot_prod);
    void (*mads[][3])(int, int, int, byte *, byte *, byte **) = EACH_COUNT(mad);
    for (int set = 0; set < 3; set++) {
        randomize(matrix, K * 8);
        ec_init_tables_base(K, 8, matrix, tables);
        encode[set](LEN, K, 8, tables, buffers, buffers + K);
        update[set](LEN, K, 8, 2, tables, buffers[0], buffers + K);
        dot[set](LEN, K, tables + 32, buffers, buffers[K + 8]);
        mad[set](LEN, K, 3, tables, buffers[1], buffers[K + 1]);
        note_failure((set ? gf_vect_mul_avx : gf_vect_mul_sse)(320, tables, buffers[2], buffers[K + 9]));
        note_buffers(K + 10, LEN);
        for (int rows = 0; rows < 5; rows++) {
            dots[rows][set](LEN - rows, K, tables + 32 * rows, buffers, buffers + K);
            mads[rows][set](LEN, K, rows, tables, buffers[set], buffers + K + 1);
            note_buffers(K + 8, LEN);
        }
    }
    print("the _sse, _avx and _avx2 products", 0);
}

static void raid_by_instruction_set(void) {
    typedef int call(int, int, void **);
    call *const pairs[][2] = {{xor_gen_base, xor_check_base}, {xor_gen_sse, xor_check_sse}, {xor_gen_avx, xor_check},
                              {pq_gen_base, pq_check_base},   {pq_gen_sse, pq_check_sse},   {pq_gen_avx, pq_check},
                              {pq_gen_avx2, pq_check}};
    const int lens[] = {32, 40, 48, 1024};
    for (size_t i = 0; i < COUNT(pairs) * COUNT(lens) * 6; i++) {
        call *const *pair = pairs[i % COUNT(pairs)];
        const int len = lens[i / COUNT(pairs) % COUNT(lens)], n = 1 + (int)(i / COUNT(pairs) / COUNT(lens));
        note_failure(pair[0](n, len, (void **)buffers));
        note_failure(pair[1](n, len, (void **)buffers));
        buffers[0][len - 1] ^= 1;
        note_failure(pair[1](n, len, (void **)buffers));
        note_buffers(n, len);
    }
    print("the _base, _sse, _avx and _avx2 RAID functions", 0);
}

int main(void) {
    for (int i = 0; i < 2 * MOST; i++) randomize(buffers[i] = memory[i], LONGEST);
    matrices();
    products(0);
    products(1);
    raid();
    rewritten_tables();
    products_by_instruction_set();
    raid_by_instruction_set();
    return 0;
}
