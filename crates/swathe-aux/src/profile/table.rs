//! Casts as a table: which columns hold what, and in which units.

use std::io::{Read, Seek};

use swathe_model::{Notice, Severity};

use super::instrument::Format;
use super::samples::{Reading, Samples};
use super::{DEPTH, SPEED};
use crate::error::{Error, Result, quote};
use crate::text::{Clock, Column, FOOT, Head, Lines, Measure, Row, Table};

const DEPTHS: [&str; 4] = ["depth", "z", "dep", "depsm"];
const PRESSURES: [&str; 5] = ["seapressure", "pressure", "press", "pres", "prdm"];
/// Measured speeds come before those that an instrument works out.
const SPEEDS: [&str; 16] = [
    "soundspeed",
    "soundvelocity",
    "speedofsound",
    "soundvel",
    "sv",
    "svp",
    "sos",
    "svcm",
    "svel",
    "sound",
    "velocity",
    "veloc",
    "speed",
    "c",
    "calcsv",
    "calcsos",
];
const TEMPERATURES: [&str; 6] = ["temperature", "temp", "tempct", "temperaturec", "tempc", "t"];
const SALINITIES: [&str; 6] = ["salinity", "practicalsalinity", "sal", "salin", "psal", "calcsalinity"];
const CONDUCTIVITIES: [&str; 2] = ["conductivity", "cond"];
/// The words for units of pressure, and the decibars in each.
const PRESSURE_UNITS: [(&[&str], f64); 6] = [
    (&["dbar", "db", "decibar", "decibars"], 1.0),
    (&["mbar", "hpa"], 0.01),
    (&["kpa"], 0.1),
    (&["mpa"], 100.0),
    (&["bar"], 10.0),
    (&["psi", "psig"], 0.689_475_7),
];
/// The spellings of units of conductivity, and the mS/cm in each.
const CONDUCTIVITY_UNITS: [(&[&str], f64); 4] = [
    (&["us/cm", "µs/cm", "μs/cm", "microsiemens per centimet"], 0.001),
    (&["ms/cm", "mmho/cm", "ms_cm"], 1.0),
    (&["ms/m"], 0.01),
    (&["s/m"], 10.0),
];
/// What Sea-Bird's programs write for no value.
const BAD_VALUE: f64 = -9.99e-29;
/// If more than one row in this many has a wrong number of cells, the layout is misunderstood.
const RAREST_GARBLED: usize = 100;

/// A column of numbers.
struct Field {
    column: usize,
    measure: Measure,
}

impl Field {
    fn of(field: Option<&Self>, row: &Row<'_>) -> Result<Option<f64>> {
        let Some(Self { column, measure }) = field else { return Ok(None) };
        let value = row.unchecked(row.text(*column), measure)?;
        Ok(value.filter(|&value| value != BAD_VALUE).map(|value| value * measure.scale))
    }
}

/// The columns from which depths and speeds come.
#[derive(Default)]
struct Fields {
    depth: Option<Field>,
    pressure: Option<Field>,
    speed: Option<Field>,
    temperature: Option<Field>,
    is_fahrenheit: bool,
    salinity: Option<Field>,
    conductivity: Option<Field>,
    /// Where Sea-Bird's programs mark a whole row as bad.
    flag: Option<Field>,
}

fn pressure_unit(column: &Column) -> Option<f64> {
    let heading = column.heading.to_lowercase();
    let says = |words: &[&str]| heading.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word));
    PRESSURE_UNITS.into_iter().find(|(words, _)| says(words)).map(|(_, decibars)| decibars)
}

fn conductivity_unit(column: &Column) -> Option<f64> {
    let heading = column.heading.to_lowercase();
    let unit =
        CONDUCTIVITY_UNITS.into_iter().find(|(names, _)| names.iter().any(|name| heading.contains(name)));
    unit.map(|(_, scale)| scale)
}

/// Whether headings are those of a cast, though it may lack something.
fn is_cast(columns: &[Column]) -> bool {
    let has = |names: &[&str]| Head::find(columns, names).is_some();
    (has(&DEPTHS) || has(&PRESSURES)) && (has(&SPEEDS) || has(&TEMPERATURES))
}

impl Fields {
    fn named(head: &Head, notices: &mut Vec<Notice>) -> Result<Self> {
        let find = |names: &[&str]| Head::find(&head.columns, names);
        let field = |column: Option<usize>, measure| column.map(|column| Field { column, measure });
        let heading = |column: usize| quote(&head.columns[column].heading);
        let pressure = find(&PRESSURES);
        let decibars = pressure.and_then(|column| pressure_unit(&head.columns[column]));
        // Some probes give their pressure as a depth.
        let as_depth =
            pressure.filter(|&column| decibars.is_none() && head.columns[column].length_unit().is_some());
        let depth = find(&DEPTHS).or(as_depth);
        let pressure = pressure.filter(|_| decibars.is_some() || depth.is_none());
        if let (Some(column), None) = (pressure, decibars) {
            let text =
                format!("the cast's column {} states no unit, and is read as decibars", heading(column));
            notices.push(Notice::new(Severity::Assumed, text));
        }
        let speed = find(&SPEEDS).filter(|&column| conductivity_unit(&head.columns[column]).is_none());
        let (temperature, salinity) = (find(&TEMPERATURES), find(&SALINITIES));
        let conductivity = find(&CONDUCTIVITIES).or(find(&["c"]).filter(|_| speed.is_none()));
        let millisiemens = conductivity.and_then(|column| conductivity_unit(&head.columns[column]));
        let lack = match (speed, temperature, salinity, conductivity) {
            _ if depth.or(pressure).is_none() => Some("the cast has neither depths nor pressures".into()),
            (Some(_), ..) | (_, Some(_), Some(_), _) => None,
            (_, Some(_), _, Some(_)) if millisiemens.is_some() => None,
            (_, Some(_), _, Some(column)) => {
                Some(format!("{} has no unit: add (mS/cm) or (S/m)", heading(column)))
            }
            (_, Some(column), ..) => Some(format!(
                "the cast has {} but no salinity, so it gives no speed of sound: add a column `salinity`",
                heading(column)
            )),
            _ => Some("the cast has no speed of sound, and no temperature to work one out from".into()),
        };
        if let Some(message) = lack {
            return Err(Error::at(head.line, message));
        }
        let is_fahrenheit =
            temperature.is_some_and(|column| head.columns[column].says(&["f", "degf", "fahrenheit"]));
        let pressures = Measure::new("pressure", -5.0..=13_000.0, "dbar").scaled(decibars.unwrap_or(1.0));
        let conductivities =
            Measure::new("conductivity", 0.0..=100.0, "mS/cm").scaled(millisiemens.unwrap_or(1.0));
        Ok(Self {
            pressure: field(pressure, pressures),
            temperature: field(temperature, Measure::new("temperature", -5.0..=110.0, "degrees")),
            is_fahrenheit,
            salinity: field(salinity, Measure::new("salinity", 0.0..=50.0, "PSU")),
            conductivity: field(conductivity.filter(|_| millisiemens.is_some()), conductivities),
            flag: field(find(&["scanflag"]), Measure::new("flag", 0.0..=1.0, "")),
            ..Self::plain(head, depth, speed)?
        })
    }

    /// Depths and speeds alone.
    fn plain(head: &Head, depth: Option<usize>, speed: Option<usize>) -> Result<Self> {
        let speed_unit = speed.map(|column| &head.columns[column]);
        let speed_unit =
            speed_unit.and_then(|column| column.length_unit().or(column.says(&["fps"]).then_some(FOOT)));
        let depth_unit = depth.and_then(|column| head.length_unit(column));
        if depth.is_some() && depth_unit.is_none() && speed_unit == Some(FOOT) {
            let message = "speeds are in feet, but depths have no unit: add (ft) or (m) to their heading";
            return Err(Error::at(head.line, message));
        }
        Ok(Self {
            depth: depth.map(|column| Field { column, measure: DEPTH.scaled(depth_unit.unwrap_or(1.0)) }),
            speed: speed.map(|column| Field { column, measure: SPEED.scaled(speed_unit.unwrap_or(1.0)) }),
            ..Self::default()
        })
    }

    /// The columns of depth and speed where no known heading names them: there must be just two.
    fn unnamed<R: Read + Seek>(table: &mut Table<R>) -> Result<Self> {
        let head = &table.head;
        let is_other = |column: &&Column| column.says(&["pressure", "pres", "dbar", "temperature", "temp"]);
        if let Some(other) = head.columns.iter().find(is_other) {
            let message = format!(
                "the table has {}, but a cast needs depths and speeds of sound",
                quote(&other.heading)
            );
            return Err(Error::at(head.line, message));
        }
        if head.columns.len() != 2 {
            let message = "the row has more than two numbers, and no headings say which are the depth and the speed: \
                           add a line such as `depth, sound speed, ...` above it. If the commas are decimal marks, \
                           part the cells with semicolons";
            return Err(Error::at(head.line, message));
        }
        let mut speeds = [true; 2];
        table.rows_while(|row| {
            speeds = [0, 1].map(|column| row.number(column, &SPEED).is_ok());
            Ok(speeds[0] == speeds[1])
        })?;
        let [depth, speed] = if speeds == [true, false] { [1, 0] } else { [0, 1] };
        Self::plain(&table.head, Some(depth), Some(speed))
    }

    fn reading(&self, row: &Row<'_>) -> Result<Reading> {
        let value = |field: &Option<Field>| Field::of(field.as_ref(), row);
        if self.flag.is_some() && value(&self.flag)?.is_none() {
            return Ok(Reading::default());
        }
        let speed = value(&self.speed)?;
        if self.speed.is_some() && speed.is_none() {
            return Ok(Reading::default());
        }
        // Beside a speed these only help to tell air from water, so a fault in them costs nothing.
        let other = |field| if speed.is_some() { Ok(value(field).unwrap_or(None)) } else { value(field) };
        let celsius = |degrees: f64| if self.is_fahrenheit { (degrees - 32.0) / 1.8 } else { degrees };
        let depth = value(&self.depth)?;
        Ok(Reading {
            depth,
            pressure: if depth.is_some() { other(&self.pressure)? } else { value(&self.pressure)? },
            speed,
            temperature: other(&self.temperature)?.map(celsius),
            salinity: other(&self.salinity)?,
            conductivity: other(&self.conductivity)?,
        })
    }
}

/// The clock of the rows, unless they count the seconds since the probe was started.
fn clock<R: Read + Seek>(table: &mut Table<R>, format: &Format) -> Result<Option<Clock>> {
    let is_elapsed =
        |column: &Column| column.says(&["elapsed", "seconds", "sec"]) && !column.says(&["unix", "epoch"]);
    let mut times = table.head.columns.iter().filter(|column| column.is_time()).peekable();
    if !table.head.named || (times.peek().is_some() && times.all(is_elapsed)) {
        return Ok(None);
    }
    let Some(mut clock) = Clock::of(table, None)? else { return Ok(None) };
    table.rows_while(|row| {
        clock.settle_order(row, format.time, format.order);
        Ok(false)
    })?;
    Ok(Some(clock))
}

/// Adds the rows of the table that `format` lays out, or else of any table with the headings of a cast.
pub(super) fn read<R: Read + Seek>(
    lines: Lines<R>,
    format: &mut Format,
    samples: &mut Samples,
) -> Result<()> {
    let is_logged = format.layout.is_some();
    let mut table = match format.layout.take() {
        Some(layout) => Table::laid_out(lines, layout)?,
        None => Table::find(lines, false, &is_cast)?.ok_or_else(|| {
            Error::new(
                "no cast was found: give a probe's text file, a CARIS .svp, Kongsberg .asvp or HYPACK .vel file, or a \
                 table with the headings `depth` and `sound speed`",
            )
        })?,
    };
    let fields = match table.head.named {
        true => Fields::named(&table.head, &mut samples.notices)?,
        false => Fields::unnamed(&mut table)?,
    };
    let clock = clock(&mut table, format)?;
    let find = |names: &[&str]| Head::find(&table.head.columns, names);
    let name = find(&["cast", "castid", "profile", "station"]);
    let place = find(&["latitude", "lat"]).zip(find(&["longitude", "lon", "long"]));
    let mut last_name = String::new();
    let mut cast_position = None;
    // A serial line garbles a row now and then.
    table.garbled = is_logged.then(Vec::new);
    table.rows_while(|row| {
        if let Some(name) =
            name.map(|column| row.text(column)).filter(|name| !name.is_empty() && *name != last_name)
        {
            last_name = name.into();
            samples.cast += 1;
        }
        let position = place.map_or(Ok(None), |(north, east)| row.position([north, east], 1.0))?;
        samples.latitude = position.and_then(|position| Some(position.degrees()?.1)).or(samples.latitude);
        let last = samples.kept.last().copied();
        let Some(sample) = samples.add(row.line, fields.reading(row)?) else { return Ok(true) };
        // Probes stamp each sample with a time of day or a count, which dates nothing.
        let time = match clock.as_ref().filter(|clock| clock.has_date(row)).map(|clock| clock.time(row)) {
            Some(Err(_)) if is_logged && last.is_some() => None,
            time => time.transpose()?.flatten(),
        };
        let last = last.filter(|last| last.cast == sample.cast);
        sample.time = time.or(last.and_then(|last| last.time));
        sample.position = position;
        let has_moved = position.is_some() && position != cast_position;
        // From a drifting boat every row has a new place, so a new cast must also start well above the last row.
        let is_back_up = last.is_some_and(|last| sample.point.depth <= last.point.depth / 2.0);
        let is_new = time.is_none() && has_moved && is_back_up;
        sample.cast += usize::from(is_new);
        samples.cast += usize::from(is_new);
        if is_new || last.is_none() {
            cast_position = position;
        }
        Ok(true)
    })?;
    let mut garbled = table.garbled.unwrap_or_default();
    if garbled.len() * RAREST_GARBLED > samples.kept.len() {
        return Err(garbled.swap_remove(0));
    }
    samples.spikes.extend(garbled.iter().filter_map(Error::line));
    Ok(())
}
