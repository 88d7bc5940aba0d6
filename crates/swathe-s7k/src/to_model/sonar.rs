//! What is carried from record to record for one head or channel.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Anchor, Ping, Pose, Position, Settings, Severity, Time, make, sound_speed};
use swathe_wire::Number;

use super::{Context, finite, old_soundings::OldSoundings, positive, single_beam::SingleBeam};
use crate::{
    heads::Unit,
    records::{
        Acquisition, BeamGeometry, ControlFlags, Device, OptionalData, PingKey, PingPosition, PulseType,
        ReceiveFlags, RemoteSettings, SonarSettings,
    },
};

/// The longest multi-ping sequence whose settings are kept apart.
pub(super) const MOST_SEQUENCES: usize = 8;
/// How far the clock may be from where it is expected, s.
const CLOCK_SLACK: f64 = 2.0;

/// What the settings say about a ping.
#[derive(Clone, Default)]
pub(super) struct Setup {
    sequence: u16,
    pub settings: Settings,
    pub sound_speed: Option<f64>,
    pub roll_compensated: bool,
    /// The transmit angle, rad.
    pub steering: f32,
}

/// A setting for which zero is a value.
pub(super) fn number(value: f32) -> Option<f32> {
    Some(value).filter(|value| value.is_finite())
}

impl Setup {
    fn new(set: &Acquisition, absorption: f32, spreading: f32, sound_velocity: f32) -> Self {
        let settings = make!(Settings {
            frequency: positive(set.frequency),
            bandwidth: positive(set.receiver_bandwidth).filter(|_| set.pulse_type == PulseType::CHIRP),
            pulse_length: positive(set.pulse_length),
            sample_rate: positive(set.sample_rate),
            power: positive(set.power),
            gain: number(set.gain),
            absorption: number(absorption),
            spreading: number(spreading),
            transmit_width: positive(set.transmit_width_along),
        });
        Self {
            sequence: 0,
            settings,
            sound_speed: sound_speed(sound_velocity),
            roll_compensated: set.receive_flags.has(ReceiveFlags::ROLL_COMPENSATED),
            steering: number(set.steering_along).unwrap_or(0.0),
        }
    }
}

/// The steering of the receive beams, as the file stores it.
pub(super) struct BeamAngles {
    along: Vec<u8>,
    across: Vec<u8>,
}

impl BeamAngles {
    pub fn count(&self) -> usize {
        self.across.len() / f32::SIZE
    }

    #[inline]
    pub fn across(&self, beam: usize) -> Option<f32> {
        f32::at(&self.across, beam * f32::SIZE).and_then(number)
    }

    #[inline]
    pub fn along(&self, beam: usize) -> f32 {
        f32::at(&self.along, beam * f32::SIZE).and_then(number).unwrap_or(0.0)
    }
}

#[derive(Clone)]
pub(super) struct Sonar {
    pub unit: Unit,
    pub context: Context,
    /// The latest settings for each place in a multi-ping sequence, the newest last.
    setups: Vec<Setup>,
    /// The remote control's view of them, for files that have no others.
    remote: Setup,
    pub angles: Option<Arc<BeamAngles>>,
    pub transmitter_offset: Option<[f64; 3]>,
    /// The number and the time of the latest ping.
    latest: Option<(u32, Time)>,
    /// Calibrated samples have been seen to be negative, so they are in decibels.
    pub decibels: bool,
    pub old: OldSoundings,
    pub channel: SingleBeam,
}

impl Sonar {
    pub fn new(unit: Unit) -> Self {
        let (context, setups, remote, angles, transmitter_offset, latest, decibels, old, channel) =
            Default::default();
        Self { unit, context, setups, remote, angles, transmitter_offset, latest, decibels, old, channel }
    }

    /// Adds what was waiting for further records.
    pub fn release(&mut self, out: &mut Batch) {
        self.release_bathymetry(out);
        self.release_depth(out);
    }

    /// Notes that a record of ping `number` has come. `period` is the sonar's own time since the ping before.
    pub fn reach(&mut self, number: u32, time: Time, period: Option<f32>, out: &mut Batch) {
        if self.old.waits_for_other_than(number) {
            self.release_bathymetry(out);
        }
        let Some((before, then)) = self.latest.replace((number, time)) else { return };
        let expected = period.filter(|_| number == before.wrapping_add(1));
        if time.since(then) < -CLOCK_SLACK {
            out.notice(Severity::SonarFault, "the sonar's clock jumps back between pings");
        } else if expected.is_some_and(|period| time.since(then) > 2.0 * f64::from(period) + CLOCK_SLACK) {
            out.notice(Severity::SonarFault, "the sonar's clock jumps forward between consecutive pings");
        }
    }

    pub fn settings(&mut self, time: Time, record: &SonarSettings<'_>, out: &mut Batch) {
        let (set, sequence) = (&record.acquisition, record.ping.sequence);
        self.reach(record.ping.number, time, positive(set.ping_period), out);
        let mut setup =
            Setup { sequence, ..Setup::new(set, record.absorption, record.spreading, record.sound_velocity) };
        setup.settings.receive_width = positive(record.receive_width);
        if self.unit.device == Device::PROSCAN {
            let settings = make!(Settings { frequency: setup.settings.frequency });
            setup = Setup { sequence, settings, ..Setup::default() };
        } else if set.control.get(ControlFlags::CLOCK) == 1 {
            out.notice(
                Severity::SonarFault,
                "the sonar marks its time stamps as invalid: its clock was not synchronised",
            );
        }
        self.setups.retain(|kept| kept.sequence != sequence);
        if self.setups.len() == MOST_SEQUENCES {
            self.setups.remove(0);
        }
        self.setups.push(setup);
    }

    pub fn remote_settings(&mut self, record: &RemoteSettings<'_>, out: &mut Batch) {
        self.remote =
            Setup::new(&record.acquisition, record.absorption, record.spreading, record.sound_velocity);
        let offset = record.transmitter_offset.as_ref().and_then(|offset| offset.to_model());
        self.transmitter_offset = offset.filter(|offset| *offset != [0.0; 3]);
        if !self.context.installed && record.head_tilt.is_some_and(|tilt| tilt != [0.0; 3]) {
            let text = "the head tilt in the sonar's settings (7503) was not applied: give the mounting in a vessel file";
            out.notice(Severity::Assumed, text);
        }
    }

    pub fn geometry(&mut self, time: Time, record: &BeamGeometry<'_>) {
        let (along, across) = (record.along.as_bytes(), record.across.as_bytes());
        self.angles.take_if(|known| known.across != across || known.along != along);
        let new = || Arc::new(BeamAngles { along: along.into(), across: across.into() });
        self.old.geometry(time, self.angles.get_or_insert_with(new));
    }

    pub fn setup(&self, key: &PingKey) -> &Setup {
        let own = self.setups.iter().find(|setup| setup.sequence == key.sequence);
        own.or(self.setups.last()).unwrap_or(&self.remote)
    }

    /// The ping, with the navigation that PDS has stored behind one of its records.
    pub fn ping(&self, key: &PingKey, time: Time, optional: Option<&OptionalData<'_>>) -> Ping {
        let setup = self.setup(key);
        make!(Ping {
            id: self.unit.ping_id(self.context.dual_head, key.number, key.sequence),
            time,
            sound_speed: setup.sound_speed,
            pose: optional.and_then(pose).unwrap_or_default(),
            settings: setup.settings.clone(),
        })
    }

    /// The time between the samples of a record that goes by `own` rate, or else by that of its ping.
    pub fn interval(&self, key: &PingKey, own: Option<f32>, out: &mut Batch) -> Option<f64> {
        let rate = own.and_then(positive).or(self.setup(key).settings.sample_rate);
        if rate.is_none() {
            let text = "samples were left out: no sonar settings (7000) before them give their sample rate";
            out.notice(Severity::Skipped, text);
        }
        rate.map(|rate| 1.0 / f64::from(rate))
    }
}

fn pose(optional: &OptionalData<'_>) -> Option<Pose> {
    let placed = |at: &PingPosition| {
        let position = Position::from_radians(at.longitude, at.latitude);
        // Without a position, a heading of zero was never filled in.
        let heading = finite(at.heading).filter(|&heading| position.is_some() || heading != 0.0);
        make!(Pose { position, heading, anchor: Anchor::Reference })
    };
    match optional {
        OptionalData::Soundings(data) => {
            let mut pose = placed(&data.position);
            (pose.roll, pose.pitch, pose.heave) = (finite(data.roll), finite(data.pitch), finite(data.heave));
            pose.depth = positive(data.vehicle_depth).map(f64::from);
            Some(pose)
        }
        OptionalData::SideScan(data) => {
            let mut pose = placed(&data.position);
            pose.altitude = positive(data.nadir_depth).map(f64::from);
            Some(pose)
        }
        OptionalData::Snippets(data) => Some(placed(&data.position)),
        _ => None,
    }
}
