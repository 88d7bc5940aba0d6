//! Layouts that particular sonars and recorders write.

use swathe_model::Item;
use swathe_s7k::{Catalogue, Packet};
use swathe_testkit::items_of;

use crate::bytes::*;

#[test]
fn calibrated_beams_with_room_for_windows_come_beam_by_beam() {
    let header = lay!(56; 8 => 1u32, 16 => 2u16, 18 => 2u32);
    let record = raw(7048, 1.0, &[header, floats(&[0.5, 1.5, 2.5, 3.5]), vec![0; 2 * 14]]);
    let items = read(&[settings(1, 1.0), record]);
    let series = items_of!(items, WaterColumn)[0];
    assert_eq!(series.samples_of(&series.beams[1]), [2.5, 3.5]);
}

#[test]
fn an_edgetech_3001_is_no_contact() {
    let items = read(&[raw(3001, 1.0, &[vec![b'x'; 600]]).of(11000, 0)]);
    assert!(says(&items, "EdgeTech") && !items.iter().any(|item| matches!(item, Item::Mark(_))));
}

#[test]
fn the_short_layouts_of_the_vendors_header_are_decoded() {
    let records = [
        (raw(1017, 1.0, &[floats(&[0.5, 0.25])]), "tilt", 0.25),
        (raw(7054, 1.0, &[lay!(30; 2 => 77u32)]), "records", 77.0),
        (raw(5835, 1.0, &[lay!(219; 0 => 1u16, 172 => 0.125f32)]), "tilt_elbow", 0.125),
    ];
    for (record, field, value) in records {
        read(std::slice::from_ref(&record));
        let bytes = record.bytes();
        let packet = Packet::decode(&bytes).unwrap();
        assert_eq!(packet.value().get(field).and_then(|found| found.as_f64()), Some(value), "{field}");
    }
}

#[test]
fn a_catalogue_of_records_out_of_order_ends_with_itself() {
    let mut catalogue = Catalogue::new();
    let mut bytes = Vec::new();
    for record in [position(9.0).bytes(), detection(1, 1.0).bytes()] {
        catalogue.add(&record);
        bytes.extend(record);
    }
    let start = bytes.len();
    catalogue.finish(&mut bytes);
    assert_eq!(bytes[start + 64..][..10], numbers![14u32, 1u16, 3u32]);
    let own = &bytes[start + 78 + 2 * 48..];
    assert_eq!(own[..14], numbers![(bytes.len() - start) as u32, start as u64, 7300u16]);
    assert!(f32::from_le_bytes(own[22..26].try_into().unwrap()) > 9.0);
}
