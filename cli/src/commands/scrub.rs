//! What `verify`, `repair` and `info` share: any number of sets and archives, and one result.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::arguments::Subjects;
use crate::failure::Failure;
use crate::find::{Group, Scope, Subject, Survey, Wanted, is_shard};
use crate::summary::Summary;

pub(super) struct Scrub {
    pub(super) survey: Survey,
    pub(super) subjects: Vec<Subject>,
    strangers: Vec<usize>,
    /// The trees with no file of ours, such as a disk that is not mounted.
    barren: Vec<PathBuf>,
    /// Whether the result is that of one set or archive, and not a list.
    is_single: bool,
}

impl Scrub {
    /// The `spare` folders are searched only for the shards of sets that are found elsewhere.
    pub(super) fn new(arguments: &Subjects, spare: &[PathBuf]) -> Result<Self, Failure> {
        let Subjects { paths, set, recursive } = arguments;
        // A single file that is not a shard is taken for an archive, however it looks.
        if let [path] = &paths[..]
            && !path.is_dir()
            && !is_shard(path)
        {
            let subjects = vec![Subject::Archive(path.clone())];
            return Ok(Self {
                survey: Survey::default(),
                subjects,
                strangers: Vec::new(),
                barren: Vec::new(),
                is_single: true,
            });
        }
        let is_given = |folder: &Path| paths.iter().any(|path| path.starts_with(folder));
        let spare = Vec::from_iter(
            spare.iter().filter(|folder| folder.is_dir() && !is_given(folder)).cloned(),
        );
        let scope = if *recursive { Scope::Recursive } else { Scope::Everything };
        let mut survey = Survey::of(&[&paths[..], &spare].concat(), scope)?;
        let (mut subjects, strangers) = survey.subjects(Wanted(set.as_deref()), &spare)?;
        if set.is_none() {
            subjects.extend(survey.unexamined(&subjects, *recursive));
        }
        let barren = if *recursive { barren(paths, &survey) } else { Vec::new() };
        let is_single = !recursive && subjects.len() == 1;
        Ok(Self { survey, subjects, strangers, barren, is_single })
    }

    pub(super) fn run(
        &self,
        mut on_set: impl FnMut(&Group) -> Result<Summary, Failure>,
        mut on_archive: impl FnMut(&Path) -> Result<Summary, Failure>,
    ) -> Result<Summary, Failure> {
        let mut examine = |subject: &Subject| match subject {
            &Subject::Set(index) => {
                let group = &self.survey.groups[index];
                (group.label(), on_set(group))
            }
            Subject::Archive(path) => (path.display().to_string(), on_archive(path)),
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
        Ok(summary.followed_by(if self.is_single {
            examine(&self.subjects[0]).1?
        } else {
            Summary::of_many(self.subjects.iter().map(examine))
        }))
    }
}

fn barren(paths: &[PathBuf], survey: &Survey) -> Vec<PathBuf> {
    let used: HashSet<_> = survey.known_paths().flat_map(Path::ancestors).collect();
    paths.iter().filter(|path| path.is_dir() && !used.contains(path.as_path())).cloned().collect()
}
