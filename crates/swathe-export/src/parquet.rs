//! Tables as Parquet. One that has a longitude and a latitude is GeoParquet 1.1, with points on WGS 84.

use std::io::{self, Write};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{
    ColumnCloseResult, ColumnWriter, get_column_writer, get_typed_column_writer_mut,
};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, FloatType, Int32Type, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::Type;
use rayon::prelude::*;
use serde_json::json;

use crate::table::{Column, Table};

const ROW_GROUP: usize = 1 << 18;
const GEOMETRY: &str = "geometry";

/// Writes the batches of one table.
pub struct Writer<W: Write + Send> {
    file: SerializedFileWriter<W>,
    waiting: Table,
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
            .set_key_value_metadata(Some(pairs))
            .set_column_dictionary_enabled(GEOMETRY.into(), false)
            .set_column_statistics_enabled(GEOMETRY.into(), EnabledStatistics::None);
        for (field, column) in first.fields().iter().zip(first.columns()) {
            let repeats = !matches!(column, Column::F32(_) | Column::F64(_));
            properties = properties.set_column_dictionary_enabled(field.name.into(), repeats);
        }
        let file = schema(&first)
            .and_then(|schema| SerializedFileWriter::new(out, schema, properties.build().into()));
        Ok(Self { file: file.map_err(cause)?, waiting: first, bounds: [f64::NAN; 4] })
    }

    /// Adds rows.
    pub fn write(&mut self, rows: Table) -> io::Result<()> {
        self.waiting.append(rows)?;
        while self.waiting.len() >= ROW_GROUP {
            self.row_group().map_err(cause)?;
        }
        Ok(())
    }

    /// Ends the file.
    pub fn finish(mut self) -> io::Result<()> {
        while !self.waiting.is_empty() {
            self.row_group().map_err(cause)?;
        }
        if places(&self.waiting).is_some() {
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
        let rest = self.waiting.split_off(ROW_GROUP);
        let rows = std::mem::replace(&mut self.waiting, rest);
        for (x, y) in places(&rows).into_iter().flatten().flatten() {
            let [west, south, east, north] = self.bounds;
            self.bounds = [west.min(x), south.min(y), east.max(x), north.max(y)];
        }
        let (columns, properties) = (self.file.schema_descr().columns(), self.file.properties());
        let chunks = columns.par_iter().enumerate().map(|(index, column)| {
            let mut bytes = TrackedWrite::new(Vec::new());
            let pages = Box::new(SerializedPageWriter::new(&mut bytes));
            let closed = encode(&rows, index, get_column_writer(column.clone(), properties.clone(), pages))?;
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
fn places(table: &Table) -> Option<impl Iterator<Item = Option<(f64, f64)>> + Clone> {
    let (Column::F64(x), Column::F64(y)) = (table.column("longitude")?, table.column("latitude")?) else {
        return None;
    };
    Some(x.iter().zip(y).map(|(&x, &y)| (x + y).is_finite().then_some((x, y))))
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

/// Encodes a column of `table`, or its geometry for the index past the last.
fn encode(table: &Table, index: usize, mut writer: ColumnWriter<'_>) -> Result<ColumnCloseResult> {
    fn put<T: DataType>(
        writer: &mut ColumnWriter<'_>,
        values: impl Iterator<Item = Option<T::T>>,
    ) -> Result<usize> {
        let writer = get_typed_column_writer_mut::<T>(writer);
        let (mut present, mut kept) = (Vec::new(), Vec::with_capacity(values.size_hint().0));
        for value in values {
            present.push(i16::from(value.is_some()));
            kept.extend(value);
        }
        let nullable = writer.get_descriptor().max_def_level() > 0;
        writer.write_batch(&kept, nullable.then_some(&present), None)
    }
    let to = &mut writer;
    match table.columns().get(index) {
        Some(Column::Time(values)) => {
            put::<Int64Type>(to, values.iter().map(|time| Some(time.0.div_euclid(1000))))
        }
        Some(Column::U8(values)) => put::<Int32Type>(to, values.iter().map(|&value| Some(value.into()))),
        Some(Column::U32(values)) => put::<Int32Type>(to, values.iter().map(|&value| Some(value as i32))),
        Some(Column::F32(values)) => put::<FloatType>(to, values.iter().map(|&v| (!v.is_nan()).then_some(v))),
        Some(Column::F64(values)) => {
            put::<DoubleType>(to, values.iter().map(|&v| (!v.is_nan()).then_some(v)))
        }
        Some(Column::Text(values)) => {
            put::<ByteArrayType>(to, values.iter().map(|text| Some(text.as_str().into())))
        }
        None => {
            const POINT: usize = 21;
            let places = places(table).into_iter().flatten();
            let mut all = Vec::with_capacity(table.len() * POINT);
            for (x, y) in places.clone().map(Option::unwrap_or_default) {
                all.extend([1, 1, 0, 0, 0]); // little-endian, a point
                all.extend(x.to_le_bytes());
                all.extend(y.to_le_bytes());
            }
            let all = Bytes::from(all);
            let point = |row: usize| ByteArray::from(all.slice(row * POINT..(row + 1) * POINT));
            put::<ByteArrayType>(to, places.enumerate().map(|(row, place)| place.map(|_| point(row))))
        }
    }?;
    writer.close()
}

#[cfg(test)]
mod tests {
    use parquet::file::reader::{FileReader, SerializedFileReader};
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
        writer.write(batch(5..ROW_GROUP as u32 + 1).unwrap()).unwrap();
        writer.finish().unwrap();

        let reader = SerializedFileReader::new(Bytes::from(bytes)).unwrap();
        let last = reader.get_row_group(1).unwrap();
        let rows: Vec<_> = last.get_row_iter(None).unwrap().map(|row| row.unwrap().to_string()).collect();
        assert_eq!(rows, ["{beam: 262144, longitude: 4.0, latitude: null, geometry: null}"]);
        let geo = reader.metadata().file_metadata().key_value_metadata().unwrap().last().unwrap();
        assert!(geo.value.as_ref().unwrap().contains(r#""bbox":[4.0,52.0,4.0,52.0]"#));
    }
}
