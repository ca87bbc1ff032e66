//! Matrices of the kinds that people make. Their entries repeat, so their rounding errors do too.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use tubal::dense::{Mat, gaussian, mul};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pattern {
    /// One value, perhaps inside a border of zeros.
    Constant,
    /// Every row the same, or every column.
    Stripes,
    /// A small picture enlarged by nearest neighbour, or laid side by side.
    Repeated,
    /// Constant blocks on the diagonal.
    Blocks,
    Sparse,
    /// A product of two narrow matrices of small integers.
    Integer,
    /// Noise, or a ramp, on top of a large constant.
    Offset,
    Toeplitz,
    /// The adjacency matrix or Laplacian of a path, cycle, star, grid, or complete or random graph.
    Graph,
    /// `1 / (1 + i + j)`.
    Smooth,
}

/// A matrix and what is known of its rank.
pub(crate) struct Patterned {
    pub(crate) matrix: Mat<f64>,
    pub(crate) most_rank: usize,
    /// Whether that is its rank, with values far above any cutoff.
    pub(crate) is_rank_certain: bool,
}

impl Pattern {
    pub(crate) fn draw(rng: &mut Rng) -> Self {
        use Pattern::*;
        [Constant, Stripes, Repeated, Blocks, Sparse, Integer, Offset, Toeplitz, Graph, Smooth]
            [rng.random_range(0..10)]
    }

    pub(crate) fn make(self, [m, n]: [usize; 2], rng: &mut Rng) -> Patterned {
        let (least, variant, k) = (m.min(n), rng.random_bool(0.5), rng.random_range(2..=8));
        let noise = gaussian::<f64>(m, n, rng.random());
        let level = |i: usize, j: usize| (128.0 + 40.0 * noise[(i, j)]).round();
        let from = |entry: &dyn Fn(usize, usize) -> f64| Mat::from_fn(m, n, entry);
        let (matrix, most_rank, is_rank_certain) = match self {
            Self::Constant => {
                let (border, value) = (usize::from(variant && least > 1), [1.0, 0.1, 255.0][k % 3]);
                (from(&|i, j| if i.min(j) >= border { value } else { 0.0 }), 1, true)
            }
            Self::Stripes => {
                (from(&|i, j| if variant { noise[(i, 0)] } else { noise[(0, j)] }), 1, true)
            }
            Self::Repeated if variant => {
                (from(&|i, j| level(i / k, j / k)), least.div_ceil(k), false)
            }
            Self::Repeated => {
                let period = least.div_ceil(k);
                (from(&|i, j| level(i % period, j % period)), period, false)
            }
            Self::Blocks => {
                let count = k.min(least);
                (from(&|i, j| f64::from(i * count / m == j * count / n)), count, true)
            }
            Self::Sparse => {
                let entry = |i, j| if variant { 1.0 } else { noise[(i, j)] };
                let threshold = 1.0 + k as f64 / 4.0;
                (
                    from(&|i, j| if noise[(i, j)] > threshold { entry(i, j) } else { 0.0 }),
                    least,
                    false,
                )
            }
            Self::Integer => {
                let [left, right] = [(m, k), (k, n)].map(|(rows, columns)| {
                    Mat::from_fn(rows, columns, |_, _| f64::from(rng.random_range(0..4)))
                });
                (mul(&left, &right), k.min(least), false)
            }
            Self::Offset if variant => {
                (from(&|i, j| 10_f64.powi(k as i32) + noise[(i, j)]), least, false)
            }
            Self::Offset => (from(&|i, j| (1000 + i + k * j) as f64), least.min(2), false),
            Self::Toeplitz => {
                let entry = |distance: f64| match k {
                    2 => f64::from(distance == 0.0) * 3.0 - f64::from(distance.abs() <= 1.0),
                    3 => f64::from(distance >= 0.0),
                    4 => f64::from(distance.abs() <= 2.0),
                    5 => distance.abs(),
                    6 => 0.9_f64.powf(distance.abs()),
                    7 => (-distance * distance / 18.0).exp(),
                    _ => f64::from(distance == 1.0),
                };
                (from(&|i, j| entry(i as f64 - j as f64)), least, false)
            }
            Self::Graph => {
                let is_edge = |i: usize, j: usize| {
                    let (low, high, side) = (i.min(j), i.max(j), least.isqrt());
                    low < high
                        && high < least
                        && match k {
                            2 => high == low + 1,
                            3 => high == low + 1 || high - low + 1 == least,
                            4 => low == 0,
                            5 => (high == low + 1 && high % side > 0) || high == low + side,
                            6 => true,
                            7 => (low + high) % 2 == 1,
                            _ => noise[(low, high)] > 1.5,
                        }
                };
                let degree = |i| (0..least).filter(|&j| variant && is_edge(i, j)).count() as f64;
                let matrix =
                    from(&|i, j| if i == j { degree(i) } else { -f64::from(is_edge(i, j)) });
                (matrix, least - usize::from(variant), false)
            }
            Self::Smooth => (from(&|i, j| 1.0 / (1 + i + j) as f64), least, false),
        };
        Patterned { matrix, most_rank, is_rank_certain }
    }
}
