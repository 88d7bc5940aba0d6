//! Declarations against bytes written out by hand.

use swathe_wire::*;

codes! {
    /// How a detection was made.
    pub struct Method(u8) { AMPLITUDE = 1 "amplitude", }
}

flags! {
    /// What follows.
    pub struct Parts(u8) { NOTE = 0x01 "note", WIDE = 0x02 "wide", }
}

group! {
    /// An entry that has grown.
    pub struct Entry {
        /// Beam.
        beam: u16,
        /// Angle.
        angle: Option<f32>,
        /// Method.
        method: Option<Method>,
    }
}

group! {
    /// Samples of a stated type.
    pub struct Beam<'a>(kind: SampleType, count: u16) {
        /// Samples.
        samples: Samples<'a> = (kind, count),
    }
}

record! {
    /// A ping.
    pub struct Ping<'a> {
        /// Parts.
        parts: Parts,
        /// Entries.
        count: i8,
        /// Bytes in an entry.
        stride: u8,
        reserved: Reserved<1>,
        /// Entries.
        entries: List<'a, Entry> = Strided(count, stride),
        /// Note.
        note: Option<Text<4>> = If(parts.has(Parts::NOTE)),
        /// One for each entry.
        beams: Vec<Beam<'a>> = Each(entries.iter().map(|entry| (width(parts), entry.beam))),
        /// Added later.
        serial: Option<Be<u16>>,
    }
}

fn width(parts: Parts) -> SampleType {
    if parts.has(Parts::WIDE) { SampleType::I16 } else { SampleType::U8 }
}

#[test]
fn fields_come_from_their_offsets_and_go_back() {
    let bytes = [3, 1, 8, 0, 2, 0, 0, 0, 0xc0, 0x3f, 1, 0xaa, b'a', 0x1b, 0, b'z', 0xff, 0xff, 5, 0, 1, 2, 9];
    let ping = Ping::decode(&bytes).unwrap();
    assert_eq!(
        ping.value().to_json(Detail::Summary),
        concat!(
            r#"{"parts":{"value":3,"set":["note","wide"]},"count":1,"stride":8,"#,
            r#""entries":[{"beam":2,"angle":1.5,"method":{"value":1,"name":"amplitude"}}],"note":"a\u001b","#,
            r#""beams":[{"samples":[-1,5]}],"serial":258,"tail":{"length":1,"hex":"09"}}"#
        )
    );
    assert_eq!(ping.to_bytes(), bytes);
    assert_eq!(
        (Ping::SHAPE.size(), Ping::SHAPE.full_size(), Entry::SHAPE.offset_of("method")),
        (4, 10, Some(6))
    );
}

#[test]
fn a_small_field_is_not_read_out_of_a_larger_one_that_was_cut() {
    let entry = Entry::decode(&[7, 0, 1, 1]).unwrap();
    assert_eq!((entry.beam, entry.angle, entry.method), (7, None, None));
}

#[test]
fn errors_name_the_field_and_the_byte() {
    let message = |bytes: &[u8]| Ping::decode(bytes).unwrap_err().shifted(100).to_string();
    assert_eq!(
        message(&[0, 2, 2, 0, 1, 0, 1]),
        "Ping.entries at byte 104: expected 2 items of 2 bytes, found 3 bytes left in the record"
    );
    assert!(message(&[0, 0xff, 2, 0]).ends_with("expected a count of zero or more, found -1"));
    assert!(message(&[0, 1, 1, 0, 0]).ends_with("expected entries of at least 2 bytes, found 1"));
    assert!(message(&[0, 1, 2, 0, 9, 0]).starts_with("Ping.beams.samples at byte 106"));
}

#[test]
fn long_arrays_are_summarised_unless_asked_for() {
    let array: Array<'_, i16> = (-3..17).collect();
    assert_eq!(
        array.value().to_json(Detail::Summary),
        r#"{"length":20,"type":"i16","min":-3,"max":16,"first":[-3,-2,-1,0,1,2,3,4]}"#
    );
    assert!(array.value().to_json(Detail::Full).ends_with("15,16]"));
}

#[test]
fn the_byte_sum_is_the_plain_sum() {
    let bytes: Vec<u8> = (0..70_001u32).map(|i| if i < 40_000 { 255 } else { (i * 7) as u8 }).collect();
    assert_eq!(byte_sum(&bytes), bytes.iter().map(|&b| u32::from(b)).sum::<u32>());
}
