//! Reading a file on a failing disk, so that a bad sector costs one page and is seldom asked for.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

pub(super) const PAGE: u64 = 4096;
/// Linux reads ahead in pieces of up to this size, and one bad sector fails a whole piece.
const FOLIO: u64 = 2 << 20;

/// A file that may have bad sectors.
///
/// After a read error it turns the system's read-ahead off, drops what that had cached, and goes on
/// a page at a time. A page that fails again is remembered, and reading it gives an error at once
/// from then on. Lend it to a [`ShardSet`](super::ShardSet) as it is, and to an
/// [`Archive`](super::Archive) inside a [`SkipUnreadable`](super::SkipUnreadable).
#[derive(Debug)]
pub struct DiskFile {
    file: File,
    position: u64,
    /// What is read by the page.
    suspect: Range<u64>,
    unreadable: Vec<Range<u64>>,
}

impl DiskFile {
    /// Reads `file` from where it stands.
    ///
    /// # Errors
    ///
    /// If it cannot seek.
    pub fn new(mut file: File) -> io::Result<Self> {
        Ok(Self { position: file.stream_position()?, file, suspect: 0..0, unreadable: Vec::new() })
    }

    /// The ranges that have given errors, in bytes and in ascending order.
    #[must_use]
    pub fn unreadable(&self) -> &[Range<u64>] {
        &self.unreadable
    }

    /// `index` is where the page belongs in the list.
    fn give_up_page(&mut self, index: usize) {
        let start = self.position / PAGE * PAGE;
        // A file may end inside the page. A device has no length here, and does not.
        let len = self.file.metadata().map(|metadata| metadata.len()).ok();
        let end = len.filter(|&len| len > self.position).unwrap_or(u64::MAX).min(start + PAGE);
        match self.unreadable[..index].last_mut().filter(|last| last.end == start) {
            Some(last) => last.end = end,
            None => self.unreadable.insert(index, start..end),
        }
    }

    /// Both calls are only advice, so a refusal changes nothing.
    fn stop_reading_ahead(&self) {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{Advice, fadvise};
            let len = std::num::NonZeroU64::new(self.suspect.end - self.suspect.start);
            let _ = fadvise(&self.file, 0, None, Advice::Random);
            let _ = fadvise(&self.file, self.suspect.start, len, Advice::DontNeed);
        }
    }
}

impl Read for DiskFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let position = self.position;
        let next = self.unreadable.partition_point(|range| range.end <= position);
        let room = match self.unreadable.get(next) {
            Some(range) if range.start <= position => {
                return Err(io::Error::other(format!("byte {position} is in a bad sector")));
            }
            range => range.map_or(u64::MAX, |range| range.start - position),
        };
        loop {
            let by_page = self.suspect.contains(&position);
            let len = if by_page { PAGE - position % PAGE } else { room }.min(buffer.len() as u64);
            match self.file.read(&mut buffer[..len as usize]) {
                Ok(len) => {
                    self.position += len as u64;
                    return Ok(len);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
                Err(error) if by_page => {
                    self.give_up_page(next);
                    // A read-ahead that was still under way may have left another failed piece.
                    self.stop_reading_ahead();
                    return Err(error);
                }
                Err(_) => {
                    let start = position / FOLIO * FOLIO;
                    self.suspect = start..start.saturating_add(2 * FOLIO);
                    self.stop_reading_ahead();
                }
            }
        }
    }
}

impl Seek for DiskFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let position = match position {
            // macOS gives every device the length 0.
            #[cfg(target_os = "macos")]
            SeekFrom::End(offset) if is_block_device(&self.file) => {
                let end = readable_len(|at| {
                    std::os::unix::fs::FileExt::read_at(&self.file, &mut [0], at)
                });
                SeekFrom::Start(end.checked_add_signed(offset).ok_or(ErrorKind::InvalidInput)?)
            }
            position => position,
        };
        self.position = self.file.seek(position)?;
        Ok(self.position)
    }
}

#[cfg(target_os = "macos")]
fn is_block_device(file: &File) -> bool {
    use std::os::unix::fs::FileTypeExt;
    file.metadata().is_ok_and(|metadata| metadata.file_type().is_block_device())
}

/// The first offset at which reading a byte gives none, by bisection. Past the end, macOS reads nothing or calls the
/// offset invalid. A bad sector is another error.
#[cfg(any(test, target_os = "macos"))]
fn readable_len(read_byte: impl Fn(u64) -> io::Result<usize>) -> u64 {
    const EIO: i32 = 5;
    let has =
        |at| read_byte(at).map_or_else(|error| error.raw_os_error() == Some(EIO), |len| len > 0);
    // Doubling first keeps every read near the device, whatever the system says of those far past it.
    let bits = (0..62).find(|bit| !has((1 << bit) - 1)).unwrap_or(62);
    (0..bits)
        .rev()
        .fold(0, |len, bit| if has(len + (1 << bit) - 1) { len + (1 << bit) } else { len })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_is_found_past_bad_sectors() {
        for len in [0, 1, 512, 4096, 1_000_204_886_016, 1 << 44] {
            let read = |at: u64| match at {
                _ if at > len && !at.is_multiple_of(4096) => Err(ErrorKind::InvalidInput.into()),
                _ if at >= len => Ok(0),
                _ if at % 4096 == 4095 => Err(io::Error::from_raw_os_error(5)),
                _ => Ok(1),
            };
            assert_eq!(readable_len(read), len);
        }
    }
}
