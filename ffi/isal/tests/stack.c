/* Runs each kind of call first thing in a process, on a coroutine's stack, and sees how much it took. */

#define _XOPEN_SOURCE 700
#include <string.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "../../tests/check.h"
#include "isa-l.h"

enum { LIMIT = 10 << 10, PAINT = 0xa5, MOST = 128, LEN = 65536 };

static unsigned char stack[256 << 10], bytes[2 * MOST][LEN], *buffers[2 * MOST];
static unsigned char matrix[2 * MOST * MOST], inverse[MOST * MOST], tables[32 * MOST * MOST];
static int k, rows;

/* Long enough for the matrix to get a codec. */
static void encode(void) {
    gf_gen_cauchy1_matrix(matrix, k + rows, k);
    ec_init_tables(k, rows, matrix + k * k, tables);
    for (int turn = 0; turn < 10; turn++) ec_encode_data(LEN - turn, k, rows, tables, buffers, buffers + k);
    ec_encode_data_update(LEN, k, rows, 0, tables, buffers[0], buffers + k);
}

static void invert(void) {
    gf_gen_cauchy1_matrix(matrix, k + rows, k);
    gf_invert_matrix(matrix + k, inverse, k);
}

static void encode_in_place(void) { ec_encode_data(LEN, k, rows, tables, buffers, buffers); }

static void xor_in_place(void) { xor_gen(3, LEN, (void *[]){buffers[0], buffers[1], buffers[0]}); }

static void raid(void) {
    for (int turn = 0; turn < 10; turn++) {
        pq_gen(k + 2, LEN, (void **)buffers);
        pq_check(k + 2, LEN, (void **)buffers);
        xor_check(k + 1, LEN, (void **)buffers);
    }
}

static void too_deep(void) {
    volatile unsigned char frame[LIMIT];
    for (size_t at = 0; at < sizeof frame; at++) frame[at] = 0;
}

static bool fits(void (*work)(void)) {
    int status = 0;
    if (fork() == 0) {
        ucontext_t caller, coroutine;
        memset(stack, PAINT, sizeof stack);
        getcontext(&coroutine);
        coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
        coroutine.uc_link = &caller;
        makecontext(&coroutine, work, 0);
        swapcontext(&caller, &coroutine);
        size_t untouched = 0;
        while (stack[untouched] == PAINT) untouched++;
        _exit(sizeof stack - untouched < LIMIT ? 0 : 1);
    }
    return wait(&status) > 0 && status == 0;
}

int main(void) {
    for (int i = 0; i < 2 * MOST; i++) buffers[i] = bytes[i];
    CHECK(!fits(too_deep));
    CHECK(fits(xor_in_place));
    const int shapes[][2] = {{4, 2}, {10, 4}, {32, 32}, {MOST, 40}};
    for (int i = 0; i < 4; i++) {
        k = shapes[i][0], rows = shapes[i][1];
        CHECK(fits(encode));
        CHECK(fits(invert));
        CHECK(fits(encode_in_place));
        CHECK(fits(raid));
    }
    return report();
}
