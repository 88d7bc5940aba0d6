//! What the heading of a column says.

/// A foot in metres.
pub(crate) const FOOT: f64 = 0.3048;
/// Two parts in a million longer, which is metres in a grid coordinate.
const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The lower-case runs of letters and digits in a text. `waterLevel` is two.
pub(crate) fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in text.chars() {
        if c.is_uppercase() && last.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(if c.is_alphanumeric() { c } else { ' ' }.to_lowercase());
        last = c;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The metres in the unit that a lower-case word names.
pub(crate) fn length_unit(word: &str) -> Option<f64> {
    Some(match word {
        "m" | "metre" | "metres" | "meter" | "meters" | "metric" => 1.0,
        "cm" | "centimetres" | "centimeters" => 0.01,
        "mm" | "millimetres" | "millimeters" => 0.001,
        "ft" | "foot" | "feet" | "english" => FOOT,
        "usft" | "ftus" | "sft" => US_SURVEY_FOOT,
        "inch" | "inches" => 0.0254,
        "fathom" | "fathoms" => 6.0 * FOOT,
        "km" => 1000.0,
        _ => return None,
    })
}

/// The unit of length, in metres, that a title states, and whether it is labelled as the unit.
pub(super) fn unit_in_title(title: &str) -> Option<(f64, bool)> {
    let (lower, words) = (title.to_lowercase(), words(title));
    words.iter().enumerate().find_map(|(at, word)| {
        let unit = length_unit(word)?;
        let [before, after] =
            [words[..at].last(), words.get(at + 1)].map(|word| word.map_or("", String::as_str));
        // Not the month in mm/dd/yyyy, the minutes in hh:mm, a speed in ft/s or a distance such as 5 m.
        let other = ["d", "dd", "hh", "yyyy"].contains(&before) || ["d", "dd", "s", "ss"].contains(&after);
        // A short word alone could be part of a name, as in Ft Myers.
        let bracketed = ["(", "["].iter().any(|open| lower.contains(&format!("{open}{word}")));
        let spelt =
            word.len() > 3 && !["metric", "english", "foot", "meter", "inch"].contains(&word.as_str());
        let labelled = ["unit", "units"].contains(&before);
        let stated = labelled || before == "in" || bracketed || spelt;
        (stated && !other && !super::is_number(before)).then_some((unit, labelled))
    })
}

/// One column of a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// As it is written; empty if the table has no headings.
    pub(crate) heading: String,
    /// All of its words.
    pub(crate) words: Vec<String>,
    /// Its words run together, up to any bracket and without units: `waterlevel` for `Water Level (ft)`.
    pub(crate) name: String,
}

impl Column {
    pub(super) fn new(heading: &str) -> Self {
        let qualifiers = [
            "in", "s", "ms", "mps", "sec", "per", "deg", "degrees", "dd", "rad", "radians", "wgs84", "dbar",
            "db", "psu", "degc", "us",
        ];
        let mut named = words(heading.split(['(', '[']).next().unwrap_or_default());
        let qualified = named
            .iter()
            .skip(1)
            .position(|word| length_unit(word).is_some() || qualifiers.contains(&&**word));
        named.truncate(qualified.map_or(usize::MAX, |at| at + 1));
        Self { heading: heading.into(), words: words(heading), name: named.concat() }
    }

    pub(crate) fn says(&self, any: &[&str]) -> bool {
        self.words.iter().any(|word| any.contains(&word.as_str()))
    }

    /// The metres in the unit of length that it names.
    pub(crate) fn length_unit(&self) -> Option<f64> {
        let unit = self.words.iter().find_map(|word| length_unit(word))?;
        Some(if unit == FOOT && self.says(&["us", "survey"]) { US_SURVEY_FOOT } else { unit })
    }

    /// Whether it holds a date, a time or both.
    pub(crate) fn is_time(&self) -> bool {
        let named = self.says(&[
            "date",
            "time",
            "datetime",
            "timestamp",
            "gpstime",
            "utctime",
            "gpst",
            "sow",
            "unix",
            "epoch",
        ]);
        let bare = ["t", "utc", "gmt", "gpsseconds", "gpssecondsofweek", "utcseconds", "tow"]
            .contains(&self.name.as_str())
            || (self.says(&["week"]) && self.says(&["seconds", "second", "sec", "secs"]));
        // A `t` that goes with a unit is a temperature.
        (named && !self.is_zone()) || (bare && (self.name != "t" || self.words.len() == 1))
    }

    pub(super) fn is_hemisphere(&self) -> bool {
        let is_letters = ["ns", "ew"].contains(&self.words.concat().as_str());
        let is_of_coordinate = self.says(&["lat", "latitude", "lon", "long", "longitude"]);
        is_letters
            || self.says(&["hemisphere", "hemi", "hem"])
            || (is_of_coordinate && self.says(&["dir", "ref", "ns", "ew"]))
    }

    pub(super) fn is_zone(&self) -> bool {
        ["timezone", "zone", "tz"].contains(&self.name.as_str())
    }
}
