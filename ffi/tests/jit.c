/* Generated code must be safe to leave on. With an argument, this makes a million plans. */

#define _GNU_SOURCE
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <shardweave.h>
#include <stddef.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { K = 10, M = 10, LEN = 1000, SKIPPED = 77 };
/* The library's limit on its mappings, and what its cache of the latest kernels holds. */
enum { MOST_MAPPINGS = 1024, CACHED = 32 };

static uint8_t bytes[K + M][LEN], expected[M][LEN], *shards[K + M];
static const shardweave_backend *static_backend;

/* The pages of generated code; it also checks that nothing is writable and executable at once. */
static long code_pages(void) {
    FILE *maps = fopen("/proc/self/maps", "r");
    char line[1024], access[5];
    unsigned long start, end, inode, pages = 0;
    int rest, both = 0;
    while (fgets(line, sizeof line, maps)) {
        if (sscanf(line, "%lx-%lx %4s %*s %*s %lu %n", &start, &end, access, &inode, &rest) != 4) continue;
        both += access[1] == 'w' && access[2] == 'x';
        if (access[2] == 'x' && !inode && !line[rest]) pages += (end - start) / sysconf(_SC_PAGESIZE);
    }
    fclose(maps);
    CHECK(both == 0);
    return pages;
}

static bool encodes_rightly(const shardweave_rs *rs) {
    memset(bytes[K], 0, sizeof expected);
    return !shardweave_rs_encode(rs, (const uint8_t *const *)shards, K, shards + K, M, LEN) &&
           !memcmp(bytes[K], expected, sizeof expected);
}

static shardweave_rs *codec(const shardweave_backend *backend) {
    shardweave_rs *rs = NULL;
    CHECK(!shardweave_rs_new_with(K, M, SHARDWEAVE_MATRIX_VANDERMONDE, 0, backend, &rs));
    return rs;
}

/* Each of these rules generated code out for the process, or returns false if it cannot. */
static bool by_environment(void) { return !setenv("SHARDWEAVE_JIT", "0", 1); }

static bool by_mdwe(void) { return !prctl(65 /* PR_SET_MDWE */, 1 /* REFUSE_EXEC_GAIN */, 0, 0, 0); }

/* As systemd's MemoryDenyWriteExecute does on an older kernel. */
static bool by_seccomp(void) {
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
    return !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

static void await(pid_t child, const char *name) {
    int status;
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status));
    if (WEXITSTATUS(status) == SKIPPED) printf("skipped: this system has no %s\n", name);
    else CHECK(status == 0);
}

static void ruled_out(bool (*rule_out)(void), const char *name) {
    fflush(stdout);
    const pid_t child = fork();
    if (child) {
        await(child, name);
        return;
    }
    if (!rule_out()) _exit(SKIPPED);
    const shardweave_rs *rs = codec(NULL);
    CHECK(encodes_rightly(rs) && !shardweave_rs_uses_jit(rs) && !shardweave_backend_allows_jit(NULL));
    CHECK(code_pages() == 0);
    _exit(failed != 0);
}

/* Loses from two to ten shards, in another way for each of the first 600,000 numbers. */
static shardweave_plan *plan(const shardweave_rs *rs) {
    static uint32_t count;
    uint32_t lost;
    do lost = ++count * 0x9e3779b1u & 0xfffff;
    while (__builtin_popcount(lost) < 2 || __builtin_popcount(lost) > M);
    bool present[K + M];
    size_t wanted[M], wanted_count = 0;
    for (size_t i = 0; i < K + M; i++) {
        present[i] = !(lost >> i & 1);
        if (!present[i]) wanted[wanted_count++] = i;
    }
    shardweave_plan *made = NULL;
    if (shardweave_plan_new(rs, present, K + M, wanted, wanted_count, &made)) abort();
    return made;
}

static long peak_mib(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;
}

static void bounded(const shardweave_rs *rs, size_t dropped, size_t live) {
    size_t generated = 0;
    for (size_t i = 0; i < dropped; i++) {
        shardweave_plan *one = plan(rs);
        generated += shardweave_plan_uses_jit(one);
        shardweave_plan_free(one);
    }
    CHECK(generated > 2 * MOST_MAPPINGS && code_pages() < 16 * (CACHED + 1) && peak_mib() < 32);

    shardweave_plan **plans = malloc(live * sizeof *plans);
    for (size_t i = 0; i < live; i++) plans[i] = plan(rs);
    const long pages = code_pages();
    CHECK(pages > MOST_MAPPINGS / 2 && pages * sysconf(_SC_PAGESIZE) < 128 << 20);
    CHECK(peak_mib() < 64 + (long)live / 128);
    /* With no room left, a plan may still run its codec's kernel. A static codec's must not. */
    shardweave_rs *plain = codec(static_backend);
    const bool present[K + M] = {0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    for (int turn = 0; turn < 2; turn++) {
        shardweave_plan *one = NULL;
        CHECK(!shardweave_plan_new(turn ? plain : rs, present, K + M, (size_t[]){0, 1, 2, 3, 4, 15, 16, 17, 18, 19}, M, &one));
        CHECK(turn == 0 || !shardweave_plan_uses_jit(one));
        shardweave_plan_free(one);
    }
    shardweave_rs_free(plain);
    for (size_t i = 0; i < live; i++) shardweave_plan_free(plans[i]);
    free(plans);
    CHECK(code_pages() < 16 * (CACHED + 1));
}

int main(int argc, char **argv) {
    (void)argv;
    for (int i = 0; i < K + M; i++) randomize(shards[i] = bytes[i], LEN);
    CHECK(shardweave_backend_without_jit(NULL, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(!shardweave_backend_without_jit(NULL, &static_backend) && !shardweave_backend_allows_jit(static_backend));
    CHECK(!shardweave_rs_uses_jit(NULL) && !shardweave_plan_uses_jit(NULL));
    shardweave_rs *rs = codec(static_backend);
    CHECK(!shardweave_rs_encode(rs, (const uint8_t *const *)shards, K, shards + K, M, LEN));
    memcpy(expected, bytes[K], sizeof expected);
    shardweave_plan *one = plan(rs);
    CHECK(!shardweave_rs_uses_jit(rs) && !shardweave_plan_uses_jit(one) && code_pages() == 0);
    CHECK(!strcmp(shardweave_rs_backend_name(rs), shardweave_backend_name()));
    shardweave_plan_free(one);
    shardweave_rs_free(rs);

    ruled_out(by_environment, "environment");
    ruled_out(by_mdwe, "PR_SET_MDWE");
    ruled_out(by_seccomp, "seccomp");

    rs = codec(NULL);
    CHECK(encodes_rightly(rs));
    if (!shardweave_backend_allows_jit(NULL)) {
        printf("skipped: no code is generated here\n");
        return report();
    }
    CHECK(shardweave_rs_uses_jit(rs) && code_pages() > 0);
    const pid_t child = fork();
    if (!child) _exit(!(encodes_rightly(rs) && shardweave_plan_uses_jit(plan(rs))));
    await(child, "fork");
    bounded(rs, argc > 1 ? 1000000 : 5000, argc > 1 ? 100000 : 5000);
    CHECK(encodes_rightly(rs));
    shardweave_rs_free(rs);
    return report();
}
