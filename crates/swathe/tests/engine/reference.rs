//! What is generated from the declarations of options and findings is up to date.

use swathe::engine::{findings_page, options_page, python_keywords};
use swathe_testkit::{check_generated, repository};

#[test]
fn the_docs_list_every_option_and_finding() {
    check_generated("docs/options.md", "options", &options_page());
    check_generated("docs/findings.md", "findings", &findings_page());
}

#[test]
fn python_has_a_keyword_for_every_option() {
    let path = repository().join("python/swathe/_keywords.py");
    if std::env::var_os("SWATHE_UPDATE_DOCS").is_some() {
        std::fs::write(&path, python_keywords()).unwrap();
    }
    let found = std::fs::read_to_string(&path).unwrap();
    assert!(
        found == python_keywords(),
        "{} is out of date: run the tests with SWATHE_UPDATE_DOCS=1",
        path.display()
    );
}
