/* Shard files and archives, in memory: their results, the golden files, and each way they refuse. */

#include <errno.h>
#include <string.h>

#include "check.h"
#include "shardweave.h"

enum { K = 3, M = 2, N = K + M, LEN = 50000, ROOM = 1 << 17 };

typedef struct {
    uint8_t bytes[ROOM];
    size_t len, bad_start, bad_end, bytes_read;
} File;

static File content, shards[N], copy, other, archive;
static shardweave_report *found;
static ptrdiff_t on_bad = SHARDWEAVE_READ_DAMAGED;

static bool is_bad(const File *file, uint64_t offset, size_t len) {
    return offset < file->bad_end && offset + len > file->bad_start;
}

static ptrdiff_t read_file(void *context, uint64_t offset, uint8_t *buffer, size_t len) {
    File *file = context;
    if (offset >= file->len) return 0;
    if (len > file->len - offset) len = (size_t)(file->len - offset);
    if (is_bad(file, offset, len)) return errno = EIO, on_bad;
    file->bytes_read += len;
    memcpy(buffer, file->bytes + offset, len);
    return (ptrdiff_t)len;
}

static bool write_file(void *context, uint64_t offset, const uint8_t *bytes, size_t len) {
    File *file = context;
    if (offset + len > ROOM || is_bad(file, offset, len)) return errno = ENOSPC, false;
    memcpy(file->bytes + offset, bytes, len);
    if (offset + len > file->len) file->len = (size_t)offset + len;
    return true;
}

static ptrdiff_t read_too_much(void *context, uint64_t offset, uint8_t *buffer, size_t len) {
    return (void)context, (void)offset, (void)buffer, (ptrdiff_t)len + 1;
}

static shardweave_input input(File *file) { return (shardweave_input){file, read_file, file->len}; }
static shardweave_output output(File *file) { return file->len = 0, (shardweave_output){file, write_file}; }
#define IN(file) ((shardweave_input[]){input(&(file))})
#define OUT(file) ((shardweave_output[]){output(&(file))})

static bool same(const File *a, const File *b) { return a->len == b->len && !memcmp(a->bytes, b->bytes, a->len); }

static shardweave_report **fresh_report(void) {
    shardweave_report_free(found);
    found = NULL;
    return &found;
}

static void load(File *file, const char *name) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", GOLDEN_FOLDER, name);
    FILE *stream = fopen(path, "rb");
    file->len = stream ? fread(file->bytes, 1, ROOM, stream) : 0;
    CHECK(stream && !fclose(stream));
}

static void test_golden_files(void) {
    load(&archive, "content.swa");
    CHECK(!shardweave_archive_recover(IN(archive), OUT(copy), 0, NULL) && same(&copy, &content));
    load(&shards[0], "content.04.swv");
    load(&shards[1], "content.01.swv");
    load(&shards[2], "content.03.swv");
    const shardweave_input files[] = {input(shards), input(shards + 1), input(shards + 2)};
    CHECK(!shardweave_files_decode(files, 3, OUT(copy), 0, NULL));
    CHECK(copy.len == 4000 && !memcmp(copy.bytes, content.bytes, 4000));
}

static shardweave_status encode(const shardweave_input *from) {
    shardweave_output outputs[N];
    for (int shard = 0; shard < N; shard++) outputs[shard] = output(shards + shard);
    return shardweave_files_encode(from, K, M, SHARDWEAVE_MATRIX_CAUCHY, 1024, outputs, N);
}

static void test_shards(void) {
    const shardweave_range *ranges = NULL;
    const size_t *missing = NULL;
    size_t count = 0;
    shardweave_file_info info;
    CHECK(!encode(IN(content)));
    other = shards[4];
    CHECK(!encode(&(shardweave_input){&content, read_file, SHARDWEAVE_LEN_UNKNOWN}));
    CHECK(!shardweave_files_describe(IN(shards[3]), &info));
    CHECK(info.shard == 3 && info.data_shards == K && info.parity_shards == M && info.content_len == LEN);
    CHECK(info.matrix == SHARDWEAVE_MATRIX_CAUCHY && info.file_len == shards[3].len && info.block_len == 1024);

    shardweave_input files[N + 1] = {input(&content)};
    for (int shard = 0; shard < N; shard++) files[N - shard] = input(shards + shard);
    CHECK(!shardweave_files_verify(files + 1, N, fresh_report()) && shardweave_report_is_intact(found));

    /* Shard 0 is missing, shard 1 has a bad sector, shard 2 has no header, and one file is no shard. */
    shards[1].bad_start = 5000, shards[1].bad_end = 5001;
    shards[2].bytes[0] ^= 1, shards[2].bytes[shards[2].len - 1] ^= 1;
    CHECK(!shardweave_files_decode(files, N, OUT(copy), 0, NULL) && same(&copy, &content));
    shardweave_output outputs[N] = {output(&copy)};
    CHECK(!shardweave_files_repair(files, N, outputs, N, fresh_report()) && same(&copy, shards));
    CHECK(!shardweave_report_is_intact(found) && !shardweave_report_lost(found, &ranges, &count) && count == 0);
    CHECK(!shardweave_report_missing_shards(found, &missing, &count) && count == 1 && missing[0] == 0);
    CHECK(!shardweave_report_damage(found, 0, &ranges, &count) && count == 1 && ranges[0].end == LEN);
    CHECK(!shardweave_report_damage(found, 4, &ranges, &count) && count == 1);
    CHECK(ranges[0].start == 72 + 4 * 1032 && ranges[0].end == 72 + 5 * 1032);
    CHECK(shardweave_report_damage(found, N, &ranges, &count) == SHARDWEAVE_ERROR_PARAMETER);

    CHECK(shardweave_files_decode(files + 2, 3, OUT(copy), 0, NULL) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(copy.len == 4 * K * 1024);
    CHECK(shardweave_files_decode(files + 2, 3, OUT(copy), SHARDWEAVE_PARTIAL, fresh_report()) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(copy.len == LEN && !shardweave_report_lost(found, &ranges, &count) && count == 1);
    CHECK(ranges[0].start == 4 * K * 1024 && ranges[0].end == ranges[0].start + 2048);
    on_bad = SHARDWEAVE_READ_ABORT;
    CHECK(shardweave_files_decode(files, N, OUT(copy), SHARDWEAVE_PARTIAL, fresh_report()) == SHARDWEAVE_ERROR_IO);
    CHECK(!found && copy.len <= 4 * K * 1024);
    on_bad = SHARDWEAVE_READ_DAMAGED, shards[1].bad_end = 0;

    CHECK(shardweave_files_decode(files, N, OUT(copy), 2, NULL) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_files_decode(files, N, NULL, 0, NULL) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_files_repair(files, N, outputs, K, NULL) == SHARDWEAVE_ERROR_SHARD_COUNT);
    CHECK(shardweave_files_verify(files, 1, fresh_report()) == SHARDWEAVE_ERROR_FORMAT && !found);
    CHECK(shardweave_files_verify(files, SIZE_MAX, NULL) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_files_describe(files, &info) == SHARDWEAVE_ERROR_FORMAT);
    files[N] = input(&other);
    CHECK(shardweave_files_decode(files, N + 1, OUT(copy), 0, NULL) == SHARDWEAVE_ERROR_MIXED_SETS);
    CHECK(copy.len == 0 && strstr(shardweave_last_error_message(), "file 5"));
    files[N].len = SHARDWEAVE_LEN_UNKNOWN;
    CHECK(shardweave_files_verify(files, N + 1, NULL) == SHARDWEAVE_ERROR_LENGTH);

    CHECK(shardweave_files_encode(IN(content), K, M, 0, 0, outputs, N) == SHARDWEAVE_ERROR_NULL_POINTER);
    CHECK(shardweave_files_encode(IN(content), K, SIZE_MAX, 0, 0, outputs, N) == SHARDWEAVE_ERROR_SHAPE);
    CHECK(encode(&(shardweave_input){&content, read_file, 0}) == SHARDWEAVE_ERROR_IO);
    CHECK(encode(&(shardweave_input){&content, read_file, LEN + 1}) == SHARDWEAVE_ERROR_IO);
    CHECK(encode(&(shardweave_input){NULL, read_too_much, LEN}) == SHARDWEAVE_ERROR_IO);
    shards[1].bad_end = 5001;
    CHECK(encode(IN(content)) == SHARDWEAVE_ERROR_IO && strstr(shardweave_last_error_message(), "cannot write"));
}

static void test_archive(void) {
    const shardweave_range *ranges = NULL;
    size_t count = 0;
    CHECK(!shardweave_archive_protect(IN(content), 8000, OUT(archive)));
    CHECK(!shardweave_archive_verify(IN(archive), fresh_report()) && shardweave_report_is_intact(found));
    other = archive;
    archive.bad_start = 10000, archive.bad_end = 16000;
    CHECK(!shardweave_archive_recover(IN(archive), OUT(copy), 0, NULL) && same(&copy, &content));
    CHECK(!shardweave_archive_repair(IN(archive), OUT(copy), fresh_report()) && same(&copy, &other));
    CHECK(!shardweave_report_damage(found, 0, &ranges, &count) && count > 0 && ranges[0].start <= 10000);

    const shardweave_input pipe = {&archive, read_file, SHARDWEAVE_LEN_UNKNOWN};
    CHECK(shardweave_archive_verify(&pipe, NULL) == SHARDWEAVE_ERROR_IO);
    on_bad = SHARDWEAVE_READ_ABORT;
    CHECK(shardweave_archive_verify(IN(archive), fresh_report()) == SHARDWEAVE_ERROR_IO && !found);
    archive.bad_end = 0;
    memset(archive.bytes + 5000, 0, 30000);
    CHECK(shardweave_archive_recover(&pipe, OUT(copy), 0, NULL) == SHARDWEAVE_ERROR_BEYOND_REPAIR && copy.len == 0);
    CHECK(shardweave_archive_recover(&pipe, OUT(copy), SHARDWEAVE_PARTIAL, fresh_report()) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(copy.len == LEN && !shardweave_report_lost(found, &ranges, &count) && count > 0);
    CHECK(shardweave_archive_verify(IN(content), NULL) == SHARDWEAVE_ERROR_FORMAT);
    CHECK(shardweave_archive_protect(IN(content), SIZE_MAX, OUT(copy)) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(shardweave_archive_protect(NULL, 0, OUT(copy)) == SHARDWEAVE_ERROR_NULL_POINTER);
}

static bool blames(size_t shard, int error) {
#ifdef _WIN32
    error = shardweave_last_error_errno();
#endif
    return shardweave_last_error_shard() == shard && shardweave_last_error_errno() == error;
}

static void test_ranges_and_failures(void) {
    shardweave_input files[N];
    shardweave_output outputs[N];
    bool lost[N];
    on_bad = SHARDWEAVE_READ_DAMAGED;
    for (int shard = 0; shard < N; shard++) shards[shard].bad_end = 0;
    CHECK(!encode(IN(content)));
    other = shards[0];
    CHECK(!encode(IN(content)));
    for (int shard = 0; shard < N; shard++) files[shard] = input(shards + shard), shards[shard].bytes_read = 0;
    CHECK(!shardweave_files_read_range(files, N, 4100, 10, OUT(copy), NULL));
    CHECK(copy.len == 10 && !memcmp(copy.bytes, content.bytes + 4100, 10));
    for (int shard = 0; shard < N; shard++) CHECK(shards[shard].bytes_read == (shard == 1 ? 72 + 1032 : 72));
    CHECK(shardweave_files_read_range(files, N, LEN, 1, OUT(copy), NULL) == SHARDWEAVE_ERROR_LENGTH);
    CHECK(shardweave_files_read_range(files, N, 1, UINT64_MAX, OUT(copy), NULL) == SHARDWEAVE_ERROR_LENGTH);

    shards[1].bad_start = 1200, shards[1].bad_end = 1201;
    CHECK(!shardweave_files_read_range(files + 1, N - 1, 3000, 9000, OUT(copy), fresh_report()));
    CHECK(copy.len == 9000 && !memcmp(copy.bytes, content.bytes + 3000, 9000) && !shardweave_report_is_intact(found));
    CHECK(shardweave_files_read_range(files + 1, K, 4100, 10, OUT(copy), NULL) == SHARDWEAVE_ERROR_BEYOND_REPAIR);
    CHECK(blames(1, EIO) && copy.len == 0);
    on_bad = SHARDWEAVE_READ_ABORT;
    CHECK(shardweave_files_verify(files + 1, N - 1, NULL) == SHARDWEAVE_ERROR_IO && blames(1, EIO));
    files[0] = input(&other);
    CHECK(shardweave_files_verify(files, N, NULL) == SHARDWEAVE_ERROR_MIXED_SETS && blames(0, 0));
    CHECK(strstr(shardweave_last_error_message(), "file 0 "));

    CHECK(encode(IN(content)) == SHARDWEAVE_ERROR_IO && blames(1, ENOSPC));
    for (int shard = 0; shard < N; shard++) outputs[shard] = output(shards + shard);
    CHECK(shardweave_files_encode_at_least(IN(content), K, M, 0, 0, outputs, N, K - 1, lost) == SHARDWEAVE_ERROR_PARAMETER);
    CHECK(!shardweave_files_encode_at_least(IN(content), K, M, 0, 0, outputs, N, K + 1, lost));
    for (int shard = 0; shard < N; shard++) CHECK(lost[shard] == (shard == 1)), files[shard] = input(shards + shard);
    CHECK(!shardweave_files_decode(files + 2, K, OUT(copy), 0, NULL) && same(&copy, &content));
}

int main(void) {
    randomize(content.bytes, content.len = LEN);
    test_golden_files();
    test_shards();
    test_archive();
    test_ranges_and_failures();
    CHECK(!shardweave_report_is_intact(*fresh_report()));
    return report();
}
