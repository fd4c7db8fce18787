//! The units of a volume or of a stream's window, by frame and by word. Frame numbers wrap around.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use super::Circ;
use crate::arguments::{check_count, count_whole};
use crate::lengths::common_len;
use crate::simd::Line;
use crate::stripe::empty_slots;
use crate::{Error, MAX_SHARDS, ReedSolomon, ShardsMut, reserve};

/// A word or a frame, by number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stripe {
    Word(usize),
    Frame(usize),
}

/// Which of the two a stripe is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Word,
    Frame,
}

impl Stripe {
    #[inline]
    pub(super) fn kind(self) -> Kind {
        match self {
            Self::Word(_) => Kind::Word,
            Self::Frame(_) => Kind::Frame,
        }
    }
}

pub(super) struct Grid<'a> {
    circ: &'a Circ,
    store: Store<'a>,
    frames: usize,
}

enum Store<'a> {
    Frames(&'a mut [u8]),
    Lanes(Vec<&'a mut [u8]>),
}

impl<'a> Grid<'a> {
    /// Over frames that lie back to back.
    pub(super) fn volume(circ: &'a Circ, bytes: &'a mut [u8]) -> Result<Self, Error> {
        let frames = circ.count_frames("frames", circ.frame_len(), bytes.len())?;
        Ok(Self { circ, store: Store::Frames(bytes), frames })
    }

    /// Over a buffer for each lane.
    pub(super) fn lanes<'l: 'a>(circ: &'a Circ, lanes: impl ShardsMut<'l>) -> Result<Self, Error> {
        let lanes: Vec<&mut [u8]> = lanes.slices_mut().collect();
        check_count("lanes", circ.lanes(), lanes.len())?;
        let len = common_len(lanes.iter().map(|lane| Some(&**lane)))?;
        let frames = circ.count_frames("units", circ.unit_len, len)?;
        Ok(Self { circ, store: Store::Lanes(lanes), frames })
    }

    pub(super) fn frames(&self) -> usize {
        self.frames
    }

    #[inline]
    pub(super) fn unit(&mut self, frame: usize, lane: usize) -> &mut [u8] {
        let len = self.circ.unit_len;
        match &mut self.store {
            Store::Frames(bytes) => &mut bytes[frame * self.circ.frame_len() + lane * len..][..len],
            Store::Lanes(lanes) => &mut lanes[lane][frame * len..][..len],
        }
    }

    #[inline]
    pub(super) fn word_unit(&mut self, word: usize, lane: usize) -> &mut [u8] {
        self.unit(self.circ.frame_of(word, lane, self.frames), lane)
    }

    /// Where each lane of a stripe starts, as hints for the cache. They are all null unless the frames
    /// lie back to back.
    #[inline]
    pub(super) fn addresses<'c>(
        &self,
        circ: &'c Circ,
        stripe: Stripe,
    ) -> impl Iterator<Item = *const u8> + use<'c> {
        let frames = self.frames;
        let start =
            if let Store::Frames(bytes) = &self.store { Some(bytes.as_ptr()) } else { None };
        (0..circ.word_units()).map(move |lane| {
            let frame = match stripe {
                Stripe::Word(word) => circ.frame_of(word, lane, frames),
                Stripe::Frame(frame) => frame,
            };
            start.map_or(core::ptr::null(), |start| {
                start.wrapping_add(frame * circ.frame_len() + lane * circ.unit_len)
            })
        })
    }

    /// Lends a stripe's units, by lane.
    #[inline]
    pub(super) fn with_units<T>(
        &mut self,
        stripe: Stripe,
        work: impl FnOnce(&mut [&mut [u8]]) -> T,
    ) -> T {
        // Clearing all the slots shows in a stripe's time.
        if self.circ.lanes() <= 32 {
            self.lend::<32, T>(stripe, work)
        } else {
            self.lend::<MAX_SHARDS, T>(stripe, work)
        }
    }

    #[inline(never)]
    fn lend<const SLOTS: usize, T>(
        &mut self,
        stripe: Stripe,
        work: impl FnOnce(&mut [&mut [u8]]) -> T,
    ) -> T {
        let (circ, frames, len) = (self.circ, self.frames, self.circ.unit_len);
        let mut slots = empty_slots::<SLOTS>();
        let (slots, first, step) = match stripe {
            Stripe::Word(word) => (&mut slots[..circ.word_units()], word, circ.delay),
            Stripe::Frame(frame) => (&mut slots[..circ.lanes()], frame, 0),
        };
        match &mut self.store {
            Store::Lanes(lanes) => {
                for (lane, (slot, bytes)) in slots.iter_mut().zip(lanes).enumerate() {
                    *slot = &mut bytes[(first + lane * step) % frames * len..][..len];
                }
            }
            Store::Frames(bytes) => {
                // A word's units ascend from its first frame, and again from the volume's start.
                let (frame_len, total) = (circ.frame_len(), bytes.len());
                let (wrapped, mut rest) = bytes.split_at_mut(first * frame_len);
                let (mut wrapped, mut rest_start) = (Some(wrapped), first * frame_len);
                for (lane, slot) in slots.iter_mut().enumerate() {
                    let start = (first + lane * step) * frame_len + lane * len;
                    if start >= total
                        && let Some(wrapped) = wrapped.take()
                    {
                        (rest, rest_start) = (wrapped, total);
                    }
                    (*slot, rest) = rest[start - rest_start..].split_at_mut(len);
                    rest_start = start + len;
                }
            }
        }
        work(slots)
    }

    /// Overwrites a stripe's parity.
    pub(super) fn encode(&mut self, stripe: Stripe) -> Result<(), Error> {
        let code = self.circ.code_of(stripe);
        self.with_units(stripe, |units| code.encode_stripe(units))
    }
}

impl Circ {
    pub(super) fn code_of(&self, stripe: Stripe) -> &ReedSolomon {
        if let Stripe::Word(_) = stripe { &self.outer } else { &self.inner }
    }

    /// The frames of a volume that takes `len` bytes at `item_len` a frame.
    pub(super) fn count_frames(
        &self,
        items: &'static str,
        item_len: usize,
        len: usize,
    ) -> Result<usize, Error> {
        let (frames, needed) = (count_whole(items, item_len, len)?, self.min_frames());
        if frames < needed { Err(Error::TooFewFrames { frames, needed }) } else { Ok(frames) }
    }
}

/// The last frames of a stream, in aligned memory.
pub(super) struct Window {
    lines: Vec<Line>,
    frames: usize,
}

impl Window {
    /// Zeroed. `frames` must be more than the latency, and their length must not overflow.
    pub(super) fn new(circ: &Circ, frames: usize) -> Result<Self, Error> {
        let count = (frames * circ.frame_len()).div_ceil(size_of::<Line>());
        let refusal = Error::OutOfMemory { shards: frames, shard_len: circ.frame_len() };
        Ok(Self { lines: reserve::filled(Line::zeroed(), count, refusal)?, frames })
    }

    /// Where frame or word `number` of the stream lies.
    pub(super) fn slot(&self, number: u64) -> usize {
        (number % self.frames as u64) as usize
    }

    pub(super) fn frames(&self) -> usize {
        self.frames
    }

    pub(super) fn frame(&mut self, circ: &Circ, slot: usize) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[slot * circ.frame_len()..]
            [..circ.frame_len()]
    }

    pub(super) fn grid<'a>(&'a mut self, circ: &'a Circ) -> Grid<'a> {
        let bytes =
            &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.frames * circ.frame_len()];
        Grid { circ, store: Store::Frames(bytes), frames: self.frames }
    }
}
