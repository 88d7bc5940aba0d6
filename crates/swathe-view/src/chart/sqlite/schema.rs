//! The tables and views of a database, from the SQL that made them.

/// The words that begin a constraint on a table, where others begin a column.
const CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];

/// A table or a view. All its names are in lower case.
pub(in crate::chart) struct Table {
    pub name: String,
    /// In the order in which a row stores them. A view has none.
    pub columns: Vec<String>,
    /// The page at the top of its b-tree; 0 for a view.
    pub(super) root: u32,
    /// The column that is stored as the id of its row.
    pub(super) id_column: Option<usize>,
    sql: String,
}

/// The names and keywords in some SQL, without their quotes.
fn words(sql: &str) -> impl Iterator<Item = &str> {
    sql.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

fn without_comments(sql: &str) -> String {
    let mut blocks = sql.split("/*");
    let first = blocks.next();
    let kept =
        first.into_iter().chain(blocks.map(|block| block.split_once("*/").map_or("", |(_, rest)| rest)));
    let lines = kept.flat_map(str::lines).map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    lines.collect::<Vec<_>>().join(" ")
}

/// The words of each definition between the brackets of `CREATE TABLE`.
fn definitions(body: &str) -> Vec<Vec<&str>> {
    let mut depth = 0;
    let is_separator = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    };
    let all = body.split(is_separator).map(|definition| words(definition).collect::<Vec<_>>());
    all.filter(|words| !words.is_empty()).collect()
}

/// The columns of the primary key, if `definition` declares it.
fn primary_key<'a>(definition: &'a [&'a str]) -> Option<&'a [&'a str]> {
    let at = definition.windows(2).position(|pair| pair == ["primary", "key"])?;
    Some(if CONSTRAINTS.contains(&definition[0]) { &definition[at + 2..] } else { &definition[..1] })
}

impl Table {
    pub(super) fn new(name: &str, root: u32, sql: &str) -> Self {
        let sql = without_comments(&sql.to_lowercase());
        let parts = sql.split_once('(').and_then(|(_, rest)| rest.rsplit_once(')')).filter(|_| root != 0);
        let (body, options) = parts.unwrap_or_default();
        let definitions = definitions(body);
        let key = definitions.iter().find_map(|definition| primary_key(definition)).unwrap_or_default();
        let mut columns: Vec<_> =
            definitions.iter().filter(|words| !CONSTRAINTS.contains(&words[0])).collect();
        let mut id_column = None;
        if words(options).any(|word| word == "rowid") {
            // Without a row id, the columns of the key come first.
            columns.sort_by_key(|words| key.iter().position(|name| *name == words[0]).unwrap_or(usize::MAX));
        } else {
            let is_id = |words: &&Vec<&str>| key.first() == words.first() && words.get(1) == Some(&"integer");
            id_column = columns.iter().position(is_id);
        }
        let columns = columns.into_iter().map(|words| words[0].into()).collect();
        Self { name: name.to_lowercase(), columns, root, id_column, sql }
    }

    pub fn is_view(&self) -> bool {
        self.root == 0
    }

    /// The place of the column `name` in a row.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|own| own == name)
    }

    /// Whether its SQL holds `name`, as that of a view does for each table that it reads.
    pub fn mentions(&self, name: &str) -> bool {
        words(&self.sql).any(|word| word == name)
    }
}
