//! Progress, warnings and errors on standard error, results on standard output, and the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use swathe::{Error, ErrorKind, Input, Monitor, Outcome, Processing, printable};

/// Work that is over sooner than this shows no bar.
const BAR_DELAY: Duration = Duration::from_millis(300);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    /// An input could not be used, or an output not written.
    Failure = 1,
    WrongCall = 2,
    Interrupted = 130,
}

/// Why a subcommand ended early.
pub enum Stop {
    Failed(Error),
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// What a subcommand gives.
pub type Exit = Result<Status, Stop>;

/// Standard output. Unlike `println!`, writing to it does not panic when the pipe is closed.
pub fn output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Standard output for a job that is over. A closed pipe takes anything, so that the job's errors and its
/// status are still given.
pub fn final_output() -> BufWriter<impl Write> {
    struct Forgiving(StdoutLock<'static>);
    fn forgive<T>(result: io::Result<T>, done: T) -> io::Result<T> {
        result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(done) } else { Err(error) })
    }
    impl Write for Forgiving {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            forgive(self.0.write(bytes), bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            forgive(self.0.flush(), ())
        }
    }
    BufWriter::new(Forgiving(io::stdout().lock()))
}

/// The paths of a command line as inputs.
pub fn inputs(paths: &[PathBuf]) -> Vec<Input> {
    crate::host::HOST.get().map_or_else(|| paths.iter().map(Input::from).collect(), |host| host.inputs(paths))
}

/// The same, or the project's inputs if the command line has none.
pub fn survey_inputs(paths: &[PathBuf], options: &Processing) -> Result<Vec<Input>, Error> {
    Ok(if paths.is_empty() { inputs(&options.project_inputs()?) } else { inputs(paths) })
}

/// The one input of a command that takes one.
pub fn only(mut inputs: Vec<Input>) -> Result<Input, Error> {
    match (inputs.pop(), inputs.is_empty()) {
        (Some(input), true) => Ok(input),
        _ => Err(Error::new(ErrorKind::Usage, "this command works on one file: name it")),
    }
}

/// The terminal.
pub struct Console {
    quiet: bool,
    bar: ProgressBar,
    started: Instant,
    shown: AtomicBool,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{msg:12} {wide_bar} {percent:>3}%  {eta} left");
        let bar = ProgressBar::hidden().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { quiet, bar, started: Instant::now(), shown: AtomicBool::new(false) }
    }

    /// From now on, an interrupt asks the job to stop and tidy up. A second one ends the program at once.
    pub fn catch_interrupts(&self) -> &Self {
        // Where a handler cannot be set, an interrupt ends the program as usual.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                swathe::engine::abandon_outputs();
                std::process::exit(Status::Interrupted as i32);
            }
        });
        self
    }

    fn say(&self, label: &str, text: impl Display) {
        // There is nowhere left to report a failure to print.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{label}: {text}"));
    }

    pub fn warn(&self, warning: impl Display) {
        if !self.quiet {
            self.say("warning", warning);
        }
    }

    pub fn error(&self, error: impl Display) {
        self.say("error", error);
    }

    /// Takes the progress bar away, before results are printed.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Shows the warnings and failures of a job, and lists the files that it wrote.
    pub fn report(&self, outcome: &Outcome) -> Exit {
        self.clear();
        outcome.warnings.iter().for_each(|warning| self.warn(warning));
        outcome.failures.iter().for_each(|failure| self.error(failure));
        let mut out = final_output();
        for path in &outcome.outputs {
            writeln!(out, "{}", printable(&path.to_string_lossy()))?;
        }
        out.flush()?;
        Ok(if outcome.failures.is_empty() { Status::Success } else { Status::Failure })
    }

    /// Shows why a subcommand ended early, if it did.
    pub fn conclude(&self, exit: Exit) -> Status {
        self.clear();
        match exit {
            Ok(status) => status,
            Err(Stop::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
            Err(Stop::Output(error)) => {
                self.error(format_args!("standard output: {error}"));
                Status::Failure
            }
            Err(Stop::Failed(error)) => {
                self.error(&error);
                match error.kind() {
                    ErrorKind::Usage => Status::WrongCall,
                    ErrorKind::Cancelled => Status::Interrupted,
                    _ => Status::Failure,
                }
            }
        }
    }
}

impl Monitor for Console {
    fn begin(&self, stage: &str, total: u64) {
        self.bar.set_message(stage.to_owned());
        self.bar.set_length(total);
        self.bar.reset();
    }

    fn advance(&self, units: u64) {
        if !self.quiet && self.started.elapsed() > BAR_DELAY && !self.shown.swap(true, Ordering::Relaxed) {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(units);
    }

    fn is_cancelled(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

impl swathe::live::Watcher for Console {
    fn news(&self, text: &str) {
        if !self.quiet {
            self.say("note", printable(text));
        }
    }

    /// On a terminal the line is redrawn in place; a log gets it every ten seconds.
    fn status(&self, status: &swathe::live::Status) {
        if !io::IsTerminal::is_terminal(&io::stderr()) {
            if status.elapsed.as_secs() % 10 == 1 {
                self.news(&status.to_string());
            }
        } else if !self.quiet {
            if !self.shown.swap(true, Ordering::Relaxed) {
                self.bar.set_style(ProgressStyle::with_template("{wide_msg}").unwrap_or(self.bar.style()));
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            self.bar.set_message(status.to_string());
        }
    }
}
