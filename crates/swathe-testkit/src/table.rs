//! The parts of the documentation that come from declarations.

use std::fmt::Write;

use swathe_wire::RecordInfo;

/// A Markdown table of records: type, name, fixed size, number of fields and the first sentence of the
/// declaration. `label` spells a type's number.
pub fn record_table(records: &[RecordInfo], label: impl Fn(u32) -> String) -> String {
    let mut table = String::from("| Type | Name | Fixed bytes | Fields | Holds |\n|---|---|---|---|---|\n");
    for record in records {
        let size = match (record.shape.size(), record.shape.full_size()) {
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        };
        let fields = record.shape.fields().iter().filter(|field| field.name != "tail").count();
        let holds = record.doc.split_inclusive(". ").next().unwrap_or_default().trim().replace('|', "\\|");
        writeln!(table, "| {} | {} | {size} | {fields} | {holds} |", label(record.kind), record.name)
            .expect("a String takes any text");
    }
    table
}

/// Checks that the page at `path` in the repository holds `text` between the lines `<!-- generated: name -->`
/// and `<!-- end -->`. With `SWATHE_UPDATE_DOCS=1` it is written there instead.
pub fn check_generated(path: &str, name: &str, text: &str) {
    let (path, mark) = (crate::repository().join(path), format!("<!-- generated: {name} -->\n"));
    let page = std::fs::read_to_string(&path).expect("the page exists");
    let (before, rest) = page.split_once(&mark).expect("the page has the opening mark");
    let (found, after) = rest.split_once("<!-- end -->").expect("the page has the closing mark");
    if std::env::var_os("SWATHE_UPDATE_DOCS").is_some() {
        std::fs::write(&path, format!("{before}{mark}{text}<!-- end -->{after}"))
            .expect("the page is writable");
    } else {
        assert!(found == text, "{} is out of date: run the tests with SWATHE_UPDATE_DOCS=1", path.display());
    }
}
