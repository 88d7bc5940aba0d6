//! The contacts file. It is read afresh for every change, so what another viewer or an editor has put there
//! is kept, and one that cannot be understood is never written.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use swathe::{Error, ErrorKind, Result};
use swathe_export::Output;
use swathe_process::geodesy::Place;

use crate::{no_such, refused, saving};

/// The member that holds the version of the file, and the version that is written.
const MARK: &str = "swathe_contacts";
const VERSION: u64 = 1;
/// The member that holds the highest id that was ever given.
const LAST_ID: &str = "last_id";

/// A property that the first release lacked, so that a user may have put anything under its name. That is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Added<T> {
    Own(Option<T>),
    Foreign(Value),
}

impl<T> Added<T> {
    pub fn get(&self) -> Option<&T> {
        match self {
            Self::Own(value) => value.as_ref(),
            Self::Foreign(_) => None,
        }
    }
}

impl<T> Default for Added<T> {
    fn default() -> Self {
        Self::Own(None)
    }
}

impl<T> From<Option<T>> for Added<T> {
    fn from(value: Option<T>) -> Self {
        Self::Own(value)
    }
}

/// What is known of a contact. Lengths are in metres.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Properties {
    pub name: String,
    pub note: String,
    pub length: Option<f64>,
    pub height: Option<f64>,
    /// The length of the shadow that the height comes from.
    pub shadow: Option<f64>,
    /// The name of the file, or the live URL, in which it was marked.
    pub file: String,
    pub channel: String,
    /// The file's own number of the ping, and its time.
    pub ping: u32,
    pub time: String,
    /// Where it is in its row: over the ground to starboard, or down a section.
    pub across: f64,
    /// Of the sonar above the seabed.
    pub altitude: Option<f64>,
    /// From a side-scan, negative to port.
    pub slant_range: Added<f64>,
    pub width: Added<f64>,
    pub class: Added<String>,
    /// Of the soundings around it, if it was marked on those.
    pub least_depth: Added<f64>,
    #[serde(flatten)]
    pub others: Map<String, Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type")]
pub(crate) enum Geometry {
    Point { coordinates: Vec<f64> },
}

/// A GeoJSON feature.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contact {
    #[serde(rename = "type")]
    kind: String,
    pub id: u64,
    pub geometry: Option<Geometry>,
    pub properties: Properties,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl Contact {
    pub fn new(id: u64, properties: Properties) -> Self {
        Self { kind: "Feature".into(), id, geometry: None, properties, others: Map::new() }
    }

    /// Gives it a longitude and latitude in degrees, if its line has positions. A height that it has stays.
    pub fn set_degrees(&mut self, degrees: Option<[f64; 2]>) {
        let further = self.geometry.take().map_or(Vec::new(), |Geometry::Point { coordinates }| coordinates);
        self.geometry = degrees.map(|degrees| {
            let rounded = degrees.map(|value| (value * 1e8).round() / 1e8);
            Geometry::Point { coordinates: rounded.into_iter().chain(further.into_iter().skip(2)).collect() }
        });
    }

    /// Whether it is at `degrees`, but for the rounding of its range.
    pub fn is_at(&self, degrees: Option<[f64; 2]>) -> bool {
        const SAME_PLACE: f64 = 0.02;
        let [own, other] =
            [self.degrees(), degrees].map(|place| place.map(|[x, y]| Place::from_degrees(x, y)));
        own.zip(other).is_some_and(|(own, other)| own.rough_distance(other) < SAME_PLACE)
    }

    /// Takes from `other` where it is and where it was marked, and nothing that the user typed or measured.
    pub fn take_place(&mut self, other: &Self) {
        let own = std::mem::take(&mut self.properties);
        let Properties { name, note, length, height, shadow, width, class, others, .. } = own;
        self.properties = Properties {
            name,
            note,
            length,
            height,
            shadow,
            width,
            class,
            others,
            ..other.properties.clone()
        };
        self.geometry = other.geometry.clone();
    }

    pub fn degrees(&self) -> Option<[f64; 2]> {
        let Geometry::Point { coordinates } = self.geometry.as_ref()?;
        coordinates.first_chunk().copied()
    }
}

/// What the file holds.
pub(crate) struct Content {
    /// All but its features.
    members: Map<String, Value>,
    pub contacts: Vec<Contact>,
}

impl Content {
    fn last_id(&self) -> u64 {
        let ids = self.contacts.iter().map(|contact| contact.id);
        ids.chain(self.members.get(LAST_ID).and_then(Value::as_u64)).max().unwrap_or(0)
    }

    /// An id that no contact of the file has ever had.
    pub fn next_id(&self) -> Result<u64> {
        self.last_id().checked_add(1).ok_or_else(|| refused("the contacts file has no id left"))
    }

    pub fn find(&mut self, id: u64) -> Result<&mut Contact> {
        self.contacts.iter_mut().find(|contact| contact.id == id).ok_or_else(|| no_such("contact"))
    }
}

pub(crate) struct Store {
    path: PathBuf,
}

impl Store {
    pub fn new(path: &Path) -> Result<Self> {
        Ok(Self { path: saving::target(path)? })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self) -> Result<Content> {
        let content = match Output::check_plain(&self.path).and_then(|()| std::fs::read(&self.path)) {
            Ok(bytes) => parse(&bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let members = [("type", Value::from("FeatureCollection")), (MARK, VERSION.into())];
                let members = members.into_iter().map(|(key, value)| (key.into(), value)).collect();
                Ok(Content { members, contacts: Vec::new() })
            }
            Err(error) => Err(format!("it cannot be read ({error})")),
        };
        content.map_err(|cause| {
            let cause = format!("{cause}. It is left as it is: mend it, or name another with --contacts");
            Error::new(ErrorKind::Unusable, cause).in_file(self.path.display())
        })
    }

    pub fn all(&self) -> Result<Vec<Contact>> {
        Ok(self.read()?.contacts)
    }

    pub fn get(&self, id: u64) -> Result<Contact> {
        self.all()?.into_iter().find(|contact| contact.id == id).ok_or_else(|| no_such("contact"))
    }

    /// Makes a change, and has it on the disk before it returns.
    pub fn edit<T>(&self, change: impl FnOnce(&mut Content) -> Result<T>) -> Result<T> {
        let saved = saving::rewrite(&self.path, || {
            let mut content = self.read()?;
            let last_before = content.last_id();
            let result = change(&mut content)?;
            content.members.insert(LAST_ID.into(), last_before.max(content.last_id()).into());
            content.members.insert("features".into(), serde_json::json!(content.contacts));
            Ok((format!("{:#}\n", Value::from(content.members)), result))
        });
        saved.map_err(|error| match error.kind() {
            ErrorKind::Io => {
                Error::new(ErrorKind::Io, format!("{error}. --contacts would name another file"))
            }
            _ => error,
        })
    }
}

fn parse(bytes: &[u8]) -> Result<Content, String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let damaged = |error: serde_json::Error| format!("it is damaged ({error})");
    let mut members: Map<String, Value> = serde_json::from_slice(bytes).map_err(damaged)?;
    match members.get(MARK).and_then(Value::as_u64) {
        Some(VERSION) => {}
        Some(later @ VERSION..) => {
            return Err(format!("it is of version {later}, which needs a later swathe"));
        }
        _ => return Err(format!("it is no contacts file, since it lacks \"{MARK}\": {VERSION}")),
    }
    let features = members.shift_remove("features").unwrap_or_default();
    let features: Vec<Value> = serde_json::from_value(features).map_err(damaged)?;
    let contact = |(at, feature): (usize, Value)| {
        serde_json::from_value(feature)
            .map_err(|error| format!("its feature {} is damaged ({error})", at + 1))
    };
    let contacts = features.into_iter().enumerate().map(contact).collect::<Result<Vec<Contact>, String>>()?;
    let mut ids = std::collections::HashSet::new();
    match contacts.iter().find(|contact| !ids.insert(contact.id)) {
        Some(second) => Err(format!("it is damaged (two contacts have the id {})", second.id)),
        None => Ok(Content { members, contacts }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(store: &Store) -> Result<()> {
        store.edit(|file| {
            let mut contact = Contact::new(9, Properties::default());
            contact.set_degrees(Some([-68.5, 48.25]));
            file.contacts.push(contact);
            Ok(())
        })
    }

    #[test]
    fn what_others_have_added_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(&folder.path().join("contacts.geojson")).unwrap();
        let text = r#"{"type":"FeatureCollection","swathe_contacts":1,"job":"J7","features":[{"type":"Feature","id":3,
            "geometry":{"type":"Point","coordinates":[1.5,2.5,-20]},"bbox":[1],"properties":{"name":"A","class":"mine","width":"2 ft"}}]}"#;
        std::fs::write(store.path(), format!("\u{feff}{}", text.replace('\n', "\r\n"))).unwrap();
        add(&store).unwrap();
        let saved: Value = serde_json::from_slice(&std::fs::read(store.path()).unwrap()).unwrap();
        let [first, second] = [0, 1].map(|at| &saved["features"][at]);
        assert_eq!(
            [&saved["job"], &first["properties"]["class"], &second["type"]],
            ["J7", "mine", "Feature"]
        );
        assert_eq!(
            (first["geometry"]["coordinates"][2].as_f64(), first["bbox"][0].as_u64()),
            (Some(-20.0), Some(1))
        );
        assert_eq!(store.get(9).unwrap().degrees(), Some([-68.5, 48.25]));
        assert_eq!(first["properties"]["width"], "2 ft");
        // The file and the lock, and no temporary one.
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }

    #[test]
    fn a_file_that_is_not_understood_is_never_written() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(&folder.path().join("contacts.geojson")).unwrap();
        let contact = r#"{"type":"Feature","id":1,"geometry":null,"properties":{}}"#;
        for (text, says) in [
            (r#"{"swathe_contacts":2,"features":[]}"#, "version 2"),
            (r#"{"type":"FeatureCollection","features":[]}"#, "no contacts file"),
            (r#"{"swathe_contacts":1,"features":[{"type":"Fea"#, "line 1 column"),
            (r#"{"swathe_contacts":1}"#, "damaged"),
            (
                r#"{"swathe_contacts":1,"features":[{"type":"Feature","properties":{}}]}"#,
                "feature 1 is damaged",
            ),
            (&format!(r#"{{"swathe_contacts":1,"features":[{contact},{contact}]}}"#), "the id 1"),
            ("", "damaged"),
        ] {
            std::fs::write(store.path(), text).unwrap();
            let error = add(&store).unwrap_err().to_string();
            assert!(error.contains(says) && error.contains("contacts.geojson"), "{error}");
            assert_eq!(std::fs::read_to_string(store.path()).unwrap(), text);
        }
    }
}
