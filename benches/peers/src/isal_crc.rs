//! The CRCs that ISA-L and shardweave share.

use std::ffi::c_int;

use crate::Buffers;
use crate::isal::{clean_registers, int};

unsafe extern "C" {
    fn crc32_iscsi(bytes: *mut u8, len: c_int, state: u32) -> u32;
    fn crc32_gzip_refl(sum: u32, bytes: *const u8, len: u64) -> u32;
    fn crc64_rocksoft_refl(sum: u64, bytes: *const u8, len: u64) -> u64;
}

#[cfg(target_arch = "x86_64")]
unsafe extern "C" {
    fn crc32_iscsi_01(bytes: *mut u8, len: c_int, state: u32) -> u32;
    fn crc32_iscsi_avx2(bytes: *mut u8, len: c_int, state: u32) -> u32;
    fn crc32_gzip_refl_avx2(sum: u32, bytes: *const u8, len: u64) -> u32;
    fn crc64_rocksoft_refl_avx2(sum: u64, bytes: *const u8, len: u64) -> u64;
}

/// One kernel for one CRC, which this CPU can run.
#[derive(Clone, Copy)]
pub struct Kernel(Function);

#[derive(Clone, Copy)]
enum Function {
    Iscsi(unsafe extern "C" fn(*mut u8, c_int, u32) -> u32),
    Gzip(unsafe extern "C" fn(u32, *const u8, u64) -> u32),
    Rocksoft(unsafe extern "C" fn(u64, *const u8, u64) -> u64),
}

/// For CRC-32C, CRC-32 and CRC-64/NVME: ISA-L's own choice, and then the kernels that may be faster than that.
pub fn kernels() -> [Vec<Kernel>; 3] {
    use Function::{Gzip, Iscsi, Rocksoft};
    #[allow(unused_mut, reason = "only x86-64 has others")]
    let mut all = [Iscsi(crc32_iscsi), Gzip(crc32_gzip_refl), Rocksoft(crc64_rocksoft_refl)]
        .map(|own| vec![Kernel(own)]);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("pclmulqdq") {
        all[0].push(Kernel(Iscsi(crc32_iscsi_01)));
        if is_x86_feature_detected!("vpclmulqdq") {
            let wide = [
                Iscsi(crc32_iscsi_avx2),
                Gzip(crc32_gzip_refl_avx2),
                Rocksoft(crc64_rocksoft_refl_avx2),
            ];
            all.iter_mut().zip(wide).for_each(|(kernels, wide)| kernels.push(Kernel(wide)));
        }
    }
    all
}

impl Kernel {
    /// Fills `sums` from each block of each input, and then of each output.
    #[inline(never)]
    pub fn blocks(self, buffers: &Buffers<'_>, block_len: usize, sums: &mut [u64]) {
        let shards = buffers.pointers.iter().zip(sums.chunks_mut(buffers.len.div_ceil(block_len)));
        for (shard, sums) in shards {
            for (start, sum) in (0..buffers.len).step_by(block_len).zip(sums) {
                let (bytes, len) = (shard.wrapping_add(start), block_len.min(buffers.len - start));
                // SAFETY: each only reads those bytes, which lie within a buffer.
                *sum = unsafe {
                    match self.0 {
                        Function::Iscsi(crc) => u64::from(!crc(bytes, int(len), !0)),
                        Function::Gzip(crc) => u64::from(crc(0, bytes, len as u64)),
                        Function::Rocksoft(crc) => crc(0, bytes, len as u64),
                    }
                };
            }
        }
        clean_registers();
    }
}
