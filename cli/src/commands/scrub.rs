//! What `verify`, `repair` and `info` share: any number of sets and archives, and one result.

use std::path::{Path, PathBuf};

use crate::arguments::Subjects;
use crate::failure::Failure;
use crate::find::{Group, Scope, Subject, Survey, Wanted, is_shard};
use crate::summary::Summary;

pub(super) struct Scrub {
    pub(super) survey: Survey,
    pub(super) subjects: Vec<Subject>,
    strangers: Vec<usize>,
    /// Whether the result is that of one set or archive, and not a list.
    pub(super) is_single: bool,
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
        // For one set, a path that is gone matters only by the shards that it lacks.
        if set.is_none() && (*recursive || !matches!(subjects[..], [Subject::Set(_)])) {
            subjects.extend(survey.unexamined(&subjects));
        }
        let is_single = !recursive && subjects.len() == 1;
        Ok(Self { survey, subjects, strangers, is_single })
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
        Ok(summary.followed_by(match self.is_single {
            true => examine(&self.subjects[0]).1?,
            false => Summary::of_many(self.subjects.iter().map(examine)),
        }))
    }
}
