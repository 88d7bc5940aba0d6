//! The tables of a survey. Each is declared once, as a [`Row`], and held in batches of typed columns, from
//! which CSV, Parquet and other languages' arrays are all made.
//!
//! ```
//! use swathe_export::table::{Column, SoundingRow, Table};
//! use swathe_model::make;
//!
//! let table: Table = [make!(SoundingRow { beam: 7, depth: 12.5 })].into_iter().collect();
//! assert_eq!(table.column("depth"), Some(&Column::F64(vec![12.5])));
//! ```

mod rows;

use std::io;

pub use rows::{AttitudeRow, MagnetometerRow, MarkRow, NavigationRow, PingRow, SoundingRow};
use swathe_model::Time;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: &'static str,
    /// Its unit; empty if it has none.
    pub unit: &'static str,
    /// Its meaning.
    pub description: &'static str,
    /// The decimals to which text shows it.
    pub decimals: u8,
}

/// A type that a column can hold.
trait Cell: Sized {
    const MISSING: Self;
    fn column(values: Vec<Self>) -> Column;
}

macro_rules! columns {
    ($($(#[doc = $doc:literal])* $variant:ident($type:ty) = $missing:expr,)*) => {
        /// The values of one column.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Column {
            $($(#[doc = $doc])* $variant(Vec<$type>),)*
        }

        $(impl Cell for $type {
            const MISSING: Self = $missing;

            fn column(values: Vec<Self>) -> Column {
                Column::$variant(values)
            }
        })*

        impl Column {
            fn len(&self) -> usize {
                match self {
                    $(Self::$variant(values) => values.len(),)*
                }
            }

            fn append(&mut self, more: Self) {
                match (self, more) {
                    $((Self::$variant(values), Self::$variant(mut more)) => values.append(&mut more),)*
                    _ => unreachable!("tables with the same fields have columns of the same types"),
                }
            }
        }
    };
}

columns! {
    /// Instants.
    Time(Time) = Time(0),
    /// Flags and small counts.
    U8(u8) = 0,
    /// Numbers and counts.
    U32(u32) = 0,
    /// Measurements, with NaN for none.
    F32(f32) = f32::NAN,
    /// Precise measurements, with NaN for none.
    F64(f64) = f64::NAN,
    /// Text.
    Text(String) = String::new(),
}

/// One row of one of the tables. Its default has NaN for every measurement.
pub trait Row: Sized {
    /// Its columns.
    const FIELDS: &'static [Field];

    /// The rows as columns.
    fn columns(rows: &[Self]) -> Vec<Column>;
}

/// Some rows of a table, column by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    fields: Vec<Field>,
    columns: Vec<Column>,
}

impl<R: Row> FromIterator<R> for Table {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        Self::of(&Vec::from_iter(rows))
    }
}

impl Table {
    /// The table of `rows`.
    pub fn of<R: Row>(rows: &[R]) -> Self {
        Self { fields: R::FIELDS.into(), columns: R::columns(rows) }
    }

    /// The table of `R` with no rows.
    pub fn empty<R: Row>() -> Self {
        Self::of::<R>(&[])
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What its columns hold.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// Its columns, in the order of its fields.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of a name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.fields.iter().position(|field| field.name == name).map(|index| &self.columns[index])
    }

    /// Its columns with their fields, without a copy.
    pub fn into_columns(self) -> impl Iterator<Item = (Field, Column)> {
        self.fields.into_iter().zip(self.columns)
    }

    /// The named columns alone, in that order.
    pub fn select(self, names: &[impl AsRef<str>]) -> io::Result<Self> {
        let mut chosen = Self { fields: Vec::new(), columns: Vec::new() };
        let mut left: Vec<_> = self.columns.into_iter().map(Some).collect();
        for name in names.iter().map(AsRef::as_ref) {
            let Some(index) = self.fields.iter().position(|field| field.name == name) else {
                let known: Vec<_> = self.fields.iter().map(|field| field.name).collect();
                return Err(crate::unfit(format!(
                    "there is no column {name:?}; choose from {}",
                    known.join(", ")
                )));
            };
            let column = left[index].take();
            chosen
                .columns
                .push(column.ok_or_else(|| crate::unfit(format!("column {name:?} is named twice")))?);
            chosen.fields.push(self.fields[index]);
        }
        Ok(chosen)
    }

    /// Adds the rows of a table with the same columns.
    pub fn append(&mut self, more: Self) -> io::Result<()> {
        if self.fields != more.fields {
            return Err(crate::unfit("the tables have different columns"));
        }
        self.columns.iter_mut().zip(more.columns).for_each(|(column, more)| column.append(more));
        Ok(())
    }
}
