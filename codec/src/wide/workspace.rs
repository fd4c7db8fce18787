//! Working memory that the caller keeps.

use core::fmt;

use super::memory::{Memory, run};
use super::{Codec, Plan};
use crate::{Error, Shards, ShardsMut};

/// Working memory that you keep, so that calls need not allocate their own.
///
/// It grows to fit the largest call so far, and serves any codec or plan. Its size depends on the
/// number of shards, and is below 3 KiB for each, however long they are. Each method has
/// the arguments and errors of its namesake.
///
/// ```
/// use shardweave::wide::{Codec, Workspace};
///
/// let (codec, mut workspace) = (Codec::new(1000, 200)?, Workspace::new());
/// let mut parity = vec![[0; 64]; 200];
/// for data in [vec![[1; 64]; 1000], vec![[2; 64]; 1000]] {
///     workspace.encode(&codec, &data, &mut parity)?; // only the first call allocates
/// }
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Default)]
pub struct Workspace(pub(crate) Memory);

impl Workspace {
    /// An empty workspace, which has allocated nothing yet.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// As [`Codec::encode`].
    pub fn encode<'d, 'p>(
        &mut self,
        codec: &Codec,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        codec.encode_on(&mut self.0, data, parity, run)
    }

    /// As [`Codec::verify`].
    pub fn verify<'d, 'p>(
        &mut self,
        codec: &Codec,
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
    ) -> Result<(), Error> {
        codec.verify_on(&mut self.0, data, parity, run)
    }

    /// As [`Plan::rebuild`].
    pub fn rebuild<'s, 't>(
        &mut self,
        plan: &Plan,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        plan.rebuild_on(&mut self.0, sources, targets, run)
    }

    /// As [`Plan::rebuild_stripe`].
    pub fn rebuild_stripe<'s>(
        &mut self,
        plan: &Plan,
        shards: impl ShardsMut<'s>,
    ) -> Result<(), Error> {
        plan.rebuild_stripe_on(&mut self.0, shards, run)
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workspace").finish_non_exhaustive()
    }
}
