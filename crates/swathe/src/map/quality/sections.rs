//! The sections of the report that show the quality of the surface.

use std::fmt::{self, Display, Formatter};

use super::crosslines::{Agreement, SECTOR};
use super::{DENSE, Position, Quality};
use crate::map::report::{figure, table};
use crate::monitor::{amount, counted, grouped};
use crate::{Warning, findings};

fn percent(share: f64) -> String {
    // Rounded down, so that what falls short of a limit never reads as the limit.
    format!("{:.1}%", (1000.0 * share).floor() / 10.0)
}

fn share(count: u64, of: u64) -> String {
    percent(count as f64 / of.max(1) as f64)
}

impl Position {
    /// Latitude, longitude, easting and northing.
    fn cells(&self) -> [String; 4] {
        let [longitude, latitude] =
            self.degrees.map(|both| both.map(|degrees| format!("{degrees:.7}"))).unwrap_or_default();
        let [easting, northing] = self.grid.map(|value| format!("{value:.2}"));
        [latitude, longitude, easting, northing]
    }
}

fn agreement_row(beams: String, agreement: &Agreement) -> [String; 7] {
    let statistics = &agreement.statistics;
    let [mean, deviation, most] = statistics.in_metres();
    let verdict = if agreement.passes() { "pass" } else { "fail" };
    [beams, grouped(statistics.count as u64), mean, deviation, most, percent(agreement.share), verdict.into()]
}

impl Quality {
    /// What the user should be told if the lines disagree by more than the order allows.
    pub(in crate::map) fn failed_check(&self) -> Option<Warning> {
        let failed = self.crosslines.as_ref().filter(|check| !check.all.passes())?;
        Some(findings::crossline_check(percent(failed.all.share), self.order.title()))
    }

    fn crossline_section(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<h2>Crossline check</h2>\n")?;
        let Some(check) = &self.crosslines else {
            return f.write_str("<p>Not made: no two files share enough of the seabed.</p>\n");
        };
        let verdict = if check.all.passes() { "Passed" } else { "Failed" };
        write!(
            f,
            "<p><strong>{verdict}:</strong> {} of the differences are within the vertical limit of IHO S-44 {}, and 95% must be. ",
            percent(check.all.share),
            self.order.title()
        )?;
        let failing = check.sectors.iter().filter(|(_, agreement)| !agreement.passes()).count();
        if check.all.passes() && failing > 0 {
            write!(f, "<strong>It fails in {} of the swath.</strong> ", counted(failing, "sector"))?;
        }
        match check.axis {
            Some(axis) => writeln!(f, "The main scheme runs {axis:03}° and {:03}°.</p>", u32::from(axis) + 180)?,
            None => f.write_str("<strong>No line crosses the others</strong>, so each is held against those that overlap it.</p>\n")?,
        }
        let sectors = check.sectors.iter().map(|(start, agreement)| {
            let beams = match *start {
                ..0 => format!("port {}° to {}°", -start - SECTOR, -start),
                _ => format!("starboard {start}° to {}°", start + SECTOR),
            };
            agreement_row(beams, agreement)
        });
        let head = [
            "Beam angle",
            "Soundings",
            "Mean",
            "Standard deviation",
            "95% within",
            "Within the limit",
            "Result",
        ];
        table(f, head, 1, sectors.chain([agreement_row("all".into(), &check.all)]))?;
        f.write_str(
            "<p class=\"note\">The depth of the sounding nearest the centre of a cell, less the mean depth of the other lines there, \
            in a regular sample of the cells. A mean that tilts across the swath points to roll, one that curves to the speed of sound, \
            and a steady one to tide or draft.</p>\n",
        )
    }

    fn map_sections(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let counts = self.counts;
        let caption = format!(
            "{} of the {} of {} m that hold soundings have at least {DENSE}. Cyan marks the holidays that are listed below.",
            share(counts.dense, counts.sounded),
            counted(counts.sounded, "cell"),
            self.cell
        );
        figure(f, "Density", &caption, &self.density_png)?;
        let caption = format!(
            "The second band of bathymetry.tif. {} of the cells are below the vertical limit of {}.",
            share(counts.within_order, counts.estimated),
            self.order.title()
        );
        figure(f, "Uncertainty of the surface", &caption, &self.uncertainty_png)
    }

    fn holiday_section(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<h2>Holidays</h2>\n")?;
        match &self.holidays {
            None => f.write_str(
                "<p>Not listed: the cells are too fine for the soundings. Give a coarser --resolution.</p>\n",
            )?,
            Some(holidays) if holidays.count == 0 => f.write_str("<p>None.</p>\n")?,
            Some(holidays) => {
                let all = counted(holidays.count, "holiday");
                writeln!(f, "<p>{all}, of {} m² in all. The largest come first.</p>", amount(holidays.area))?;
                let rows = holidays.largest.iter().map(|holiday| {
                    let [latitude, longitude, easting, northing] = holiday.position.cells();
                    let [wide, long] = holiday.size.map(|metres| format!("{} m", amount(metres)));
                    [
                        format!("{} m²", amount(holiday.area)),
                        wide,
                        long,
                        latitude,
                        longitude,
                        easting,
                        northing,
                    ]
                });
                let head = [
                    "Area",
                    "West to east",
                    "South to north",
                    "Latitude",
                    "Longitude",
                    "Easting",
                    "Northing",
                ];
                table(f, head, 0, rows)?;
            }
        }
        f.write_str(
            "<p class=\"note\">A holiday is a gap of at least three by three cells with soundings all around it. \
            A gap that is open to the outside of the survey is not counted.</p>\n",
        )
    }

    fn shoal_section(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<h2>Shoals</h2>\n")?;
        if self.shoalest.is_empty() {
            f.write_str("<p>None.</p>\n")?;
        } else {
            writeln!(f, "<p>{}. The shoalest come first.</p>", counted(self.shoal_count, "shoal"))?;
            let rows = self.shoalest.iter().map(|shoal| {
                let [latitude, longitude, easting, northing] = shoal.position.cells();
                let [least, surface, height] = [shoal.least_depth, shoal.surface_depth, shoal.height]
                    .map(|metres| format!("{metres:.2} m"));
                [least, surface, height, latitude, longitude, easting, northing]
            });
            let head =
                ["Least depth", "Surface there", "Height", "Latitude", "Longitude", "Easting", "Northing"];
            table(f, head, 0, rows)?;
        }
        writeln!(
            f,
            "<p class=\"note\">A shoal stands above the seabed around it by more than twice the vertical limit of {}. \
            Its least depth is that of one accepted sounding, and its position is the centre of that sounding's cell. \
            Where the surface is much deeper, reject the sounding or designate it.</p>",
            self.order.title()
        )
    }
}

impl Display for Quality {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.crossline_section(f)?;
        self.map_sections(f)?;
        self.holiday_section(f)?;
        self.shoal_section(f)
    }
}
