//! The SDFX extension: records behind the vectors of a page.

use swathe_wire::{Bytes, Decode, Field, If, Number, Reader, Record, Reserved, Value, codes, group};

codes! {
    /// The type of an SDFX record. Other programs number them in two ways, and both are named.
    pub struct ExtensionId(u32) {
        SHIP_CONFIGURATION = 1 "ship configuration",
        CALIBRATION = 2 "bathymetry calibration",
        ENGINEERING = 3 "bathymetry engineering settings",
        PROCESSING = 4 "bathymetry processing settings",
        CALIBRATION_200 = 200 "probably bathymetry calibration",
        PROCESSING_203 = 203 "probably bathymetry processing settings",
        KMS_RAW = 301 "probably raw KMS motion",
        KMS_PROCESSED = 302 "probably processed KMS motion",
        POS_MV_1 = 303 "probably POS MV group 1",
        POS_MV_102 = 304 "probably POS MV group 102",
        POS_MV_112 = 305 "probably POS MV group 112",
        CALIBRATION_HEX = 0x200 "probably bathymetry calibration",
        PROCESSING_HEX = 0x203 "probably bathymetry processing settings",
        KMS_RAW_HEX = 0x301 "probably raw KMS motion",
        KMS_PROCESSED_HEX = 0x302 "probably processed KMS motion",
        POS_MV_1_HEX = 0x303 "probably POS MV group 1",
        POS_MV_102_HEX = 0x304 "probably POS MV group 102",
        POS_MV_112_HEX = 0x305 "probably POS MV group 112",
        GREENSEA = 0x310 "probably Greensea inertial navigation",
        END = 0xeeee_eeee "end",
    }
}

codes! {
    /// The motion that soundings were corrected with.
    pub struct MotionSource(u32) {
        NONE = 0 "none",
        COMPASS = 1 "compass",
        AUXILIARY = 2 "auxiliary fields",
        KMS = 3 "KMS",
        POS_MV = 4 "POS MV",
        F180 = 5 "F180",
        DMS = 6 "DMS",
        OCTANS = 7 "Octans",
    }
}

codes! {
    /// The sound speed that soundings were corrected with.
    pub struct SoundSpeedUse(u32) {
        NONE = 0 "none",
        ARRAY = 1 "at the array",
        PROFILE = 2 "profile",
        BOTH = 3 "both",
    }
}

group! {
    /// The 64 bytes that start an SDFX record.
    pub struct ExtensionHeader {
        /// Its type.
        id: ExtensionId,
        /// Its size, with this header.
        size: u32,
        /// Version of this header.
        header_version: u32,
        /// Version of what follows.
        record_version: u32,
        reserved: Reserved<48>,
    }
}

group! {
    /// Where things are on the ship. The units and axes are not established.
    pub struct ShipConfiguration {
        /// Length of the ship.
        length: f32,
        /// Its width.
        width: f32,
        /// Its height.
        height: f32,
        /// X, Y and Z of the datum.
        datum: [f32; 3],
        /// X, Y and Z of the arrays.
        array: [f32; 3],
        /// Distance between the two arrays.
        array_spacing: f32,
        /// X, Y and Z of the motion sensor.
        motion_sensor: [f32; 3],
        /// X, Y and Z of the positioning system.
        position_sensor: [f32; 3],
        /// Draft.
        draft: f32,
        /// Roll, pitch and heading bias of the port array.
        port_bias: [f32; 3],
        /// The same for starboard.
        starboard_bias: [f32; 3],
    }
}

group! {
    /// How soundings were made, and what their integers are to be divided by.
    pub struct ProcessingSettings(version: u32) {
        /// Divisor of intensities.
        intensity_scale: Option<f32> = If(version >= 2),
        /// Divisor of angles, to radians.
        angle_scale: f32,
        /// Divisor of qualities, to the range from 0 to 1.
        quality_scale: f32,
        /// The same for a second measure of quality.
        second_quality_scale: Option<f32> = If(version >= 2),
        /// Divisor of uncertainties.
        uncertainty_scale: Option<f32> = If(version >= 2),
        /// Divisor of signal-to-noise ratios, to dB.
        snr_scale: Option<f32> = If(version >= 3),
        /// Divisor of coordinates, to metres.
        xyz_scale: f32,
        /// Divisor of roll, to radians.
        roll_scale: f32,
        /// Divisor of pitch, to radians.
        pitch_scale: f32,
        /// Divisor of heave, to metres.
        heave_scale: f32,
        /// Factor of the sound-speed correction, to metres.
        sound_speed_correction: f32,
        reserved: Option<Reserved<4>> = If(version >= 3),
        /// Wind speed.
        wind: Option<i16> = If(version >= 3),
        /// Grain size of the seabed.
        grain: Option<i16> = If(version >= 3),
        /// The motion that was used.
        motion: MotionSource,
        /// The sound speed that was used.
        sound_speed: SoundSpeedUse,
        /// 0 for an exhaustive search, otherwise a fast one.
        optimisation: u32,
    }
}

impl ProcessingSettings {
    fn has_usable_scales(&self) -> bool {
        let always = [
            self.angle_scale,
            self.quality_scale,
            self.xyz_scale,
            self.roll_scale,
            self.pitch_scale,
            self.heave_scale,
        ];
        let later = [self.intensity_scale, self.second_quality_scale, self.uncertainty_scale, self.snr_scale];
        always.into_iter().chain(later.into_iter().flatten()).all(|scale| scale.is_finite() && scale > 0.0)
    }
}

/// What an SDFX record holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content<'a> {
    /// Ship configuration, version 1.
    Ship(ShipConfiguration),
    /// Bathymetry processing settings, versions 1 to 3.
    Processing(ProcessingSettings),
    /// Anything else. The record that ends an extension has no bytes.
    Raw(Bytes<'a>),
}

impl<'a> Content<'a> {
    /// The types of record are in dispute, so a layout is believed only if the version and the length agree.
    fn read(header: &ExtensionHeader, bytes: &'a [u8]) -> Self {
        let (mut reader, version) = (Reader::new(bytes), header.record_version);
        let content = match (header.id, version) {
            (ExtensionId::SHIP_CONFIGURATION, 1) => reader.read().ok().map(Self::Ship),
            (ExtensionId::PROCESSING | ExtensionId::PROCESSING_203 | ExtensionId::PROCESSING_HEX, 1..=3) => {
                let settings = ProcessingSettings::read(&mut reader, version).ok();
                settings.filter(ProcessingSettings::has_usable_scales).map(Self::Processing)
            }
            _ => None,
        };
        content.filter(|_| reader.remaining() == 0).unwrap_or(Self::Raw(bytes.into()))
    }
}

/// One SDFX record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExtensionRecord<'a> {
    /// Its type and size.
    pub header: ExtensionHeader,
    /// What it holds.
    pub content: Content<'a>,
}

/// The SDFX extension of a page.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Extension<'a> {
    /// The copy of its size that it starts with in an SDF file.
    pub size: Option<u32>,
    /// Its records, with the one that ends it.
    pub records: Vec<ExtensionRecord<'a>>,
    /// Bytes that do not read as records.
    pub tail: Bytes<'a>,
}

impl<'a> Extension<'a> {
    pub(crate) fn read(bytes: &'a [u8]) -> Self {
        let size = u32::at(bytes, 0).filter(|&size| size as usize == bytes.len());
        let (mut rest, mut records) = (&bytes[size.map_or(0, |_| 4)..], Vec::new());
        while let Ok(header) = ExtensionHeader::decode(rest)
            && let Some(content) = rest.get(ExtensionHeader::SHAPE.size()..header.size as usize)
        {
            rest = &rest[header.size as usize..];
            let last = header.id == ExtensionId::END;
            records.push(ExtensionRecord { content: Content::read(&header, content), header });
            if last {
                break;
            }
        }
        Self { size, records, tail: rest.into() }
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        self.size.encode(out);
        for ExtensionRecord { header, content } in &self.records {
            header.encode(out);
            match content {
                Content::Ship(ship) => ship.encode(out),
                Content::Processing(settings) => settings.encode(out),
                Content::Raw(bytes) => bytes.encode(out),
            }
        }
        self.tail.encode(out);
    }

    pub(crate) fn value(&self) -> Value<'_> {
        let records = self.records.iter().map(|ExtensionRecord { header, content }| match content {
            Content::Ship(ship) => header.value().with("ship", ship.value()),
            Content::Processing(settings) => header.value().with("processing", settings.value()),
            Content::Raw(bytes) => header.value().with("bytes", bytes.value()),
        });
        let records = Value::List(records.collect());
        Value::of([("size", self.size.value()), ("records", records), ("tail", self.tail.value())])
    }
}
