//! Tracks, outlines and marks as GeoJSON or KML, on WGS 84.

mod antimeridian;
mod cells;
mod coverage;
mod kml;

use std::io::{self, Write};

pub use cells::{CellArea, cell_areas};
pub use coverage::coverage;
use serde_json::{Map, Value, json};

/// Longitude and latitude in degrees.
pub type Point = [f64; 2];

/// The shape of a feature. What crosses the antimeridian is cut there when it is written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// One place.
    Point(Point),
    /// Lines.
    Lines(Vec<Vec<Point>>),
    /// Areas, each an outer ring and then its holes. A ring need not repeat its first point, and may run
    /// either way.
    Areas(Vec<Vec<Vec<Point>>>),
}

/// Something on a map.
#[derive(Clone, Debug, PartialEq)]
pub struct Feature {
    name: String,
    shape: Shape,
    properties: Map<String, Value>,
}

impl Feature {
    /// A feature with no further properties.
    pub fn new(name: impl Into<String>, shape: Shape) -> Self {
        Self { name: name.into(), shape, properties: Map::new() }
    }

    /// Adds a property.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.properties.insert(key.into(), value.into());
        self
    }
}

/// The format of a file of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// GeoJSON by RFC 7946.
    GeoJson,
    /// KML 2.2.
    Kml,
}

/// Writes one file, a feature at a time.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    dialect: Dialect,
    count: usize,
}

impl<W: Write> Writer<W> {
    /// Starts the file.
    pub fn new(mut out: W, dialect: Dialect) -> io::Result<Self> {
        let start =
            if dialect == Dialect::Kml { kml::START } else { r#"{"type":"FeatureCollection","features":["# };
        out.write_all(start.as_bytes())?;
        Ok(Self { out, dialect, count: 0 })
    }

    /// Adds a feature, unless nothing of its shape can be drawn.
    pub fn write(&mut self, feature: Feature) -> io::Result<()> {
        let Feature { name, shape, properties } = feature;
        let Some(shape) = antimeridian::tidy(shape) else { return Ok(()) };
        self.count += 1;
        if self.dialect == Dialect::Kml {
            return self.out.write_all(kml::placemark(&name, &shape, &properties).as_bytes());
        }
        let (kind, coordinates) = match shape {
            Shape::Point(point) => ("Point", json!(point)),
            Shape::Lines(lines) if lines.len() == 1 => ("LineString", json!(lines[0])),
            Shape::Lines(lines) => ("MultiLineString", json!(lines)),
            Shape::Areas(areas) if areas.len() == 1 => ("Polygon", json!(areas[0])),
            Shape::Areas(areas) => ("MultiPolygon", json!(areas)),
        };
        let properties: Map<_, _> = [("name".into(), name.into())].into_iter().chain(properties).collect();
        let geometry = json!({ "type": kind, "coordinates": coordinates });
        let feature = json!({ "type": "Feature", "properties": properties, "geometry": geometry });
        write!(self.out, "{}\n{feature}", if self.count > 1 { "," } else { "" })
    }

    /// Ends the file, and says how many features it has.
    pub fn finish(mut self) -> io::Result<usize> {
        self.out.write_all(if self.dialect == Dialect::Kml { kml::END } else { "\n]}\n" }.as_bytes())?;
        Ok(self.count)
    }
}
