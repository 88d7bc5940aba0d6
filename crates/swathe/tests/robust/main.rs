//! No file breaks the program: damage, wild values, and files that change.

mod changing;
#[path = "../../../../fuzz/src/exercise.rs"]
mod exercise;
mod findings;
mod framing;
mod mutations;
#[path = "../../../../fuzz/src/samples.rs"]
mod samples;
mod wild;

use std::sync::Arc;

use swathe::Input;

fn input(bytes: Vec<u8>) -> Input {
    Input::from_source("line", Arc::new(bytes))
}

/// Makes the checksums of a changed frame hold again, in the formats that have any.
fn mend(format: &str, frame: &mut [u8]) {
    match format {
        "s7k" => {
            let (summed, stored) = frame.split_last_chunk_mut().unwrap();
            *stored = swathe_wire::byte_sum(summed).to_le_bytes();
        }
        "sds" => {
            if frame[12] != 0xaa {
                frame[14] = swathe_wire::byte_sum(&frame[16..]) as u8;
            }
            frame[15] = swathe_wire::byte_sum(&frame[..15]) as u8;
        }
        "all" => {
            let (summed, trailer) = frame.split_last_chunk_mut::<3>().unwrap();
            trailer[1..].copy_from_slice(&(swathe_wire::byte_sum(&summed[5..]) as u16).to_le_bytes());
        }
        _ => {}
    }
}
