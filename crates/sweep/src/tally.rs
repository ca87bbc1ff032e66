//! The worst ratio of each measure, and the failures.

use std::collections::BTreeMap;
use std::fmt;

/// A ratio above this fails, as in LAPACK's tests.
const THRESHOLD: f64 = 30.0;
const FAILURES_SHOWN: usize = 25;

#[derive(Default, Clone, Copy)]
struct Worst {
    cases: usize,
    failures: usize,
    ratio: f64,
    seed: u64,
}

#[derive(Default)]
pub(crate) struct Tally {
    measures: BTreeMap<String, Worst>,
    failures: Vec<String>,
}

impl Tally {
    pub(crate) fn record(&mut self, measure: &str, ratio: f64, seed: u64, case: &str) {
        let ratio = if ratio.is_nan() { f64::INFINITY } else { ratio };
        if ratio > THRESHOLD {
            self.failures.push(format!("seed {seed}: {measure} is {ratio:.2e} for {case}"));
        }
        self.add(
            measure.to_owned(),
            Worst { cases: 1, failures: usize::from(ratio > THRESHOLD), ratio, seed },
        );
    }

    /// Keeps the worst of a figure that has no threshold.
    pub(crate) fn observe(&mut self, measure: &str, figure: f64, seed: u64) {
        self.add(
            format!("unjudged: {measure}"),
            Worst { cases: 1, failures: 0, ratio: figure, seed },
        );
    }

    fn add(&mut self, measure: String, new: Worst) {
        let old = self.measures.entry(measure).or_default();
        let worst = if new.ratio > old.ratio { new } else { *old };
        *old =
            Worst { cases: old.cases + new.cases, failures: old.failures + new.failures, ..worst };
    }

    pub(crate) fn merged(mut self, other: Self) -> Self {
        other.measures.into_iter().for_each(|(measure, worst)| self.add(measure, worst));
        self.failures.extend(other.failures);
        self
    }

    pub(crate) fn is_clean(&self) -> bool {
        self.failures.is_empty()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{:<64} {:>8} {:>8} {:>10} {:>8}",
            "measure", "checks", "failed", "worst", "seed"
        )?;
        for (measure, Worst { cases, failures, ratio, seed }) in &self.measures {
            let shown = if (1e-2..1e3).contains(ratio) || *ratio == 0.0 {
                format!("{ratio:.2}")
            } else {
                format!("{ratio:.1e}")
            };
            writeln!(f, "{measure:<64} {cases:>8} {failures:>8} {shown:>10} {seed:>8}")?;
        }
        self.failures
            .iter()
            .take(FAILURES_SHOWN)
            .try_for_each(|failure| writeln!(f, "{failure}"))?;
        write!(f, "{} ratios above {THRESHOLD}", self.failures.len())
    }
}
