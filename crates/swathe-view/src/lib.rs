//! The viewer: maps, waterfalls and contacts of raw files and live streams, in a browser.
//!
//! ```no_run
//! use swathe_view::{ViewOptions, Viewer};
//!
//! let viewer = Viewer::open(&["survey".into()], &ViewOptions::default())?;
//! println!("{}", viewer.url());
//! viewer.run(&())?;
//! # Ok::<(), swathe::Error>(())
//! ```

mod chart;
mod contacts;
mod editing;
mod live;
mod map;
mod mending;
mod motion;
mod saving;
mod server;
mod session;
mod waterfall;
mod work;

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use editing::Editor;
use session::{Origin, Session};
use swathe::engine::Survey;
use swathe::live::Follower;
use swathe::{Error, ErrorKind, Input, MapOptions, Monitor, Outcome, Result};

/// The name of the contacts file where the user gives none.
const CONTACTS: &str = "swathe-contacts.geojson";

/// The options of a [`Viewer`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// A port, or a loopback address with one; any free port if not given.
    pub listen: Option<String>,
    /// The file that holds the contacts; `swathe-contacts.geojson` beside the first input if not given.
    pub contacts: Option<PathBuf>,
    /// A GeoTIFF picture or MBTiles to show beneath the map.
    pub chart: Option<PathBuf>,
    /// How the data are positioned and mapped.
    pub map: MapOptions,
}

/// A viewer that has its port, and has not yet begun to answer.
pub struct Viewer {
    listener: TcpListener,
    address: SocketAddr,
    session: Arc<Session>,
    followers: Vec<(usize, Follower)>,
    failures: Vec<Error>,
}

impl Viewer {
    /// Finds the files, connects to the live sources and takes the port. An input is a file, a folder, a
    /// pattern or a live URL. It fails if none can be used.
    pub fn open(inputs: &[PathBuf], options: &ViewOptions) -> Result<Self> {
        let mut processing = options.map.resolved()?.processing.with_every_file();
        let inputs = &if inputs.is_empty() { processing.project_inputs()? } else { inputs.to_vec() };
        // The edits file is made by the first edit.
        processing.edits = None;
        let finder = Survey::from_overviews(Vec::new(), &processing)?;
        let chart = options.chart.as_deref().map(chart::Chart::open).transpose()?;
        let listener = server::listen(options.listen.as_deref().unwrap_or("0"))?;
        let (urls, paths): (Vec<_>, Vec<_>) = inputs.iter().partition(|input| is_url(input));
        let mut outcome = Outcome::default();
        let files = if paths.is_empty() && !urls.is_empty() {
            Vec::new()
        } else {
            finder.find(&paths.iter().map(Input::from).collect::<Vec<_>>(), &mut outcome)
        };
        let mut failures = outcome.failures;
        let contacts = options.contacts.clone().unwrap_or_else(|| match (paths.first(), files.first()) {
            (Some(folder), _) if folder.is_dir() => folder.join(CONTACTS),
            (_, Some(file)) => file.path().with_file_name(CONTACTS),
            _ => CONTACTS.into(),
        });
        let mut origins = Vec::new();
        let mut followers = Vec::new();
        for url in urls.iter().map(|url| url.to_string_lossy()) {
            match Follower::open(&url, &Default::default()) {
                Ok(follower) => {
                    followers.push((origins.len(), follower));
                    origins.push(Origin::Live(url.into()));
                }
                Err(error) if error.kind() == ErrorKind::Usage => return Err(error),
                Err(error) => failures.push(error.in_file(url)),
            }
        }
        origins.extend(files.into_iter().map(Origin::File));
        if origins.is_empty() {
            return Err(failures.swap_remove(0));
        }
        let contacts = contacts::Store::new(&contacts)?;
        let files: Vec<_> = paths.into_iter().cloned().collect();
        let editor = Editor::new(&options.map, &files, contacts.path().parent().unwrap_or(Path::new("")))?;
        let survey = Survey::from_overviews(Vec::new(), &editor.options().processing)?;
        let session = Arc::new(Session::new(survey, origins, editor, contacts, chart));
        session.change(|state| {
            state.problems.extend(failures.iter().map(Error::to_string));
            state.warnings = outcome.warnings;
        });
        Ok(Self { address: listener.local_addr()?, listener, session, followers, failures })
    }

    /// The address to open in a browser.
    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// The file that holds the contacts.
    pub fn contacts(&self) -> &Path {
        self.session.contacts.path()
    }

    /// The project file that holds the settings of lines and names the edits file. The first change makes it.
    pub fn project(&self) -> &Path {
        &self.session.editor.project
    }

    /// The inputs that cannot be used. The others are still shown.
    pub fn failures(&self) -> &[Error] {
        &self.failures
    }

    /// Reads, maps and answers until `monitor` is cancelled, which is its ordinary end.
    pub fn run(self, monitor: &dyn Monitor) -> Result<()> {
        let session = &self.session;
        std::thread::scope(|scope| {
            scope.spawn(|| work::read_and_map(session));
            for (number, follower) in self.followers {
                scope.spawn(move || live::follow(session, number, follower));
                scope.spawn(move || live::map(session, number));
            }
            let served = server::serve(self.listener, Arc::clone(session), monitor);
            session.progress.cancel();
            served
        })
    }
}

fn is_url(input: &Path) -> bool {
    input.to_str().is_some_and(|text| text.contains("://")) && !input.exists()
}

/// Locks a mutex. What it guards here is whole between any two statements, so a panic elsewhere does not matter.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The error for a request that names something which is not there.
fn no_such(what: &str) -> Error {
    Error::new(ErrorKind::NotFound, format!("there is no such {what}"))
}

/// The error for a request that makes no sense.
fn refused(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Usage, cause)
}
