//! The page of a patch test: its results, its lines, and profiles before and after. It needs no other file.

use std::fmt::{self, Display, Formatter};

use swathe_process::calibration::{Profile, Solution, Unknown};

use super::plot::{Plot, colour};
use super::sample::Sample;
use super::{Calibration, Estimate};
use crate::map::report::{Escaped, STYLE, findings_list, short_name};
use crate::monitor::grouped;
use crate::survey::Survey;

pub(super) struct Page<'a> {
    pub survey: &'a Survey,
    pub sample: &'a Sample<'a>,
    pub solution: &'a Solution,
    pub result: &'a Calibration,
}

fn row(f: &mut Formatter<'_>, tag: &str, name: &str, numbers: &[&str], note: &str) -> fmt::Result {
    write!(f, "<tr><{tag} style=\"white-space: nowrap\">{name}</{tag}>")?;
    numbers.iter().try_for_each(|number| write!(f, "<{tag} class=\"number\">{number}</{tag}>"))?;
    writeln!(f, "<{tag}>{}</{tag}></tr>", Escaped(note))
}

fn compass(bearing: f64) -> String {
    format!("{:03.0}°", bearing.to_degrees().round().rem_euclid(360.0).abs())
}

impl Page<'_> {
    fn results(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Calibration { estimates, misfit_before, misfit_after, outcome, .. } = self.result;
        f.write_str("<table>")?;
        row(f, "th", "", &["Before", "After", "Standard deviation"], "")?;
        for estimate in estimates {
            let Estimate { parameter, before, value, deviation, note, .. } = estimate;
            let name = format!("{}, {}", Escaped(estimate.label(estimates)), parameter.unit());
            let after = value.map_or("left alone".into(), |value| format!("<b>{value:.3}</b>"));
            let deviation = deviation.map_or(String::new(), |deviation| format!("{deviation:.4}"));
            row(
                f,
                "td",
                &name,
                &[&format!("{before:.3}"), &after, &deviation],
                note.as_deref().unwrap_or(""),
            )?;
        }
        if let Some((before, after)) = misfit_before.zip(*misfit_after) {
            let note = format!("the median of {} comparisons", grouped(self.solution.ties as u64));
            row(
                f,
                "td",
                "difference between lines, m",
                &[&format!("{before:.3}"), &format!("{after:.3}"), ""],
                &note,
            )?;
        }
        f.write_str("</table>\n")?;
        findings_list(f, outcome, "")
    }

    fn lines(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<h2>Lines</h2>\n<table>")?;
        row(f, "th", "File", &["Start", "Heading", "Speed, m/s", "Added to its depths, m"], "")?;
        for (place, pass) in self.sample.layout.passes.iter().enumerate() {
            let file = short_name(&self.survey.files[self.sample.files[place]].overview.summary.path);
            let name = format!("<span style=\"color: {}\">●</span> {}", colour(place), Escaped(file));
            let start = format!("{:.0}", pass.start);
            let speed = format!("{:.1}", pass.speed);
            let level = format!("{:+.3}", (self.solution.levels[place] * 1e3).round() / 1e3 + 0.0);
            row(f, "td", &name, &[&start, &compass(pass.heading), &speed, &level], "")?;
        }
        f.write_str(
            "</table>\n<p class=\"note\">The last column brings the lines level with each other, for errors of tide \
             and draft. It is applied on this page, before and after, and is not in the vessel file.</p>\n",
        )
    }

    fn profile(&self, f: &mut Formatter<'_>, profile: &Profile) -> fmt::Result {
        let name = match profile.unknown {
            Unknown::Roll => "Roll",
            Unknown::Pitch => "Pitch",
            Unknown::Yaw => "Yaw",
            Unknown::Latency => "Latency",
        };
        write!(f, "<h2>{name}")?;
        if self.sample.heads.len() > 1 && profile.unknown != Unknown::Latency {
            write!(f, " of head {}", self.sample.heads[profile.head].number + 1)?;
        }
        f.write_str("</h2>\n<figure>")?;
        (0..2).try_for_each(|stage| Plot { profile, stage }.fmt(f))?;
        let [longitude, latitude] = self.sample.origin.place(profile.centre[0], profile.centre[1]).degrees();
        writeln!(
            f,
            "<figcaption>Soundings in a strip {:.1} m wide, {} the track towards {}, through latitude {latitude:.6}° \
             and longitude {longitude:.6}°.</figcaption></figure>",
            profile.width,
            if profile.unknown == Unknown::Roll { "across" } else { "along" },
            compass(profile.bearing),
        )
    }
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>Patch test</title>\n<style>{STYLE}</style>\n<h1>Patch test</h1>")?;
        self.results(f)?;
        self.lines(f)?;
        self.solution.profiles.iter().try_for_each(|profile| self.profile(f, profile))?;
        f.write_str("</html>\n")
    }
}
