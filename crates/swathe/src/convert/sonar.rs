//! From any sonar format to any other, through the model.

use std::collections::BTreeMap;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use swathe_export::Output;
use swathe_format::{Encoder, Format, Losses, Outline, Want};
use swathe_model::{
    Anchor, Attitude, Channel, Fix, Geometry, Installation, Item, Origin, Profile, Quantity, Reading, Swath,
    Time, make,
};
use swathe_process::geodesy::Tangent;

use super::sensors::{Sensors, windows};
use super::{Job, advice, arrays, levels};
use crate::index::Content;
use crate::parallel::in_order;
use crate::survey::Line;
use crate::work::Work;
use crate::{Result, Warning, findings};

/// Lines that are recorded at once share their navigation if they lie this near each other, m.
const SAME_PLACE: f64 = 0.5;

/// What a file with the data of `line` will hold.
pub(super) fn outline(line: &Line) -> Outline {
    let channels = line.index.channels.iter().map(|(channel, about)| (*channel, about.frequency)).collect();
    let start = Sensors::new(line).span().into_iter().chain(line.index.span()).map(|span| span.0).min();
    let grid_positions = line.navigation.track.is_none() && line.navigation.needs_crs;
    make!(Outline { start: start.unwrap_or_default(), channels, grid_positions })
}

/// Gives the items of a ping the navigation at their times, in place of what was held from the last fix.
pub(super) fn fill_poses(line: &Line, items: &mut [Item]) {
    for item in items {
        // Finished soundings count from the pose that came with them.
        let mut own = matches!(item, Item::Swath(Swath { geometry: Geometry::Corrected, .. }));
        if let Item::Swath(swath) = item {
            swath.solution = swath.solution.filter(|_| line.keeps_solution(swath));
            own |= swath.solution.is_some();
        }
        let Some(ping) = item.ping_mut().filter(|ping| !own || ping.pose.position.is_none()) else {
            continue;
        };
        let mut pose = line.pose(ping.time);
        if line.navigation.track.is_none() {
            pose.position = ping.pose.position;
            pose.anchor = ping.pose.anchor;
        }
        (pose.speed, pose.altitude) = (ping.pose.speed.or(pose.speed), ping.pose.altitude.or(pose.altitude));
        ping.pose = pose;
    }
}

/// The items of one call of the encoder, with the line and the ping that they come from if they are a ping.
struct Group {
    items: Vec<Item>,
    ping: Option<(usize, usize)>,
}

/// Passes groups to the encoder, each ping behind the installation and the profile that it needs.
struct Writer<'a> {
    out: &'a mut Output,
    encoder: Box<dyn Encoder>,
    buffer: Vec<u8>,
    lost: Losses,
    /// What is in force: an installation for each head, and a profile.
    installations: BTreeMap<u32, Installation>,
    profile: Option<Profile>,
    /// When the last ping was sent.
    pinged: Time,
    /// When the user's tide was last written.
    tide: Time,
    /// The time up to which navigation has been written.
    navigated: Time,
}

impl Writer<'_> {
    fn put(&mut self, items: &[Item]) -> Result<()> {
        // Nothing is lost with a copy of what the pings themselves carry.
        let copy = match items {
            [
                Item::Fix(Fix { origin, .. })
                | Item::Attitude(Attitude { origin, .. })
                | Item::Reading(Reading { origin, .. }),
            ] => {
                *origin == Origin::ping_headers(origin.anchor)
                    && !matches!(
                        items,
                        [Item::Reading(Reading { quantity: Quantity::MagneticField | Quantity::Tide, .. })]
                    )
            }
            _ => false,
        };
        let lost = if copy { &mut Losses::default() } else { &mut self.lost };
        self.encoder.write(items, &mut self.buffer, lost);
        if self.buffer.len() >= 1 << 18 {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Gives an encoder that applies the installation the one of the first ping, for the navigation before that.
    fn install_early(&mut self, lines: &[Arc<Line>]) -> Result<()> {
        let is_needed = self.encoder.applies_installation() && self.installations.is_empty();
        let Some(line) = lines.iter().find(|line| is_needed && !line.index.pings.is_empty()) else {
            return Ok(());
        };
        let mut installation = line.installation(0);
        installation.head = None;
        arrays::face_forward(&mut [], &mut installation);
        self.put(&[installation.into()])
    }

    fn prepare(&mut self, line: &Line, index: usize, items: &mut [Item]) -> Result<()> {
        let mut installation = line.installation(index);
        arrays::restate(items, &mut installation, &mut self.lost);
        if self.encoder.applies_installation() {
            arrays::face_forward(items, &mut installation);
        }
        let Some(ping) = items.iter().find_map(Item::ping) else { return Ok(()) };
        let platform = line.platform(&installation);
        installation.head = (ping.id.head > 0 || installation.head.is_some()).then_some(ping.id.head);
        let in_force = self.installations.get(&ping.id.head);
        let blank = make!(Installation { head: installation.head });
        if in_force != Some(&installation) && (installation != blank || !self.installations.is_empty()) {
            self.put(&[installation.clone().into()])?;
            self.installations.insert(ping.id.head, installation);
        }
        let points = line.tracer(index, ping).map(|tracer| tracer.layers().points());
        if let Some(points) =
            points.filter(|&points| self.profile.as_ref().is_none_or(|old| old.points != points))
        {
            let mut profile = profile(line, points);
            // Its own time will do if this is the first ping since then.
            let taken = profile.time.filter(|&time| self.pinged < time && time <= ping.time);
            profile.applied = taken.or(Some(ping.time));
            self.put(&[profile.clone().into()])?;
            self.profile = Some(profile);
        }
        self.pinged = ping.time;
        let last = index + 1 == line.index.pings.len();
        if line.options().tide.is_some() && (last || ping.time.since(self.tide) >= 1.0) {
            // The last reading lies beyond the last ping, so that the readings cover them all.
            for time in [ping.time, ping.time.after(1.0)].into_iter().take(1 + usize::from(last)) {
                if let Ok(tide) = line.water_level(&platform, time) {
                    self.put(&[Reading::new(time, Origin::default(), Quantity::Tide, tide).into()])?;
                }
            }
            self.tide = ping.time;
        }
        Ok(())
    }
}

/// The profile with `points`, with the time and the place of the user's or the file's cast that they are from.
pub(super) fn profile(line: &Line, points: &[swathe_model::ProfilePoint]) -> Profile {
    if let Some(supplied) = line.supplied_cast(points) {
        return supplied;
    }
    let same = |cast: &&Profile| {
        swathe_process::ray::Layers::new(cast).is_some_and(|layers| layers.points() == points)
    };
    let cast = line.index.profiles.iter().map(|(_, cast)| cast).find(same);
    make!(Profile {
        time: cast.and_then(|cast| cast.time),
        position: cast.and_then(|cast| cast.position),
        points: points.into()
    })
}

pub(super) fn write(job: &mut Job<'_>, format: &'static dyn Format, out: &mut Output) -> Result<()> {
    let files = &job.survey.files;
    let mut order: Vec<_> = (0..files.len()).collect();
    order.sort_by_key(|&number| files[number].overview.span);
    let outline = survey_outline(job, &order, format)?;
    job.outcome.warn(several_channels(&outline, format));
    let mut writer = Writer {
        out,
        encoder: format.encoder(&outline),
        buffer: Vec::new(),
        lost: Losses::default(),
        installations: BTreeMap::new(),
        profile: None,
        pinged: Time(i64::MIN),
        tide: Time(i64::MIN),
        navigated: Time(i64::MIN),
    };
    let mut rest = &order[..];
    while !rest.is_empty() {
        // Files that were recorded at the same time are woven together.
        let mut count = 0;
        let mut end = i64::MIN;
        while let Some(span) = rest.get(count).map(|&number| files[number].overview.span.unwrap_or_default())
        {
            if count > 0 && span.0 >= end {
                break;
            }
            count += 1;
            end = end.max(span.1);
        }
        let mut lines = Vec::new();
        for &number in &rest[..count] {
            lines.extend(job.line(number, |_| Ok(()))?);
        }
        rest = &rest[count..];
        let next = rest.first().and_then(|&number| files[number].overview.span).map(|span| Time(span.0));
        writer.install_early(&lines)?;
        weave(job, &lines, next, &mut writer)?;
    }
    let patches = writer.encoder.finish(&mut writer.buffer);
    writer.out.write_all(&writer.buffer)?;
    for patch in patches {
        writer.out.seek(SeekFrom::Start(patch.offset))?;
        writer.out.write_all(&patch.bytes)?;
    }
    job.lost.extend(writer.lost.iter());
    if files.iter().any(|file| file.overview.summary.format == format.name()) {
        job.lost.insert("the vendor's own records and fields, which `swathe copy` keeps");
    }
    Ok(())
}

/// The warning for an XTF file with more than one pair of channels.
fn several_channels(outline: &Outline, format: &dyn Format) -> Option<Warning> {
    let sonar = |(channel, _): &(Channel, _)| (channel.kind.is_side_scan(), channel.band);
    let first = sonar(outline.channels.first()?);
    let several = format.name() == "xtf" && outline.channels.iter().any(|channel| sonar(channel) != first);
    several.then(findings::several_frequencies)
}

/// The outline of all the files. It fails if they cannot share one file of `format`, or it holds none of their pings.
fn survey_outline(job: &mut Job<'_>, order: &[usize], format: &dyn Format) -> Result<Outline> {
    let mut whole = None::<Outline>;
    let mut anchor = None::<Anchor>;
    let mut held = Content::default();
    for &number in order {
        let Some(line) = job.outcome.attempt(job.survey.line(number, job.monitor))? else { continue };
        let apart = |why: &str| {
            job.refuse(format!(
                "{} cannot share a file with the inputs before it, as {why}: convert them one by one",
                line.index.input
            ))
        };
        let own = outline(&line);
        let whole = whole.get_or_insert_with(|| own.clone());
        whole.start = whole.start.min(own.start);
        for (channel, frequency) in own.channels {
            match whole.channels.iter().find(|known| known.0 == channel).map(|known| known.1.zip(frequency)) {
                Some(Some((a, b))) if (a / b - 1.0).abs() > 0.1 => {
                    return Err(apart("its channels have other frequencies"));
                }
                Some(_) => {}
                None => whole.channels.push((channel, frequency)),
            }
        }
        whole.channels.sort_by_key(|known| known.0);
        let own_anchor = line.navigation.track.as_ref().map(|track| track.origin.anchor);
        if own.grid_positions != whole.grid_positions
            || own_anchor.is_some_and(|own| *anchor.get_or_insert(own) != own)
        {
            return Err(apart("its positions are of another kind"));
        }
        if format.needs_levels() {
            levels::add(&line, &mut whole.levels, job.monitor)?;
        }
        held |= advice::held(&line, format)?;
    }
    if held == Content::default() && job.survey.files.iter().any(|file| file.overview.summary.pings > 0) {
        let wanted = format!("data that .{} holds", format.name());
        return Err(job.refuse(advice::nothing_to_hold(job.survey, &wanted, job.monitor)?));
    }
    Ok(whole.unwrap_or_default())
}

/// Writes lines that overlap in time. `next` is when the first ping behind them comes.
fn weave(job: &mut Job<'_>, lines: &[Arc<Line>], next: Option<Time>, writer: &mut Writer<'_>) -> Result<()> {
    let sensors: Vec<_> = lines.iter().map(|line| Sensors::new(line)).collect();
    // Each line gives the navigation from where that of the lines before it ends.
    let mut duties: Vec<Range<Time>> = Vec::new();
    for (place, (line, own)) in lines.iter().zip(&sensors).enumerate() {
        if let Some(other) = lines[..place].iter().find(|other| lie_apart(line, other)) {
            let names = format!("{} and {}", other.index.input, line.index.input);
            return Err(job.refuse(format!(
                "{names} were recorded at the same time in different places: convert them one by one"
            )));
        }
        job.outcome
            .warn(line.navigation_warnings().into_iter().filter(|warning| warning.matters_to(Work::RAW)));
        if let Err(error) = line.require_positions() {
            job.outcome.warn([findings::written_without_positions(error.cause()).in_file(&line.index.input)]);
        }
        let end = own.span().map_or(Time(i64::MIN), |span| span.1.after(1e-9)).max(writer.navigated);
        let alone = place + 1 == lines.len() && next.is_none_or(|next| next > end);
        duties.push(writer.navigated..if alone { next.unwrap_or(Time(i64::MAX)) } else { end });
        writer.navigated = end;
    }

    // Parts in order of their earliest pings: whatever is earlier than the next part can be written.
    let mut parts = Vec::new();
    for (place, line) in lines.iter().enumerate() {
        let earliest =
            |part: &Range<usize>| line.index.pings[part.clone()].iter().map(|ping| ping.time).min();
        parts.extend(
            line.index.parts().into_iter().map(|part| (earliest(&part).unwrap_or_default(), place, part)),
        );
    }
    parts.sort_by_key(|part| (part.0, part.1));
    if parts.is_empty() && !lines.is_empty() {
        parts.push((Time(0), 0, 0..0));
    }
    let steps: Vec<_> = parts.iter().zip(windows(parts.iter().map(|part| part.0))).collect();
    let stores_solutions = writer.encoder.stores_solutions();
    let read = |((_, place, pings), window): &(&(Time, usize, Range<usize>), Range<Time>)| {
        let mut groups = Vec::new();
        for ((line, sensors), duty) in lines.iter().zip(&sensors).zip(&duties) {
            let items = sensors.items(&(window.start.max(duty.start)..window.end.min(duty.end)));
            let marks =
                line.index.marks.iter().filter(|mark| window.contains(&mark.time)).cloned().map(Item::from);
            groups.extend(items.into_iter().chain(marks).map(|item| Group { items: vec![item], ping: None }));
        }
        let line = &lines[*place];
        let mut locator = swathe_process::bathymetry::Locator::default();
        line.index.decode(pings.clone(), Want::ALL, |ping| {
            fill_poses(line, &mut ping.items);
            line.flag_edited_detections(ping.index, &mut ping.items);
            if stores_solutions {
                line.add_solutions(ping.index, &mut ping.items, &mut locator);
            }
            groups.push(Group { items: std::mem::take(&mut ping.items), ping: Some((*place, ping.index)) });
            Ok(())
        })?;
        Ok((groups, window.end, line.index.weight(pings)))
    };
    let mut waiting = Vec::<Group>::new();
    let monitor = job.monitor;
    in_order(&steps, read, |(groups, end, weight)| {
        waiting.extend(groups);
        let time = |group: &Group| group.items.first().and_then(Item::time).unwrap_or_default();
        waiting.sort_by_key(|group| (time(group), group.ping.is_some()));
        let due = waiting.partition_point(|group| time(group) < end || end == Time(i64::MAX));
        for Group { mut items, ping } in waiting.drain(..due) {
            if let Some((place, index)) = ping {
                writer.prepare(&lines[place], index, &mut items)?;
            }
            writer.put(&items)?;
        }
        monitor.step(weight)
    })
}

/// Whether two lines have different positions at a time that both cover.
fn lie_apart(line: &Line, other: &Line) -> bool {
    let times = crate::survey::sample_times(&line.index).into_iter();
    let mut pairs = times.filter_map(|time| line.navigation.place(time).zip(other.navigation.place(time)));
    pairs.any(|(a, b)| {
        let [north, east] = Tangent::new(a).offset(b);
        north.hypot(east) > SAME_PLACE
    })
}
