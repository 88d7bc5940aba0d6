//! What a program that embeds the command can add to it. The Python package adds URLs and Dask.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use swathe::{Input, MapOptions, Monitor, Outcome, Result};

pub(crate) static HOST: OnceLock<Box<dyn Host>> = OnceLock::new();

/// A program that embeds the command.
#[doc(hidden)]
pub trait Host: Send + Sync {
    /// The inputs that the paths of a command line stand for.
    fn inputs(&self, paths: &[PathBuf]) -> Vec<Input>;

    /// Maps on the cluster of the scheduler at `address`.
    fn map(
        &self,
        address: &str,
        inputs: &[Input],
        output: &Path,
        options: &MapOptions,
        monitor: &dyn Monitor,
    ) -> Result<Outcome>;
}

/// Names the host, for as long as the process lives. Only the first call counts.
#[doc(hidden)]
pub fn set_host(host: Box<dyn Host>) {
    HOST.get_or_init(|| host);
}
