#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("gsf"), |bytes: &[u8]| swathe_fuzz::exercise::file(&swathe_gsf::Gsf, bytes));
