//! What the two formats share: sealed headers, block checksums and identities.

use twox_hash::{XxHash3_64, XxHash3_128};

use super::Error;

pub(super) const VERSION: u16 = 1;
pub(super) const CHECKSUM_LEN: usize = 8;
/// The most content: with any overhead that the limits allow, its offsets fit 63 bits.
pub(super) const MAX_DATA_LEN: u64 = 1 << 54;

pub(super) type Id = [u8; 16];
pub(super) type Hash = [u8; 16];

/// For the whole content. A cryptographic hash would take longer than all the rest.
#[derive(Default)]
pub(super) struct Hasher(XxHash3_128);

impl Hasher {
    pub(super) fn update(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    /// In the order that `xxh128sum` prints.
    pub(super) fn finish(&self) -> Hash {
        self.0.finish_128().to_be_bytes()
    }
}

pub(super) fn random_id() -> Result<Id, Error> {
    let mut id = [0; 16];
    getrandom::fill(&mut id)
        .map_err(|error| Error::System(std::io::Error::other(error.to_string())))?;
    Ok(id)
}

pub(super) fn digest(bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot(bytes)
}

/// What ties a block to its set, its shard or lane, and its stripe or frame.
pub(super) fn binding(id: &Id, column: usize, row: u64) -> u64 {
    let mut bytes = [0; 32];
    bytes[..16].copy_from_slice(id);
    bytes[16..24].copy_from_slice(&(column as u64).to_le_bytes());
    bytes[24..].copy_from_slice(&row.to_le_bytes());
    digest(&bytes)
}

pub(super) fn checksum(block: &[u8], id: &Id, column: usize, row: u64) -> [u8; CHECKSUM_LEN] {
    (digest(block) ^ binding(id, column, row)).to_le_bytes()
}

/// Whether `record` is a block followed by its checksum.
pub(super) fn is_sound(record: &[u8], id: &Id, column: usize, row: u64) -> bool {
    record
        .split_last_chunk()
        .is_some_and(|(block, stored)| checksum(block, id, column, row) == *stored)
}

/// A header: the magic number, the version, `fields`, and the checksum of all that.
pub(super) fn seal<const LEN: usize>(magic: &[u8; 8], fields: &[&[u8]]) -> [u8; LEN] {
    let (mut header, mut len) = ([0; LEN], 0);
    for field in [&magic[..], &VERSION.to_le_bytes()].iter().chain(fields) {
        header[len..len + field.len()].copy_from_slice(field);
        len += field.len();
    }
    let checksum = digest(&header[..len]);
    header[len..].copy_from_slice(&checksum.to_le_bytes());
    header
}

/// The fields of a header, or `None` if it is not one or is damaged.
pub(super) fn unseal<'h>(magic: &[u8; 8], header: &'h [u8]) -> Result<Option<Fields<'h>>, Error> {
    let Some((sealed, stored)) = header.split_last_chunk() else { return Ok(None) };
    if !sealed.starts_with(magic) || digest(sealed).to_le_bytes() != *stored {
        return Ok(None);
    }
    let mut fields = Fields(&sealed[magic.len()..]);
    match u16::from_le_bytes(fields.next()) {
        VERSION => Ok(Some(fields)),
        version => Err(Error::UnsupportedVersion { version }),
    }
}

pub(super) struct Fields<'h>(&'h [u8]);

impl Fields<'_> {
    /// Zeros past the header's end.
    pub(super) fn next<const LEN: usize>(&mut self) -> [u8; LEN] {
        let Some((field, rest)) = self.0.split_first_chunk() else { return [0; LEN] };
        self.0 = rest;
        *field
    }

    pub(super) fn u16(&mut self) -> usize {
        u16::from_le_bytes(self.next()).into()
    }

    pub(super) fn u32(&mut self) -> usize {
        u32::from_le_bytes(self.next()) as usize
    }

    pub(super) fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.next())
    }
}

pub(super) fn check_data_len(len: u64) -> Result<(), crate::Error> {
    let shown = usize::try_from(len).unwrap_or(usize::MAX);
    crate::arguments::check_parameter("content length", shown, len <= MAX_DATA_LEN, "at most 2^54")
}
