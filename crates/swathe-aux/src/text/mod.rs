//! Text as people save it. All readers go through here, from the bytes up to the cells of a table.

mod cells;
mod clock;
mod column;
mod date;
mod header;
mod lines;
mod number;
mod row;
mod table;
mod zone;

pub(crate) use cells::Separator;
pub(crate) use clock::{Clock, WEEK, from_week, leap_seconds};
pub(crate) use column::{Column, FOOT, length_unit, words};
pub(crate) use date::{Order, Stamp};
pub(crate) use header::Header;
pub(crate) use lines::{Line, Lines};
pub(crate) use number::{Mark, Measure, is_number, packed_degrees, without_quality_letter};
pub(crate) use row::Row;
pub(crate) use table::{Head, Layout, Table};
