//! TDY against bytes that are laid out by hand, real measurements and its own output.

mod bytes;
mod layouts;
mod reading;
mod writing;

use swathe_format::Format;
use swathe_model::Item;
use swathe_tdy::records::Section;
use swathe_tdy::{Packet, Tdy};
use swathe_testkit::{Decoded, check_decoder, check_generated, decode, record_table};

/// Reads an undamaged file, whose packets must all encode back to their own bytes.
#[track_caller]
fn read(file: &[u8]) -> Decoded {
    check_decoder(&Tdy, file);
    let (decoded, mut again) = (decode(&Tdy, file), Vec::new());
    for &(start, length, _) in &decoded.frames {
        Packet::decode(&file[start..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file, "the packets encode to other bytes");
    decoded
}

fn has_notice(items: &[Item], part: &str) -> bool {
    items.iter().any(|item| matches!(item, Item::Notice(notice) if notice.text.contains(part)))
}

#[test]
fn the_page_lists_the_packets_and_sections() {
    check_generated("docs/formats/tdy.md", "packets", &record_table(Tdy.records(), |kind| kind.to_string()));
    check_generated(
        "docs/formats/tdy.md",
        "sections",
        &record_table(Section::TABLE, |kind| kind.to_string()),
    );
}
