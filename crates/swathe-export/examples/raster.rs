//! Writes a made-up seabed as GeoTIFFs and figures: `cargo run --example raster -- FOLDER`.

use std::io::{self, Write};
use std::path::PathBuf;

use swathe_export::cog::{self, Band, Raster, Reduce, Storage, TILE};
use swathe_export::{Output, picture};
use swathe_model::make;

/// Sand waves on a slope, inside a disc.
fn elevation(x: f32, y: f32) -> f32 {
    let inside = (x - 450.0).hypot(y - 300.0) < 330.0;
    if inside { -20.0 - x / 100.0 + 0.3 * (x / 9.0 + (y / 40.0).sin()).sin() } else { f32::NAN }
}

fn main() -> io::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    let tiles: Vec<_> = (0..12).map(|index| (index % 4, index / 4)).collect();
    for (name, storage) in [("seabed", Storage::Float), ("echo", Storage::Byte)] {
        let float = storage == Storage::Float;
        let mut bands = vec![Band::new(name, if float { "m" } else { "" }, Reduce::Mean)];
        bands.extend(float.then(|| Band::new("count", "", Reduce::Sum)));
        let metadata = vec![("SOURCE".into(), "<made up> & \"smooth\"".into())];
        let raster = make!(Raster {
            width: 900,
            height: 600,
            west: 5e5,
            north: 6e6,
            cell: 0.5,
            epsg: 32631,
            bands,
            storage,
            metadata
        });
        let mut out = Output::create(folder.join(name).with_extension("tif"), true)?;
        let preview = cog::write(&mut out, &raster, &tiles, &|column, row| {
            let at = |tile: u32, pixel: usize| (tile as usize * TILE + pixel) as f32;
            let values = (0..TILE * TILE).map(|i| elevation(at(column, i % TILE), at(row, i / TILE)));
            let counts = values.clone().map(|value| value * 0.0 + 1.0);
            Ok(if float {
                values.chain(counts).collect()
            } else {
                values.map(|v| (v + 30.0) * 25.0).collect()
            })
        })?;
        out.commit()?;
        let figure = if float { picture::relief(&preview) } else { picture::mosaic(&preview) };
        let mut out = Output::create(folder.join(name).with_extension("png"), true)?;
        out.write_all(&figure.png())?;
        out.commit()?;
    }
    Ok(())
}
