//! Which of a file's streams gives each quantity.

use swathe_model::{Anchor, Origin, Time};

use super::tow::{LAYBACK, SHIP, TOWFISH};
use super::{Chosen, Streams};
use crate::crs::DatumGrid;

/// How to choose among the streams of a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice<'a> {
    /// Instants at which values will be needed. A stream that covers few of them gives way to the next.
    pub needed: &'a [Time],
    /// The streams to prefer, between commas: each by its name, or by its full name with device and port.
    pub prefer: Option<&'a str>,
    /// The system of the positions, in place of the one that the file names. A grid is for those on a grid alone.
    pub source_crs: Option<u32>,
    /// The shifts from that system's datum, if it is an older one.
    pub datum_grid: Option<&'a DatumGrid>,
    /// The user gives a layback or a length of cable, which count from the ship.
    pub layback_given: bool,
}

/// Orders streams from the most preferred. The name comes last, since some are numbered as they appear.
pub(super) fn precedence(origin: Origin) -> impl Ord {
    (origin.rank, origin.device, origin.port, origin)
}

/// Whether the stream comes from the headers of pings.
pub(super) fn is_in_pings(origin: Origin) -> bool {
    origin == Origin::ping_headers(origin.anchor) || [TOWFISH, LAYBACK, SHIP].contains(&origin)
}

/// Whether a user cannot tell two streams apart, as with the different sentences of one receiver.
pub(super) fn same_name(one: Origin, other: Origin) -> bool {
    (one.name, one.device, one.port) == (other.name, other.device, other.port)
}

/// Whether the stream of `origin`, which covers `own` instants, gives way to a later one that covers `other`.
fn gives_way(origin: Origin, own: usize, other: usize) -> bool {
    // The systems that the surveyor did not make active are often far coarser.
    if origin.rank == Origin::ACTIVE_RANK { other > own * 2 } else { other * 4 > own * 5 }
}

/// The first stream of each full name.
pub(super) fn distinct(origins: impl Iterator<Item = Origin>) -> Vec<Origin> {
    let mut firsts: Vec<Origin> = Vec::new();
    for origin in origins {
        if !firsts.iter().any(|&first| same_name(first, origin)) {
            firsts.push(origin);
        }
    }
    firsts
}

impl Choice<'_> {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.prefer.into_iter().flat_map(|names| names.split(',')).map(str::trim)
    }

    /// The names that the user gives, and that choose none of `origins`.
    pub(super) fn unmatched(&self, origins: &[Origin]) -> Vec<&str> {
        let chooses = |name: &str| {
            let alone = Choice { prefer: Some(name), ..Choice::default() };
            origins.iter().any(|&origin| alone.preference(origin).is_some())
        };
        self.names().filter(|name| !chooses(name)).collect()
    }

    /// Where `origin` stands among the streams that the user prefers; a full name goes before a shared one.
    fn preference(&self, origin: Origin) -> Option<(usize, bool)> {
        self.prefer?;
        let full_name = origin.to_string();
        let shared = |name: &str| name == origin.name || name == "pings" && is_in_pings(origin);
        let (place, name) = self.names().enumerate().find(|&(_, name)| name == full_name || shared(name))?;
        Some((place, name != full_name))
    }

    /// Whether the user has said which positions to use, or whose they are.
    pub(super) fn names_positions(&self, streams: &Streams) -> bool {
        let named = |origin| self.preference(origin).is_some() || self.stated_owner(origin) != origin;
        streams.position_origins().into_iter().any(named)
    }

    /// Where pings hold one position, the user can say that it is the ship's or the towfish's.
    pub(super) fn stated_owner(&self, origin: Origin) -> Origin {
        if origin != Origin::ping_headers(origin.anchor) || origin.anchor == Anchor::Reference {
            return origin;
        }
        let stated = [SHIP, TOWFISH].into_iter().find(|owner| self.names().any(|name| name == owner.name));
        stated.unwrap_or(origin)
    }

    /// `origins` in the order in which they are tried.
    pub(super) fn order(&self, mut origins: Vec<Origin>) -> Vec<Origin> {
        origins.sort_by_key(|&origin| {
            let preference = self.preference(origin);
            (preference.is_none(), preference, precedence(origin))
        });
        origins
    }

    /// The streams of positions in the order in which they are tried.
    pub(super) fn position_order(&self, streams: &Streams) -> Vec<Origin> {
        let mut origins = self.order(streams.position_origins());
        if self.layback_given {
            origins.sort_by_key(|&origin| match self.preference(origin) {
                Some(_) => 0,
                None if origin.anchor != Anchor::Sonar => 1,
                None => 2,
            });
        }
        origins
    }

    /// The first of `origins` that the user names, or that covers nearly as much as any.
    pub(super) fn pick<T>(
        &self,
        origins: Vec<Origin>,
        mut build: impl FnMut(Origin) -> Option<T>,
        covers: impl Fn(&T, Time) -> bool,
    ) -> Option<Chosen<T>> {
        let mut best: Option<(usize, Chosen<T>)> = None;
        let mut only_named = false;
        for origin in origins {
            let named = self.preference(origin).is_some();
            if only_named && !named {
                break;
            }
            let Some(values) = build(origin) else { continue };
            only_named |= named;
            let covered = self.needed.iter().filter(|&&time| covers(&values, time)).count();
            if best.as_ref().is_none_or(|(most, chosen)| gives_way(chosen.origin, *most, covered)) {
                best = Some((covered, Chosen { origin, values }));
            }
            if covered * 5 >= self.needed.len() * 4 {
                break;
            }
        }
        best.map(|(_, chosen)| chosen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_active_stream_gives_way_only_to_one_that_covers_twice_as_much() {
        let needed: Vec<_> = (0..10).map(Time).collect();
        let choice = Choice { needed: &needed, ..Choice::default() };
        let spare = Origin::new("spare", 60, Anchor::Sensor);
        let takes_spare = |rank, covered| {
            let origins = vec![Origin::new("first", rank, Anchor::Sensor), spare];
            let end = |origin| Some(Time(if origin == spare { 10 } else { covered }));
            choice.pick(origins, end, |end, time| time < *end).unwrap().origin == spare
        };
        assert!(!takes_spare(Origin::ACTIVE_RANK, 5));
        assert!(takes_spare(Origin::ACTIVE_RANK, 4));
        assert!(takes_spare(50, 7));
    }
}
