//! The `swathe` command: a thin front to the `swathe` library, with one module for each subcommand.

mod calibrate;
mod check;
mod completions;
mod console;
mod control;
mod convert;
mod copy;
mod demo;
mod dump;
mod host;
mod info;
mod map;
mod record;
mod replay;
mod simulate;
mod vessel;
mod view;
mod waterfall;

use std::ffi::OsString;

use clap::{Parser, Subcommand};
use console::{Console, Status};
pub use host::{Host, set_host};

/// Seabed-survey sonar data from vendor formats to maps and open formats.
///
/// Reads and writes Teledyne RESON 7k, EdgeTech JSF, Klein SDF, Marine Sonic SDS, Odom TDY and XTF, and reads
/// GSF and Kongsberg .all and .kmall. Inputs are files,
/// folders or patterns, and a format is recognised by its content. Try `swathe demo`.
#[derive(Parser)]
#[command(name = "swathe", bin_name = "swathe", version, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Show no progress and no warnings
    #[arg(long, short, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant)]
enum Command {
    Map(map::Arguments),
    Waterfall(waterfall::Arguments),
    View(view::Arguments),
    Info(info::Arguments),
    Check(check::Arguments),
    Calibrate(calibrate::Arguments),
    Dump(dump::Arguments),
    Vessel(vessel::Arguments),
    Record(record::Arguments),
    Replay(replay::Arguments),
    Control(control::Arguments),
    Simulate(simulate::Arguments),
    Demo(demo::Arguments),
    Convert(convert::Arguments),
    Copy(copy::Arguments),
    Completions(completions::Arguments),
}

/// Runs the program with `arguments`, the first of which is its name, and gives its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nowhere left to report a failure to print.
            let _ = error.print();
            return if error.use_stderr() { Status::WrongCall } else { Status::Success } as u8;
        }
    };
    let console = &Console::new(arguments.quiet);
    let result = match arguments.command {
        Command::Map(arguments) => arguments.run(console),
        Command::Waterfall(arguments) => arguments.run(console),
        Command::View(arguments) => arguments.run(console),
        Command::Info(arguments) => arguments.run(console),
        Command::Convert(arguments) => arguments.run(console),
        Command::Copy(arguments) => arguments.run(console),
        Command::Check(arguments) => arguments.run(console),
        Command::Calibrate(arguments) => arguments.run(console),
        Command::Dump(arguments) => arguments.run(console),
        Command::Vessel(arguments) => arguments.run(),
        Command::Record(arguments) => arguments.run(console),
        Command::Replay(arguments) => arguments.run(console),
        Command::Control(arguments) => arguments.run(console),
        Command::Simulate(arguments) => arguments.run(console),
        Command::Demo(arguments) => arguments.run(console),
        Command::Completions(arguments) => arguments.run(),
    };
    console.conclude(result) as u8
}
