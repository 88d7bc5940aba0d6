//! The first band of a GeoTIFF. The `tiff` crate unpacks it; its place and its unit are worked out here.

use std::fs::File;
use std::io::BufReader;

use tiff::TiffError;
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Block, GridCrs, Layout, ReadBlock};
use crate::error::{Error, Result, quote};
use crate::text::{FOOT, length_unit};

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

/// The most bytes in one unpacked tile or strip.
const LARGEST_BLOCK: usize = 64 << 20;
/// The most images of a file that are looked at. All but the first should be overviews.
const MOST_IMAGES: usize = 64;
const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// Bits of `NewSubfileType`.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;
/// Values of `PhotometricInterpretation` and `PlanarConfiguration`.
const BLACK_IS_ZERO: u16 = 1;
const SEPARATE_PLANES: u16 = 2;

/// The keys of the GeoTIFF standard, and some of their values.
mod key {
    pub const MODEL_TYPE: u16 = 1024;
    pub const RASTER_TYPE: u16 = 1025;
    pub const GEOGRAPHIC_CRS: u16 = 2048;
    pub const PROJECTED_CRS: u16 = 3072;
    pub const VERTICAL_UNIT: u16 = 4099;
    pub const MODEL_IS_GEOGRAPHIC: u16 = 2;
    pub const MODEL_IS_PROJECTED: u16 = 1;
    pub const PIXEL_IS_POINT: u16 = 2;
    pub const USER_DEFINED: u16 = 32767;
    pub const FOOT: u16 = 9002;
    pub const US_SURVEY_FOOT: u16 = 9003;
}

const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

struct Reader {
    decoder: Decoder,
    /// The stored length of each block. One of none was left out because it has no values.
    lengths: Vec<u64>,
    /// Samples from one node's value to the next.
    stride: usize,
    no_value: Option<f64>,
    /// A value in metres is `offset + scale * stored`.
    scale: f64,
    offset: f64,
}

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        let cure = "`gdal_translate -b 1 -co TILED=YES -co COMPRESS=DEFLATE` makes one that can be read";
        Self::new(match error {
            TiffError::UnsupportedError(cause) => format!("this kind of TIFF is not read ({cause}): {cure}"),
            TiffError::LimitsExceeded => format!("a strip or a table of the TIFF is too large: {cure}"),
            other => format!("the TIFF is damaged or cut short ({other})"),
        })
    }
}

fn decoder(file: File) -> Result<Decoder> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = LARGEST_BLOCK;
    Ok(Decoder::new(BufReader::new(file))?.with_limits(limits))
}

/// Where the pixels of a picture lie.
pub(super) fn picture_layout(file: File) -> Result<Layout> {
    let mut decoder = decoder(file)?;
    let keys = Keys(decoder.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default());
    layout(&mut decoder, &keys, &Metadata(String::new()))
}

pub(super) fn open(file: File) -> Result<(Layout, Box<dyn ReadBlock>)> {
    let mut decoder = decoder(file)?;
    if decoder.find_tag_unsigned(Tag::PhotometricInterpretation)? != Some(BLACK_IS_ZERO) {
        return Err(Error::new("this TIFF is a picture, and not a grid of heights"));
    }
    let keys = Keys(decoder.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default());
    let metadata = Metadata(text(&mut decoder, GDAL_METADATA)?.unwrap_or_default());
    let no_value =
        text(&mut decoder, Tag::GdalNodata)?.map(|text| number("nodata value", &text)).transpose()?;
    let layout = layout(&mut decoder, &keys, &metadata)?;
    let lengths = decoder.get_tag_u64_vec(match decoder.get_chunk_type() {
        ChunkType::Strip => Tag::StripByteCounts,
        ChunkType::Tile => Tag::TileByteCounts,
    })?;
    let stride = match decoder.find_tag_unsigned(Tag::PlanarConfiguration)? {
        Some(SEPARATE_PLANES) => 1,
        _ => decoder.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1),
    };
    check_other_images(&mut decoder, no_value.is_some())?;
    let unit = unit(&keys, &metadata)?;
    let scale = unit * metadata.role("scale").map_or(Ok(1.0), |text| number("scale", text))?;
    let offset = unit * metadata.role("offset").map_or(Ok(0.0), |text| number("offset", text))?;
    Ok((layout, Box::new(Reader { decoder, lengths, stride, no_value, scale, offset })))
}

fn text(decoder: &mut Decoder, tag: Tag) -> Result<Option<String>> {
    Ok(decoder.find_tag(tag)?.map(|value| value.into_string()).transpose()?)
}

fn doubles(decoder: &mut Decoder, tag: Tag) -> Result<Vec<f64>> {
    Ok(decoder.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
}

fn number(name: &str, text: &str) -> Result<f64> {
    text.trim().parse().map_err(|_| Error::new(format!("the grid's {name} {} is not a number", quote(text))))
}

fn layout(decoder: &mut Decoder, keys: &Keys, metadata: &Metadata) -> Result<Layout> {
    let matrix = doubles(decoder, Tag::ModelTransformationTag)?;
    let tie_point = doubles(decoder, Tag::ModelTiepointTag)?;
    let cell = doubles(decoder, Tag::ModelPixelScaleTag)?;
    let (corner, column_step, row_step) = match (&matrix[..], &tie_point[..], &cell[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [a, c], [b, d]),
        (_, &[column, row, _, x, y, _], &[width, height, ..]) => {
            ([x - column * width, y + row * height], [width, 0.0], [0.0, -height])
        }
        _ => return Err(Error::new("this TIFF does not say where its cells are: save it as a GeoTIFF")),
    };
    let margin = if keys.get(key::RASTER_TYPE) == Some(key::PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    let (columns, rows) = decoder.dimensions()?;
    let (block_columns, block_rows) = decoder.chunk_dimensions();
    if block_columns as usize > LARGEST_BLOCK / size_of::<f64>() {
        return Err(TiffError::LimitsExceeded.into());
    }
    Ok(Layout {
        crs: keys.crs()?,
        description: metadata.role("description").map(String::from),
        columns: columns as usize,
        rows: rows as usize,
        block_columns: block_columns as usize,
        block_rows: block_rows as usize,
        origin: [0, 1].map(|axis| corner[axis] + margin * (column_step[axis] + row_step[axis])),
        column_step,
        row_step,
        margin,
    })
}

/// Refuses a file whose first image alone would give wrong values.
fn check_other_images(decoder: &mut Decoder, has_no_value: bool) -> Result<()> {
    for _ in 0..MOST_IMAGES {
        if !decoder.more_images() || decoder.next_image().is_err() {
            break;
        }
        let kind: u32 = decoder.find_tag_unsigned(Tag::NewSubfileType)?.unwrap_or(0);
        if kind & MASK != 0 && !has_no_value {
            return Err(Error::new(
                "the grid marks its empty cells with a mask: give them a value, with `gdalwarp -dstnodata -9999`",
            ));
        }
        if kind & (OVERVIEW | MASK) == 0 {
            return Err(Error::new(
                "the file holds several grids: take out the one for the survey, with `gdal_translate -sds`",
            ));
        }
    }
    Ok(decoder.seek_to_image(0)?)
}

/// Metres in the unit of the values.
fn unit(keys: &Keys, metadata: &Metadata) -> Result<f64> {
    match (metadata.role("unittype").map(str::to_lowercase), keys.get(key::VERTICAL_UNIT)) {
        (Some(name), _) if name.starts_with("us") && (name.ends_with("foot") || name.ends_with("ft")) => {
            Ok(US_SURVEY_FOOT)
        }
        (Some(name), _) => length_unit(&name)
            .ok_or_else(|| Error::new(format!("the grid's values are in {}, not a length", quote(&name)))),
        (None, Some(key::FOOT)) => Ok(FOOT),
        (None, Some(key::US_SURVEY_FOOT)) => Ok(US_SURVEY_FOOT),
        (None, _) => Ok(1.0),
    }
}

/// The directory of GeoTIFF keys: a header, and then for each its number, its location, a count and its value.
struct Keys(Vec<u16>);

impl Keys {
    /// The value of a key that is held in the directory itself.
    fn get(&self, key: u16) -> Option<u16> {
        let mut entries = self.0.as_chunks().0.iter().skip(1);
        entries.find_map(|&[number, location, _, value]| (number == key && location == 0).then_some(value))
    }

    fn crs(&self) -> Result<GridCrs> {
        let code = |key| self.get(key).filter(|code| (1..key::USER_DEFINED).contains(code)).map(u32::from);
        let crs = match self.get(key::MODEL_TYPE) {
            Some(key::MODEL_IS_GEOGRAPHIC) => code(key::GEOGRAPHIC_CRS).map(GridCrs::Geographic),
            Some(key::MODEL_IS_PROJECTED) | None => code(key::PROJECTED_CRS).map(GridCrs::Projected),
            Some(_) => None,
        };
        crs.ok_or_else(|| {
            Error::new(
                "the grid's coordinate system has no EPSG code: state it with `gdal_translate -a_srs EPSG:N`, or convert \
                 the file with `gdalwarp -t_srs EPSG:4326`",
            )
        })
    }
}

/// GDAL's XML, which is a flat list of items.
struct Metadata(String);

impl Metadata {
    /// The text of the first band's item with `role`.
    fn role(&self, role: &str) -> Option<&str> {
        let wanted = format!(r#"role="{role}""#);
        self.0.split("<Item ").find_map(|item| {
            let (attributes, rest) = item.split_once('>')?;
            let text = rest.split('<').next()?.trim();
            (attributes.contains(&wanted) && attributes.contains(r#"sample="0""#) && !text.is_empty())
                .then_some(text)
        })
    }
}

impl ReadBlock for Reader {
    fn read(&mut self, layout: &Layout, number: usize) -> Result<Block> {
        let first_column = number % layout.columns.div_ceil(layout.block_columns) * layout.block_columns;
        let columns = layout.block_columns.min(layout.columns - first_column);
        if self.lengths.get(number).is_none_or(|&length| length == 0) {
            return Ok(Block { columns, values: Vec::new() });
        }
        let values = match self.decoder.read_chunk(number as u32)? {
            DecodingResult::F32(stored) => self.metres(stored),
            DecodingResult::F64(stored) => self.metres(stored),
            DecodingResult::U8(stored) => self.metres(stored),
            DecodingResult::U16(stored) => self.metres(stored),
            DecodingResult::U32(stored) => self.metres(stored),
            DecodingResult::I8(stored) => self.metres(stored),
            DecodingResult::I16(stored) => self.metres(stored),
            DecodingResult::I32(stored) => self.metres(stored),
            _ => {
                return Err(Error::new(
                    "this type of sample is not read: convert the grid with `gdal_translate -ot Float32`",
                ));
            }
        };
        Ok(Block { columns, values })
    }
}

impl Reader {
    fn metres<T: Into<f64>>(&self, stored: Vec<T>) -> Vec<f32> {
        /// No height on Earth is larger, m. Grids that state no nodata value often use a huge one.
        const LARGEST_HEIGHT: f64 = 12_000.0;
        // Writers round the text of the nodata value, so it is compared in single precision.
        let no_value = self.no_value.map(|value| value as f32);
        let metres = |stored: f64| {
            let value = self.offset + self.scale * stored;
            if Some(stored as f32) == no_value || value.abs() > LARGEST_HEIGHT {
                f32::NAN
            } else {
                value as f32
            }
        };
        stored.into_iter().step_by(self.stride).map(|stored| metres(stored.into())).collect()
    }
}
