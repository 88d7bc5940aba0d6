//! The packets that start with a ping header.

use swathe_wire::{Bytes, Each, Reserved, Rest, Samples, group, record};

use super::{Calendar, ChannelLayout, PacketStart, r2sonic::Datagram};

group! {
    /// The time of a ping, and the latest value from every sensor.
    pub struct PingHeader {
        /// When it was sent.
        calendar: Calendar,
        /// Hundredths of a second.
        hundredths: u8,
        /// Day of the year; counted from 0, from 1 or not at all.
        day_of_year: u16,
        /// The latest event.
        event: u32,
        /// Ping number.
        number: u32,
        /// Speed of sound, or half of it, m/s.
        sound_speed: f32,
        /// Tide, or the height above the geoid, m.
        tide: f32,
        reserved: Reserved<4>,
        /// Raw conductivity, temperature and pressure from a CTD, Hz.
        ctd_frequencies: [f32; 3],
        /// Temperature of the pressure sensor, °C.
        pressure_temperature: f32,
        /// Conductivity, S/m.
        conductivity: f32,
        /// Temperature of the water, °C.
        water_temperature: f32,
        /// Absolute pressure, psi.
        pressure: f32,
        /// Speed of sound from the CTD, m/s.
        computed_sound_speed: f32,
        /// Magnetic field along three axes, mG.
        magnetic_field: [f32; 3],
        /// Values whose meaning the operator chose.
        auxiliary: [f32; 6],
        /// Speed through the water, kn.
        speed_log: f32,
        /// Turbidity, in 0.1 mV.
        turbidity: f32,
        /// Speed of the ship, kn.
        ship_speed: f32,
        /// Heading of the ship.
        ship_heading: f32,
        /// Latitude or northing of the ship.
        ship_y: f64,
        /// Longitude or easting of the ship.
        ship_x: f64,
        /// Altitude of the ship, dm.
        ship_altitude: u16,
        /// Depth at the ship, dm.
        ship_depth: u16,
        /// Hour, minute, second and hundredths of the latest fix.
        fix_time: [u8; 4],
        /// Speed of the sonar, kn.
        sensor_speed: f32,
        /// Distance along a route, km.
        kilometre_point: f32,
        /// Latitude or northing of the sonar.
        sensor_y: f64,
        /// Longitude or easting of the sonar.
        sensor_x: f64,
        /// The sonar's own status word.
        sonar_status: u16,
        /// Slant range from the ship to the towfish, dm.
        range_to_fish: u16,
        /// Bearing from the ship to the towfish, in hundredths of a degree.
        bearing_to_fish: u16,
        /// Cable paid out, whole metres.
        cable_out: u16,
        /// Horizontal distance from the ship to the towfish, m.
        layback: f32,
        /// Tension in the cable.
        cable_tension: f32,
        /// The sonar below the surface, m.
        depth: f32,
        /// The sonar above the seabed, m.
        altitude: f32,
        /// A second altitude, m.
        auxiliary_altitude: f32,
        /// Bow up.
        pitch: f32,
        /// Port up.
        roll: f32,
        /// Heading of the sonar.
        heading: f32,
        /// Up, m.
        heave: f32,
        /// Turned to starboard.
        yaw: f32,
        /// The millisecond timer of attitude packets at this ping.
        attitude_time_tag: u32,
        /// Distance from the planned line, m.
        off_track: f32,
        /// The millisecond timer at the latest fix.
        fix_time_tag: u32,
        /// Hour, minute, second and hundredths on the recording computer.
        computer_clock: [u8; 4],
        /// The towfish from the ship by acoustic tracking, x and y, in thirds of a metre.
        fish_offset: [i16; 2],
        /// The error code of that tracking.
        fish_error: u8,
        /// Where optional 7k data start, bytes.
        optional_offset: u32,
        /// Cable paid out beyond the whole metres, cm.
        cable_out_hundredths: u8,
        spare: Reserved<6>,
    }
}

group! {
    /// What one channel was set to in one ping.
    pub struct ChannelHeader {
        /// The index of its block in the file header.
        number: u16,
        /// How samples were thinned: 2 by the maximum, 4 by the root mean square.
        downsampling: u16,
        /// Slant range of the last sample, m.
        slant_range: f32,
        /// Ground range of the last sample, m.
        ground_range: f32,
        /// Time from the transmission to the first sample, s.
        delay: f32,
        /// Time that the samples cover, s.
        duration: f32,
        /// Time between pings, s.
        ping_interval: f32,
        /// What was applied: 4 time-varied gain, 8 beam-angle correction, 16 a filter.
        processing: u16,
        /// Centre frequency; kHz in most files.
        frequency: u16,
        /// The sonar's code for its initial gain.
        initial_gain: u16,
        /// The sonar's code for its gain.
        gain: u16,
        /// The sonar's code for its bandwidth.
        bandwidth: u16,
        /// A contact in this ping.
        contact_number: u32,
        /// Its class.
        contact_class: u16,
        /// Its part.
        contact_part: u8,
        /// Its type.
        contact_type: u8,
        /// Number of samples.
        count: u32,
        /// Full scale, mV.
        millivolt_scale: u16,
        /// Time from the transmission to the contact, ms.
        contact_time: f32,
        /// A contact that lies close by.
        contact_close_number: u8,
        reserved: Reserved<1>,
        /// Size of the ping along the track, cm.
        along_track_size: f32,
        /// Samples are to be divided by two to this power.
        weight: i16,
        spare: Reserved<4>,
    }
}

group! {
    /// One channel of a sonar packet.
    pub struct ChannelData<'a>(layout: &ChannelLayout) {
        /// Its settings.
        header: ChannelHeader,
        /// Far to near on the port side, otherwise near to far. IBM floats appear as their bits.
        samples: Samples<'a> = layout.samples(),
    }
}

record! {
    /// Side-scan or sub-bottom samples for one or more channels.
    pub struct Sonar<'a>(layouts: &[ChannelLayout]) {
        /// Its type and length.
        start: PacketStart,
        /// The ping.
        ping: PingHeader,
        /// The channels.
        channels: Vec<ChannelData<'a>> = Each(layouts),
    }
}

macro_rules! wrappers {
    ($($(#[doc = $doc:literal])* $name:ident($content:ident $(= $needs:expr)?);)*) => {$(
        record! {
            $(#[doc = $doc])*
            pub struct $name<'a> {
                /// Its type and length.
                start: PacketStart,
                /// The ping.
                ping: PingHeader,
                /// What the sonar sent.
                data: $content<'a> $(= $needs)?,
            }
        }
    )*};
}

wrappers! {
    /// A multibeam's own output, in the format of its maker.
    Bathymetry(Bytes = Rest);
    /// The 7k records of a ping's settings and soundings.
    ResonBathymetry(Bytes = Rest);
    /// The 7k records of a ping's snippets.
    ResonSnippets(Bytes = Rest);
    /// The 7k records of a ping's water column.
    ResonWaterColumn(Bytes = Rest);
    /// An R2Sonic bathymetry datagram, as QINSy logs it.
    QinsyR2Sonic(Datagram);
    /// An R2Sonic bathymetry datagram, as Triton's programs log it.
    TritonR2Sonic(Datagram);
}
