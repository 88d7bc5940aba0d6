//! Fields by name, the layouts that a file may choose between, and damage.

use swathe_format::Format;
use swathe_tdy::records::{Body, Power, Section, Sonar};
use swathe_tdy::{Packet, Tdy};
use swathe_testkit::{check_damage, check_round_trips, decode, items_of};
use swathe_wire::{Probe, Record, RecordInfo};

use crate::bytes::*;
use crate::{join, read};

#[test]
fn fixed_sizes_are_those_of_the_format() {
    let sizes = |table: &[RecordInfo]| table.iter().map(|record| record.shape.size()).collect::<Vec<_>>();
    assert_eq!(sizes(Body::TABLE), [61, 37, 31]);
    assert_eq!(sizes(Section::TABLE), [20, 45, 12, 26, 12, 8, 11, 19, 15, 9, 15, 59, 0]);
}

#[test]
fn seeded_records_encode_to_their_own_bytes() {
    check_round_trips(Section::TABLE, |kind, bytes| {
        let mut out = Vec::new();
        Section::decode(kind, bytes, bytes).ok()??.encode(&mut out);
        Some(out)
    });
    check_round_trips(&[Body::TABLE[0], Body::TABLE[2]], |kind, bytes| {
        let mut out = Vec::new();
        Body::decode(kind, bytes).ok()??.encode(&mut out);
        Some(out)
    });
}

#[test]
fn fields_that_the_model_lacks_are_decoded() {
    let iq = join!(b"TDY_IQ", shorts(&[1]), longs(&[2, 1, 2, 3, u32::MAX]));
    let file = packet(2, 7, &[raw(), iq, water_column(), offsets(), b"MY_OWN data".to_vec()]);
    let sonar = Sonar::decode(&file).unwrap();
    assert_eq!((sonar.head, sonar.serial_number, sonar.tspu_version, sonar.ping_number), (2, 102, 4, 7));
    let [
        Section::Raw(raw),
        Section::Iq(iq),
        Section::WaterColumn(column),
        Section::Offsets(arms),
        Section::Future(own),
    ] = &sonar.contents.sections[..]
    else {
        panic!("{sonar:?}")
    };
    assert_eq!(
        (raw.samples, raw.range, raw.max_depth, raw.min_range, raw.max_ping_rate),
        (900, 800, 1, 4, 20)
    );
    assert!(iq.pairs.as_ref().unwrap().iter().eq([1, 2, 3, -1]));
    assert!(column.phases.as_ref().unwrap().iter().eq([0.1, 0.2, 0.3]));
    assert_eq!(
        (arms.unit.name(), arms.antenna, arms.pitch, arms.yaw),
        (Some("feet"), [4.0, 5.0, 6.0], 0.1, 0.3)
    );
    assert_eq!(&own.bytes[..], b"MY_OWN data");
    let file_header = header();
    let Body::FileHeader(opening) = Packet::decode(&file_header).unwrap().body else { panic!() };
    assert_eq!((opening.year, opening.second, opening.millisecond), (2024, 1, 250));
    read(&file);
}

#[test]
fn a_sections_length_tells_its_layout() {
    let long_time = join!(time(1)[..19], [0; 4], [1]);
    let short_raw = join!(raw()[..19], shorts(&[7]), raw()[23..]);
    let narrow_iq = join!(b"TDY_IQ", shorts(&[1]), longs(&[1]), [9; 6]);
    let one_angle = join!(snippets()[..15], snippets()[23..]);
    let no_phase = water_column()[..45].to_vec();
    let file =
        packet(1, 1, &[long_time, short_raw, narrow_iq, one_angle, no_phase, roll_corrected("TDY_RCA")]);
    let sonar = Sonar::decode(&file).unwrap();
    let [Section::Stamp(time), Section::Raw(raw), Section::Iq(iq), _, Section::WaterColumn(column), _] =
        &sonar.contents.sections[..]
    else {
        panic!("{sonar:?}")
    };
    assert_eq!((time.ticks, time.clock.name()), (25_000, Some("computer")));
    assert_eq!((raw.power, raw.pulse_length, raw.start_frequency), (Power::Short(7), 100, 190e3));
    assert_eq!((iq.packed_pairs.as_deref(), &column.phases), (Some(&[9; 6][..]), &None));
    let items = read(&file).items;
    let (swath, snippets) = (items_of!(items, Swath)[0], items_of!(items, Snippets)[0]);
    assert_eq!(
        (swath.ping.sound_speed, swath.ping.settings.power, swath.detections[0].across),
        (Some(1490.0), None, -0.375)
    );
    assert_eq!(
        (snippets.beams[1].first, snippets.beams[1].across, &snippets.samples[..]),
        (800, None, &[5.0, 6.0, 7.0][..])
    );
}

#[test]
fn any_table_of_offsets_and_any_end_mark_will_do() {
    let expected = read(&packet(1, 1, &full(1))).items;
    for table in [(10, 11), (11, 11), (11, 13), (12, 4), (13, 0), (40, 11)] {
        for end in ["TDYMB01_END", "TDY_MB01END", "TDY_END"] {
            assert!(read(&packet_with(1, 1, &full(1), table, end)).items == expected, "{table:?} {end}");
        }
    }
}

#[test]
fn a_wrong_offset_or_count_is_an_error_that_says_where() {
    let mut file = packet(1, 1, &[time(1), angles_ranges()]);
    file[93 + 20 + 10] = 200;
    let error = &decode(&Tdy, &file).errors[0];
    assert_eq!((error.offset(), error.field().as_str()), (93 + 20 + 12, "contents.across"));
    file[41..45].copy_from_slice(&longs(&[9000]));
    assert_eq!(decode(&Tdy, &file).errors[0].offset(), 41);
}

#[test]
fn damage_costs_only_what_it_touches() {
    let pings = (0..6)
        .flat_map(|ping| join!(sensor(2, "$GPHDT,207.28,T*0A\r\n"), packet(1, ping.into(), &full(ping))));
    check_damage(&Tdy, &join!(header(), pings.collect::<Vec<_>>()));
}

#[test]
fn an_end_mark_or_a_letter_from_the_maker_is_no_packet() {
    for text in
        ["TDYMB01_END", "Teledyne Odom Hydrographic\r\nNotes on the MB1, for the survey of March 2024"]
    {
        assert!(matches!(Tdy.syntax().probe(text.as_bytes()), Probe::Invalid(_)), "{text}");
    }
    let cut = join!(packet(1, 1, &full(1))[200..], header(), packet(1, 2, &full(2)), header());
    let decoded = decode(&Tdy, &cut);
    assert_eq!(
        (decoded.damage.len(), decoded.frames.len(), items_of!(decoded.items, Swath).len()),
        (1, 3, 1)
    );
}
