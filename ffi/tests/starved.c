/* A call that cannot have its memory returns a status. This stands in for glibc's malloc, to refuse each large
 * allocation in turn, and then sets a real limit. */

#define _GNU_SOURCE
#include <errno.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "calls.h"

#ifdef __GLIBC__

#include <malloc.h>

enum { LARGE = 48 << 10 };

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

/* How many more large allocations succeed, or all if it is negative. */
static int allowed = -1;

static bool is_refused(size_t size) { return size >= LARGE && __atomic_fetch_sub(&allowed, 1, __ATOMIC_RELAXED) == 0; }

void *malloc(size_t size) { return is_refused(size) ? NULL : __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return is_refused(count * size) ? NULL : __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return size > malloc_usable_size(old) && is_refused(size) ? NULL : __libc_realloc(old, size); }

int posix_memalign(void **out, size_t alignment, size_t size) {
    return is_refused(size) || !(*out = __libc_memalign(alignment, size)) ? ENOMEM : 0;
}

static void refuse_each(Job job) {
    for (int turn = 0;; turn++) {
        __atomic_store_n(&allowed, turn, __ATOMIC_RELAXED);
        const shardweave_status status = job.run();
        const bool was_refused = __atomic_exchange_n(&allowed, -1, __ATOMIC_RELAXED) < 0;
        CHECK(status == (was_refused ? SHARDWEAVE_ERROR_OUT_OF_MEMORY : SHARDWEAVE_OK));
        if (was_refused) continue;
        printf("%s: %d large allocations refused\n", job.name, turn);
        CHECK(turn > 0);
        return;
    }
}

/* With so many more bytes of address space than the process has. */
static bool survives_limit(Job job, long more) {
    int status = 0;
    fflush(stdout);
    if (fork() == 0) {
        long pages = 0;
        FILE *sizes = fopen("/proc/self/statm", "r");
        if (fscanf(sizes, "%ld", &pages) != 1) _exit(2);
        const rlim_t limit = (rlim_t)(pages * sysconf(_SC_PAGESIZE) + more);
        if (setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit})) _exit(2);
        const shardweave_status result = job.run();
        _exit(result != SHARDWEAVE_ERROR_OUT_OF_MEMORY && result != SHARDWEAVE_ERROR_THREADS);
    }
    return wait(&status) > 0 && status == 0;
}

int main(void) {
    randomize(content, CONTENT);
    for (long mib = 1; mib <= 4; mib++) CHECK(survives_limit(jobs[0], mib << 20) && survives_limit(jobs[1], mib << 22));
    for (int job = 0; job < GROWING_JOBS; job++) refuse_each(jobs[job]);
    return report();
}

#else

int main(void) { return (void)jobs, puts("skipped: it needs glibc") < 0; }

#endif
