//! Each option once. Its declaration gives the flag, the key of the project file, the Python keyword, the entry
//! in the docs, the provenance in outputs, and the finding that it was idle.

#[cfg(feature = "clap")]
pub(crate) mod command_line;
mod declaration;
mod field;
mod processing;
#[cfg(feature = "clap")]
mod reference;
mod separation;
mod values;

pub(crate) use declaration::{
    Declaration, NAVIGATION, RESOURCES, SIDE_SCAN, SOUNDINGS, Scope, option, switch,
};
pub(crate) use field::{Field, Kind, Scalar, choices};
pub use processing::Processing;
#[cfg(feature = "clap")]
pub use reference::{options_page, python_keywords};
pub use separation::Separation;
pub use values::{AltitudeChoice, Crs, NavigationTime, Normalisation, OverlapChoice, ProfileChoice};

use crate::{Error, Result};

/// A struct that [`options!`] declares.
pub(crate) trait Options: Clone + Default {
    /// Each option with its value, those of the structs within it last.
    fn fields(&self) -> Vec<(&'static Declaration, &dyn Field)>;

    /// The same, to change them.
    fn fields_mut(&mut self) -> Vec<(&'static Declaration, &mut dyn Field)>;

    fn processing(&self) -> &Processing;

    fn processing_mut(&mut self) -> &mut Processing;

    /// The options that differ from their defaults.
    fn set_fields(&self) -> Vec<(&'static Declaration, &dyn Field)> {
        self.fields().into_iter().filter(|(_, field)| !field.is_default()).collect()
    }

    /// Fails if a number is out of its range, or two options exclude each other.
    fn check_values(&self) -> Result<()> {
        let set = self.set_fields();
        for (declared, field) in &set {
            if let Some(range) = &declared.range {
                for number in field.numbers() {
                    require(&declared.key(), Some(number), range.clone())?;
                }
            }
            if let Some((rival, _)) = set.iter().find(|(other, _)| declared.excludes.contains(&other.name)) {
                let flags = format!("{} and {}", declared.flag(), rival.flag());
                return Err(Error::usage(format!("{flags} {}: give one", declared.because)));
            }
        }
        Ok(())
    }
}

/// Fails unless the value of the option `name` is within `range`.
pub(crate) fn require(name: &str, value: Option<f64>, range: std::ops::RangeInclusive<f64>) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => Err(Error::usage(format!(
            "--{name} must be from {} to {}, not {value}",
            range.start(),
            range.end()
        ))),
        _ => Ok(()),
    }
}

/// Declares a struct of options. Each field has its help as a doc comment, and after `=` the rest of its
/// [`Declaration`]. The options of a command end with `processing`; [`Processing`] itself ends with `state`.
macro_rules! options {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* } $(#[$about:meta])* processing) => {
        $crate::options::options! {
            @define $(#[$meta])* $name { $($fields)* }
            { $(#[$about])* #[serde(flatten)] pub processing: $crate::Processing }
            [processing]
        }
    };
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* } state: $state:ty) => {
        $crate::options::options! {
            @define $(#[$meta])* $name { $($fields)* } { #[serde(skip)] pub(crate) state: $state } []
        }
    };
    (
        @define $(#[$meta:meta])* $name:ident
        { $( $(#[doc = $help:literal])+ $field:ident: $kind:ty = $declaration:expr, )* }
        { $($last:tt)* }
        [$($inner:ident)?]
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $( $(#[doc = $help])+ pub $field: $kind, )*
            $($last)*
        }

        impl $name {
            const DECLARED: &[$crate::options::Declaration] =
                &[$( $declaration.named(stringify!($field), concat!($($help),+)) ),*];
        }

        impl $crate::options::Options for $name {
            fn fields(&self) -> Vec<(&'static $crate::options::Declaration, &dyn $crate::options::Field)> {
                let own = [$( &self.$field as &dyn $crate::options::Field ),*];
                Self::DECLARED.iter().zip(own)$(.chain(self.$inner.fields()))?.collect()
            }

            fn fields_mut(
                &mut self,
            ) -> Vec<(&'static $crate::options::Declaration, &mut dyn $crate::options::Field)> {
                let own = [$( &mut self.$field as &mut dyn $crate::options::Field ),*];
                Self::DECLARED.iter().zip(own)$(.chain(self.$inner.fields_mut()))?.collect()
            }

            fn processing(&self) -> &$crate::Processing {
                &(*self)$(.$inner)?
            }

            fn processing_mut(&mut self) -> &mut $crate::Processing {
                &mut (*self)$(.$inner)?
            }
        }

        #[cfg(feature = "clap")]
        impl clap::Args for $name {
            fn augment_args(command: clap::Command) -> clap::Command {
                $crate::options::command_line::add_flags::<Self>(command)
            }

            fn augment_args_for_update(command: clap::Command) -> clap::Command {
                Self::augment_args(command)
            }
        }

        #[cfg(feature = "clap")]
        impl clap::FromArgMatches for $name {
            fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
                let mut options = Self::default();
                options.update_from_arg_matches(matches).map(|()| options)
            }

            fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
                $crate::options::command_line::take_flags(self, matches);
                Ok(())
            }
        }
    };
}

pub(crate) use options;
