//! Packets put together field by field, without the crate's declarations.

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Joins anything that is bytes.
#[macro_export]
macro_rules! join {
    ($($part:expr),* $(,)?) => { [$(&$part[..]),*].concat() };
}

pub fn header() -> Vec<u8> {
    join!(
        b"Teledyne Hydrographic direct logging version 3.0",
        shorts(&[2024]),
        [3, 14, 12, 0, 1],
        shorts(&[250]),
        b"    "
    )
}

/// 2024-03-14 12:00, and `second` and a quarter.
pub fn time(second: u8) -> Vec<u8> {
    join!(b"TDY_TIME", shorts(&[2024]), [3, 14, 12, 0, second], longs(&[25_000]), [0])
}

/// 40 kHz sampling, 210 dB and a sweep of 100 µs from 190 to 210 kHz.
pub fn raw() -> Vec<u8> {
    let gates = shorts(&[100, 1, 2, 3, 4, 20]);
    join!(
        b"TDY_RAW",
        floats(&[40e3]),
        longs(&[900, 800]),
        floats(&[210.0]),
        gates,
        floats(&[190e3, 210e3]),
        shorts(&[1])
    )
}

pub fn processing(tilt: f32) -> Vec<u8> {
    join!(b"TDY_PROC", floats(&[6.0, 30.0, 50.0]), [1, 1], floats(&[tilt]))
}

/// Three beams, of which the middle one has no detection.
pub fn angles_ranges() -> Vec<u8> {
    let arrays = floats(&[-0.5, 0.0, 0.75, 0.01, 0.02, 0.03, 401.0, 0.0, 801.0]);
    join!(b"TDY_AR", floats(&[1480.0]), shorts(&[3]), arrays)
}

pub fn quality() -> Vec<u8> {
    join!(b"TDY_QUAL", floats(&[2.0, 0.0, 1.0]))
}

pub fn snippets() -> Vec<u8> {
    join!(
        b"TDY_SNIP",
        [1],
        shorts(&[3]),
        floats(&[-0.5, 0.0, 0.75]),
        longs(&[400, 0, 801, 2, 0, 1]),
        floats(&[5.0, 6.0, 7.0])
    )
}

pub fn side_scan(tag: &str) -> Vec<u8> {
    join!(tag.as_bytes(), [0], longs(&[2, 3]), floats(&[1.0, 2.0, 3.0, 4.0, 5.0]))
}

pub fn water_column() -> Vec<u8> {
    join!(
        b"TDY_WC",
        [1],
        shorts(&[2]),
        floats(&[-0.25, 0.25]),
        longs(&[1, 11, 1, 2]),
        floats(&[8.0, 9.0, 10.0, 0.1, 0.2, 0.3])
    )
}

pub fn roll_corrected(tag: &str) -> Vec<u8> {
    join!(
        tag.as_bytes(),
        shorts(&[0]),
        floats(&[1490.0]),
        shorts(&[1]),
        floats(&[0.125, 0.25, -0.375, 0.0625, 201.0])
    )
}

pub fn offsets() -> Vec<u8> {
    join!(b"TDY_OFFSET", [1], floats(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 0.1, 0.2, 0.3]))
}

/// The sections of a ping with everything that feeds the model.
pub fn full(second: u8) -> Vec<Vec<u8>> {
    let scans = [side_scan("TDY_SNIPSS"), side_scan("TDY_SS")];
    let first = [time(second), raw(), processing(-30.0), angles_ranges(), quality(), snippets()];
    first.into_iter().chain(scans).chain([water_column(), roll_corrected("TDY_RCAR")]).collect()
}

/// A sonar packet whose table has `slots` entries and claims `count`. Sections take them in order, and the
/// end mark takes the next if there is one.
pub fn packet_with(
    head: u8,
    ping: u32,
    sections: &[Vec<u8>],
    (slots, count): (usize, u8),
    end: &str,
) -> Vec<u8> {
    let (mut table, mut at) = (Vec::new(), 37 + 4 * slots as u32);
    for section in sections {
        table.push(at);
        at += section.len() as u32;
    }
    table.push(at);
    table.resize(slots, 0);
    let fixed = join!(
        b"TDYMB01",
        longs(&[at + end.len() as u32]),
        shorts(&[3]),
        [head],
        b"MB1\0\0\0\0\0",
        shorts(&[102, 1, 2, 3, 4])
    );
    join!(fixed, longs(&[ping]), [count], longs(&table), sections.concat(), end.as_bytes())
}

pub fn packet(head: u8, ping: u32, sections: &[Vec<u8>]) -> Vec<u8> {
    packet_with(head, ping, sections, (14, 14), "TDYMB01_END")
}

/// A sensor packet that arrived 0.1 s into 15 March 2024.
pub fn sensor(kind: u8, text: &str) -> Vec<u8> {
    join!(
        b"TDYRTA1",
        [kind],
        longs(&[2024]),
        shorts(&[3, 15, 0, 0, 0]),
        longs(&[10_000]),
        [0],
        longs(&[text.len() as u32]),
        text.as_bytes()
    )
}
