//! `swathe waterfall`.

use std::path::PathBuf;

use crate::console::{Console, Exit, only, survey_inputs};

/// An option of processing, as it concerns a picture.
fn reworded(option: clap::Arg) -> clap::Arg {
    let option =
        if option.get_help_heading() == Some("Soundings") { option.help_heading("Depths") } else { option };
    match option.get_id().as_str() {
        "min_depth" => option.help("The depth at the top of the picture, in metres"),
        "max_depth" => option.help("The depth at the bottom of the picture, in metres"),
        "max_angle" => option.help("Leave out water column further than this from straight down, in degrees"),
        "sound_speed" => option
            .help("Speed of sound in metres a second for side-scan, sub-bottom and echograms, in place of the sonar's")
            .help_heading("Depths"),
        name if !swathe::WaterfallOptions::can_change_a_picture(name) => option.hide(true),
        _ => option,
    }
}

/// Draw side-scan, sub-bottom, echograms or water column as a picture with scales
///
/// With no option it draws the first kind of data that the file holds, and names the others. It needs no positions.
#[derive(clap::Args)]
#[command(mut_args = reworded)]
pub struct Arguments {
    /// The file
    #[arg(value_name = "IN", required_unless_present = "project")]
    input: Option<PathBuf>,
    /// The picture to write
    #[arg(long, short, value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    options: swathe::WaterfallOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        console.report(&swathe::waterfall(
            &only(survey_inputs(self.input.as_slice(), &self.options.processing)?)?,
            self.output,
            &self.options,
            console.catch_interrupts(),
        )?)
    }
}
