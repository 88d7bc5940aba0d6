//! Vectors and rotations. Axes are north, east and down, or forward, starboard and down.

use std::ops::{Add, Mul, Sub};

use swathe_model::Mount;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

#[inline]
pub(crate) const fn vector(x: f64, y: f64, z: f64) -> Vector {
    Vector { x, y, z }
}

impl Vector {
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The length of its level part.
    #[inline]
    pub fn reach(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }
}

impl From<[f64; 3]> for Vector {
    fn from([x, y, z]: [f64; 3]) -> Self {
        vector(x, y, z)
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        vector(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vector {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        vector(self.x * factor, self.y * factor, self.z * factor)
    }
}

/// The axes of a body, seen from the frame that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axes {
    pub forward: Vector,
    pub starboard: Vector,
    pub down: Vector,
}

impl Axes {
    /// Swings the bow to starboard, then lifts it, then lifts the port side.
    pub fn turned(yaw: f64, pitch: f64, roll: f64) -> Self {
        let swing = |from: Vector, towards: Vector, angle: f64| {
            let (sin, cos) = angle.sin_cos();
            (from * cos + towards * sin, towards * cos - from * sin)
        };
        let (forward, starboard) = swing(vector(1.0, 0.0, 0.0), vector(0.0, 1.0, 0.0), yaw);
        let (down, forward) = swing(vector(0.0, 0.0, 1.0), forward, pitch);
        let (starboard, down) = swing(starboard, down, roll);
        Self { forward, starboard, down }
    }

    pub fn of(mount: &Mount) -> Self {
        Self::turned(mount.yaw, mount.pitch, mount.roll)
    }

    /// Yaw, pitch and roll: the inverse of [`Self::turned`].
    pub fn angles(&self) -> (f64, f64, f64) {
        (self.forward.y.atan2(self.forward.x), -self.forward.z.asin(), self.starboard.z.atan2(self.down.z))
    }

    /// From the body's frame to the one that holds it.
    #[inline]
    pub fn outward(&self, inner: Vector) -> Vector {
        self.forward * inner.x + self.starboard * inner.y + self.down * inner.z
    }

    /// The axes of something that is fixed to this body.
    pub fn carry(&self, inner: &Self) -> Self {
        Self {
            forward: self.outward(inner.forward),
            starboard: self.outward(inner.starboard),
            down: self.outward(inner.down),
        }
    }
}
