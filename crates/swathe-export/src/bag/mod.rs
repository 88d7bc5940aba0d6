//! The Bathymetric Attributed Grid of the Open Navigation Surface project, version 1.6.2.
//!
//! This is the only module that knows the HDF5 library. The file has HDF5's earliest layout, which every
//! reader takes. Its rows count northward, and chunks that hold nothing take no room.

mod metadata;

use std::io;

pub use metadata::{Description, Uncertainty};
use rayon::prelude::*;
use rust_hdf5::format::messages::datatype::CompoundMember;
use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, H5Group, Hdf5Error, LibverBound};

use crate::Output;
use crate::cog::{Fetch, Raster, TILE};
use crate::deflate::deflate;
use crate::output::explain;

const VERSION: &str = "1.6.2";
/// The size of the attribute that holds the version.
const VERSION_BYTES: usize = 32;
/// What a node with no value holds.
const NODATA: f32 = 1e6;
const AREA: usize = TILE * TILE;
/// The layers: each one's name in the file, and in the attributes that give its range.
const LAYERS: [(&str, &str); 2] = [("elevation", "Elevation"), ("uncertainty", "Uncertainty")];
/// The level of compression that the file states, which a reader does not need.
const DEFLATE_LEVEL: u32 = 2;
/// Elements in a chunk of the lists that readers may extend.
const LIST_CHUNK: u64 = 1024;
/// The tracking list's code for a designated sounding.
const DESIGNATED: u8 = 1;
/// The series of the tracking list that the metadata describe.
const SERIES: i16 = 0;

/// A node that a designated sounding has overridden, with what it held before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Override {
    /// From the west.
    pub column: u32,
    /// From the south.
    pub row: u32,
    /// Its elevation, m.
    pub elevation: f32,
    /// Its uncertainty, m.
    pub uncertainty: f32,
}

/// One layer of one chunk.
struct Chunk {
    bytes: Vec<u8>,
    least: f32,
    greatest: f32,
}

impl Chunk {
    /// From values whose rows count southward; `None` if all are NaN. Only `columns` from the west and `rows`
    /// from the south are kept.
    fn new(values: &[f32], [rows, columns]: [usize; 2]) -> io::Result<Option<Self>> {
        let known = values.iter().copied().filter(|value| value.is_finite());
        let Some(least) = known.clone().reduce(f32::min) else { return Ok(None) };
        // HDF5's shuffle: the first bytes of all values, then their second bytes, and so on.
        let mut shuffled = vec![0; size_of::<f32>() * rows * columns];
        let kept = values.chunks_exact(TILE).rev().take(rows).flat_map(|row| &row[..columns]);
        for (index, &value) in kept.enumerate() {
            let bytes = stored(value).to_le_bytes();
            (0..).zip(bytes).for_each(|(plane, byte)| shuffled[plane * rows * columns + index] = byte);
        }
        Ok(Some(Self { bytes: deflate(&shuffled), least, greatest: known.fold(least, f32::max) }))
    }
}

fn stored(value: f32) -> f32 {
    if value.is_finite() { value } else { NODATA }
}

/// Writes the grid that `raster` places. `tiles` lists, as column and row **from the south-west**, the tiles
/// that may hold data, and the first two bands that `fetch` gives are the elevation and the uncertainty.
pub fn write(
    out: &mut Output,
    raster: &Raster,
    description: &Description,
    overrides: &[Override],
    tiles: &[(u32, u32)],
    fetch: Fetch<'_>,
) -> io::Result<()> {
    let write = || {
        let file =
            H5File::options().libver(LibverBound::Earliest).no_locking().create(out.temporary_path())?;
        let root = file.create_group("BAG_root")?;
        let mut version = VERSION.as_bytes().to_vec();
        version.resize(VERSION_BYTES, 0);
        root.set_attr_typed("Bag Version", DatatypeMessage::fixed_string(VERSION_BYTES as u32), version)?;
        let xml = metadata::xml(raster, description);
        list(&root, "metadata", DatatypeMessage::fixed_string(1), xml.as_bytes())?;
        write_tracking_list(&root, overrides)?;
        write_layers(&root, raster, tiles, fetch)?;
        file.close_no_sync()
    };
    write().map_err(|error| match error {
        // What `fetch` fails with, such as an interruption, must reach the caller as it is.
        Hdf5Error::Io(error) if error.raw_os_error().is_none() => error,
        Hdf5Error::Io(error) => explain(out.path(), error),
        error => explain(out.path(), io::Error::other(error.to_string())),
    })
}

/// A dataset of one dimension with no limit.
fn list(root: &H5Group, name: &str, element: DatatypeMessage, bytes: &[u8]) -> rust_hdf5::Result<H5Dataset> {
    let length = bytes.len() as u64 / u64::from(element.element_size());
    let builder = root.new_dataset::<u8>().datatype(element).shape([length]);
    let dataset = builder.chunk(&[LIST_CHUNK]).max_shape(&[None]).create(name)?;
    if length > 0 {
        dataset.write_raw_bytes(bytes)?;
    }
    Ok(dataset)
}

fn write_tracking_list(root: &H5Group, overrides: &[Override]) -> rust_hdf5::Result<()> {
    let fields = [
        ("row", DatatypeMessage::u32_type()),
        ("col", DatatypeMessage::u32_type()),
        ("depth", DatatypeMessage::f32_type()),
        ("uncertainty", DatatypeMessage::f32_type()),
        ("track_code", DatatypeMessage::u8_type()),
        ("list_series", DatatypeMessage::i16_type()),
    ];
    let mut size = 0;
    let members = fields.map(|(name, datatype)| {
        let offset = size;
        size += datatype.element_size();
        CompoundMember { name: name.into(), offset, datatype }
    });
    let mut bytes = Vec::new();
    for node in overrides {
        bytes.extend(node.row.to_le_bytes());
        bytes.extend(node.column.to_le_bytes());
        bytes.extend(stored(node.elevation).to_le_bytes());
        bytes.extend(stored(node.uncertainty).to_le_bytes());
        bytes.push(DESIGNATED);
        bytes.extend(SERIES.to_le_bytes());
    }
    let dataset = list(root, "tracking_list", DatatypeMessage::compound(size, members.into()), &bytes)?;
    let length = (overrides.len() as u32).to_le_bytes();
    dataset.set_attr_typed("Tracking List Length", DatatypeMessage::u32_type(), length.into())
}

fn write_layers(
    root: &H5Group,
    raster: &Raster,
    tiles: &[(u32, u32)],
    fetch: Fetch<'_>,
) -> rust_hdf5::Result<()> {
    let shape = [raster.height, raster.width].map(u64::from);
    // GDAL misreads a grid that is smaller than its chunks.
    let chunk = shape.map(|nodes| nodes.min(TILE as u64));
    let mut layers = Vec::new();
    for (name, _) in LAYERS {
        let builder = root.new_dataset::<f32>().shape(shape).chunk(&chunk);
        let dataset = builder.shuffle_deflate(DEFLATE_LEVEL).fill_value(NODATA).create(name)?;
        layers.push((dataset, f32::INFINITY, f32::NEG_INFINITY));
    }
    let compress = |&(column, row): &(u32, u32)| -> io::Result<Vec<_>> {
        let bands = fetch(column, row)?;
        let layers = bands.chunks_exact(AREA).take(LAYERS.len());
        layers.map(|values| Chunk::new(values, chunk.map(|nodes| nodes as usize))).collect()
    };
    for batch in tiles.chunks(4 * rayon::current_num_threads()) {
        let compressed = batch.par_iter().map(compress).collect::<io::Result<Vec<_>>>()?;
        for (&(column, row), chunks) in batch.iter().zip(compressed) {
            for ((dataset, least, greatest), chunk) in layers.iter_mut().zip(chunks) {
                let Some(chunk) = chunk else { continue };
                dataset.write_chunk_raw_at(&[row.into(), column.into()], &chunk.bytes, 0)?;
                *least = least.min(chunk.least);
                *greatest = greatest.max(chunk.greatest);
            }
        }
    }
    for ((dataset, least, greatest), (_, title)) in layers.into_iter().zip(LAYERS) {
        for (end, value) in [("Minimum", least), ("Maximum", greatest)] {
            let bytes = stored(value).to_le_bytes().into();
            dataset.set_attr_typed(&format!("{end} {title} Value"), DatatypeMessage::f32_type(), bytes)?;
        }
    }
    Ok(())
}
