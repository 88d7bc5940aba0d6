//! The scales of backscatter in a survey, and the one that all are brought to.
//!
//! Each head has its own response to angle, and its own level, for each frequency and each source of samples.

use std::collections::BTreeMap;

use swathe_model::PingId;
use swathe_process::bathymetry::AngleResponse;

use crate::index::{BackscatterSource, Content};
use crate::survey::Line;
use crate::{Warning, findings};

/// The sums of an [`AngleResponse`] for each name that [`sonar`] gives.
type Responses = BTreeMap<String, Vec<i64>>;

/// Frequencies are told apart by their octave from this one, Hz.
const FIRST_OCTAVE: f32 = 100e3;

/// The kind of sample and the octave of the frequency. The best kind sorts first.
fn scale(line: &Line, id: PingId) -> String {
    let source = match line.backscatter_source(id) {
        BackscatterSource::CalibratedSnippets => "a",
        BackscatterSource::Snippets => "b",
        BackscatterSource::Intensities => "c",
    };
    let frequency = line.index.sounder(id).and_then(|sounder| sounder.frequency);
    let octave = frequency.map_or(0, |hertz| (hertz / FIRST_OCTAVE).log2().round() as i32);
    format!("{source} {octave} ")
}

/// Names the head and the scale of a ping.
pub(super) fn sonar(line: &Line, id: PingId) -> String {
    format!("{}{} {} {}", scale(line, id), line.index.format.name(), id.device, id.head)
}

/// The head whose level the others are brought to.
pub(super) struct Reference<'a> {
    sonar: &'a str,
    /// Its mean level, dB.
    pub level: f32,
}

fn level(sums: &[i64]) -> Option<f32> {
    AngleResponse::from_words(sums)?.reference()
}

/// The first head with the best kind of sample.
pub(super) fn reference(responses: &Responses) -> Option<Reference<'_>> {
    responses.iter().find_map(|(sonar, sums)| Some(Reference { sonar, level: level(sums)? }))
}

/// The warning that the backscatter of `line` has another scale than the mosaic, if it has.
pub(super) fn warning(line: &Line, responses: &Responses) -> Option<Warning> {
    let reference = reference(responses)?;
    let mut ids = line.index.first_pings(Content::SOUNDINGS).map(|(place, _)| line.index.pings[place].id);
    let shift = ids.find_map(|id| {
        let is_other = line.uses_soundings_of(id) && !reference.sonar.starts_with(&scale(line, id));
        Some(reference.level - level(responses.get(&sonar(line, id)).filter(|_| is_other)?)?)
    })?;
    Some(findings::backscatter_scales(shift))
}
