//! Working contacts out again from their pings and ranges, under the options and edits that are in force.

use std::collections::HashMap;
use std::sync::Mutex;

use swathe::{Monitor, Result};

use super::store::{Contact, Properties};
use super::{Source, centimetres, source};
use crate::lock;
use crate::session::Session;
use crate::waterfall::{Kind, Pick, Spot};

/// The least depth of a contact is that within this of it, or within half its length, m.
const NEARBY: f64 = 2.0;
const FURTHEST: f64 = 100.0;

/// The line that each mark was last worked out from, and the edition of that line.
#[derive(Default)]
pub(crate) struct Placed(Mutex<HashMap<String, (usize, u64)>>);

/// What tells one mark from any other, and from itself once another viewer has placed it.
fn key(contact: &Contact) -> String {
    let Properties { channel, ping, time, across, .. } = &contact.properties;
    format!("{channel} {ping} {time} {across} {:?}", contact.degrees())
}

impl Placed {
    /// Whether the position of `contact` is from another run, whose options may have differed.
    pub(super) fn is_stale(&self, contact: &Contact) -> bool {
        !lock(&self.0).contains_key(&key(contact))
    }

    pub(super) fn note(&self, contact: &Contact, line: usize, edition: u64) {
        lock(&self.0).insert(key(contact), (line, edition));
    }
}

/// Puts `contact` at `spot`.
pub(super) fn put(contact: &mut Contact, spot: &Spot) {
    contact.properties.across = centimetres(spot.across);
    contact.properties.altitude = spot.altitude.map(centimetres);
    contact.set_degrees(spot.place.map(|place| place.degrees()));
}

/// `contact` where its ping and range now put it; `None` if they are in no line that is open.
fn worked_out(session: &Session, contact: &Contact) -> Result<Option<Contact>> {
    let editions: Vec<_> = session.state().entries.iter().map(|entry| entry.edition).collect();
    let known = lock(&session.placed.0).get(&key(contact)).copied();
    if known.is_some_and(|(line, edition)| editions[line] == edition) {
        return Ok(Some(contact.clone()));
    }
    let Some(Source { line, row, open }) = source(session, contact)? else { return Ok(None) };
    let about = &contact.properties;
    let channel = open.channel(&about.channel)?;
    // While the altitude stands, the range over the ground is the more exact of the two near the nadir.
    let at = |x, corrected| Spot::at(&open.line, channel, Pick { row: row as f64 + 0.5, x }, corrected);
    let mut spot = at(about.across, true)?;
    if let (Kind::SideScan { .. }, Some(&slant)) = (channel.kind, about.slant_range.get())
        && spot.altitude.map(centimetres) != about.altitude
    {
        spot = at(slant, false)?;
    }
    if spot.place.is_none() && contact.degrees().is_some() {
        return Ok(None);
    }
    let mut moved = contact.clone();
    put(&mut moved, &spot);
    if contact.is_at(moved.degrees()) {
        moved.geometry = contact.geometry.clone();
    }
    session.placed.note(&moved, line, editions[line]);
    Ok(Some(moved))
}

/// Gives a contact that was marked on soundings the least depth around it, once they have been mapped.
pub(super) fn sound(session: &Session, contact: &mut Contact) -> Result<()> {
    let point = contact.degrees().zip(session.grid()).and_then(|(degrees, grid)| grid.point(degrees));
    let (Some(point), true) = (point, contact.properties.channel.starts_with("depths")) else {
        return Ok(());
    };
    let radius = (contact.properties.length.unwrap_or(0.0) / 2.0).clamp(NEARBY, FURTHEST);
    let live = session.state().live_rasters.values().cloned().collect::<Vec<_>>();
    let mut depths = Vec::new();
    for rasters in session.finished_rasters().into_iter().chain(live) {
        depths.extend(rasters.least_depth_around(point, radius)?);
    }
    if let Some(least) = depths.into_iter().reduce(f64::min) {
        contact.properties.least_depth = Some(centimetres(least)).into();
    }
    Ok(())
}

/// Every contact, as it now is. What has changed is saved, where the file can be written.
pub(crate) fn current(session: &Session) -> Result<Vec<Contact>> {
    let mut contacts = session.contacts.all()?;
    // Few lines are open at a time, so the contacts of each are taken together.
    let mut in_order: Vec<_> = contacts.iter_mut().collect();
    in_order.sort_by(|a, b| a.properties.file.cmp(&b.properties.file));
    let mut changes = Vec::new();
    for contact in in_order.into_iter().take_while(|_| !session.progress.is_cancelled()) {
        let Ok(Some(mut new)) = worked_out(session, contact) else {
            lock(&session.placed.0).remove(&key(contact));
            continue;
        };
        sound(session, &mut new)?;
        if new != *contact {
            changes.push((std::mem::replace(contact, new.clone()), new));
        }
    }
    if !changes.is_empty() {
        // In a folder that cannot be written they stay as they were, and the page shows them as stale.
        let _ = session.contacts.edit(|file| {
            for (old, new) in &changes {
                let unmoved = |own: &&mut Contact| own.id == old.id && key(own) == key(old);
                file.contacts.iter_mut().filter(unmoved).for_each(|own| own.take_place(new));
            }
            Ok(())
        });
    }
    Ok(contacts)
}
