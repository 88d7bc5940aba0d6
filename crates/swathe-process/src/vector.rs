//! Vectors and rotations in three dimensions.

use std::ops::{Add, Mul, Sub};

use swathe_model::Mount;

/// Forward, starboard and down on a vessel; north, east and down on the Earth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vector {
    /// Forward or north.
    pub x: f64,
    /// Starboard or east.
    pub y: f64,
    /// Down.
    pub z: f64,
}

impl Vector {
    /// A vector.
    #[inline(always)]
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross(self, o: Self) -> Self {
        Self::new(self.y * o.z - self.z * o.y, self.z * o.x - self.x * o.z, self.x * o.y - self.y * o.x)
    }

    /// The length.
    #[inline(always)]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }
}

impl From<[f64; 3]> for Vector {
    #[inline(always)]
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self { x, y, z }
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vector {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

/// An orientation: where a body's own axes point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation {
    /// Its forward axis.
    pub forward: Vector,
    /// Its starboard axis.
    pub starboard: Vector,
    /// Its downward axis.
    pub down: Vector,
}

impl Rotation {
    /// Turned by `yaw`, then `pitch`, then `roll`.
    pub fn new(roll: f64, pitch: f64, yaw: f64) -> Self {
        let (sr, cr) = roll.sin_cos();
        let (sp, cp) = pitch.sin_cos();
        let (sy, cy) = yaw.sin_cos();
        Self {
            forward: Vector::new(cp * cy, cp * sy, -sp),
            starboard: Vector::new(sr * sp * cy - cr * sy, sr * sp * sy + cr * cy, sr * cp),
            down: Vector::new(cr * sp * cy + sr * sy, cr * sp * sy - sr * cy, cr * cp),
        }
    }

    /// The opposite turn.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let Self { forward: f, starboard: s, down: d } = self;
        Self {
            forward: Vector::new(f.x, s.x, d.x),
            starboard: Vector::new(f.y, s.y, d.y),
            down: Vector::new(f.z, s.z, d.z),
        }
    }

    /// The direction of the forward axis, clockwise from north.
    pub fn heading(&self) -> f64 {
        self.forward.y.atan2(self.forward.x)
    }

    /// The roll, positive port up.
    pub fn roll(&self) -> f64 {
        self.starboard.z.atan2(self.down.z)
    }

    /// The pitch, positive bow up.
    pub fn pitch(&self) -> f64 {
        (-self.forward.z).clamp(-1.0, 1.0).asin()
    }
}

impl From<&Mount> for Rotation {
    fn from(mount: &Mount) -> Self {
        Self::new(mount.roll, mount.pitch, mount.yaw)
    }
}

/// From the body's axes to the outer ones.
impl Mul<Vector> for Rotation {
    type Output = Vector;
    #[inline(always)]
    fn mul(self, v: Vector) -> Vector {
        self.forward * v.x + self.starboard * v.y + self.down * v.z
    }
}

/// The orientation of something that is mounted on this body.
impl Mul for Rotation {
    type Output = Self;
    #[inline(always)]
    fn mul(self, inner: Self) -> Self {
        Self { forward: self * inner.forward, starboard: self * inner.starboard, down: self * inner.down }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn port_up_bow_up_and_clockwise_are_positive() {
        assert!(Rotation::new(0.1, 0.0, 0.0).starboard.z > 0.0);
        assert!(Rotation::new(0.0, 0.1, 0.0).forward.z < 0.0);
        assert!((Rotation::new(0.0, 0.0, FRAC_PI_2).forward - Vector::new(0.0, 1.0, 0.0)).length() < 1e-15);
    }

    #[test]
    fn the_angles_are_applied_as_yaw_pitch_roll() {
        let whole = Rotation::new(0.3, -0.2, 2.0);
        let steps =
            Rotation::new(0.0, 0.0, 2.0) * Rotation::new(0.0, -0.2, 0.0) * Rotation::new(0.3, 0.0, 0.0);
        let v = Vector::new(1.0, 2.0, 3.0);
        assert!((whole.inverse() * (steps * v) - v).length() < 1e-14);
        assert!(
            (Vector::new(whole.roll(), whole.pitch(), whole.heading()) - Vector::new(0.3, -0.2, 2.0))
                .length()
                < 1e-14
        );
    }
}
