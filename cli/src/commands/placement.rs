//! Where `repair` puts new shard files. Names come from the set's other files, never from what the
//! files hold.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::arguments::Repair;
use crate::files::{Source, folder_of, set_aside};
use crate::find::{Group, Homes, Member, Roots, Survey, Tie, shard_name};
use crate::summary::short_id;

pub(super) struct Placement {
    pub(super) shard: usize,
    pub(super) path: PathBuf,
    /// Whether something has that path: a stranger that has another name too, or a link to a file that is gone.
    pub(super) is_taken: bool,
}

pub(super) struct Placer<'a> {
    arguments: &'a Repair,
    /// The folders that were given, or whose files were, each with its place among them.
    given: HashMap<&'a Path, usize>,
    /// Those of them with no shard or archive in or below them. In a scan of trees, such a one may be anything.
    unused: Vec<&'a Path>,
    /// For each folder, the given ones that it shares a set with.
    partners: HashMap<&'a Path, BTreeSet<&'a Path>>,
    /// The given folders and those of `--output`.
    roots: Roots,
    /// Each shard file, with its set.
    shards: HashMap<&'a Path, (&'a Group, &'a Source)>,
}

fn distinct<'a>(folders: impl Iterator<Item = &'a Path>) -> Vec<&'a Path> {
    let mut seen = HashSet::new();
    folders.filter(|&folder| seen.insert(folder)).collect()
}

fn ours(group: &Group) -> impl Iterator<Item = &Member> {
    group.members.iter().filter(|member| member.is_ours())
}

/// Those of the set's folders that are needed, the fullest first. One with only stray copies is not.
fn needed_folders(group: &Group) -> Vec<&Path> {
    let mut folders: BTreeMap<&Path, Vec<usize>> = BTreeMap::new();
    for member in ours(group).filter(|member| member.path().is_file() || member.path().is_symlink())
    {
        folders.entry(folder_of(member.path())).or_default().push(member.shard);
    }
    let (mut folders, mut held) = (Vec::from_iter(folders), HashSet::new());
    folders.sort_by_key(|(_, shards)| std::cmp::Reverse(shards.len()));
    folders.retain(|(_, shards)| shards.iter().filter(|&&shard| held.insert(shard)).count() > 0);
    folders.into_iter().map(|(folder, _)| folder).collect()
}

impl<'a> Placer<'a> {
    pub(super) fn new(arguments: &'a Repair, survey: &'a Survey) -> Self {
        let paths = arguments.subjects.paths.iter().filter(|path| path.is_dir() || path.is_file());
        let mut unused =
            distinct(paths.map(|path| if path.is_dir() { path } else { folder_of(path) }));
        let given: HashMap<_, _> = unused.iter().copied().zip(0..).collect();
        let roots =
            Roots::new(unused.iter().copied().chain(arguments.output.iter().map(PathBuf::as_path)));
        let used: HashSet<_> =
            survey.known_paths().flat_map(|path| folder_of(path).ancestors()).collect();
        unused.retain(|folder| !arguments.subjects.recursive && !used.contains(folder));
        let (mut partners, mut shards) = (HashMap::<_, BTreeSet<_>>::new(), HashMap::new());
        for group in &survey.groups {
            let folders = needed_folders(group);
            for &folder in &folders {
                partners
                    .entry(folder)
                    .or_default()
                    .extend(folders.iter().filter(|&other| given.contains_key(other)));
            }
            let known = group.members.iter().filter(|member| member.tie == Tie::Header);
            shards.extend(known.map(|member| (member.path(), (group, &member.seen))));
        }
        Self { arguments, given, unused, partners, roots, shards }
    }

    /// For the shards that have no file, and for copies that spread a crowded set.
    pub(super) fn place(&self, group: &Group) -> Vec<Placement> {
        let (outputs, absent) =
            (&self.arguments.output, group.shards_without(|member| member.is_ours()));
        let is_crowded = || {
            let files = ours(group).map(|member| (member.shard, member.path()));
            Homes::new(&self.roots, files).crowding(group.info.parity_shards()).is_some()
        };
        if absent.is_empty()
            && outputs.is_empty()
            && (self.arguments.subjects.recursive || !is_crowded())
        {
            return Vec::new();
        }
        let folders =
            if outputs.is_empty() { self.own_folders(group) } else { self.output_folders(group) };
        let own_roots = Roots::new(folders.iter().map(PathBuf::as_path));
        let roots = if outputs.is_empty() { &own_roots } else { &self.roots };
        let mut homes = Homes::new(roots, ours(group).map(|member| (member.shard, member.path())));
        let mut placements = Vec::new();
        // Links go first, so that their folders count as having those shards.
        for &shard in absent.iter().filter(|_| outputs.is_empty()) {
            let name =
                shard_name(group.stem().unwrap_or_default(), shard, group.info.total_shards());
            let mut paths = folders.iter().map(|folder| folder.join(&name));
            if let Some(path) = paths.find(|path| path.is_symlink() && !path.exists()) {
                homes.assign(shard, folder_of(&path));
                placements.push(Placement { shard, path, is_taken: true });
            }
        }
        // Encoding deals the shards out in turn, so a tie goes to this shard's turn.
        let emptiest = |homes: &Homes<'_>, shard: usize| {
            let in_turn = folders.iter().cycle().skip(shard % folders.len()).take(folders.len());
            in_turn.min_by_key(|folder| homes.count(folder)).unwrap_or(&folders[0])
        };
        for &shard in &absent {
            if placements.iter().all(|placement| placement.shard != shard) {
                let folder = emptiest(&homes, shard);
                homes.assign(shard, folder);
                placements.push(self.name(group, shard, folder));
            }
        }

        while self.should_spread(group, &homes, folders.len()) {
            let (folder, fullest) = (emptiest(&homes, 0), homes.fullest());
            let movable = || fullest.iter().copied().filter(|shard| !absent.contains(shard));
            let in_turn = movable().find(|shard| folders[shard % folders.len()] == *folder);
            let Some(shard) =
                in_turn.or(movable().max()).filter(|_| homes.count(folder) + 1 < fullest.len())
            else {
                break;
            };
            homes.assign(shard, folder);
            placements.retain(|placement| placement.shard != shard);
            placements.push(self.name(group, shard, folder));
        }
        placements
    }

    /// Unasked, copies are made only among named folders, and only if any one of those may then be lost.
    fn should_spread(&self, group: &Group, homes: &Homes<'_>, folders: usize) -> bool {
        let (total, m) = (group.info.total_shards(), group.info.parity_shards());
        let is_crowded = homes.crowding(m).is_some();
        match self.arguments.output.len() {
            0 => is_crowded && !self.arguments.subjects.recursive && total.div_ceil(folders) <= m,
            1 => is_crowded,
            _ => true,
        }
    }

    /// The set's own, and the given ones that are not other files'. There is at least one.
    fn own_folders(&self, group: &Group) -> Vec<PathBuf> {
        let own = needed_folders(group);
        // More folders than shards are of no use, and would make the time quadratic.
        let most = group.info.total_shards();
        let partners = own
            .iter()
            .filter_map(|folder| self.partners.get(folder))
            .flat_map(|all| all.iter().take(most));
        let named = group.paths().map(folder_of).filter(|_| !self.arguments.subjects.recursive);
        let named = named.filter(|folder| self.given.contains_key(folder));
        let mut folders = distinct(
            partners.chain(self.unused.iter().take(most)).chain(&own).copied().chain(named),
        );
        folders
            .sort_by_key(|&folder| (self.given.get(folder).copied().unwrap_or(usize::MAX), folder));
        if folders.is_empty() {
            vec![".".into()]
        } else {
            folders.into_iter().map(PathBuf::from).collect()
        }
    }

    /// In a scan of trees, each of those is a tree too, and the set gets the same place in it as it has in the others.
    fn output_folders(&self, group: &Group) -> Vec<PathBuf> {
        let own = Vec::from_iter(
            needed_folders(group).into_iter().map(|folder| self.roots.split(folder)),
        );
        let within = |output: &Path| {
            let root = self.roots.split(output).0;
            let place = own.iter().find(|(own, _)| *own == root).or(own.first());
            match place.filter(|(_, rest)| {
                self.arguments.subjects.recursive && !rest.as_os_str().is_empty()
            }) {
                Some((_, rest)) => output.join(rest),
                None => output.into(),
            }
        };
        distinct(self.arguments.output.iter().map(PathBuf::as_path))
            .into_iter()
            .map(within)
            .collect()
    }

    /// The usual name if it is free, and otherwise one with the set's identity in it.
    fn name(&self, group: &Group, shard: usize, folder: &Path) -> Placement {
        let id = short_id(&group.info.id());
        let path = |stem: &OsStr| folder.join(shard_name(stem, shard, group.info.total_shards()));
        let mut stem = group.stem().map_or_else(|| OsString::from(&id), OsStr::to_owned);
        let (usual, mut attempt) = (stem.clone(), 0);
        loop {
            let path = path(&stem);
            let is_too_long = match path.symlink_metadata() {
                Err(error)
                    if error.kind() == ErrorKind::InvalidFilename && stem.len() > 2 * id.len() =>
                {
                    true
                }
                Err(_) => return Placement { shard, path, is_taken: false },
                Ok(_) if self.frees(&path, group) => {
                    return Placement { shard, path, is_taken: true };
                }
                Ok(_) => false,
            };
            stem = if is_too_long { OsString::new() } else { usual.clone() };
            stem.push(format!("{}{id}", if is_too_long { "" } else { "." }));
            stem.push(if attempt > 0 { format!("-{attempt}") } else { String::new() });
            attempt += 1;
        }
    }

    /// With `--force`, a stray shard of another set gives up its name.
    fn frees(&self, path: &Path, group: &Group) -> bool {
        let is_stray = |(other, _): &&(&Group, _)| other.info != group.info && !other.has_enough();
        self.shards.get(path).filter(is_stray).is_some_and(|(other, seen)| {
            let numbered = path.with_extension("");
            let number = numbered.extension().unwrap_or_default().display();
            let aside =
                numbered.with_extension(format!("{}.{number}.swv", short_id(&other.info.id())));
            self.arguments.force && set_aside(seen, &aside)
        })
    }
}
