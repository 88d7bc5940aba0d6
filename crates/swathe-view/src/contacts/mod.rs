//! Contacts: things on the seabed that the user has marked.

mod export;
mod picture;
mod store;

use std::sync::Arc;

pub(crate) use export::{csv, report};
pub(crate) use picture::picture;
use serde::Deserialize;
use serde_json::{Value, json};
pub(crate) use store::Store;
use store::{Contact, Properties};
use swathe::Result;

use crate::session::Session;
use crate::waterfall::{OpenLine, Picks};
use crate::{no_such, refused};

/// What the user has typed or measured. What is not given stays.
#[derive(Deserialize)]
pub(crate) struct Change {
    name: Option<String>,
    note: Option<String>,
    length: Option<f64>,
    height: Option<f64>,
    shadow: Option<f64>,
}

/// Where a contact was marked.
pub(crate) struct Source {
    pub line: usize,
    pub row: usize,
    open: Arc<OpenLine>,
}

fn centimetres(metres: f64) -> f64 {
    (metres * 100.0).round() / 100.0
}

/// The contacts for the page, or why there can be none.
pub(crate) fn describe(session: &Session) -> Value {
    let (grid, contacts) = (session.grid(), session.contacts.all());
    let described = contacts.iter().flatten().map(|contact| {
        let mut value = json!(Properties { others: Default::default(), ..contact.properties.clone() });
        value["id"] = contact.id.into();
        value["degrees"] = json!(contact.degrees());
        value["point"] = json!(contact.degrees().and_then(|degrees| grid.as_ref()?.point(degrees)));
        value
    });
    json!({
        "path": session.contacts.path().to_string_lossy(),
        "contacts": described.collect::<Vec<_>>(),
        "error": contacts.as_ref().err().map(ToString::to_string),
    })
}

/// Adds a contact at the first of `picks`, and gives its id.
pub(crate) fn mark(session: &Session, picks: &Picks) -> Result<u64> {
    let spot = picks.spot(session, picks.from)?;
    session.contacts.edit(|contacts| {
        let last = contacts.iter().map(|contact| contact.id).max().unwrap_or(0);
        let id = last.checked_add(1).ok_or_else(|| refused("the contacts file has no id left"))?;
        let properties = Properties {
            name: format!("Contact {id}"),
            file: session.origins[picks.line].name(),
            channel: picks.channel.clone(),
            ping: spot.row.number,
            time: spot.row.time.to_string(),
            across: centimetres(spot.across),
            altitude: spot.altitude.map(centimetres),
            ..Properties::default()
        };
        contacts.push(Contact::new(id, spot.place.map(|place| place.degrees()), properties));
        Ok(id)
    })
}

pub(crate) fn change(session: &Session, id: u64, change: Change) -> Result<()> {
    session.contacts.edit(|contacts| {
        let contact =
            contacts.iter_mut().find(|contact| contact.id == id).ok_or_else(|| no_such("contact"))?;
        let Properties { name, note, length, height, shadow, .. } = &mut contact.properties;
        for (held, new) in [(name, change.name), (note, change.note)] {
            *held = new.unwrap_or_else(|| held.clone());
        }
        for (held, new) in [(length, change.length), (height, change.height), (shadow, change.shadow)] {
            *held = new.map(centimetres).or(*held);
        }
        Ok(())
    })
}

pub(crate) fn remove(session: &Session, id: u64) -> Result<()> {
    session.contacts.edit(|contacts| {
        let at = contacts.iter().position(|contact| contact.id == id).ok_or_else(|| no_such("contact"))?;
        contacts.remove(at);
        Ok(())
    })
}

/// The row in which `contact` was marked, if it is in a line that is shown.
pub(crate) fn source(session: &Session, contact: &Contact) -> Result<Option<Source>> {
    let Properties { file, channel, ping, time, .. } = &contact.properties;
    for line in session.lines_with(file, time) {
        let Some(open) = session.line(line)? else { continue };
        let Ok(channel) = open.channel(channel) else { continue };
        let mut entries = channel.pings.iter().map(|&ping| &open.line.index.pings[ping]);
        if let Some(row) =
            entries.position(|entry| entry.id.number == *ping && entry.time.to_string() == *time)
        {
            return Ok(Some(Source { line, row, open }));
        }
    }
    Ok(None)
}
