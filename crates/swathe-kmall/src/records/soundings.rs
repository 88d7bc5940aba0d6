//! Raw ranges and angles, the soundings that the sonar made of them, and the seabed image.

use swathe_wire::{Array, Bytes, If, List, Reserved, Rest, Strided, codes, group, record};

use super::{Fan, Partition};

group! {
    /// What version 1 added to [`PingInfo`].
    pub struct LaterPingInfo {
        /// The operator's offset to backscatter, dB.
        backscatter_offset: f32,
        /// Whether backscatter is corrected by Lambert's law.
        lambert: u8,
        /// Whether there is an ice window.
        ice_window: u8,
        /// The modes that are on; padding in version 1.
        active_modes: u16,
    }
}

group! {
    /// The settings of a ping, and where the vessel was at its first pulse.
    pub struct PingInfo<'a> {
        /// Bytes in this structure.
        size: u16,
        /// Padding.
        padding: Reserved<2>,
        /// Pings a second.
        ping_rate: f32,
        /// How the beams are spaced.
        beam_spacing: u8,
        /// The depth mode; 100 more if the operator chose it.
        depth_mode: u8,
        /// Its variant.
        sub_depth_mode: u8,
        /// Distance between swaths, % of what is required.
        swath_distance: u8,
        /// The mode of detection.
        detection_mode: u8,
        /// 0 for tones, 1 for a mixture, 2 for sweeps.
        pulse_form: u8,
        /// Padding.
        padding_2: Reserved<2>,
        /// The frequency mode, Hz, or a code below 100.
        frequency_mode: f32,
        /// The lowest and the highest centre frequency of its sectors, Hz.
        frequency_range: [f32; 2],
        /// Length of the longest pulse, s.
        pulse_length: f32,
        /// Its effective length, s.
        effective_pulse_length: f32,
        /// The widest effective bandwidth, Hz.
        bandwidth: f32,
        /// Mean absorption, dB/km.
        absorption: f32,
        /// The edges of the fan to port and to starboard, degrees.
        edges: [f32; 2],
        /// The coverage to port and to starboard, degrees.
        coverage_angles: [f32; 2],
        /// The same, m.
        coverage: [i16; 2],
        /// Stabilisation against pitch and yaw, and other modes.
        stabilisation: u8,
        /// The filters in use.
        filters: u8,
        /// More filters.
        more_filters: u16,
        /// The state of pipe tracking.
        pipe_tracking: u32,
        /// Width of the transmit beam, degrees.
        transmit_width: f32,
        /// Width of a receive beam, degrees.
        receive_width: f32,
        /// Transmit power against the maximum, dB.
        power: f32,
        /// What remains of a soft start, %.
        ramp_up: u16,
        /// Padding.
        padding_3: Reserved<2>,
        /// The yaw that the fan is steered against, degrees.
        yaw: f32,
        /// Number of sectors.
        sector_count: u16,
        /// Bytes in each.
        sector_stride: u16,
        /// Of the vessel, degrees.
        heading: f32,
        /// At the transducer, m/s.
        sound_speed: f32,
        /// Of the transmit array below the water line, m.
        transducer_depth: f32,
        /// Of the water line below the reference point, m.
        water_level: f32,
        /// From the reference point to the origin that a .all file would have: forward and starboard, m.
        to_all_origin: [f32; 2],
        /// 0 if the position is the last fix, 1 if it is interpolated, 2 if it is processed.
        position_method: u8,
        /// 0 if the position is valid, 1 if it is invalid, 2 if its performance is reduced.
        position_status: u8,
        /// The same for the attitude.
        attitude_status: u8,
        /// Padding.
        padding_4: Reserved<1>,
        /// Of the reference point, north of the equator, degrees.
        latitude: f64,
        /// Of the reference point, east of Greenwich, degrees.
        longitude: f64,
        /// Of the reference point above the ellipsoid, m.
        height: f32,
        /// What version 1 added.
        later: Option<LaterPingInfo> = If(size >= 152),
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(if later.is_some() { 152 } else { 144 }),
    }
}

group! {
    /// One pulse of a ping.
    pub struct TransmitSector {
        /// The number that soundings know it by.
        number: u8,
        /// The transmit array, from 0.
        array: u8,
        /// The part of it: 0 port, 1 centre, 2 starboard, along the array's own axes.
        sub_array: u8,
        /// Padding.
        padding: Reserved<1>,
        /// Time since the first pulse of the ping, s.
        delay: f32,
        /// Against the transmit array, positive forward, degrees.
        tilt: f32,
        /// Nominal source level, dB re 1 µPa at 1 m.
        source_level: f32,
        /// Range of focus, m; 0 for none.
        focus: f32,
        /// Centre frequency, Hz.
        frequency: f32,
        /// Bandwidth, Hz.
        bandwidth: f32,
        /// Length of the pulse, s.
        pulse_length: f32,
        /// Its shading, %.
        shading: u8,
        /// 0 for a tone, 1 for a sweep up, 2 for a sweep down.
        waveform: u8,
        /// Padding.
        padding_2: Reserved<2>,
        /// The level of the high voltage, dB.
        voltage_level: Option<f32>,
        /// The correction to backscatter from sector tracking, dB.
        tracking_correction: Option<f32>,
        /// Effective length of the pulse, s.
        effective_pulse_length: Option<f32>,
    }
}

group! {
    /// What the receiver gave.
    pub struct ReceiverInfo<'a> {
        /// Bytes in this structure.
        size: u16,
        /// Number of main soundings.
        main_count: u16,
        /// How many of them are valid.
        valid_count: u16,
        /// Bytes in each sounding.
        stride: u16,
        /// Of the water column, Hz.
        column_sample_rate: f32,
        /// Of the seabed image, Hz.
        image_sample_rate: f32,
        /// Backscatter strength at normal incidence, dB.
        normal_backscatter: f32,
        /// Backscatter strength at oblique incidence, dB.
        oblique_backscatter: f32,
        /// The sum of the alarms of the extra detections.
        alarms: u16,
        /// Number of extra detections.
        extra_count: u16,
        /// Number of their classes.
        class_count: u16,
        /// Bytes in each class.
        class_stride: u16,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(32),
    }
}

group! {
    /// One class of extra detections.
    pub struct ExtraClass {
        /// How many detections it has.
        count: u16,
        /// Padding.
        padding: Reserved<1>,
        /// Whether it raised an alarm.
        alarm: u8,
    }
}

codes! {
    /// What the sonar thinks of a detection.
    pub struct DetectionType(u8) {
        NORMAL = 0 "normal",
        EXTRA = 1 "extra",
        REJECTED = 2 "rejected",
    }
}

codes! {
    /// How the seabed was found in a beam.
    pub struct DetectionMethod(u8) {
        NONE = 0 "not found",
        AMPLITUDE = 1 "amplitude",
        PHASE = 2 "phase",
    }
}

group! {
    /// One beam, or one extra detection.
    pub struct Sounding {
        /// Its number.
        index: u16,
        /// The number of its sector.
        sector: u8,
        /// What the sonar thinks of it.
        kind: DetectionType,
        /// How it was found.
        method: DetectionMethod,
        /// For the maker's own use.
        rejection: [u8; 2],
        /// For the maker's own use.
        post_processing: u8,
        /// The class of an extra detection.
        class: u8,
        /// Its level of confidence.
        confidence: u8,
        /// Padding.
        padding: Reserved<2>,
        /// Its range against that of the main detection, %.
        range_factor: f32,
        /// Standard deviation of the depth, % of it.
        quality: f32,
        /// Vertical uncertainty of the detection, m.
        vertical_uncertainty: f32,
        /// Horizontal uncertainty of the detection, m.
        horizontal_uncertainty: f32,
        /// Length of the detection window, s.
        window: f32,
        /// Length of the echo, s.
        echo_length: f32,
        /// Its beam in the water column.
        column_beam: u16,
        /// Its range there, samples.
        column_range: u16,
        /// The angle of that beam from the vertical, degrees.
        column_angle: f32,
        /// Mean absorption, dB/km.
        absorption: f32,
        /// Backscatter strength, with the sonar's model of its dependence on angle taken out, dB.
        reflectivity: f32,
        /// Backscatter with a plain time-varied gain, dB.
        plain_reflectivity: f32,
        /// The sensitivity of the receiver that was allowed for, dB.
        sensitivity: f32,
        /// The source level that was allowed for, dB.
        source_level: f32,
        /// The calibration that was applied, dB.
        calibration: f32,
        /// The time-varied gain that was applied, dB.
        gain: f32,
        /// Against the receive array, positive to port, degrees.
        angle: f32,
        /// The correction that has been applied to it, degrees.
        angle_correction: f32,
        /// Two-way time since its sector was sent, s.
        travel_time: f32,
        /// The correction that has been applied to it, s.
        travel_time_correction: f32,
        /// From the ping's latitude, degrees.
        latitude_offset: f32,
        /// From the ping's longitude, degrees.
        longitude_offset: f32,
        /// Below the reference point, m.
        down: f32,
        /// To starboard of it, m.
        across: f32,
        /// Forward of it, m.
        along: f32,
        /// What refraction adds to the angle of incidence, degrees.
        incidence_adjustment: f32,
        /// For future use.
        cleaning: u16,
        /// The range of its first sample in the seabed image, samples.
        image_first: u16,
        /// Which of its samples lies at the detection, from 1.
        image_centre: u16,
        /// How many samples it has there.
        image_length: u16,
    }
}

record! {
    /// The travel times, angles, soundings and seabed image of one receive fan.
    pub struct Soundings<'a> {
        /// How it was split.
        partition: Partition,
        /// Which fan.
        fan: Fan<'a>,
        /// The ping.
        ping: PingInfo<'a>,
        /// Its sectors.
        sectors: List<'a, TransmitSector> = Strided(ping.sector_count, ping.sector_stride),
        /// The receiver.
        receiver: ReceiverInfo<'a>,
        /// The classes of extra detections.
        classes: List<'a, ExtraClass> = Strided(receiver.class_count, receiver.class_stride),
        /// The main soundings, and then the extra ones.
        soundings: List<'a, Sounding> =
            Strided(u32::from(receiver.main_count) + u32::from(receiver.extra_count), receiver.stride),
        /// The seabed image of one sounding after another, from near to far, 0.1 dB.
        image: Array<'a, i16> = Rest,
    }
}
