//! First inputs for the targets, from simulated files and from the declaration of every record.

use std::{fs, path::PathBuf};

use fastrand::Rng;
use swathe_format::{DecodeOptions, Format};
use swathe_model::make;
use swathe_s7k::frame::NetworkFrame;
use swathe_testkit::kongsberg::{all::Recorder, kmall};
use swathe_testkit::{decode, laid_out, random_body};
use swathe_wire::{Frame, RecordInfo};

use crate::samples;

const TEXTS: &[&str] = &[
    "$GPGGA,120000.00,5030.0000,N,00115.0000,W,4,12,0.8,2.5,M,47.0,M,1.0,0001\r\n$GPHDT,12.5,T\r\n",
    "$GPRMC,120000,A,5030.0,N,00115.0,W,4.0,90.0,140324,1.0,W\r\n$GPZDA,120000.00,14,03,2024,00,00\r\n",
    "$PTNL,GGK,120000.00,031424,5030.0,N,00115.0,W,3,06,1.7,EHT-6.777,M\r\n$GPVTG,5.0,T,,M,4.0,N,7.4,K\r\n",
    "$PASHR,120000.000,224.19,T,-01.26,+00.83,+00.10,0.1,0.1,0.2,1,0\r\n:003D04 -0010F-0325  0319\r\n",
    "$GPGLL,5030.0,N,00115.0,W,120000,A\r\n$HCHDG,98.3,0.0,E,12.6,W\r\n$SDDPT,12.5,0.5\r\n$SDDBT,3,f,1,M,,F\r\n",
    "[SVP_VERSION_2]\na.svp\nSection 2024-074 12:00:00 50:30:00 -01:15:00\n0.5 1500\n20 1490\n",
    "( SoundVelocity 1.0 0 202403141200 50.5 -1.25 -1 0 0 P 2 )\n0.5 1500\n20 1490\n",
    "FTP NEW 3 43.5 -0.25 12:30 03/14/2024\n0.5 1500.25\n1250.125 1490\n",
    "Time,Lat,Lon,Depth (m),Temp (°C),Sound Speed (m/s)\n2024-03-14T12:00Z,50,1,1,9,1500\n,,,9,8,1490\n",
    "--------\n2024/03/14 12:00:00 1.234\n2024/03/14 12:06:00 -0.125\n",
    "Time zone: UTC+05:30\nDatum: MLLW\nDate Time Height (ft)\nMar 14, 2024 1:00 PM 1\n14/3/24 14:00 2\n",
    "time (UTC);latitude;longitude;roll;heading\n1710417600;50,5;1,25;1;2\n1710417601;50,5;1,26;1;2\n",
    "version = 1\ndraft = 1.5\n[head.1]\nroll = 0.5\nreceiver = { down = 1 }\n",
    swathe_aux::Vessel::TEMPLATE,
    "swathe edits 1\nreject line=6f1c0e52a9b7d344 ping=4 time=2024-06-12T09:02:00.400Z head=1 beams=9-19,30/1 file=a b\n",
    "swathe edits 1\nleave-out line=6f1c0e52a9b7d344 ping=1 time=2024-06-12T09:00:00Z last-ping=8 last-time=2024-06-12T09:00:08Z\n",
    "swathe edits 1\nbottom line=0b9d41c7e02f5a18 ping=3 time=2024-06-12T10:00:31Z altitude=9.4 last-ping=4 \
     last-time=2024-06-12T10:00:42Z last-altitude=10.1 # a wake\n",
    "[ZONE_DEF_VERSION_3]\n[ZONE]\nA,3\n50.3,-4.2\n50.3,-4.1\n50.4,-4.1\n[TIDE_ZONE]\nA,94,PRIM,12,0.97,0.0\n\
     [TIDE_STATION]\n94,50.3,-4.2,0,0,a.tid\n[OPTIONS]\nOutage,30\n",
    "<a><!-- b --><Name deviceid='7125' enumerator=\"1\">T50</Name><SystemInfo IDH='yes'/></a>",
];

/// Fills the folder that `SWATHE_FUZZ_SEEDS` names, if it names one.
pub fn sow(target: &str) {
    let Some(folder) = std::env::var_os("SWATHE_FUZZ_SEEDS").map(PathBuf::from) else { return };
    let seeds = match samples::FORMATS.iter().find(|format| format.name() == target) {
        Some(&format) => [simulated(format), declared(format)].concat(),
        None if target == "text" => TEXTS.iter().map(|&text| text.into()).chain([sbet(), gtx()]).collect(),
        None => transmissions(),
    };
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed).expect("the folder is writable");
    }
}

fn sbet() -> Vec<u8> {
    let record = |second: u8| laid_out![136; 0 => 388_818.0 + f64::from(second), 8 => 0.75f64, 16 => 0.1f64];
    (0..3).flat_map(record).collect()
}

/// A grid of two nodes by two.
fn gtx() -> Vec<u8> {
    let corner_and_steps = [50.0, 1.0, 0.5, 0.5].map(f64::to_be_bytes).concat();
    [corner_and_steps, 2u32.to_be_bytes().repeat(2), 47f32.to_be_bytes().repeat(4)].concat()
}

/// A file of two pings with no more than two frames of a type in a row, and each of its types alone.
fn simulated(format: &dyn Format) -> Vec<Vec<u8>> {
    let file = samples::file(format, &samples::survey(2, 4, 12));
    let (frames, mut seeds, mut short) = (decode(format, &file).frames, Vec::new(), Vec::new());
    for (index, &(start, length, kind)) in frames.iter().enumerate() {
        let (frame, alike) = (&file[start..][..length], |other: &&(_, _, u32)| other.2 == kind);
        if frames[index..].iter().filter(alike).count() <= 6 {
            short.extend(frame);
        }
        if !frames[..index].iter().any(|other| alike(&other)) {
            seeds.push([&file[..frames[0].1], frame].concat());
        }
    }
    if format.name() == "s7k" {
        seeds.extend(seeds.clone().iter().map(|seed| packets(&seed[frames[0].1..], 0).concat()));
    }
    if format.name() == "all" {
        seeds.push(Recorder { big_endian: true, ..Recorder::default() }.file(1));
    }
    seeds.push(short);
    seeds
}

fn packets(record: &[u8], transmission: u16) -> Vec<Vec<u8>> {
    make!(NetworkFrame { transmission }).packets(record, 120).collect()
}

/// Records in packets, each packet behind its length, in order and in reverse.
fn transmissions() -> Vec<Vec<u8>> {
    let file = samples::file(&swathe_s7k::S7k, &samples::survey(1, 4, 12));
    let mut frames = decode(&swathe_s7k::S7k, &file).frames;
    frames.sort_by_key(|frame| frame.2);
    frames.dedup_by_key(|frame| frame.2);
    let sized = |packet: &Vec<u8>| [&[packet.len() as u8], &packet[..]].concat();
    let both_ways = |&(start, length, kind): &(usize, usize, u32)| {
        let packets = packets(&file[start..][..length], kind as u16);
        [packets.iter().flat_map(sized).collect(), packets.iter().rev().flat_map(sized).collect()]
    };
    frames.iter().flat_map(both_ways).collect()
}

/// A few files for each type of record, with fields that decode.
fn declared(format: &dyn Format) -> Vec<Vec<u8>> {
    let file = samples::file(format, &samples::survey(1, 4, 12));
    let frames = decode(format, &file).frames;
    let first = &file[..frames[0].1];
    let sections = if format.name() == "tdy" { swathe_tdy::records::Section::TABLE } else { &[] };
    let (mut random, mut seeds) = (Rng::with_seed(1), Vec::new());
    for record in format.records().iter().chain(sections) {
        let decodes = |frame: &Vec<u8>| {
            let swathe_wire::Probe::Frame { kind, .. } = format.syntax().probe(frame) else { return false };
            format.decoder(&DecodeOptions::default()).describe(&Frame::new(0, kind, frame)).is_ok()
        };
        let made = (0..200).map(|_| framed(format, record, first, &mut random)).filter(decodes).take(3);
        seeds.extend(made.map(|frame| [first, &frame].concat()));
    }
    seeds
}

/// A frame of the type of `record`. `first` is the first frame of a sound file.
fn framed(format: &dyn Format, record: &RecordInfo, first: &[u8], random: &mut Rng) -> Vec<u8> {
    let (mut body, kind) = (random_body(&record.shape, random), record.kind);
    body.resize(body.len() + random.usize(..2) * 64, 0);
    let size = body.len() as u32;
    let (mut frame, patches) = match format.name() {
        "s7k" => ([&first[..64], &body, &[0; 4]].concat(), vec![(8, size + 68), (32, kind), (48, 0)]),
        "jsf" => ([laid_out![16; 0 => 0x1601u16, 2 => 17u8], body].concat(), vec![(4, kind), (12, size)]),
        "sds" => ([vec![0; 16], body].concat(), vec![(0, size), (8, kind)]),
        "xtf" if size >= 14 && kind < 256 => (body, vec![(0, 0xface | kind << 16), (10, size)]),
        "sdf" => {
            let (count, width) = ([2, 4][random.usize(..2)], [1, 2, 4][random.usize(..3)]);
            let vector = [&2u32.to_le_bytes()[..count], &vec![7; 2 * width]].concat();
            let page = [&first[..516], &vector.repeat([2, 4, 5, 10, 19, 30, 84][random.usize(..7)])].concat();
            let size = page.len() as u32 - 4;
            (page, vec![(4, size), (8, kind), (364, 0)])
        }
        "tdy" if !format.records().contains(record) => {
            let head = laid_out![45; 0 => *b"TDYMB01", 13 => 1u8, 36 => 2u8];
            body.iter_mut().zip(record.name.bytes()).for_each(|(byte, letter)| *byte = letter);
            let patches = vec![(7, size + 56), (37, 45), (41, size + 45)];
            ([&head, &body, &b"TDYMB01_END"[..]].concat(), patches)
        }
        "all" => (Recorder::default().datagram(kind as u8, 0, 0, &body), Vec::new()),
        "kmall" => (kmall::datagram(&(kind | u32::from(b'#') << 24).to_be_bytes(), 0, &body), Vec::new()),
        "gsf" => {
            // No nanoseconds, so that the time is valid.
            body.iter_mut().skip(4).take(4).for_each(|byte| *byte = 0);
            ([&size.to_be_bytes()[..], &kind.to_be_bytes(), &body].concat(), Vec::new())
        }
        _ => (body, Vec::new()),
    };
    for (at, value) in patches {
        frame[at..at + 4].copy_from_slice(&value.to_le_bytes());
    }
    frame
}
