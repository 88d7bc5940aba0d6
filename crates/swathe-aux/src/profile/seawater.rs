//! The equations of UNESCO Technical Papers in Marine Science 44 (Fofonoff and Millard, 1983).
//!
//! Pressures are in decibars above that of the air, and temperatures in degrees Celsius on ITS-90.

/// The equations are for temperatures on the scale of 1968, which are this many times those of ITS-90.
const IPTS_68: f64 = 1.000_24;
/// The conductivity of water of salinity 35 at 15 degrees, mS/cm.
const STANDARD_CONDUCTIVITY: f64 = 42.914;

/// The polynomial in `x` with these coefficients, the constant first.
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The depth in the standard ocean, m, at a latitude in degrees (Saunders and Fofonoff).
pub(super) fn depth(pressure: f64, latitude: f64) -> f64 {
    let sine_squared = latitude.to_radians().sin().powi(2);
    let gravity = 9.780_318 * polynomial(sine_squared, &[1.0, 5.2788e-3, 2.36e-5]) + 1.092e-6 * pressure;
    polynomial(pressure, &[0.0, 9.726_59, -2.2512e-5, 2.279e-10, -1.82e-15]) / gravity
}

/// The inverse of [`depth`].
pub(super) fn pressure(metres: f64, latitude: f64) -> f64 {
    // A decibar is within 5% of a metre, so each step leaves a twentieth of the error.
    (0..5).fold(metres, |pressure, _| pressure + metres - depth(pressure, latitude))
}

/// Practical salinity (PSS-78), from a conductivity in mS/cm.
pub(super) fn salinity(conductivity: f64, temperature: f64, pressure: f64) -> f64 {
    let t = temperature * IPTS_68;
    let ratio = conductivity.max(0.0) / STANDARD_CONDUCTIVITY;
    let by_temperature = polynomial(t, &[0.676_609_7, 2.005_64e-2, 1.104_259e-4, -6.9698e-7, 1.0031e-9]);
    let by_pressure = 1.0
        + polynomial(pressure, &[0.0, 2.070e-5, -6.370e-10, 3.989e-15])
            / (polynomial(t, &[1.0, 3.426e-2, 4.464e-4]) + ratio * (0.4215 - 3.107e-3 * t));
    let root = (ratio / (by_temperature * by_pressure)).sqrt();
    let at_15_degrees = polynomial(root, &[0.0080, -0.1692, 25.3851, 14.0941, -7.0261, 2.7081]);
    let correction = polynomial(root, &[0.0005, -0.0056, -0.0066, -0.0375, 0.0636, -0.0144]);
    (at_15_degrees + correction * (t - 15.0) / (1.0 + 0.0162 * (t - 15.0))).max(0.0)
}

/// The speed of sound, m/s (Chen and Millero).
pub(super) fn sound_speed(salinity: f64, temperature: f64, pressure: f64) -> f64 {
    // For each power of the pressure in bars, a polynomial in the temperature.
    const PURE_WATER: [&[f64]; 4] = [
        &[1402.388, 5.037_11, -5.808_52e-2, 3.3420e-4, -1.478_00e-6, 3.1464e-9],
        &[0.153_563, 6.8982e-4, -8.1788e-6, 1.3621e-7, -6.1185e-10],
        &[3.1260e-5, -1.7107e-6, 2.5974e-8, -2.5335e-10, 1.0405e-12],
        &[-9.7729e-9, 3.8504e-10, -2.3643e-12],
    ];
    const LINEAR: [&[f64]; 4] = [
        &[1.389, -1.262e-2, 7.164e-5, 2.006e-6, -3.21e-8],
        &[9.4742e-5, -1.2580e-5, -6.4885e-8, 1.0507e-8, -2.0122e-10],
        &[-3.9064e-7, 9.1041e-9, -1.6002e-10, 7.988e-12],
        &[1.100e-10, 6.649e-12, -3.389e-13],
    ];
    const THREE_HALVES: [&[f64]; 4] = [&[-1.922e-2, -4.42e-5], &[7.3637e-5, 1.7945e-7], &[], &[]];
    const SQUARE: [&[f64]; 4] = [&[1.727e-3], &[-7.9836e-6], &[], &[]];
    let term = |rows: [&[f64]; 4]| {
        polynomial(pressure / 10.0, &rows.map(|row| polynomial(temperature * IPTS_68, row)))
    };
    term(PURE_WATER)
        + salinity * (term(LINEAR) + salinity.sqrt() * term(THREE_HALVES) + salinity * term(SQUARE))
}

#[cfg(test)]
mod tests {
    use swathe_testkit::assert_near;

    use super::*;

    #[test]
    fn the_equations_give_the_check_values_of_the_paper() {
        let forty_degrees = 40.0 / IPTS_68;
        assert_near!(depth(10_000.0, 30.0), 9712.653, 5e-4);
        assert_near!(pressure(9712.653, 30.0), 10_000.0, 2e-3);
        assert_near!(salinity(1.888_091 * STANDARD_CONDUCTIVITY, forty_degrees, 10_000.0), 40.0, 5e-5);
        assert_near!(salinity(STANDARD_CONDUCTIVITY, 15.0 / IPTS_68, 0.0), 35.0, 5e-5);
        assert_near!(sound_speed(40.0, forty_degrees, 10_000.0), 1731.995, 5e-4);
    }
}
