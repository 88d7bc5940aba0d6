//! The scales along the track. Pings are drawn evenly spaced, so their ticks need not be.

use swathe_export::picture::{Edge, ticks};
use swathe_process::statistics::median;

use super::choice::when;
use super::figure::Ruler;
use crate::monitor::counted;
use crate::survey::Line;

/// Nothing that carries a sonar is faster, m/s.
const FASTEST: f64 = 30.0;
/// A ping that is further than this from both its neighbours has a wild time, s.
const WILD: f64 = 3600.0;
/// Distances are measured in steps of at least this time, so that neither noise nor the roll of a mast adds up, s.
const STRIDE: f64 = 5.0;

/// How far along each ping of a picture is.
pub(super) struct Along {
    numbers: Vec<f64>,
    /// Since the first, s. They never fall.
    seconds: Vec<f64>,
    /// Since the first, if there are positions, m. They never fall.
    metres: Option<Vec<f64>>,
    /// The pings and their times, in words.
    pub words: String,
}

impl Along {
    /// For some pings, which are not none.
    pub fn new(line: &Line, pings: &[usize]) -> Self {
        let time = |at: usize| line.index.pings[pings[at]].time;
        let near = |a: usize, b: usize| b < pings.len() && time(b).since(time(a)).abs() < WILD;
        let mut steady =
            (0..pings.len()).filter(|&at| near(at, at + 1) || near(at, at.wrapping_sub(1))).peekable();
        let first = steady.peek().copied().unwrap_or(0);
        let mut seconds = Vec::with_capacity(pings.len());
        let mut last = first;
        let mut now = 0.0;
        for at in 0..pings.len() {
            if steady.next_if_eq(&at).is_some() {
                // A time that is ahead of the next ones is wild too.
                let around =
                    (at.saturating_sub(1)..pings.len().min(at + 2)).map(|at| time(at).since(time(first)));
                let own = if at == first || at + 1 == pings.len() { None } else { median(around) };
                now = own.unwrap_or(time(at).since(time(first))).max(now);
                last = at;
            }
            seconds.push(now);
        }
        let numbers = pings.iter().map(|&ping| f64::from(line.index.pings[ping].id.number)).collect();

        let place = |at: usize| line.navigation.place(time(first).after(seconds[at]));
        let mut metres = vec![0.0];
        let mut from = 0;
        let mut placed = 0;
        for to in 1..pings.len() {
            let span = seconds[to] - seconds[from];
            let start = metres[from];
            if span >= STRIDE || to + 1 == pings.len() {
                let step = place(from).zip(place(to)).map(|(a, b)| {
                    let [north, east] = swathe_process::geodesy::Tangent::new(a).offset(b);
                    north.hypot(east)
                });
                let step = step.filter(|&step| step < FASTEST * span);
                // Over a gap in the fixes, the mean speed so far stands in.
                let speed = step.map_or(start / seconds[from].max(1e-9), |step| step / span);
                placed += if step.is_some() { to - from } else { 0 };
                metres.extend(
                    seconds[from + 1..=to].iter().map(|second| start + speed * (second - seconds[from])),
                );
                from = to;
            }
        }
        let metres =
            (10 * placed >= 9 * (pings.len() - 1) && metres[pings.len() - 1] >= 1.0).then_some(metres);
        let words = format!("{}, {}", counted(pings.len(), "ping"), when(time(first), time(last)));
        Self { numbers, seconds, metres, words }
    }

    /// The length of the track, if there are positions, m.
    pub fn length(&self) -> Option<f64> {
        self.metres.as_ref()?.last().copied()
    }

    /// Distance, or else time, on the `main` edge and ping numbers on the `other`, for a plot that is so many
    /// `pixels` long. Beside a plot they run upwards.
    pub fn rulers(&self, [main, other]: [Edge; 2], pixels: usize) -> [(Edge, Ruler); 2] {
        let (values, title) = match &self.metres {
            Some(metres) => (metres, "Distance along the track (m)"),
            None => (&self.seconds, "Time from the first ping (s)"),
        };
        [(main, values, title), (other, &self.numbers, "Ping")].map(|(edge, values, title)| {
            let upright = matches!(edge, Edge::Left | Edge::Right);
            let most = (pixels / if upright { 60 } else { 110 }).max(2);
            let mut marks = marks(values, most, title == "Ping");
            if upright {
                marks.iter_mut().for_each(|mark| mark.0 = 1.0 - mark.0);
            }
            (edge, Ruler::Marked(marks, title))
        })
    }
}

/// Up to about `most` labels for evenly spaced pings with these `values`, each a share of the way along. They are
/// round where the values rise.
fn marks(values: &[f64], most: usize, whole: bool) -> Vec<(f64, String)> {
    let count = values.len();
    let share = |at: f64| (at + 0.5) / count as f64;
    let mut marks: Vec<_> = if values.is_sorted() && values[0] < values[count - 1] {
        let round = ticks(values[0], values[count - 1], most).into_iter();
        let place = |(value, label): (f64, String)| {
            let at = values.partition_point(|&other| other < value).min(count - 1);
            let back = if at == 0 || values[at] <= value {
                0.0
            } else {
                (values[at] - value) / (values[at] - values[at - 1])
            };
            let label = if whole { format!("{value:.0}") } else { label };
            (!whole || value.fract() == 0.0).then(|| (share(at as f64 - back), label))
        };
        round.filter_map(place).collect()
    } else {
        let places = (0..most).map(|mark| (2 * mark + 1) * count / (2 * most));
        places.map(|at| (share(at as f64), format!("{:.0}", values[at]))).collect()
    };
    marks.dedup_by(|later, earlier| later.0 - earlier.0 < 0.75 / most as f64);
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tick_is_where_its_value_is() {
        let labels = |values: &[f64], whole| marks(values, 4, whole);
        let expected = [(0.125, "0"), (0.5, "5"), (0.875, "10")].map(|(at, label)| (at, label.to_string()));
        assert_eq!(labels(&[0.0, 4.0, 6.0, 10.0], false), expected);
        assert_eq!(labels(&[7.0, 8.0], true), [(0.25, "7".into()), (0.75, "8".into())]);
        assert_eq!(labels(&[9.0, 2.0], true), [(0.25, "9".into()), (0.75, "2".into())]);
        assert_eq!(labels(&[3.0], true), [(0.5, "3".into())]);
    }
}
