//! Finding the shards and archives among the given paths, and which belong together.

mod adopt;
mod choose;
mod folders;
mod group;
mod names;
mod survey;
mod walk;

pub(crate) use choose::{Subject, Wanted};
pub(crate) use folders::Homes;
pub(crate) use group::{Group, OpenGroup};
pub(crate) use names::{is_same_name, shard_name};
pub(crate) use survey::{Scope, Survey, is_shard};
