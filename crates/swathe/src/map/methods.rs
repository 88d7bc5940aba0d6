//! The choices that bear on a surface of depth.

use serde::{Deserialize, Serialize};
use swathe_process::bathymetry::{ORDERS, Order};

use crate::options::choices;

choices!(SurfaceMethod, IhoOrder);

/// How soundings become a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SurfaceMethod {
    /// The mean of the soundings in each cell
    #[default]
    Mean,
    /// CUBE, which weighs soundings by their uncertainty and chooses among the depths that they support
    Cube,
}

/// An order of survey in IHO S-44, edition 6.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IhoOrder {
    /// 0.15 m and 0.75% of the depth
    Exclusive,
    /// 0.25 m and 0.75% of the depth
    Special,
    /// 0.5 m and 1.3% of the depth
    #[default]
    #[serde(rename = "1a")]
    #[cfg_attr(feature = "clap", value(name = "1a"))]
    OneA,
    /// The same limits as 1a
    #[serde(rename = "1b")]
    #[cfg_attr(feature = "clap", value(name = "1b"))]
    OneB,
    /// 1 m and 2.3% of the depth
    #[serde(rename = "2")]
    #[cfg_attr(feature = "clap", value(name = "2"))]
    Two,
}

impl IhoOrder {
    pub(super) fn limits(self) -> Order {
        let [exclusive, special, one, two] = ORDERS;
        match self {
            Self::Exclusive => exclusive,
            Self::Special => special,
            Self::OneA | Self::OneB => one,
            Self::Two => two,
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Exclusive => "Exclusive order",
            Self::Special => "Special order",
            Self::OneA => "order 1a",
            Self::OneB => "order 1b",
            Self::Two => "order 2",
        }
    }
}
