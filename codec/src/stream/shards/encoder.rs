//! Turning content into the bytes of shard files, with no I/O.

use std::fmt;

use super::header::{SetInfo, ShardHeader};
use crate::arguments::check_count;
use crate::stream::Error;
use crate::stream::format::{self, CHECKSUM_LEN};
use crate::{ReedSolomon, reserve};

/// Makes shard files from content that comes in pieces. It does no I/O and starts no thread.
///
/// A shard file is its header, its *body*, and the header again. The header holds the content's length and hash, so it
/// is known only at the end. If you cannot go back to a file's start, leave [`ShardHeader::LEN`] zeros there: the
/// file can then be read, and counts as damaged until it is repaired.
///
/// ```
/// let mut encoder = shardweave::stream::ShardOptions::new(4, 2).encoder()?;
/// let mut bodies = vec![Vec::new(); 6];
/// for piece in ["any ", "pieces"] {
///     encoder.write(piece.as_bytes(), &mut bodies)?; // send what they have gained, and clear them
/// }
/// let headers = encoder.finish(&mut bodies)?;
///
/// let header = headers[0].to_bytes();
/// let first_file = [&header[..], &bodies[0], &header].concat();
/// assert_eq!(first_file.len() as u64, headers[0].set().file_len());
/// # Ok::<(), shardweave::stream::Error>(())
/// ```
pub struct ShardEncoder {
    /// Its length counts the content that has been coded.
    info: SetInfo,
    codec: ReedSolomon,
    hasher: format::Hasher,
    /// Less than a stripe's content.
    pending: Vec<u8>,
}

impl ShardEncoder {
    /// For settings that have been checked, and no content yet.
    pub(super) fn new(info: SetInfo) -> Result<Self, Error> {
        Ok(Self {
            codec: info.codec()?,
            info,
            hasher: format::Hasher::default(),
            pending: Vec::new(),
        })
    }

    /// Takes the next piece of the content, and adds to the end of `bodies[i]` what follows in shard i's body. It
    /// holds back less than k blocks of content.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] unless there are k + m bodies, or for a lack of memory. It has then taken nothing.
    pub fn write(&mut self, mut content: &[u8], bodies: &mut [Vec<u8>]) -> Result<(), Error> {
        let (stripe_len, len) = (self.info.stripe_len(), self.pending.len() + content.len());
        format::check_data_len(self.info.data_len + len as u64)?;
        self.make_room(len / stripe_len * (self.info.block_len + CHECKSUM_LEN), bodies)?;
        if !self.pending.is_empty() || len % stripe_len > 0 {
            let refusal = crate::Error::OutOfMemory { shards: 1, shard_len: stripe_len };
            let more = len.min(stripe_len) - self.pending.len();
            reserve::ample_room(&mut self.pending, more, refusal)?;
        }

        let mut pending = std::mem::take(&mut self.pending);
        while pending.len() + content.len() >= stripe_len {
            let (next, rest) = content.split_at(stripe_len - pending.len());
            if pending.is_empty() {
                self.add_stripe(next, bodies)?;
            } else {
                pending.extend_from_slice(next);
                self.add_stripe(&pending, bodies)?;
                pending.clear();
            }
            content = rest;
        }
        pending.extend_from_slice(content);
        self.pending = pending;
        Ok(())
    }

    /// Adds the rest of each body, and returns each shard's header.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn finish(mut self, bodies: &mut [Vec<u8>]) -> Result<Vec<ShardHeader>, Error> {
        let pending = std::mem::take(&mut self.pending);
        self.make_room(pending.len().div_ceil(self.info.data_shards) + CHECKSUM_LEN, bodies)?;
        if !pending.is_empty() {
            self.add_stripe(&pending, bodies)?;
        }
        let set = SetInfo { hash: self.hasher.finish(), ..self.info };
        Ok((0..set.total_shards()).map(|index| ShardHeader { set: set.clone(), index }).collect())
    }

    fn make_room(&self, len: usize, bodies: &mut [Vec<u8>]) -> Result<(), crate::Error> {
        let shards = self.info.total_shards();
        check_count("bodies", shards, bodies.len())?;
        let refusal = || crate::Error::OutOfMemory { shards, shard_len: len };
        bodies.iter_mut().try_for_each(|body| reserve::ample_room(body, len, refusal()))
    }

    fn add_stripe(&mut self, content: &[u8], bodies: &mut [Vec<u8>]) -> Result<(), Error> {
        let (number, block_len) =
            (self.info.stripes(), content.len().div_ceil(self.info.data_shards));
        let mut blocks = content.chunks(block_len);
        for body in bodies.iter_mut() {
            let end = body.len() + block_len;
            body.extend_from_slice(blocks.next().unwrap_or_default());
            body.resize(end, 0);
        }
        self.codec.encode_stripe(bodies.iter_mut().map(|body| last(body, block_len)))?;
        for (shard, body) in bodies.iter_mut().enumerate() {
            let checksum = format::checksum(last(body, block_len), &self.info.id, shard, number);
            body.extend(checksum);
        }
        self.hasher.update(content);
        self.info.data_len += content.len() as u64;
        Ok(())
    }
}

fn last(body: &mut [u8], len: usize) -> &mut [u8] {
    let start = body.len() - len;
    &mut body[start..]
}

impl fmt::Debug for ShardEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardEncoder").field("codec", &self.codec).finish_non_exhaustive()
    }
}
