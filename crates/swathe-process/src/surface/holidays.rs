//! Holidays: gaps in the coverage that have soundings all around them.
//!
//! A cell is in a gap if it is one of three by three empty cells, so the specks between sparse outer beams
//! neither count nor connect a holiday with the outside.

use std::collections::BTreeMap;
use std::ops::Range;

/// With more runs than this, the cells are too fine for the soundings, and no holidays are given. It bounds
/// the memory at about 60 MB.
const MOST_RUNS: usize = 1 << 20;
/// The label of all that is connected with the outside of the survey.
const OUTSIDE: usize = 0;

/// Neighbouring cells of one row.
#[derive(Clone, Debug)]
struct Run {
    row: i32,
    columns: Range<i32>,
}

/// A gap with soundings all around it. Columns and rows count as in [`Coverage::of`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holiday {
    /// How many cells it has.
    pub cells: u64,
    /// The column and row of a cell in it: the middle of its widest row.
    pub inside: [i32; 2],
    /// How many columns and rows it spans.
    pub size: [u32; 2],
}

/// The cells that are in no gap.
#[derive(Debug, Default)]
pub struct Coverage {
    runs: Vec<Run>,
    is_too_ragged: bool,
}

impl Coverage {
    /// How many cells around a window [`Self::of`] must see.
    pub const MARGIN: usize = 2;

    /// The coverage inside the margin of a square window of `side` rows, from the soundings in each cell.
    /// `corner` is the column and row of the first cell inside the margin.
    pub fn of(counts: &[f32], side: usize, corner: [i32; 2]) -> Self {
        let sounded: Vec<bool> = counts.iter().map(|&count| count > 0.0).collect();
        let near = over_three_by_three(&sounded, side, |a, b, c| a | b | c);
        let covered = over_three_by_three(&near, side, |a, b, c| a & b & c);
        let inner = side - 2 * Self::MARGIN;
        let mut runs = Vec::new();
        for (cells, row) in covered.chunks(side).take(inner).zip(corner[1]..) {
            let mut start = corner[0];
            for alike in cells[..inner].chunk_by(|a, b| a == b) {
                let end = start + alike.len() as i32;
                if alike[0] {
                    runs.push(Run { row, columns: start..end });
                }
                start = end;
            }
        }
        Self { runs, is_too_ragged: false }
    }

    /// Adds the coverage of another window.
    pub fn merge(&mut self, other: Self) {
        self.is_too_ragged |= other.is_too_ragged || self.runs.len() + other.runs.len() > MOST_RUNS;
        if self.is_too_ragged { self.runs = Vec::new() } else { self.runs.extend(other.runs) }
    }

    /// The holidays, the largest first; `None` if the coverage is too ragged to tell.
    pub fn holidays(mut self) -> Option<Vec<Holiday>> {
        if self.is_too_ragged {
            return None;
        }
        self.runs.sort_unstable_by_key(|run| (run.row, run.columns.start));
        let mut gaps = Gaps::default();
        for runs in self.runs.chunk_by(|a, b| a.row == b.row) {
            gaps.add_row(runs);
        }
        let mut holidays = gaps.enclosed();
        holidays.sort_by_key(|holiday| std::cmp::Reverse(holiday.cells));
        Some(holidays)
    }
}

/// `combine` over each three by three cells, held at the place of the first of them.
fn over_three_by_three(cells: &[bool], side: usize, combine: impl Fn(bool, bool, bool) -> bool) -> Vec<bool> {
    let along = |cells: &[bool], step: usize| -> Vec<bool> {
        let threes = cells.iter().zip(&cells[step..]).zip(&cells[2 * step..]);
        threes.map(|((&a, &b), &c)| combine(a, b, c)).collect()
    };
    along(&along(cells, 1), side)
}

/// The runs between those of the coverage, joined row by row into connected sets.
struct Gaps {
    /// By their labels, of which the first is [`OUTSIDE`].
    runs: Vec<Run>,
    parents: Vec<usize>,
    /// The last row that was added, and the columns and label of each of its gaps.
    row: i32,
    above: Vec<(Range<i32>, usize)>,
}

impl Default for Gaps {
    fn default() -> Self {
        let outside = Run { row: 0, columns: 0..0 };
        Self { runs: vec![outside], parents: vec![OUTSIDE], row: i32::MIN, above: Vec::new() }
    }
}

impl Gaps {
    fn root(&mut self, mut label: usize) -> usize {
        while self.parents[label] != label {
            self.parents[label] = self.parents[self.parents[label]];
            label = self.parents[label];
        }
        label
    }

    /// Connects the gaps of a row with those that they touch in the row above.
    fn connect(&mut self, gaps: Vec<(Range<i32>, usize)>) {
        let above = std::mem::take(&mut self.above);
        for (columns, label) in &gaps {
            let first = above.partition_point(|(other, _)| other.end <= columns.start);
            for (_, other) in above[first..].iter().take_while(|(other, _)| other.start < columns.end) {
                let roots = [self.root(*label), self.root(*other)];
                self.parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
            }
        }
        self.above = gaps;
    }

    fn add_empty_row(&mut self) {
        self.connect(vec![(i32::MIN..i32::MAX, OUTSIDE)]);
    }

    fn add_row(&mut self, covered: &[Run]) {
        let row = covered[0].row;
        if row != self.row + 1 {
            self.add_empty_row();
        }
        self.row = row;
        let mut gaps = vec![(i32::MIN..covered[0].columns.start, OUTSIDE)];
        let between = covered.windows(2).map(|pair| pair[0].columns.end..pair[1].columns.start);
        for columns in between.filter(|columns| !columns.is_empty()) {
            gaps.push((columns.clone(), self.runs.len()));
            self.parents.push(self.runs.len());
            self.runs.push(Run { row, columns });
        }
        gaps.push((covered[covered.len() - 1].columns.end..i32::MAX, OUTSIDE));
        self.connect(gaps);
    }

    fn enclosed(mut self) -> Vec<Holiday> {
        self.add_empty_row();
        let mut sets = BTreeMap::<usize, Vec<Run>>::new();
        for (label, run) in std::mem::take(&mut self.runs).into_iter().enumerate() {
            let root = self.root(label);
            if root != OUTSIDE {
                sets.entry(root).or_default().push(run);
            }
        }
        sets.values().filter_map(|runs| Holiday::of(runs)).collect()
    }
}

impl Holiday {
    /// From its runs, in the order of their rows.
    fn of(runs: &[Run]) -> Option<Self> {
        let width = runs.iter().map(|run| run.columns.len()).max()?;
        let widest: Vec<_> = runs.iter().filter(|run| run.columns.len() == width).collect();
        let middle = widest[widest.len() / 2];
        let first = runs.iter().map(|run| run.columns.start).min()?;
        let end = runs.iter().map(|run| run.columns.end).max()?;
        Some(Self {
            cells: runs.iter().map(|run| run.columns.len() as u64).sum(),
            inside: [middle.columns.start + width as i32 / 2, middle.row],
            size: [end.abs_diff(first), runs.last()?.row.abs_diff(runs[0].row) + 1],
        })
    }
}
