//! Finding the shards and archives among the given paths, and which belong together. It only reads, so it may guess.

mod adopt;
mod choose;
mod group;
mod homes;
mod names;
mod recognise;
mod survey;
mod walk;

pub(crate) use choose::{Subject, Wanted};
pub(crate) use group::{Group, Member, OpenGroup, Tie};
pub(crate) use homes::{Homes, Roots};
pub(crate) use names::shard_name;
pub(crate) use recognise::{has_header, is_shard, is_worth_searching};
pub(crate) use survey::{Scope, Survey};
pub(crate) use walk::Exclusions;
