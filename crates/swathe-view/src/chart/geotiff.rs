//! A chart in a GeoTIFF, with its overviews. The `tiff` crate reads its tags, but cannot unpack a palette.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use swathe::engine::PictureFrame;
use swathe_process::geodesy::Place;
use tiff::decoder::ChunkType;
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag};
use tiff::{TiffError, TiffResult};

use super::image::{Colour, Image, MOST_PIXELS, colour, jpeg_samples};
use super::{BlockId, Level, Shares, Source, invalid};

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

/// The most images of a file that are looked at.
const MOST_IMAGES: usize = 64;
/// The most samples in a pixel. A fourth is an opacity, or the infrared of an aerial photograph.
const MOST_SAMPLES: usize = 4;
/// The most bytes in one stored block.
const MOST_STORED: u64 = 96 << 20;
/// Values of `NewSubfileType`, `PlanarConfiguration` and `Predictor`.
const OVERVIEW: u32 = 1;
const SEPARATE_PLANES: u16 = 2;
const DIFFERENCES: u16 = 2;
const CURE: &str = "`gdal_translate -ot Byte -co TILED=YES -co COMPRESS=DEFLATE` makes one that can be shown";

fn damaged(error: TiffError) -> io::Error {
    invalid(format!("the TIFF is damaged or cut short ({error})"))
}

/// One image of the file: the chart itself, or an overview of it.
struct Picture {
    level: Level,
    /// Where each block is stored, plane after plane, and its length.
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    compression: CompressionMethod,
    photometric: PhotometricInterpretation,
    /// Each sample is stored as its difference from that of the pixel before.
    has_differences: bool,
    /// What the JPEG of every block begins with.
    jpeg_tables: Vec<u8>,
    bits: usize,
    samples: usize,
    planes: usize,
    has_opacity: bool,
    /// All the reds, then the greens and the blues, of 16 bits each.
    colour_map: Vec<u16>,
}

/// PackBits: a count, and then that many bytes and one, or one byte that is repeated.
fn unpack_bits(mut packed: &[u8], wanted: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let [count, rest @ ..] = packed
        && bytes.len() < wanted
    {
        let run = usize::from(count.cast_signed().unsigned_abs()) + 1;
        let taken = match count.cast_signed() {
            i8::MIN => 0,
            -127..0 => 1,
            0.. => run,
        };
        let (own, later) = rest.split_at(taken.min(rest.len()));
        bytes.extend(own.iter().cycle().take(if own.len() == taken { run } else { 0 }));
        packed = later;
    }
    bytes
}

impl Picture {
    fn read(decoder: &mut Decoder) -> TiffResult<Self> {
        let (columns, rows) = decoder.dimensions()?;
        let (block_columns, block_rows) = decoder.chunk_dimensions();
        let (offsets, lengths, block_rows) = match decoder.get_chunk_type() {
            ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts, block_rows.min(rows)),
            ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts, block_rows),
        };
        let samples = decoder.find_tag_unsigned::<u16>(Tag::SamplesPerPixel)?.unwrap_or(1).into();
        let is_planar = decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES);
        let mut numbers = |tag| decoder.find_tag_unsigned_vec::<u16>(tag).map(Option::unwrap_or_default);
        let first = |numbers: Vec<u16>| numbers.first().copied().unwrap_or(1);
        let colour_map = numbers(Tag::ColorMap)?;
        let photometric =
            match PhotometricInterpretation::from_u16(first(numbers(Tag::PhotometricInterpretation)?)) {
                // GDAL leaves a picture marked as grey if its palette is set after its pixels.
                Some(PhotometricInterpretation::BlackIsZero) if !colour_map.is_empty() => {
                    PhotometricInterpretation::RGBPalette
                }
                stated => stated.unwrap_or(PhotometricInterpretation::TransparencyMask),
            };
        Ok(Self {
            level: Level {
                size: [columns.into(), rows.into()],
                block: [block_columns as usize, block_rows as usize],
            },
            compression: CompressionMethod::from_u16_exhaustive(first(numbers(Tag::Compression)?)),
            photometric,
            has_differences: first(numbers(Tag::Predictor)?) == DIFFERENCES,
            bits: first(numbers(Tag::BitsPerSample)?).into(),
            samples,
            planes: if is_planar { samples } else { 1 },
            // An extra sample of the kind 0 has no stated meaning.
            has_opacity: numbers(Tag::ExtraSamples)?.first() != Some(&0),
            colour_map,
            jpeg_tables: decoder.find_tag_unsigned_vec(Tag::JPEGTables)?.unwrap_or_default(),
            offsets: decoder.get_tag_u64_vec(offsets)?,
            lengths: decoder.get_tag_u64_vec(lengths)?,
        })
    }

    /// The samples that make a colour, less any opacity; 0 for a kind of colour that is not read.
    fn colour_samples(&self) -> usize {
        use PhotometricInterpretation::{BlackIsZero, RGB, RGBPalette, WhiteIsZero, YCbCr};
        match self.photometric {
            BlackIsZero | WhiteIsZero | RGBPalette => 1,
            RGB => 3,
            YCbCr if self.compression == CompressionMethod::ModernJPEG && self.samples == 3 => 3,
            _ => 0,
        }
    }

    fn check(self) -> io::Result<Self> {
        let is_indexed = matches!(self.bits, 1 | 2 | 4) && self.samples == 1;
        let has_colours = (1..=self.samples).contains(&self.colour_samples()) && self.samples <= MOST_SAMPLES;
        let [width, height] = self.level.block;
        if !(has_colours && (self.bits == 8 || is_indexed)) {
            Err(invalid(format!("it is not a picture in grey, a palette or RGB, of up to 8 bits: {CURE}")))
        } else if !(1..=MOST_PIXELS).contains(&width.saturating_mul(height)) {
            Err(invalid(format!("it is stored in pieces of {width} by {height} pixels: {CURE}")))
        } else if self.photometric == PhotometricInterpretation::RGBPalette
            && self.colour_map.len() != 3 << self.bits
        {
            Err(invalid("the TIFF is damaged (its palette is missing or of the wrong length)"))
        } else {
            Ok(self)
        }
    }

    /// Where a block of one plane is in the file, and its length. An empty one may have been left out.
    fn stored(&self, block: BlockId, plane: usize) -> Option<(u64, u64)> {
        let across = self.level.size[0].div_ceil(self.level.block[0] as u64);
        let number =
            plane * (self.offsets.len() / self.planes) + (block.row * across + block.column) as usize;
        Some((*self.offsets.get(number)?, *self.lengths.get(number)?)).filter(|&(_, length)| length > 0)
    }

    /// At least `wanted` bytes of a block's rows.
    fn unpack(&self, stored: Vec<u8>, wanted: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self.compression {
            CompressionMethod::None => bytes = stored,
            CompressionMethod::PackBits => bytes = unpack_bits(&stored, wanted),
            CompressionMethod::Deflate | CompressionMethod::OldDeflate => {
                flate2::read::ZlibDecoder::new(&stored[..]).take(wanted as u64).read_to_end(&mut bytes)?;
            }
            CompressionMethod::LZW => {
                bytes.resize(wanted, 0);
                let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                // What is wrong with the codes shows as too few bytes.
                let written = decoder.into_stream(&mut bytes[..]).decode(&stored[..]).bytes_written;
                bytes.truncate(written);
            }
            CompressionMethod::ModernJPEG => {
                // The tables lose their end marker, and the block its start marker.
                let whole = match (self.jpeg_tables.split_last_chunk::<2>(), stored.split_first_chunk::<2>())
                {
                    (Some((tables, _)), Some((_, scan))) => [tables, scan].concat(),
                    _ => stored,
                };
                let (width, samples) =
                    jpeg_samples(&whole, self.photometric != PhotometricInterpretation::YCbCr)?;
                bytes = if width == self.level.block[0] { samples } else { Vec::new() };
            }
            CompressionMethod::WebP => {
                let image = Image::decode(&stored)?;
                bytes.extend(image.pixels.iter().flat_map(|pixel| &pixel[..self.samples]));
            }
            other => return Err(invalid(format!("its compression ({other:?}) is not read: {CURE}"))),
        }
        if bytes.len() < wanted {
            return Err(invalid("it holds too few pixels"));
        }
        Ok(bytes)
    }

    /// The samples in the first `rows` of one plane of a block, as a byte each.
    fn samples_of(&self, stored: Vec<u8>, rows: usize) -> io::Result<Vec<u8>> {
        let per_pixel = self.samples / self.planes;
        let per_row = self.level.block[0] * per_pixel;
        let row_bytes = (per_row * self.bits).div_ceil(8);
        let mut bytes = self.unpack(stored, rows * row_bytes)?;
        bytes.truncate(rows * row_bytes);
        if self.bits < 8 {
            let mask = (1 << self.bits) - 1;
            let sample = |row: &[u8], bit: usize| row[bit / 8] >> (8 - self.bits - bit % 8) & mask;
            let rows = bytes.chunks(row_bytes);
            return Ok(rows
                .flat_map(|row| (0..per_row).map(move |at| sample(row, at * self.bits)))
                .collect());
        }
        for row in bytes.chunks_mut(row_bytes).filter(|_| self.has_differences) {
            for at in per_pixel..row.len() {
                row[at] = row[at].wrapping_add(row[at - per_pixel]);
            }
        }
        Ok(bytes)
    }

    fn colour(&self, samples: &[u8], no_value: Option<u8>) -> Colour {
        let (own, extra) = samples.split_at(self.colour_samples());
        let index = usize::from(own[0]);
        let grey = || (255 * index / ((1 << self.bits) - 1)) as u8;
        let mut pixel = match self.photometric {
            _ if own.iter().all(|&sample| Some(sample) == no_value) => return [0; 4],
            PhotometricInterpretation::RGBPalette => {
                colour(&[0, 1, 2].map(|part| (self.colour_map[(part << self.bits) + index] >> 8) as u8))
            }
            PhotometricInterpretation::BlackIsZero => colour(&[grey()]),
            PhotometricInterpretation::WhiteIsZero => colour(&[u8::MAX - grey()]),
            _ => colour(own),
        };
        pixel[3] = extra.first().copied().filter(|_| self.has_opacity).unwrap_or(u8::MAX);
        pixel
    }
}

pub(super) struct GeoTiff {
    file: File,
    frame: PictureFrame,
    /// From the finest.
    pictures: Vec<Picture>,
    /// A pixel with this in every sample is empty.
    no_value: Option<u8>,
}

impl GeoTiff {
    pub fn open(path: &Path, frame: PictureFrame) -> io::Result<Self> {
        let mut decoder = Decoder::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
        let no_value =
            decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
        let mut pictures = vec![Picture::read(&mut decoder).map_err(damaged)?.check()?];
        // Overviews only save time, so one that cannot be used is passed over.
        for _ in 0..MOST_IMAGES {
            if !decoder.more_images() || decoder.next_image().is_err() {
                break;
            }
            if matches!(decoder.find_tag_unsigned(Tag::NewSubfileType), Ok(Some(OVERVIEW))) {
                pictures.extend(Picture::read(&mut decoder).ok().and_then(|picture| picture.check().ok()));
            }
        }
        pictures[1..].sort_by_key(|picture| std::cmp::Reverse(picture.level.size));
        let mut chart = Self { file: File::open(path)?, frame, pictures, no_value };
        // One block shows whether the file's compression is read.
        let Level { size, block } = chart.pictures[0].level;
        let across = size[0].div_ceil(block[0] as u64);
        let numbers = 0..(chart.pictures[0].offsets.len() / chart.pictures[0].planes) as u64;
        let mut blocks =
            numbers.map(|number| BlockId { level: 0, row: number / across, column: number % across });
        blocks.find(|&block| chart.has(block)).map(|block| chart.read(block)).transpose()?;
        Ok(chart)
    }

    fn decode(&mut self, block: BlockId) -> io::Result<Image> {
        let picture = &self.pictures[block.level];
        let Level { size, block: [width, height] } = picture.level;
        let rows = size[1].saturating_sub(block.row * height as u64).min(height as u64) as usize;
        let mut planes = Vec::new();
        for plane in 0..picture.planes {
            let (offset, length) = picture.stored(block, plane).unwrap_or_default();
            let mut stored = Vec::new();
            self.file.seek(SeekFrom::Start(offset))?;
            if (&self.file).take(length.min(MOST_STORED)).read_to_end(&mut stored)? as u64 != length {
                return Err(invalid("the file is cut short"));
            }
            planes.push(picture.samples_of(stored, rows)?);
        }
        let samples = match planes.len() {
            1 => planes.swap_remove(0),
            _ => (0..rows * width).flat_map(|at| planes.iter().map(move |plane| plane[at])).collect(),
        };
        let pixels = samples.chunks(picture.samples).map(|pixel| picture.colour(pixel, self.no_value));
        Ok(Image { width, pixels: pixels.collect() })
    }
}

impl Source for GeoTiff {
    fn levels(&self) -> Vec<Level> {
        self.pictures.iter().map(|picture| picture.level).collect()
    }

    fn locate(&self, place: Place) -> Option<Shares> {
        let [x, y] = self.frame.pixel(place)?;
        let [width, height] = self.pictures[0].level.size;
        Some([x / width as f64, y / height as f64])
    }

    fn has(&self, block: BlockId) -> bool {
        self.pictures[block.level].stored(block, 0).is_some()
    }

    fn read(&mut self, block: BlockId) -> io::Result<Image> {
        let (offset, _) = self.pictures[block.level].stored(block, 0).unwrap_or_default();
        self.decode(block).map_err(|error| invalid(format!("the tile or strip at byte {offset}: {error}")))
    }
}
