//! The shape and the reflectivity of the seabed.

use crate::geodesy::Plane;
use crate::noise::{amplitude, ease, field, fraction, mix, split, wave};
use crate::vector::{Vector, vector};

/// Backscatter strengths at normal incidence, dB.
const MUD: f64 = -31.0;
const SAND: f64 = -25.0;
const GRAVEL: f64 = -19.0;
const STEEL: f64 = -14.0;
/// The side of a square that holds one boulder at most, and the height of the tallest, m.
const BOULDER_CELL: f64 = 5.0;
const BOULDER_HEIGHT: f64 = 0.6;

/// Something that lies on the seabed. Its top is level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// Its middle, north of the middle of the seabed, m.
    pub north: f64,
    /// Its middle, east of the middle of the seabed, m.
    pub east: f64,
    /// Its length, m.
    pub length: f64,
    /// Its width, m.
    pub width: f64,
    /// How far its highest point is above the ground at its middle, m.
    pub height: f64,
    /// The bearing of its length, rad.
    pub heading: f64,
}

/// A seabed without an edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seabed {
    /// Chooses the pattern of sand waves and patches.
    pub seed: u64,
    /// Longitude of its middle, degrees.
    pub longitude: f64,
    /// Latitude of its middle, degrees.
    pub latitude: f64,
    /// Mean depth at its middle below chart datum, m.
    pub depth: f64,
    /// Metres of depth gained for each metre east-south-east at the middle. It levels out, so that depths stay
    /// within a quarter of the mean.
    pub slope: f64,
    /// Height of the tallest sand waves from trough to crest, m. They are 20 times as long, and at least 14 m.
    pub sand_waves: f64,
    /// Mud and gravel lie in patches on the sand, 6 dB weaker and stronger than it.
    pub patches: bool,
    /// Rounded boulders, up to 2 m across and 0.6 m high, on each hectare: from 0 to 400.
    pub boulders: f64,
    /// A wreck. A mast 0.7 m square stands at its middle, and its height is that of the mast's top.
    pub wreck: Option<Target>,
    /// A box with upright sides.
    pub block: Option<Target>,
}

impl Default for Seabed {
    fn default() -> Self {
        Self {
            seed: 1,
            longitude: -4.2,
            latitude: 50.3,
            depth: 22.0,
            slope: 0.03,
            sand_waves: 0.8,
            patches: true,
            boulders: 0.0,
            wreck: Some(Target {
                north: 22.0,
                east: 2.0,
                length: 34.0,
                width: 7.5,
                height: 7.0,
                heading: 0.45,
            }),
            block: Some(Target {
                north: -25.0,
                east: -3.0,
                length: 2.0,
                width: 2.0,
                height: 1.0,
                heading: 0.0,
            }),
        }
    }
}

impl Seabed {
    /// Level, bare sand at `depth` metres.
    pub fn flat(depth: f64) -> Self {
        Self {
            depth,
            slope: 0.0,
            sand_waves: 0.0,
            patches: false,
            wreck: None,
            block: None,
            ..Self::default()
        }
    }

    /// The depth below chart datum at a longitude and latitude in degrees, targets included, m.
    pub fn depth_at(&self, longitude: f64, latitude: f64) -> f64 {
        let (north, east) = self.metres(longitude, latitude);
        Terrain::new(self).depth(north, east)
    }

    /// The backscatter strength at normal incidence at a longitude and latitude in degrees, dB.
    pub fn reflectivity_at(&self, longitude: f64, latitude: f64) -> f64 {
        let (north, east) = self.metres(longitude, latitude);
        20.0 * Terrain::new(self).reflectivity(north, east).log10()
    }

    /// Longitude and latitude in degrees of the middle of a target.
    pub fn place_of(&self, target: &Target) -> (f64, f64) {
        self.degrees(target.north, target.east)
    }

    /// Longitude and latitude in degrees of the point `north` and `east` metres from the middle.
    pub fn degrees(&self, north: f64, east: f64) -> (f64, f64) {
        self.plane().degrees(north, east)
    }

    /// Metres north and east of the middle, of a longitude and latitude in degrees.
    pub fn metres(&self, longitude: f64, latitude: f64) -> (f64, f64) {
        self.plane().metres(longitude, latitude)
    }

    pub(crate) fn plane(&self) -> Plane {
        Plane::at(self.longitude, self.latitude)
    }
}

/// A target, set down on the ground.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub target: Target,
    pub is_wreck: bool,
    /// Its middle, on the ground.
    pub foot: Vector,
    /// No part of it is further from its middle, seen from above.
    pub radius: f64,
    axis: (f64, f64),
}

impl Solid {
    /// The depth of its top, where it has one.
    #[inline]
    fn top(&self, north: f64, east: f64) -> Option<f64> {
        let Target { length, width, height, .. } = self.target;
        let (north, east, (sin, cos)) = (north - self.foot.x, east - self.foot.y, self.axis);
        let (along, across) = (north * cos + east * sin, east * cos - north * sin);
        // From -1 to 1 between stern and bow, and between the sides.
        let (u, v) = (2.0 * along / length, 2.0 * across / width);
        if !(u.abs() <= 1.0 && v.abs() <= 1.0) {
            return None;
        }
        if !self.is_wreck || along.abs().max(across.abs()) <= 0.35 {
            return Some(self.foot.z - height);
        }
        let taper = if u > 0.0 { 1.0 - u.powi(4) } else { (1.0 - u.powi(8)).sqrt() };
        let within = |from: f64, to: f64, half: f64| (from..to).contains(&u) && v.abs() < half;
        let share = if v.abs() > taper {
            return None;
        } else if within(-0.72, -0.42, 0.6) {
            0.55 // the wheelhouse
        } else if within(-0.3, -0.1, 0.55) || within(0.15, 0.5, 0.55) {
            0.17 // two open holds
        } else {
            0.3 + 0.08 * u * u + 0.03 * v // a deck with sheer, listing
        };
        Some(self.foot.z - height * share)
    }

    /// Whether the level line from `start` in the unit `direction` passes it, and if so, between which distances.
    #[inline]
    pub fn passed(&self, start: Vector, direction: Vector) -> Option<(f64, f64)> {
        let (north, east) = (self.foot.x - start.x, self.foot.y - start.y);
        let (ahead, aside) =
            (north * direction.x + east * direction.y, east * direction.x - north * direction.y);
        let half = (aside.abs() < self.radius).then(|| (self.radius * self.radius - aside * aside).sqrt())?;
        (ahead + half >= 0.0).then_some((ahead - half, ahead + half))
    }
}

/// A seabed, ready to be asked often. Places are metres north and east of its middle.
#[derive(Clone, Debug)]
pub(crate) struct Terrain {
    seabed: Seabed,
    seeds: [u64; 6],
    /// Sand waves in a metre.
    wavenumber: f64,
    /// Reflectivities as ratios of amplitudes: mud, sand, gravel and steel.
    ratios: [f64; 4],
    pub solids: Vec<Solid>,
}

impl Terrain {
    pub fn new(seabed: &Seabed) -> Self {
        let mut terrain = Self {
            seabed: seabed.clone(),
            seeds: std::array::from_fn(|i| mix(seabed.seed, i as u64)),
            wavenumber: 1.0 / (20.0 * seabed.sand_waves).max(14.0),
            ratios: [MUD, SAND, GRAVEL, STEEL].map(amplitude),
            solids: Vec::new(),
        };
        for (target, is_wreck) in [(seabed.wreck, true), (seabed.block, false)] {
            let Some(target) = target else { continue };
            let foot = vector(target.north, target.east, terrain.ground(target.north, target.east));
            let radius = target.length.hypot(target.width) / 2.0;
            terrain.solids.push(Solid { target, is_wreck, foot, radius, axis: target.heading.sin_cos() });
        }
        terrain
    }

    /// The depth of the ground without its sand waves.
    #[inline]
    pub fn trend(&self, north: f64, east: f64) -> f64 {
        let Seabed { depth, slope, .. } = self.seabed;
        let fall = slope * (0.96 * east - 0.28 * north);
        depth + fall * depth / (depth * depth + 16.0 * fall * fall).sqrt()
    }

    /// The depth of the ground, which is smooth.
    #[inline]
    pub fn ground(&self, north: f64, east: f64) -> f64 {
        let (x, y) = (north * self.wavenumber, east * self.wavenumber);
        let (bend, size) =
            (field(self.seeds[0], x * 0.35, y * 0.35), field(self.seeds[1], x * 0.17, y * 0.17));
        let crest = wave(0.92 * x + 0.39 * y + 0.4 * bend, 0.62);
        let sand = self.seabed.sand_waves * (crest * (0.3 + 0.2 * size) + 0.5 * size);
        self.trend(north, east) - sand - self.boulder(north, east)
    }

    /// How far a boulder rises above the sand.
    #[inline]
    fn boulder(&self, north: f64, east: f64) -> f64 {
        if self.seabed.boulders <= 0.0 {
            return 0.0;
        }
        let ((i, u), (j, v)) = (split(north / BOULDER_CELL), split(east / BOULDER_CELL));
        let cell = mix(mix(self.seeds[5], i as u64), j as u64);
        if fraction(cell, 0) * 1e4 >= self.seabed.boulders * BOULDER_CELL * BOULDER_CELL {
            return 0.0;
        }
        let size = 0.35 + 0.65 * fraction(cell, 1).powi(2);
        let from_middle = |at: f64, which| (at - 0.2 - 0.6 * fraction(cell, which)) * BOULDER_CELL / size;
        BOULDER_HEIGHT * size * ease(1.0 - from_middle(u, 2).powi(2) - from_middle(v, 3).powi(2))
    }

    /// The depth of whatever is highest.
    #[inline]
    pub fn depth(&self, north: f64, east: f64) -> f64 {
        self.solids.iter().filter_map(|solid| solid.top(north, east)).fold(self.ground(north, east), f64::min)
    }

    /// No ground is shallower than this.
    pub fn shallowest_ground(&self) -> f64 {
        0.75 * self.seabed.depth - self.seabed.sand_waves - BOULDER_HEIGHT
    }

    /// The backscatter strength at normal incidence, as a ratio of amplitudes.
    #[inline]
    pub fn reflectivity(&self, north: f64, east: f64) -> f64 {
        let [mud, sand, gravel, steel] = self.ratios;
        if self.solids.iter().any(|solid| solid.top(north, east).is_some()) {
            return steel;
        }
        if self.boulder(north, east) > 0.0 {
            return gravel;
        }
        if !self.seabed.patches {
            return sand;
        }
        let broad = field(self.seeds[2], north / 48.0, east / 34.0);
        if broad.abs() < 0.15 {
            return sand;
        }
        let ragged = field(self.seeds[3], north / 9.0, east / 9.0);
        let grain = broad + 0.17 * ragged + 0.05 * field(self.seeds[4], north / 1.7, east / 1.7);
        sand + ease((grain.abs() - 0.38) * 14.0) * (if grain > 0.0 { gravel } else { mud } - sand)
    }
}
