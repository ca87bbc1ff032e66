//! The ways to ask for a contrast.

use std::collections::HashMap;
use std::hash::Hash;

use tubal_transform::Setting;

/// The options of [`contrast`](crate::contrast()).
///
/// ```
/// use tubal_cur::{ContrastOptions, Transform};
/// use tubal_transform::random::gaussian;
///
/// // Eight people on each side, with three trials each, and no difference.
/// let (x, y) = (gaussian::<f64>([24, 10, 4], 1)?, gaussian([24, 10, 4], 2)?);
/// let options = ContrastOptions::new(1).permutations(99).groups((0..48).map(|row| row / 3));
/// let found = options.compute(&x, &y, &Transform::dft(4)?)?;
/// assert!(found.p_values().is_some_and(|p| p[0] > 0.05));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct ContrastOptions {
    pub(super) count: usize,
    pub(super) permutations: usize,
    pub(super) seed: u64,
    /// The groups are numbered from 0, in the order in which they first appear.
    pub(super) groups: Option<Vec<usize>>,
}

impl ContrastOptions {
    /// Chooses `count` columns, and makes no test.
    pub fn new(count: usize) -> Self {
        Self { count, permutations: 0, seed: 0, groups: None }
    }

    /// Makes [p-values](crate::Contrast::p_values), by dealing the rows out afresh so many times. The least
    /// p-value is `1/(permutations + 1)`, so 999 is usual. Each costs one fit of the background.
    pub fn permutations(self, permutations: usize) -> Self {
        Self { permutations, ..self }
    }

    /// Decides the permutations. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Takes a label for each row of X and then of Y. Rows with one label are a **group**, such as the trials of
    /// one person, and are not independent.
    ///
    /// If each group lies in X or in Y, groups are dealt out whole, and held out whole. If each has rows in both,
    /// as in a before-and-after study, rows are permuted within their groups. A mixture is an error.
    pub fn groups(self, labels: impl IntoIterator<Item = impl Hash + Eq>) -> Self {
        let mut numbers = HashMap::new();
        let number = |label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        };
        Self { groups: Some(labels.into_iter().map(number).collect()), ..self }
    }

    /// The options that change the result. See [`NoEffect`](tubal_transform::NoEffect).
    pub fn settings_used(&self) -> Vec<Setting> {
        if self.permutations > 0 { vec![Setting::Permutations, Setting::Seed] } else { Vec::new() }
    }
}
