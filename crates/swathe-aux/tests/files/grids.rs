//! GTX and GeoTIFF grids, written out from their specifications.

use swathe_aux::{Error, Grid, GridCrs};
use tempfile::TempDir;

use crate::assert_refused;

fn open(bytes: &[u8]) -> (TempDir, Result<Grid, Error>) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("grid");
    std::fs::write(&path, bytes).unwrap();
    let grid = Grid::open(&path);
    (folder, grid)
}

/// With square cells of `step` degrees, and a value for each column and row.
fn gtx([west, south]: [f64; 2], step: f64, [columns, rows]: [u32; 2], value: fn(u32, u32) -> f32) -> Vec<u8> {
    let mut bytes: Vec<u8> = [south, west, step, step].into_iter().flat_map(f64::to_be_bytes).collect();
    bytes.extend([rows, columns].into_iter().flat_map(u32::to_be_bytes));
    for row in 0..rows {
        bytes.extend((0..columns).flat_map(|column| value(column, row).to_be_bytes()));
    }
    bytes
}

#[track_caller]
fn assert_value(grid: &Grid, [x, y]: [f64; 2], expected: Option<f64>) {
    let found = grid.sampler().at(x, y).unwrap();
    let agrees = found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() < 1e-4);
    assert!(agrees, "{found:?} at {x}, {y}");
}

#[test]
fn a_gtx_is_interpolated_across_its_blocks_and_ends_at_its_last_node() {
    // Longitudes count from 0 to 360, as in VDatum.
    let (_folder, grid) = open(&gtx([350.0, 50.0], 0.01, [300, 200], |c, r| c as f32 + 0.5 * r as f32));
    let grid = grid.unwrap();
    assert_value(&grid, [-10.0, 50.0], Some(0.0));
    assert_value(&grid, [-8.725, 51.2725], Some(127.5 + 0.5 * 127.25));
    assert_value(&grid, [-7.01, 51.99], Some(299.0 + 0.5 * 199.0));
    for outside in [[-10.001, 51.0], [-7.009, 51.0], [-9.0, 49.999], [-9.0, 51.991], [f64::NAN, 51.0]] {
        assert_value(&grid, outside, None);
    }
}

#[test]
fn a_global_gtx_closes_round_the_earth() {
    let (_folder, grid) = open(&gtx([-180.0, -90.0], 10.0, [36, 19], |column, _| column as f32));
    let grid = grid.unwrap();
    assert_value(&grid, [172.0, 3.0], Some(0.8 * 35.0));
    assert_value(&grid, [179.0, 90.0], Some(0.1 * 35.0));
    assert_value(&grid, [180.0, -90.0], Some(0.0));
}

#[test]
fn a_node_without_a_value_never_enters_the_result() {
    let (_folder, grid) = open(&gtx([0.0, 0.0], 1.0, [2, 2], |c, r| if c + r == 0 { -88.8888 } else { 7.0 }));
    let grid = grid.unwrap();
    assert_value(&grid, [0.4, 0.4], None);
    assert_value(&grid, [0.6, 0.4], Some(7.0));
}

#[test]
fn what_is_no_whole_grid_is_refused() {
    let whole = gtx([0.0, 0.0], 1.0, [3, 2], |_, _| 1.0);
    assert_refused(open(&whole[..60]).1.map(drop), 0, &["grid: ", "64 bytes", "has 60"]);
    for other in [&b""[..], &[0; 100], "latitude,longitude,height\n50.3,-4.2,49.0\n".repeat(3).as_bytes()] {
        assert_refused(open(other).1.map(drop), 0, &["neither a GeoTIFF nor a GTX"]);
    }
}

enum Field<'a> {
    Shorts(&'a [u16]),
    Doubles(&'a [f64]),
    Text(&'a str),
}

/// A TIFF of two by two 16-bit integers in one strip, with further `fields` in order of their tags.
fn tiff(values: [i16; 4], fields: &[(u16, Field<'_>)]) -> Vec<u8> {
    let basic =
        [(256, 2), (257, 2), (258, 16), (259, 1), (262, 1), (273, 8), (277, 1), (278, 2), (279, 8), (339, 2)];
    let mut entries: Vec<(u16, u16, usize, Vec<u8>)> =
        basic.iter().map(|&(tag, value)| (tag, 3, 1, u16::to_le_bytes(value).into())).collect();
    entries.extend(fields.iter().map(|(tag, field)| match field {
        Field::Shorts(all) => (*tag, 3, all.len(), all.iter().flat_map(|v| v.to_le_bytes()).collect()),
        Field::Doubles(all) => (*tag, 12, all.len(), all.iter().flat_map(|v| v.to_le_bytes()).collect()),
        Field::Text(text) => (*tag, 2, text.len() + 1, format!("{text}\0").into()),
    }));
    let mut bytes = b"II*\0\x10\0\0\0".to_vec();
    bytes.extend(values.into_iter().flat_map(i16::to_le_bytes));
    bytes.extend((entries.len() as u16).to_le_bytes());
    let tail_offset = bytes.len() + 12 * entries.len() + 4;
    let mut tail = Vec::new();
    for (tag, kind, count, mut value) in entries {
        bytes.extend([tag, kind].into_iter().flat_map(u16::to_le_bytes));
        bytes.extend((count as u32).to_le_bytes());
        if value.len() > 4 {
            bytes.extend(((tail_offset + tail.len()) as u32).to_le_bytes());
            tail.extend(value);
        } else {
            value.resize(4, 0);
            bytes.extend(value);
        }
    }
    [bytes, vec![0; 4], tail].concat()
}

const CELL: (u16, Field<'_>) = (33550, Field::Doubles(&[10.0, 10.0, 0.0]));
const CORNER: (u16, Field<'_>) = (33922, Field::Doubles(&[0.0, 0.0, 0.0, 500.0, 900.0, 0.0]));
const UTM: (u16, Field<'_>) = (34735, Field::Shorts(&[1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32630]));

#[test]
fn the_values_of_a_geotiff_stand_in_the_middles_of_cells_unless_they_are_points() {
    let (_folder, areas) = open(&tiff([1, 2, 3, 4], &[CELL, CORNER, UTM]));
    let areas = areas.unwrap();
    assert_eq!(areas.crs(), GridCrs::Projected(32630));
    assert_value(&areas, [505.0, 895.0], Some(1.0));
    assert_value(&areas, [510.0, 890.0], Some(2.5));
    assert_value(&areas, [519.0, 881.0], Some(4.0));
    assert_value(&areas, [521.0, 881.0], None);

    let keys = Field::Shorts(&[1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 2, 3072, 0, 1, 32630]);
    let (_folder, points) = open(&tiff([1, 2, 3, 4], &[CELL, CORNER, (34735, keys)]));
    assert_value(&points.unwrap(), [505.0, 895.0], Some(2.5));
}

#[test]
fn scale_offset_unit_and_nodata_are_applied() {
    let metadata = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">100</Item>
        <Item name="SCALE" sample="1" role="scale">7</Item><Item name="SCALE" sample="0" role="scale">0.5</Item>
        <Item name="UNITTYPE" sample="0" role="unittype">ft</Item></GDALMetadata>"#;
    let fields = [CELL, CORNER, UTM, (42112, Field::Text(metadata)), (42113, Field::Text("-9"))];
    let (_folder, grid) = open(&tiff([20, -9, 20, 20], &fields));
    let grid = grid.unwrap();
    assert_value(&grid, [509.0, 895.0], Some(110.0 * 0.3048));
    assert_value(&grid, [511.0, 895.0], None);
}

#[test]
fn a_tiff_that_does_not_say_where_it_lies_is_refused() {
    assert_refused(open(&tiff([0; 4], &[UTM])).1.map(drop), 0, &["where its cells are"]);
    assert_refused(open(&tiff([0; 4], &[CELL, CORNER])).1.map(drop), 0, &["no EPSG code"]);
}

#[test]
fn damage_to_any_byte_gives_a_value_or_an_error() {
    let mut errors = 0;
    for whole in [tiff([1, 2, 3, 4], &[CELL, CORNER, UTM]), gtx([0.0, 0.0], 1.0, [2, 2], |_, _| 1.0)] {
        for (place, byte) in (0..whole.len()).flat_map(|place| [0, 1, 0x7f, 0xff].map(|byte| (place, byte))) {
            let mut bytes = whole.clone();
            bytes[place] = byte;
            let (_folder, grid) = open(&bytes);
            let sample = |grid: Grid| grid.sampler().at(510.0, 890.0).and(grid.sampler().at(0.5, 0.5));
            errors += usize::from(grid.and_then(sample).is_err());
        }
    }
    assert!(errors > 100, "{errors}");
}
