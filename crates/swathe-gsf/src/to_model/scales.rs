//! The scale factors, which a ping states only when they change.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Severity, make};
use swathe_wire::{Be, DecodeError, Field, Reader, Record, Value};

use crate::records::{BeamArray, ScaleFactor, ScaleFactors, Subrecord, SubrecordKind, SwathPing};

/// The factor of each type of array.
type Table = [Option<ScaleFactor>; SubrecordKind::LAST_ARRAY.0 as usize + 1];

/// The scale factors that are in force.
#[derive(Clone, Debug, Default)]
pub(super) struct Scales {
    table: Option<Arc<Table>>,
    /// They have changed within this file.
    vary: bool,
    /// Bytes were lost since they were last stated, and new ones may have been among those.
    stale: bool,
}

/// Why an array gives no numbers.
pub(super) enum Unreadable {
    /// No factor has been stated for it.
    Unscaled,
    Compressed,
    Malformed(DecodeError),
}

impl Scales {
    pub fn note_loss(&mut self) {
        self.stale = true;
    }

    /// Takes the factors of `ping`, if it has any.
    pub fn update(&mut self, ping: &SwathPing<'_>) -> Result<(), DecodeError> {
        let Some(part) = ping.subrecords.find(SubrecordKind::SCALE_FACTORS) else { return Ok(()) };
        let stated: ScaleFactors<'_> = Reader::at(&part.bytes, part.offset).read()?;
        let mut table = self.table.as_deref().cloned().unwrap_or_default();
        for factor in stated.factors.iter() {
            if let Some(entry) = table.get_mut(usize::from(factor.array.0)) {
                *entry = Some(factor).filter(|factor| factor.multiplier.0 != 0);
            }
        }
        if self.table.as_deref() != Some(&table) {
            self.vary |= self.table.is_some();
            self.table = Some(Arc::new(table));
        }
        self.stale = false;
        Ok(())
    }

    /// Whether the factors are likely to be those that the next ping was written with. Says so if that is in doubt.
    pub fn are_trusted(&self, out: &mut Batch) -> bool {
        match (self.stale, self.vary) {
            (false, _) => {}
            (true, false) => out.notice(
                Severity::Assumed,
                "the scale factors from before the damage were used behind it, since they had never changed",
            ),
            (true, true) => out.notice(
                Severity::Skipped,
                "soundings behind damage were flagged up to the next scale factors, since theirs may have been lost",
            ),
        }
        !(self.stale && self.vary)
    }

    /// The numbers in `part`.
    pub fn array<'a>(&self, part: &'a Subrecord<'_>, beams: usize) -> Result<BeamArray<'a>, Unreadable> {
        let plain = make!(ScaleFactor { multiplier: Be(1) });
        let stated = || self.table.as_ref()?.get(usize::from(part.kind.0))?.as_ref();
        let scale = if part.kind == SubrecordKind::BEAM_FLAGS { Some(&plain) } else { stated() };
        match scale {
            None => Err(Unreadable::Unscaled),
            Some(scale) if scale.is_compressed() => Err(Unreadable::Compressed),
            Some(scale) => BeamArray::new(part, beams, scale).map_err(Unreadable::Malformed),
        }
    }

    /// The subrecords of `ping` for a dump, with the arrays in metres, seconds, degrees and decibels.
    pub fn describe(&self, ping: &SwathPing<'_>) -> Value<'static> {
        let beams = usize::from(ping.beams.0);
        let describe = |part: &Subrecord<'_>| {
            let content = match part.kind {
                SubrecordKind::SCALE_FACTORS => ScaleFactors::decode(&part.bytes)
                    .ok()
                    .map(|stated| ("factors", stated.factors.value().into_owned())),
                kind if kind.is_numbers() => self.array(part, beams).ok().map(|array| {
                    ("values", Value::Samples((0..beams).map(|beam| array.get(beam)).collect()))
                }),
                _ => None,
            };
            let content = content.unwrap_or_else(|| ("bytes", part.bytes.value().into_owned()));
            Value::of([("type", part.kind.value().into_owned()), content])
        };
        let parts = ping.subrecords.0.iter();
        Value::List(parts.map(describe).collect())
    }
}
