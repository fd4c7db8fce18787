/* The drop-in as a guest in programs that do what ISA-L allows. Each case is a process of its own.
 *
 * With -DPLUGIN it is a library whose constructor waits for a thread that encodes. With -DCOLLECTOR it also runs on
 * Boehm's collector. An argument names the one case to run. */

#define _GNU_SOURCE
#ifdef COLLECTOR
#define GC_THREADS
#include <gc.h>
#endif
#include <dirent.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#include "../../tests/check.h"
#include "isa-l.h"

enum { K = 10, M = 10, LEN = 1 << 17 };

static unsigned char bytes[K + 2 * M][LEN], *buffers[K + 2 * M], matrix[(K + M) * K], tables[32 * K * M];
static volatile sig_atomic_t signals, is_wrong;

static void prepare(void) {
    for (int i = 0; i < K + 2 * M; i++) randomize(buffers[i] = bytes[i], LEN);
    gf_gen_cauchy1_matrix(matrix, K + M, K);
    ec_init_tables(K, M, matrix + K * K, tables);
}

/* Into the first or the second set of outputs. It checks a byte in every 1,009. */
static void encode(int len, int set) {
    unsigned char **outputs = buffers + K + set * M;
    for (int row = 0; row < M; row++) memset(outputs[row], 0, (size_t)len);
    ec_encode_data(len, K, M, tables, buffers, outputs);
    for (int at = 0; at < M * len; at += 1009) {
        unsigned char sum = 0;
        for (int j = 0; j < K; j++) sum ^= gf_mul(matrix[(K + at / len) * K + j], bytes[j][at % len]);
        if (sum != outputs[at / len][at % len]) is_wrong = 1;
    }
}

/* Enough to earn a codec. */
static void *encode_often(void *unused) {
    for (int turn = 0; turn < 20; turn++) encode(LEN, 0);
    return unused;
}

static bool on_a_thread(void *(*work)(void *)) {
    pthread_t thread;
    return !pthread_create(&thread, NULL, work, NULL) && !pthread_join(thread, NULL);
}

#ifdef PLUGIN

__attribute__((constructor)) static void start(void) {
    alarm(60);
    prepare();
    if (!on_a_thread(encode_often) || is_wrong) abort();
}

#else

static void *encode_twice(void *unused) { return encode(1000, 0), encode(1000, 0), unused; }
static bool small_calls(void) { return on_a_thread(encode_twice); }

static void handle(int signal, void (*handler)(int), int flags) {
    sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = flags}, NULL);
}

static void every_millisecond(void (*handler)(int), int flags) {
    handle(SIGALRM, handler, flags);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
}

static void take_300_kib(int signal) {
    volatile unsigned char frame[300 << 10];
    for (size_t at = 0; at < sizeof frame; at += 64) frame[at] = (unsigned char)signal;
    signals++;
}

static bool large_handler(void) {
    every_millisecond(take_300_kib, 0);
    while (signals < 50) encode(LEN, 0);
    return true;
}

static void count(int signal) { signals += signal != 0; }

static void encode_until_signalled(int signal) {
    while (signals < 50) encode(LEN, signal != 0);
}

static bool alternate_stack(void) {
    static char stack[64 << 10];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    every_millisecond(count, SA_ONSTACK);
    handle(SIGUSR1, encode_until_signalled, SA_ONSTACK);
    return !raise(SIGUSR1);
}

/* Of /proc/self/maps: the pages of generated code, or else those of all the memory. */
static unsigned long pages(bool only_code) {
    FILE *maps = fopen("/proc/self/maps", "r");
    char line[1024], access[5];
    unsigned long start, end, inode, total = 0;
    int rest;
    while (fgets(line, sizeof line, maps)) {
        if (sscanf(line, "%lx-%lx %4s %*s %*s %lu %n", &start, &end, access, &inode, &rest) != 4) continue;
        if (!only_code || (access[2] == 'x' && !inode && !line[rest])) total += (end - start) / 4096;
    }
    fclose(maps);
    return total;
}

static sigjmp_buf outside;

static void jump_out(int signal) { siglongjmp(outside, signal); }

static bool jumps(void) {
    static unsigned long before;
    encode_often(NULL);
    before = pages(false);
    if (!sigsetjmp(outside, 1)) every_millisecond(jump_out, 0);
    if (signals++ < 100) {
        for (;;) ec_encode_data(LEN, K, M, tables, buffers, buffers + K);
    }
    handle(SIGALRM, SIG_IGN, 0);
    encode(LEN, 0);
    return pages(false) <= before + 64;
}

static void *encode_until_cancelled(void *len) {
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    for (;;) ec_encode_data((int)(intptr_t)len, K, M, tables, buffers, buffers + K);
    return NULL;
}

static bool cancellation(void) {
    for (int turn = 0; turn < 100; turn++) {
        pthread_t thread;
        void *result = NULL;
        if (pthread_create(&thread, NULL, encode_until_cancelled, (void *)(intptr_t)(turn % 2 ? 0 : LEN))) return false;
        usleep(2000);
        if (pthread_cancel(thread) || pthread_join(thread, &result) || result != PTHREAD_CANCELED) return false;
    }
    return true;
}

static void coroutine(void) { encode_often(NULL); }

/* Its stack is the top of an array on the thread's, where there seems to be room for anything. */
static bool coroutine_inside_a_stack(void) {
    enum { STACK = 16 << 10, BELOW = 100 << 10 };
    unsigned char memory[BELOW + STACK] = {0};
    ucontext_t caller, callee;
    getcontext(&callee);
    callee.uc_stack = (stack_t){.ss_sp = memory + BELOW, .ss_size = STACK};
    callee.uc_link = &caller;
    makecontext(&callee, coroutine, 0);
    swapcontext(&caller, &callee);
    return !memory[0] && !memcmp(memory, memory + 1, BELOW - 1);
}

static int threads(void) {
    int count = -2;
    DIR *tasks = opendir("/proc/self/task");
    while (readdir(tasks)) count++;
    return closedir(tasks), count;
}

/* Generated code shows that a matrix has a codec. */
static bool late_matrix_gets_a_codec(void) {
    encode_often(NULL);
    if (pages(true) == 0) return puts("skipped: no code is generated here") >= 0;
    for (int other = 0; other < 400; other++) {
        unsigned char row[2] = {(unsigned char)(other % 200 + 2), (unsigned char)(other / 200 + 2)};
        ec_init_tables(2, 1, row, tables);
        /* Each of the first half is used once, and each of the others for a while. */
        for (int turn = 0; turn < (other < 200 ? 1 : 8); turn++) ec_encode_data(LEN, 2, 1, tables, buffers, buffers + K);
    }
    const unsigned long before = pages(true);
    ec_init_tables(K, M - 1, matrix + K * K, tables);
    for (int turn = 0; turn < 100; turn++) ec_encode_data(LEN, K, M - 1, tables, buffers, buffers + K);
    return pages(true) > before && threads() == 1;
}

#ifdef COLLECTOR
static void *encode_and_tell(void *unused) { return encode_often(unused), encode_often(unused), signals = 1, unused; }

static bool collector(void) {
    pthread_t thread;
    GC_INIT();
    if (pthread_create(&thread, NULL, encode_and_tell, NULL)) return false;
    while (!signals) GC_gcollect(), usleep(100);
    return !pthread_join(thread, NULL);
}
#endif

#define CASE(run) {#run, run}

int main(int argc, char **argv) {
    const struct {
        const char *name;
        bool (*run)(void);
    } cases[] = {
#ifdef COLLECTOR
        CASE(collector),
#endif
        CASE(small_calls), CASE(large_handler), CASE(alternate_stack), CASE(jumps), CASE(cancellation),
        CASE(coroutine_inside_a_stack), CASE(late_matrix_gets_a_codec)};
    prepare();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        int status = 0;
        if (argc > 1 && strcmp(argv[1], cases[i].name) != 0) continue;
        if (fork() == 0) exit(!cases[i].run() || is_wrong);
        check(wait(&status) > 0 && status == 0, cases[i].name, __FILE__, __LINE__);
    }
    return report();
}

#endif
