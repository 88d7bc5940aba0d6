//! Where a vessel or vehicle is and how it lies, from its navigation and its installation.

use swathe_model::{Anchor, Installation, Mount, Quantity, Time};

use crate::geodesy::Tangent;
use crate::navigation::{Chosen, Measure, Navigation, Series};
use crate::vector::{Rotation, Vector};

/// Why a ping cannot be placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Missing {
    /// No fix is near enough in time.
    Position,
    /// There is neither a heading nor a course.
    Heading,
    /// The motion sensor's data have a gap here.
    Motion,
    /// The vehicle's depth has a gap here.
    Depth,
    /// The tide or the height above the ellipsoid has a gap here.
    WaterLevel,
}

/// How a platform lies at one instant.
#[derive(Clone, Copy, Debug)]
pub struct PlatformPose {
    /// From its axes to north, east and down.
    pub rotation: Rotation,
    /// Its reference point: north and east of the position that was fixed, and below the mean water surface.
    pub reference: Vector,
}

impl PlatformPose {
    /// The same for the point at `lever` from the reference point.
    #[inline]
    pub fn point(&self, lever: Vector) -> Vector {
        self.reference + self.rotation * lever
    }
}

/// One series, with the latency of its time stamps.
#[derive(Clone, Copy)]
struct Sensor<'a> {
    series: Option<&'a Series<f64>>,
    /// How late its values are stamped, s.
    latency: f64,
}

impl Sensor<'_> {
    /// Zero for a sensor that is not fitted.
    #[inline]
    fn at(self, time: Time) -> Result<f64, Missing> {
        self.series.map_or(Some(0.0), |series| series.at(time.after(self.latency))).ok_or(Missing::Motion)
    }
}

/// A vessel or vehicle. Lever arms, mountings and latencies apply only to streams that come straight from
/// their sensors, since the others have had them applied.
#[derive(Clone, Copy)]
pub struct Platform<'a> {
    navigation: &'a Navigation,
    heading: Sensor<'a>,
    motion: [Sensor<'a>; 3],
    /// From the platform's axes to the motion sensor's.
    alignment: Rotation,
    heave_point: Vector,
    antenna: Vector,
    position_latency: f64,
    /// The point that the heights describe, and their latency. They may come from another stream than the positions.
    height_point: Vector,
    height_latency: f64,
    water_line: f64,
    depth: Option<&'a Series<f64>>,
}

impl<'a> Platform<'a> {
    /// A platform at the depth that its pressure sensor gives if `submerged`, else afloat on its water line.
    pub fn new(navigation: &'a Navigation, installation: &Installation, submerged: bool) -> Self {
        fn raw<T>(chosen: Option<&Chosen<T>>) -> bool {
            chosen.is_some_and(|chosen| chosen.origin.anchor == Anchor::Sensor)
        }
        let sensor = |measure| {
            let chosen = navigation.series(measure);
            let latency = if raw(chosen) { installation.motion_latency } else { 0.0 };
            Sensor { series: chosen.map(|chosen| &chosen.values), latency }
        };
        let of = |measure, value| if raw(navigation.series(measure)) { value } else { 0.0 };
        let Mount { offset, roll, pitch, yaw, .. } = installation.motion;
        let fixed = if raw(navigation.track.as_ref()) { 1.0 } else { 0.0 };
        let depth = navigation.series(Measure::Reading(Quantity::SensorDepth)).filter(|_| submerged);
        Self {
            navigation,
            heading: sensor(Measure::Heading),
            motion: [Measure::Roll, Measure::Pitch, Measure::Heave].map(sensor),
            alignment: Rotation::new(
                of(Measure::Roll, roll),
                of(Measure::Pitch, pitch),
                of(Measure::Heading, yaw),
            )
            .inverse(),
            heave_point: Vector::from(offset) * of(Measure::Heave, 1.0),
            antenna: Vector::from(installation.antenna) * fixed,
            position_latency: installation.position_latency * fixed,
            height_point: Vector::from(installation.antenna) * of(Measure::Height, 1.0),
            height_latency: of(Measure::Height, installation.position_latency),
            water_line: installation.water_line.unwrap_or(0.0),
            depth: depth.map(|chosen| &chosen.values),
        }
    }

    /// The plane at the position that was fixed at `time`, which is the antenna's.
    pub fn fix(&self, time: Time) -> Result<Tangent, Missing> {
        self.navigation.place(time.after(self.position_latency)).map(Tangent::new).ok_or(Missing::Position)
    }

    /// The mean velocity over the `duration` seconds from `time`, m/s.
    pub fn velocity(&self, time: Time, duration: f64) -> Vector {
        let middle = time.after(self.position_latency + duration / 2.0);
        let track = self.navigation.track.as_ref();
        let [north, east] =
            track.and_then(|t| t.values.velocity(middle, duration.max(0.5))).unwrap_or_default();
        Vector::new(north, east, 0.0)
    }

    /// The heading as it was recorded, or the course where no heading was.
    pub fn heading(&self, time: Time) -> Result<f64, Missing> {
        match self.heading {
            Sensor { series: Some(series), latency } => series.angle_at(time.after(latency)),
            _ => self
                .navigation
                .track
                .as_ref()
                .and_then(|t| t.values.course(time.after(self.position_latency))),
        }
        .ok_or(Missing::Heading)
    }

    /// How it lies at `time`.
    pub fn pose(&self, time: Time) -> Result<PlatformPose, Missing> {
        self.pose_towards(time, self.heading(time))
    }

    /// How it lies at `time` if its bow is taken to point north, which needs no heading and no position.
    pub fn tilt(&self, time: Time) -> Result<PlatformPose, Missing> {
        self.pose_towards(time, Ok(-self.alignment.heading()))
    }

    #[inline]
    fn pose_towards(&self, time: Time, heading: Result<f64, Missing>) -> Result<PlatformPose, Missing> {
        let [roll, pitch, heave] = self.motion;
        let rotation = Rotation::new(roll.at(time)?, pitch.at(time)?, heading?) * self.alignment;
        let depth = match self.depth {
            Some(depth) => depth.at(time).ok_or(Missing::Depth)?,
            None => self.water_line + self.heave_point.z - heave.at(time)? - (rotation * self.heave_point).z,
        };
        let antenna = rotation * self.antenna;
        Ok(PlatformPose { rotation, reference: Vector::new(-antenna.x, -antenna.y, depth) })
    }

    /// The height of the mean water surface above the ellipsoid at `time`. It is worked out at the fixes on
    /// both sides, so that the heave between them comes from the faster motion sensor.
    pub fn water_level(&self, time: Time) -> Result<f64, Missing> {
        let Some(heights) = self.navigation.series(Measure::Height) else {
            let reference = self.navigation.reading(Quantity::MeanHeight, time);
            return reference.map(|height| height + self.water_line).ok_or(Missing::WaterLevel);
        };
        let ([a, b], share) =
            heights.values.around(time.after(self.height_latency)).ok_or(Missing::WaterLevel)?;
        let level = |(stamp, height): (Time, f64)| {
            self.pose(stamp.after(-self.height_latency)).map(|pose| height + pose.point(self.height_point).z)
        };
        match (level(a), level(b)) {
            (Ok(a), Ok(b)) => Ok(a + (b - a) * share),
            (a, b) => a.or(b),
        }
    }
}
