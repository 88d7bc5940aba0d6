//! Which records of one file were asked for.

use swathe_format::{Format, Role};
use swathe_process::navigation::{self, Navigation, Streams};

use super::inventory::{Inventory, Series};
use super::options::{CopyOptions, Selection};
use super::plan::Choice;
use crate::reader::record_kind;
use crate::{Error, Input, Monitor, Result};

/// A ping that is this much earlier than the one before it shows that the clock was set back, s.
const SET_BACK: f64 = 2.0;

/// Some types of record.
pub(super) struct Types {
    kinds: Vec<u32>,
    water_column: bool,
}

impl Types {
    pub fn new(names: &[String], format: &dyn Format) -> Result<Self> {
        let is_water = |name: &&String| name.to_lowercase().replace(['-', '_', ' '], "") == "watercolumn";
        let kinds = names.iter().filter(|name| !is_water(name)).map(|name| record_kind(format, name.trim()));
        Ok(Self {
            kinds: kinds.collect::<Result<_>>()?,
            water_column: names.iter().any(|name| is_water(&name)),
        })
    }

    pub fn has_part_of(&self, series: &Series) -> bool {
        self.water_column && series.traits.some_water_column
    }

    pub fn has(&self, series: &Series) -> bool {
        self.kinds.contains(&series.kind) || self.water_column && series.traits.water_column
    }
}

/// Reads `input` and decides on each of its records.
pub(super) fn choose(
    input: &Input,
    format: &dyn Format,
    (options, selection): (&CopyOptions, &Selection),
    monitor: &dyn Monitor,
) -> Result<Choice> {
    monitor.step(0)?;
    let dropped = Types::new(&options.drop, format)?;
    let only = Types::new(&options.only, format)?;
    let mut streams = selection.area.map(|_| Streams::default());
    let inventory =
        Inventory::new(format, input.open()?, streams.as_mut(), monitor).map_err(|e| e.in_file(input))?;
    let navigation = streams.map(|streams| navigate(input, &inventory, &streams, options)).transpose()?;

    // Naming one type of navigation leaves out the others; naming none keeps them all.
    let names_navigation = only.kinds.iter().any(|&kind| format.role(kind) == Role::Navigation);
    let is_banned = |series: &Series| match series.role {
        Role::Catalogue => true,
        Role::Header => false,
        _ if dropped.has(series) => true,
        Role::Setup => false,
        Role::Navigation if !names_navigation => false,
        _ => !(options.only.is_empty() || only.has(series) || only.has_part_of(series)),
    };
    let banned: Vec<_> = inventory.series.iter().map(is_banned).collect();

    let place = |time| navigation.as_ref()?.place(time).map(|place| place.degrees());
    let chosen = |&&(time, number): &&_| {
        selection.has_ping(number) && selection.has_time(time) && selection.has_place(|| place(time))
    };
    let times: Vec<_> = inventory.pings.iter().filter(chosen).map(|ping| ping.0).collect();
    let mut wanted: Vec<_> = (inventory.entries.iter())
        .map(|entry| {
            let near = match inventory.pings.is_empty() {
                true => selection.pings.is_none() && selection.has_place(|| place(entry.time)),
                false => times.binary_search(&inventory.nearest_ping(entry.time)).is_ok(),
            };
            let by_pings = selection.pings.is_some() || selection.area.is_some();
            (near || !by_pings)
                && selection.has_time(entry.time)
                && entry.number.is_none_or(|number| selection.has_ping(number))
                && !banned[entry.series as usize]
        })
        .collect();

    // Where a clock passes the same times twice, the other pass has no part in the chosen pings.
    let mut passes = Vec::from_iter(std::iter::once(0..inventory.entries.len()));
    let mut last = None;
    for (place, entry) in inventory.entries.iter().enumerate().filter(|(_, entry)| entry.number.is_some()) {
        if let Some((before, time)) = last.replace((place, entry.time))
            && entry.time.since(time) < -SET_BACK
        {
            let drops = |&at: &usize| inventory.entries[at].time.since(time) < -SET_BACK;
            let cut = (before..place).find(drops).unwrap_or(place);
            passes.last_mut().into_iter().for_each(|pass| pass.end = cut);
            passes.push(cut..inventory.entries.len());
        }
    }
    let has_chosen = |pass: &std::ops::Range<usize>| {
        pass.clone().any(|at| wanted[at] && inventory.entries[at].number.is_some())
    };
    let apart = selection.pings.is_some() && passes.len() > 1;
    let foreign: Vec<_> = passes.into_iter().filter(|pass| apart && !has_chosen(pass)).collect();
    foreign.iter().for_each(|pass| wanted[pass.clone()].fill(false));
    let strip = inventory.series.iter().any(|series| dropped.has_part_of(series));
    Ok(Choice { strip, inventory, wanted, banned, foreign, selects_pings: !times.is_empty() })
}

fn navigate(
    input: &Input,
    inventory: &Inventory,
    streams: &Streams,
    options: &CopyOptions,
) -> Result<Navigation> {
    let needed: Vec<_> =
        inventory.pings.iter().step_by(inventory.pings.len() / 200 + 1).map(|ping| ping.0).collect();
    let choice = navigation::Choice {
        needed: &needed,
        prefer: None,
        source_crs: options.source_crs.map(|crs| crs.epsg()),
        ..Default::default()
    };
    match Navigation::new(streams, choice).map_err(|error| Error::unusable(input, error))? {
        navigation if navigation.track.is_some() => Ok(navigation),
        navigation if navigation.needs_crs => Err(Error::unusable(
            input,
            "its positions are in metres on a grid that it does not name: give --source-crs EPSG:N",
        )),
        _ => Err(Error::unusable(input, "it holds no positions, which --area needs")),
    }
}
