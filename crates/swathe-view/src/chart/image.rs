//! The pictures in which charts are stored: PNG, JPEG and WebP.

use std::io::{self, Cursor};

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::invalid;

/// The most pixels in one block of a chart.
pub(super) const MOST_PIXELS: usize = 16 << 20;

/// Red, green, blue and opacity.
pub(super) type Colour = [u8; 4];

/// Pixels in rows from the top. There is at least one.
pub(super) struct Image {
    pub width: usize,
    pub pixels: Vec<Colour>,
}

/// The colour of a pixel of grey or of red, green and blue, either with or without an opacity.
pub(super) fn colour(samples: &[u8]) -> Colour {
    match *samples {
        [grey] => [grey, grey, grey, u8::MAX],
        [grey, opacity] => [grey, grey, grey, opacity],
        [red, green, blue] => [red, green, blue, u8::MAX],
        [red, green, blue, opacity] => [red, green, blue, opacity],
        _ => [0; 4],
    }
}

fn check_size(width: usize, height: usize) -> io::Result<()> {
    if !(1..=MOST_PIXELS).contains(&width.saturating_mul(height)) {
        return Err(invalid(format!("it claims {width} by {height} pixels")));
    }
    Ok(())
}

/// The width of a JPEG and its samples: red, green and blue, or with `as_stored` whatever it holds.
pub(super) fn jpeg_samples(bytes: &[u8], as_stored: bool) -> io::Result<(usize, Vec<u8>)> {
    let damaged = |error| invalid(format!("its JPEG is damaged ({})", format!("{error}").trim()));
    let options = DecoderOptions::default().set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size(width, height)?;
    let colours = decoder.input_colorspace().filter(|_| as_stored).unwrap_or(ColorSpace::RGB);
    let mut decoder =
        JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(colours));
    Ok((width, decoder.decode().map_err(damaged)?))
}

impl Image {
    /// Decodes a picture of whichever kind its content shows it to be.
    pub fn decode(bytes: &[u8]) -> io::Result<Self> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::from_png(bytes),
            [0xff, 0xd8, ..] => {
                jpeg_samples(bytes, false).map(|(width, samples)| Self::new(width, &samples, 3))
            }
            [b'R', b'I', b'F', b'F', ..] => Self::from_webp(bytes),
            // The signature of gzip, and the tag of a layer without it.
            [0x1f, 0x8b, ..] | [0x1a, ..] => Err(invalid("it is a vector tile, and only pictures are shown")),
            _ => Err(invalid("it is not a PNG, JPEG or WebP picture")),
        }
    }

    fn new(width: usize, samples: &[u8], per_pixel: usize) -> Self {
        Self { width, pixels: samples.chunks(per_pixel).map(colour).collect() }
    }

    fn from_png(bytes: &[u8]) -> io::Result<Self> {
        let damaged = |error| invalid(format!("its PNG is damaged ({error})"));
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(damaged)?;
        check_size(reader.info().width as usize, reader.info().height as usize)?;
        let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut samples).map_err(damaged)?;
        Ok(Self::new(frame.width as usize, &samples[..frame.buffer_size()], frame.color_type.samples()))
    }

    fn from_webp(bytes: &[u8]) -> io::Result<Self> {
        let damaged = |error| invalid(format!("its WebP is damaged ({error})"));
        let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
        let (width, height) = decoder.dimensions();
        check_size(width as usize, height as usize)?;
        let mut samples = vec![0; decoder.output_buffer_size().unwrap_or_default()];
        decoder.read_image(&mut samples).map_err(damaged)?;
        Ok(Self::new(width as usize, &samples, if decoder.has_alpha() { 4 } else { 3 }))
    }

    /// The same picture as a square of `side` pixels.
    pub fn resized(self, side: usize) -> Self {
        let height = self.pixels.len() / self.width;
        if [self.width, height] == [side; 2] {
            return self;
        }
        let nearest =
            |at: usize| self.pixels[at / side * height / side * self.width + at % side * self.width / side];
        Self { width: side, pixels: (0..side * side).map(nearest).collect() }
    }
}
