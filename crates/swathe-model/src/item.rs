//! Anything that a file can hold.

use std::borrow::Cow;

use crate::{Attitude, BeamSeries, Fix, Installation, Ping, Position, Profile, Reading, Swath, Time, Trace};

/// An event or a target that was marked during the survey.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// When it was made.
    pub time: Time,
    /// Where it is, if the file says.
    pub position: Option<Position>,
    /// Its text.
    pub text: String,
}

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// A value was derived or a layout assumed.
    Assumed,
    /// Data are there, but could not be used.
    Skipped,
    /// The sonar reported a fault of its own.
    SonarFault,
}

/// Something that a user should know about a record. Equal notices are counted and shown once, so the
/// text names nothing that changes from record to record.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about.
    pub severity: Severity,
    /// What happened and, where there is one, what to do.
    pub text: Cow<'static, str>,
}

impl Notice {
    /// A notice.
    pub fn new(severity: Severity, text: impl Into<Cow<'static, str>>) -> Self {
        Self { severity, text: text.into() }
    }
}

macro_rules! items {
    ($($(#[doc = $doc:literal])* $variant:ident($type:ty) $($from:ident)?,)*) => {
        /// One piece of a survey.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Item {
            $($(#[doc = $doc])* $variant($type),)*
        }

        $($(impl From<$type> for Item {
            #[inline(always)]
            fn $from(item: $type) -> Self {
                Self::$variant(item)
            }
        })?)*
    };
}

items! {
    /// A position.
    Fix(Fix) from,
    /// Motion or heading.
    Attitude(Attitude) from,
    /// A number from another sensor.
    Reading(Reading) from,
    /// A sound-speed cast.
    Profile(Profile) from,
    /// Lever arms and mounting angles.
    Installation(Installation) from,
    /// A marked event.
    Mark(Mark) from,
    /// Bottom detections.
    Swath(Swath) from,
    /// Side-scan, sub-bottom or echogram samples.
    Trace(Trace) from,
    /// Samples around each beam's bottom detection.
    Snippets(BeamSeries),
    /// Samples along the whole of each beam.
    WaterColumn(BeamSeries),
    /// A remark on the data.
    Notice(Notice) from,
}

impl Item {
    /// The ping that it belongs to.
    #[inline]
    pub fn ping(&self) -> Option<&Ping> {
        match self {
            Self::Swath(Swath { ping, .. }) | Self::Trace(Trace { ping, .. }) => Some(ping),
            Self::Snippets(series) | Self::WaterColumn(series) => Some(&series.ping),
            _ => None,
        }
    }

    /// As [`Self::ping`], to change it.
    pub fn ping_mut(&mut self) -> Option<&mut Ping> {
        match self {
            Self::Swath(Swath { ping, .. }) | Self::Trace(Trace { ping, .. }) => Some(ping),
            Self::Snippets(series) | Self::WaterColumn(series) => Some(&mut series.ping),
            _ => None,
        }
    }

    /// The instant that it belongs to.
    #[inline]
    pub fn time(&self) -> Option<Time> {
        match self {
            Self::Fix(Fix { time, .. })
            | Self::Attitude(Attitude { time, .. })
            | Self::Reading(Reading { time, .. })
            | Self::Mark(Mark { time, .. }) => Some(*time),
            Self::Profile(profile) => profile.time,
            _ => self.ping().map(|ping| ping.time),
        }
    }
}
