//! Following edits and the settings of lines, by making again only the tiles that their pings reach.

use std::collections::BTreeSet;

use swathe::Result;
use swathe::engine::{Content, PingEntry, PingRange, Survey};

use crate::editing::Mend;
use crate::map::Rasters;
use crate::session::Session;
use crate::{lock, work};

/// Cleaning and destriping look this many pings to each side, so leaving some out changes as many more.
const NEIGHBOURS: usize = 8;

/// Whether `rasters` can follow `mends`. A line that was off when they were planned has no gain in their plan.
pub(crate) fn is_enough(survey: &Survey, rasters: &Rasters, mends: &[Mend]) -> bool {
    let planned: BTreeSet<_> = lock(&rasters.files).iter().map(|mapped| mapped.file).collect();
    let mut of_lines = mends.iter().filter(|mend| mend.times.is_none());
    of_lines.all(|mend| planned.contains(&mend.file) || survey.files[mend.file].overview.is_duplicate)
}

/// The pings that `mend` bears on.
fn changed_pings(mend: &Mend, pings: &[PingEntry]) -> Option<PingRange> {
    let is_within =
        |ping: &PingEntry| mend.times.is_none_or(|[start, end]| (start..=end).contains(&ping.time));
    let first = pings.iter().position(is_within)?;
    let last = pings.iter().rposition(is_within)?;
    let pings = first.saturating_sub(NEIGHBOURS)..pings.len().min(last + 1 + NEIGHBOURS);
    Some(PingRange { file: mend.file, pings })
}

/// Makes the map of `survey` again where `mends` have changed it.
pub(crate) fn mend(session: &Session, survey: &Survey, rasters: &Rasters, mends: &[Mend]) -> Result<()> {
    let scratch = std::env::temp_dir();
    let raw_gain = rasters.raw_gain.is_made().then_some(&rasters.raw_gain.layers);
    let is_planned = |mend: &&Mend| lock(&rasters.files).iter().any(|mapped| mapped.file == mend.file);
    let mut to_retrace = BTreeSet::new();
    for mend in mends.iter().filter(is_planned) {
        let line = survey.line(mend.file, &session.progress)?;
        let Some(changed) = changed_pings(mend, &line.index.pings) else { continue };
        let content = mend.content & line.index.content;
        for layers in [&*rasters.layers].into_iter().chain(raw_gain) {
            layers.mend(survey, &changed, content, &scratch, &session.progress)?;
        }
        if mend.times.is_none() || content.has(Content::SIDE_SCAN) {
            to_retrace.insert(mend.file);
        }
    }
    rasters.refresh()?;
    for &file in &to_retrace {
        retrace(session, survey, rasters, file)?;
    }
    if to_retrace.is_empty() { Ok(()) } else { work::cover(session, rasters) }
}

/// Renews what the file at `number` covers, and the warnings about it.
fn retrace(session: &Session, survey: &Survey, rasters: &Rasters, number: usize) -> Result<()> {
    let mut mapped = rasters.layers.retrace(survey, number, &std::env::temp_dir(), &session.progress)?;
    let path = &survey.files[number].overview.summary.path;
    session.change(|state| {
        let mut others = std::mem::take(&mut state.map_warnings);
        others.retain(|warning| warning.files != std::slice::from_ref(path));
        others.iter_mut().for_each(|warning| warning.files.retain(|file| file != path));
        state.map_warnings = work::merged(others, std::mem::take(&mut mapped.warnings));
    });
    if let Some(held) = lock(&rasters.files).iter_mut().find(|held| held.file == number) {
        *held = mapped;
    }
    Ok(())
}
