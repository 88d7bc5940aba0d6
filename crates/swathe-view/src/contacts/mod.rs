//! Contacts: things on the seabed that the user has marked.

mod export;
mod picture;
mod placing;
mod store;

use std::sync::Arc;

pub(crate) use export::{csv, gpx, kml, report};
pub(crate) use picture::picture;
pub(crate) use placing::{Placed, current};
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use store::Properties;
pub(crate) use store::{Contact, Store};
use swathe::Result;

use crate::session::Session;
use crate::waterfall::{OpenLine, Picks};

/// What the user has typed or measured. What is not given stays, and what is given as null goes.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Change {
    name: Option<String>,
    note: Option<String>,
    #[serde(deserialize_with = "given")]
    class: Option<Option<String>>,
    #[serde(deserialize_with = "given")]
    length: Option<Option<f64>>,
    #[serde(deserialize_with = "given")]
    width: Option<Option<f64>>,
    #[serde(deserialize_with = "given")]
    height: Option<Option<f64>>,
    #[serde(deserialize_with = "given")]
    shadow: Option<Option<f64>>,
}

fn given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<Option<T>, D::Error> {
    T::deserialize(value).map(Some)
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
    let grid = session.grid();
    let contacts = session.contacts.all();
    let described = contacts.iter().flatten().map(|contact| {
        let mut value = json!(Properties { others: Default::default(), ..contact.properties.clone() });
        let about = &contact.properties;
        value["width"] = json!(about.width.get());
        value["class"] = json!(about.class.get());
        value["slant_range"] = json!(about.slant_range.get());
        value["least_depth"] = json!(about.least_depth.get());
        value["stale"] = session.placed.is_stale(contact).into();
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

/// A contact with no id or name yet, at the first of `picks`.
fn marked(session: &Session, picks: &Picks) -> Result<Contact> {
    let edition = session.state().entries.get(picks.line).map_or(0, |entry| entry.edition);
    let spot = picks.spot(session, picks.from)?;
    let properties = Properties {
        file: session.origins[picks.line].name(),
        channel: picks.channel.clone(),
        ping: spot.row.number,
        time: spot.row.time.to_string(),
        slant_range: spot.slant_range.map(centimetres).into(),
        ..Properties::default()
    };
    let mut contact = Contact::new(0, properties);
    placing::put(&mut contact, &spot);
    placing::sound(session, &mut contact)?;
    session.placed.note(&contact, picks.line, edition);
    Ok(contact)
}

/// Adds a contact at the first of `picks`, and gives its id.
pub(crate) fn mark(session: &Session, picks: &Picks) -> Result<u64> {
    let mut contact = marked(session, picks)?;
    session.contacts.edit(|file| {
        let id = file.next_id()?;
        contact.id = id;
        contact.properties.name = format!("Contact {id}");
        file.contacts.push(contact);
        Ok(id)
    })
}

/// Moves a contact to the first of `picks`.
pub(crate) fn relocate(session: &Session, id: u64, picks: &Picks) -> Result<()> {
    let place = marked(session, picks)?;
    session.contacts.edit(|file| file.find(id).map(|contact| contact.take_place(&place)))
}

/// Undoes a move or a deletion: `earlier` gets its place back, or comes back whole if it is gone.
pub(crate) fn put_back(session: &Session, earlier: Contact) -> Result<()> {
    session.contacts.edit(|file| {
        match file.find(earlier.id) {
            Ok(contact) => contact.take_place(&earlier),
            Err(_) => {
                let at = file.contacts.iter().take_while(|other| other.id < earlier.id).count();
                file.contacts.insert(at, earlier);
            }
        }
        Ok(())
    })
}

pub(crate) fn change(session: &Session, id: u64, change: Change) -> Result<()> {
    session.contacts.edit(|file| {
        let Properties { name, note, length, height, shadow, width, class, .. } =
            &mut file.find(id)?.properties;
        for (held, new) in [(name, change.name), (note, change.note)] {
            *held = new.unwrap_or_else(|| held.clone());
        }
        for (held, new) in [(length, change.length), (height, change.height), (shadow, change.shadow)] {
            *held = new.map_or(*held, |new| new.map(centimetres));
        }
        if let Some(new) = change.width {
            *width = new.map(centimetres).into();
        }
        if let Some(new) = change.class {
            *class = new.filter(|text| !text.is_empty()).into();
        }
        Ok(())
    })
}

pub(crate) fn remove(session: &Session, id: u64) -> Result<()> {
    session.contacts.edit(|file| {
        file.find(id)?;
        file.contacts.retain(|contact| contact.id != id);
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
