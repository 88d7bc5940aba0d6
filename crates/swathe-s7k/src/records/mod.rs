//! The bodies of records.
//!
//! Axes are X to starboard, Y forward and Z up. Roll is positive port up, pitch bow up and heave up. Lengths
//! are in metres and angles in radians unless a field says otherwise.

mod bathymetry;
mod control;
mod file;
mod identifiers;
mod installation;
mod navigation;
mod optional;
mod recorder;
mod sensors;
mod settings;
mod status;

pub use bathymetry::*;
pub use control::*;
pub use file::*;
pub use identifiers::*;
pub use installation::*;
pub use navigation::*;
pub use optional::*;
pub use recorder::*;
pub use sensors::*;
pub use settings::*;
pub use status::*;
use swathe_wire::{Count, DecodeError, Reader, group, records};

group! {
    /// The ping that a multibeam's record belongs to.
    pub struct PingKey {
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Ping number.
        number: u32,
        /// Place in a multi-ping sequence; 0 if there is none.
        sequence: u16,
    }
}

records! {
    /// The body of any record.
    pub enum Body<'a> {
        1000 => ReferencePoint "Reference point",
        1001 => SensorOffset "Sensor offset",
        1002 => CalibratedSensorOffset "Calibrated sensor offset",
        1003 => Position "Position",
        1004 => CustomAttitude "Custom attitude",
        1005 => Tide "Tide",
        1006 => Altitude "Altitude",
        1007 => MotionOverGround "Motion over ground",
        1008 => Depth "Depth",
        1009 => SoundVelocityProfile "Sound velocity profile",
        1010 => Ctd "CTD",
        1011 => Geodesy "Geodesy",
        1012 => RollPitchHeave "Roll, pitch and heave",
        1013 => Heading "Heading",
        1014 => SurveyLine "Survey line",
        1015 => Navigation "Navigation",
        1016 => Attitude "Attitude",
        1017 => PanTiltRoll "Pan, tilt and roll",
        1020 => InstallationIdentifiers "Sonar installation identifiers",
        7000 => SonarSettings "Sonar settings",
        7001 => Configuration "Configuration",
        7002 => MatchFilterSettings "Match filter",
        7003 => HardwareConfiguration "Firmware and hardware configuration",
        7004 => BeamGeometry "Beam geometry",
        7006 => Bathymetry "Bathymetry",
        7012 => PingMotion "Ping motion",
        7021 => BuiltInTests "Built-in tests",
        7022 => SourceVersion "Sonar source version",
        7027 => RawDetections "Raw detections",
        7030 => InstallationParameters "Sonar installation parameters",
        7047 => SegmentedDetections "Segmented raw detections",
        7050 => SystemEvents "System events",
        7051 => EventMessage "System event message",
        7052 => RecorderStatus "Recorder status",
        7053 => Subscriptions "Subscriptions",
        7054 => RecorderUpdate "Recorder update",
        7055 => CalibrationStatus "Calibration status",
        7059 => Mb2Status "MB2 status",
        7200 => FileHeader "File header",
        7300 => FileCatalogue "File catalogue",
        7400 => TimeMessage "Time message",
        7500 => RemoteControl "Remote control",
        7501 => Acknowledge "Remote control acknowledge",
        7502 => NotAcknowledge "Remote control not acknowledge",
        7503 => RemoteSettings "Remote control sonar settings",
        7504 => CommonSettings "Common system settings",
        7510 => VelocityFiltering "Sound velocity filtering",
        7511 => LockStatus "System lock status",
        7610 => SoundVelocity "Sound velocity",
        7611 => AbsorptionLoss "Absorption loss",
        7612 => SpreadingLoss "Spreading loss",
        7613 => AverageSalinity "Profile average salinity",
        7614 => AverageTemperature "Profile average temperature",
    }
}

/// The count of an array that is either all there or left out; what is shorter belongs to the tail.
#[derive(Clone, Copy)]
struct IfWhole(u32);

impl Count for IfWhole {
    fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError> {
        Ok(self.0.items(size, reader).unwrap_or(0))
    }
}
