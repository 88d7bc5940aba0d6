//! Soundings as LAS 1.4 or LAZ, in point format 6.
//!
//! | Field | Holds |
//! |---|---|
//! | X, Y, Z | easting, northing and elevation, to the millimetre |
//! | GPS time | adjusted standard GPS time |
//! | intensity | 100 x (dB + 200); 0 for none |
//! | classification | 40, a bathymetric point; a flagged sounding is 7, noise, and is withheld |
//! | point source | the line |
//! | scanner channel | the head |
//! | scan angle | the beam's angle |
//! | user data | the flag |

use std::io::{self, Seek, SeekFrom, Write};

use laz::{LazVlr, LazVlrBuilder, ParLasZipCompressor};
use swathe_model::Time;

use crate::table::SoundingRow;
use crate::unfit;

const HEADER: usize = 375;
const POINT: usize = 30;
const SCALE: f64 = 0.001;
/// Points that are compressed on their own, and how many are gathered for the threads to share.
const CHUNK: usize = 50_000;
const GATHERED: usize = 16 * CHUNK;

enum Sink<W> {
    Plain(W),
    Compressed(ParLasZipCompressor<W>),
}

/// Writes one file from its start.
pub struct Writer<W> {
    sink: Sink<W>,
    /// The records of variable length.
    records: Vec<Vec<u8>>,
    waiting: Vec<u8>,
    count: u64,
    /// The round place from which coordinates count, and the time of the first point.
    first: Option<([f64; 3], Time)>,
    /// The greatest and the least of each coordinate.
    extent: [[i32; 2]; 3],
}

impl<W: Write + Seek + Send + Sync> Writer<W> {
    /// Starts a file on the map grid that `wkt` describes, if it is known, as LAZ if `compressed`.
    pub fn new(mut out: W, wkt: Option<&str>, compressed: bool) -> io::Result<Self> {
        let mut records = Vec::new();
        if let Some(wkt) = wkt {
            records.push(record("LASF_Projection", 2112, &[wkt.as_bytes(), &[0]].concat())?);
        }
        let laz = LazVlrBuilder::default().with_point_format(6, 0).map_err(io::Error::other)?;
        let laz = laz.with_fixed_chunk_size(CHUNK as u32).build();
        if compressed {
            let mut bytes = Vec::new();
            laz.write_to(&mut bytes)?;
            records.push(record(LazVlr::USER_ID, LazVlr::RECORD_ID, &bytes)?);
        }
        out.write_all(&[0; HEADER])?;
        out.write_all(&records.concat())?;
        let sink = if compressed {
            Sink::Compressed(ParLasZipCompressor::new(out, laz).map_err(cause)?)
        } else {
            Sink::Plain(out)
        };
        Ok(Self {
            sink,
            records,
            waiting: Vec::new(),
            count: 0,
            first: None,
            extent: [[i32::MIN, i32::MAX]; 3],
        })
    }

    /// Adds soundings.
    pub fn write(&mut self, soundings: &[SoundingRow]) -> io::Result<()> {
        let mut stamp = (None, 0.0);
        for sounding in soundings {
            let place = [sounding.easting, sounding.northing, -sounding.depth];
            let round = |value: f64| (value / 1000.0).round() * 1000.0;
            let (origin, _) =
                *self.first.get_or_insert_with(|| ([round(place[0]), round(place[1]), 0.0], sounding.time));
            let mut point = [0; POINT];
            for axis in 0..3 {
                let steps = (place[axis] - origin[axis]) / SCALE;
                if steps.abs() >= f64::from(i32::MAX) || steps.is_nan() {
                    return Err(unfit(format!(
                        "beam {} of ping {} is not within 2,147 km of the first sounding, as one LAS file needs",
                        sounding.beam, sounding.ping
                    )));
                }
                let steps = (steps + 0.5f64.copysign(steps)) as i32;
                self.extent[axis] = [self.extent[axis][0].max(steps), self.extent[axis][1].min(steps)];
                point[4 * axis..][..4].copy_from_slice(&steps.to_le_bytes());
            }
            if stamp.0 != Some(sounding.time) {
                stamp = (Some(sounding.time), sounding.time.gps_seconds() - 1e9);
            }
            let flagged = sounding.flag != 0;
            point[12..14]
                .copy_from_slice(&(((sounding.intensity + 200.0) * 100.0 + 0.5) as u16).to_le_bytes());
            point[14] = 0x11; // the first return of one
            point[15] = u8::from(flagged) << 2 | (sounding.head.min(3) as u8) << 4;
            point[16] = if flagged { 7 } else { 40 };
            point[17] = sounding.flag;
            let angle = sounding.angle / 0.006;
            point[18..20].copy_from_slice(&((angle + 0.5f32.copysign(angle)) as i16).to_le_bytes());
            point[20..22].copy_from_slice(&u16::try_from(sounding.line).unwrap_or(u16::MAX).to_le_bytes());
            point[22..].copy_from_slice(&stamp.1.to_le_bytes());
            self.waiting.extend_from_slice(&point);
            self.count += 1;
            if self.waiting.len() == GATHERED * POINT {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Ends the file and fills in its header.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        let header = self.header();
        let mut out = match self.sink {
            Sink::Plain(out) => out,
            Sink::Compressed(mut compressor) => {
                compressor.done().map(|()| compressor.into_inner()).map_err(cause)?
            }
        };
        out.seek(SeekFrom::Start(0))?;
        out.write_all(&header)
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Plain(out) => out.write_all(&self.waiting)?,
            Sink::Compressed(compressor) => compressor.compress_many(&self.waiting)?,
        }
        self.waiting.clear();
        Ok(())
    }

    fn header(&self) -> [u8; HEADER] {
        let (origin, time) = self.first.unwrap_or_default();
        let mut header = [0; HEADER];
        let mut put = |at: usize, bytes: &[u8]| header[at..at + bytes.len()].copy_from_slice(bytes);
        put(0, b"LASF");
        put(6, &[0x11, 0]); // standard GPS time, and the grid as WKT
        put(24, &[1, 4]);
        put(26, b"EXTRACTION");
        put(58, crate::SOFTWARE.as_bytes());
        // The day of the survey rather than today, so that the same input gives the same bytes.
        put(90, &time.civil().day_of_year.to_le_bytes());
        put(92, &time.civil().year.to_le_bytes());
        put(94, &(HEADER as u16).to_le_bytes());
        put(96, &((HEADER + self.records.iter().map(Vec::len).sum::<usize>()) as u32).to_le_bytes());
        put(100, &(self.records.len() as u32).to_le_bytes());
        put(104, &[if matches!(self.sink, Sink::Plain(_)) { 6 } else { 0x86 }, POINT as u8]);
        for (axis, origin) in origin.into_iter().enumerate() {
            put(131 + 8 * axis, &SCALE.to_le_bytes());
            put(155 + 8 * axis, &origin.to_le_bytes());
            for (end, steps) in self.extent[axis].into_iter().enumerate().filter(|_| self.count > 0) {
                put(179 + 16 * axis + 8 * end, &(f64::from(steps) * SCALE + origin).to_le_bytes());
            }
        }
        put(247, &self.count.to_le_bytes());
        put(255, &self.count.to_le_bytes()); // first returns
        header
    }
}

fn cause(error: laz::LasZipError) -> io::Error {
    match error {
        laz::LasZipError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

/// A record of variable length.
fn record(user: &str, id: u16, body: &[u8]) -> io::Result<Vec<u8>> {
    let length =
        u16::try_from(body.len()).map_err(|_| unfit("the grid's description is too long for LAS"))?;
    let mut record = vec![0; 54];
    record[2..2 + user.len()].copy_from_slice(user.as_bytes());
    record[18..20].copy_from_slice(&id.to_le_bytes());
    record[20..22].copy_from_slice(&length.to_le_bytes());
    record.extend_from_slice(body);
    Ok(record)
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;

    #[test]
    fn a_point_that_would_wrap_around_is_refused() {
        let at = |northing| make!(SoundingRow { easting: 5e5, northing, depth: 10.0 });
        let mut writer = Writer::new(io::Cursor::new(Vec::new()), None, false).unwrap();
        writer.write(&[at(6e6), at(8.1e6)]).unwrap();
        for northing in [8.2e6, f64::NAN] {
            assert!(writer.write(&[at(northing)]).unwrap_err().to_string().contains("2,147 km"));
        }
    }
}
