//! The water column.

use swathe_wire::{Array, Bytes, If, List, Repeat, Reserved, Strided, group, record};

use super::{Fan, Partition};

group! {
    /// One pulse of a [`WaterColumn`].
    pub struct ColumnSector {
        /// Against the transmit array, positive forward, degrees.
        tilt: f32,
        /// Centre frequency, Hz.
        frequency: f32,
        /// Width of the transmit beam, degrees.
        transmit_width: f32,
        /// The number that beams know it by.
        number: u16,
        /// Padding.
        padding: Reserved<2>,
    }
}

group! {
    /// One beam of a [`WaterColumn`]. It has `size` bytes before its samples, and `phase_size` for each phase.
    pub struct ColumnBeam<'a>(size: u8, phase_size: u8) {
        /// From the vertical, positive to port, degrees.
        angle: f32,
        /// The range of its first sample, samples.
        first: u16,
        /// The range of the seabed, samples; 0 if it was not found.
        detection: u16,
        /// The number of its sector.
        sector: u16,
        /// Number of samples.
        count: u16,
        /// The range of the seabed with its fraction, samples.
        fine_detection: Option<f32> = If(size >= 16),
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(if fine_detection.is_some() { 16 } else { 12 }),
        /// Amplitudes, 0.5 dB.
        samples: Array<'a, i8> = count,
        /// Phases: signed bytes of 180/128°, or 16-bit numbers of 0.01°.
        phases: Bytes<'a> = usize::from(count) * usize::from(phase_size),
    }
}

record! {
    /// The beams of one receive fan, sampled from the sonar to beyond the seabed.
    pub struct WaterColumn<'a> {
        /// How it was split.
        partition: Partition,
        /// Which fan.
        fan: Fan<'a>,
        /// Bytes from this field to the sectors.
        transmit_size: u16,
        /// Number of sectors.
        sector_count: u16,
        /// Bytes in each.
        sector_stride: u16,
        /// Padding.
        padding: Reserved<2>,
        /// Of the vessel, positive down, m.
        heave: f32,
        /// What later versions add.
        transmit_extension: Bytes<'a> = transmit_size.saturating_sub(12),
        /// The sectors.
        sectors: List<'a, ColumnSector> = Strided(sector_count, sector_stride),
        /// Bytes from this field to the beams.
        receive_size: u16,
        /// Number of beams.
        beam_count: u16,
        /// Bytes in each before its samples.
        beam_size: u8,
        /// Bytes in each phase; 0 if there are none.
        phase_size: u8,
        /// The factor of log10(range) in the gain that was applied.
        spreading: u8,
        /// The constant in that gain, dB.
        gain: i8,
        /// Samples a second.
        sample_rate: f32,
        /// At the transducer, m/s.
        sound_speed: f32,
        /// What later versions add.
        receive_extension: Bytes<'a> = receive_size.saturating_sub(16),
        /// The beams.
        beams: Vec<ColumnBeam<'a>> = Repeat(beam_count, (beam_size, phase_size)),
    }
}
