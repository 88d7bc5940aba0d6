//! Echo strength against time: the seabed image and the water column.

use swathe_wire::{Array, List, Reserved, group, record};

use super::DetectionInfo;

group! {
    /// One beam of a [`SeabedImage`].
    pub struct ImageBeam {
        /// 1 if its samples run from near to far, -1 if from far to near.
        direction: i8,
        /// How the seabed was found.
        detection: DetectionInfo,
        /// How many samples it has.
        length: u16,
        /// Which of them lies at the detection, from 1.
        centre: u16,
    }
}

record! {
    /// Backscatter around the detection in each beam.
    pub struct SeabedImage<'a> {
        /// Samples a second.
        sample_rate: f32,
        /// Range at normal incidence, samples.
        normal_range: u16,
        /// Backscatter strength at normal incidence, 0.1 dB.
        normal_backscatter: i16,
        /// Backscatter strength at oblique incidence, 0.1 dB.
        oblique_backscatter: i16,
        /// Width of the transmit beam, 0.1°.
        transmit_width: u16,
        /// Where the gain law crosses over from normal to oblique incidence, 0.1°.
        crossover_angle: u16,
        /// Number of beams.
        beam_count: u16,
        /// The beams.
        beams: List<'a, ImageBeam> = beam_count,
        /// The samples of one beam after another, 0.1 dB.
        samples: Array<'a, i16> = beams.iter().map(|beam| usize::from(beam.length)).sum::<usize>(),
    }
}

group! {
    /// One pulse of a [`WaterColumn`].
    pub struct ColumnSector {
        /// Against the transmit array, positive forward, 0.01°.
        tilt: i16,
        /// Centre frequency, 10 Hz.
        frequency: u16,
        /// The number of the sector.
        number: u8,
        /// Spare.
        spare: Reserved<1>,
    }
}

group! {
    /// One beam of a [`WaterColumn`].
    pub struct ColumnBeam<'a> {
        /// From the vertical, positive to port, 0.01°.
        angle: i16,
        /// The range of its first sample, samples.
        first: u16,
        /// Number of samples.
        sample_count: u16,
        /// The range of the seabed, samples; 0 if it was not found.
        detection: u16,
        /// The number of its sector.
        sector: u8,
        /// Its number, modulo 256.
        number: u8,
        /// Amplitudes, 0.5 dB.
        samples: Array<'a, i8> = sample_count,
    }
}

record! {
    /// Some or all of the beams of one swath, sampled from the sonar to beyond the seabed.
    pub struct WaterColumn<'a> {
        /// How many datagrams the swath takes.
        parts: u16,
        /// Which of them this is, from 1.
        part: u16,
        /// Number of sectors.
        sector_count: u16,
        /// Number of beams in the whole swath.
        total_beams: u16,
        /// Number of beams here.
        beam_count: u16,
        /// At the transducer, dm/s.
        sound_speed: u16,
        /// Sample rate, 0.01 Hz.
        sample_rate: u32,
        /// Of the transmit array, positive down, cm.
        heave: i16,
        /// The factor of log10(range) in the gain that was applied.
        spreading: u8,
        /// The constant in that gain, dB.
        gain: i8,
        /// The step of a scanning sonar.
        scanning: u8,
        /// Spare.
        spare: Reserved<3>,
        /// The sectors.
        sectors: List<'a, ColumnSector> = sector_count,
        /// The beams.
        beams: Vec<ColumnBeam<'a>> = beam_count,
    }
}
