//! Layouts that particular sonars and recorders write.

use swathe_model::Item;
use swathe_s7k::Packet;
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
