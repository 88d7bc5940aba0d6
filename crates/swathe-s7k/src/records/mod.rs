//! The bodies of records.
//!
//! Axes are X to starboard, Y forward and Z up. Roll is positive port up, pitch bow up and heave up. Lengths
//! are in metres and angles in radians unless a field says otherwise.

mod bathymetry;
mod control;
mod diagnostics;
mod file;
mod forward_looking;
mod geodesy;
mod identifiers;
mod imagery;
mod installation;
mod navigation;
mod older;
mod optional;
mod recorder;
pub(crate) mod samples;
mod sensors;
mod settings;
mod single_beam;
mod single_beam_system;
mod status;
mod water_column;

pub use bathymetry::*;
pub use control::*;
pub use diagnostics::*;
pub use file::*;
pub use forward_looking::*;
pub use geodesy::*;
pub use identifiers::*;
pub use imagery::*;
pub use installation::*;
pub use navigation::*;
pub use older::*;
pub use optional::*;
pub use recorder::*;
pub use samples::Interleaved;
pub use sensors::*;
pub use settings::*;
pub use single_beam::*;
pub use single_beam_system::*;
pub use status::*;
use swathe_wire::{group, records};
pub use water_column::*;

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
        2004 => PipeEnvironment "Pipe environment",
        3001 => Contact "Contact",
        5835 => PanTiltConfiguration "Pan and tilt configuration",
        5836 => PanTiltPosition "Pan and tilt position",
        7000 => SonarSettings "Sonar settings",
        7001 => Configuration "Configuration",
        7002 => MatchFilterSettings "Match filter",
        7003 => HardwareConfiguration "Firmware and hardware configuration",
        7004 => BeamGeometry "Beam geometry",
        7006 => Bathymetry "Bathymetry",
        7007 => SideScan "Side-scan",
        7008 => GenericWaterColumn "Generic water column",
        7010 => Gains "Time-varied gain",
        7011 => Image "Image",
        7012 => PingMotion "Ping motion",
        7014 => AdaptiveGates "Adaptive gate",
        7017 => DetectionSetup "Detection setup",
        7018 => Beamformed "Beamformed data",
        7019 => RawVernier "Raw vernier data",
        7021 => BuiltInTests "Built-in tests",
        7022 => SourceVersion "Sonar source version",
        7023 => WetEndVersion "8k wet end version",
        7027 => RawDetections "Raw detections",
        7028 => Snippets "Snippets",
        7029 => FilteredVernier "Filtered vernier data",
        7030 => InstallationParameters "Sonar installation parameters",
        7031 => SelfTestSummary "Built-in test summary",
        7041 => CompressedIntensity "Compressed beamformed intensity",
        7042 => CompressedWaterColumn "Compressed water column",
        7047 => SegmentedDetections "Segmented raw detections",
        7048 => CalibratedBeams "Calibrated beam data",
        7050 => SystemEvents "System events",
        7051 => EventMessage "System event message",
        7052 => RecorderStatus "Recorder status",
        7053 => Subscriptions "Subscriptions",
        7054 => RecorderUpdate "Recorder update",
        7055 => CalibrationStatus "Calibration status",
        7057 => CalibratedSideScan "Calibrated side-scan",
        7058 => ScatteringStrength "Snippet scattering strength",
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
        10000 => ChannelSettings "Single-beam channel settings",
        10003 => ChannelStatus "Single-beam channel status",
        10004 => SounderSettings "Single-beam system settings",
        10018 => Echogram "Single-beam echogram",
        10025 => Annotation "Single-beam annotation",
        10027 => ChannelDetections "Single-beam raw detections",
        10038 => ChannelIq "Single-beam IQ data",
        10039 => Clipping "Single-beam clipping",
        10049 => DepthReading "Single-beam depth",
        10060 => PortConfiguration "Single-beam port configuration",
        10061 => PortStatus "Single-beam port status",
        10062 => PortTraffic "Single-beam port quality control",
        10063 => UdpPorts "Single-beam UDP port configuration",
        14000 => HydroSweepSettings "HydroSweep settings",
    }
}
