//! Encoding and decoding many words in one call.

use super::decode::Decoding;
use super::layout::Layout;
use super::{Code, Outcome, Summary};
use crate::Error;
use crate::arguments::{check_buffer, check_parameter, count_whole};

/// How the words of a batch lie in its buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Each word whole, then the next.
    #[default]
    BackToBack,
    /// Byte 0 of every word, then byte 1 of every word, and so on.
    Interleaved,
}

impl Code {
    /// As [`encode`](Self::encode), for every word in `words`.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`].
    pub fn encode_batch(&self, words: &mut [u8], order: Order) -> Result<(), Error> {
        self.encode_layout(words, self.batch_layout(words.len(), order)?)
    }

    /// As [`decode`](Self::decode), for every word in `words`. `erased` has a byte for each byte of
    /// `words`, which is not zero where that may be wrong.
    ///
    /// A word that is beyond repair is left as it was and counted in the [`Summary`]; it is not an
    /// error, because the other words are mended.
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`] or [`Error::BufferLength`].
    pub fn decode_batch(
        &self,
        words: &mut [u8],
        order: Order,
        erased: Option<&[u8]>,
    ) -> Result<Summary, Error> {
        self.decode_batch_with(words, order, erased, |_, _| {})
    }

    /// As [`decode_batch`](Self::decode_batch), and calls `report` with the number of each word that
    /// is changed or beyond repair, in ascending order.
    ///
    /// # Errors
    ///
    /// As [`decode_batch`](Self::decode_batch).
    pub fn decode_batch_with(
        &self,
        words: &mut [u8],
        order: Order,
        erased: Option<&[u8]>,
        report: impl FnMut(usize, Outcome),
    ) -> Result<Summary, Error> {
        self.decode_layout(words, self.batch_layout(words.len(), order)?, erased, report)
    }

    /// As [`encode_batch`](Self::encode_batch), for *blocks* that lie back to back. A block is
    /// `depth` words in [`Order::Interleaved`], as a CCSDS codeblock is: its data comes first and in
    /// order, and then its parity.
    ///
    /// ```
    /// use shardweave::codeword::{Basis, Code};
    ///
    /// let code = Code::ccsds_with(223, Basis::Dual)?;
    /// let mut blocks = vec![7; 100 * 5 * 255];
    /// code.encode_blocks(&mut blocks, 5)?;
    ///
    /// blocks[2000..2080].fill(0); // 16 bytes of each of five words
    /// let summary = code.decode_blocks(&mut blocks, 5, None, |_word, _outcome| {})?;
    /// assert_eq!((summary.corrected_bytes(), summary.beyond_repair()), (80, 0));
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotWhole`], or [`Error::InvalidParameter`] for a depth of 0.
    pub fn encode_blocks(&self, blocks: &mut [u8], depth: usize) -> Result<(), Error> {
        self.encode_layout(blocks, self.block_layout(blocks.len(), depth)?)
    }

    /// As [`decode_batch_with`](Self::decode_batch_with), for the blocks of
    /// [`encode_blocks`](Self::encode_blocks). Word i of block b has the number b·`depth` + i.
    ///
    /// # Errors
    ///
    /// As `encode_blocks`, or [`Error::BufferLength`].
    pub fn decode_blocks(
        &self,
        blocks: &mut [u8],
        depth: usize,
        erased: Option<&[u8]>,
        report: impl FnMut(usize, Outcome),
    ) -> Result<Summary, Error> {
        self.decode_layout(blocks, self.block_layout(blocks.len(), depth)?, erased, report)
    }

    fn decode_layout(
        &self,
        words: &mut [u8],
        layout: Layout,
        erased: Option<&[u8]>,
        mut report: impl FnMut(usize, Outcome),
    ) -> Result<Summary, Error> {
        if let Some(flags) = erased {
            check_buffer("erasure flags", words.len(), flags.len())?;
        }
        let mut summary = Summary::default();
        let report = &mut |word, outcome| {
            if summary.count(outcome) {
                report(word, outcome);
            }
        };
        Decoding { code: self, layout, words, erased, report }.run()?;
        Ok(summary)
    }

    #[inline]
    fn batch_layout(&self, len: usize, order: Order) -> Result<Layout, Error> {
        let count = count_whole("words", self.word_len(), len)?;
        let depth = if order == Order::Interleaved { count.max(1) } else { 1 };
        Ok(Layout { backend: self.backend(), word_len: self.word_len(), depth, count })
    }

    #[inline]
    fn block_layout(&self, len: usize, depth: usize) -> Result<Layout, Error> {
        check_parameter("interleaving depth", depth, depth > 0, "at least 1")?;
        let count = depth * count_whole("blocks", self.word_len().saturating_mul(depth), len)?;
        Ok(Layout { backend: self.backend(), word_len: self.word_len(), depth, count })
    }
}
