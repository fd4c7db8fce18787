/* A witness for the cluster tests, loaded by LD_AUDIT. For each call of ec_encode_data it appends a line
 * to the file METER_LOG: the library that ran it, the bytes of data, and the nanoseconds.
 *
 * With METER_NO_EXEC set, it first takes executable memory away, as MemoryDenyWriteExecute does. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

typedef void encode(int len, int k, int rows, unsigned char *tables, unsigned char **data, unsigned char **coding);

static encode *real;
static const char *library, *log_path;

static long long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static void timed(int len, int k, int rows, unsigned char *tables, unsigned char **data, unsigned char **coding) {
    const long long start = now();
    real(len, k, rows, tables, data, coding);
    const long long taken = now() - start;
    /* Daemons close the descriptors that they did not open. */
    char line[4200];
    const int log = open(log_path, O_WRONLY | O_APPEND | O_CREAT, 0600);
    const int count = snprintf(line, sizeof line, "%s %lld %lld\n", library, (long long)len * k, taken);
    if (log < 0 || write(log, line, (size_t)count) != count) abort();
    close(log);
}

unsigned int la_version(unsigned int version) {
    enum { SET_MDWE = 65, REFUSE_EXEC_GAIN = 1 };
    if (getenv("METER_NO_EXEC") && prctl(SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0) != 0) {
        perror("PR_SET_MDWE");
        abort();
    }
    log_path = strdup(getenv("METER_LOG"));
    return version;
}

unsigned int la_objopen(struct link_map *map, Lmid_t namespace, uintptr_t *cookie) {
    (void)namespace;
    *cookie = (uintptr_t)map->l_name;
    return LA_FLG_BINDFROM | (strstr(map->l_name, "isa") ? LA_FLG_BINDTO : 0);
}

uintptr_t la_symbind64(Elf64_Sym *symbol, unsigned int index, uintptr_t *user, uintptr_t *owner, unsigned int *flags,
                       const char *name) {
    (void)index, (void)user, (void)flags;
    if (strcmp(name, "ec_encode_data") != 0) return symbol->st_value;
    real = (encode *)symbol->st_value;
    library = strdup((const char *)*owner);
    return (uintptr_t)timed;
}
