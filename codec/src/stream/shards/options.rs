//! The settings of new shard files, and writing those to files.

use std::io::{self, Read, Seek, SeekFrom, Write};

use super::BUFFERS;
use super::encoder::ShardEncoder;
use super::header::{HEADER_LEN, SetInfo};
use crate::Matrix;
use crate::arguments::{check_buffer, check_count, check_parameter};
use crate::stream::format::{self, Id};
use crate::stream::io::{read_up_to, resize};
use crate::stream::{Error, pipeline};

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

/// The result of [`ShardOptions::encode_at_least`].
#[derive(Debug)]
#[must_use = "some outputs may have failed"]
pub struct Written {
    info: SetInfo,
    failures: Vec<(usize, io::Error)>,
}

impl Written {
    /// What the set's headers say.
    #[must_use]
    pub fn info(&self) -> &SetInfo {
        &self.info
    }

    /// Each shard whose output failed, with its error, in ascending order. Discard those outputs.
    #[must_use]
    pub fn failures(&self) -> &[(usize, io::Error)] {
        &self.failures
    }
}

#[derive(Clone)]
struct Stripe {
    content: Vec<u8>,
    bodies: Vec<Vec<u8>>,
}

/// The outputs, of which some may fail.
struct Outputs<'o, W> {
    files: &'o mut [W],
    least: usize,
    failures: Vec<(usize, io::Error)>,
}

impl<W> Outputs<'_, W> {
    /// For each that has not failed.
    fn each(&mut self, mut work: impl FnMut(usize, &mut W) -> io::Result<()>) -> Result<(), Error> {
        let most_failures = self.files.len() - self.least;
        for (shard, file) in self.files.iter_mut().enumerate() {
            if let Err(place) = self.failures.binary_search_by_key(&shard, |&(failed, _)| failed)
                && let Err(source) = work(shard, file)
            {
                if self.failures.len() == most_failures {
                    return Err(Error::Write { output: shard, shard: Some(shard), source });
                }
                self.failures.insert(place, (shard, source));
            }
        }
        Ok(())
    }
}

impl ShardOptions {
    /// For k data shards and m parity shards, with the native matrix.
    pub fn new(data_shards: usize, parity_shards: usize) -> Self {
        Self { data_shards, parity_shards, matrix: Matrix::default(), block_len: None, id: None }
    }

    /// Uses this matrix, which must be MDS in this shape. The headers record it, and the shape.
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

    /// Starts an encoder that leaves the I/O to you.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`] or [`Error::System`].
    pub fn encoder(&self) -> Result<ShardEncoder, Error> {
        self.check()?;
        ShardEncoder::new(SetInfo {
            id: self.id.map_or_else(format::random_id, Ok)?,
            ..self.blank_info()
        })
    }

    /// Reads `input` to its end, and writes shard i to `outputs[i]`, which must be empty. The header
    /// at each file's start is written last.
    ///
    /// # Errors
    ///
    /// [`Error::Codec`], [`Error::Read`], [`Error::Write`] or [`Error::System`].
    pub fn encode<W: Write + Seek + Send>(
        &self,
        input: impl Read,
        outputs: &mut [W],
    ) -> Result<SetInfo, Error> {
        let all = self.data_shards.saturating_add(self.parity_shards);
        self.encode_at_least(input, outputs, all).map(|written| written.info)
    }

    /// As [`encode`](Self::encode), but goes on without the outputs that fail, as long as `least` are left. That must
    /// be from k to k + m.
    ///
    /// # Errors
    ///
    /// As `encode`. [`Error::Write`] is about the output that was one too many.
    pub fn encode_at_least<W: Write + Seek + Send>(
        &self,
        mut input: impl Read,
        outputs: &mut [W],
        least: usize,
    ) -> Result<Written, Error> {
        let (mut encoder, info) = (self.encoder()?, self.blank_info());
        let (n, stripe_len) = (info.total_shards(), info.stripe_len());
        check_count("outputs", n, outputs.len())?;
        let is_allowed = (info.data_shards..=n).contains(&least);
        check_parameter("least number of outputs", least, is_allowed, "from k to k + m")?;
        let (mut outputs, mut longest) =
            (Outputs { files: outputs, least, failures: Vec::new() }, 0);
        outputs
            .each(|_, file| file.seek(SeekFrom::End(0)).map(|len| longest = longest.max(len)))?;
        check_buffer("earlier content in an output", 0, longest.try_into().unwrap_or(usize::MAX))?;
        outputs.each(|_, file| file.write_all(&[0; HEADER_LEN]))?;

        let mut ended = false;
        let read = |Stripe { content, .. }: &mut Stripe| {
            resize(content, if ended { 0 } else { stripe_len })?;
            let len = read_up_to(&mut input, content).map_err(Error::Read)?;
            content.truncate(len);
            ended = len < stripe_len;
            Ok(len > 0)
        };
        let code = |Stripe { content, bodies }: &mut Stripe| {
            bodies.iter_mut().for_each(Vec::clear);
            encoder.write(content, bodies)
        };
        let write =
            |stripe: &mut Stripe| outputs.each(|shard, file| file.write_all(&stripe.bodies[shard]));
        let mut rest = Stripe { content: Vec::new(), bodies: vec![Vec::new(); n] };
        pipeline::run(vec![rest.clone(); BUFFERS], read, code, write)?;

        let mut headers = encoder.finish(&mut rest.bodies)?;
        outputs.each(|shard, file| {
            let header = headers[shard].to_bytes();
            file.write_all(&rest.bodies[shard])?;
            file.write_all(&header)?;
            file.seek(SeekFrom::Start(0))?;
            file.write_all(&header)?;
            file.flush()
        })?;
        Ok(Written { info: headers.swap_remove(0).set, failures: outputs.failures })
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
