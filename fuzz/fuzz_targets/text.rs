#![no_main]

libfuzzer_sys::fuzz_target!(init: swathe_fuzz::seeds::sow("text"), |bytes: &[u8]| {
    swathe_fuzz::exercise::text(bytes);
    swathe_live::fuzzing::describe_device(bytes);
});
