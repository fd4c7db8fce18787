//! Buffers, and reading and writing them in whole pieces and past bad sectors.

use std::io::{self, ErrorKind, IoSlice, Read, Seek, SeekFrom, Write};

/// Makes room for `len` bytes in all.
pub(super) fn reserve(buffer: &mut Vec<u8>, len: usize) -> Result<(), crate::Error> {
    let refusal = crate::Error::OutOfMemory { shards: 1, shard_len: len };
    crate::reserve::room(buffer, len.saturating_sub(buffer.len()), refusal)
}

pub(super) fn resize(buffer: &mut Vec<u8>, len: usize) -> Result<(), crate::Error> {
    reserve(buffer, len)?;
    buffer.resize(len, 0);
    Ok(())
}

/// Fills `buffer` unless the input ends first, and returns how much it read.
pub(super) fn read_up_to(input: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(len) => filled += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

pub(super) fn read_at(
    file: &mut (impl Read + Seek),
    offset: u64,
    buffer: &mut [u8],
) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}

/// Writes both parts, in one call if the output can.
pub(super) fn write_pair(output: &mut impl Write, first: &[u8], second: &[u8]) -> io::Result<()> {
    let mut parts = &mut [IoSlice::new(first), IoSlice::new(second)][..];
    IoSlice::advance_slices(&mut parts, 0);
    while !parts.is_empty() {
        match output.write_vectored(parts) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(len) => IoSlice::advance_slices(&mut parts, len),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Reads a file with zeros in place of the 512-byte sectors that give an error. In an
/// [`Archive`](super::Archive), those then fail their checksums and are rebuilt. Give it a
/// [`DiskFile`](super::DiskFile), since the system's cache fails far more than the sector.
#[derive(Debug)]
pub struct SkipUnreadable<R> {
    file: R,
    position: u64,
    len: u64,
}

impl<R: Read + Seek> SkipUnreadable<R> {
    /// Reads `file` from where it stands.
    ///
    /// # Errors
    ///
    /// If it cannot seek.
    pub fn new(mut file: R) -> io::Result<Self> {
        let (position, len) = (file.stream_position()?, file.seek(SeekFrom::End(0))?);
        file.seek(SeekFrom::Start(position))?;
        Ok(Self { file, position, len })
    }
}

impl<R: Read + Seek> Read for SkipUnreadable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const SECTOR: u64 = 512;
        let len = match self.file.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            // The file may end inside a bad sector.
            Err(_) if self.position >= self.len => 0,
            Err(_) => {
                // The error may lie anywhere in the request, so the first sector is tried alone.
                let in_sector = (SECTOR - self.position % SECTOR).min(self.len - self.position);
                let len = buffer.len().min(in_sector as usize);
                if read_at(&mut self.file, self.position, &mut buffer[..len]).is_err() {
                    buffer[..len].fill(0);
                    self.file.seek(SeekFrom::Start(self.position + len as u64))?;
                }
                len
            }
            Ok(len) => len,
        };
        self.position += len as u64;
        Ok(len)
    }
}
