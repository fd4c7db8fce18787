//! Checks that shards are equally long, and finds the odd one out if they are not.
//!
//! A caller may throw away the shard that an error names, so the first shard's length is not taken for
//! the right one: the most common length is.

use crate::Error;

/// What is kept of a list of lengths.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    pub(crate) count: usize,
    pub(crate) first: Extent,
    dissent: Option<Dissent>,
}

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// The number that errors give it.
    pub(crate) shard: usize,
    pub(crate) len: usize,
}

/// The shards whose length is not the first one's.
#[derive(Clone, Copy)]
struct Dissent {
    first: Extent,
    /// How many shards came before `first`.
    position: usize,
    count: usize,
    /// How many of them are as long as `first`.
    like_first: usize,
    /// The leader of a running majority vote, its lead, and its votes since it took the lead.
    leader: usize,
    lead: usize,
    votes: usize,
}

impl Dissent {
    #[cold]
    fn with(earlier: Option<Self>, position: usize, new: Extent) -> Self {
        let fresh = Self {
            first: new,
            position,
            count: 1,
            like_first: 1,
            leader: new.len,
            lead: 1,
            votes: 1,
        };
        let Some(old) = earlier else { return fresh };
        let like_first = old.like_first.saturating_add(usize::from(new.len == old.first.len));
        let old = Self { count: old.count.saturating_add(1), like_first, ..old };
        match old.lead {
            lead if new.len == old.leader => {
                Self { lead: lead.saturating_add(1), votes: old.votes.saturating_add(1), ..old }
            }
            1 => Self { leader: new.len, votes: 1, ..old },
            lead => Self { lead: lead - 1, ..old },
        }
    }
}

impl Lengths {
    pub(crate) const EMPTY: Self =
        Self { count: 0, first: Extent { shard: 0, len: 0 }, dissent: None };

    /// Of shards with their numbers.
    pub(crate) fn of(shards: impl Iterator<Item = (usize, usize)>) -> Self {
        shards.fold(Self::EMPTY, |mut lengths, (shard, len)| {
            lengths.compare(Extent { shard, len });
            Self { count: lengths.count + 1, ..lengths }
        })
    }

    /// Takes in the next shard. The caller counts it.
    #[inline(always)]
    pub(crate) fn compare(&mut self, next: Extent) {
        if self.count == 0 {
            self.first = next;
        } else if next.len != self.first.len {
            self.note_other(self.count, next);
        }
    }

    /// Takes in a shard whose length is not the first one's.
    #[inline(always)]
    pub(crate) fn note_other(&mut self, position: usize, other: Extent) {
        self.dissent = Some(Dissent::with(self.dissent, position, other));
    }

    /// Whether the first `count` shards are equally long.
    #[inline(always)]
    pub(crate) fn agree_up_to(&self, count: usize) -> bool {
        self.dissent.is_none_or(|dissent| dissent.position >= count)
    }

    /// Checks that every shard has `expected` bytes.
    #[inline(always)]
    pub(crate) fn expect(&self, expected: usize) -> Result<(), Error> {
        let is_first = self.count > 0 && self.first.len != expected;
        match if is_first { Some(self.first) } else { self.dissent.map(|dissent| dissent.first) } {
            Some(Extent { shard, len }) => Err(Error::ShardLength { shard, expected, actual: len }),
            None => Ok(()),
        }
    }

    /// The length that all share, or 0 if there are none. Those after the first `read` are outputs.
    #[inline(always)]
    pub(crate) fn common(&self, read: usize) -> Result<usize, Error> {
        match self.dissent {
            None => Ok(self.first.len),
            Some(_) => blame([*self, Self::EMPTY], read),
        }
    }

    /// As `common`, for this list and then another.
    #[inline(always)]
    pub(crate) fn common_with(&self, rest: &Self, read: usize) -> Result<usize, Error> {
        let len = if self.count > 0 { self.first.len } else { rest.first.len };
        let agree = self.dissent.is_none() && rest.dissent.is_none();
        if agree && (rest.count == 0 || rest.first.len == len) {
            Ok(len)
        } else {
            blame([*self, *rest], read)
        }
    }

    /// The likeliest lengths, each with its votes.
    fn candidates(&self) -> [(usize, usize); 3] {
        let Some(Dissent { first, count, like_first, leader, votes, .. }) = self.dissent else {
            return [(self.first.len, self.count), (0, 0), (0, 0)];
        };
        let leader = (leader, if leader == first.len { 0 } else { votes });
        [(self.first.len, self.count - count), (first.len, like_first), leader]
    }
}

/// Outputs never outvote inputs that agree with each other, and empty buffers outvote nothing.
#[cold]
fn blame(lists: [Lengths; 2], read: usize) -> Result<usize, Error> {
    let first = if lists[0].count > 0 { lists[0].first.len } else { lists[1].first.len };
    let candidates = lists.map(|list| list.candidates());
    let candidates = || candidates.as_flattened().iter();
    let votes = |len: usize| {
        candidates()
            .filter(|other| other.0 == len)
            .fold(0usize, |sum, other| sum.saturating_add(other.1))
    };
    let inputs_agree = (2..=lists[0].count).contains(&read)
        && read < lists[0].count.saturating_add(lists[1].count)
        && lists[0].agree_up_to(read);
    let rivals = candidates().map(|&(len, _)| len).filter(|&len| len > 0 && !inputs_agree);
    let usual = rivals
        .fold(first, |best, len| if best == 0 || votes(len) > votes(best) { len } else { best });
    lists.iter().try_for_each(|list| list.expect(usual)).map(|()| usual)
}

/// The length that all present shards share; 0 if there are none.
pub(crate) fn common_len<'a>(
    shards: impl Iterator<Item = Option<&'a [u8]>>,
) -> Result<usize, Error> {
    let lens = shards.enumerate().filter_map(|(index, shard)| Some((index, shard?.len())));
    Lengths::of(lens).common(usize::MAX)
}
