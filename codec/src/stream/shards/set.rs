//! Reading shard files: decoding, verifying and repairing.

use std::fmt;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use super::BUFFERS;
use super::header::{HEADER_LEN, SetInfo};
use super::mender::Mender;
use super::reader::{Depth, Reader};
use super::source::Source;
use super::stripe::{Seen, Stripe};
use crate::arguments::check_index;
use crate::stream::format::{self, CHECKSUM_LEN};
use crate::stream::io::write_pair;
use crate::stream::report::note;
use crate::stream::{Error, Patch, Report, pipeline};

/// The files of one set, to be decoded, verified or repaired.
///
/// A block that is unreadable, missing or wrong is an erasure of that block alone, and the blocks
/// after one insertion or removal are found from the file's end. All calls succeed
/// if every stripe keeps k blocks. In one that does not, they correct what wrong bytes they can, and use the blocks
/// whose checksums then match. They can also fail with [`Error::HashMismatch`],
/// [`Error::Write`] and [`Error::System`].
pub struct ShardSet<R> {
    info: SetInfo,
    sources: Vec<Source<R>>,
}

impl<R: Read + Seek> ShardSet<R> {
    /// A set with no files yet.
    #[must_use]
    pub fn new(info: &SetInfo) -> Self {
        Self { info: info.clone(), sources: Vec::new() }
    }

    /// Adds a file that holds this shard. A shard may have several: each fills the others' gaps.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] if the set has no such shard.
    pub fn add(&mut self, shard: usize, file: R) -> Result<(), Error> {
        check_index(shard, self.info.total_shards())?;
        self.sources.push(Source::new(shard, file));
        Ok(())
    }

    /// Writes the content. It reads parity only where it needs some, so its report may lack damage.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`], having written nothing from the first lost stripe on.
    pub fn decode(&mut self, output: impl Write + Send) -> Result<Report, Error> {
        self.write_content(output, false)?.require_whole()
    }

    /// As [`decode`](Self::decode), but writes zeros for what is lost, and lists that in the report.
    /// The output stops where the longest file does.
    pub fn salvage(&mut self, output: impl Write + Send) -> Result<Report, Error> {
        self.write_content(output, true)
    }

    /// Writes a range of the content. It reads only the blocks that the range touches, unless one of those is damaged
    /// or missing. It starts no thread. Checksums confirm the result, and the hash only if the range is everything.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`], having written nothing from the first stripe with a loss in the range on;
    /// [`Error::Codec`] if the range does not lie within the content.
    pub fn read_range(
        &mut self,
        range: Range<u64>,
        mut output: impl Write,
    ) -> Result<Report, Error> {
        let Self { info, sources } = self;
        let numbers = info.stripes_of(&range)?;
        sources.iter_mut().for_each(Source::start_part);
        let (mut mender, mut stripe) =
            (Mender::new(info, &range, info.data_shards)?, Stripe::new(info));
        let mut reader = Reader::new(info, range, sources, Depth::Enough);
        for number in numbers {
            reader.read(number, &mut stripe)?;
            mender.mend(&mut stripe)?;
            if !stripe.is_whole {
                break;
            }
            stripe
                .content(info)
                .try_for_each(|bytes| output.write_all(bytes))
                .map_err(Error::write(0))?;
        }
        output.flush().map_err(Error::write(0))?;
        self.conclude(mender, Depth::Enough)?.require_whole()
    }

    /// Reads every byte of every file, checks the parity and the hash, and reports what is damaged or
    /// lost.
    pub fn verify(&mut self) -> Result<Report, Error> {
        self.run(Depth::All, |_, _| Ok(()))
    }

    /// Writes the given shards' files, byte for byte as they were first written.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`], or [`Error::Codec`] for a shard that the set does not have.
    pub fn repair<W: Write + Send>(&mut self, outputs: &mut [(usize, W)]) -> Result<Report, Error> {
        let info = self.info.clone();
        outputs.iter().try_for_each(|&(shard, _)| check_index(shard, info.total_shards()))?;
        let mut each = |write: &dyn Fn(usize, &mut W) -> io::Result<()>| {
            let mut numbered = outputs.iter_mut().enumerate();
            numbered.try_for_each(|(index, (shard, output))| {
                write(*shard, output).map_err(|source| Error::Write {
                    output: index,
                    shard: Some(*shard),
                    source,
                })
            })
        };
        each(&|shard, output| output.write_all(&info.header(shard)))?;
        let report = self.run(Depth::All, |info, stripe| {
            if !stripe.is_whole {
                return Ok(());
            }
            each(&|shard, output| {
                let block = stripe.block(info, shard);
                write_pair(output, block, &format::checksum(block, &info.id, shard, stripe.number))
            })
        })?;
        let report = report.require_whole()?;
        each(&|shard, output| output.write_all(&info.header(shard)).and_then(|()| output.flush()))?;
        Ok(report)
    }

    /// Writes what each patch wants of its shard's file, as far as that is known: of a stripe with
    /// losses, only the blocks that are sound. A patch may be on a file that is being read. The
    /// content's hash is checked only at the end, so [`verify`](Self::verify) first.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] for a shard that the set does not have. A file that cannot be written does
    /// not stop the others, and is no error here: ask each patch for its [`failure`](Patch::failure).
    pub fn mend<W: Write + Seek + Send>(
        &mut self,
        patches: &mut [(usize, Patch<W>)],
    ) -> Result<Report, Error> {
        let info = self.info.clone();
        patches.iter().try_for_each(|&(shard, _)| check_index(shard, info.total_shards()))?;
        patches.iter_mut().for_each(|(shard, patch)| patch.put(0, &info.header(*shard)));
        let mut done = 0;
        let report = self.run(Depth::All, |info, stripe| {
            let (number, record) = (stripe.number, info.record(stripe.number));
            for (shard, patch) in patches.iter_mut() {
                if (stripe.is_mended || stripe.seen[*shard] == Seen::Sound)
                    && patch.wants(record.clone())
                {
                    let block = stripe.block(info, *shard);
                    patch.put(record.start, block);
                    let checksum = format::checksum(block, &info.id, *shard, number);
                    patch.put(record.end - CHECKSUM_LEN as u64, &checksum);
                }
            }
            done += 1;
            Ok(())
        })?;
        for (shard, patch) in patches {
            // Where no file is long enough, the length is only the header's claim.
            if done == info.stripes() {
                patch.put(info.file_len() - HEADER_LEN as u64, &info.header(*shard));
            }
            patch.finish();
        }
        Ok(report)
    }

    fn write_content(
        &mut self,
        mut output: impl Write + Send,
        past_losses: bool,
    ) -> Result<Report, Error> {
        let report = self.run(Depth::Enough, |info, stripe| {
            if stripe.is_whole || past_losses {
                stripe
                    .content(info)
                    .try_for_each(|block| output.write_all(block))
                    .map_err(Error::write(0))?;
            }
            Ok(())
        })?;
        output.flush().map_err(Error::write(0))?;
        Ok(report)
    }

    fn run(
        &mut self,
        depth: Depth,
        mut write: impl FnMut(&SetInfo, &Stripe) -> Result<(), Error> + Send,
    ) -> Result<Report, Error> {
        let Self { info, sources } = self;
        let (info, range) = (&*info, 0..info.data_len);
        sources.iter_mut().for_each(|source| source.start(info));
        // The header's length is not trusted to bound the work.
        let stripes = sources.iter().map(|source| source.stripes).max().unwrap_or(0);
        let rebuilt = if depth == Depth::All { info.total_shards() } else { info.data_shards };
        let mut mender = Mender::new(info, &range, rebuilt)?;
        let (mut reader, mut numbers) = (Reader::new(info, range, sources, depth), 0..stripes);
        pipeline::run(
            (0..BUFFERS).map(|_| Stripe::new(info)).collect(),
            |stripe| {
                Ok(numbers.next().map(|number| reader.read(number, stripe)).transpose()?.is_some())
            },
            |stripe| mender.mend(stripe),
            |stripe| write(info, stripe),
        )?;
        if stripes < info.stripes() {
            note(&mut mender.lost, info.content(stripes, 0).start..info.data_len)?;
            mender.fewest = 0;
        }
        self.conclude(mender, depth)
    }

    fn conclude(&mut self, mender: Mender, depth: Depth) -> Result<Report, Error> {
        mender.check_hash()?;
        let (Self { info, sources }, Mender { lost, wrong, fewest, .. }) = (self, mender);
        let is_missing = |&shard: &usize| sources.iter().all(|source| source.shard != shard);
        let missing = (0..info.total_shards()).filter(is_missing).collect();
        let files = sources.iter_mut().map(|source| source.finish(&wrong[source.shard]));
        let margin = (depth == Depth::All).then(|| fewest as isize - info.data_shards as isize);
        Ok(Report { lost, files: files.collect::<Result<_, _>>()?, missing, margin })
    }
}

impl<R> fmt::Debug for ShardSet<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardSet")
            .field("info", &self.info)
            .field("files", &self.sources.len())
            .finish()
    }
}
