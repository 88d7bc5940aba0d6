//! Which pictures a file has, and which of them is wanted.

use swathe_model::{ChannelKind, Time};

use super::{PictureKind, SectionSource, WaterfallOptions};
use crate::index::Content;
use crate::survey::Line;
use crate::{Error, Result};

/// One picture that a file can give.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub kind: PictureKind,
    pub band: u8,
    kilohertz: Option<f64>,
    /// The share of the pings with its kind of data that have its band.
    pub share: f64,
}

impl Choice {
    fn all(line: &Line) -> Vec<Self> {
        let mut all = Vec::<Self>::new();
        for (channel, info) in &line.index.channels {
            let kind = match channel.kind {
                ChannelKind::SubBottom => PictureKind::SubBottom,
                ChannelKind::Echogram => PictureKind::Echogram,
                _ => PictureKind::SideScan,
            };
            let mut choice =
                Self { kind, band: channel.band, kilohertz: line.index.kilohertz(*channel), share: 1.0 };
            let pings = line.index.pings.iter().filter(|ping| ping.content.has(choice.content())).count();
            choice.share = (info.traces as f64 / pings.max(1) as f64).min(1.0);
            if info.most_samples > 0
                && !all.iter().any(|other| (other.kind, other.band) == (kind, channel.band))
            {
                all.push(choice);
            }
        }
        if line.index.content.has(Content::WATER_COLUMN) {
            // The heads of a pair take turns, and are drawn together.
            let water = || line.index.pings.iter().filter(|ping| ping.content.has(Content::WATER_COLUMN));
            let share = if water().any(|ping| ping.id.head == 0) && water().any(|ping| ping.id.head != 0) {
                0.5
            } else {
                1.0
            };
            all.extend([PictureKind::Stack, PictureKind::Wedge].map(|kind| Self {
                kind,
                band: 0,
                kilohertz: None,
                share,
            }));
        }
        all.sort_by_key(|choice| (choice.kind as u8, choice.band));
        all
    }

    /// The one that `options` ask for, and the options that would give each of the others.
    pub fn of(line: &Line, options: &WaterfallOptions) -> Result<(Self, String)> {
        let all = Self::all(line);
        let listed = |but: Option<Self>| {
            let others = all.iter().filter(|&&choice| Some(choice) != but).map(|choice| {
                let several = all.iter().filter(|other| other.kind == choice.kind).count() > 1;
                let band = if several { format!(" --band {}", choice.band) } else { String::new() };
                let frequency = choice.kilohertz.map_or(String::new(), |k| format!(" ({k} kHz)"));
                format!("--show {}{band}{frequency}", choice.kind.names()[0])
            });
            others.collect::<Vec<_>>().join(", ")
        };
        let kinds = || all.iter().filter(|choice| options.show.is_none_or(|kind| kind == choice.kind));
        let numbered = kinds().find(|choice| options.band.is_none_or(|band| band == u32::from(choice.band)));
        let tuned = |choice: &&Self| choice.kilohertz.map(|k| k.round() as u32) == options.band;
        if let Some(&choice) = numbered.or_else(|| kinds().find(tuned)) {
            return Ok((choice, listed(Some(choice))));
        }
        let cause = match (options.band, options.show.map(|kind| kind.names()[0])) {
            _ if all.is_empty() && line.index.content.has(Content::SOUNDINGS) => {
                "it holds soundings but no side-scan, sub-bottom, echograms or water column: `swathe map` draws soundings".into()
            }
            _ if all.is_empty() => "it holds no side-scan, sub-bottom, echograms or water column".into(),
            (Some(band), _) if kinds().next().is_some() => format!("it has no --band {band}, only {}", listed(None)),
            (_, kind) => format!("it has nothing for --show {}, only {}", kind.unwrap_or_default(), listed(None)),
        };
        Err(Error::unusable(&line.index.input, cause))
    }

    /// Its section, unless it is side-scan.
    pub fn source(&self) -> Option<SectionSource> {
        match self.kind {
            PictureKind::SideScan => None,
            PictureKind::SubBottom => Some(SectionSource::SubBottom(self.band)),
            PictureKind::Echogram => Some(SectionSource::Echogram(self.band)),
            PictureKind::Stack | PictureKind::Wedge => Some(SectionSource::Stack),
        }
    }

    fn content(&self) -> Content {
        self.source().map_or(Content::SIDE_SCAN, SectionSource::content)
    }

    /// What it is called, such as "Side-scan, 600 kHz".
    pub fn name(&self) -> String {
        let name = self.kind.names()[1];
        self.kilohertz.map_or(name.into(), |kilohertz| format!("{name}, {kilohertz} kHz"))
    }

    /// The places in the file of the pings that have it, and whose numbers are within `ranges`. There are some.
    pub fn pings(&self, line: &Line, ranges: Option<&[(u32, u32)]>) -> Result<Vec<usize>> {
        let all = || line.index.pings.iter().enumerate().filter(|(_, ping)| ping.content.has(self.content()));
        let wanted = |number| ranges.is_none_or(|all| all.iter().any(|&(a, b)| (a..=b).contains(&number)));
        let pings: Vec<_> = all().filter(|(_, ping)| wanted(ping.id.number)).map(|(at, _)| at).collect();
        if pings.is_empty() {
            let numbers = || all().map(|(_, ping)| ping.id.number);
            let first = numbers().min().unwrap_or(0);
            let last = numbers().max().unwrap_or(0);
            let cause = format!("--pings selects nothing: its pings are numbered from {first} to {last}");
            return Err(Error::unusable(&line.index.input, cause));
        }
        Ok(pings)
    }
}

/// A time or a span of time in words.
pub(super) fn when(first: Time, last: Time) -> String {
    let [first, last] = [first, last].map(|time| format!("{time:.0}").replace('T', " ").replace('Z', ""));
    match first.split_once(' ').and_then(|(day, _)| last.strip_prefix(day)) {
        _ if first == last => format!("{first} UTC"),
        Some(clock) => format!("{first} to{clock} UTC"),
        None => format!("{first} to {last} UTC"),
    }
}
