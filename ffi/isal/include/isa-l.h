/* The erasure-code and RAID functions of ISA-L, as shardweave's drop-in provides them.
 * MIT OR Apache-2.0. It has none of ISA-L's compression, CRC or memory functions.
 *
 * A table has 32 bytes for each coefficient. No buffer needs any alignment. The names that end in
 * _base, _sse, _avx and _avx2 run the same code as the plain ones, on any CPU. */

#ifndef SHARDWEAVE_ISAL_H
#define SHARDWEAVE_ISAL_H

#ifdef __cplusplus
extern "C" {
#endif

#define SHARDWEAVE_ISAL_X86(result, name, arguments) \
    result name##_sse arguments, name##_avx arguments, name##_avx2 arguments
#define SHARDWEAVE_ISAL_BASE(result, name, arguments) result name arguments, name##_base arguments
#define SHARDWEAVE_ISAL_ALL(result, name, arguments) \
    SHARDWEAVE_ISAL_BASE(result, name, arguments);   \
    SHARDWEAVE_ISAL_X86(result, name, arguments)

/* The field GF(2^8), with the polynomial 0x11D. The inverse of 0 is given as 0. */
unsigned char gf_mul(unsigned char a, unsigned char b);
unsigned char gf_inv(unsigned char a);

/* Each writes `rows` rows of k coefficients: the identity, and then the parity rows. */
void gf_gen_rs_matrix(unsigned char *matrix, int rows, int k);
void gf_gen_cauchy1_matrix(unsigned char *matrix, int rows, int k);

/* Inverts an n x n matrix, which it may overwrite. Returns 0, or -1 if there is no inverse. */
int gf_invert_matrix(unsigned char *matrix, unsigned char *inverse, const int n);

/* Writes the table of one coefficient, or the tables of `rows` x k of them. */
SHARDWEAVE_ISAL_BASE(void, gf_vect_mul_init, (unsigned char c, unsigned char *table));
SHARDWEAVE_ISAL_BASE(void, ec_init_tables, (int k, int rows, unsigned char *matrix, unsigned char *tables));

/* Overwrites `rows` outputs with the tables' matrix times k inputs. */
SHARDWEAVE_ISAL_ALL(void, ec_encode_data,
                    (int len, int k, int rows, unsigned char *tables, unsigned char **data, unsigned char **coding));

/* Adds the share of input `index` to `rows` outputs. */
SHARDWEAVE_ISAL_ALL(void, ec_encode_data_update,
                    (int len, int k, int rows, int index, unsigned char *tables, unsigned char *data,
                     unsigned char **coding));

/* The same two, for one output. */
SHARDWEAVE_ISAL_ALL(void, gf_vect_dot_prod,
                    (int len, int k, unsigned char *tables, unsigned char **sources, unsigned char *target));
SHARDWEAVE_ISAL_ALL(void, gf_vect_mad,
                    (int len, int k, int index, unsigned char *tables, unsigned char *source, unsigned char *target));

/* And for two to six: gf_2vect_dot_prod_avx2, gf_6vect_mad_sse, and so on. */
#define SHARDWEAVE_ISAL_ROWS(rows)                                                                             \
    SHARDWEAVE_ISAL_X86(void, gf_##rows##vect_dot_prod,                                                        \
                        (int len, int k, unsigned char *tables, unsigned char **sources, unsigned char **targets)); \
    SHARDWEAVE_ISAL_X86(void, gf_##rows##vect_mad,                                                             \
                        (int len, int k, int index, unsigned char *tables, unsigned char *source,              \
                         unsigned char **targets))
SHARDWEAVE_ISAL_ROWS(2);
SHARDWEAVE_ISAL_ROWS(3);
SHARDWEAVE_ISAL_ROWS(4);
SHARDWEAVE_ISAL_ROWS(5);
SHARDWEAVE_ISAL_ROWS(6);

/* Multiplies one buffer by one table. Returns 0, or -1 unless `len` is a multiple of 32. */
int gf_vect_mul(int len, unsigned char *table, void *source, void *target);
int gf_vect_mul_sse(int len, unsigned char *table, void *source, void *target);
int gf_vect_mul_avx(int len, unsigned char *table, void *source, void *target);
int gf_vect_mul_base(int len, unsigned char *table, unsigned char *source, unsigned char *target);

/* RAID-5 and RAID-6. `array` has `count` buffers: the sources, and then their parity. Each returns 0
 * for success. There must be two sources, or one for xor_check. `len` must be a multiple of 32 for
 * pq_gen and pq_gen_avx2, and of 16 for the other pq_ names except the _base ones. */
SHARDWEAVE_ISAL_BASE(int, xor_gen, (int count, int len, void **array));
int xor_gen_sse(int count, int len, void **array), xor_gen_avx(int count, int len, void **array);
SHARDWEAVE_ISAL_BASE(int, xor_check, (int count, int len, void **array));
int xor_check_sse(int count, int len, void **array);
SHARDWEAVE_ISAL_ALL(int, pq_gen, (int count, int len, void **array));
SHARDWEAVE_ISAL_BASE(int, pq_check, (int count, int len, void **array));
int pq_check_sse(int count, int len, void **array);

#undef SHARDWEAVE_ISAL_ROWS
#undef SHARDWEAVE_ISAL_ALL
#undef SHARDWEAVE_ISAL_BASE
#undef SHARDWEAVE_ISAL_X86

#ifdef __cplusplus
}
#endif

#endif
