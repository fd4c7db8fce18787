/* Writes a file as 4+2 shard files, and gets it back from four of them. It reads and writes with stdio. */

#include "example.h"

static ptrdiff_t read_at(void *file, uint64_t offset, uint8_t *buffer, size_t len) {
    if (fseek(file, (long)offset, SEEK_SET)) return SHARDWEAVE_READ_ABORT;
    const size_t count = fread(buffer, 1, len, file);
    return count < len && !feof(file) ? SHARDWEAVE_READ_DAMAGED : (ptrdiff_t)count;
}

/* This runs on another thread, but never uses a file that is being read. */
static bool write_at(void *file, uint64_t offset, const uint8_t *bytes, size_t len) {
    return !fseek(file, (long)offset, SEEK_SET) && fwrite(bytes, 1, len, file) == len;
}

static shardweave_input input(FILE *file) {
    if (fseek(file, 0, SEEK_END)) fail("fseek", "cannot find a file's end");
    return (shardweave_input){file, read_at, (uint64_t)ftell(file)};
}

static FILE *opened(FILE *file) {
    if (!file) fail("open", "cannot open the input, or a temporary file");
    return file;
}

int main(int argc, char **argv) {
    FILE *original = opened(fopen(argv[argc > 1], "rb")), *decoded = opened(tmpfile()), *files[6];
    for (int shard = 0; shard < 6; shard++) files[shard] = opened(tmpfile());
    const shardweave_input content = input(original);

    shardweave_output outputs[6];
    for (int shard = 0; shard < 6; shard++) outputs[shard] = (shardweave_output){files[shard], write_at};
    check("encode", shardweave_files_encode(&content, 4, 2, SHARDWEAVE_MATRIX_NATIVE, 0, outputs, 6));

    /* Each file's header says which shard it is, so any four will do, in any order. */
    const shardweave_input found[] = {input(files[5]), input(files[1]), input(files[4]), input(files[2])};
    check("decode", shardweave_files_decode(found, 4, &(shardweave_output){decoded, write_at}, 0, NULL));

    rewind(original);
    rewind(decoded);
    for (int byte = 0; byte != EOF;) {
        if ((byte = getc(original)) != getc(decoded)) fail("decode", "the bytes differ");
    }
    printf("lost two of six shard files; the file is identical\n");
    int has_failed = fclose(original) | fclose(decoded);
    for (int shard = 0; shard < 6; shard++) has_failed |= fclose(files[shard]);
    return has_failed;
}
