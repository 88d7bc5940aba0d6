//! Files that hold only water column, and the files of the same names that hold the rest of their lines.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use swathe_format::DecodeOptions;
use swathe_process::navigation::Streams;

use crate::index::{Content, Index};
use crate::monitor::Unmetered;
use crate::{ErrorKind, Input, Monitor, Result, formats};

/// The names that the partner of `path` can have; none unless it is named as a water-column file.
fn partner_paths(path: &Path) -> Vec<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let main = formats::by_extension(&extension).map(|format| format.name());
    let main = main.filter(|main| !main.eq_ignore_ascii_case(&extension));
    main.into_iter()
        .flat_map(|main| [main.to_owned(), main.to_uppercase()])
        .map(|main| path.with_extension(main))
        .collect()
}

/// `inputs` without the water-column files whose partners are among them.
pub fn main_files(mut inputs: Vec<Input>) -> Vec<Input> {
    let paths: HashSet<_> = inputs.iter().map(|input| input.path().to_owned()).collect();
    inputs.retain(|input| !partner_paths(input.path()).iter().any(|partner| paths.contains(partner)));
    inputs
}

/// The first pass over the partner of `input`, if it has one that can be read.
fn scan_partner(input: &Input, monitor: &dyn Monitor) -> Result<Option<(Index, Streams)>> {
    let Some(path) = partner_paths(input.path()).into_iter().find(|path| input.is_local() && path.is_file())
    else {
        return Ok(None);
    };
    match Index::scan(&path.into(), &DecodeOptions::default(), &Unmetered(monitor)) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        scanned => Ok(scanned.ok()),
    }
}

/// As [`Index::scan`]. A water-column file gets the navigation, the installation and the profiles that it lacks
/// from its partner, and gives none of the soundings that it repeats from there.
pub(super) fn scan(
    input: &Input,
    options: &DecodeOptions,
    monitor: &dyn Monitor,
) -> Result<(Index, Streams)> {
    let Some((partner, mut streams)) = scan_partner(input, monitor)? else {
        return Index::scan(input, options, monitor);
    };
    let mut options = options.clone();
    options.water_column_only = partner.content.has(Content::SOUNDINGS);
    let (mut index, own_streams) = Index::scan(input, &options, monitor)?;
    // The partner's streams go first, since a water-column file may hold only a part of one.
    streams.complete_from(&own_streams);
    let place = |partners_ping: usize| match partner.pings.get(partners_ping) {
        Some(from) => index.pings.partition_point(|ping| ping.time < from.time),
        None => index.pings.len(),
    };
    if index.installations.is_empty() {
        index.installations = partner.installations.into_iter().map(|(from, it)| (place(from), it)).collect();
    }
    if index.profiles.is_empty() {
        index.profiles = partner.profiles.into_iter().map(|(from, it)| (place(from), it)).collect();
    }
    Ok((index, streams))
}
