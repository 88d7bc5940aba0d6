//! What can be done with the value of any option, whatever its type.

use std::any::Any;
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The kind of value that an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Switch,
    Number,
    Count,
    Text,
    Path,
    Crs,
    /// One of the variants of an enum.
    Choice,
}

/// One value of an option.
pub(crate) trait Scalar:
    Clone + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static
{
    const KIND: Kind;

    #[cfg(feature = "clap")]
    fn parser() -> clap::builder::ValueParser;

    /// Its value, if it is a number.
    fn number(&self) -> Option<f64> {
        None
    }

    /// The file that it names, if it names one.
    fn path(&mut self) -> Option<&mut PathBuf> {
        None
    }
}

macro_rules! scalar {
    ($type:ty, $kind:ident $(, $method:item)?) => {
        impl Scalar for $type {
            const KIND: Kind = Kind::$kind;

            #[cfg(feature = "clap")]
            fn parser() -> clap::builder::ValueParser {
                clap::value_parser!($type).into()
            }

            $($method)?
        }
    };
}

scalar!(bool, Switch);
scalar!(String, Text);
scalar!(crate::Crs, Crs);
scalar!(
    f64,
    Number,
    fn number(&self) -> Option<f64> {
        Some(*self)
    }
);
scalar!(
    u32,
    Count,
    fn number(&self) -> Option<f64> {
        Some(f64::from(*self))
    }
);
scalar!(
    usize,
    Count,
    fn number(&self) -> Option<f64> {
        Some(*self as f64)
    }
);
scalar!(
    PathBuf,
    Path,
    fn path(&mut self) -> Option<&mut PathBuf> {
        Some(self)
    }
);

/// Lets enums be the values of options. Each must derive `clap::ValueEnum` under the feature `clap`.
macro_rules! choices {
    ($($type:ty),+) => {$(
        impl $crate::options::Scalar for $type {
            const KIND: $crate::options::Kind = $crate::options::Kind::Choice;

            #[cfg(feature = "clap")]
            fn parser() -> clap::builder::ValueParser {
                clap::value_parser!($type).into()
            }
        }
    )+};
}

pub(crate) use choices;

/// The type of an option's field, which holds one value, perhaps one, or any number.
pub(crate) trait Holder: Clone + Default + PartialEq + 'static {
    type Value: Scalar;
    const IS_LIST: bool = false;

    fn values(&self) -> &[Self::Value];
    fn values_mut(&mut self) -> &mut [Self::Value];
    fn of(values: Vec<Self::Value>) -> Self;
}

impl<T: Scalar + Default> Holder for T {
    type Value = T;

    fn values(&self) -> &[T] {
        std::slice::from_ref(self)
    }

    fn values_mut(&mut self) -> &mut [T] {
        std::slice::from_mut(self)
    }

    fn of(mut values: Vec<T>) -> Self {
        values.pop().unwrap_or_default()
    }
}

impl<T: Scalar> Holder for Option<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn values_mut(&mut self) -> &mut [T] {
        self.as_mut_slice()
    }

    fn of(mut values: Vec<T>) -> Self {
        values.pop()
    }
}

impl<T: Scalar> Holder for Vec<T> {
    type Value = T;
    const IS_LIST: bool = true;

    fn values(&self) -> &[T] {
        self
    }

    fn values_mut(&mut self) -> &mut [T] {
        self
    }

    fn of(values: Vec<T>) -> Self {
        values
    }
}

/// The field of any option.
pub(crate) trait Field: Any {
    #[cfg(feature = "clap")]
    fn kind(&self) -> Kind;
    #[cfg(feature = "clap")]
    fn is_list(&self) -> bool;
    fn is_default(&self) -> bool;
    fn reset(&mut self);
    /// Takes the value of the same option in another struct.
    fn copy_from(&mut self, other: &dyn Field);
    fn numbers(&self) -> Vec<f64>;
    fn paths(&mut self) -> Vec<&mut PathBuf>;
    /// `None` if it has no value, or names a file in bytes that are not text.
    fn to_toml(&self) -> Option<toml::Value>;
    fn set_toml(&mut self, value: toml::Value) -> Result<(), String>;
    #[cfg(feature = "clap")]
    fn parser(&self) -> clap::builder::ValueParser;
    #[cfg(feature = "clap")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, name: &str);
}

/// `message` without the names of Rust's types.
fn in_plain_words(message: &str) -> String {
    let words = [("f64", "a number"), ("usize", "a whole number"), ("u32", "a whole number")];
    let plain = |(name, words)| Some(format!("{}{words}", message.strip_suffix(name)?));
    words.into_iter().find_map(plain).unwrap_or_else(|| message.into())
}

impl<H: Holder> Field for H {
    #[cfg(feature = "clap")]
    fn kind(&self) -> Kind {
        H::Value::KIND
    }

    #[cfg(feature = "clap")]
    fn is_list(&self) -> bool {
        H::IS_LIST
    }

    fn is_default(&self) -> bool {
        *self == H::default()
    }

    fn reset(&mut self) {
        *self = H::default();
    }

    fn copy_from(&mut self, other: &dyn Field) {
        if let Some(other) = (other as &dyn Any).downcast_ref::<H>() {
            self.clone_from(other);
        }
    }

    fn numbers(&self) -> Vec<f64> {
        self.values().iter().filter_map(Scalar::number).collect()
    }

    fn paths(&mut self) -> Vec<&mut PathBuf> {
        self.values_mut().iter_mut().filter_map(Scalar::path).collect()
    }

    fn to_toml(&self) -> Option<toml::Value> {
        let values = self.values().iter().map(|value| toml::Value::try_from(value).ok());
        let mut values = values.collect::<Option<Vec<_>>>()?;
        if H::IS_LIST { Some(toml::Value::Array(values)) } else { values.pop() }
    }

    fn set_toml(&mut self, value: toml::Value) -> Result<(), String> {
        let values = match value {
            toml::Value::Array(values) if H::IS_LIST => values,
            value => vec![value],
        };
        let read = |value| {
            let value = match (H::Value::KIND, value) {
                (Kind::Crs | Kind::Text | Kind::Choice, toml::Value::Integer(number)) => {
                    number.to_string().into()
                }
                (_, value) => value,
            };
            toml::Value::try_into(value).map_err(|error| in_plain_words(error.message()))
        };
        *self = H::of(values.into_iter().map(read).collect::<Result<_, _>>()?);
        Ok(())
    }

    #[cfg(feature = "clap")]
    fn parser(&self) -> clap::builder::ValueParser {
        H::Value::parser()
    }

    #[cfg(feature = "clap")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, name: &str) {
        *self = H::of(matches.get_many::<H::Value>(name).into_iter().flatten().cloned().collect());
    }
}
