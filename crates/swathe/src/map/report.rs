//! The report: one page that needs no other file.

use std::fmt::{self, Display, Formatter, Write};

use base64::Engine;
use swathe_model::Time;
use swathe_process::bathymetry::{Flags, ORDERS};
use swathe_process::crs::Projection;

use super::quality::Quality;
use super::{Mapped, overlap, track};
use crate::monitor::{counted, grouped};
use crate::survey::{Applied, SoundingCounts, Survey};
use crate::{Outcome, printable};

/// The pairs of lines that are listed, the worst first.
const PAIRS_SHOWN: usize = 50;

/// The style sheet of every page.
pub(crate) const STYLE: &str = include_str!("report.css");

/// Text that stays text in a page.
pub(crate) struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        printable(&self.0.to_string()).chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            c => f.write_char(c),
        })
    }
}

/// The last part of a path. A report is handed to others, who need not see its author's folders.
pub(crate) fn short_name(path: &str) -> &str {
    path.rsplit(['/', std::path::MAIN_SEPARATOR]).next().unwrap_or(path)
}

/// One picture of the report.
pub(super) struct Figure {
    pub title: String,
    pub caption: String,
    pub png: Vec<u8>,
}

pub(super) struct Report<'a> {
    pub survey: &'a Survey,
    pub projection: &'a Projection,
    pub figures: &'a [Figure],
    pub quality: Option<&'a Quality>,
    pub coverage: &'a [super::side_scan::Coverage],
    pub files: &'a [Mapped],
    pub outcome: &'a Outcome,
    pub applied: &'a [Applied],
}

/// A picture under its own heading.
pub(super) fn figure(f: &mut Formatter<'_>, title: &str, caption: &str, png: &[u8]) -> fmt::Result {
    let title = Escaped(title);
    let png = base64::engine::general_purpose::STANDARD.encode(png);
    writeln!(f, "<h2>{title}</h2>\n<figure><img alt=\"{title}\" src=\"data:image/png;base64,{png}\">")?;
    writeln!(f, "<figcaption>{}</figcaption></figure>", Escaped(caption))
}

/// A table whose first `words` columns hold words and whose others hold numbers.
pub(super) fn table<const N: usize>(
    f: &mut Formatter<'_>,
    head: [&str; N],
    words: usize,
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    f.write_str("<table>")?;
    for (tag, row) in [("th", head.map(String::from))].into_iter().chain(rows.map(|row| ("td", row))) {
        f.write_str("<tr>")?;
        for (column, cell) in row.iter().enumerate() {
            write!(
                f,
                "<{tag}{}>{}</{tag}>",
                if column < words { "" } else { " class=\"number\"" },
                Escaped(cell)
            )?;
        }
        f.write_str("</tr>\n")?;
    }
    f.write_str("</table>\n")
}

/// The failures of a job, each after the words `failed`, and its warnings.
pub(crate) fn findings_list(f: &mut Formatter<'_>, outcome: &Outcome, failed: &str) -> fmt::Result {
    f.write_str("<ul class=\"remarks\">")?;
    for failure in &outcome.failures {
        let file = Escaped(short_name(failure.file().unwrap_or_default()));
        writeln!(f, "<li class=\"failure\">{failed}{}<small>{file}</small></li>", Escaped(failure.cause()))?;
    }
    for warning in &outcome.warnings {
        let files: Vec<_> = warning.files.iter().map(|file| short_name(file)).collect();
        writeln!(f, "<li>{}<small>{}</small></li>", Escaped(&warning.message), Escaped(files.join(", ")))?;
    }
    f.write_str("</ul>\n")
}

impl Report<'_> {
    fn name(&self, file: usize) -> String {
        short_name(&self.survey.files[file].overview.summary.path).into()
    }

    fn facts(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let used = || self.files.iter().map(|file| &self.survey.files[file.file].overview);
        let pings: u64 = used().map(|file| file.summary.pings).sum();
        let bytes: u64 = used().map(|file| file.summary.bytes).sum();
        let mut facts = vec![(
            "Data",
            format!(
                "{}, {}, {:.1} MB",
                counted(self.files.len(), "file"),
                counted(pings, "ping"),
                bytes as f64 / 1e6
            ),
        )];
        if let Some((start, end)) =
            used().filter_map(|file| file.span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        {
            facts.push(("Recorded", format!("{:.0} to {:.0}", Time(start), Time(end))));
        }
        facts.push(("Projection", format!("{} (EPSG:{})", self.projection.name(), self.projection.epsg())));
        if self.files.iter().any(|file| file.depths.is_some()) {
            facts.push(("Vertical reference", self.survey.vertical_reference()));
        }
        let applied = self.applied.iter().map(|applied| {
            let lines = applied.lines.as_ref().map(|lines| format!(" for {lines}")).unwrap_or_default();
            format!("{} = {}{lines}", applied.key, applied.value)
        });
        facts.push(("Applied", applied.collect::<Vec<_>>().join("; ")));
        facts.push(("Made with", concat!("swathe ", env!("CARGO_PKG_VERSION")).into()));
        f.write_str("<dl>")?;
        facts
            .iter()
            .try_for_each(|(label, value)| writeln!(f, "<dt>{label}</dt><dd>{}</dd>", Escaped(value)))?;
        f.write_str("</dl>\n")
    }

    fn remarks(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Outcome { warnings, failures, .. } = self.outcome;
        f.write_str("<h2>Findings</h2>\n")?;
        if warnings.is_empty() && failures.is_empty() {
            return f.write_str("<p>None: nothing was assumed or left out.</p>\n");
        }
        findings_list(f, self.outcome, "Not mapped: ")
    }

    fn soundings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let lines = || self.files.iter().filter_map(|file| Some((file.file, file.depths.as_ref()?)));
        let mut all = SoundingCounts::default();
        lines().for_each(|(_, depths)| all.merge(&depths.counts));
        if all.soundings == 0 {
            return Ok(());
        }
        let row = |name: String, count: u64, of: u64| {
            [name, grouped(count), format!("{:.2}%", 100.0 * count as f64 / of.max(1) as f64)]
        };
        f.write_str("<h2>Cleaning</h2>\n")?;
        let flags = Flags::NAMES
            .iter()
            .zip(all.flagged)
            .map(|((_, name), count)| (format!("flagged: {name}"), count));
        let rows = [("all".into(), all.soundings), ("gridded".into(), all.accepted)].into_iter().chain(flags);
        table(
            f,
            ["Soundings", "Number", "Share"],
            1,
            rows.map(|(name, count)| row(name, count, all.soundings)),
        )?;

        self.orders(f, &all, row)?;
        self.overlaps(f)
    }

    /// The corrections that an IHO order rests on, and that were not applied.
    fn missing_corrections(&self) -> Vec<&'static str> {
        let has =
            |codes: &[&str]| self.outcome.warnings.iter().any(|warning| codes.contains(&&*warning.code));
        let needed = [
            ("a draft", has(&["no-draft", "negative-draft"])),
            ("a sound-speed cast", has(&["no-profile"])),
            ("a vertical datum", has(&["no-tide"])),
            ("a datum that all the files share", has(&["mixed-datums"])),
        ];
        needed.into_iter().filter_map(|(correction, is_missing)| is_missing.then_some(correction)).collect()
    }

    /// Says so if the survey can be held to no order.
    fn disclaimer(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let missing = self.missing_corrections();
        if missing.is_empty() {
            return Ok(());
        }
        writeln!(
            f,
            "<h2>IHO order</h2>\n<p><strong>No order is claimed</strong>, since the depths lack {}. Where the sections \
            below name the limits of an order, they only measure how well the soundings agree.</p>",
            missing.join(" and ")
        )
    }

    fn orders(
        &self,
        f: &mut Formatter<'_>,
        all: &SoundingCounts,
        row: fn(String, u64, u64) -> [String; 3],
    ) -> fmt::Result {
        if !self.missing_corrections().is_empty() {
            return Ok(());
        }
        f.write_str("<h2>Uncertainty</h2>\n")?;
        let rows =
            ORDERS.iter().zip(all.orders).map(|(order, count)| row(order.name.into(), count, all.accepted));
        table(f, ["IHO S-44 order", "Gridded soundings within it", "Share"], 1, rows)?;
        let basis = if self.survey.has_accuracies() {
            "the accuracies of the vessel file or of --nav-errors"
        } else {
            "typical accuracies, since no vessel file states any"
        };
        writeln!(
            f,
            "<p class=\"note\">Horizontal and vertical uncertainty at 95%, propagated from {basis}. \
            An order also asks for coverage and the detection of features, which are not judged here.</p>"
        )
    }

    fn overlaps(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let lines = || self.files.iter().filter_map(|file| Some((file.file, file.depths.as_ref()?)));
        f.write_str("<h2>Overlapping lines</h2>\n")?;
        let differences = overlap::differences(lines().map(|(file, depths)| (file, &depths.probes[..])));
        if differences.is_empty() {
            return f.write_str("<p>No two files overlap.</p>\n");
        }
        let rows = differences.iter().take(PAIRS_SHOWN).map(|pair| {
            let [mean, deviation, most] = pair.statistics.in_metres();
            [
                self.name(pair.files[0]),
                self.name(pair.files[1]),
                grouped(pair.statistics.count as u64),
                mean,
                deviation,
                most,
            ]
        });
        table(f, ["First", "Second", "Cells", "Mean", "Standard deviation", "95% within"], 2, rows)?;
        writeln!(
            f,
            "<p class=\"note\">Depth on the first line less depth on the second, in a regular sample of the cells that they share: \
            {} of {}, the worst first.</p>",
            differences.len().min(PAIRS_SHOWN),
            counted(differences.len(), "pair")
        )
    }

    fn file_table(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<h2>Files</h2>\n")?;
        let rows = self.survey.files.iter().enumerate().map(|(number, file)| {
            let summary = &file.overview.summary;
            let span = file.overview.span;
            [
                self.name(number),
                summary.format.clone(),
                summary.data.join(", "),
                span.map(|(start, _)| format!("{:.0}", Time(start))).unwrap_or_default(),
                span.map(|(start, end)| format!("{:.0} s", Time(end).since(Time(start)))).unwrap_or_default(),
                grouped(summary.pings),
                format!("{:.1}", summary.bytes as f64 / 1e6),
                grouped(summary.damage.iter().map(|span| span.length).sum()),
            ]
        });
        table(f, ["File", "Format", "Holds", "Start", "Duration", "Pings", "MB", "Damaged bytes"], 3, rows)
    }
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
            <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
            <title>Survey report</title><style>\n{}</style>\n<h1>Survey report</h1>",
            STYLE
        )?;
        self.facts(f)?;
        self.remarks(f)?;
        for Figure { title, caption, png } in self.figures {
            figure(f, title, caption, png)?;
        }
        self.coverage.iter().try_for_each(|coverage| coverage.fmt(f))?;
        writeln!(
            f,
            "<h2>Track</h2>\n<figure>{}",
            track::Drawing { survey: self.survey, projection: self.projection }
        )?;
        f.write_str(
            "<figcaption>track.geojson: a dot marks the start of each file.</figcaption></figure>\n",
        )?;
        self.disclaimer(f)?;
        self.quality.iter().try_for_each(|quality| quality.fmt(f))?;
        self.soundings(f)?;
        self.file_table(f)?;
        f.write_str("</html>\n")
    }
}
