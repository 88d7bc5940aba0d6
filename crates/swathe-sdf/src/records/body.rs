//! Which vectors each page version holds, and how sure that is.

use swathe_wire::{Bytes, Decode, DecodeError, Field, Reader, RecordInfo, Shape, Value};

use super::channels::{AfterBeams, Bathymetry, Beams, Sides, SubBottom, Towfish};

/// The vectors of a page.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body<'a> {
    /// Pages 3000 and 3001.
    Towfish(Towfish<'a>),
    /// Pages 3501 and 3502, and others that fit.
    Sides(Sides<'a>),
    /// Page 3511, and others that fit.
    Bathymetry(Box<Bathymetry<'a>>),
    /// Pages 5000, 5001 and 5004, and others that fit.
    Beams(Box<Beams<'a>>),
    /// Bytes whose layout is not known.
    Raw(Bytes<'a>),
}

/// How sure the reading of a body is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// The layout of this page version is known.
    Established,
    /// It is not, but the vectors of a related page end exactly where the data do.
    Likely,
    /// The bytes are kept as they are.
    Raw,
}

impl Fit {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Established => "established",
            Self::Likely => "assumed, because the vectors of a related page fit",
            Self::Raw => "not known",
        }
    }
}

/// One way to read a body.
#[derive(Clone, Copy)]
enum Layout {
    Towfish(SubBottom),
    Sides,
    Bathymetry,
    Beams(AfterBeams),
}

const TOWFISH_3000: &[Layout] =
    &[Layout::Towfish(SubBottom::Narrow), Layout::Towfish(SubBottom::NarrowWithLongCount)];
const TOWFISH_3001: &[Layout] = &[Layout::Towfish(SubBottom::Wide)];
const SIDES: &[Layout] = &[Layout::Sides];
const EARLY_3500: &[Layout] = &[Layout::Sides, Layout::Towfish(SubBottom::Wide)];
const BATHYMETRY: &[Layout] = &[Layout::Bathymetry];
const BEAMS_5000: &[Layout] = &[
    Layout::Beams(AfterBeams::Auxiliary),
    Layout::Beams(AfterBeams::Vectors),
    Layout::Beams(AfterBeams::Bytes),
];
const BEAMS_5004: &[Layout] = &[Layout::Beams(AfterBeams::Vectors), Layout::Beams(AfterBeams::Bytes)];
const BEAMS_LIKELY: &[Layout] = &[Layout::Beams(AfterBeams::Vectors)];

macro_rules! pages {
    ($($version:literal $name:literal $fit:ident $(($body:ident, $layouts:expr))?,)*) => {
        pub(crate) const PAGES: &[RecordInfo] = &[$(pages!(@info $version $name $($body)?),)*];

        /// The layouts to try, in order, and what it means if one fits.
        fn layouts(version: u32) -> Option<(Fit, &'static [Layout])> {
            match version {
                $($version => Some((Fit::$fit, pages!(@layouts $($layouts)?))),)*
                _ => None,
            }
        }
    };
    (@info $version:literal $name:literal) => {
        RecordInfo::new($version, $name, "A body that is kept as bytes.", Shape::Bytes)
    };
    (@info $version:literal $name:literal $body:ident) => {
        RecordInfo::new($version, $name, $body::DOC, <$body as Field>::SHAPE)
    };
    (@layouts) => { &[] };
    (@layouts $layouts:expr) => { $layouts };
}

pages! {
    3000 "System 3000, header version 3" Established (Towfish, TOWFISH_3000),
    3001 "System 3000" Established (Towfish, TOWFISH_3001),
    3500 "UUV-3500, obsolete" Likely (Sides, EARLY_3500),
    3501 "UUV-3500 low frequency" Established (Sides, SIDES),
    3502 "UUV-3500 high frequency" Established (Sides, SIDES),
    3503 "UUV-3500 pulse-compressed bathymetry" Raw,
    3511 "UUV-3500 processed bathymetry" Established (Bathymetry, BATHYMETRY),
    5000 "System 5000, header version 3" Established (Beams, BEAMS_5000),
    5001 "System 5000" Established (Beams, BEAMS_5000),
    5002 "System 5000 with bathymetry" Likely (Beams, BEAMS_LIKELY),
    5003 "System 5000 V2 prototype" Likely (Beams, BEAMS_LIKELY),
    5004 "System 5000 V2" Established (Beams, BEAMS_5004),
    5900 "System 5900 raw" Raw,
    5901 "System 5900 pulse-compressed" Raw,
    5902 "System 5900 quality-control beams" Likely (Sides, SIDES),
    5903 "System 5900 pulse-compressed bathymetry" Raw,
    5905 "System 5900 gap filler, raw" Raw,
    5906 "System 5900 gap filler, pulse-compressed" Raw,
    5910 "System 5900 side-scan" Likely (Sides, SIDES),
    5911 "System 5900 processed bathymetry" Likely (Bathymetry, BATHYMETRY),
    5915 "System 5900 gap filler" Likely (Sides, SIDES),
    5916 "System 5900 gap filler bathymetry" Likely (Bathymetry, BATHYMETRY),
    5920 "System 5900 side-scan, motion-compensated" Likely (Sides, SIDES),
    7000 "System 7000, header version 3" Raw,
    7001 "System 7000" Raw,
    7191 "System 7180 processed bathymetry" Raw,
}

pub(crate) fn is_known(version: u32) -> bool {
    layouts(version).is_some()
}

impl Layout {
    /// Reads all of `data`, or fails.
    fn read<'a>(self, mut data: Reader<'a>) -> Result<Body<'a>, DecodeError> {
        let body = match self {
            Self::Towfish(form) => Body::Towfish(Towfish::read(&mut data, form)?),
            Self::Sides => Body::Sides(data.read()?),
            Self::Bathymetry => Body::Bathymetry(Box::new(data.read()?)),
            Self::Beams(after) => Body::Beams(Box::new(read_beams(&mut data, after)?)),
        };
        match data.remaining() {
            0 => Ok(body),
            left => Err(data.error("the end of the vectors", format!("{left} more bytes"))),
        }
    }
}

fn read_beams<'a>(data: &mut Reader<'a>, after: AfterBeams) -> Result<Beams<'a>, DecodeError> {
    // A run of zeros reads as empty vectors, each far larger in memory than in the file.
    const MOST_VECTORS: usize = 256;
    if after == AfterBeams::Vectors {
        let mut walk = data.clone();
        if (0..MOST_VECTORS).all(|_| walk.read::<super::Vector<'_, u16, i16>>().is_ok()) {
            return Err(walk.error(format!("fewer than {MOST_VECTORS} vectors"), "more"));
        }
    }
    let beams = Beams::read(data, after)?;
    if after != AfterBeams::Bytes && !beams.raw.is_empty() {
        return Err(data.error("the end of the vectors", format!("{} more bytes", beams.raw.len())));
    }
    // Where the end of the data does not bear the counts out, they must at least agree with each other.
    let mut counts = beams.port.iter().chain(&beams.starboard).map(|beam| beam.len()).filter(|&n| n > 0);
    if after == AfterBeams::Bytes && counts.next().is_some_and(|first| counts.any(|n| n != first)) {
        return Err(data.error("beams of one length", "several lengths"));
    }
    Ok(beams)
}

impl<'a> Body<'a> {
    /// Reads the data area of a page. Only side-scan whose layout is established can fail: anything else that
    /// does not fit is kept as bytes.
    pub(crate) fn read(version: u32, data: &Reader<'a>) -> Result<Self, DecodeError> {
        let (fit, layouts) = layouts(version).unwrap_or((Fit::Raw, &[]));
        let mut failure = None;
        for layout in layouts {
            match layout.read(data.clone()) {
                Ok(body) => return Ok(body),
                Err(error) if fit == Fit::Established && !matches!(layout, Layout::Bathymetry) => {
                    failure = Some(error);
                }
                Err(_) => {}
            }
        }
        failure.map_or_else(|| Ok(Self::Raw(data.peek().into())), Err)
    }

    pub(crate) fn fit(&self, version: u32) -> Fit {
        match (self, layouts(version)) {
            (Self::Raw(_), _) | (_, None) => Fit::Raw,
            (_, Some((fit, _))) => fit,
        }
    }

    /// Whether all of it was read as vectors.
    pub(crate) fn is_whole(&self) -> bool {
        match self {
            Self::Raw(_) => false,
            Self::Beams(beams) => beams.raw.is_empty(),
            _ => true,
        }
    }

    pub(crate) fn size(&self) -> usize {
        let mut bytes = Vec::new();
        self.encode(&mut bytes);
        bytes.len()
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Towfish(body) => body.encode(out),
            Self::Sides(body) => body.encode(out),
            Self::Bathymetry(body) => body.encode(out),
            Self::Beams(body) => body.encode(out),
            Self::Raw(body) => body.encode(out),
        }
    }

    pub(crate) fn value(&self) -> Value<'_> {
        match self {
            Self::Towfish(body) => body.value(),
            Self::Sides(body) => body.value(),
            Self::Bathymetry(body) => body.value(),
            Self::Beams(body) => body.value(),
            Self::Raw(body) => body.value(),
        }
    }
}
