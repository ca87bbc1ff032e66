//! The ways in which the rows can be dealt to X and to Y.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::ContrastOptions;
use crate::{CurError, CurWarning};

/// The fewest rows of a background. One can then be held out, and the rest still show how they vary.
const FEWEST_ROWS: usize = 5;
const FOLDS: usize = 10;
/// A p-value can reach 0.05 only among so many deals.
const FEWEST_DEALS: usize = 20;

/// Rows, counted through X and then Y.
#[derive(Clone)]
pub(super) struct Deal {
    /// Those that are judged.
    pub(super) x: Vec<usize>,
    /// Those that they are judged by.
    pub(super) y: Vec<usize>,
}

pub(super) struct Design {
    x_rows: usize,
    y_rows: usize,
    /// The rows of each group. Without groups, each row is one.
    groups: Vec<Vec<usize>>,
    /// Whether each group has rows in both X and Y. Otherwise none has.
    is_paired: bool,
}

impl Design {
    pub(super) fn new(
        x_rows: usize,
        y_rows: usize,
        options: &ContrastOptions,
    ) -> Result<Self, CurError> {
        let rows = x_rows + y_rows;
        let labels = options.groups.clone().unwrap_or_else(|| Vec::from_iter(0..rows));
        if labels.len() != rows {
            return Err(CurError::GroupCount { labels: labels.len(), rows });
        }
        let mut groups = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
        for (row, &label) in labels.iter().enumerate() {
            groups[label].push(row);
        }
        let is_in_both =
            |group: &&Vec<usize>| group[0] < x_rows && group[group.len() - 1] >= x_rows;
        let is_paired =
            match (groups.iter().find(is_in_both), groups.iter().find(|it| !is_in_both(it))) {
                (Some(both), Some(one)) => {
                    return Err(CurError::MixedGroups {
                        on_both_sides: both[0],
                        on_one_side: one[0],
                    });
                }
                (both, _) => both.is_some(),
            };
        let design = Self { x_rows, y_rows, groups, is_paired };

        let too_small = |rows, in_a_permutation| {
            Err(CurError::BackgroundTooSmall { rows, least: FEWEST_ROWS, in_a_permutation })
        };
        if y_rows < FEWEST_ROWS {
            return too_small(y_rows, false);
        }
        if options.permutations > 0 && design.smallest_background() < FEWEST_ROWS {
            return too_small(design.smallest_background(), true);
        }
        Ok(design)
    }

    fn rows_in_x(&self, group: &[usize]) -> usize {
        group.partition_point(|&row| row < self.x_rows)
    }

    fn groups_in_x(&self) -> usize {
        self.groups.iter().filter(|group| self.rows_in_x(group) > 0).count()
    }

    fn smallest_background(&self) -> usize {
        if self.is_paired {
            return self.y_rows;
        }
        let mut sizes: Vec<usize> = self.groups.iter().map(Vec::len).collect();
        sizes.sort_unstable();
        sizes[..self.groups.len() - self.groups_in_x()].iter().sum()
    }

    pub(super) fn as_given(&self) -> Deal {
        let rows = self.x_rows + self.y_rows;
        Deal { x: Vec::from_iter(0..self.x_rows), y: Vec::from_iter(self.x_rows..rows) }
    }

    /// Parts of the background, each to be judged by the rest. Where X has groups of its own, whole groups are
    /// held out, if enough rows are then left.
    pub(super) fn folds(&self) -> Vec<Deal> {
        if !self.is_paired {
            let by_groups = folds_of(&self.groups[self.groups_in_x()..]);
            if by_groups.iter().all(|fold| fold.y.len() >= FEWEST_ROWS - 1) {
                return by_groups;
            }
        }
        folds_of(&Vec::from_iter(self.as_given().y.into_iter().map(|row| vec![row])))
    }

    pub(super) fn random_deals(&self, seed: u64) -> impl Iterator<Item = Deal> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let mut deal = Deal { x: Vec::new(), y: Vec::new() };
            if self.is_paired {
                for group in &self.groups {
                    let mut rows = group.clone();
                    rows.shuffle(&mut random);
                    let (x, y) = rows.split_at(self.rows_in_x(group));
                    deal.x.extend(x);
                    deal.y.extend(y);
                }
            } else {
                let mut groups = Vec::from_iter(&self.groups);
                groups.shuffle(&mut random);
                let (x, y) = groups.split_at(self.groups_in_x());
                deal.x.extend(x.iter().copied().flatten());
                deal.y.extend(y.iter().copied().flatten());
            }
            deal.x.sort_unstable();
            deal.y.sort_unstable();
            deal
        })
    }

    pub(super) fn warnings(&self, permutations: usize) -> Vec<CurWarning> {
        let deals = if self.is_paired {
            self.groups.iter().map(|group| binomial(group.len(), self.rows_in_x(group))).product()
        } else {
            binomial(self.groups.len(), self.groups_in_x())
        };
        if permutations == 0 {
            Vec::new()
        } else if deals < FEWEST_DEALS as f64 {
            vec![CurWarning::TooFewDeals { deals: deals as u64 }]
        } else if permutations < FEWEST_DEALS - 1 {
            vec![CurWarning::TooFewPermutations]
        } else {
            Vec::new()
        }
    }
}

/// Neighbours are held out together, since rows that were recorded in turn are often alike.
fn folds_of(groups: &[Vec<usize>]) -> Vec<Deal> {
    let count = FOLDS.min(groups.len());
    let fold = |at: usize| {
        let (start, end) = (at * groups.len() / count, (at + 1) * groups.len() / count);
        let rest = [&groups[..start], &groups[end..]].concat();
        Deal { x: groups[start..end].concat(), y: rest.concat() }
    };
    (0..count).map(fold).collect()
}

/// It may be infinite.
fn binomial(n: usize, k: usize) -> f64 {
    (1..=k).fold(1.0, |product, i| product * (n - k + i) as f64 / i as f64).round()
}
