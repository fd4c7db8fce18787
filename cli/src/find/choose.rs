//! Which of the sets and archives that were found a command is about.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::group::Group;
use super::names::{composed, is_same_name, stem_of};
use super::survey::{FoundArchive, Survey};
use crate::failure::{Failure, Status};
use crate::files::{folder_of, has_extension, has_our_extension};
use crate::summary::{Summary, hex, short_id, some_of};

/// The value of `--set`.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a>(pub(crate) Option<&'a OsStr>);

impl Wanted<'_> {
    pub(crate) fn allows_id(self, id: &[u8; 16]) -> bool {
        let is_start = |text: &str| hex(id).starts_with(&text.to_ascii_lowercase());
        self.0.is_none_or(|wanted| wanted.to_str().is_some_and(is_start))
    }

    pub(crate) fn is_name(self, name: Option<&OsStr>) -> bool {
        self.0.zip(name).is_some_and(|(wanted, name)| is_same_name(wanted, name))
    }
}

pub(crate) enum Subject {
    /// By its place in the survey.
    Set(usize),
    Archive {
        path: PathBuf,
        is_named: bool,
    },
    /// A file of ours, or what may hold some, of which nothing can be read.
    Unreadable(PathBuf, Failure),
}

impl Survey {
    /// For `decode`: the set that is wanted; or the only one that has enough shards; or, if none has,
    /// the one with the most, unless another has over half of what it needs.
    pub(crate) fn choose(
        &mut self,
        wanted: Wanted<'_>,
        summary: &mut Summary,
    ) -> Result<&Group, Failure> {
        if self.groups.is_empty() {
            let archive = self.archives.first().map(|archive| {
                Failure::usage(format_args!(
                    "{} is an archive: recover reads those",
                    archive.path.display()
                ))
            });
            return Err(archive.unwrap_or_else(|| self.nothing("shard files")));
        }
        let mut chosen = self.matching(wanted);
        let rank = |&index: &usize| match &self.groups[index] {
            group if group.has_enough() => usize::MAX,
            group => group.shards(),
        };
        let best = chosen.iter().map(rank).max();
        chosen.retain(|index| Some(rank(index)) == best);
        if let (None, &[first]) = (wanted.0, &chosen[..]) {
            // So many shards are no strays. They may be what is left of the file that is meant.
            let is_rival = |group: &Group| {
                group.info != self.groups[first].info
                    && 2 * group.shards() > group.info.data_shards()
            };
            chosen.extend(self.groups.iter().position(is_rival));
        }
        let [index] = chosen[..] else {
            return Err(self.listing(match best {
                None => "no set matches --set",
                Some(_) => "there are several sets; choose one with --set",
            }));
        };
        self.adopt(&[index]);
        self.report_strangers(
            &Vec::from_iter((0..self.groups.len()).filter(|&other| other != index)),
            summary,
        );
        self.report_skipped(summary);
        Ok(&self.groups[index])
    }

    /// For the commands that take any number: the subjects, and the sets that are none. Sets that lie
    /// only in the `spare` folders are none.
    pub(crate) fn subjects(
        &mut self,
        wanted: Wanted<'_>,
        spare: &[PathBuf],
    ) -> Result<(Vec<Subject>, Vec<usize>), Failure> {
        let (mut sets, leftovers) = (self.matching(wanted), self.leftovers());
        let is_spare = |path: &Path| spare.iter().any(|folder| path.starts_with(folder));
        sets.retain(|&index| !self.groups[index].paths().all(is_spare));
        if sets.iter().any(|index| !leftovers.contains(index)) {
            sets.retain(|index| !leftovers.contains(index));
        }
        self.adopt(&sets);
        let strangers =
            (0..self.groups.len()).filter(|index| sets.binary_search(index).is_err()).collect();

        let is_name = self.is_a_name(wanted);
        let is_wanted = |archive: &&FoundArchive| {
            let matches = if is_name {
                wanted.is_name(archive.path.file_name())
            } else {
                wanted.allows_id(&archive.id)
            };
            matches && !is_spare(&archive.path)
        };
        let archives = self.archives.iter().filter(is_wanted);
        let archives = archives.map(|archive| Subject::Archive {
            path: archive.path.clone(),
            is_named: archive.is_named,
        });
        let mut subjects =
            Vec::from_iter(sets.iter().map(|&index| Subject::Set(index)).chain(archives));
        let lost = self.lost_files(sets.is_empty()).into_iter();
        let lost = lost.filter(|(path, _)| {
            !is_spare(path) && (wanted.0.is_none() || wanted.is_name(path.file_name()))
        });
        subjects.extend(lost.map(|(path, failure)| Subject::Unreadable(path, failure)));
        if !subjects.is_empty() {
            Ok((subjects, strangers))
        } else if self.groups.is_empty() && self.archives.is_empty() {
            Err(self.nothing("shard files or archives"))
        } else {
            Err(self.listing("no set matches --set"))
        }
    }

    /// What could not be looked at. Outside trees, a disk that is gone is left to the sets, if there
    /// is only one or if any lacks shards.
    pub(crate) fn unexamined(&self, subjects: &[Subject], in_trees: bool) -> Vec<Subject> {
        let lacks_shards = |subject: &Subject| match subject {
            &Subject::Set(index) => !self.groups[index].is_complete(),
            _ => false,
        };
        let is_left_to_sets = !in_trees
            && (matches!(subjects, [Subject::Set(_)]) || subjects.iter().any(lacks_shards));
        let skipped = self.skipped.iter().filter(|skipped| {
            let may_hold_shards =
                skipped.failure.status == Status::Io && !has_extension(&skipped.path, "swa");
            skipped.matters && !(is_left_to_sets && may_hold_shards)
        });
        skipped
            .map(|skipped| Subject::Unreadable(skipped.path.clone(), skipped.failure.clone()))
            .collect()
    }

    /// If nothing has that name, it is taken for the start of an identity.
    fn is_a_name(&self, wanted: Wanted<'_>) -> bool {
        self.groups.iter().any(|group| wanted.is_name(group.stem()))
            || self.archives.iter().any(|archive| wanted.is_name(archive.path.file_name()))
    }

    fn matching(&self, wanted: Wanted<'_>) -> Vec<usize> {
        let is_name = self.is_a_name(wanted);
        let matches = |group: &Group| {
            if is_name { wanted.is_name(group.stem()) } else { wanted.allows_id(&group.info.id()) }
        };
        (0..self.groups.len()).filter(|&index| matches(&self.groups[index])).collect()
    }

    /// The sets with at most half the shards they need, wholly among a usable set of the same name:
    /// what is left of an earlier encode.
    /// So is a lone shard with no shard's name, beside any usable set.
    fn leftovers(&self) -> HashSet<usize> {
        let mut usable: HashMap<&OsStr, HashSet<&Path>> = HashMap::new();
        for group in self.groups.iter().filter(|group| group.has_enough()) {
            if let Some(key) = group.key() {
                usable.entry(key).or_default().extend(group.paths().map(folder_of));
            }
        }
        let all: HashSet<&Path> = usable.values().flatten().copied().collect();
        let is_leftover = |group: &Group| {
            let folders = match group.key() {
                Some(key) => usable.get(key),
                None => (group.shards() == 1).then_some(&all),
            };
            2 * group.shards() <= group.info.data_shards()
                && folders.is_some_and(|folders| {
                    group.paths().all(|path| folders.contains(folder_of(path)))
                })
        };
        (0..self.groups.len()).filter(|&index| is_leftover(&self.groups[index])).collect()
    }

    /// One for each name that only unreadable files of ours have in a folder. Beside a set, a file that was named
    /// but has not our extension is passed over, as when a wildcard takes in the original too.
    fn lost_files(&self, all_named: bool) -> BTreeMap<PathBuf, Failure> {
        let mut places = HashSet::new();
        for group in &self.groups {
            let folders = group
                .members
                .iter()
                .filter(|member| member.is_ours())
                .map(|member| folder_of(member.path()));
            places.extend(folders.filter_map(|folder| Some((group.key()?.to_owned(), folder))));
        }
        let mut lost = BTreeMap::new();
        for file in self.unplaced().filter(|file| all_named || has_our_extension(&file.seen.path)) {
            let (path, stem) = (&file.seen.path, stem_of(&file.seen.path));
            if !stem.is_some_and(|stem| places.contains(&(composed(stem), folder_of(path)))) {
                let name = stem.map_or(path.clone(), |stem| path.with_file_name(stem));
                lost.entry(name).or_insert(Failure::beyond_repair(file.verdict()));
            }
        }
        lost
    }

    fn nothing(&self, sought: &str) -> Failure {
        let first = self.skipped.first().map(|skipped| skipped.failure.clone());
        first.unwrap_or_else(|| Failure::beyond_repair(format_args!("found no {sought}")))
    }

    fn listing(&self, problem: &str) -> Failure {
        let archives = self.archives.iter().map(|archive| {
            format!("archive {} ({})", short_id(&archive.id), archive.path.display())
        });
        Failure {
            details: some_of(self.groups.iter().map(Group::describe).chain(archives)),
            ..Failure::usage(format_args!("{problem}:"))
        }
    }
}
