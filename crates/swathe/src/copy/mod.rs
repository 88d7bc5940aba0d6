//! `copy`: cutting, merging, splitting and repairing files without changing a record.

mod choose;
mod inventory;
mod merge;
mod options;
mod plan;

use std::io::Write;
use std::path::{Path, PathBuf};

use choose::{Types, choose};
pub use options::CopyOptions;
use options::Selection;
pub(crate) use options::ping_ranges;
use plan::{Choice, Part};
use rayon::prelude::*;
use swathe_export::Output;
use swathe_format::{Batch, DecodeOptions, Format, Role, Want};
use swathe_wire::{Frame, SourceReader};

use crate::convert::refuse_input;
use crate::index::is_of_second_head;
use crate::monitor::counted;
use crate::{Error, ErrorKind, Input, Monitor, Outcome, Result, Warning, findings, formats, info, input};

/// Copies the records of `inputs`, which are of one format, byte for byte to `output`: in order of time,
/// without what is damaged or not selected, and with what the rest needs to stand alone.
///
/// A split writes `output` with `_001`, `_002` and so on before its extension. All outputs appear, or none.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let mut small = swathe::SimulateOptions::default();
/// # small.length = Some(5.0);
/// # small.beams = Some(32);
/// # small.data = vec![swathe::SimulatedData::WaterColumn];
/// # swathe::simulate("s7k", "survey".as_ref(), &small, &())?;
/// let mut options = swathe::CopyOptions::default();
/// options.drop.push("water-column".into());
/// swathe::copy(&["survey/line-001.s7k".into()], "small.s7k", &options, &())?;
/// # assert!(std::fs::metadata("small.s7k")?.len() < std::fs::metadata("survey/line-001.s7k")?.len());
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn copy(
    inputs: &[Input],
    output: impl AsRef<Path>,
    options: &CopyOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let output = output.as_ref();
    let selection = Selection::new(options)?;
    let mut outcome = Outcome::default();
    let name =
        |number: usize| if selection.split.is_some() { numbered(output, number) } else { output.into() };
    let create = |number| {
        refuse_input(inputs, &name(number))
            .and_then(|()| Ok(Output::create(name(number), options.overwrite)?))
    };
    let mut first = Some(create(1)?);
    let Some((format, files)) = find(inputs, output, &mut outcome)? else { return Ok(outcome) };

    monitor.begin("Reading", files.iter().map(Input::size).sum());
    let read: Vec<_> =
        files.par_iter().map(|file| choose(file, format, (options, &selection), monitor)).collect();
    let mut used = Vec::new();
    let mut choices = Vec::new();
    for (file, choice) in files.into_iter().zip(read) {
        if let Some(choice) = outcome.attempt(choice)? {
            let warnings = damage_warning(&choice).into_iter().chain(undecodable_warning(&choice));
            outcome.warn(warnings.map(|warning| warning.in_file(&file)));
            used.push(file);
            choices.push(choice);
        }
    }
    if choices.is_empty() {
        return Ok(outcome);
    }
    outcome.warn(lost_head_warning(&used, output, format));
    outcome.warn(unmatched_types(&choices, options, format)?);
    require_something(&choices, &selection).map_err(|error| error.in_file(output.display()))?;

    monitor.begin("Copying", used.iter().map(Input::size).sum());
    let mut closed = Vec::new();
    let mut repeated = 0;
    for (window, number) in plan::windows(&choices, selection.split, format).iter().zip(1..) {
        let part = Part::new(&choices, window);
        let mut out = first.take().map_or_else(|| create(number), Ok)?;
        if let ([choice], [places]) = (&choices[..], &part.0[..])
            && choice.is_whole(places)
        {
            verbatim(&used[0], &mut out, monitor)?;
        } else {
            require_one_header(&used, &choices, &part, format)?;
            repeated += merge::write(&mut out, format, (&used, &choices), &part, monitor)?;
        }
        let size = std::io::Seek::seek(&mut out, std::io::SeekFrom::End(0))?;
        if selection.split.and_then(|split| split.bytes).is_some_and(|most| size > most) {
            outcome.warn([findings::oversize().in_file(out.path().display())]);
        }
        closed.push((out.path().to_owned(), out.close()?));
    }
    monitor.step(0)?;
    for (path, file) in closed {
        file.commit()?;
        outcome.outputs.push(path);
    }
    outcome.warn((repeated > 0).then(|| findings::repeated_records(counted(repeated, "record"))));
    let stale = name(outcome.outputs.len() + 1);
    outcome.warn(
        (selection.split.is_some() && stale.exists())
            .then(|| findings::stale_output().in_file(stale.display())),
    );
    Ok(outcome)
}

fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number:03}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// The sonar files among `inputs` and their one format; `None` if there are only failures.
fn find(
    inputs: &[Input],
    output: &Path,
    outcome: &mut Outcome,
) -> Result<Option<(&'static dyn Format, Vec<Input>)>> {
    let (found, failures) = input::expand(inputs);
    outcome.failures.extend(failures);
    let mut files: Vec<(&'static dyn Format, Input)> = Vec::new();
    for file in found {
        let format = file.open().and_then(|source| Ok(formats::detect(SourceReader::new(source))?.0));
        if !format.as_ref().is_err_and(|error| file.excuses(error)) {
            files.extend(
                outcome.attempt(format.map_err(|error| error.in_file(&file)))?.map(|format| (format, file)),
            );
        }
    }
    let Some((format, first)) = files.first() else {
        return if outcome.failures.is_empty() { Err(info::nothing_found(inputs)) } else { Ok(None) };
    };
    let named = crate::convert::extension_of_other_format(output, *format);
    let other = files.iter().find(|other| other.0.name() != format.name());
    let other = other
        .map(|(other, file)| format!("{file} is {}", other.name()))
        .or(named.map(|name| format!("the output is named .{name}")));
    if let Some(other) = other {
        let cause = format!(
            "{first} is {}, but {other}: `swathe copy` stays in one format, and `swathe convert` changes it",
            format.name()
        );
        return Err(Error::usage(cause));
    }
    Ok(Some((*format, files.into_iter().map(|(_, file)| file).collect())))
}

fn damage_warning(choice: &Choice) -> Option<Warning> {
    let damage = &choice.inventory.damage;
    let first = damage.first()?;
    let bytes = counted(damage.iter().map(|span| span.length).sum::<u64>(), "byte");
    let spans = counted(damage.len(), "damaged span");
    Some(findings::damage_left_out(spans, bytes, first.offset, &first.reason))
}

fn undecodable_warning(choice: &Choice) -> Option<Warning> {
    let records = &choice.inventory.undecodable;
    let first = records.first()?;
    Some(findings::undecodable_kept(counted(records.len(), "record"), first.offset, &first.reason))
}

/// The warning that an input is a second head's by its name, and that the output's name or its other inputs hide that.
fn lost_head_warning(inputs: &[Input], output: &Path, format: &dyn Format) -> Option<Warning> {
    let is_second = |input: &&Input| is_of_second_head(format, input.path());
    let second = inputs.iter().find(is_second)?;
    let says_so = format.first_head_name(&output.file_name()?.to_string_lossy()).is_some();
    let is_kept = says_so && inputs.iter().all(|input| is_second(&input));
    (!is_kept).then(|| findings::head_not_kept().in_file(second))
}

/// A warning for each type that is named in vain.
fn unmatched_types(choices: &[Choice], options: &CopyOptions, format: &dyn Format) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    for name in options.drop.iter().chain(&options.only) {
        let types = Types::new(std::slice::from_ref(name), format)?;
        let all = choices.iter().flat_map(|choice| &choice.inventory.series);
        let warning = match all
            .filter(|series| types.has(series) || types.has_part_of(series))
            .map(|series| series.role)
            .next()
        {
            None => findings::absent_record_type(name),
            Some(Role::Header | Role::Catalogue) if options.drop.contains(name) => {
                findings::needed_record_type(name)
            }
            Some(_) => continue,
        };
        warnings.push(warning);
    }
    Ok(warnings)
}

/// Fails if the selection leaves nothing, saying what there is.
fn require_something(choices: &[Choice], selection: &Selection) -> Result<()> {
    let pings = || choices.iter().flat_map(|choice| &choice.inventory.pings);
    let cuts =
        selection.from.or(selection.to).is_some() || selection.pings.is_some() || selection.area.is_some();
    let holds = |choice: &Choice| match cuts && pings().next().is_some() {
        true => choice.selects_pings,
        false => choice.wanted.contains(&true),
    };
    if choices.iter().any(holds) {
        return Ok(());
    }
    let times = pings().map(|ping| ping.0);
    let numbers = pings().map(|ping| ping.1);
    let cause = match (times.clone().min().zip(times.max()), numbers.clone().min().zip(numbers.max())) {
        (Some((start, end)), Some((low, high))) if cuts => {
            format!(
                "no ping is selected: the input has pings {low} to {high}, from {start:.3} to {end:.3}; `swathe info` gives its area"
            )
        }
        _ => "no record is left to write".into(),
    };
    Err(Error::new(ErrorKind::Unusable, cause))
}

/// Fails if an input's records would mean something else behind the header of another.
fn require_one_header(inputs: &[Input], choices: &[Choice], part: &Part, format: &dyn Format) -> Result<()> {
    const TRIED: usize = 300;
    let mut first: Option<(&Input, u32, Vec<u8>)> = None;
    for ((input, choice), _) in
        inputs.iter().zip(choices).zip(&part.0).filter(|(_, places)| !places.is_empty())
    {
        let inventory = &choice.inventory;
        let Some((header, rest)) = inventory.entries.split_first() else { continue };
        if inventory.series_of(header).role != Role::Header {
            continue;
        }
        let mut records = merge::Records::new(input)?;
        let kind = inventory.series_of(header).kind;
        let own = records.get(header)?.to_vec();
        let (other, other_kind, foreign) = first.get_or_insert_with(|| (input, kind, own.clone()));
        let mut decoders =
            [(); 2].map(|()| (format.decoder(&DecodeOptions::default()), Batch::new(Want::HEADERS)));
        let mut agree = |frames: [(u32, &[u8]); 2]| {
            for ((decoder, batch), (kind, bytes)) in decoders.iter_mut().zip(frames) {
                batch.clear();
                // A record that fails gives no items, which is a difference too.
                let _ = decoder.feed(&Frame::new(0, kind, bytes), batch);
            }
            decoders[0].1.items == decoders[1].1.items
        };
        let mut same = agree([(kind, &own), (*other_kind, foreign)]);
        let first_ping =
            rest.iter().position(|entry| inventory.series_of(entry).role == Role::Ping).unwrap_or(0);
        for entry in rest.iter().take(first_ping + TRIED).take_while(|_| own != *foreign) {
            same = same && agree([(inventory.series_of(entry).kind, records.get(entry)?); 2]);
        }
        if !same {
            let cause = format!(
                "its header sets up other channels, units or offsets than that of {other}, so they cannot share a file: copy them one by one"
            );
            return Err(Error::unusable(input, cause));
        }
    }
    Ok(())
}

fn verbatim(input: &Input, out: &mut Output, monitor: &dyn Monitor) -> Result<()> {
    let source = input.open()?;
    let mut block = vec![0; 1 << 20];
    for offset in (0..source.size()).step_by(block.len()) {
        let block = &mut block[..(source.size() - offset).min(1 << 20) as usize];
        source.read_exact_at(offset, block).map_err(|error| Error::from(error).in_file(input))?;
        out.write_all(block)?;
        monitor.step(block.len() as u64)?;
    }
    Ok(())
}
