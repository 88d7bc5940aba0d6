//! All that is said of an option besides its type.

use std::ops::RangeInclusive;

use crate::work::{Needs, Work};

pub(crate) const NAVIGATION: &str = "Navigation";
pub(crate) const SOUNDINGS: &str = "Soundings";
pub(crate) const SIDE_SCAN: &str = "Side-scan";
pub(crate) const RESOURCES: &str = "Resources";

/// What an option can be given for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// A survey, or some of its lines.
    Line,
    /// A whole survey.
    Survey,
    /// One run. It changes no result, so it is neither recorded nor ever idle.
    Run,
}

/// All that is said of an option besides its type.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    /// The name of its field, and its Python keyword.
    pub(crate) name: &'static str,
    help: &'static str,
    /// What stands for its value in the help, which is its unit if it has one.
    pub(crate) value_name: &'static str,
    pub(crate) heading: Option<&'static str>,
    pub(crate) short: Option<char>,
    pub(crate) range: Option<RangeInclusive<f64>>,
    /// The number that is applied where it is not given.
    pub(crate) otherwise: Option<f64>,
    /// Several values can be given in one, with commas between them.
    pub(crate) commas: bool,
    /// Its value can start with a hyphen.
    pub(crate) hyphens: bool,
    pub(crate) scope: Scope,
    pub(crate) bears_on: Work,
    pub(crate) needs: Needs,
    /// The options that cannot be given with it. It is enough for one of two to name the other.
    pub(crate) excludes: &'static [&'static str],
    /// Why not, after the flags of the two.
    pub(crate) because: &'static str,
}

/// An option with a value, for which `value_name` stands in the help.
pub(crate) const fn option(value_name: &'static str) -> Declaration {
    Declaration {
        name: "",
        help: "",
        value_name,
        heading: None,
        short: None,
        range: None,
        otherwise: None,
        commas: false,
        hyphens: false,
        scope: Scope::Line,
        bears_on: Work::all(),
        needs: Needs::empty(),
        excludes: &[],
        because: "decide the same thing",
    }
}

/// An option that is on or off.
pub(crate) const fn switch() -> Declaration {
    option("")
}

impl Declaration {
    pub(crate) const fn named(self, name: &'static str, help: &'static str) -> Self {
        Self { name, help, ..self }
    }

    pub(crate) const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(crate) const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(crate) const fn within(self, least: f64, most: f64) -> Self {
        Self { range: Some(least..=most), ..self }
    }

    pub(crate) const fn otherwise(self, number: f64) -> Self {
        Self { otherwise: Some(number), ..self }
    }

    pub(crate) const fn with_commas(self) -> Self {
        Self { commas: true, ..self }
    }

    pub(crate) const fn with_hyphens(self) -> Self {
        Self { hyphens: true, ..self }
    }

    pub(crate) const fn for_whole_survey(self) -> Self {
        Self { scope: Scope::Survey, ..self }
    }

    pub(crate) const fn for_one_run(self) -> Self {
        Self { scope: Scope::Run, ..self }
    }

    /// It changes these kinds of work, and is idle in a job that does none of them.
    pub(crate) const fn bears_on(self, kinds: &[Work]) -> Self {
        let mut bears_on = Work::empty();
        let mut next = 0;
        while next < kinds.len() {
            bears_on = bears_on.union(kinds[next]);
            next += 1;
        }
        Self { bears_on, ..self }
    }

    /// It is idle unless some of the data have this.
    pub(crate) const fn needs(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    pub(crate) const fn excludes(self, names: &'static [&'static str]) -> Self {
        Self { excludes: names, ..self }
    }

    pub(crate) const fn because(self, reason: &'static str) -> Self {
        Self { because: reason, ..self }
    }

    pub(crate) fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// Its key in a project file, such as `cable-out`.
    pub(crate) fn key(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Such as `--cable-out`.
    pub(crate) fn flag(&self) -> String {
        format!("--{}", self.key())
    }

    /// Whether the two decide the same thing, so that only one of them can hold.
    pub(crate) fn is_rival_of(&self, other: &Self) -> bool {
        self.excludes.contains(&other.name) || other.excludes.contains(&self.name)
    }
}
