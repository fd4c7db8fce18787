//! `encode`.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::slice;

use serde_json::Value;
use shardweave::MAX_SHARDS;
use shardweave::stream::ShardOptions;

use crate::arguments::{Encode, Settings, is_standard};
use crate::failure::Failure;
use crate::files::{Commit, Identity, Input, Output, make_folder};
use crate::find::{Exclusions, Homes, Roots, Scope, Survey, shard_name};
use crate::summary::{Summary, set_json};

pub(super) fn encode(arguments: &Encode, settings: Settings) -> Result<Summary, Failure> {
    let Encode { files, shape, output: folders, .. } = arguments;
    let mut options =
        ShardOptions::new(shape.data_shards, shape.parity_shards).matrix(shape.matrix);
    if let Some(block_len) = arguments.block_size {
        options = options.block_len(block_len);
    }
    options.check().map_err(|error| Failure::of_files(error, &files[0], &[]))?;
    if folders.iter().any(|folder| is_standard(folder)) {
        return Err(Failure::usage("shards cannot go to standard output"));
    }
    let stems = stems(arguments)?;
    // One file's shards must not replace a file that is still to be read, nor one that has been.
    let inputs = files.iter().filter_map(|file| Identity::of(file)).collect();
    let mut job = Job { arguments, options, inputs, written: HashSet::new(), sync: settings.sync };
    if let [file] = &files[..] {
        return job.encode(file, stems[0]);
    }
    let results = files
        .iter()
        .zip(stems)
        .map(|(file, stem)| (file.display().to_string(), job.encode(file, stem)));
    Ok(Summary::new().followed_by_many(results, settings))
}

fn stems(arguments: &Encode) -> Result<Vec<&OsStr>, Failure> {
    let (mut stems, mut seen) = (Vec::new(), HashSet::new());
    for file in &arguments.files {
        let default =
            file.file_name().filter(|_| !is_standard(file)).unwrap_or(OsStr::new("stdin"));
        let stem = arguments.name.as_deref().unwrap_or(default);
        let name = stem.display();
        if Path::new(stem).file_name() != Some(stem) {
            return Err(Failure::usage(format_args!("--name \"{name}\" is not a file name")));
        }
        if !seen.insert(stem) {
            return Err(Failure::usage(format_args!(
                "two files' shards would both be named {name}"
            )));
        }
        stems.push(stem);
    }
    Ok(stems)
}

struct Job<'a> {
    arguments: &'a Encode,
    options: ShardOptions,
    inputs: HashSet<Identity>,
    /// Names that differ only in case or accents are one file on some systems.
    written: HashSet<Identity>,
    sync: bool,
}

impl Job<'_> {
    fn encode(&mut self, file: &Path, stem: &OsStr) -> Result<Summary, Failure> {
        let Encode { shape, output: folders, .. } = self.arguments;
        let (k, m, input) = (shape.data_shards, shape.parity_shards, Input::open(file)?);
        folders.iter().try_for_each(|folder| make_folder(folder, self.sync))?;
        let path =
            |shard: usize| folders[shard % folders.len()].join(shard_name(stem, shard, k + m));
        let paths = Vec::from_iter((0..k + m).map(path));
        let outputs: Vec<_> =
            paths.iter().map(|path| self.open(path, &input)).collect::<Result<_, _>>()?;
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();

        let info = self
            .options
            .encode(input.reader(), &mut Vec::from_iter(outputs.iter().map(Output::file)));
        let info = info.map_err(|error| Failure::of_files(error, file, &paths))?;
        input.check_unchanged()?;
        let commit = Commit::begin(outputs, self.sync)?;
        let mut leftovers = leftovers(folders, stem, &paths)?;
        leftovers.retain(|path| !self.is_input(path));
        commit.finish(&leftovers)?;
        self.written.extend(paths.iter().filter_map(|path| Identity::of(path)));

        let mut summary = Summary::new();
        let (len, each, first, last) =
            (info.data_len(), info.file_len(), paths[0].display(), paths[k + m - 1].display());
        summary.conclude(format_args!(
            "{len} bytes as {k}+{m} shards of {each} bytes: {first} to {last}"
        ));
        for path in &leftovers {
            summary.warn(format_args!("{}: removed with the rest of its set", path.display()));
        }
        let roots = Roots::new(folders.iter().map(PathBuf::as_path));
        if let Some(line) = Homes::new(&roots, paths.iter().copied().enumerate()).crowding(m) {
            summary.warn(line);
        }
        if m == 0 {
            summary.warn("warning: with no parity, damage can be found but not repaired");
        }
        summary.set("set", set_json(&info));
        summary.set("files", Value::from_iter(paths.iter().map(|path| path.to_string_lossy())));
        Ok(summary)
    }

    fn open(&self, path: &Path, input: &Input) -> Result<Output, Failure> {
        let refuse = |reason| Err(Failure::usage(format_args!("{} {reason}", path.display())));
        if path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::InvalidFilename) {
            return refuse("is too long a name; --name gives the shards a shorter one");
        }
        if self.is_input(path) {
            return refuse("is also an input");
        }
        if Identity::of(path).is_some_and(|identity| self.written.contains(&identity)) {
            return refuse("is the same file as a shard that this command has just written");
        }
        Output::staged(path, self.arguments.force, slice::from_ref(&input.source))
    }

    fn is_input(&self, path: &Path) -> bool {
        Identity::of(path).is_some_and(|identity| self.inputs.contains(&identity))
    }
}

/// The old shards of the same name that writing `paths` would leave behind from the sets it replaces.
/// Enough of them would decode to the old content.
fn leftovers(folders: &[PathBuf], stem: &OsStr, paths: &[&Path]) -> Result<Vec<PathBuf>, Failure> {
    let replaced: HashSet<_> = paths.iter().filter_map(|path| Identity::of(path)).collect();
    if replaced.is_empty() {
        return Ok(Vec::new());
    }
    let names = [100, MAX_SHARDS]
        .into_iter()
        .flat_map(|total| (0..total).map(move |shard| shard_name(stem, shard, total)));
    let files = names.flat_map(|name| folders.iter().map(move |folder| folder.join(&name)));
    let groups = Survey::of(
        &Vec::from_iter(files.filter(|path| path.is_file())),
        Scope::Shards,
        &Exclusions::default(),
    )?
    .groups;
    let is_replaced = |path: &Path| Identity::of(path).is_some_and(|file| replaced.contains(&file));
    let files = groups
        .iter()
        .filter(|group| group.paths().any(is_replaced))
        .flat_map(|group| group.paths());
    let files: BTreeSet<_> = files.filter(|path| !is_replaced(path)).collect();
    Ok(files.into_iter().map(Path::to_owned).collect())
}
