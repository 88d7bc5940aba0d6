//! Reads a project file.

use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use toml::de::DeTable;
use toml::{Table, Value};

use super::paths::{Pattern, folder_of, within};
use super::{LineTable, VERSION};
use crate::options::{Declaration, Options, Scope};
use crate::{ConvertOptions, Error, MapOptions, Processing, Result, WaterfallOptions};

/// No project is larger, bytes.
const LARGEST: u64 = 16 << 20;
/// The keys that are not options: at the top, and in a `[[line]]`.
const TOP_KEYS: [&str; 3] = ["version", "inputs", "line"];
const LINE_KEYS: [&str; 2] = ["files", "leave-out"];

/// A key as it is declared, however it was spelt: `cable_out` is `cable-out`.
fn plain(key: &str) -> String {
    key.to_lowercase().replace('_', "-")
}

/// The text of a file in UTF-8, or in UTF-16 with a byte-order mark, with any line ends.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&Vec::from_iter(rest.as_chunks().0.iter().copied().map(unit))).ok()
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok()?,
    };
    Some(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The keys of all the options that a project can hold.
fn option_keys() -> Vec<String> {
    fn keys<T: Options>() -> Vec<String> {
        T::default().fields().iter().map(|(declared, _)| declared.key()).collect()
    }
    let mut all = [keys::<MapOptions>(), keys::<ConvertOptions>(), keys::<WaterfallOptions>()].concat();
    all.retain(|key| key != "project" && key != "overwrite");
    all
}

/// A project file whose keys are all known.
pub(super) struct Project<'a> {
    path: &'a Path,
    text: String,
    top: Table,
    lines: Vec<Table>,
}

/// A key of the project: at the top, or in the `[[line]]` with this place.
type Place<'a> = (Option<usize>, &'a str);

impl<'a> Project<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST).read_to_end(&mut bytes));
        read.map_err(|error| Error::from(error).in_file(path.display()))?;
        let text = decode(&bytes).filter(|_| (bytes.len() as u64) < LARGEST);
        let text = text.ok_or_else(|| Error::unusable(path.display(), "it is not text: save it as UTF-8"))?;
        let mut project = Self { path, text, top: Table::new(), lines: Vec::new() };
        let top = project.text.parse::<Table>();
        let top = top.map_err(|error| project.syntax_error(&error))?;
        project.top = project.with_plain_keys(None, top)?;
        project.check_version()?;
        let lines = match project.top.get("line").cloned() {
            None => Vec::new(),
            Some(lines) => lines
                .try_into::<Vec<Table>>()
                .map_err(|_| project.error((None, "line"), "each table of lines must be headed [[line]]"))?,
        };
        for (number, table) in lines.into_iter().enumerate() {
            project.lines.push(project.with_plain_keys(Some(number), table)?);
        }
        project.check_keys()?;
        Ok(project)
    }

    fn with_plain_keys(&self, line: Option<usize>, table: Table) -> Result<Table> {
        let mut renamed = Table::new();
        for (key, value) in table {
            if renamed.insert(plain(&key), value).is_some() {
                return Err(self.error((line, &plain(&key)), "it is given twice"));
            }
        }
        Ok(renamed)
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let offset = error.span().map(|span| span.start);
        let before = offset.and_then(|offset| self.text.get(..offset)).unwrap_or_default();
        if before.rsplit('\n').next().is_some_and(|line| line.contains('\\')) {
            return self.error_at(
                offset,
                format!("{}; write a path with /, or in 'single quotes'", error.message()),
            );
        }
        self.error_at(offset, error.message())
    }

    fn error_at(&self, offset: Option<usize>, cause: impl Display) -> Error {
        let before = offset.and_then(|offset| self.text.get(..offset));
        let line = before.map(|before| format!("line {}: ", before.matches('\n').count() + 1));
        Error::unusable(self.path.display(), format!("{}{cause}", line.unwrap_or_default()))
    }

    fn error(&self, (line, key): Place<'_>, cause: impl Display) -> Error {
        let find = || {
            let root = DeTable::parse(&self.text).ok()?;
            let mut table = root.get_ref();
            if let Some(line) = line {
                let (_, lines) = table.iter().find(|(name, _)| plain(name.get_ref()) == "line")?;
                table = lines.get_ref().as_array()?.get(line)?.get_ref().as_table()?;
            }
            let named = table.keys().find(|name| plain(name.get_ref()) == key);
            named.or(table.keys().next()).map(|name| name.span().start)
        };
        self.error_at(find(), format!("{key}: {cause}"))
    }

    fn check_version(&self) -> Result<()> {
        let cause = match self.top.get("version") {
            None if self.top.is_empty() => return Err(self.error_at(None, "it is empty")),
            None | Some(Value::Integer(1..=VERSION)) => return Ok(()),
            Some(version) => format!("this release reads projects of version {VERSION}, not {version}"),
        };
        Err(self.error((None, "version"), cause))
    }

    fn check_keys(&self) -> Result<()> {
        let options = option_keys();
        let unknown = |place: Place<'_>, others: &[&str]| {
            let known = options.iter().map(String::as_str).chain(others.iter().copied());
            let nearest = known.min_by_key(|known| strsim::damerau_levenshtein(known, place.1));
            match nearest.filter(|nearest| strsim::damerau_levenshtein(nearest, place.1) <= 3) {
                Some(nearest) => self.error(place, format!("there is no such key; did you mean {nearest}?")),
                None => self.error(place, "there is no such key"),
            }
        };
        if let Some(key) = self.top.keys().find(|key| !options.contains(key) && !TOP_KEYS.contains(&&***key))
        {
            return Err(unknown((None, key), &TOP_KEYS));
        }
        let defaults = Processing::default();
        let fields = defaults.fields();
        let for_lines =
            |key: &str| fields.iter().any(|(option, _)| option.scope == Scope::Line && option.key() == key);
        for (number, table) in self.lines.iter().enumerate() {
            match table.keys().find(|key| !for_lines(key) && !LINE_KEYS.contains(&&***key)) {
                Some(key) if options.contains(key) || TOP_KEYS.contains(&&**key) => {
                    let cause = "it holds for the whole survey: put it before the first [[line]]";
                    return Err(self.error((Some(number), key), cause));
                }
                Some(key) => return Err(unknown((Some(number), key), &LINE_KEYS)),
                None => {}
            }
        }
        Ok(())
    }

    /// Sets those of `options` that are free and that the table of `line` holds, and gives their names.
    fn set<T: Options>(
        &self,
        line: Option<usize>,
        options: &mut T,
        is_free: &dyn Fn(&Declaration) -> bool,
    ) -> Result<Vec<String>> {
        let table = line.map_or(&self.top, |line| &self.lines[line]);
        let mut own = T::default();
        for (declared, field) in own.fields_mut() {
            let key = declared.key();
            let Some(value) = table.get(&key) else { continue };
            let value = match value {
                Value::String(list) if declared.commas => {
                    Vec::from_iter(list.split(',').map(str::trim)).into()
                }
                value => value.clone(),
            };
            field.set_toml(value).map_err(|cause| self.error((line, &key), cause))?;
            if let Some(range) = &declared.range
                && let Some(number) = field.numbers().iter().find(|number| !range.contains(number))
            {
                let cause = format!("it must be from {} to {}, not {number}", range.start(), range.end());
                return Err(self.error((line, &key), cause));
            }
            for path in field.paths() {
                *path = within(folder_of(self.path), path);
            }
        }
        own.check_values().map_err(|error| self.error_at(None, error.cause()))?;
        let mut names = Vec::new();
        for ((declared, field), (_, value)) in options.fields_mut().into_iter().zip(own.fields()) {
            if table.contains_key(&declared.key()) && is_free(declared) {
                field.copy_from(value);
                names.push(declared.name.into());
            }
        }
        Ok(names)
    }

    /// Gives the project's value to each of `options` that is free.
    pub fn apply<T: Options>(&self, options: &mut T, is_free: &dyn Fn(&Declaration) -> bool) -> Result<()> {
        self.set(None, options, is_free).map(drop)
    }

    /// One text, or a list of them.
    fn texts(&self, place: Place<'_>, value: Option<&Value>) -> Result<Vec<String>> {
        match value {
            None => Ok(Vec::new()),
            Some(Value::String(text)) => Ok(vec![text.clone()]),
            Some(list) => list.clone().try_into().map_err(|_| self.error(place, "give names in quotes")),
        }
    }

    pub fn inputs(&self) -> Result<Vec<PathBuf>> {
        let texts = self.texts((None, "inputs"), self.top.get("inputs"))?;
        Ok(texts.iter().map(|text| within(folder_of(self.path), text.as_ref())).collect())
    }

    /// Its `[[line]]` tables, one for each pattern, with the options that are free.
    pub fn lines(&self, is_free: &dyn Fn(&Declaration) -> bool) -> Result<Vec<LineTable>> {
        let mut tables = Vec::new();
        for (number, table) in self.lines.iter().enumerate() {
            let line = Some(number);
            let patterns = self.texts((line, "files"), table.get("files"))?;
            if patterns.is_empty() {
                return Err(
                    self.error((line, "files"), "a [[line]] must name its files, such as \"line_3*\"")
                );
            }
            let not_a_switch = || self.error((line, "leave-out"), "give true or false");
            let leave_out = table.get("leave-out").map(|value| value.as_bool().ok_or_else(not_a_switch));
            let leave_out = leave_out.transpose()?;
            let mut values = Processing::default();
            let names = self.set(line, &mut values, is_free)?;
            tables.extend(patterns.iter().map(|text| LineTable {
                files: Pattern::new(folder_of(self.path), text),
                leave_out,
                names: names.clone(),
                values: values.clone(),
            }));
        }
        Ok(tables)
    }
}
