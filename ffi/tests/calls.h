/* Large calls of every kind, for the tests of stack and memory. Each job frees all that it makes, and returns the
 * first status that is not success. Its results are checked, so a success must be a true one. */

#include <string.h>

#include "check.h"
#include "shardweave.h"

#define TRY(call) status = status ? status : (call)
#define EXPECT(condition) TRY((condition) ? SHARDWEAVE_OK : SHARDWEAVE_ERROR_MISMATCH)

enum { CONTENT = 6 << 20, ROOM = 3 * CONTENT, WIDE = 32768 };

static uint8_t content[CONTENT], coded[ROOM], copy[ROOM];

static shardweave_status wide(void) {
    static uint8_t *shards[2 * WIDE];
    static bool present[2 * WIDE];
    static size_t wanted[WIDE];
    const uint8_t *const *inputs = (const uint8_t *const *)shards;
    shardweave_status status = SHARDWEAVE_OK;
    shardweave_wide *codec = NULL;
    shardweave_wide_plan *plan = NULL;
    /* Shuffled, so that the check for overlaps must sort them. */
    for (size_t i = 0; i < 2 * WIDE; i++) shards[i] = coded + 2 * (i * 7 % (2 * WIDE)), present[i] = i % 2;
    for (size_t i = 0; i < WIDE; i++) memcpy(shards[i], content + 2 * i, 2), wanted[i] = 2 * (WIDE - 1 - i);
    TRY(shardweave_wide_new(WIDE, WIDE, &codec));
    TRY(shardweave_wide_encode(codec, inputs, WIDE, shards + WIDE, WIDE, 2));
    TRY(shardweave_wide_plan_new(codec, present, 2 * WIDE, wanted, WIDE, &plan));
    for (size_t i = 0; i < WIDE; i++) shards[wanted[i]][0] ^= 1;
    TRY(shardweave_wide_reconstruct(codec, shards, present, 2 * WIDE, 2));
    TRY(shardweave_wide_verify(codec, inputs, WIDE, inputs + WIDE, WIDE, 2));
    shardweave_wide_plan_free(plan);
    shardweave_wide_free(codec);
    return status;
}

typedef struct {
    uint8_t *bytes;
    size_t len;
} File;

static ptrdiff_t read_file(void *context, uint64_t offset, uint8_t *buffer, size_t len) {
    const File *file = context;
    if (offset >= file->len) return 0;
    if (len > file->len - offset) len = (size_t)(file->len - offset);
    return memcpy(buffer, file->bytes + offset, len), (ptrdiff_t)len;
}

static bool write_file(void *context, uint64_t offset, const uint8_t *bytes, size_t len) {
    File *file = context;
    if (offset + len > file->len) file->len = (size_t)offset + len;
    return memcpy(file->bytes + offset, bytes, len);
}

#define IN(file) (&(shardweave_input){&(file), read_file, (file).len})
#define OUT(file) (&(shardweave_output){((file).len = 0, &(file)), write_file})

/* With every other block of one file damaged. */
static shardweave_status files_in_blocks(size_t block_len) {
    enum { K = 2, M = 2, N = K + M };
    File whole = {content, CONTENT}, decoded = {copy, 0}, files[N];
    shardweave_status status = SHARDWEAVE_OK;
    shardweave_report *report = NULL;
    shardweave_output outputs[N], repaired[N] = {*OUT(decoded)};
    shardweave_input inputs[N];
    for (int i = 0; i < N; i++) files[i].bytes = coded + i * (ROOM / N), outputs[i] = *OUT(files[i]);
    TRY(shardweave_files_encode(IN(whole), K, M, SHARDWEAVE_MATRIX_CAUCHY, block_len, outputs, N));
    for (size_t at = 300; at < files[0].len - 300 && !status; at += 2 * (block_len + 8)) coded[at] ^= 1;
    for (int i = 0; i < N; i++) inputs[i] = *IN(files[i]);
    TRY(shardweave_files_verify(inputs, N, &report));
    TRY(shardweave_files_repair(inputs, N, repaired, N, NULL));
    TRY(shardweave_files_decode(inputs, N, OUT(decoded), 0, NULL));
    EXPECT(!shardweave_report_is_intact(report) && !memcmp(copy, content, CONTENT));
    shardweave_report_free(report);
    return status;
}

static shardweave_status files(void) { return files_in_blocks(4 << 20); }
static shardweave_status small_blocks(void) { return files_in_blocks(512); }

static shardweave_status archives(void) {
    File whole = {content, CONTENT}, archive = {coded, 0}, decoded = {copy, 0};
    shardweave_status status = shardweave_archive_protect(IN(whole), 1 << 20, OUT(archive));
    if (!status) memset(coded + 100000, 7, 900000);
    TRY(shardweave_archive_verify(IN(archive), NULL));
    TRY(shardweave_archive_repair(IN(archive), OUT(decoded), NULL));
    TRY(shardweave_archive_recover(IN(archive), OUT(decoded), 0, NULL));
    EXPECT(!memcmp(copy, content, CONTENT));
    return status;
}

/* Many short frames, with flagged and unflagged damage all along. */
static shardweave_status circ(void) {
    enum { LEN = 1 << 20, UNIT = 8 };
    static uint8_t erased[ROOM / UNIT];
    shardweave_circ *code = NULL;
    shardweave_circ_encoder *encoder = NULL;
    shardweave_circ_decoder *decoder = NULL;
    size_t len = 0;
    shardweave_status status = shardweave_circ_new(8, 4, 4, 200, UNIT, &code);
    TRY(shardweave_circ_volume_len(code, LEN, &len));
    TRY(shardweave_circ_encode(code, content, LEN, coded, len));
    for (size_t unit = 0; unit < len / UNIT; unit += 37) coded[unit * UNIT] ^= 1, erased[unit] = unit % 2;
    memcpy(coded + 5000, content + LEN, 5000);
    TRY(shardweave_circ_decode(code, coded, erased, len, copy, NULL, LEN, NULL));
    EXPECT(!memcmp(copy, content, LEN));
    TRY(shardweave_circ_encoder_new(code, &encoder));
    TRY(shardweave_circ_decoder_new(code, 1000, &decoder));
    shardweave_circ_decoder_free(decoder);
    shardweave_circ_encoder_free(encoder);
    shardweave_circ_free(code);
    return status;
}

/* Damage in so many places that the lists of it are large. */
static shardweave_status scattered_damage(void) {
    enum { K = 2, M = 2, N = K + M, LEN = CONTENT / K, BLOCKS = LEN / 512 };
    static uint64_t sums[N * BLOCKS], new_sums[BLOCKS];
    uint8_t *shards[N] = {memcpy(coded, content, CONTENT), coded + LEN, coded + 2 * LEN, coded + 3 * LEN}, *target = copy;
    const uint8_t *const *inputs = (const uint8_t *const *)shards;
    shardweave_rs *rs = NULL;
    shardweave_report *report = NULL;
    shardweave_status status = shardweave_rs_new(K, M, SHARDWEAVE_MATRIX_NATIVE, &rs);
    TRY(shardweave_rs_encode_checksummed(rs, inputs, K, shards + K, M, LEN, SHARDWEAVE_CRC32C, 512, sums, N * BLOCKS));
    for (size_t at = 0; at < LEN; at += 500) coded[at] ^= 1;
    TRY(shardweave_rs_rebuild_checksummed(rs, SHARDWEAVE_CRC32C, 512, (size_t[]){0}, inputs, N, sums, N * BLOCKS, &target,
                                          1, new_sums, BLOCKS, LEN, &report));
    TRY(shardweave_rs_correct(rs, shards, (bool[]){true, true, true, true}, N, LEN, NULL));
    EXPECT(!memcmp(copy, content, LEN) && !memcmp(coded, content, CONTENT));
    shardweave_report_free(report);
    shardweave_rs_free(rs);
    return status;
}

/* The longest words, alone and in batches, with as many errors as they can mend. */
static shardweave_status words_of(size_t parity_len, size_t count) {
    shardweave_codeword *code = NULL;
    shardweave_status status = shardweave_codeword_new(0x187, 112, 11, 255 - parity_len, parity_len, &code);
    memcpy(coded, content, 255 * count);
    TRY(shardweave_codeword_encode(code, coded, count));
    for (size_t i = 0; i < count * (parity_len / 2); i++) coded[i % count * 255 + i / count] ^= 1;
    TRY(shardweave_codeword_decode(code, coded, NULL, count, NULL));
    EXPECT(coded[0] == content[0]);
    TRY(shardweave_codeword_encode_interleaved(code, coded, count));
    for (size_t i = 0; i < count * (parity_len / 2); i++) coded[i] ^= 1;
    TRY(shardweave_codeword_decode_interleaved(code, coded, NULL, count, NULL));
    EXPECT(coded[0] == content[0]);
    shardweave_codeword_free(code);
    return status;
}

static shardweave_status words(void) {
    shardweave_status status = SHARDWEAVE_OK;
    const size_t parity_lens[] = {4, 32, 64, 128, 254};
    for (int i = 0; i < 10; i++) TRY(words_of(parity_lens[i / 2], i % 2 ? 300 : 1));
    return status;
}

static shardweave_status media(void) {
    enum { F1 = 2000 * SHARDWEAVE_CD_F1_LEN, F2 = (2000 + SHARDWEAVE_CD_DELAY_FRAMES) * SHARDWEAVE_CD_F2_LEN };
    shardweave_bch *bch = NULL;
    shardweave_status status = shardweave_cd_encode(content, F1, coded, F2);
    memset(coded + 3000, 7, 400);
    TRY(shardweave_cd_decode(coded, NULL, F2, copy, NULL, F1));
    TRY(shardweave_bch_new(1024, 64, 0, &bch));
    TRY(shardweave_bch_encode(bch, copy, 1024, coded, shardweave_bch_parity_len(bch)));
    for (int bit = 0; bit < 64; bit++) copy[13 * bit] ^= 4;
    TRY(shardweave_bch_correct(bch, copy, 1024, coded, shardweave_bch_parity_len(bch), NULL));
    EXPECT(!memcmp(copy, content, F1));
    shardweave_bch_free(bch);
    return status;
}

typedef struct {
    const char *name;
    shardweave_status (*run)(void);
} Job;

#define JOB(run) {#run, run}

/* The first so many allocate by their input's size. The others have tables of a fixed size at most. */
enum { GROWING_JOBS = 6 };
static const Job jobs[] = {JOB(wide), JOB(files), JOB(small_blocks), JOB(archives), JOB(circ), JOB(scattered_damage),
                           JOB(words), JOB(media)};
