//! The mosaics with their gain as it was recorded. They take as long to make as the others, so they wait until the
//! page asks for a tile of one.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use swathe::engine::{Layers, Plan, Survey};
use swathe::{MapOptions, Result};
use swathe_process::sidescan::MosaicCell;
use swathe_process::tiles::{Extent, Key, Tiles};

use super::pyramid::Cells;

/// The memory for their grids, MB.
const MEMORY: usize = 24;

pub(crate) struct RawGain {
    pub layers: Layers,
    is_wanted: AtomicBool,
    is_made: AtomicBool,
}

impl RawGain {
    /// Empty mosaics, one for each of those in `plan`.
    pub fn new(survey: &Survey, plan: &Plan) -> Result<Self> {
        let mut options = MapOptions::default();
        options.memory = Some(MEMORY);
        let layers = Layers::new(survey, &plan.as_recorded(), &options, &std::env::temp_dir())?;
        Ok(Self { layers, is_wanted: false.into(), is_made: false.into() })
    }

    pub(super) fn want(&self) {
        self.is_wanted.store(true, Ordering::Relaxed);
    }

    pub fn is_wanted(&self) -> bool {
        self.is_wanted.load(Ordering::Relaxed)
    }

    pub fn set_made(&self) {
        self.is_made.store(true, Ordering::Relaxed);
    }

    /// Whether the files have been added to them, or are being.
    pub fn is_made(&self) -> bool {
        self.is_made.load(Ordering::Relaxed)
    }
}

/// One of them. It has the extent of its evened twin, so that the page can offer it while it is empty.
pub(super) struct Mosaic<'a> {
    pub tiles: &'a Tiles<MosaicCell>,
    pub evened: &'a Tiles<MosaicCell>,
}

impl Cells for Mosaic<'_> {
    fn values(&self, key: Key) -> io::Result<Option<Vec<f32>>> {
        (self.tiles, MosaicCell::grey).values(key)
    }

    fn take_changed(&self) -> Vec<Key> {
        self.tiles.take_changed()
    }

    fn extent(&self) -> Option<Extent> {
        self.evened.extent()
    }
}
