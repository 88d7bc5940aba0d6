//! Tables as Parquet. One that has a longitude and a latitude is GeoParquet 1.1, with points on WGS 84.

mod points;

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{ColumnWriter, get_column_writer, get_typed_column_writer_mut};
use parquet::data_type::{ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::Type;
use rayon::prelude::*;
use serde_json::json;

use self::points::{Places, points};
use crate::table::{Column, Field, Table};

/// A row group is closed when it has this many rows.
const ROW_GROUP: usize = 1 << 18;
const GEOMETRY: &str = "geometry";

/// Writes the batches of one table.
pub struct Writer<W: Write + Send> {
    file: SerializedFileWriter<W>,
    /// The rows of the next row group.
    waiting: Vec<Table>,
    fields: Vec<Field>,
    has_places: bool,
    /// West, south, east and north of the points so far.
    bounds: [f64; 4],
}

impl<W: Write + Send> Writer<W> {
    /// Starts a file with the rows of `first`, which may be none. `metadata` goes into its footer.
    pub fn new(out: W, first: Table, metadata: &[(&str, String)]) -> io::Result<Self> {
        let units = first.fields().iter().filter(|field| !field.unit.is_empty());
        let units: serde_json::Map<_, _> =
            units.map(|field| (field.name.into(), field.unit.into())).collect();
        let mut pairs = vec![KeyValue::new("units".into(), json!(units).to_string())];
        pairs.extend(metadata.iter().map(|(key, value)| KeyValue::new((*key).into(), value.clone())));
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_key_value_metadata(Some(pairs));
        for (field, column) in first.fields().iter().zip(first.columns()) {
            // The high bytes of neighbouring measurements repeat, and Snappy finds that only if they are together.
            if matches!(column, Column::F32(_) | Column::F64(_)) {
                properties = properties
                    .set_column_dictionary_enabled(field.name.into(), false)
                    .set_column_encoding(field.name.into(), Encoding::BYTE_STREAM_SPLIT);
            }
        }
        let file = schema(&first)
            .and_then(|schema| SerializedFileWriter::new(out, schema, properties.build().into()));
        let fields = first.fields().into();
        let has_places = places(&first).is_some();
        Ok(Self {
            file: file.map_err(cause)?,
            waiting: vec![first],
            fields,
            has_places,
            bounds: [f64::NAN; 4],
        })
    }

    /// Adds rows.
    pub fn write(&mut self, rows: Table) -> io::Result<()> {
        if rows.fields() != self.fields {
            return Err(crate::unfit("the tables have different columns"));
        }
        self.waiting.push(rows);
        if self.waiting_rows() >= ROW_GROUP { self.row_group().map_err(cause) } else { Ok(()) }
    }

    fn waiting_rows(&self) -> usize {
        self.waiting.iter().map(Table::len).sum()
    }

    /// Ends the file.
    pub fn finish(mut self) -> io::Result<()> {
        if self.waiting_rows() > 0 {
            self.row_group().map_err(cause)?;
        }
        if self.has_places {
            let mut column = json!({ "encoding": "WKB", "geometry_types": ["Point"] });
            if self.bounds[0].is_finite() {
                column["bbox"] = json!(self.bounds);
            }
            let geo =
                json!({ "version": "1.1.0", "primary_column": GEOMETRY, "columns": { GEOMETRY: column } });
            self.file.append_key_value_metadata(KeyValue::new("geo".into(), geo.to_string()));
        }
        self.file.close().map(drop).map_err(cause)
    }

    /// Encodes the columns of one row group in parallel, and writes it.
    fn row_group(&mut self) -> Result<()> {
        let tables = std::mem::take(&mut self.waiting);
        for [x, y] in tables.iter().filter_map(places).flat_map(points).flatten() {
            let [west, south, east, north] = self.bounds;
            self.bounds = [west.min(x), south.min(y), east.max(x), north.max(y)];
        }
        let (columns, properties) = (self.file.schema_descr().columns(), self.file.properties());
        let chunks = columns.par_iter().enumerate().with_max_len(1).map(|(index, column)| {
            let mut bytes = TrackedWrite::new(Vec::new());
            let closed = if column.name() == GEOMETRY {
                points::write(
                    column,
                    tables.iter().filter_map(places),
                    &mut SerializedPageWriter::new(&mut bytes),
                )?
            } else {
                let pages = Box::new(SerializedPageWriter::new(&mut bytes));
                let mut writer = get_column_writer(column.clone(), properties.clone(), pages);
                for table in &tables {
                    encode(&table.columns()[index], &mut writer)?;
                }
                writer.close()?
            };
            Ok((Bytes::from(bytes.into_inner()?), closed))
        });
        let chunks = chunks.collect::<Result<Vec<_>>>()?;
        let mut group = self.file.next_row_group()?;
        for (bytes, closed) in chunks {
            group.append_column(&bytes, closed)?;
        }
        group.close().map(drop)
    }
}

/// The error of the output itself, where that is what failed.
fn cause(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(inner) => inner.downcast().map_or_else(io::Error::other, |error| *error),
        other => io::Error::other(other),
    }
}

/// The place of each row, if the table has places.
fn places(table: &Table) -> Option<Places<'_>> {
    let (Column::F64(x), Column::F64(y)) = (table.column("longitude")?, table.column("latitude")?) else {
        return None;
    };
    Some([x, y])
}

fn schema(table: &Table) -> Result<Arc<Type>> {
    let column = |name, (physical, logical, repetition)| {
        let column = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        column.with_repetition(repetition).build().map(Arc::new)
    };
    let required = |physical, logical| (physical, Some(logical), Repetition::REQUIRED);
    let optional = |physical| (physical, None, Repetition::OPTIONAL);
    let columns = table.fields().iter().zip(table.columns()).map(|(field, values)| {
        let kind = match values {
            // Not nanoseconds, which several query engines refuse or half support.
            Column::Time(_) => required(Physical::INT64, LogicalType::timestamp(true, TimeUnit::MICROS)),
            Column::U8(_) => required(Physical::INT32, LogicalType::integer(8, false)),
            Column::U32(_) => required(Physical::INT32, LogicalType::integer(32, false)),
            Column::Text(_) => required(Physical::BYTE_ARRAY, LogicalType::String),
            Column::F32(_) => optional(Physical::FLOAT),
            Column::F64(_) => optional(Physical::DOUBLE),
        };
        column(field.name, kind)
    });
    let geometry = places(table).map(|_| column(GEOMETRY, optional(Physical::BYTE_ARRAY)));
    let columns = columns.chain(geometry).collect::<Result<_>>()?;
    Type::group_type_builder("schema").with_fields(columns).build().map(Arc::new)
}

/// Adds the values of a column to its chunk.
fn encode(column: &Column, to: &mut ColumnWriter<'_>) -> Result<usize> {
    fn required<T: DataType>(to: &mut ColumnWriter<'_>, values: impl Iterator<Item = T::T>) -> Result<usize> {
        get_typed_column_writer_mut::<T>(to).write_batch(&Vec::from_iter(values), None, None)
    }
    fn optional<T: DataType>(
        to: &mut ColumnWriter<'_>,
        values: &[T::T],
        is_missing: impl Fn(&T::T) -> bool,
    ) -> Result<usize> {
        let present: Vec<_> = values.iter().map(|value| i16::from(!is_missing(value))).collect();
        let kept = match present.contains(&0) {
            true => values.iter().filter(|value| !is_missing(value)).cloned().collect(),
            false => Cow::Borrowed(values),
        };
        get_typed_column_writer_mut::<T>(to).write_batch(&kept, Some(&present), None)
    }
    match column {
        Column::Time(values) => required::<Int64Type>(to, values.iter().map(|time| time.0.div_euclid(1000))),
        Column::U8(values) => required::<Int32Type>(to, values.iter().map(|&value| value.into())),
        Column::U32(values) => required::<Int32Type>(to, values.iter().map(|&value| value as i32)),
        Column::F32(values) => optional::<FloatType>(to, values, |value| value.is_nan()),
        Column::F64(values) => optional::<DoubleType>(to, values, |value| value.is_nan()),
        Column::Text(values) => required::<ByteArrayType>(to, values.iter().map(|text| text.as_str().into())),
    }
}

#[cfg(test)]
mod tests {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::RowAccessor;
    use swathe_model::make;

    use super::*;
    use crate::table::SoundingRow;

    #[test]
    fn rows_cross_row_groups_and_a_missing_place_is_null() {
        let row = |i: u32| {
            make!(SoundingRow { beam: i, longitude: 4.0, latitude: if i == 7 { 52.0 } else { f64::NAN } })
        };
        let batch = |rows: std::ops::Range<u32>| {
            rows.map(row).collect::<Table>().select(&["beam", "longitude", "latitude"])
        };
        let mut bytes = Vec::new();
        let mut writer = Writer::new(&mut bytes, batch(0..5).unwrap(), &[]).unwrap();
        writer.write(batch(5..ROW_GROUP as u32).unwrap()).unwrap();
        writer.write(batch(ROW_GROUP as u32..ROW_GROUP as u32 + 1).unwrap()).unwrap();
        writer.finish().unwrap();

        let reader = SerializedFileReader::new(Bytes::from(bytes)).unwrap();
        let eighth = reader.get_row_iter(None).unwrap().nth(7).unwrap().unwrap();
        let point = [&[1, 1, 0, 0, 0][..], &4f64.to_le_bytes(), &52f64.to_le_bytes()].concat();
        assert_eq!(eighth.get_bytes(3).unwrap().data(), point);
        let last = reader.get_row_group(1).unwrap();
        let rows: Vec<_> = last.get_row_iter(None).unwrap().map(|row| row.unwrap().to_string()).collect();
        assert_eq!(rows, ["{beam: 262144, longitude: 4.0, latitude: null, geometry: null}"]);
        let geo = reader.metadata().file_metadata().key_value_metadata().unwrap().last().unwrap();
        assert!(geo.value.as_ref().unwrap().contains(r#""bbox":[4.0,52.0,4.0,52.0]"#));
    }
}
