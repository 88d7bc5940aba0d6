//! A table of a line, by its columns.

use swathe_export::table::{self, Column};
use swathe_model::Time;

/// One of the tables of a [`Line`](super::Line), with the columns that docs/convert.md lists.
#[derive(Clone, Debug)]
pub struct Table(pub(super) table::Table);

impl Table {
    /// How many rows it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The names of its columns, in order.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + '_ {
        self.0.fields().iter().map(|field| field.name)
    }

    /// The column `name`, if it holds numbers. A value that is missing is NaN.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        fn widened<T: Copy + Into<f64>>(values: &[T]) -> Option<Vec<f64>> {
            Some(values.iter().map(|&value| value.into()).collect())
        }
        match self.0.column(name)? {
            Column::U8(values) => widened(values),
            Column::U32(values) => widened(values),
            Column::F32(values) => widened(values),
            Column::F64(values) => widened(values),
            Column::Time(_) | Column::Text(_) => None,
        }
    }

    /// The column `name`, if it holds text.
    pub fn texts(&self, name: &str) -> Option<&[String]> {
        if let Column::Text(texts) = self.0.column(name)? { Some(texts) } else { None }
    }

    /// The time of each row.
    pub fn times(&self) -> &[Time] {
        if let Some(Column::Time(times)) = self.0.column("time") { times } else { &[] }
    }
}
