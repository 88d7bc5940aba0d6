//! What the datagrams mean.

use swathe_format::DecodeOptions;
use swathe_kmall::Kmall;
use swathe_model::{Anchor, Geometry, Item, make};
use swathe_testkit::kongsberg::kmall::{attitude, datagram, file, installation, soundings};
use swathe_testkit::kongsberg::{BEAMS, DELAYS, DEPTH, beams};
use swathe_testkit::{assert_near, decode_with, items_of, laid_out};

use crate::read;

fn has_notice(items: &[Item], part: &str) -> bool {
    items_of!(items, Notice).iter().any(|notice| notice.text.contains(part))
}

#[test]
fn the_swaths_of_a_ping_share_its_number() {
    let items = read(&file(2)).items;
    let ids: Vec<_> = items_of!(items, Swath).iter().map(|s| (s.ping.id.number, s.ping.id.swath)).collect();
    assert_eq!(ids, [(0, 0), (0, 1), (1, 0), (1, 1)]);
}

#[test]
fn sectors_have_their_delays_and_sub_arrays() {
    let items = read(&file(1)).items;
    let swath = items_of!(items, Swath)[0];
    assert!(swath.sectors.iter().map(|sector| sector.delay as f32).eq(DELAYS));
    assert_eq!((swath.sectors[0].offset, swath.receiver_offset), ([0.0, -0.1, 0.0], [0.25, 0.0, 0.0]));
    let last = &swath.detections[BEAMS - 1];
    assert_near!(last.across.to_degrees(), -beams().last().unwrap().angle, 1e-4);
    assert_near!(last.along.to_degrees(), 3.0, 1e-5);
    assert_eq!((last.sector, last.offset[2], last.uncertainty), (2, DEPTH as f32, Some(0.001)));
}

#[test]
fn rejected_and_extra_detections_are_marked_and_guesses_are_left_out() {
    let items = read(&file(1)).items;
    let others = &items_of!(items, Swath)[0].detections[BEAMS..];
    let found: Vec<_> = others.iter().map(|other| (other.beam, other.rejected, other.priority)).collect();
    assert_eq!(found, [(12, true, 0), (14, false, 1)]);
}

#[test]
fn the_position_of_each_ping_goes_before_the_fixes() {
    let items = read(&file(1)).items;
    let mut origins: Vec<_> = items_of!(items, Fix).iter().map(|fix| fix.origin).collect();
    origins.sort();
    origins.dedup();
    let found: Vec<_> = origins.iter().map(|origin| (origin.name, origin.anchor)).collect();
    assert_eq!(found, [("mrz", Anchor::Reference), ("spo", Anchor::Reference)]);
}

#[test]
fn the_sonars_own_soundings_serve_on_request_with_no_installation_and_on_a_vehicle() {
    let asked = decode_with(&Kmall, &file(1), &make!(DecodeOptions { corrected_soundings: true })).items;
    let alone = read(&soundings(0, 0, 0.0)).items;
    let deep = read(&[installation(""), soundings(0, 0, 300.0)].concat()).items;
    let shallow = read(&[installation("DPHI:X=0;U=ACTIVE,"), soundings(0, 0, 3.0)].concat()).items;
    assert!(items_of!(asked, Notice).is_empty() && has_notice(&alone, "no installation"));
    assert!(has_notice(&deep, "vehicle") && has_notice(&shallow, "vehicle"));
    for (items, depth) in [(asked, 20.0), (alone, 20.0), (deep, 320.0), (shallow, 23.0)] {
        let swath = items_of!(items, Swath)[0];
        assert!(swath.geometry == Geometry::Corrected && swath.below_water_line);
        assert_eq!(swath.detections[0].offset[2], depth);
    }
}

#[test]
fn a_one_piece_head_has_both_arrays() {
    let text = b"TRAI_HD1:X=1;Y=2;Z=3;R=0;P=0;H=180;IRX=0.2,EMXI:SWLZ=0.33,";
    let setup = datagram(b"#IIP", 0, &[&laid_out![6; 0 => 6 + text.len() as u16], &text[..]].concat());
    let items = read(&[setup, soundings(0, 0, 0.0)].concat()).items;
    let stated = items_of!(items, Installation)[0];
    assert_eq!(stated.transmitter, stated.receiver);
    assert_eq!((stated.receiver.offset, stated.water_line), ([1.0, 2.0, 3.0], Some(-0.33)));
    assert_eq!(items_of!(items, Swath)[0].receiver_offset, [0.2, 0.0, 0.0]);
}

#[test]
fn heave_is_logged_downward_and_invalid_motion_is_left_out() {
    let motion = [1.5, -2.5, 90.0, 0.25];
    let items = read(&[attitude(0, motion, 0), attitude(1, motion, 0x0a)].concat()).items;
    let samples = items_of!(items, Attitude);
    assert_near!(samples[0].roll.unwrap().to_degrees(), 1.5, 1e-9);
    assert_near!(samples[0].pitch.unwrap().to_degrees(), -2.5, 1e-9);
    assert_eq!(samples[0].heave, Some(-0.25));
    assert_eq!((samples[10].roll, samples[10].heave, samples[10].heading), (None, None, samples[0].heading));
}

#[test]
fn snippets_and_water_column_are_in_decibels() {
    let items = read(&file(1)).items;
    let snippets = items_of!(items, Snippets)[0];
    assert_eq!(snippets.samples_of(&snippets.beams[3]), [-20.0, -21.0, -22.0]);
    assert_eq!((snippets.beams[3].first, snippets.beams[3].detection), (30, Some(31)));
    let column = items_of!(items, WaterColumn)[0];
    let last = &column.beams[3];
    assert_near!(last.across.unwrap().to_degrees(), 40.0, 1e-4);
    assert_eq!(column.samples_of(last)[last.detection.unwrap() as usize], -10.0);
}

#[test]
fn datagrams_that_were_split_for_the_network_are_joined() {
    let whole = soundings(0, 0, 0.0);
    let (fan, rest) = whole[24..whole.len() - 4].split_at(12);
    let (front, back) = rest.split_at(500);
    let part = |number: u16, pieces: [&[u8]; 2]| {
        datagram(b"#MRZ", 0, &[laid_out![4; 0 => [2, number]], pieces.concat()].concat())
    };
    for repeated in [fan, &[]] {
        assert!(
            read(&[part(1, [fan, front]), part(2, [repeated, back])].concat()).items == read(&whole).items
        );
    }
    assert!(has_notice(&read(&part(1, [fan, front])).items, "lack a part"));
}
