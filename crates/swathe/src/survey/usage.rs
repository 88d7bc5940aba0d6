//! Which of the user's options a job applied, and which were idle.

use std::path::Path;
use std::sync::atomic::Ordering;

use swathe_format::Want;
use swathe_model::{ChannelKind, Geometry, Scale, Swath};
use swathe_process::crs::DatumShift;
use swathe_process::navigation::Measure;

use super::{Line, Survey};
use crate::index::{Content, Index};
use crate::options::{Declaration, Field, Options, Scope};
use crate::work::{Needs, Work};
use crate::{Processing, Warning, findings};

/// An option that a job applied.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Applied {
    /// Its key, such as `cable-out`.
    pub key: String,
    /// Its value, with files by their names alone.
    pub value: String,
    /// The pattern of the lines that it holds for, unless it is the survey's.
    pub lines: Option<String>,
}

impl Line {
    /// The kinds of work that its data allow, and what they have that an option may need, as far as the first pass
    /// shows it.
    pub(super) fn possible_work(&self) -> (Work, Needs) {
        let has = |content| self.index.content.has(content);
        let swath = self.typical_swath();
        let geometry = swath.as_ref().map(|swath| swath.geometry);
        let is_stored = geometry == Some(Geometry::Corrected);
        let is_on_datum = swath.as_ref().is_some_and(Swath::is_on_datum);
        let has_ranges = geometry.is_some_and(|geometry| {
            !matches!(geometry, Geometry::SonarFrame | Geometry::Levelled | Geometry::Corrected)
        });
        let side_scan = Work::SIDE_SCAN_MOSAIC - Work::SIDE_SCAN_CHOICE;
        let section = Work::SECTION | Work::SECTION_DEPTHS | Work::TRACE_RANGES;
        let water_column = Work::WATER_COLUMN | Work::WEDGE | Work::REFRACTION | Work::SECTION_DEPTHS;
        let mut work = Work::TRACK | Work::MOTION | Work::RAW | Work::MARKED_SEABED | Work::UNMARKED_SEABED;
        for (holds, more) in [
            (!is_stored, Work::MOUNTING),
            (has(Content::SOUNDINGS), Work::SOUNDINGS),
            (has(Content::SOUNDINGS) && !is_stored, Work::DRAFT),
            (has(Content::SOUNDINGS) && !is_on_datum, Work::DEPTHS),
            (has_ranges, Work::RAYS),
            (has(Content::SIDE_SCAN), side_scan),
            (self.index.other_channels.has(Content::SIDE_SCAN), Work::SIDE_SCAN_CHOICE),
            (self.index.other_channels.has(Content::SUB_BOTTOM | Content::ECHOGRAM), Work::SECTION_CHOICE),
            (self.has_uneven_sides(), Work::UNEVEN_SIDES),
            (has(Content::SUB_BOTTOM), section | Work::TOWING | Work::SONAR_HEADING),
            (has(Content::ECHOGRAM), section),
            (has(Content::WATER_COLUMN), water_column),
        ] {
            work |= if holds { more } else { Work::empty() };
        }
        let mut needs = Needs::empty();
        needs.set(Needs::FOREIGN_POSITIONS, self.has_foreign_positions);
        let shift = self.source.as_ref().and_then(|source| source.datum_shift());
        needs.set(Needs::OLDER_DATUM, matches!(shift, Some(DatumShift::Grid { .. })));
        needs.set(Needs::SUPPLIED_NAVIGATION, self.options().nav.is_some());
        needs.set(Needs::SUPPLIED_TIDE, self.options().tide.is_some());
        needs.set(Needs::SEVERAL_CASTS, self.corrections.has_several_casts());
        needs.set(Needs::STORED_SOUNDINGS, is_stored);
        needs
            .set(Needs::COMPRESSED, self.index.channels.values().any(|info| info.scale == Scale::Compressed));
        needs.set(Needs::PACKED, self.options().alternate_packing && self.packing_matters());
        needs.set(Needs::SEVERAL_FREQUENCIES, self.index.sounders.iter().any(|sounder| !self.uses(sounder)));
        needs.set(Needs::PITCH, self.navigation.series(Measure::Pitch).is_some());
        needs.set(Needs::ORDERED, self.options().overlap == crate::OverlapChoice::Order);
        (work, needs)
    }

    /// Its first swath. If that has only stored soundings, as where a file starts in mid-ping, one that follows.
    fn typical_swath(&self) -> Option<Swath> {
        const PINGS: usize = 3;
        let first = self.index.pings.iter().position(|ping| ping.content.has(Content::SOUNDINGS))?;
        let mut typical = None::<Swath>;
        let decoded = self.index.decode(first..first + PINGS, Want::SOUNDINGS, |ping| {
            if typical.as_ref().is_none_or(|swath| swath.geometry == Geometry::Corrected) {
                typical = ping.swaths().next().cloned().or(typical.take());
            }
            Ok(())
        });
        decoded.ok().and(typical)
    }

    fn has_uneven_sides(&self) -> bool {
        let samples = |side| {
            let channels = self.index.channels.iter().filter(|(channel, _)| channel.kind == side);
            channels.map(|(_, info)| info.most_samples).max()
        };
        samples(ChannelKind::Port) != samples(ChannelKind::Starboard)
    }

    /// Whether its first traces come out otherwise in the usual packing.
    fn packing_matters(&self) -> bool {
        const PINGS: usize = 8;
        let samples = |index: &Index| {
            let mut samples = Vec::new();
            let decoded = index.decode(0..PINGS, Want::TRACES, |ping| {
                samples.extend(ping.traces().flat_map(|trace| &trace.samples).map(|sample| sample.to_bits()));
                Ok(())
            });
            decoded.map(|()| samples)
        };
        let bytes = self.index.pings.get(2 * PINGS).map_or(self.index.bytes, |ping| ping.first);
        let usual = Index::scan_beginning(&self.index.input, bytes, &Processing::default().decoding());
        usual.and_then(|(index, _)| samples(&index)) != samples(&self.index)
    }

    /// Notes that its data turned out to have what some option needs.
    pub(super) fn meets(&self, needs: Needs) {
        self.corrections.met.fetch_or(needs.bits(), Ordering::Relaxed);
    }
}

/// The value of an option for a reader, with files by their names alone.
fn shown(field: &mut dyn Field) -> Option<String> {
    for path in field.paths() {
        *path = path.file_name().unwrap_or_default().to_string_lossy().into_owned().into();
    }
    let text = |value: &toml::Value| match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(number) => number.to_string(),
        value => value.to_string(),
    };
    match field.to_toml()? {
        toml::Value::Array(values) => Some(values.iter().map(text).collect::<Vec<_>>().join(", ")),
        value => Some(text(&value)),
    }
}

impl Survey {
    /// What the data that were processed so far have turned out to have.
    pub(crate) fn needs_met(&self) -> Needs {
        Needs::from_bits_truncate(self.corrections.met.load(Ordering::Relaxed))
    }

    /// Adds to that what was found elsewhere, or cannot be ruled out.
    pub(crate) fn meets(&self, needs: Needs) {
        self.corrections.met.fetch_or(needs.bits(), Ordering::Relaxed);
    }

    /// The `[[line]]` that decides `option` for the file at `path`, if one does.
    fn deciding_table(&self, option: &Declaration, path: &Path) -> Option<usize> {
        let options = self.options();
        options.tables_for(path).into_iter().rfind(|&table| {
            let table = &options.state.lines[table];
            table.sets(option) || table.values.set_fields().iter().any(|(own, _)| own.is_rival_of(option))
        })
    }

    /// Whether `option`, as the survey or its `table` gives it, acts on any line in a job that does `work`.
    fn applies(&self, option: &Declaration, table: Option<usize>, work: Work) -> bool {
        let met = self.needs_met();
        self.files.iter().any(|file| {
            option.bears_on.intersects(work & file.overview.work)
                && (met | file.overview.needs).contains(option.needs)
                && self.deciding_table(option, file.input.path()) == table
        })
    }

    /// What a reader knows the lines of a `[[line]]` by, in words that stay the same when the project moves.
    fn lines_of(&self, table: usize) -> String {
        self.options().state.lines[table].files.name().unwrap_or_else(|| {
            let matched = self
                .files
                .iter()
                .filter(|file| self.options().tables_for(file.input.path()).contains(&table));
            Vec::from_iter(matched.map(|file| crate::map::short_name(&file.overview.summary.path))).join(", ")
        })
    }

    /// The values that a job applies if it does `work`, defaults among them.
    pub(crate) fn applied(&self, options: &impl Options, work: Work) -> Vec<Applied> {
        let mut applied = Vec::new();
        let mut add = |option: &Declaration, field: &mut dyn Field, table: Option<usize>| {
            let value = shown(field).or(option.otherwise.map(|number| number.to_string()));
            let value = value.filter(|value| table.is_some() || !(value.is_empty() || value == "false"));
            if let Some(value) =
                value.filter(|_| option.scope != Scope::Run && self.applies(option, table, work))
            {
                let lines = table.map(|table| self.lines_of(table));
                applied.push(Applied { key: option.key(), value, lines });
            }
        };
        for (option, field) in options.clone().fields_mut() {
            add(option, field, None);
        }
        for (number, table) in self.options().state.lines.iter().enumerate() {
            for (option, field) in table.values.clone().fields_mut() {
                if table.sets(option) {
                    add(option, field, Some(number));
                }
            }
        }
        applied
    }

    /// The flags of the options that were given, and do nothing in a job that does `work`.
    pub(crate) fn idle_flags(&self, options: &impl Options, work: Work) -> Vec<String> {
        let is_idle =
            |option: &Declaration, table| option.scope != Scope::Run && !self.applies(option, table, work);
        let own = options.set_fields().into_iter().filter(|(option, _)| is_idle(option, None));
        let mut idle: Vec<_> = own.map(|(option, _)| option.flag()).collect();
        for (number, table) in self.options().state.lines.iter().enumerate() {
            // A table that matches nothing has a finding of its own, or is for other inputs of its project.
            if self.files.iter().any(|file| self.options().tables_for(file.input.path()).contains(&number)) {
                let own =
                    table.values.set_fields().into_iter().filter(|(option, _)| is_idle(option, Some(number)));
                idle.extend(own.map(|(option, _)| format!("{} for \"{}\"", option.flag(), table.files.text)));
            }
        }
        idle
    }

    /// The finding that some of its options can do nothing to these data, whatever is made of them.
    pub fn unused_by_any_job(&self) -> Option<Warning> {
        // The output's system, which an NTv2 file may be for, is chosen later.
        self.meets(Needs::SEEN_IN_PROCESSING | Needs::OLDER_DATUM);
        self.unused("this survey", self.options(), Work::all())
    }

    /// The finding that some of `options` do nothing in `job`, which does `work`.
    pub(crate) fn unused(&self, job: &str, options: &impl Options, work: Work) -> Option<Warning> {
        let idle = self.idle_flags(options, work);
        (!idle.is_empty() && !self.files.is_empty()).then(|| findings::unused_options(job, idle.join(" or ")))
    }
}
