//! What the user decides about the data. It is saved first, in the edits file or the project, and the viewer then
//! follows those files, so that another viewer's changes arrive in the same way as its own.

mod project;
mod requests;
mod slice;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

pub(crate) use project::{Setting, set};
pub(crate) use requests::{Decision, add, repeat, take_back};
use serde_json::{Value, json};
pub(crate) use slice::Strip;
use swathe::engine::Content;
use swathe::model::Time;
use swathe::{Error, ErrorKind, MapOptions, Processing, Result};
use swathe_aux::{Change, Edit, Edits};

use crate::session::{Origin, Session};
use crate::{lock, saving};

/// The names of the files where the user gives none.
const PROJECT: &str = "swathe-project.toml";
const EDITS: &str = "swathe-edits.txt";
/// An edit bears on the pings within this of its own times, s.
const SLACK: f64 = 1.0;

/// Some pings of one file, whose change the map has yet to follow.
pub(crate) struct Mend {
    pub file: usize,
    /// `None` for all, when the line's settings have changed.
    pub times: Option<[Time; 2]>,
    pub content: Content,
}

/// What the survey was last made from.
struct Applied {
    stamps: [Option<(SystemTime, u64)>; 2],
    options: MapOptions,
    edits: Vec<Edit>,
}

pub(crate) struct Editor {
    /// The options as the user gave them, without those of the project.
    given: MapOptions,
    inputs: Vec<PathBuf>,
    pub project: PathBuf,
    pub edits: PathBuf,
    applied: Mutex<Applied>,
}

/// `given` with the options of the file `project`, if that exists.
fn under_project(given: &MapOptions, project: &Path) -> Result<MapOptions> {
    let mut options = given.clone();
    options.processing.project = options.processing.project.or(project.exists().then(|| project.into()));
    options.resolved()
}

/// A file that does not exist yet has no edits.
fn read_edits(path: &Path) -> Result<Edits> {
    let read = if path.exists() { Edits::read(path) } else { Ok(Edits::default()) };
    read.map_err(|error| Error::new(ErrorKind::Unusable, error))
}

/// The edits of each that are not in the beginning or the end that the two share.
fn differing<'a>(old: &'a [Edit], new: &'a [Edit]) -> Vec<&'a Edit> {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    old[start..old.len() - end].iter().chain(&new[start..new.len() - end]).collect()
}

impl Mend {
    fn of(file: usize, edit: &Edit) -> Self {
        let (pings, content) = match &edit.change {
            Change::Soundings { ping, .. } => ([*ping; 2], Content::SOUNDINGS),
            Change::LeaveOut { pings } => (*pings, Content::MAPPABLE),
            Change::Bottom { pings, .. } => (*pings, Content::SIDE_SCAN),
        };
        let [first, last] = pings.map(|ping| ping.time);
        Self { file, times: Some([first.min(last).after(-SLACK), first.max(last).after(SLACK)]), content }
    }

    fn join(self, other: Self) -> Self {
        let times = self.times.zip(other.times).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]);
        Self { file: self.file, times, content: self.content | other.content }
    }
}

impl Editor {
    /// The project and the edits are those that the user named, or else lie in `folder`.
    pub fn new(given: &MapOptions, inputs: &[PathBuf], folder: &Path) -> Result<Self> {
        let project = saving::target(&given.processing.project.clone().unwrap_or(folder.join(PROJECT)))?;
        let options = under_project(given, &project)?;
        let edits =
            saving::target(&options.processing.edits.clone().unwrap_or(project.with_file_name(EDITS)))?;
        let applied = Applied { stamps: [None; 2], options, edits: Vec::new() };
        let editor =
            Self { given: given.clone(), inputs: inputs.into(), project, edits, applied: applied.into() };
        *lock(&editor.applied) = editor.read()?;
        Ok(editor)
    }

    fn stamps(&self) -> [Option<(SystemTime, u64)>; 2] {
        [saving::stamp(&self.project), saving::stamp(&self.edits)]
    }

    fn read(&self) -> Result<Applied> {
        let stamps = self.stamps();
        let mut options = under_project(&self.given, &self.project)?;
        options.processing.edits = self.edits.exists().then(|| self.edits.clone());
        let edits = read_edits(&self.edits)?.iter().map(|(_, edit)| edit.clone()).collect();
        Ok(Applied { stamps, options, edits })
    }

    /// The options in force.
    pub fn options(&self) -> MapOptions {
        lock(&self.applied).options.clone()
    }

    /// Whether either file has been written since it was last read.
    pub fn is_behind(&self) -> bool {
        lock(&self.applied).stamps != self.stamps()
    }
}

/// What the page can set of the line `origin`, as it stands under `options`.
pub(crate) fn settings(options: &MapOptions, origin: &Origin) -> Value {
    let Origin::File(input) = origin else { return Value::Null };
    let own = options.processing.for_file(input.path());
    let is_on = !options.processing.leaves_out(input.path());
    json!({ "on": is_on, "layback": own.layback, "heading_offset": own.heading_offset })
}

/// Whether two sets of a line's options differ only in where its sonar is, which leaves the map's plan as good as it was.
fn differ_only_in_placing(before: &Processing, after: &Processing) -> bool {
    let mut moved = before.clone();
    moved.layback = after.layback;
    moved.cable_out = after.cable_out;
    moved.heading_offset = after.heading_offset;
    moved == *after
}

/// Whether two sets of options differ in those that are the map's own, such as its resolution.
fn differ_in_mapping(before: &MapOptions, after: &MapOptions) -> bool {
    let mut same_lines = before.clone();
    same_lines.processing = after.processing.clone();
    same_lines != *after
}

/// Reads the project and the edits again, renews the lines that they change, and tells the map what it must follow.
pub(crate) fn catch_up(session: &Session) -> Result<()> {
    let mut applied = lock(&session.editor.applied);
    let now = session.editor.read()?;
    let survey = session.survey().snapshot();
    let mut mends = Vec::new();
    let mut changed = Vec::new();
    let mut remap = differ_in_mapping(&applied.options, &now.options);
    let edits = differing(&applied.edits, &now.edits);
    for (number, file) in survey.files.iter().enumerate() {
        let path = file.input.path();
        let options = [&applied.options.processing, &now.options.processing];
        let [was_off, is_off] = options.map(|options| options.leaves_out(path));
        let [before, after] = options.map(|options| {
            let mut own = options.for_file(path);
            own.edits = None;
            own
        });
        remap |= !differ_only_in_placing(&before, &after);
        let fingerprint = requests::fingerprint(&file.overview.summary);
        let mend = if before != after || was_off != is_off {
            Some(Mend { file: number, times: None, content: Content::MAPPABLE })
        } else {
            let own = edits.iter().filter(|edit| Some(edit.line) == fingerprint);
            own.map(|edit| Mend::of(number, edit)).reduce(Mend::join)
        };
        changed.extend(mend.is_some().then_some(number));
        let is_on_map = file.overview.content.has(Content::MAPPABLE) && !(was_off && is_off);
        mends.extend(mend.filter(|_| is_on_map));
    }
    let revised = survey.revised(&now.options.processing, &changed)?;
    *session.survey.write().unwrap_or_else(PoisonError::into_inner) = revised;
    for line in changed.into_iter().filter_map(|file| session.line_of(file)) {
        session.hold(line, None);
        session.change(|state| {
            let entry = state.entry(line);
            entry.edition += 1;
            entry.settings = settings(&now.options, &session.origins[line]);
        });
    }
    session.change(|state| {
        state.mends.append(&mut mends);
        state.remap |= remap;
    });
    *applied = now;
    Ok(())
}
