//! Finds the set of each file that has lost its headers: by its blocks, or else by its name.
//!
//! A file is tried on a few sets only, so the time is linear however many there are.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::group::{Group, Member, Tie};
use super::names::{composed, parts_of};
use super::recognise::{self, Unknown};
use super::survey::Survey;
use crate::files::{Identity, Role, folder_of};

/// The most sets of each kind that a file is tried on.
const FEW: usize = 16;

/// Where the sets of a name are looked for, from the closest to the widest.
#[derive(PartialEq, Eq, Hash)]
enum Near {
    Folder(PathBuf),
    /// As on another disk with the same tree.
    FolderName(Option<OsString>),
    Anywhere,
}

fn places(key: &OsStr, folder: &Path) -> [(OsString, Near); 3] {
    let name = folder.file_name().map(OsString::from);
    [Near::Folder(folder.into()), Near::FolderName(name), Near::Anywhere]
        .map(|near| (key.into(), near))
}

/// Lists of sets, the wanted ones first, and then those that lack the most. Outside its own folders, a set is
/// listed only while it lacks shards.
#[derive(Default)]
struct Index {
    by_name: HashMap<(OsString, Near), Vec<usize>>,
    by_len: HashMap<u64, Vec<usize>>,
    /// A set that cannot do without a file of this length has no room in that list.
    untried_lens: HashSet<u64>,
    incomplete: Vec<usize>,
    /// They lack what they need, but have too much to be a few strays.
    needy: Vec<usize>,
    all: Vec<usize>,
}

impl Index {
    fn new(groups: &[Group], wanted: &HashSet<usize>) -> Self {
        let (mut index, mut order) = (Self::default(), Vec::from_iter(0..groups.len()));
        let spare =
            |set: usize| groups[set].shards() as isize - groups[set].info.data_shards() as isize;
        order.sort_by_key(|&set| (!wanted.contains(&set), spare(set)));
        let add = |list: &mut Vec<usize>, set| {
            list.extend((list.len() < FEW && !list.contains(&set)).then_some(set))
        };
        for set in order {
            let (group, k) = (&groups[set], groups[set].info.data_shards());
            let reach = if group.is_complete() { 1 } else { usize::MAX };
            for folder in group.paths().map(folder_of) {
                for place in group.key().into_iter().flat_map(|key| places(key, folder)).take(reach)
                {
                    add(index.by_name.entry(place).or_default(), set);
                }
            }
            if !group.is_complete() {
                let alike = index.by_len.entry(group.info.file_len()).or_default();
                add(alike, set);
                if !group.has_enough() && !alike.contains(&set) {
                    index.untried_lens.insert(group.info.file_len());
                }
                add(&mut index.incomplete, set);
            }
            if (k.div_ceil(2)..k).contains(&group.shards()) {
                add(&mut index.needy, set);
            }
            add(&mut index.all, set);
        }
        index
    }

    /// The sets with this file's name, at each distance.
    fn named_like(&self, file: &Unknown) -> [&[usize]; 3] {
        let path = &file.seen.path;
        let Some((stem, _)) = parts_of(path).filter(|_| file.is_ours()) else { return [&[]; 3] };
        places(&composed(stem), folder_of(path))
            .map(|place| self.by_name.get(&place).map_or(&[][..], Vec::as_slice))
    }

    /// The sets that it may belong to under any name.
    fn otherwise_likely(&self, file: &Unknown, groups: &[Group]) -> Vec<usize> {
        let len = file.seen.len();
        let alike =
            self.by_len.get(&len).into_iter().flatten().filter(|&&set| !groups[set].is_complete());
        let is_room = |&&set: &&usize| {
            !groups[set].has_enough() && len <= groups[set].info.file_len() / 8 * 9
        };
        let rest = match (file.is_named, file.is_ours()) {
            (true, _) => [&self.incomplete[..], &self.all].concat(),
            (false, true) => self.incomplete.clone(),
            (false, false) => Vec::from_iter(self.needy.iter().filter(is_room).copied()),
        };
        alike.copied().chain(rest).collect()
    }
}

impl Survey {
    /// It passes over the files that are named after other sets than the `wanted` ones.
    pub(super) fn adopt(&mut self, wanted: &[usize]) {
        let wanted = HashSet::from_iter(wanted.iter().copied());
        let index = Index::new(&self.groups, &wanted);
        let wanted_keys: HashSet<_> =
            wanted.iter().map(|&set| self.groups[set].key().map(OsString::from)).collect();
        // Those that are left, by stem and folder.
        let mut left: HashMap<(OsString, PathBuf), Vec<usize>> = HashMap::new();
        for file in 0..self.unknown.len() {
            let named = index.named_like(&self.unknown[file]).concat();
            if named.first().is_some_and(|&set| {
                !wanted_keys.contains(&self.groups[set].key().map(OsString::from))
            }) {
                continue;
            }
            self.adopt_by_blocks(file, &named, &index);
            self.search_for_archive_in(file);
            let Unknown { seen, is_placed, .. } = &self.unknown[file];
            if let Some((stem, _)) =
                parts_of(&seen.path).filter(|_| !is_placed && !named.is_empty())
            {
                left.entry((composed(stem), folder_of(&seen.path).into())).or_default().push(file);
            }
        }
        let mut left = Vec::from_iter(left.into_values());
        left.sort();
        left.iter().for_each(|files| self.adopt_by_name(files, &index, &wanted));
        self.share_out();
    }

    fn adopt_by_blocks(&mut self, file: usize, named: &[usize], index: &Index) {
        let unknown = &self.unknown[file];
        let (seen, was_placed) = (&unknown.seen, unknown.is_placed);
        let sets = [named, &index.otherwise_likely(unknown, &self.groups)].concat();
        let mut tried = HashSet::new();
        let mut sets = sets
            .into_iter()
            .filter(|&set| tried.insert(set) && !self.groups[set].has(seen))
            .peekable();
        let Some(mut opened) = sets.peek().and_then(|_| recognise::open(&seen.path).ok()) else {
            return;
        };
        let found = sets.find_map(|set| {
            let info = &self.groups[set].info;
            // Its name may get it written over, so no block of it may be missed.
            let is_at_stake = !was_placed && named.contains(&set);
            let shard = if is_at_stake {
                info.identify_fully(&mut opened)
            } else {
                info.identify(&mut opened)
            };
            Some((set, shard?))
        });
        if let Some((set, shard)) = found {
            self.join(set, file, shard, Tie::Blocks);
        }
    }

    /// For all the files of one stem and folder in which nothing was found.
    fn adopt_by_name(&mut self, files: &[usize], index: &Index, wanted: &HashSet<usize>) {
        let number =
            |&file: &usize| parts_of(&self.unknown[file].seen.path).map_or(0, |(_, number)| number);
        let numbers = Vec::from_iter(files.iter().map(number));
        let [here, further @ ..] = index.named_like(&self.unknown[files[0]]);
        // Elsewhere, they may be all that is left of another file of that name, unless they fit the gaps of just one set.
        let only_fit = |sets: &[usize]| {
            let fits = |&&set: &&usize| numbers.iter().all(|&shard| self.groups[set].lacks(shard));
            let mut fitting = sets.iter().filter(fits);
            fitting.next().filter(|_| fitting.next().is_none()).copied()
        };
        let elsewhere = further.into_iter().find_map(only_fit);
        for (&file, shard) in files.iter().zip(numbers) {
            let set = match *here {
                [] => elsewhere,
                [only] => (shard < self.groups[only].info.total_shards()).then_some(only),
                _ => {
                    let lacking = here.iter().copied().filter(|&set| self.groups[set].lacks(shard));
                    lacking.max_by_key(|&set| self.groups[set].shards())
                }
            };
            let may_be_anothers = index.untried_lens.contains(&self.unknown[file].seen.len());
            if let Some(set) = set.filter(|set| wanted.contains(set) && !may_be_anothers) {
                self.join(set, file, shard, Tie::Name);
            }
        }
    }

    fn join(&mut self, set: usize, file: usize, shard: usize, tie: Tie) {
        let (unknown, group) = (&mut self.unknown[file], &mut self.groups[set]);
        group.members.push(Member::new(shard, unknown, tie));
        group.settle();
        unknown.is_placed = true;
    }

    /// A file with parts of two sets belongs to the one whose length it has. The other may only read it.
    fn share_out(&mut self) {
        let mut places: HashMap<Identity, Vec<(usize, usize)>> = HashMap::new();
        for (set, group) in self.groups.iter().enumerate() {
            for (file, member) in
                group.members.iter().enumerate().filter(|(_, member)| member.tie != Tie::Name)
            {
                places.entry(member.seen.identity.clone()).or_default().push((set, file));
            }
        }
        for mut places in
            places.into_values().filter(|places| places[0].0 != places[places.len() - 1].0)
        {
            let groups = &mut self.groups;
            places.sort_by_key(|&(set, file)| {
                groups[set].members[file].seen.len() != groups[set].info.file_len()
            });
            places[1..]
                .iter()
                .for_each(|&(set, file)| groups[set].members[file].role = Role::Foreign);
            groups[places[0].0].members[places[0].1].other_sets =
                places[1..].iter().map(|&(set, _)| set).collect();
        }
    }
}
