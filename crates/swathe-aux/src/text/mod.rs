//! Text as people save it. All readers go through here, from the bytes up to the cells of a table.

mod cells;
mod clock;
mod column;
mod date;
mod lines;
mod number;
mod table;
mod zone;

pub(crate) use cells::Separator;
pub(crate) use clock::{Clock, WEEK, from_week};
pub(crate) use column::{Column, FOOT, length_unit, words};
pub(crate) use date::{Order, Stamp};
pub(crate) use lines::{Line, Lines};
pub(crate) use number::{Mark, Measure, is_number};
pub(crate) use table::{Head, Row, Table};
