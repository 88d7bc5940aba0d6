//! `swathe control`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Command};
use swathe::live::control::{self, CommandInfo, Order, Sonar};
use swathe::live::{Options, Watcher};
use swathe::{Detail, Error, ErrorKind, Monitor, printable};

use crate::console::{Console, Exit, Status, output};

/// Send a command to a 7k sonar
///
/// `swathe control COMMAND --help` describes a command's arguments. Angles are given in degrees.
#[derive(clap::Args)]
#[command(disable_help_subcommand = true)]
pub struct Arguments {
    /// The sonar: s7k://HOST[:PORT] or s7k+udp://HOST[:PORT], with ?device=ID:ENUMERATOR if it has several
    url: String,
    #[command(subcommand)]
    action: Action,
    /// Confirm a command that stops the sonar or destroys its settings or files
    #[arg(long, global = true, display_order = 800)]
    yes: bool,
    /// How many seconds a connection or an answer may take
    #[arg(long, global = true, display_order = 801, value_name = "S", default_value = "5", value_parser = crate::record::seconds)]
    timeout: Duration,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the sonar's devices
    Devices {
        /// Print what each says of itself
        #[arg(long)]
        xml: bool,
    },
    /// Give the sonar position and motion
    Forward {
        /// A 7k file, or - for NMEA and TSS1 sentences on standard input
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// For a file: times as fast as it was recorded, or max
        #[arg(long, value_name = "X", default_value = "1", value_parser = crate::replay::speed)]
        speed: f64,
    },
    /// Switch the sonar's computer on; the URL's host is the broadcast address of its network
    Wake {
        /// The address of its network card, such as 00:1b:21:3a:4f:5c
        mac: String,
    },
    #[command(flatten)]
    Send(Declared),
}

/// One of the protocol's own commands.
struct Declared(CommandInfo, ArgMatches);

fn subcommand(info: CommandInfo) -> Command {
    let alone = info.arguments.len() == 1;
    let arguments = info.arguments.iter().map(|argument| {
        let arg = Arg::new(&argument.name).value_name(argument.name.to_uppercase()).help(&argument.help);
        let arg = arg.required(argument.required || alone).allow_negative_numbers(true);
        let arg = if argument.repeated { arg.action(ArgAction::Append).num_args(1..) } else { arg };
        if alone { arg } else { arg.long(&argument.name) }
    });
    let about = format!(
        "{} ({}{})",
        info.help.trim_end_matches('.'),
        info.id,
        if info.destructive { "; needs --yes" } else { "" }
    );
    Command::new(&info.name).about(about).args(arguments)
}

impl clap::Subcommand for Declared {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(control::commands().map(subcommand))
    }
    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }
    fn has_subcommand(name: &str) -> bool {
        control::commands().any(|info| info.name == name)
    }
}

impl clap::FromArgMatches for Declared {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let find = |(name, given): (&str, &ArgMatches)| {
            Some(Self(control::commands().find(|c| c.name == name)?, given.clone()))
        };
        matches
            .subcommand()
            .and_then(find)
            .ok_or_else(|| clap::Error::new(clap::error::ErrorKind::InvalidSubcommand))
    }
    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Declared {
    fn order(&self, confirmed: bool) -> swathe::Result<Order> {
        let Self(info, given) = self;
        if info.destructive && !confirmed {
            return Err(Error::new(ErrorKind::Usage, format!("{} needs --yes. {}", info.name, info.help)));
        }
        info.order(|argument| {
            given.get_many::<String>(&argument.name).into_iter().flatten().cloned().collect()
        })
    }
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let mut options = Options::default();
        let mut out = output();
        options.timeout = self.timeout;
        let connect = || Sonar::connect(&self.url, &options);
        match &self.action {
            Action::Wake { mac } => control::wake(&self.url, mac)?,
            Action::Devices { xml } => {
                for device in connect()?.devices()? {
                    let heads = if device.dual_head { ", two heads" } else { "" };
                    writeln!(
                        out,
                        "{}\t{}, serial number {}{heads}",
                        device.target,
                        printable(&device.name),
                        device.serial_number
                    )?;
                    device
                        .xml
                        .lines()
                        .filter(|_| *xml)
                        .try_for_each(|line| writeln!(out, "{}", printable(&line.replace('\t', "  "))))?;
                }
            }
            Action::Forward { input, speed } => {
                let count = match input.as_os_str() == "-" {
                    true => connect()?.forward_sentences(io::stdin().lock(), console)?,
                    false => connect()?.forward_file(input, *speed, console)?,
                };
                if count == 0 {
                    return Err(Error::new(ErrorKind::Unusable, "it holds no position or motion")
                        .in_file(input.display())
                        .into());
                }
                console.news(&format!("forwarded {count} records"));
            }
            Action::Send(declared) => {
                let order = declared.order(self.yes)?;
                let subscribes = declared.0.subscribes;
                let mut sonar = connect()?;
                console.catch_interrupts();
                match sonar.send(&order)? {
                    Some(record) => writeln!(out, "{}", record.to_json(Detail::Full))?,
                    None if subscribes => {}
                    None => writeln!(out, "acknowledged")?,
                }
                while let Some(record) = sonar.next_record(|| !subscribes || console.is_cancelled()) {
                    match record {
                        Ok(record) => {
                            writeln!(out, "{}", record.to_json(Detail::Summary)).and_then(|()| out.flush())?
                        }
                        Err(error) if error.kind() == ErrorKind::Damage => console.warn(error),
                        Err(error) => return Err(error.into()),
                    }
                }
            }
        }
        out.flush()?;
        Ok(Status::Success)
    }
}
