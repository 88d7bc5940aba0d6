//! Every input with which a fuzz target once failed, from `fuzz/findings/TARGET/`.

use crate::{exercise, samples::FORMATS};

#[test]
fn none_fails_again() {
    let mut count = 0;
    for folder in swathe_testkit::repository().join("fuzz/findings").read_dir().unwrap() {
        let folder = folder.unwrap();
        for file in folder.path().read_dir().unwrap() {
            let path = file.unwrap().path();
            println!("{}", path.display());
            let bytes = std::fs::read(path).unwrap();
            match FORMATS.iter().find(|format| folder.file_name() == format.name()) {
                Some(&format) => exercise::file(format, &bytes),
                None if folder.file_name() == "text" => exercise::text(&bytes),
                None => panic!("nothing runs this target's findings"),
            }
            count += 1;
        }
    }
    assert!(count > 0);
}
