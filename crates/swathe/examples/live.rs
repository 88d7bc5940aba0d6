//! Prints a line for each ping of a live sonar, for ten seconds.
//!
//!     swathe replay line1.s7k --listen 7000 &
//!     cargo run --example live s7k://127.0.0.1:7000

use std::time::Duration;

use swathe::{live, model::Item};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("give a live address, such as s7k://127.0.0.1:7000")?;
    let options = live::Options::default();
    let stop = options.stop.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(10));
        stop.stop();
    });
    // `swathe::open("line1.s7k")?` would fit here just as well.
    for item in live::open(&url, &options)? {
        match item {
            Ok(Item::Swath(swath)) => println!("{}: {} soundings", swath.ping.time, swath.detections.len()),
            Ok(Item::Trace(trace)) => println!("{}: {} samples", trace.ping.time, trace.samples.len()),
            Ok(_) => {}
            Err(lost) => eprintln!("{lost}"),
        }
    }
    Ok(())
}
