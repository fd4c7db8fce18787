//! What `verify`, `repair` and `info` share: any number of sets and archives, and one result.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::arguments::{Settings, Subjects};
use crate::failure::Failure;
use crate::find::{
    Exclusions, Group, Roots, Scope, Subject, Survey, Wanted, is_shard, is_worth_searching,
};
use crate::summary::Summary;

pub(super) struct Scrub {
    pub(super) survey: Survey,
    pub(super) subjects: Vec<Subject>,
    /// The folders that count as disks.
    pub(super) roots: Roots,
    pub(super) exclusions: Exclusions,
    strangers: Vec<usize>,
    /// The trees with no file of ours, such as a disk that is not mounted.
    barren: Vec<PathBuf>,
    /// Whether the result is that of one set or archive, and not a list.
    is_single: bool,
}

impl Scrub {
    /// The `outputs` are searched only for the shards of sets that are found elsewhere.
    pub(super) fn new(arguments: &Subjects, outputs: &[PathBuf]) -> Result<Self, Failure> {
        let Subjects { paths, set, recursive, exclude } = arguments;
        let folders = paths.iter().filter(|path| path.is_dir()).chain(outputs);
        let roots = Roots::new(folders.map(PathBuf::as_path)).outermost();
        let exclusions = Exclusions::new(exclude);
        // A single file that is not a shard is read to its end for an archive.
        if let [path] = &paths[..]
            && !path.is_dir()
            && !is_shard(path)
            && is_worth_searching(path)
        {
            let (survey, subjects) =
                (Survey::default(), vec![Subject::Archive { path: path.clone(), is_named: true }]);
            return Ok(Self {
                survey,
                subjects,
                roots,
                exclusions,
                strangers: Vec::new(),
                barren: Vec::new(),
                is_single: true,
            });
        }
        let is_given = |folder: &Path| {
            paths
                .iter()
                .any(|path| path.starts_with(folder) || (*recursive && folder.starts_with(path)))
        };
        let spare = Vec::from_iter(
            outputs.iter().filter(|folder| folder.is_dir() && !is_given(folder)).cloned(),
        );
        let scope = if *recursive { Scope::Recursive } else { Scope::Everything };
        let mut survey = Survey::of(&[&paths[..], &spare].concat(), scope, &exclusions)?;
        let (mut subjects, strangers) = survey.subjects(Wanted(set.as_deref()), &spare)?;
        if set.is_none() {
            subjects.extend(survey.unexamined(&subjects, *recursive));
        }
        let barren = if *recursive { barren(paths, &survey) } else { Vec::new() };
        let is_single = !recursive && subjects.len() == 1;
        Ok(Self { survey, subjects, roots, exclusions, strangers, barren, is_single })
    }

    /// `on_archive` is also told whether the file was named.
    pub(super) fn run(
        &self,
        settings: Settings,
        mut on_set: impl FnMut(&Group) -> Result<Summary, Failure>,
        mut on_archive: impl FnMut(&Path, bool) -> Result<Summary, Failure>,
    ) -> Result<Summary, Failure> {
        let mut examine = |subject: &Subject| match subject {
            &Subject::Set(index) => {
                let group = &self.survey.groups[index];
                (group.label(), on_set(group))
            }
            Subject::Archive { path, is_named } => {
                (path.display().to_string(), on_archive(path, *is_named))
            }
            Subject::Unreadable(path, failure) => {
                (path.display().to_string(), Err(failure.clone()))
            }
        };
        let mut summary = Summary::new();
        self.survey.report_strangers(&self.strangers, &mut summary);
        self.survey.report_skipped(&mut summary);
        for path in &self.barren {
            summary.say(format_args!("warning: found no shard or archive in {}", path.display()));
        }
        Ok(if self.is_single {
            summary.followed_by(examine(&self.subjects[0]).1?)
        } else {
            summary.followed_by_many(self.subjects.iter().map(examine), settings)
        })
    }
}

fn barren(paths: &[PathBuf], survey: &Survey) -> Vec<PathBuf> {
    let used: HashSet<_> = survey.known_paths().flat_map(Path::ancestors).collect();
    paths.iter().filter(|path| path.is_dir() && !used.contains(path.as_path())).cloned().collect()
}
