//! Which head and which frequency each ping is from, decided over the whole file.
//!
//! A decoder can go only by the numbers in each record. The file as a whole also shows whether two of them are
//! frequencies of one head or two heads, whether several sonars share it, and whether it is a slave's.

use std::path::Path;

use swathe_format::Format;
use swathe_model::{Installation, Item, PingId};

use super::{Content, Index};

/// Frequencies within this ratio are one, shifted so that two heads do not hear each other.
const SAME_FREQUENCY: f32 = 1.25;
/// Two sounders run together if they take turns at least once in this many pings.
const LONGEST_TURN: usize = 4;
/// More than any vessel has. It bounds the work on a file whose identifiers are damaged.
const MOST_SOUNDERS: usize = 32;

/// The part of a [`PingId`] that is the same in all the pings of one sounder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SounderId {
    /// The sonar.
    pub device: u32,
    /// The head, from 0.
    pub head: u32,
    /// Which of the sonar's frequencies.
    pub band: u8,
}

impl From<PingId> for SounderId {
    fn from(id: PingId) -> Self {
        Self { device: id.device, head: id.head, band: id.band }
    }
}

/// One head at one frequency that gives soundings, snippets or water column.
#[derive(Clone, Debug, Default)]
pub struct Sounder {
    /// As the decoder names it.
    decoded: SounderId,
    /// As the index and its pings name it.
    pub id: SounderId,
    /// Its frequency in the first ping that states one, Hz.
    pub frequency: Option<f32>,
    /// The same sonar sounds at a higher frequency at the same time, and so sees another seabed.
    pub is_lower_frequency: bool,
    /// How many series of snippets it has that the sonar calibrated.
    calibrated_snippets: u64,
    /// How many others.
    raw_snippets: u64,
}

/// Where the backscatter of a sounder comes from. Each source has a scale of its own, so only one is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BackscatterSource {
    /// Snippets that the sonar calibrated.
    CalibratedSnippets,
    /// Snippets in the sonar's own counts.
    Snippets,
    /// One intensity for each detection.
    Intensities,
}

impl Sounder {
    /// The best source that at least half of its pings with snippets have.
    pub fn backscatter_source(&self) -> BackscatterSource {
        if self.calibrated_snippets > 0 && 2 * self.calibrated_snippets >= self.raw_snippets {
            BackscatterSource::CalibratedSnippets
        } else if self.raw_snippets > 0 {
            BackscatterSource::Snippets
        } else {
            BackscatterSource::Intensities
        }
    }

    /// Whether it sounds at about `hertz`.
    pub fn has_frequency(&self, hertz: f32) -> bool {
        self.frequency.is_some_and(|own| own.max(hertz) <= SAME_FREQUENCY * own.min(hertz))
    }

    fn is_below(&self, other: &Self) -> bool {
        self.frequency.zip(other.frequency).is_some_and(|(own, other)| own * SAME_FREQUENCY < other)
    }
}

/// How well an installation suits a head in one respect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Another,
    Any,
    Own,
}

fn fit<T: PartialEq>(stated: Option<T>, own: T) -> Fit {
    stated.map_or(Fit::Any, |stated| if stated == own { Fit::Own } else { Fit::Another })
}

/// The installation that a file states for one ping.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    /// It, with no head, device or band but for the head of a file that tells its heads apart.
    pub installation: Installation,
    /// The file has installations only for other heads, and this is one of those.
    pub is_another_heads: bool,
    /// The roll of the head as it was set in the sonar, rad.
    pub tilt: Option<f64>,
}

/// Whether a file's name says that it is of a second head: it has the recorder's own date, or a partner beside it.
pub(crate) fn is_of_second_head(format: &dyn Format, path: &Path) -> bool {
    const DATE_DIGITS: usize = 8;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    format.first_head_name(&name).is_some_and(|partner| {
        let digits = name.split(|c: char| !c.is_ascii_digit());
        digits.map(str::len).any(|count| count == DATE_DIGITS) || path.with_file_name(partner).is_file()
    })
}

impl Index {
    /// Notes the sounder of an item of the first pass.
    pub(super) fn note_sounder(&mut self, item: &Item) {
        let Some(ping) = item.ping().filter(|_| !matches!(item, Item::Trace(_))) else { return };
        let id = SounderId::from(ping.id);
        if self.sounders.len() < MOST_SOUNDERS && self.sounders.iter().all(|sounder| sounder.decoded != id) {
            self.sounders.push(Sounder { decoded: id, id, ..Sounder::default() });
        }
        let Some(sounder) = self.sounders.iter_mut().find(|sounder| sounder.decoded == id) else { return };
        sounder.frequency = sounder.frequency.or(ping.settings.frequency);
        match item {
            Item::Snippets(series) if series.calibrated => sounder.calibrated_snippets += 1,
            Item::Snippets(_) => sounder.raw_snippets += 1,
            _ => {}
        }
    }

    /// Whether the pings of two sounders are interleaved, rather than one's following the other's.
    fn run_together(&self, a: &Sounder, b: &Sounder) -> bool {
        let mut counts = [0usize; 2];
        let mut turns = 0;
        let mut last = None;
        for ping in &self.pings {
            let id = SounderId::from(ping.id);
            let Some(which) = [a.decoded, b.decoded].iter().position(|&sounder| sounder == id) else {
                continue;
            };
            counts[which] += 1;
            turns += usize::from(last.replace(which) != Some(which));
        }
        let fewer = counts[0].min(counts[1]);
        (turns > 2 || counts == [1, 1]) && turns * LONGEST_TURN >= fewer
    }

    /// Gives each sounder and each ping its head, once the first pass has seen them all.
    pub(super) fn number_heads(&mut self) {
        let mut sounders = self.sounders.clone();
        sounders.sort_by_key(|sounder| sounder.decoded);
        for later in 0..sounders.len() {
            for earlier in 0..later {
                let [a, b] = sounders.get_disjoint_mut([earlier, later]).expect("two places in the list");
                if a.id.device != b.id.device || a.decoded.band == b.decoded.band || !self.run_together(a, b)
                {
                    continue;
                }
                if a.is_below(b) {
                    a.is_lower_frequency = true;
                } else if b.is_below(a) {
                    b.is_lower_frequency = true;
                } else {
                    // One head does not send the same frequency twice over.
                    b.id.band = a.id.band;
                    b.id.head = b.id.head.max(a.id.head.saturating_add(1));
                }
            }
        }
        if is_of_second_head(self.format, self.input.path())
            && sounders.iter().all(|sounder| sounder.id.head == 0)
        {
            sounders.iter_mut().for_each(|sounder| sounder.id.head = 1);
        }
        // The heads of each further sonar count on from those of the sonars before it, if they would share a number.
        let mut next = 0u32;
        for sonar in sounders.chunk_by_mut(|a, b| a.id.device == b.id.device) {
            let shift = next.saturating_sub(sonar[0].id.head);
            for sounder in sonar {
                sounder.id.head = sounder.id.head.saturating_add(shift);
                next = next.max(sounder.id.head.saturating_add(1));
            }
        }
        self.sounders = sounders;
        let mut pings = std::mem::take(&mut self.pings);
        pings.iter_mut().for_each(|ping| self.renumber(&mut ping.id));
        self.pings = pings;
    }

    /// Turns a decoder's name for a ping into the index's.
    pub(super) fn renumber(&self, id: &mut PingId) {
        if let Some(sounder) = self.sounders.iter().find(|sounder| sounder.decoded == SounderId::from(*id)) {
            id.head = sounder.id.head;
            id.band = sounder.id.band;
        }
    }

    /// The sounder of a ping, if it has one.
    pub fn sounder(&self, id: PingId) -> Option<&Sounder> {
        self.sounders.iter().find(|sounder| sounder.id == SounderId::from(id))
    }

    /// How well `installation` suits the pings of `id`, by device, head and band.
    fn fits(&self, installation: &Installation, id: PingId) -> [Fit; 3] {
        let decoded = self.sounder(id).map_or(id.into(), |sounder| sounder.decoded);
        // A recorder may write it under its own name, and then counts the heads of all its sonars.
        let sounds = |device: &u32| self.sounders.iter().any(|sounder| sounder.id.device == *device);
        let device = fit(installation.device.filter(sounds), id.device);
        let head = if device == Fit::Any { id.head } else { decoded.head };
        [device, fit(installation.head, head), fit(installation.band, decoded.band)]
    }

    /// The entry that suits the ping at `place` best: the last from before it, or the first if all come later.
    fn best(&self, place: usize, tilt_only: bool) -> Option<(&Installation, bool)> {
        let id = self.pings.get(place).map_or(PingId::default(), |ping| ping.id);
        let mut best = None;
        for (from, entry) in self.installations.iter().filter(|(_, entry)| entry.tilt_only == tilt_only) {
            let fits = self.fits(entry, id);
            let rank = (!fits.contains(&Fit::Another), fits);
            if best.is_none_or(|(most, _)| rank > most || (rank == most && *from <= place)) {
                best = Some((rank, entry));
            }
        }
        best.map(|((suits, _), entry)| (entry, suits))
    }

    /// What the file says of the installation for the ping at `place`.
    pub fn stated_installation(&self, place: usize) -> Stated {
        let mut stated = Stated::default();
        if let Some((installation, suits)) = self.best(place, false) {
            stated.installation = installation.clone();
            stated.installation.device = None;
            stated.installation.band = None;
            stated.is_another_heads = !suits;
        }
        let tilt = self.best(place, true).filter(|(_, suits)| *suits);
        stated.tilt = tilt.map(|(entry, _)| entry.receiver.roll).filter(|&roll| roll != 0.0);
        let Installation { transmitter, receiver, .. } = &mut stated.installation;
        if let Some(roll) = stated.tilt.filter(|_| receiver.roll == 0.0 || stated.is_another_heads) {
            transmitter.roll = roll;
            receiver.roll = roll;
        }
        stated
    }

    /// The place of the first ping of each sounder that holds `content`.
    pub fn first_pings(&self, content: Content) -> impl Iterator<Item = (usize, &Sounder)> {
        self.sounders.iter().filter_map(move |sounder| {
            let is_its = |ping: &super::PingEntry| ping.content.has(content) && sounder.id == ping.id.into();
            Some((self.pings.iter().position(is_its)?, sounder))
        })
    }
}
