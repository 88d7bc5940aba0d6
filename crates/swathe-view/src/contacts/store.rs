//! The contacts file. It is read afresh for every change, so what another viewer or an editor has put there
//! is kept, and one that cannot be understood is never written.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use swathe::{Error, ErrorKind, Result};
use swathe_export::Output;

use crate::{lock, no_such};

/// The member that holds the version of the file, and the version that is written.
const MARK: &str = "swathe_contacts";
const VERSION: u64 = 1;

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
    geometry: Option<Geometry>,
    pub properties: Properties,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl Contact {
    /// From its longitude and latitude in degrees, if its line has positions.
    pub fn new(id: u64, degrees: Option<[f64; 2]>, properties: Properties) -> Self {
        let coordinates = degrees.map(|degrees| degrees.map(|value| (value * 1e8).round() / 1e8).to_vec());
        let geometry = coordinates.map(|coordinates| Geometry::Point { coordinates });
        Self { kind: "Feature".into(), id, geometry, properties, others: Map::new() }
    }

    pub fn degrees(&self) -> Option<[f64; 2]> {
        let Geometry::Point { coordinates } = self.geometry.as_ref()?;
        coordinates.first_chunk().copied()
    }
}

/// The members of the file other than its features, and those.
type Content = (Map<String, Value>, Vec<Contact>);

pub(crate) struct Store {
    path: PathBuf,
    writing: Mutex<()>,
}

impl Store {
    pub fn new(path: &Path) -> Result<Self> {
        // A link is followed, since a rename would replace it.
        let linked = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
        Ok(Self { path: linked.map_or_else(|| std::path::absolute(path), Ok)?, writing: Mutex::default() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self) -> Result<Content> {
        let content = match Output::check(&self.path, true).and_then(|()| std::fs::read(&self.path)) {
            Ok(bytes) => parse(&bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let members = [("type", Value::from("FeatureCollection")), (MARK, VERSION.into())];
                Ok((members.into_iter().map(|(key, value)| (key.into(), value)).collect(), Vec::new()))
            }
            Err(error) => Err(format!("it cannot be read ({error})")),
        };
        content.map_err(|cause| {
            let cause = format!("{cause}. It is left as it is: mend it, or name another with --contacts");
            Error::new(ErrorKind::Unusable, cause).in_file(self.path.display())
        })
    }

    pub fn all(&self) -> Result<Vec<Contact>> {
        Ok(self.read()?.1)
    }

    pub fn get(&self, id: u64) -> Result<Contact> {
        self.all()?.into_iter().find(|contact| contact.id == id).ok_or_else(|| no_such("contact"))
    }

    /// Makes a change, and has it on the disk before it returns.
    pub fn edit<T>(&self, change: impl FnOnce(&mut Vec<Contact>) -> Result<T>) -> Result<T> {
        let _writing = lock(&self.writing);
        let (mut members, mut contacts) = self.read()?;
        let result = change(&mut contacts)?;
        let write = || {
            members.insert("features".into(), serde_json::to_value(contacts)?);
            let mut out = Output::create(&self.path, true)?;
            serde_json::to_writer_pretty(&mut out, &members)?;
            out.write_all(b"\n")?;
            out.sync()?;
            out.commit()
        };
        write().map(|()| result).map_err(|error: io::Error| {
            Error::new(ErrorKind::Io, format!("not saved: {error}. --contacts would name another file"))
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
        None => Ok((members, contacts)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(store: &Store) -> Result<()> {
        store.edit(|contacts| {
            contacts.push(Contact::new(9, Some([-68.5, 48.25]), Properties::default()));
            Ok(())
        })
    }

    #[test]
    fn what_others_have_added_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(&folder.path().join("contacts.geojson")).unwrap();
        let text = r#"{"type":"FeatureCollection","swathe_contacts":1,"job":"J7","features":[{"type":"Feature","id":3,
            "geometry":{"type":"Point","coordinates":[1.5,2.5,-20]},"bbox":[1],"properties":{"name":"A","class":"mine"}}]}"#;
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
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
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
