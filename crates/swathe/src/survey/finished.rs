//! Soundings that another program has finished, with the datum, the uncertainties and the edits that it gave them.

use swathe_format::Format;
use swathe_model::{Edit, Swath};
use swathe_process::bathymetry::{Flags, GeoreferencedSwath, Review};

use super::Line;

/// Gives the soundings of `swath` the uncertainties and the editors' verdicts that their file holds.
pub(super) fn take_stated(georeferenced: &mut GeoreferencedSwath, swath: &Swath) {
    for sounding in &mut georeferenced.soundings {
        let detection = sounding.detection as usize;
        if let Some(stated) = swath.uncertainties.get(detection) {
            sounding.vertical_uncertainty = stated.vertical.unwrap_or(sounding.vertical_uncertainty);
            sounding.horizontal_uncertainty = stated.horizontal.unwrap_or(sounding.horizontal_uncertainty);
        }
        match swath.detections[detection].edit {
            Edit::Rejected => {
                sounding.flags.0 &= !Flags::SONAR.0;
                sounding.flags.set(Flags::REJECTED, true);
            }
            Edit::Designated => sounding.review = Review::Designated,
            _ => {}
        }
    }
}

impl Line {
    /// Whether the user gives the level of the water, in place of any that the file has.
    pub(crate) fn has_supplied_level(&self) -> bool {
        self.options().tide.is_some() || self.options().uses_gnss_height()
    }

    /// Whether it is in the format that holds nothing but finished soundings.
    pub(crate) fn is_gsf(&self) -> bool {
        self.index.format.name() == swathe_gsf::Gsf.name()
    }

    /// Whether its user could expect soundings other than the stored ones.
    pub(super) fn stored_soundings_are_news(&self) -> bool {
        !self.is_gsf() || self.options().nav.is_some() || self.options().vessel.is_some()
    }

    /// The name of the datum of its depths, if the user's files or its own give one.
    pub(crate) fn datum_name(&self) -> Option<String> {
        match &self.index.datum {
            _ if self.options().separation.is_some() => None,
            _ if self.options().ellipsoid => Some("WGS 84 ellipsoid".into()),
            _ if self.has_supplied_level() => self.corrections.datum.clone(),
            datum => datum.as_ref()?.name.as_deref().map(String::from),
        }
    }
}
