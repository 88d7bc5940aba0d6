#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("jsf"), |bytes: &[u8]| swathe_fuzz::exercise::file(&swathe_jsf::Jsf, bytes));
