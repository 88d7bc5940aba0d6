//! From what a probe measures to depths and speeds of sound, a row at a time.

use swathe_model::{Notice, Position, ProfilePoint, Severity, Time};

use super::{DEPTH, SPEED, seawater};
use crate::error::{Error, Result};
use crate::text::Measure;

/// The pressure of the standard atmosphere, dbar.
const ATMOSPHERE: f64 = 10.1325;
/// A probe that reads a depth in this range while it is dry is weighing the air, m.
const AIR_AS_DEPTH: std::ops::Range<f64> = 7.0..11.5;
/// Above this depth a probe can be partly out of the water, so its faults go uncounted, m.
const SPLASH_ZONE: f64 = 1.0;
/// A conductivity cell in air gives less than this salinity.
const DRY_SALINITY: f64 = 0.5;
/// Water of over this salinity is not fresh, so a lower one than [`DRY_SALINITY`] in its cast is air.
const SALT_WATER: f64 = 5.0;
/// Gravity at this latitude is within 0.3% of that at any.
const MIDDLE_LATITUDE: f64 = 45.0;
/// If more than one row in this many is impossible, a column or a unit is wrong.
const RAREST_FAULT: usize = 4;

/// What one row holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// m.
    pub depth: Option<f64>,
    /// dbar.
    pub pressure: Option<f64>,
    /// m/s.
    pub speed: Option<f64>,
    /// Degrees Celsius.
    pub temperature: Option<f64>,
    pub salinity: Option<f64>,
    /// mS/cm.
    pub conductivity: Option<f64>,
}

/// One row that was measured in the water.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub line: usize,
    pub point: ProfilePoint,
    pub time: Option<Time>,
    pub position: Option<Position>,
    pub temperature: Option<f64>,
    salinity: Option<f64>,
    /// Which of the casts that the file itself tells apart.
    pub cast: usize,
}

/// The rows of a file, and what was wrong with those that are left out.
#[derive(Default)]
pub(super) struct Samples {
    pub kept: Vec<Sample>,
    /// In degrees, for gravity.
    pub latitude: Option<f64>,
    /// The file says that the pressure of the air was not taken off.
    pub is_untared: bool,
    /// The number that the next rows get as their [`Sample::cast`].
    pub cast: usize,
    /// The lines of spikes.
    pub spikes: Vec<usize>,
    pub notices: Vec<Notice>,
    /// The depth that was read in air before the first sample, m.
    depth_in_air: Option<f64>,
    blank: usize,
    first_fault: Option<Error>,
}

impl Samples {
    /// Adds a row, and gives its sample if it has one. The speed is worked out only where the file has none.
    pub fn add(&mut self, line: usize, reading: Reading) -> Option<&mut Sample> {
        let latitude = self.latitude.unwrap_or(MIDDLE_LATITUDE);
        let depth = reading.depth.or(reading.pressure.map(|pressure| seawater::depth(pressure, latitude)));
        if reading.speed == Some(0.0) {
            self.depth_in_air = depth.filter(|_| self.kept.is_empty()).or(self.depth_in_air);
            return None;
        }
        let pressure = || reading.pressure.or(Some(seawater::pressure(depth?, latitude)));
        let salinity = (reading.salinity)
            .or_else(|| Some(seawater::salinity(reading.conductivity?, reading.temperature?, pressure()?)));
        let speed = (reading.speed)
            .or_else(|| Some(seawater::sound_speed(salinity?.max(0.0), reading.temperature?, pressure()?)));
        let Some((depth, speed)) = depth.zip(speed) else {
            self.blank += 1;
            return None;
        };
        let plausible = |measure: Measure, value: f64| measure.checked(value, &format!("{}", value as f32));
        if let Err(message) = plausible(DEPTH, depth).and(plausible(SPEED, speed)) {
            self.first_fault.get_or_insert(Error::at(line, message));
            self.spikes.extend(((depth - self.air()).abs() > SPLASH_ZONE).then_some(line));
            return None;
        }
        // An expendable probe whose wire has parted keeps its last salinity, with no conductivity.
        let salinity = if reading.conductivity == Some(0.0) { Some(0.0) } else { salinity };
        let point = ProfilePoint { depth, speed };
        let temperature = reading.temperature;
        self.kept.push(Sample {
            line,
            point,
            time: None,
            position: None,
            temperature,
            salinity,
            cast: self.cast,
        });
        self.kept.last_mut()
    }

    /// How much of each depth is the weight of the air, m.
    fn air(&self) -> f64 {
        let standard = seawater::depth(ATMOSPHERE, MIDDLE_LATITUDE);
        let measured = self.depth_in_air.filter(|depth| AIR_AS_DEPTH.contains(depth));
        measured.unwrap_or(if self.is_untared && self.depth_in_air.is_none() { standard } else { 0.0 })
    }

    /// Fails if so many rows are impossible that the table is misunderstood.
    pub fn check(&self) -> Result<()> {
        let is_misread =
            self.kept.is_empty() || self.spikes.len() * RAREST_FAULT > self.spikes.len() + self.kept.len();
        self.first_fault.clone().filter(|_| is_misread).map_or(Ok(()), Err)
    }

    /// Ends the rows, and takes off the air.
    pub fn finish(&mut self) -> Result<()> {
        self.check()?;
        let air = self.air();
        if air > 0.0 {
            self.kept.iter_mut().for_each(|sample| sample.point.depth -= air);
            let text =
                format!("the cast's pressures include that of the air: {air:.2} m was taken off its depths");
            self.notices.push(Notice::new(Severity::Assumed, text));
        }
        if self.blank > 0 {
            let text = format!("rows of the cast file with no depth or no speed: {}", self.blank);
            self.notices.push(Notice::new(Severity::Skipped, text));
        }
        Ok(())
    }
}

/// Leaves out the samples of one cast in salt water whose conductivity cell was in air, or not connected.
pub(super) fn remove_dry(samples: &mut Vec<Sample>) {
    let is_salt = |sample: &Sample| sample.salinity.is_some_and(|salinity| salinity > SALT_WATER);
    let salt_depths = samples.iter().filter(|sample| is_salt(sample)).map(|sample| sample.point.depth);
    let Some(top_of_salt) = salt_depths.reduce(f64::min) else { return };
    // Fresh water can lie on top of salt, but not under it.
    let is_dry = |sample: &Sample| {
        sample.salinity.is_some_and(|salinity| salinity < DRY_SALINITY)
            && !(SPLASH_ZONE / 2.0..top_of_salt).contains(&sample.point.depth)
    };
    // Some files write 0 for a salinity that they do not have beside a measured speed.
    if samples.iter().filter(|sample| sample.point.depth > SPLASH_ZONE && is_dry(sample)).count() * 2
        < samples.len()
    {
        samples.retain(|sample| !is_dry(sample));
    }
}
