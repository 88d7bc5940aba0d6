#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("reassembly"), |bytes: &[u8]| swathe_live::fuzzing::reassemble(bytes));
