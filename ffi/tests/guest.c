/* The library as a guest in a program that unloads it, and that cancels its threads. It takes the library's path. */

#define _POSIX_C_SOURCE 200809L

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#include "check.h"
#include "shardweave.h"

static const char *path;
static int to_reader[2], from_reader[2];
static shardweave_status status = -1;

static bool discard(void *context, uint64_t offset, const uint8_t *bytes, size_t len) {
    return (void)context, (void)offset, (void)bytes, (void)len, true;
}

/* With a context, it says that it is waiting, and then waits in a cancellation point. */
static ptrdiff_t read_one_byte(void *context, uint64_t offset, uint8_t *buffer, size_t len) {
    *buffer = 7;
    if (offset > 0 || len == 0) return 0;
    return context && write(from_reader[1], buffer, 1) == 1 ? read(to_reader[0], buffer, 1) : 1;
}

static void *load_use_and_unload(void *waits) {
    const shardweave_output outputs[] = {{NULL, discard}, {NULL, discard}};
    __typeof__(&shardweave_files_encode) encode;
    void *library = dlopen(path, RTLD_NOW);
    *(void **)&encode = dlsym(library, "shardweave_files_encode");
    status = encode(&(shardweave_input){waits, read_one_byte, SHARDWEAVE_LEN_UNKNOWN}, 1, 1, SHARDWEAVE_MATRIX_NATIVE, 512, outputs, 2);
    pthread_testcancel();
    dlclose(library);
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t thread;
    void *result = NULL;
    char byte = 0;
    CHECK(argc == 2 && (path = argv[1]));
    /* A thread's destructors run after the unloading, and a process has only 1,024 keys for them. */
    CHECK(!pthread_create(&thread, NULL, load_use_and_unload, NULL) && !pthread_join(thread, NULL) && !status);
    for (int turn = 0; turn < 1100 && !status; turn++) load_use_and_unload(NULL);
    CHECK(status == SHARDWEAVE_OK);

    status = -1;
    CHECK(!pipe(to_reader) && !pipe(from_reader) && !pthread_create(&thread, NULL, load_use_and_unload, &byte));
    CHECK(read(from_reader[0], &byte, 1) == 1 && !pthread_cancel(thread) && write(to_reader[1], &byte, 1) == 1);
    CHECK(!pthread_join(thread, &result) && result == PTHREAD_CANCELED && status == SHARDWEAVE_OK);
    return report();
}
