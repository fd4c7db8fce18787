/* Wraps a file in an archive, scratches that, and gets the file back. It reads and writes with stdio. */

#include "example.h"

static ptrdiff_t read_stream(void *stream, uint64_t offset, uint8_t *buffer, size_t len) {
    (void)offset; /* an input of unknown length is read in order */
    const size_t count = fread(buffer, 1, len, stream);
    return ferror(stream) ? SHARDWEAVE_READ_ABORT : (ptrdiff_t)count;
}

static bool write_stream(void *stream, uint64_t offset, const uint8_t *bytes, size_t len) {
    (void)offset; /* so is an archive written */
    return fwrite(bytes, 1, len, stream) == len;
}

int main(int argc, char **argv) {
    FILE *file = fopen(argv[argc > 1], "rb"), *archive = tmpfile(), *recovered = tmpfile();
    if (!file || !archive || !recovered) fail(argv[argc > 1], "cannot open it, or a temporary file");
    const shardweave_input content = {file, read_stream, SHARDWEAVE_LEN_UNKNOWN};
    check("protect", shardweave_archive_protect(&content, 0, &(shardweave_output){archive, write_stream}));

    uint8_t scratch[3000];
    fill_with_noise(scratch, sizeof scratch);
    rewind(archive);
    if (!write_stream(archive, 0, scratch, sizeof scratch)) fail("scratch", "cannot write");

    rewind(archive);
    const shardweave_input damaged = {archive, read_stream, SHARDWEAVE_LEN_UNKNOWN};
    check("recover", shardweave_archive_recover(&damaged, &(shardweave_output){recovered, write_stream}, 0, NULL));

    rewind(file);
    rewind(recovered);
    for (int byte = 0; byte != EOF;) {
        if ((byte = getc(file)) != getc(recovered)) fail("recover", "the bytes differ");
    }
    printf("scratched %d bytes of an archive; the file is identical\n", (int)sizeof scratch);
    return fclose(file) | fclose(archive) | fclose(recovered);
}
