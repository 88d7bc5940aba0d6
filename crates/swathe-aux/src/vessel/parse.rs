//! From the text of a vessel file to its values.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use toml::de::{DeTable, DeValue};

use super::keys;
use crate::error::{Error, Result, quote};
use crate::text::{Lines, Mark, Measure, is_number};

const LARGEST_FILE: u64 = 64 << 10;
/// The most brackets and points in a line, outside its comment.
const DEEPEST: usize = 32;
pub(super) const VERSION: f64 = 1.0;

struct Reader<'t> {
    text: &'t str,
    keys: Vec<(String, Measure)>,
    values: BTreeMap<String, f64>,
}

/// The values by their full dotted names, in the file's units.
pub(super) fn values(input: impl Read + Seek) -> Result<BTreeMap<String, f64>> {
    let (mut text, mut count, mut brackets) = (String::new(), 1, 0usize);
    for line in Lines::new(input, LARGEST_FILE)? {
        let line = line?;
        let code = line.text.split('#').next().unwrap_or_default().trim();
        brackets += code.matches(['[', '{']).count();
        if brackets + code.matches('.').count() > DEEPEST {
            return Err(Error::at(line.number, format!("nested more than {DEEPEST} deep")));
        }
        brackets = brackets.saturating_sub(code.matches([']', '}']).count());
        text.extend(std::iter::repeat_n('\n', line.number - std::mem::replace(&mut count, line.number)));
        // In quotes, numbers that TOML would refuse get through: 0,6 and .6 and 06.
        match code.split_once('=').filter(|(_, value)| is_number(value.trim())) {
            Some((key, value)) => text += &format!("{key}= \"{}\"", value.trim()),
            None => text += &line.text,
        }
    }
    if text.is_empty() {
        return Err(Error::new("the file is empty"));
    }
    let mut reader = Reader { text: &text, keys: keys::all(), values: BTreeMap::new() };
    let root = DeTable::parse(&text).map_err(|error| {
        let at = error.span().map_or(0, |span| span.start);
        let line = reader.line(at);
        let (found, cause) = (quote(text.lines().nth(line - 1).unwrap_or_default()), error.message());
        let form = "a line is `[table]`, `key = number` with no unit, or a comment that begins with #";
        Error::at(line, format!("{found} is not TOML ({}): {form}", cause.lines().next().unwrap_or_default()))
    })?;
    // The version comes first: a later one would explain any key that is not known.
    for (key, value) in root.get_ref().iter().filter(|(key, _)| key.get_ref().eq_ignore_ascii_case("version"))
    {
        let version = reader.number(value, &Measure::new("version", 1.0..=1e9, "(a whole number)"))?;
        if version != VERSION {
            let message = format!(
                "this is a vessel file of version {version}, and only version {VERSION} is known: update swathe"
            );
            return Err(Error::at(reader.line(key.span().start), message));
        }
    }
    reader.table(root.get_ref(), "")?;
    Ok(reader.values)
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    fn number(&self, value: &toml::Spanned<DeValue<'_>>, measure: &Measure) -> Result<f64> {
        let written = self.text.get(value.span()).unwrap_or_default();
        let text = if let DeValue::String(text) = value.get_ref() { text.trim() } else { written };
        let missing = || format!("the {} {} is not a number", measure.name, quote(text));
        let number = Mark::Unknown.number(text, measure).and_then(|number| number.ok_or_else(missing));
        number.map_err(|message| Error::at(self.line(value.span().start), message))
    }

    /// Takes in a table, whose `path` is empty or ends with a point.
    fn table(&mut self, table: &DeTable<'_>, path: &str) -> Result<()> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (key, value) in entries {
            let name = key.get_ref().to_lowercase().replace(['-', ' '], "_");
            let (full, line) = (format!("{path}{name}"), self.line(key.span().start));
            let inner = format!("{full}.");
            let example = self.keys.iter().find_map(|(key, _)| key.strip_prefix(&inner));
            match (self.keys.iter().find(|(key, _)| *key == full), example, value.get_ref()) {
                _ if full == "version" => {}
                (Some((_, measure)), ..) => {
                    let number = self.number(value, measure)?;
                    if self.values.insert(full.clone(), number).is_some() {
                        return Err(Error::at(line, format!("`{full}` is given twice")));
                    }
                    if self.values.contains_key("draft") && self.values.contains_key("water_line") {
                        return Err(Error::at(line, "`draft` and `water_line` say the same thing: keep one"));
                    }
                }
                (None, Some(_), DeValue::Table(table)) => self.table(table, &inner)?,
                (None, Some(example), _) => {
                    return Err(Error::at(
                        line,
                        format!("`{full}` is a table: write [{full}], and under it `{example} = 0.0`"),
                    ));
                }
                (None, None, _) => {
                    let place =
                        path.strip_suffix('.').map_or(String::new(), |table| format!(" in [{table}]"));
                    let cure = keys::suggestion(&self.keys, path, &name);
                    return Err(Error::at(
                        line,
                        format!("unknown key {}{place}: {cure}", quote(key.get_ref())),
                    ));
                }
            }
        }
        Ok(())
    }
}
