//! `swathe record`.

use std::path::PathBuf;
use std::time::Duration;

use swathe::live::{self, RecordOptions};

use crate::console::{Console, Exit};

const ADDRESSES: &str = "\
Addresses:
  s7k://HOST[:PORT]                a 7k sonar; for less, add ?drop=water-column, ?records=7000,7027
                                   or ?device=7125:1
  s7k+udp://HOST[:PORT]            the same over UDP
  blueview://HOST:PORT             BlueView ProScan
  jsf://HOST:PORT                  a TCP stream; also sdf, sds and xtf
  tdy://0.0.0.0:PORT[,PORT]        datagrams that are sent to this computer; also sds+udp
  sds+serial://DEVICE?baud=115200  SLIP on a serial line";

/// Record a live sonar into files, until Ctrl-C
#[derive(clap::Args)]
#[command(after_help = ADDRESSES)]
pub struct Arguments {
    /// The sonar's address
    url: String,
    /// The folder for the files
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    /// Start a new file at this size
    #[arg(long, value_name = "MB", default_value = "1000", value_parser = positive)]
    max_size: f64,
    /// Start a new file after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    max_time: Option<Duration>,
    /// Put this before the time in each file's name, such as M_ or S_
    #[arg(long, value_name = "TEXT")]
    prefix: Option<String>,
    /// Stop after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    /// Stop when records have come and then none for this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    idle: Option<Duration>,
    /// Stop when the connection ends, rather than connect again
    #[arg(long)]
    once: bool,
    /// Keep trying if the sonar is not there yet
    #[arg(long)]
    wait: bool,
    /// How many seconds a connection or an answer may take
    #[arg(long, value_name = "S", default_value = "5", value_parser = seconds)]
    timeout: Duration,
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or("it must be a number above 0")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    Ok(Duration::from_secs_f64(positive(text)?.clamp(1e-3, 1e9)))
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let mut options = RecordOptions::default();
        let connection = &mut options.connection;
        connection.timeout = self.timeout;
        connection.reconnect = !self.once;
        connection.wait = self.wait;
        options.max_size = (self.max_size * 1e6) as u64;
        options.max_time = self.max_time;
        options.prefix = self.prefix.unwrap_or_default();
        options.duration = self.duration;
        options.idle = self.idle;
        let recording = live::record(&self.url, &self.output, &options, console.catch_interrupts())?;
        console.clear();
        live::Watcher::news(console, &recording.status.to_string());
        console.report(&recording.outcome)
    }
}
