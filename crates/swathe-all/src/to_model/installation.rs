//! The text of an installation datagram.

use std::cell::Cell;
use std::collections::BTreeMap;

use swathe_format::Batch;
use swathe_model::{Installation, Mount, Severity, make};

use crate::records::Header;

/// The `KEY=value` pairs of the text.
struct Parameters<'a> {
    values: BTreeMap<&'a str, &'a str>,
    /// A value that was asked for as a number is none.
    unreadable: Cell<bool>,
}

impl<'a> Parameters<'a> {
    fn new(text: &'a str) -> Self {
        let pairs = text.split(',').filter_map(|pair| pair.split_once('='));
        Self {
            values: pairs.map(|(key, value)| (key.trim(), value.trim())).collect(),
            unreadable: false.into(),
        }
    }

    fn number(&self, key: &str) -> Option<f64> {
        let text = self.values.get(key).filter(|text| !text.is_empty())?;
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        self.unreadable.set(self.unreadable.get() || number.is_none());
        number
    }

    /// The offsets of what `prefix` names, such as `S1` or `P2`.
    fn offset(&self, prefix: &str) -> [f64; 3] {
        ['X', 'Y', 'Z'].map(|axis| self.number(&format!("{prefix}{axis}")).unwrap_or(0.0))
    }

    fn mount(&self, prefix: &str) -> Mount {
        let angle = |name: char| self.number(&format!("{prefix}{name}")).unwrap_or(0.0).to_radians();
        make!(Mount { offset: self.offset(prefix), roll: angle('R'), pitch: angle('P'), yaw: angle('H') })
    }

    /// The names of the transmitter and the receiver of each head.
    fn arrays(&self, model: u16) -> &'static [[&'static str; 2]] {
        const ONE_HEAD: &[[&str; 2]] = &[["S1", "S1"]];
        const TWO_HEADS: &[[&str; 2]] = &[["S1", "S1"], ["S2", "S2"]];
        // The EM 1002, EM 2040C, EM 3000 and EM 3002 have both arrays in each head.
        let one_piece = matches!(model, 1002 | 2045 | 3000..=3020);
        match self.number("STC").map(|code| code as u8) {
            _ if !self.values.contains_key("S2X") => ONE_HEAD,
            Some(1 | 5) => ONE_HEAD,
            Some(2) => TWO_HEADS,
            Some(3) => &[["S1", "S2"], ["S1", "S3"]],
            Some(4) => &[["S0", "S2"], ["S1", "S3"]],
            _ if one_piece => TWO_HEADS,
            _ => &[["S1", "S2"]],
        }
    }
}

/// The antenna of one positioning system.
#[derive(Clone, Copy, Debug)]
pub(super) struct Antenna {
    pub offset: [f64; 3],
    /// The sonar has taken the vessel's motion out of its fixes and heights.
    pub motion_corrected: bool,
}

/// What an installation datagram says.
#[derive(Debug)]
pub(super) struct Setup {
    /// For each head.
    installations: Vec<Installation>,
    second_serial_number: Option<u16>,
    antennas: [Antenna; 3],
    active_antenna: usize,
    /// How far the reference point is below the water line, m.
    pub water_line: f64,
}

impl Setup {
    pub(super) fn parse(header: &Header, second_serial_number: u16, text: &str, out: &mut Batch) -> Self {
        let parameters = Parameters::new(text);
        let antennas = ["P1", "P2", "P3"].map(|name| Antenna {
            offset: parameters.offset(name),
            motion_corrected: parameters.number(&format!("{name}M")) == Some(1.0),
        });
        let active_antenna = (parameters.number("APS").unwrap_or(0.0) as usize).min(antennas.len() - 1);
        let mut antenna = antennas[active_antenna].offset;
        if antennas[active_antenna].motion_corrected {
            // Its fixes do not swing with roll and pitch, as those of an antenna at no height would not.
            antenna[2] = 0.0;
        }
        // The logged heave is that of the transmitter, and the logged angles have the sensor's offsets in them.
        let motion = make!(Mount { offset: parameters.offset("S1") });
        // The sonar states the water line below the reference point.
        let water_line = -parameters.number("WLZ").unwrap_or(0.0);

        let second_serial_number =
            Some(second_serial_number).filter(|&second| second != 0 && second != header.serial_number);
        let arrays = parameters.arrays(header.model);
        let arrays = if second_serial_number.is_some() { arrays } else { &arrays[..1] };
        let installation = |(head, [transmitter, receiver]): (u32, &[&str; 2])| {
            make!(Installation {
                head: (arrays.len() > 1).then_some(head),
                transmitter: parameters.mount(transmitter),
                receiver: parameters.mount(receiver),
                motion,
                antenna,
                water_line: Some(water_line),
            })
        };
        let installations = (0..).zip(arrays).map(installation).collect();
        if parameters.unreadable.get() {
            out.notice(
                Severity::Assumed,
                "values in the installation that are not numbers were taken as zero: --vessel would replace them",
            );
        }
        Self { installations, second_serial_number, antennas, active_antenna, water_line }
    }

    pub(super) fn installations(&self) -> &[Installation] {
        &self.installations
    }

    pub(super) fn is_second_head(&self, serial_number: u16) -> bool {
        self.second_serial_number == Some(serial_number)
    }

    /// The antenna of the positioning system that the sonar uses.
    pub(super) fn active_antenna(&self) -> Antenna {
        self.antennas[self.active_antenna]
    }

    /// The antenna of a positioning system, counted from 0.
    pub(super) fn antenna(&self, system: usize) -> Option<Antenna> {
        self.antennas.get(system).copied()
    }

    fn installation(&self, head: u32) -> &Installation {
        self.installations.get(head as usize).unwrap_or(&self.installations[0])
    }

    /// How far the transmitter of `head` is below the water line, m.
    pub(super) fn draft(&self, head: u32) -> f64 {
        self.water_line + self.installation(head).transmitter.offset[2]
    }

    /// How far the transmitter of `head` is forward and to starboard of the active antenna, m.
    pub(super) fn transmitter_from_antenna(&self, head: u32) -> [f64; 2] {
        let installation = self.installation(head);
        [0, 1].map(|axis| installation.transmitter.offset[axis] - installation.antenna[axis])
    }
}
