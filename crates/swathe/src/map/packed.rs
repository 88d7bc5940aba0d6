//! What travels between machines besides tiles: values, and the files that the options name.

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::{Error, ErrorKind, Processing, Result, Warning, project};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

fn garbled(error: postcard::Error) -> Error {
    Error::new(ErrorKind::Io, format!("a message between machines is unusable: {error}"))
}

/// `value` as bytes that keep every bit of its numbers, and that only this release will read.
pub fn pack(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_extend(&(RELEASE, value), Vec::new()).map_err(garbled)
}

/// The inverse of [`pack`].
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let (release, rest) = postcard::take_from_bytes::<&str>(bytes).map_err(garbled)?;
    if release != RELEASE {
        return Err(Error::usage(format!(
            "one machine has swathe {release} and another {RELEASE}: install the same release on all"
        )));
    }
    postcard::from_bytes(rest).map_err(garbled)
}

/// The tide files of the gauges in the zone files of `options`, each with the name by which it is found beside them.
fn gauge_files(options: &Processing) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let tides = options.state.lines.iter().flat_map(|table| &table.values.tide).chain(&options.tide);
    // A fault of a zone file is reported when the options are loaded.
    let zones = tides.filter_map(|path| swathe_aux::read_tide_zones(path).ok().flatten());
    let mut files: Vec<(PathBuf, Vec<u8>)> = Vec::new();
    for station in zones.flat_map(|zones| zones.stations).filter(|station| station.path.exists()) {
        let name = PathBuf::from(station.path.file_name().unwrap_or_default());
        let bytes = read(&station.path)?;
        if files.iter().any(|(other, own)| *other == name && *own != bytes) {
            let cause =
                "another gauge has a file of this name, and on a cluster they share a folder: rename one";
            return Err(Error::unusable(station.path.display(), cause));
        }
        files.push((name, bytes));
    }
    Ok(files)
}

fn read(path: &PathBuf) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Error::from(error).in_file(path.display()))
}

/// Options together with the files that they name.
#[derive(Clone, Serialize, Deserialize)]
pub struct PackedOptions {
    options: Processing,
    state: project::State,
    files: Vec<Vec<u8>>,
    gauges: Vec<(PathBuf, Vec<u8>)>,
}

/// A [`PackedOptions`] whose files are in a temporary folder for as long as this lasts.
pub struct UnpackedOptions {
    /// The options, which name those files.
    pub options: Processing,
    /// The path of each here, and the user's.
    names: Vec<[String; 2]>,
    _folder: TempDir,
}

impl PackedOptions {
    /// Reads the files that `options` name.
    pub fn new(options: &Processing) -> Result<Self> {
        let mut options = project::resolve(options)?;
        let gauges = gauge_files(&options)?;
        let files = options.named_files().iter().map(read).collect::<Result<_>>()?;
        Ok(Self { state: options.state.clone(), options, files, gauges })
    }

    /// Writes them on this machine.
    pub fn unpack(self) -> Result<UnpackedOptions> {
        let folder = tempfile::Builder::new().prefix("swathe-").tempdir()?;
        let mut options = Processing { state: self.state, ..self.options };
        let mut names = Vec::new();
        options.visit_files(&mut |path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let here = folder.path().join(format!("{}-{name}", names.len()));
            names.push([here.display().to_string(), path.display().to_string()]);
            *path = here;
        });
        for (path, bytes) in options.named_files().iter().zip(self.files) {
            std::fs::write(path, bytes)?;
        }
        for (name, bytes) in self.gauges {
            std::fs::write(folder.path().join(name.file_name().unwrap_or_default()), bytes)?;
        }
        Ok(UnpackedOptions { options, names, _folder: folder })
    }
}

impl UnpackedOptions {
    fn restore(&self, text: &str) -> String {
        self.names.iter().fold(text.into(), |text, [here, given]| text.replace(here, given))
    }

    /// `error` with the files called what the user calls them.
    pub fn error(&self, error: Error) -> Error {
        let mut restored = Error::new(error.kind(), self.restore(error.cause()));
        if let Some(file) = error.file() {
            restored = restored.in_file(self.restore(file));
        }
        match error.offset() {
            Some(offset) => restored.at(offset),
            None => restored,
        }
    }

    /// The same for warnings.
    pub fn warnings(&self, warnings: &mut [Warning]) {
        let texts = warnings.iter_mut().flat_map(|w| w.files.iter_mut().chain([&mut w.message, &mut w.fact]));
        texts.for_each(|text| *text = self.restore(text));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_release_is_refused() {
        assert_eq!(unpack::<f64>(&pack(&f64::INFINITY).unwrap()), Ok(f64::INFINITY));
        let other = postcard::to_extend(&("0.0.0", 1.0), Vec::new()).unwrap();
        assert!(unpack::<f64>(&other).unwrap_err().cause().contains("swathe 0.0.0"));
    }
}
