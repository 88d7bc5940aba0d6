//! NTv2 files: grids of the shifts in longitude and latitude between two datums.

use proj_core::{
    Ellipsoid, GridDefinition, GridFormat, GridHandle, GridId, GridInterpolation, GridShiftDirection,
};

use super::datum::is_modern;
use crate::geodesy::Place;

/// The header is eleven records, each a key of 8 bytes and a value of 8.
const RECORDS: usize = 11;
const SOURCE_NAME: usize = 5;
const TARGET_NAME: usize = 6;
const SOURCE_MAJOR_AXIS: usize = 7;
const TARGET_MAJOR_AXIS: usize = 9;
/// Files round the axes of their ellipsoids, m.
const AXIS_ROUNDING: f64 = 0.5;

/// An NTv2 grid between an older datum and a modern one, which is taken as WGS 84.
#[derive(Clone, Debug)]
pub struct DatumGrid {
    handle: GridHandle,
    /// The major and minor semi-axes of the older datum's ellipsoid, m.
    older_axes: [f64; 2],
    to_modern: GridShiftDirection,
}

impl DatumGrid {
    /// Reads the bytes of a `.gsb` file, or says why they cannot be used. Messages will call it `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, String> {
        let header = bytes.as_chunks::<8>().0.get(..2 * RECORDS).filter(|_| bytes.starts_with(b"NUM_OREC"));
        let header = header.ok_or("this is not a binary NTv2 file (.gsb)")?;
        let value = |record: usize| header[2 * record + 1];
        let little_endian = usize::from(value(0)[0]) == RECORDS;
        let number = if little_endian { f64::from_le_bytes } else { f64::from_be_bytes };
        let axes = |major: usize| [number(value(major)), number(value(major + 1))];
        let text = |record: usize| -> String {
            value(record).into_iter().filter(u8::is_ascii_graphic).map(char::from).collect()
        };
        let datums = format!("{} to {}", text(SOURCE_NAME), text(TARGET_NAME));
        let (older_axes, to_modern) = match [axes(SOURCE_MAJOR_AXIS), axes(TARGET_MAJOR_AXIS)] {
            [source, target] if is_modern(target) => (source, GridShiftDirection::Forward),
            [source, target] if is_modern(source) => (target, GridShiftDirection::Reverse),
            _ => {
                return Err(format!(
                    "it shifts from {datums}, and neither is a datum that can be taken as WGS 84: give the grid to \
                     one such as ETRS89 or NAD83"
                ));
            }
        };
        let definition = GridDefinition {
            id: GridId(0),
            name: format!("{name} ({datums})"),
            format: GridFormat::Ntv2,
            interpolation: GridInterpolation::Bilinear,
            area_of_use: None,
            resource_names: Default::default(),
        };
        let handle = GridHandle::from_bytes(definition, bytes).map_err(|error| error.to_string())?;
        Ok(Self { handle, older_axes, to_modern })
    }

    /// The file's name, and those of its datums.
    pub fn name(&self) -> &str {
        &self.handle.definition().name
    }

    /// Whether its older datum is on `ellipsoid`.
    pub(super) fn is_for(&self, ellipsoid: Ellipsoid) -> bool {
        let [major, minor] = self.older_axes;
        (major - ellipsoid.semi_major_axis()).abs().max((minor - ellipsoid.b()).abs()) < AXIS_ROUNDING
    }

    fn shift(&self, place: Place, direction: GridShiftDirection) -> Option<Place> {
        let (longitude, latitude) = self.handle.apply(place.longitude, place.latitude, direction).ok()?;
        Some(Place { longitude, latitude })
    }

    pub(super) fn on_modern_datum(&self, older: Place) -> Option<Place> {
        self.shift(older, self.to_modern)
    }

    pub(super) fn on_older_datum(&self, modern: Place) -> Option<Place> {
        self.shift(modern, self.to_modern.inverse())
    }
}
