//! GSF against bytes that are laid out from the specification, real files and its own output.

mod bytes;
mod damage;
mod reading;
mod recorded;
mod writing;

use swathe_format::Format;
use swathe_gsf::{Gsf, Packet};
use swathe_model::Item;
use swathe_testkit::{Decoded, check_decoder, check_generated, decode, record_table};

/// Reads an undamaged file, whose records must all encode back to their own bytes.
#[track_caller]
fn read(file: &[u8]) -> Decoded {
    check_decoder(&Gsf, file);
    let decoded = decode(&Gsf, file);
    let mut again = Vec::new();
    for &(start, length, _) in &decoded.frames {
        Packet::decode(&file[start..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file, "the records encode to other bytes");
    decoded
}

/// The text of every notice.
fn notices(items: &[Item]) -> String {
    swathe_testkit::items_of!(items, Notice).iter().map(|notice| format!("{}\n", notice.text)).collect()
}

#[test]
fn the_page_lists_the_records() {
    check_generated("docs/formats/gsf.md", "records", &record_table(Gsf.records(), |kind| kind.to_string()));
}
