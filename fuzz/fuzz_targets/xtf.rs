#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("xtf"), |bytes: &[u8]| swathe_fuzz::exercise::file(&swathe_xtf::Xtf, bytes));
