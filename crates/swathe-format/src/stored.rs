//! For formats that hold the sonar's own soundings beside its raw measurements: which of them to give.

use swathe_model::Severity;

use crate::Batch;

/// No heave moves a hull's transducer further than this from its draft, m.
const MOST_HEAVE: f64 = 15.0;

/// What a file says of the platform of one swath.
#[derive(Clone, Copy, Debug)]
pub struct Mounting {
    /// Of the transmitter below the water line by the installation, m.
    pub draft: f64,
    /// The sonar takes its depth from a pressure sensor.
    pub has_depth_sensor: bool,
}

/// Whether a swath that has both can be worked out from its raw measurements. If not, a notice says why.
///
/// `mounting` is `None` where no installation has come. `transducer_depth` is what the sonar itself used, m.
pub fn can_be_traced(mounting: Option<Mounting>, transducer_depth: f64, out: &mut Batch) -> bool {
    let why_not = match mounting {
        None => "pings with no installation before them use the sonar's own soundings",
        Some(Mounting { draft, has_depth_sensor })
            if has_depth_sensor || (transducer_depth - draft).abs() > MOST_HEAVE =>
        {
            "the sonar is on a vehicle, so its own soundings were used, which hold the vehicle's depth"
        }
        Some(_) => return true,
    };
    out.notice(Severity::Assumed, why_not);
    false
}
