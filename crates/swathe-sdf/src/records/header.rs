//! The header that every page starts with. A field that a sonar does not use is zero.

use swathe_wire::{Reserved, codes, flags, group, record};

record! {
    /// The header of a page: 176 bytes in version 2, 256 in version 3 and 512 in version 4.
    pub struct Header<'a> {
        /// Size of the page without its marker.
        number_bytes: u32,
        /// Which vectors follow.
        page_version: u32,
        /// A bit for each channel in use; on the 3500, the framing mode in the top byte.
        configuration: u32,
        /// Ping counter.
        ping_number: u32,
        /// Samples in a side-scan channel, less any that a chirp adds.
        num_samples: u32,
        /// System 5000: a bit for each pair of beams that belongs in the image, the foremost first.
        beams_to_display: u32,
        /// Faults that the sonar found.
        error_flags: ErrorFlags,
        /// Range setting, m.
        range: u32,
        /// Speed of the towfish, cm/s.
        speed_fish: u32,
        /// Speed of sound at the arrays, cm/s.
        speed_sound: u32,
        /// Resolution along the track. System 5000: 0 for 20 cm, 1 for 10 cm.
        res_mode: u32,
        /// Pulse number. 3500: a byte for each frequency, the low one first, whose top bit turns it on.
        tx_waveform: u32,
        /// Divisor of the responder's rate.
        resp_div: u32,
        /// Code of the responder's frequency.
        resp_freq: u32,
        /// 1 if `speed_fish` was typed in.
        manual_speed_switch: u32,
        /// Strength of the speckle filter.
        despeckle_switch: Despeckle,
        /// Bit 0 is set if `speed_fish` is smoothed.
        speed_filter_switch: u32,
        /// Year of the ping.
        year: u32,
        /// Month, from 1.
        month: u32,
        /// Day of the month.
        day: u32,
        /// Hour.
        hour: u32,
        /// Minute.
        minute: u32,
        /// Second.
        second: u32,
        /// Hundredths of a second.
        h_second: u32,
        /// Hour of the last NMEA sentence.
        fix_time_hour: u32,
        /// Its minute.
        fix_time_minute: u32,
        /// Its second.
        fix_time_second: f32,
        /// Heading by the towfish's compass, degrees.
        heading: f32,
        /// Pitch by the compass, degrees.
        pitch: f32,
        /// Roll by the compass, degrees.
        roll: f32,
        /// Output of the pressure sensor, V.
        depth_volts: f32,
        /// Height above the seabed, m.
        altitude: f32,
        /// Temperature at the towfish, °C.
        temperature: f32,
        /// Speed over the ground by NMEA, m/s.
        speed: f32,
        /// Course over the ground by NMEA, or an AUV's heading, degrees.
        ship_heading: f32,
        /// Magnetic variation by NMEA, degrees.
        magnetic_variation: f32,
        /// Latitude of the ship, rad.
        ship_lat: f64,
        /// Longitude of the ship, rad.
        ship_lon: f64,
        /// Latitude of the towfish, rad.
        fish_lat: f64,
        /// Longitude of the towfish, rad.
        fish_lon: f64,
        /// Bytes 176 to 255.
        version3: Option<Version3>,
        /// Bytes 256 to 511.
        version4: Option<Version4>,
    }
}

group! {
    /// What version 3 added to the header.
    pub struct Version3 {
        /// Gain curve; on some sonars a byte for each frequency or receiver.
        tvg_page: u32,
        /// Size of the whole header.
        header_size: u32,
        /// Year of the last NMEA sentence.
        fix_time_year: u32,
        /// Its month.
        fix_time_month: u32,
        /// Its day.
        fix_time_day: u32,
        /// Pitch from a vehicle or another sensor, usually in degrees.
        aux_pitch: f32,
        /// Roll from the same.
        aux_roll: f32,
        /// Depth from the same, usually in metres.
        aux_depth: f32,
        /// Altitude from the same.
        aux_alt: f32,
        /// Cable paid out, m.
        cable_out: f32,
        /// Fraction of the ping's second.
        fseconds: f32,
        /// 1 if the altimeter is on.
        altimeter: u32,
        /// Side-scan samples a second.
        sample_freq: u32,
        /// Code of the towfish's wing.
        depressor_type: u32,
        /// Code of the tow cable.
        cable_type: u32,
        /// X of the sheave from the ship's datum, m.
        sheave_x: f32,
        /// Its Y, m.
        sheave_y: f32,
        /// Its vertical offset, m.
        sheave_z: f32,
        /// Vertical offset of the antenna from the datum, m.
        gps_height: f32,
        /// System 5000: a bit for each raw channel, port in the low half. 3500: 1 in a factory test.
        raw_data_config: u32,
    }
}

group! {
    /// What version 4 added to the header.
    pub struct Version4 {
        /// Size of this part: 256.
        header3_extension_size: u32,
        /// Pulse number of the sub-bottom profiler.
        sbp_tx_waveform: u32,
        /// Its gain: 0 low, 1 high.
        sbp_pre_amp_gain: u32,
        /// 1 if its samples are unprocessed.
        sbp_data_raw: u32,
        /// Its number of samples.
        sbp_num_samples: u32,
        /// Its samples a second.
        sbp_sample_freq: u32,
        /// Version of its transmitter's pulses.
        sbp_tx_waveform_version: u32,
        /// Angle of a driven wing, degrees.
        wing_angle: f32,
        /// 1 if the emergency switch is on.
        emergency_switch_state: u32,
        /// How the next two fields were worked out.
        layback_method: LaybackMethod,
        /// Latitude of the towfish or hull transducer, as the recorder worked it out, rad.
        layback_fish_lat: f64,
        /// Its longitude, rad.
        layback_fish_lon: f64,
        /// Magnetic correction of the towfish's heading, degrees.
        fish_heading_offset: f32,
        /// Offset of the pressure sensor, psi.
        pressure_sensor_offset: f32,
        /// Software of the topside unit: major, minor, month and day, from the top byte down.
        tpu_sw_version: u32,
        /// What the system is fitted with.
        capability_mask: Capabilities,
        /// Transmitter: 0 for a 5000, 1 for a 5000 V2.
        tx_version: u32,
        /// Samples that a chirp adds to each channel.
        num_samples_extra: u32,
        /// What processed the page, and how.
        post_process_version: PostProcessing,
        /// The towfish's motion sensor.
        motion_sensor_type: MotionSensor,
        /// The reference counter at the ping.
        ping_time_ref_count: u16,
        /// The counter at the external trigger.
        ext_trig_time_ref_count: u16,
        /// The counter at the pulse per second.
        one_pps_time_ref_count: u16,
        /// One tick of the counter, ns.
        time_ref_count_weight: u32,
        /// Altitude that the soundings were solved with, m.
        altitude_bathy: f32,
        /// Time between pings, s.
        ping_interval: f32,
        /// Size of the SDFX extension at the end of the page.
        sdf_extension_size: u32,
        /// Time of the ping in its week, s.
        seconds_of_week: f64,
        /// Where `speed_sound` came from.
        speed_sound_source: SoundSpeedSource,
        /// Rating of the pressure sensor, psi.
        pressure_sensor_max: f32,
        /// Its output at no pressure, V.
        pressure_sensor_voltage_min: f32,
        /// Its output at its rating, V.
        pressure_sensor_voltage_max: f32,
        /// System 5900: counter of processed lines.
        processed_ping_number: u32,
        /// Their spacing along the track, m.
        processed_ping_spacing: f32,
        /// Temperature inside the towfish, °C.
        temperature_ambient: f32,
        /// Level that counts as saturation, in eighths of full scale; -1 for off.
        saturation_detect_threshold: i32,
        /// Acoustic frequency, kHz.
        sonar_freq: u32,
        reserved: Reserved<104>,
    }
}

flags! {
    /// Faults that a sonar reports.
    pub struct ErrorFlags(u32) {
        INVALID_SPEED = 0x0001 "invalid speed",
        GPS = 0x0002 "GPS error",
        TELEMETRY = 0x0004 "telemetry error",
        SENSOR_CHECKSUM = 0x0008 "sensor checksum error",
        LEAK = 0x0010 "leak in the towfish",
        BAD_DATA = 0x0020 "bad data",
        WATCHDOG = 0x0040 "watchdog",
        COMPASS = 0x0080 "compass error",
        NO_POSITION = 0x0100 "no position input",
        NO_SPEED = 0x0200 "no speed input",
        NO_ZDA = 0x0400 "no ZDA input",
        NO_MOTION = 0x0800 "no motion input",
        NO_PPS = 0x1000 "no pulse per second",
    }
}

flags! {
    /// What a system is fitted with.
    pub struct Capabilities(u32) {
        RAW_DATA = 0x0001 "raw data",
        WING = 0x0002 "driven wing",
        SUB_BOTTOM = 0x0004 "sub-bottom profiler",
        HEADER_4 = 0x0008 "header version 4",
        OVERSAMPLED = 0x0010 "one oversampled frequency",
        DUAL_FREQUENCY = 0x0020 "two frequencies",
        DEMUX_2 = 0x0040 "version 2 demultiplexer",
        TOWFISH_V2 = 0x0080 "5000 V2 towfish",
        EXTERNAL_TRIGGER = 0x0100 "external trigger",
        HULL_MOUNT = 0x0200 "hull mount",
        SOUND_SPEED_SENSOR = 0x0400 "sound-speed sensor",
        PRESSURE_PARAMETERS = 0x0800 "pressure sensor described",
        GAUGE_PRESSURE = 0x1000 "gauge pressure",
        FINE_GAIN = 0x2000 "gain in steps of 1 dB",
        UUV_3500 = 0x4000 "UUV-3500",
        GAP_FILLER = 0x8000 "gap filler",
        PPS_TRIGGER = 0x1_0000 "triggered by the pulse per second",
    }
}

flags! {
    /// The processing that a page has had.
    pub struct PostProcessing(u32) {
        BEAMFORMED = 0x0001 "beamformed",
        BATHYMETRY = 0x0002 "bathymetry",
        SOUND_SPEED = 0x0004 "sound speed corrected",
        LEVER_ARMS = 0x0008 "lever arms applied",
        NEW_SCALES = 0x0010 "version 2 scales",
        YAW = 0x0020 "yaw corrected",
        INITIAL_PITCH = 0x0040 "initial pitch corrected",
        PITCH_RATE = 0x0080 "pitch rate corrected",
        ALTITUDE = 0x0200 "altitude corrected",
        FOCUS_RADIUS = 0x0400 "focus radius overridden",
        INTERPOLATED = 0x0800 "beams interpolated",
        PROFILE_SPEED = 0x1000 "sound speed from a profile",
        UNCERTAINTY = 0x2000 "intensity, noise and uncertainty",
        MINOR = 0x00ff_0000 "minor version",
        MAJOR = 0xff00_0000 "major version",
    }
}

codes! {
    /// Strength of the speckle filter.
    pub struct Despeckle(u32) {
        OFF = 0 "off",
        LOW = 1 "low",
        MEDIUM = 2 "medium",
        HIGH = 3 "high",
    }
}

codes! {
    /// How the recorder worked out the sonar's position.
    pub struct LaybackMethod(u32) {
        STRAIGHT_CABLE = 0 "straight cable",
        HULL_MOUNT = 1 "hull mount",
    }
}

codes! {
    /// A motion sensor in a towfish.
    pub struct MotionSensor(u16) {
        COMPASS = 0 "TCM compass",
        KMS = 1 "KMS-01",
        POS_MV = 2 "POS MV",
        F180 = 4 "F180",
        TSS1 = 8 "TSS1",
        OCEAN_SERVER = 16 "OceanServer",
    }
}

codes! {
    /// Where a speed of sound came from.
    pub struct SoundSpeedSource(u32) {
        MANUAL = 0 "typed in",
        SENSOR = 1 "sensor at the array",
    }
}

impl Header<'_> {
    /// Metres of sea water (1025 kg/m³) that give one psi.
    pub(crate) const METRES_PER_PSI: f64 = 0.686;

    /// Depth in metres, derived from `depth_volts` where the header describes the pressure sensor. This is a
    /// straight line over the sensor's span, not Klein's own formula, and `pressure_sensor_offset` is left out.
    pub fn derived_depth(&self) -> Option<f64> {
        const ATMOSPHERE_PSI: f64 = 14.696;
        let sensor =
            self.version4.as_ref().filter(|v| v.capability_mask.has(Capabilities::PRESSURE_PARAMETERS))?;
        let span = f64::from(sensor.pressure_sensor_voltage_max - sensor.pressure_sensor_voltage_min);
        let share = f64::from(self.depth_volts - sensor.pressure_sensor_voltage_min) / span;
        let air = if sensor.capability_mask.has(Capabilities::GAUGE_PRESSURE) { 0.0 } else { ATMOSPHERE_PSI };
        let psi = share * f64::from(sensor.pressure_sensor_max) - air;
        let valid = span > 0.0 && sensor.pressure_sensor_max > 0.0 && (-0.05..=1.05).contains(&share);
        (valid && psi.is_finite()).then_some(psi * Self::METRES_PER_PSI)
    }
}
