//! What the processing parameters say about the soundings.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Installation, Mount, Severity, make};

use crate::records::ProcessingParameters;

/// The longest name of a datum that is kept.
const LONGEST_NAME: usize = 60;

/// The parameters that bear on the model.
#[derive(Debug, Default)]
pub(super) struct Parameters {
    pub tide_applied: bool,
    /// The name of the vertical datum.
    pub datum: Option<Arc<str>>,
    /// How far the transducer is below the water line, m.
    pub draft: Option<f64>,
    /// The transducer forward of, to starboard of and below the reference point, m.
    pub transducer: Option<[f64; 3]>,
}

/// Keys with their values, which have no blanks around them.
struct Pairs(Vec<(String, String)>);

impl Pairs {
    fn new(record: &ProcessingParameters<'_>) -> Self {
        let pairs = record.parameters.iter().filter_map(|phrase| {
            let text = phrase.text.text();
            let (key, value) = text.split_once('=')?;
            Some((key.trim().to_ascii_uppercase(), value.trim().to_owned()))
        });
        Self(pairs.collect())
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(held, _)| held == key).map(|(_, value)| &**value)
    }

    fn is(&self, key: &str, value: &str) -> bool {
        self.text(key).is_some_and(|held| held.eq_ignore_ascii_case(value))
    }

    /// The value of `key` in printable letters, unless it says that it is unknown.
    fn name(&self, key: &str) -> Option<String> {
        let printable = self.text(key)?.chars().filter(|letter| !letter.is_control());
        let name: String = printable.take(LONGEST_NAME).collect();
        (!name.is_empty() && !name.to_ascii_uppercase().starts_with("UNK")).then_some(name)
    }

    /// The first `N` numbers of `key`. Where a sonar has two heads, they are those of the port one.
    fn numbers<const N: usize>(&self, key: &str) -> Option<[f64; N]> {
        let numbers: Option<Vec<_>> = numbers(self.text(key)?).take(N).collect();
        numbers?.try_into().ok()
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.numbers(key).map(|[number]| number)
    }

    /// The mount whose keys are `APPLIED_`, `name`, and what they state.
    fn mount(&self, name: &str) -> Option<Mount> {
        let angle =
            |which| self.number(&format!("APPLIED_{name}_{which}_OFFSET")).unwrap_or(0.0).to_radians();
        Some(make!(Mount {
            offset: self.numbers(&format!("APPLIED_{name}_OFFSET"))?,
            roll: angle("ROLL"),
            pitch: angle("PITCH"),
            yaw: angle("HEADING"),
        }))
    }
}

/// Each of the values between commas, if it is a number that a vessel could have.
fn numbers(text: &str) -> impl Iterator<Item = Option<f64>> {
    text.split(',').map(|number| number.trim().parse().ok().filter(|number: &f64| number.abs() < 1000.0))
}

/// Says what the soundings still lack by the file's own account.
fn remark(pairs: &Pairs, out: &mut Batch) {
    if pairs.is("HEAVE_COMPENSATED", "NO") {
        out.notice(
            Severity::Assumed,
            "its parameters say that heave is not in its depths, which were used as they are",
        );
    }
    if pairs.is("DEPTH_CALCULATION", "RELATIVE_TO_1500_MS") {
        out.notice(
            Severity::Assumed,
            "its depths are for a speed of sound of 1500 m/s, and were used as they are",
        );
    }
    let pending = |(key, value): &(String, String)| {
        key.ends_with("_TO_APPLY") && numbers(value).flatten().any(|number| number != 0.0)
    };
    if pairs.0.iter().any(pending) {
        out.notice(
            Severity::Assumed,
            "its parameters list offsets that are still to be applied, but its soundings were used as they are",
        );
    }
    // The key is a misnomer for the horizontal datum.
    if let Some(datum) = pairs.name("GEOID").filter(|name| !name.contains("84") && name != "WGE") {
        out.notice(
            Severity::Assumed,
            format!("its positions are on \"{datum}\", and were taken to be on WGS 84"),
        );
    }
}

impl Parameters {
    pub fn read(record: &ProcessingParameters<'_>, out: &mut Batch) -> Self {
        let pairs = Pairs::new(record);
        remark(&pairs, out);
        let transmitter = pairs.mount("TRANSDUCER");
        let parameters = Self {
            tide_applied: pairs.is("TIDE_COMPENSATED", "YES"),
            datum: pairs.name("TIDAL_DATUM").map(Arc::from),
            draft: pairs.number("APPLIED_DRAFT"),
            transducer: transmitter.map(|mount| mount.offset),
        };
        if let Some(transmitter) = transmitter {
            out.push(make!(Installation {
                transmitter,
                receiver: pairs.mount("RX_TRANSDUCER").unwrap_or(transmitter),
                water_line: parameters.water_line(),
            }));
        }
        parameters
    }

    /// How far the reference point is below the water line, m.
    pub fn water_line(&self) -> Option<f64> {
        Some(self.draft? - self.transducer?[2])
    }
}
