//! Files that sonars recorded.

use swathe_testkit::kongsberg::check_recordings;

#[test]
#[ignore = "needs ../shared"]
fn the_counts_and_sums_are_those_of_another_reader() {
    check_recordings(&swathe_all::All, crate::read);
}
