//! The remote-control commands: the typed bodies of record 7500.
//!
//! A field named `count` holds the length of the lists behind it. Angles are in radians.

/// Declares commands that have no parameters.
macro_rules! bare {
    ($($(#[doc = $doc:literal])* $name:ident,)*) => {$(
        swathe_wire::record! {
            $(#[doc = $doc])*
            pub struct $name<'a> {
                /// The empty byte that stands in for parameters.
                padding: Option<swathe_wire::Reserved<1>>,
            }
        }
    )*};
}

mod address;
mod detection;
mod errors;
mod feeds;
mod hydrosweep;
mod output;
mod pinging;
mod receive;
mod recording;
mod sensors;
mod single_beam;
mod system;
mod tracker;
mod transmit;

pub use address::Address;
pub use detection::*;
pub use errors::ErrorCode;
pub use feeds::*;
pub use hydrosweep::*;
pub use output::*;
pub use pinging::*;
pub use receive::*;
pub use recording::*;
pub use sensors::*;
pub use single_beam::*;
pub use system::*;
pub use tracker::*;
pub use transmit::*;

swathe_wire::records! {
    /// Any remote-control command.
    pub enum Command<'a> {
        1000 => Shutdown "Shutdown",
        1001 => Reboot "Reboot",
        1002 => Calibrate "Calibrate",
        1003 => Range "Range",
        1004 => MaxPingRate "Max ping rate",
        1005 => TransmitPower "Transmit power",
        1006 => PulseLength "Pulse length",
        1007 => PulseType "Pulse type",
        1008 => ReceiverGain "Receiver gain",
        1009 => DetectionMask "Detection mask",
        1010 => DetectionGates "Detection gates",
        1011 => SelectProjector "Select projector",
        1014 => SystemMode "System mode",
        1016 => AdaptiveGate "Adaptive gate",
        1017 => GainType "Gain type",
        1019 => VernierProcessing "Vernier processing",
        1020 => PulseEnvelope "Pulse envelope",
        1021 => ProjectorSteering "Projector steering",
        1022 => ProjectorWidths "Projector widths",
        1026 => Frequency "Frequency",
        1027 => ChirpFrequencies "Chirp frequencies",
        1033 => MotionCompensation "Motion compensation",
        1034 => MatchFilter "Match filter",
        1035 => CoverageSector "Coverage sector",
        1037 => MotionSensor "Motion sensor",
        1038 => FlexMode "Flex mode",
        1039 => BeamMode "Beam mode",
        1040 => SampleRate "Sample rate",
        1041 => InputMultiplexer "Input multiplexer",
        1043 => CustomBeams "Custom beams",
        1044 => ConstantSpacing "Constant spacing",
        1045 => MultiDetect "Multi detect",
        1046 => PowerSaving "Power saving",
        1047 => AuvOptions "AUV options",
        1048 => DutyCycle "Duty cycle",
        1050 => Request "Request",
        1051 => Subscribe "Subscribe",
        1052 => UnsubscribeAll "Unsubscribe all",
        1053 => AddFeed "Add feed",
        1054 => RemoveFeed "Remove feed",
        1055 => SubscribeRange "Subscribe range",
        1056 => Unsubscribe "Unsubscribe",
        1099 => StopSource "Stop source",
        1100 => StartPinging "Start pinging",
        1101 => StopPinging "Stop pinging",
        1102 => FactoryReset "Factory reset",
        1103 => SnippetLimit "Snippet limit",
        1107 => SinglePing "Single ping",
        1109 => HealthSnapshot "Health snapshot",
        1111 => MultiPing "Multi ping",
        1113 => CalibratedSnippets "Calibrated snippets",
        1114 => ExternalTrigger "External trigger",
        1115 => TriggerOut "Trigger out",
        1116 => PpsEdge "PPS edge",
        1117 => AdvancedTriggerOut "Advanced trigger out",
        1118 => SnippetWindow "Snippet window",
        1121 => PingTimes "Ping times",
        1122 => StartSequence "Start sequence",
        1123 => FrequencySequence "Frequency sequence",
        1200 => StartRecording "Start recording",
        1201 => StopRecording "Stop recording",
        1202 => StartPlayback "Start playback",
        1203 => DeleteRecording "Delete recording",
        1204 => StorageStatus "Storage status",
        1206 => DiskWarnings "Disk warnings",
        1207 => RecordingDirectory "Recording directory",
        1208 => RecordingAffixes "Recording affixes",
        1209 => RecordingFilter "Recording filter",
        1211 => LoggingSettings "Logging settings",
        1400 => AutopilotTable "Autopilot table",
        1402 => Tracker "Tracker",
        1502 => DualHead "Dual head",
        1600 => CustomRecording "Custom recording",
        1601 => CustomPlayback "Custom playback",
        1602 => CustomSensors "Custom sensors",
        1603 => Stacking "Stacking",
        1604 => SerialPorts "Serial ports",
        1605 => RrioAddresses "RRIO addresses",
        1606 => CustomRecordingInfo "Custom recording info",
        1607 => HeadTilt "Head tilt",
        1608 => DeckMode "Deck mode",
        1609 => PowerMode "Power mode",
        1610 => PowerPosMv "Power POS MV",
        7011 => ImageSetup "Image setup",
        7041 => IntensitySetup "Intensity setup",
        7042 => WaterColumnSetup "Water column setup",
        7610 => SoundVelocity "Sound velocity",
        7614 => Temperature "Temperature",
        10001 => SbesDraft "SBES draft",
        10003 => SbesMaxPingRate "SBES max ping rate",
        10004 => SbesChannels "SBES channels",
        10005 => SbesTransducer "SBES transducer",
        10007 => SbesState "SBES state",
        10008 => SbesTweakModes "SBES tweak modes",
        10014 => SbesTweak "SBES tweak",
        10016 => SbesGate "SBES gate",
        10020 => SbesSerialPort "SBES serial port",
        10021 => SbesManagePort "SBES manage port",
        10022 => SbesTimeSource "SBES time source",
        10023 => SbesTimeServer "SBES time server",
        10024 => SbesUdpPort "SBES UDP port",
        14001 => SourceLevelMode "Source level mode",
        14002 => PulseCharacteristics "Pulse characteristics",
        14003 => SearchDepth "Search depth",
        14004 => SystemDepth "System depth",
        14005 => VelocityProbe "Velocity probe",
        14006 => AsdRecording "ASD recording",
        14007 => StaveRecording "Stave recording",
    }
}
