//! The depths that one node of CUBE holds possible. Each is a Kalman filter of a constant, watched by the
//! Bayes factors of West and Harrison: a sounding that it cannot explain starts another.

/// The shift that the monitor tests for, in standard deviations of the forecast.
const SHIFT: f64 = 4.0;
/// The logarithm of the least Bayes factor that supports a hypothesis, 0.135.
const LEAST_EVIDENCE: f64 = -2.0025;
/// A longer run of soundings that speak against a hypothesis shows a drift.
const LONGEST_RUN: u32 = 5;
/// A choice is sure when it has this many times the soundings of the next best.
const SURE_RATIO: f32 = 5.0;
/// The most hypotheses at a node. Beyond it, the one with the fewest soundings makes room.
const MOST: usize = 32;

/// A depth, m, and its variance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub depth: f32,
    pub variance: f32,
}

#[derive(Clone)]
struct Hypothesis {
    depth: f64,
    variance: f64,
    /// The logarithm of the Bayes factor of the worst recent run, or zero if that is in its favour.
    evidence: f64,
    run: u32,
    count: u32,
    /// The plain mean of its soundings, and the sum of their squares about it.
    mean: f64,
    squares: f64,
}

impl Hypothesis {
    fn new(depth: f64, variance: f64) -> Self {
        Self { depth, variance, evidence: 0.0, run: 0, count: 1, mean: depth, squares: 0.0 }
    }

    /// The square of the error of its forecast, in standard deviations.
    #[inline]
    fn misfit(&self, depth: f64, variance: f64) -> f64 {
        (depth - self.depth).powi(2) / (self.variance + variance)
    }

    /// Whether the monitor lets a sounding in. If not, it starts afresh.
    #[inline]
    fn admits(&mut self, misfit: f64) -> bool {
        let own = SHIFT * (SHIFT / 2.0 - misfit.sqrt());
        self.run = if self.evidence < 0.0 { self.run + 1 } else { 1 };
        self.evidence = (self.evidence + own).min(0.0);
        let admitted = self.evidence >= LEAST_EVIDENCE && self.run <= LONGEST_RUN;
        if !admitted {
            self.evidence = 0.0;
        }
        admitted
    }

    #[inline]
    fn absorb(&mut self, depth: f64, variance: f64) {
        let gain = self.variance / (self.variance + variance);
        self.depth += gain * (depth - self.depth);
        self.variance = gain * variance;
        self.count = self.count.saturating_add(1);
        let residual = depth - self.mean;
        self.mean += residual / f64::from(self.count);
        self.squares += residual * (depth - self.mean);
    }
}

/// The hypothesis that a node reports.
pub(super) struct Choice {
    pub estimate: Estimate,
    pub strength: f32,
}

/// The hypotheses of one node.
#[derive(Clone, Default)]
pub(super) struct Hypotheses(Vec<Hypothesis>);

impl Hypotheses {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds a sounding to the hypothesis that forecasts it best, or starts one with it.
    #[inline]
    pub(super) fn update(&mut self, estimate: Estimate) {
        let depth = f64::from(estimate.depth);
        let variance = f64::from(estimate.variance);
        let fits = self.0.iter_mut().map(|hypothesis| (hypothesis.misfit(depth, variance), hypothesis));
        if let Some((misfit, best)) = fits.reduce(|best, next| if next.0 < best.0 { next } else { best })
            && best.admits(misfit)
        {
            best.absorb(depth, variance);
        } else {
            self.start(Hypothesis::new(depth, variance));
        }
    }

    fn start(&mut self, hypothesis: Hypothesis) {
        if self.0.len() < MOST {
            self.0.push(hypothesis);
        } else if let Some(weakest) = self.0.iter_mut().min_by_key(|hypothesis| hypothesis.count) {
            *weakest = hypothesis;
        }
    }

    /// The one with the most soundings; of equals, the shoalest.
    pub(super) fn choose(&mut self) -> Option<Choice> {
        self.0.sort_by(|a, b| b.count.cmp(&a.count).then(a.depth.total_cmp(&b.depth)));
        let best = self.0.first()?;
        let scatter = best.squares / f64::from((best.count - 1).max(1));
        let lead = self.0.get(1).map_or(SURE_RATIO, |next| best.count as f32 / next.count as f32);
        Some(Choice {
            estimate: Estimate { depth: best.depth as f32, variance: best.variance.max(scatter) as f32 },
            strength: (SURE_RATIO - lead).max(0.0),
        })
    }
}
