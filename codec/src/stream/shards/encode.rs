//! Writing shard files.

use std::io::{Read, Seek, SeekFrom, Write};

use super::BUFFERS;
use super::header::{HEADER_LEN, SetInfo};
use crate::error::{check_buffer, check_count};
use crate::stream::format::{self, CHECKSUM_LEN, Id};
use crate::stream::io::{read_up_to, write_pair};
use crate::stream::{Error, pipeline};
use crate::{Matrix, reserve};

/// How to cut content into shard files.
#[derive(Clone, Debug)]
#[must_use]
pub struct ShardOptions {
    data_shards: usize,
    parity_shards: usize,
    matrix: Matrix,
    block_len: Option<usize>,
    id: Option<Id>,
}

#[derive(Clone)]
struct Stripe {
    /// The blocks, back to back.
    bytes: Vec<u8>,
    checksums: Vec<[u8; CHECKSUM_LEN]>,
    content_len: usize,
}

impl ShardOptions {
    /// For k data shards and m parity shards, with the native matrix.
    pub fn new(data_shards: usize, parity_shards: usize) -> Self {
        Self { data_shards, parity_shards, matrix: Matrix::default(), block_len: None, id: None }
    }

    /// Uses this matrix, which must be MDS in this shape.
    pub fn matrix(self, matrix: Matrix) -> Self {
        Self { matrix, ..self }
    }

    /// The bytes under one checksum: at least 512, and at most 64 MiB over all shards. The default is
    /// 64 KiB, or 16 KiB past 64 shards.
    pub fn block_len(self, block_len: usize) -> Self {
        Self { block_len: Some(block_len), ..self }
    }

    /// Uses this identity instead of a random one, to write the same bytes every time. Never give two
    /// different contents the same one: their blocks could not be told apart.
    pub fn id(self, id: [u8; 16]) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Checks the settings, as [`encode`](Self::encode) does before it writes.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`].
    pub fn check(&self) -> Result<(), Error> {
        Ok(self.blank_info().check()?)
    }

    /// Reads `input` to its end, and writes shard i to `outputs[i]`, which must be empty. The header
    /// at each file's start is written last.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], [`Error::Read`], [`Error::Write`] or [`Error::System`].
    pub fn encode<W: Write + Seek + Send>(
        &self,
        mut input: impl Read,
        outputs: &mut [W],
    ) -> Result<SetInfo, Error> {
        self.check()?;
        let mut info = self.blank_info();
        let (k, n, stripe_len) = (info.data_shards, info.total_shards(), info.stripe_len());
        let codec = info.codec()?;
        check_count("outputs", n, outputs.len())?;
        let id = self.id.map_or_else(format::random_id, Ok)?;
        for (index, output) in outputs.iter_mut().enumerate() {
            let len = output.seek(SeekFrom::End(0)).map_err(Error::write(index))?;
            check_buffer("earlier content in an output", 0, len.try_into().unwrap_or(usize::MAX))?;
        }
        let stripe = |_| {
            let bytes = reserve::table(0, n * info.block_len)?;
            Ok(Stripe { bytes, checksums: vec![[0; _]; n], content_len: 0 })
        };
        let buffers = (0..BUFFERS).map(stripe).collect::<Result<_, Error>>()?;
        for (index, output) in outputs.iter_mut().enumerate() {
            output.write_all(&[0; HEADER_LEN]).map_err(Error::write(index))?;
        }

        let (mut data_len, mut ended) = (0, false);
        let read = |stripe: &mut Stripe| {
            stripe.content_len = if ended {
                0
            } else {
                read_up_to(&mut input, &mut stripe.bytes[..stripe_len]).map_err(Error::Read)?
            };
            ended = stripe.content_len < stripe_len;
            data_len += stripe.content_len as u64;
            format::check_data_len(data_len)?;
            Ok(stripe.content_len > 0)
        };
        let (mut hasher, mut number) = (format::Hasher::default(), 0);
        let code = |Stripe { bytes, checksums, content_len }: &mut Stripe| {
            let block_len = content_len.div_ceil(k);
            hasher.update(&bytes[..*content_len]);
            bytes[*content_len..k * block_len].fill(0);
            codec.encode_stripe(bytes.chunks_mut(block_len).take(n))?;
            for (shard, (block, checksum)) in bytes.chunks(block_len).zip(checksums).enumerate() {
                *checksum = format::checksum(block, &id, shard, number);
            }
            number += 1;
            Ok(())
        };
        let write = |stripe: &mut Stripe| {
            let records =
                stripe.bytes.chunks(stripe.content_len.div_ceil(k)).zip(&stripe.checksums);
            outputs.iter_mut().zip(records).enumerate().try_for_each(
                |(index, (output, (block, checksum)))| {
                    write_pair(output, block, checksum).map_err(Error::write(index))
                },
            )
        };
        pipeline::run(buffers, read, code, write)?;

        (info.id, info.data_len, info.hash) = (id, data_len, hasher.finish());
        for (index, output) in outputs.iter_mut().enumerate() {
            let header = info.header(index);
            let mut finish = || {
                output.write_all(&header)?;
                output.seek(SeekFrom::Start(0))?;
                output.write_all(&header)?;
                output.flush()
            };
            finish().map_err(Error::write(index))?;
        }
        Ok(info)
    }

    fn blank_info(&self) -> SetInfo {
        let Self { data_shards, parity_shards, matrix, .. } = *self;
        let is_wide = data_shards.saturating_add(parity_shards) > 64;
        let block_len = self.block_len.unwrap_or(if is_wide { 16 << 10 } else { 64 << 10 });
        SetInfo {
            id: [0; _],
            data_shards,
            parity_shards,
            matrix,
            block_len,
            data_len: 0,
            hash: [0; _],
        }
    }
}
