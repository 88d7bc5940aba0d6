//! What is carried from record to record for one head or channel.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Anchor, Ping, Pose, Position, Settings, Severity, Time, make, sound_speed};
use swathe_wire::{DecodeError, Number};

use super::{
    Context, early_pings::EarlyPings, finite, old_soundings::OldSoundings, positive, single_beam::SingleBeam,
};
use crate::{
    heads::Unit,
    packet::Sections,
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
    /// The roll of the head that was last given as an installation, rad.
    roll: f64,
    /// It says that it is the slave of another sonar, which makes it the second head.
    is_slave: bool,
    pub early: EarlyPings,
    /// The number and the time of the latest ping.
    latest: Option<(u32, Time)>,
    /// Calibrated samples have been seen to be negative, so they are in decibels.
    pub decibels: bool,
    pub old: OldSoundings,
    pub channel: SingleBeam,
}

impl Sonar {
    pub fn new(unit: Unit) -> Self {
        Self {
            unit,
            context: Context::default(),
            setups: Vec::new(),
            remote: Setup::default(),
            angles: None,
            transmitter_offset: None,
            roll: 0.0,
            is_slave: false,
            early: EarlyPings::default(),
            latest: None,
            decibels: false,
            old: OldSoundings::default(),
            channel: SingleBeam::default(),
        }
    }

    /// Whether this stands for the whole of a system that has `unit` as a head.
    pub fn is_system_of(&self, unit: Unit) -> bool {
        self.unit.device == unit.device && self.unit.is_whole_system(self.context.dual_head)
    }

    /// Starts from the settings that were sent for its whole system.
    pub fn inherit(&mut self, system: &Self) {
        self.setups.clone_from(&system.setups);
        self.remote.clone_from(&system.remote);
        self.angles.clone_from(&system.angles);
        self.transmitter_offset = system.transmitter_offset;
        self.early.over = system.early.over;
    }

    /// Makes it the second head, unless that would change the head in the middle of its pings.
    pub fn enslave(&mut self) {
        self.is_slave |= self.latest.is_none();
    }

    /// Decodes one of its records.
    pub fn decode(&mut self, record: &Sections<'_>, time: Time, out: &mut Batch) -> Result<(), DecodeError> {
        match record.header.kind {
            5835 => self.scanner(record, out)?,
            5836 => self.pointing(time, &record.read()?, out),
            7000 => self.settings(time, &record.read()?, out),
            7004 => self.geometry(time, &record.read()?),
            7006 => self.bathymetry(time, record, out)?,
            7007 => self.side_scan(time, record, out)?,
            7008 => self.generic_water_column(time, record, out)?,
            7018 => self.beamformed(time, &record.read()?, out),
            7027 => self.raw_detections(time, record, out)?,
            7028 => self.snippets(time, record, out)?,
            7041 => self.compressed_intensity(time, &record.read()?, out),
            7042 => self.compressed_water_column(time, &record.read()?, out),
            7047 => self.segmented_detections(time, record, out)?,
            7048 => self.calibrated_beams(time, &record.read()?, out),
            7057 => self.calibrated_side_scan(time, record, out)?,
            7058 => self.scattering_strength(time, record, out)?,
            7503 => self.remote_settings(&record.read()?, out),
            10000 => self.channel_settings(&record.read()?),
            10018 => self.echogram(time, &record.read()?, out),
            10027 => self.channel_detections(time, &record.read()?, out),
            10038 => self.channel_iq(time, &record.read()?, out),
            10049 => self.depth_reading(time, &record.read()?, out),
            _ => {}
        }
        Ok(())
    }

    /// Adds what was waiting for further records.
    pub fn release(&mut self, out: &mut Batch) {
        self.release_early_pings(out);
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
        let set = &record.acquisition;
        let sequence = record.ping.sequence;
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
        if !self.early.over {
            self.setups.push(setup.clone());
            self.release_early_pings(out);
        }
        self.reach(record.ping.number, time, positive(set.ping_period), out);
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
        self.release_early_pings(out);
    }

    /// Gives the tilt that was set in the sonar as an installation, whenever it changes.
    pub fn head_tilt(&mut self, record: &RemoteSettings<'_>, out: &mut Batch) {
        let Some([about_starboard, about_forward, about_up]) = record.head_tilt else { return };
        if about_starboard != 0.0 || about_up != 0.0 {
            let text = "the head tilt about X and Z in the sonar's settings (7503) has no stated sign, and was not used";
            out.notice(Severity::Assumed, text);
        }
        // Here port up is negative, as in the angles of the beams.
        let roll = -f64::from(about_forward);
        if roll.abs() <= std::f64::consts::PI && roll != self.roll {
            self.roll = roll;
            let mut installation = self.unit.installation(self.context.dual_head);
            installation.tilt_only = true;
            installation.transmitter.roll = roll;
            installation.receiver.roll = roll;
            out.push(installation);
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
        let mut id = self.unit.ping_id(self.context.dual_head, key.number, key.sequence);
        id.head = id.head.max(self.is_slave.into());
        make!(Ping {
            id,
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
