#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("sdf"), |bytes: &[u8]| swathe_fuzz::exercise::file(&swathe_sdf::Sdf, bytes));
