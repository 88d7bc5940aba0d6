//! The text of an installation datagram.

use std::cell::Cell;

use swathe_format::Batch;
use swathe_format::stored::Mounting;
use swathe_model::{Installation, Mount, Severity, make};

/// The `KEY=value;KEY=value` of one section of the text.
#[derive(Clone, Copy)]
struct Section<'a> {
    pairs: &'a str,
    /// Set when a value that is asked for as a number is none.
    unreadable: &'a Cell<bool>,
}

impl<'a> Section<'a> {
    fn value(self, key: &str) -> Option<&'a str> {
        let mut pairs = self.pairs.split(';').filter_map(|pair| pair.split_once('='));
        pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    }

    /// Zero if the key is absent.
    fn number(self, key: &str) -> f64 {
        let Some(text) = self.value(key) else { return 0.0 };
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        self.unreadable.set(self.unreadable.get() || number.is_none());
        number.unwrap_or(0.0)
    }

    /// The values of `prefix` followed by X, Y and Z.
    fn offset(self, prefix: &str) -> [f64; 3] {
        ['X', 'Y', 'Z'].map(|axis| self.number(&format!("{prefix}{axis}")))
    }

    fn mount(self) -> Mount {
        let [roll, pitch, yaw] = ["R", "P", "H"].map(|key| self.number(key).to_radians());
        make!(Mount { offset: self.offset(""), roll, pitch, yaw })
    }
}

/// What is known of the arrays of one head beyond their mounts. Offsets are along each array's own axes.
#[derive(Debug)]
pub(super) struct Head {
    /// Of the transmitter's mount from the vessel's reference point.
    pub transmitter: [f64; 3],
    /// Of the port, centre and starboard parts of the transmitter.
    pub sub_arrays: [[f64; 3]; 3],
    /// Of the centre of the receiver.
    pub receiver: [f64; 3],
    pub mounting: Mounting,
}

/// What an installation datagram says about each head.
#[derive(Debug)]
pub(super) struct Setup(Vec<Head>);

impl Setup {
    /// Adds the installation of each head. `None` if the text names no arrays.
    pub(super) fn parse(text: &str, out: &mut Batch) -> Option<Self> {
        let unreadable = &Cell::new(false);
        let section = |name: &str| {
            let mut sections = text.split(',').filter_map(|section| section.split_once(':'));
            sections.find(|(found, _)| found.trim() == name).map(|(_, pairs)| Section { pairs, unreadable })
        };
        // A one-piece head has both arrays in one section.
        let array = |kind: &str, number: u32| {
            section(&format!("TRAI_{kind}{number}")).or_else(|| section(&format!("TRAI_HD{number}")))
        };
        let pair = |number| Some((array("TX", number).or_else(|| array("TX", 1))?, array("RX", number)?));
        let arrays: Vec<_> = (1..=2).map_while(pair).collect();
        let is_active =
            |sensor: &Section<'_>| sensor.value("U").is_some_and(|usage| usage.starts_with("ACTIVE"));
        let motion = ["ATTI_1", "ATTI_2"].into_iter().filter_map(section).find(is_active);

        let has_depth_sensor = section("DPHI").as_ref().is_some_and(is_active);
        // The sonar states the water line below the reference point.
        let water_line = section("EMXI").map(|section| -section.number("SWLZ"));

        let mut heads = Vec::new();
        for (number, &(transmitter, receiver)) in (0..).zip(&arrays) {
            // Positions have been moved to the reference point, so there is no antenna.
            out.push(make!(Installation {
                head: (arrays.len() > 1).then_some(number),
                transmitter: transmitter.mount(),
                receiver: receiver.mount(),
                motion: motion.map(Section::mount).unwrap_or_default(),
                motion_latency: motion.map_or(0.0, |sensor| sensor.number("D")),
                water_line,
            }));
            heads.push(Head {
                transmitter: transmitter.offset(""),
                mounting: Mounting {
                    draft: water_line.unwrap_or(0.0) + transmitter.number("Z"),
                    has_depth_sensor,
                },
                sub_arrays: ["IP", "IC", "IS"].map(|prefix| transmitter.offset(prefix)),
                receiver: receiver.offset(if receiver.value("IRX").is_some() { "IR" } else { "I" }),
            });
        }
        if unreadable.get() {
            out.notice(
                Severity::Assumed,
                "values in the installation that are not numbers were taken as zero: --vessel would replace them",
            );
        }
        (!heads.is_empty()).then_some(Self(heads))
    }

    pub(super) fn head(&self, number: u8) -> Option<&Head> {
        self.0.get(usize::from(number))
    }
}
