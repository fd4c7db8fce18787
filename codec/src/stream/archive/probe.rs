//! Telling an archive from other files by a few short reads.

use std::io::{Read, Seek, SeekFrom};

use super::header::{ArchiveInfo, HEADER_LEN};
use super::shape::unit_lens;
use crate::stream::Error;
use crate::stream::format::CHECKSUM_LEN;
use crate::stream::io::read_at;

impl ArchiveInfo {
    /// Reads the header at the file's start, or else the last record's. `None` if neither is sound and lies where it
    /// was written, so a file that merely contains an archive is not taken for one.
    ///
    /// It suits a search among many files. [`Archive::open`](super::Archive::open) also finds an
    /// archive that is damaged at both ends, but reads all of a file that holds none.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], [`Error::UnsupportedVersion`] or [`Error::InvalidHeader`].
    pub fn probe(file: &mut (impl Read + Seek)) -> Result<Option<Self>, Error> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let mut header_of = |frame: u64, offset: u64| {
            let bytes = &mut [0; HEADER_LEN][..(len - offset).min(HEADER_LEN as u64) as usize];
            read_at(file, offset, bytes).map_err(Error::Read)?;
            Ok(Self::parse(bytes)?.filter(|&(_, own)| own == frame).map(|(info, _)| info))
        };
        let first = header_of(0, 0);
        if let Ok(None) | Err(Error::Read(_)) = first {
            for record_len in record_lens().filter(|&each| each <= len && len.is_multiple_of(each))
            {
                if let Ok(Some(info)) = header_of(len / record_len - 1, len - record_len) {
                    return Ok(Some(info));
                }
            }
        }
        first
    }
}

/// Of every archive that we write.
fn record_lens() -> impl Iterator<Item = u64> {
    let with_any_lanes = |unit_len| {
        (2..=256).map(move |lanes| (HEADER_LEN + lanes * (unit_len + CHECKSUM_LEN)) as u64)
    };
    unit_lens().flat_map(with_any_lanes)
}
