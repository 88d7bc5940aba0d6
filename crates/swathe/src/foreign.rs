//! The sonar formats that are known by their first bytes, but not read.

/// A format that is not read.
pub(crate) struct Foreign {
    /// Its name, with an article.
    pub name: &'static str,
    /// What would help.
    pub advice: &'static str,
    starts: fn(&[u8]) -> bool,
}

const EXPORT: &str = "export it as XTF or GSF with the program that recorded it";

static FOREIGN: [Foreign; 7] = [
    Foreign { name: "a Humminbird recording", advice: EXPORT, starts: is_humminbird },
    Foreign { name: "a Lowrance log", advice: EXPORT, starts: is_lowrance },
    Foreign {
        name: "a HYPACK HSX file",
        advice: "give the sonar's own file that was logged beside it, or export it as XTF or GSF",
        starts: |head| is_hypack(head, "HSX "),
    },
    Foreign { name: "a HYPACK RAW file", advice: EXPORT, starts: |head| is_hypack(head, "DEV ") },
    Foreign {
        name: "a SEG-Y file",
        advice: "`swathe convert` writes that format from the sonar's own file",
        starts: is_segy,
    },
    Foreign {
        name: "a Simrad RAW file of a fisheries echo sounder",
        advice: "of Kongsberg's formats, .all and .kmall are read",
        starts: |head| matches!(head.get(4..8), Some(b"CON0" | b"XML0")),
    },
    Foreign {
        name: "an Imagenex file",
        advice: EXPORT,
        starts: |head| matches!(head, [b'8', b'3', b'7' | b'B' | b'P', 0..=12, ..] if head.contains(&0)),
    },
];

/// A .SON file of pings, or the small .DAT file that describes a recording.
fn is_humminbird(head: &[u8]) -> bool {
    head.starts_with(&[0xc0, 0xde, 0xab, 0x21])
        || matches!(head.len(), 64 | 96) && matches!(head, [0xc1..=0xc3, 0..=2, ..])
}

/// SLG, SL2 and SL3 open with that number, a version and the usual size of a block.
fn is_lowrance(head: &[u8]) -> bool {
    let [1..=3, 0, 0..=3, 0, low, high, 0..=1, 0, ..] = *head else { return false };
    (400..=6400).contains(&u16::from_le_bytes([low, high]))
}

/// HYPACK's casts open in the same way, so one of the first lines must have `tag`.
fn is_hypack(head: &[u8], tag: &str) -> bool {
    const LINES: usize = 60;
    let mut lines = head.split(|&byte| byte == b'\n').take(LINES);
    (head.starts_with(b"FTP ") || head.starts_with(b"HSX "))
        && lines.any(|line| line.starts_with(tag.as_bytes()))
}

/// Forty lines of text, and then a binary header that names a type of sample.
fn is_segy(head: &[u8]) -> bool {
    const TEXT: usize = 3200;
    const SAMPLE_TYPE: usize = 3224;
    /// `C` and a blank, in ASCII and in EBCDIC.
    const OPENINGS: [u8; 4] = [b'C', b' ', 0xc3, 0x40];
    let is_text = |byte: &u8| *byte >= b' ' || matches!(byte, 0 | b'\r' | b'\n');
    matches!(head.get(SAMPLE_TYPE..SAMPLE_TYPE + 2), Some([0, 1..=16] | [1..=16, 0]))
        && OPENINGS.contains(&head[0])
        && head[..TEXT].iter().all(is_text)
}

/// The format of a file that starts with `head`, if it is one of these.
pub(crate) fn recognise(head: &[u8]) -> Option<&'static Foreign> {
    FOREIGN.iter().find(|format| (format.starts)(head))
}
