//! The names of channels of traces, and the user's choice among them.

use serde::{Deserialize, Serialize};
use swathe_model::{Channel, ChannelKind, Trace};

use super::{Line, Survey};
use crate::index::{Content, Index};
use crate::{Error, Result, Warning, findings};

/// A frequency that the user names can be this share from a channel's own.
const NEAR_FREQUENCY: f64 = 0.05;

fn with_band(kind: &str, band: u8) -> String {
    if band == 0 { kind.into() } else { format!("{kind}-{}", u32::from(band) + 1) }
}

/// What a channel is called: `port`, `starboard`, `sub-bottom` or `echogram`, with `-2` for the second frequency.
pub fn channel_name(channel: Channel) -> String {
    let kind = match channel.kind {
        ChannelKind::Port => "port",
        ChannelKind::Starboard => "starboard",
        ChannelKind::SubBottom => "sub-bottom",
        _ => "echogram",
    };
    with_band(kind, channel.band)
}

/// What a picture of a channel, or of both sides of a side-scan, is called.
pub(crate) fn picture_name(channel: Channel) -> String {
    if channel.kind.is_side_scan() { with_band("side-scan", channel.band) } else { channel_name(channel) }
}

/// What became of the user's choice of channels in one file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chosen {
    /// The choices that name one of its channels.
    met: Vec<String>,
    /// The other choices.
    unmet: Vec<String>,
    /// All its channels, for a reader.
    channels: String,
}

impl Chosen {
    /// The finding that it has none of them.
    pub fn warning(&self) -> Option<Warning> {
        self.met.is_empty().then(|| findings::no_such_channel(self.unmet.join(" or "), &self.channels))
    }
}

impl Survey {
    /// The findings for choices of channels that no file meets, though the others are met.
    pub(super) fn unmet_channels(&self) -> Vec<Warning> {
        let chosen = || self.files.iter().filter_map(|file| Some((file, file.overview.chosen.as_ref()?)));
        let is_met = |choice: &String| chosen().any(|(_, own)| own.met.contains(choice));
        let mut warnings = Vec::new();
        for (file, own) in chosen().filter(|(_, own)| !own.met.is_empty()) {
            let unmet = own.unmet.iter().filter(|choice| !is_met(choice));
            warnings.extend(
                unmet.map(|choice| findings::no_such_channel(choice, &own.channels).in_file(&file.input)),
            );
        }
        warnings
    }
}

impl Index {
    /// The frequency of a channel to a tenth of a kilohertz, if it or the other side of its side-scan states one.
    pub fn kilohertz(&self, channel: Channel) -> Option<f64> {
        let pair = self.channels.iter().filter(|(other, _)| picture_name(**other) == picture_name(channel));
        let mut stated =
            pair.filter_map(|(_, info)| info.frequency).map(|hertz| (f64::from(hertz) / 100.0).round());
        stated.find(|&tenths| tenths > 0.0).map(|tenths| tenths / 10.0)
    }

    /// A channel for a reader, such as "Side-scan 600 kHz", or "Sub-bottom 1" where it states no frequency.
    pub fn title(&self, channel: Channel) -> String {
        let kind = match channel.kind {
            ChannelKind::SubBottom => "Sub-bottom",
            ChannelKind::Echogram => "Echogram",
            _ => "Side-scan",
        };
        match self.kilohertz(channel) {
            Some(kilohertz) => format!("{kind} {kilohertz} kHz"),
            None => format!("{kind} {}", u32::from(channel.band) + 1),
        }
    }

    /// Whether `choice` is a name of `channel`, or its frequency in kilohertz.
    fn is_named(&self, channel: Channel, choice: &str) -> bool {
        let choice = choice.trim().to_lowercase();
        match choice.trim_end_matches("khz").trim().parse::<f64>() {
            Ok(asked) => {
                self.kilohertz(channel).is_some_and(|own| (own - asked).abs() <= NEAR_FREQUENCY * own)
            }
            Err(_) => choice == channel_name(channel) || choice == picture_name(channel),
        }
    }

    /// Leaves out the channels of traces that are none of `choices`, if there are any choices. It fails if that
    /// leaves nothing of a file that the user named.
    pub(super) fn choose_channels(&mut self, choices: &[String]) -> Result<Option<Chosen>> {
        if choices.is_empty() || self.channels.is_empty() {
            return Ok(None);
        }
        let all: Vec<_> = self.channels.keys().copied().collect();
        let is_chosen = |channel: &Channel| choices.iter().any(|choice| self.is_named(*channel, choice));
        let chosen: Vec<_> = all.iter().copied().filter(is_chosen).collect();
        let listed = all.iter().map(|&channel| match self.kilohertz(channel) {
            Some(kilohertz) => format!("{} ({kilohertz} kHz)", channel_name(channel)),
            None => channel_name(channel),
        });
        let channels = listed.collect::<Vec<_>>().join(", ");
        let is_met = |choice: &String| all.iter().any(|&channel| self.is_named(channel, choice));
        let (met, unmet) = choices.iter().cloned().partition(is_met);
        let result = Chosen { met, unmet, channels };
        self.keep_channels(&chosen);
        let is_useless = self.content == Content::default() && !self.input.is_incidental();
        match result.warning() {
            Some(finding) if is_useless => Err(Error::unusable(&self.input, finding.message)),
            _ => Ok(Some(result)),
        }
    }
}

impl Line {
    /// The channel of the file that holds the traces of `channel`, which is the other side if the sides are swapped.
    pub fn recorded_channel(&self, channel: Channel) -> Channel {
        match channel.kind {
            ChannelKind::Port if self.options().swap_sides => {
                Channel::new(ChannelKind::Starboard, channel.band)
            }
            ChannelKind::Starboard if self.options().swap_sides => {
                Channel::new(ChannelKind::Port, channel.band)
            }
            _ => channel,
        }
    }

    /// The range at which the samples of `trace` begin, and their spacing, at the user's speed of sound if there is
    /// one, m.
    pub fn trace_ranges(&self, trace: &Trace) -> [f64; 2] {
        let own = [trace.first_range(), trace.spacing()];
        let stretch = self.options().sound_speed.map_or(1.0, |speed| speed / 2.0 / trace.ping.range(1.0));
        own.map(|metres| metres * stretch)
    }
}
