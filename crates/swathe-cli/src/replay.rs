//! `swathe replay`.

use std::io::Write;
use std::path::PathBuf;

use swathe::live::{Replay, ReplayOptions, Watcher};

use crate::console::{Console, Exit, Status, output};

/// Serve a file as its sonar would, and print the address to connect to
#[derive(clap::Args)]
pub struct Arguments {
    /// A sonar file
    file: PathBuf,
    /// Take TCP and UDP clients at PORT, which is on loopback, or at HOST:PORT
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7000")]
    listen: String,
    /// Send unasked instead, to where `swathe record URL` listens: UDP or a serial line
    #[arg(long, value_name = "URL", conflicts_with_all = ["listen", "clients"])]
    to: Option<String>,
    /// Times as fast as it was recorded, or max
    #[arg(long, value_name = "X", default_value = "1", value_parser = speed)]
    speed: f64,
    /// Start again at the end
    #[arg(long = "loop")]
    repeat: bool,
    /// Wait for this many clients before starting
    #[arg(long, value_name = "N", default_value_t = 1)]
    clients: usize,
}

pub fn speed(text: &str) -> Result<f64, &'static str> {
    if text == "max" { Ok(f64::INFINITY) } else { crate::record::positive(text) }
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let mut options = ReplayOptions::default();
        options.listen = self.listen;
        options.to = self.to;
        options.speed = self.speed;
        options.repeat = self.repeat;
        options.clients = self.clients;
        let replay = Replay::open(&self.file, &options)?;
        console.catch_interrupts();
        let mut out = output();
        writeln!(out, "{}", swathe::printable(replay.url()))?;
        out.flush()?;
        if options.to.is_none() {
            console
                .news(&format!("waiting for a client, such as: swathe record \"{}\" -o DIR", replay.url()));
        }
        console.news(&format!("played {} records", replay.run(console)?));
        Ok(Status::Success)
    }
}
