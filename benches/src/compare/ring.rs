//! The buffers that all contenders in a case share.

const PAGE: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Aligned, and as far apart as in a `ShardBuffer`.
    Staggered,
    /// From a page boundary with no gaps, so a power-of-two length is also the stride.
    BackToBack,
    /// Each shard at a different odd offset within a cache line.
    Unaligned,
}

pub(crate) type Shards<'a> = [&'a mut [u8]];

pub(crate) struct Stripe {
    memory: Vec<u8>,
    count: usize,
    len: usize,
    stride: usize,
    skew: usize,
}

impl Stripe {
    /// Filled with pseudo-random bytes.
    pub(crate) fn new(count: usize, len: usize, layout: Layout) -> Self {
        let model = shardweave::ShardBuffer::new(2, len).unwrap();
        let staggered = model[1].as_ptr().addr() - model[0].as_ptr().addr();
        let (stride, skew) = match layout {
            Layout::Staggered => (staggered, 0),
            Layout::BackToBack => (len, 0),
            Layout::Unaligned => (staggered + 6, 1),
        };
        let memory = (0..(count * stride + 2 * PAGE) as u64)
            .map(|i| (i.wrapping_mul(i).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8)
            .collect();
        Self { memory, count, len, stride, skew }
    }

    pub(crate) fn shards(&mut self) -> Vec<&mut [u8]> {
        let start = self.memory.as_ptr().addr().wrapping_neg() % PAGE + self.skew;
        self.memory[start..]
            .chunks_mut(self.stride)
            .take(self.count)
            .map(|shard| &mut shard[..self.len])
            .collect()
    }
}

/// The sources and the targets, which are both in ascending order.
pub(crate) fn pick<'a>(
    shards: &'a mut Shards<'_>,
    sources: &[usize],
    targets: &[usize],
) -> (Vec<&'a [u8]>, Vec<&'a mut [u8]>) {
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for (index, shard) in shards.iter_mut().enumerate() {
        if targets.binary_search(&index).is_ok() {
            outputs.push(&mut **shard);
        } else if sources.binary_search(&index).is_ok() {
            inputs.push(&**shard);
        }
    }
    (inputs, outputs)
}
