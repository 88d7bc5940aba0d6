#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("s7k"), |bytes: &[u8]| swathe_fuzz::exercise::file(&swathe_s7k::S7k, bytes));
