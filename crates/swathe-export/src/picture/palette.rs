//! Colours for numbers.

use super::Colour;

/// A run of colours from low values to high. All but the diverging one grow steadily lighter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Black to white.
    #[default]
    Grey,
    /// Black through bronze to cream, for side-scan.
    Bronze,
    /// Indigo through teal and green to sand, for elevation: deep water is dark.
    Depth,
    /// Plum through red and orange to yellow, for amounts such as density and uncertainty.
    Heat,
    /// Blue through white to red, for differences.
    Diverging,
}

impl Palette {
    fn stops(self) -> &'static [u32] {
        match self {
            Self::Grey => &[0x000000, 0xffffff],
            Self::Bronze => &[0x000000, 0x45240a, 0x8a5214, 0xc68a2e, 0xeec672, 0xfffae0],
            Self::Depth => &[0x2e2468, 0x31489a, 0x286fae, 0x2594ac, 0x3fb69c, 0x84d087, 0xcce184, 0xfdf0ac],
            Self::Heat => &[0x2b1245, 0x74226c, 0xbb3f58, 0xe97536, 0xf6b53a, 0xf7ef8e],
            Self::Diverging => &[0x1d4f9c, 0x78a9d6, 0xf6f5f2, 0xe9967a, 0xa81e2c],
        }
    }

    /// The colour at `fraction` of the way, which is held to 0 to 1; transparent for NaN.
    pub fn colour(self, fraction: f32) -> Colour {
        if fraction.is_nan() {
            return [0; 4];
        }
        let stops = self.stops();
        let place = fraction.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
        let index = (place as usize).min(stops.len() - 2);
        let [low, high] = [stops[index], stops[index + 1]].map(|stop| stop.to_be_bytes().map(f32::from));
        let mix = |i: usize| (low[i] + (high[i] - low[i]) * (place - index as f32) + 0.5) as u8;
        [mix(1), mix(2), mix(3), 255]
    }

    /// 256 colours in order, to look many up quickly.
    pub fn table(self) -> [Colour; 256] {
        std::array::from_fn(|index| self.colour(index as f32 / 255.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn higher_is_lighter() {
        for palette in [Palette::Grey, Palette::Bronze, Palette::Depth, Palette::Heat] {
            let luma = |[r, g, b, _]: Colour| 21 * u32::from(r) + 72 * u32::from(g) + 7 * u32::from(b);
            assert!(
                palette.table().into_iter().step_by(5).map(luma).is_sorted_by(|a, b| a < b),
                "{palette:?}"
            );
        }
    }
}
