//! Every record and subrecord, with its fields by name. All numbers are big-endian.

mod navigation;
mod ping;
mod setup;
mod subrecords;
mod values;

pub use navigation::{Motion, MotionSample, NavigationError, PositionError};
pub use ping::{PingLayout, SingleBeamPing, SwathPing, VerticalControl};
pub(crate) use ping::{beam_flags, ping_flags};
pub(crate) use setup::VERSION_PREFIX;
pub use setup::{
    Comment, Header, History, Phrase, ProcessingParameters, SensorParameters, SoundSpeed, SoundSpeedProfile,
    Summary,
};
pub(crate) use subrecords::BeamArray;
pub use subrecords::{ScaleFactor, ScaleFactors, Subrecord, SubrecordKind, Subrecords};
use swathe_wire::records;
pub(crate) use values::units;
pub use values::{LonLat, Stamp, Tilt};

records! {
    /// Any record. The argument is the layout of pings, which depends on the file's version.
    pub enum Body<'a>(layout: PingLayout) {
        1 => Header "Header",
        2 => SwathPing(layout) "Swath bathymetry ping",
        3 => SoundSpeedProfile "Sound velocity profile",
        4 => ProcessingParameters "Processing parameters",
        5 => SensorParameters "Sensor parameters",
        6 => Comment "Comment",
        7 => History "History",
        8 => NavigationError "Navigation error",
        9 => Summary "Swath bathymetry summary",
        10 => SingleBeamPing "Single-beam sounding",
        11 => PositionError "HV navigation error",
        12 => Motion "Attitude",
    }
}

impl Body<'_> {
    /// Its time, if it has one, and the bytes past its last field.
    fn ends(&self) -> (Option<&Stamp>, &[u8]) {
        match self {
            Self::Header(Header { tail, .. }) => (None, tail),
            Self::SwathPing(SwathPing { time, tail, .. })
            | Self::SoundSpeedProfile(SoundSpeedProfile { applied: time, tail, .. })
            | Self::ProcessingParameters(ProcessingParameters { time, tail, .. })
            | Self::SensorParameters(SensorParameters { time, tail, .. })
            | Self::Comment(Comment { time, tail, .. })
            | Self::History(History { time, tail, .. })
            | Self::NavigationError(NavigationError { time, tail, .. })
            | Self::Summary(Summary { start: time, tail, .. })
            | Self::SingleBeamPing(SingleBeamPing { time, tail, .. })
            | Self::PositionError(PositionError { time, tail, .. })
            | Self::Motion(Motion { time, tail, .. }) => (Some(time), tail),
        }
    }

    /// Its time; `None` if it has none, or zero.
    pub(crate) fn time(&self) -> Option<swathe_model::Time> {
        self.ends().0?.stated()
    }

    /// The bytes past its last field.
    pub(crate) fn tail(&self) -> &[u8] {
        self.ends().1
    }
}
