//! Golub and Kahan's QR iteration for the SVD of a real bidiagonal matrix.
//!
//! Here a bidiagonal matrix has n rows and n + 1 columns: `diagonal[i]` and `above[i]` lie in
//! columns i and i + 1 of row i. A square one is the case where the last of `above` is zero.

use faer::Mat;

use crate::{Real, parallel_map, vectorized, zeros};

/// The most sweeps allowed before some entry becomes negligible. Two or three are usual.
const MAX_SWEEPS: usize = 100;
/// The rows of a factor that are rotated together.
const BAND: usize = 32;
/// The rotations that are gathered before they are applied.
const BATCH: usize = 1 << 15;

/// `b = u·[diag(values) 0]·vᵀ`, with descending values. The last column of `v` spans the null
/// space, and is the last unit vector if `b` is square.
pub(super) struct BidiagonalSvd {
    pub(super) u: Mat<f64>,
    pub(super) values: Vec<f64>,
    pub(super) v: Mat<f64>,
}

/// The SVD, in O(n³).
pub(super) fn qr_iteration(diagonal: &[f64], above: &[f64]) -> Option<BidiagonalSvd> {
    let n = diagonal.len();
    let (left, right) = (Factor::identity(n), Factor::identity(n + 1));
    let mut iteration = Iteration { d: diagonal.to_vec(), e: above.to_vec(), left, right };
    iteration.diagonalize()?;
    let Iteration { d, left, right, .. } = iteration;
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| d[j].abs().total_cmp(&d[i].abs()));
    let (values, u) = (order.iter().map(|&j| d[j].abs()).collect(), left.columns(&order, &d));
    order.push(n);
    Some(BidiagonalSvd { u, values, v: right.columns(&order, &[]) })
}

/// The values alone, in O(n²).
pub(super) fn singular_values(diagonal: &[f64], above: &[f64]) -> Option<Vec<f64>> {
    let (left, right) = (Factor::identity(0), Factor::identity(0));
    let mut iteration = Iteration { d: diagonal.to_vec(), e: above.to_vec(), left, right };
    iteration.diagonalize()?;
    let mut values: Vec<f64> = iteration.d.into_iter().map(f64::abs).collect();
    values.sort_by(|a, b| b.total_cmp(a));
    Some(values)
}

/// A plane rotation: `(x, y)` becomes `(c·x + s·y, c·y − s·x)`.
#[derive(Clone, Copy)]
pub(super) struct Givens {
    pub(super) c: f64,
    pub(super) s: f64,
}

impl Givens {
    /// The rotation that takes `(x, y)` to `(length, 0)`, and that length.
    #[inline(always)]
    pub(super) fn clearing(x: f64, y: f64) -> (Self, f64) {
        if y == 0.0 {
            return (Self { c: 1.0, s: 0.0 }, x);
        }
        let square = x * x + y * y;
        if square < 1e-280 {
            let unit = x.abs().max(y.abs()).normalizer();
            let length = (x * unit).hypot(y * unit);
            return (Self { c: x * unit / length, s: y * unit / length }, length / unit);
        }
        let length = square.sqrt();
        (Self { c: x / length, s: y / length }, length)
    }

    #[inline(always)]
    pub(super) fn turn(self, x: f64, y: f64) -> (f64, f64) {
        (self.c * x + self.s * y, self.c * y - self.s * x)
    }
}

/// A product of rotations. They are applied in batches, to one band of rows after another, so that
/// a large factor passes through the cache once for many sweeps.
struct Factor {
    bands: Vec<Vec<[f64; BAND]>>,
    pending: Vec<([usize; 2], Givens)>,
}

impl Factor {
    /// The identity of order `n`. With order 0 it ignores rotations, for when no vectors are
    /// wanted.
    fn identity(n: usize) -> Self {
        let mut bands = vec![vec![[0.0; BAND]; n]; n.div_ceil(BAND)];
        (0..n).for_each(|j| bands[j / BAND][j][j % BAND] = 1.0);
        Self { bands, pending: Vec::with_capacity(BATCH.min(2 * n * n)) }
    }

    #[inline(always)]
    fn rotate(&mut self, columns: [usize; 2], givens: Givens) {
        if !self.bands.is_empty() {
            self.pending.push((columns, givens));
        }
        if self.pending.len() == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let pending = &self.pending;
        let rotate = |_, band: &mut Vec<[f64; BAND]>| {
            vectorized(
                #[inline(always)]
                || {
                    for &(columns, givens) in pending {
                        let [x, y] = band.get_disjoint_mut(columns).expect("the columns differ");
                        for i in 0..BAND {
                            (x[i], y[i]) = givens.turn(x[i], y[i]);
                        }
                    }
                },
            );
        };
        parallel_map(&mut self.bands, 3, &rotate);
        self.pending.clear();
    }

    /// All the columns in this order, each negated if its entry of `signs` is negative.
    fn columns(mut self, order: &[usize], signs: &[f64]) -> Mat<f64> {
        self.flush();
        let mut factor = zeros(order.len(), order.len());
        for (at, &j) in order.iter().enumerate() {
            let sign = signs.get(j).map_or(1.0, |sign| sign.signum());
            for (part, band) in factor.col_as_slice_mut(at).chunks_mut(BAND).zip(&self.bands) {
                part.iter_mut().zip(&band[j]).for_each(|(to, x)| *to = sign * x);
            }
        }
        factor
    }
}

/// The diagonal `d`, the entries `e` above it, and the rotations so far.
struct Iteration {
    d: Vec<f64>,
    e: Vec<f64>,
    left: Factor,
    right: Factor,
}

impl Iteration {
    /// Works on the last block that has no zero in `e`, until it splits or its last value is found.
    fn diagonalize(&mut self) -> Option<()> {
        let (mut end, mut sweeps) = (self.d.len(), 0);
        self.clear_column(end);
        while end > 1 {
            let last = end - 1;
            let start = self.e[..last].iter().rposition(|&e| e == 0.0).map_or(0, |i| i + 1);
            if start == last {
                end = last;
                continue;
            }
            let entries = self.d[start..end].iter().chain(&self.e[start..last]);
            let size = entries.fold(0.0, |size, x| if x.abs() > size { x.abs() } else { size });
            // Among equal values a shift is all round-off, so the threshold is raised for a block
            // that stalls.
            let negligible = (f64::EPSILON * size * (0.5 + (sweeps / 8) as f64)).max(1e-100);
            if let Some(i) = (start..last).rfind(|&i| self.e[i].abs() <= negligible) {
                (self.e[i], sweeps) = (0.0, 0);
            } else if let Some(i) = (start..end).rfind(|&i| self.d[i].abs() <= negligible) {
                (self.d[i], sweeps) = (0.0, 0);
                if i == last { self.clear_column(last) } else { self.clear_row(i, last) }
            } else {
                (sweeps < MAX_SWEEPS).then_some(())?;
                self.sweep(start, last);
                sweeps += 1;
            }
        }
        Some(())
    }

    /// Rotates away the one entry of a column whose diagonal entry is zero.
    fn clear_column(&mut self, column: usize) {
        let mut bulge = self.e[..column].last_mut().map_or(0.0, std::mem::take);
        for j in (0..column).rev() {
            if bulge == 0.0 {
                break;
            }
            let givens;
            (givens, self.d[j]) = Givens::clearing(self.d[j], bulge);
            self.right.rotate([j, column], givens);
            if j > 0 {
                (self.e[j - 1], bulge) = givens.turn(self.e[j - 1], 0.0);
            }
        }
    }

    /// The same for a row, in a block that ends at `last`.
    fn clear_row(&mut self, row: usize, last: usize) {
        let mut bulge = std::mem::take(&mut self.e[row]);
        for j in row + 1..=last {
            let givens;
            (givens, self.d[j]) = Givens::clearing(self.d[j], bulge);
            self.left.rotate([j, row], givens);
            (self.e[j], bulge) = givens.turn(self.e[j], 0.0);
        }
    }

    /// One implicit QR step with Wilkinson's shift, which chases a bulge down the block.
    fn sweep(&mut self, start: usize, last: usize) {
        let Self { d, e, left, right } = self;
        let difference_of_squares = |x: f64, y: f64| (x - y) * (x + y);
        let before = if last - start > 1 { e[last - 2] } else { 0.0 };
        let half_gap = (difference_of_squares(d[last - 1], d[last])
            + difference_of_squares(before, e[last - 1]))
            / (2.0 * e[last - 1] * d[last - 1]);
        let root = half_gap + (half_gap * half_gap + 1.0).sqrt().copysign(half_gap);
        let shifted = difference_of_squares(d[start], d[last])
            + e[last - 1] * (d[last - 1] / root - e[last - 1]);
        let (mut lead, mut bulge) = (shifted / d[start], e[start]);
        for k in start..last {
            let (givens, length) = Givens::clearing(lead, bulge);
            if k > start {
                e[k - 1] = length;
            }
            (lead, e[k]) = givens.turn(d[k], e[k]);
            (bulge, d[k + 1]) = (givens.s * d[k + 1], givens.c * d[k + 1]);
            right.rotate([k, k + 1], givens);

            let givens;
            (givens, d[k]) = Givens::clearing(lead, bulge);
            (lead, d[k + 1]) = givens.turn(e[k], d[k + 1]);
            (bulge, e[k + 1]) = (givens.s * e[k + 1], givens.c * e[k + 1]);
            left.rotate([k, k + 1], givens);
        }
        e[last - 1] = lead;
    }
}
