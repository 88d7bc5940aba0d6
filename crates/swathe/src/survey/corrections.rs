//! What the user supplies beside the sonar files.

use swathe_model::{Installation, Time};
use swathe_process::bathymetry::Accuracies;
use swathe_process::geodesy::Place;
use swathe_process::navigation::{Series, Streams};
use swathe_process::ray::Tracer;

use super::Overview;
use crate::index::Index;
use crate::{Processing, Result};

pub(super) struct Corrections {
    pub options: Processing,
    pub accuracies: Accuracies,
    pub tide: Option<Series<f64>>,
}

impl Corrections {
    pub fn load(options: &Processing) -> Result<Self> {
        options.validate()?;
        Ok(Self { options: options.clone(), accuracies: Accuracies::default(), tide: None })
    }

    pub fn add_navigation(&self, _: &Index, _: &mut Streams) -> Result<Option<&'static str>> {
        Ok(None)
    }

    pub fn override_installation(&self, installation: &mut Installation, _head: u32) {
        if let Some(draft) = self.options.draft {
            installation.water_line = Some(draft - installation.receiver.offset[2]);
        }
    }

    pub fn cast(&self, _: Time, _: impl Fn() -> Option<Place>) -> Option<&Tracer> {
        None
    }

    pub fn vertical_reference<'a>(&self, _: impl Iterator<Item = &'a Overview>) -> String {
        "the water surface at the time of each ping".into()
    }
}
