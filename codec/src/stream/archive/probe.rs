//! Telling an archive from other files by a few short reads.

use std::io::{Read, Seek, SeekFrom};

use super::header::{ArchiveInfo, HEADER_LEN};
use super::protect::record_lens;
use crate::stream::Error;
use crate::stream::io::read_at;

/// Less than a tar file puts before its first member.
const MAX_PREFIX: usize = 256;

impl ArchiveInfo {
    /// Reads the header at the file's start, or else the last record's. `None` if neither is sound.
    ///
    /// It suits a search among many files. [`Archive::open`](super::Archive::open) also finds an
    /// archive that is damaged at both ends, but reads all of a file that holds none.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], [`Error::UnsupportedVersion`] or [`Error::InvalidHeader`].
    pub fn probe(file: &mut (impl Read + Seek)) -> Result<Option<Self>, Error> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let mut first_in = |offset: u64, most: usize| {
            let bytes =
                &mut [0; MAX_PREFIX + HEADER_LEN][..(len - offset).min(most as u64) as usize];
            read_at(file, offset, bytes).map_err(Error::Read)?;
            bytes.windows(HEADER_LEN).find_map(|bytes| Self::parse(bytes).transpose()).transpose()
        };
        let first = first_in(0, MAX_PREFIX + HEADER_LEN);
        if let Ok(None) | Err(Error::Read(_)) = first {
            for record_len in record_lens().filter(|&each| each <= len && len.is_multiple_of(each))
            {
                if let Ok(Some((info, frame))) = first_in(len - record_len, HEADER_LEN)
                    && frame == len / record_len - 1
                {
                    return Ok(Some(info));
                }
            }
        }
        Ok(first?.map(|(info, _)| info))
    }
}
