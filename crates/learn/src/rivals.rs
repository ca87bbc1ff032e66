//! What two formats from outside the tubal algebra reach in the same room.

use tubal_decomp::DecompError;
use tubal_dense::{Mat, MatRef, Qr, Vectors, column, mul, precompiled, svd, to_owned};
use tubal_tensor_core::{AsView, Real, Scalar, Shape, TensorRef};
use tubal_transform::TransformError;

use crate::LearnError;
use crate::tubes::unfold;

/// The best that another format does at one ratio. Made by [`rivals`].
#[derive(Debug, Clone, PartialEq)]
pub struct Rival {
    name: &'static str,
    ratio: f64,
    ranks: Shape,
    stored_numbers: usize,
    relative_error: f64,
}

impl Rival {
    /// `HOSVD` or `matrix SVD`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The ratio that was asked for.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The rank along each axis. The matrix SVD leaves two axes at their full length.
    pub fn ranks(&self) -> Shape {
        self.ranks
    }

    /// The real numbers that it stores.
    pub fn stored_numbers(&self) -> usize {
        self.stored_numbers
    }

    /// Its relative error, which is 1 if nothing fits.
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }
}

/// For each ratio, the truncated higher-order SVD (HOSVD) and then the truncated SVD of an unfolding,
/// each in at most `1/ratio` of X's numbers.
///
/// The HOSVD with the ranks (a, b, c) stores `a·b·c + a·n1 + b·n2 + c·n3` entries, and all ranks are
/// tried. An **unfolding** is the matrix of all the fibres along one axis, and all three are tried.
///
/// ```
/// use tubal_learn::{Tensor, rivals};
///
/// let x = Tensor::from_fn([9, 8, 7], |i, j, k| ((1 + i) * (2 + j) * (3 + k)) as f64)?;
/// let hosvd = &rivals(&x, &[20.0])?[0];
/// assert!(hosvd.ranks() == [1, 1, 1] && hosvd.relative_error() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If X is empty or not finite, or a ratio is below 1.
pub fn rivals<T: Scalar>(x: impl AsView<T>, ratios: &[f64]) -> Result<Vec<Rival>, LearnError> {
    type Find<T> = fn(TensorRef<'_, T>, &[f64]) -> Result<Vec<Rival>, LearnError>;
    precompiled!(find, for<T> Find<T>)(x.as_view(), ratios)
}

fn find<T: Scalar>(x: TensorRef<'_, T>, ratios: &[f64]) -> Result<Vec<Rival>, LearnError> {
    if x.is_empty() {
        return Err(LearnError::NoData);
    }
    if let Some(index) = x.find_non_finite() {
        return Err(
            DecompError::Input { name: 'X', cause: TransformError::NonFinite { index } }.into()
        );
    }
    if let Some(&value) = ratios.iter().find(|ratio| !(1.0..f64::INFINITY).contains(*ratio)) {
        return Err(DecompError::Parameter { name: "ratio", value, expected: "at least 1" }.into());
    }
    let core = Core::of(unfold(x, x.norm_max().normalizer().as_f64()), x.shape())?;
    Ok(core.rivals(x.shape(), ratios, if T::IS_COMPLEX { 2 } else { 1 }))
}

/// The squared entries of the whole HOSVD's core.
struct Core {
    shape: Shape,
    energies: Vec<f64>,
}

/// A squared error, a count of entries, and ranks.
type Candidate = (f64, usize, Shape);

impl Core {
    /// Each pass rotates the last axis into its singular vectors, and makes it the first.
    fn of<W: Scalar<Real = f64>>(mut fibres: Mat<W>, mut shape: Shape) -> Result<Self, LearnError> {
        let mut entries = Vec::new();
        for _ in 0..3 {
            let is_tall = fibres.nrows() > fibres.ncols();
            let small = if is_tall { Qr::new(fibres.clone()).r() } else { fibres.clone() };
            let vectors = svd(&small, Vectors::Thin)?.into_parts().2;
            let rotated = mul(vectors.transpose(), fibres.transpose());
            shape = [rotated.nrows(), shape[0], shape[1]];
            let columns = (0..rotated.ncols()).map(|j| column(rotated.as_ref(), j));
            entries = columns.collect::<Vec<_>>().concat();
            let next = MatRef::from_column_major_slice(&entries, shape[0] * shape[1], shape[2]);
            fibres = to_owned(next);
        }
        Ok(Self { shape, energies: entries.iter().map(|entry| entry.abs_squared()).collect() })
    }

    /// The energy from each index on, along one axis. Sums run from the small end.
    fn tails(&self, axis: usize) -> Vec<f64> {
        let (step, len) = (self.shape[..axis].iter().product::<usize>(), self.shape[axis]);
        let mut sums = vec![0.0; len];
        self.energies.iter().enumerate().for_each(|(at, energy)| sums[at / step % len] += energy);
        tails(&sums)
    }

    fn rivals(&self, shape: Shape, ratios: &[f64], parts: usize) -> Vec<Rival> {
        let (tails, entries) =
            ([0, 1, 2].map(|axis| self.tails(axis)), shape.iter().product::<usize>());
        let rival = |name, ratio, (error, stored, ranks): Candidate| Rival {
            name,
            ratio,
            ranks,
            stored_numbers: parts * stored,
            relative_error: if error > 0.0 { (error / tails[0][0]).min(1.0).sqrt() } else { 0.0 },
        };
        let both = |&ratio: &f64| {
            let budget = (entries as f64 / ratio) as usize;
            let matrices = (0..3).map(|axis| {
                let (price, mut ranks) = (shape[axis] + entries / shape[axis], shape);
                ranks[axis] = (budget / price).min(self.shape[axis]);
                (tails[axis][ranks[axis]], ranks[axis] * price, ranks)
            });
            let matrix = matrices.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            let hosvd = self.best_truncation(shape, budget, &tails[0]);
            [rival("HOSVD", ratio, hosvd), rival("matrix SVD", ratio, matrix)]
        };
        ratios.iter().flat_map(both).collect()
    }

    fn best_truncation(&self, [n1, n2, n3]: Shape, budget: usize, by_rows: &[f64]) -> Candidate {
        let ([rows, columns, depth], mut best) = (self.shape, (by_rows[0], 0, [0; 3]));
        // The sums over the first a rows, and then over the first b columns of those.
        let mut plane = vec![0.0; columns * depth];
        for a in (1..=rows).take_while(|a| a * n1 < budget) {
            let row = self.energies[a - 1..].iter().step_by(rows);
            plane.iter_mut().zip(row).for_each(|(sum, energy)| *sum += energy);
            let column = |j: usize| plane[j..].iter().step_by(columns);
            let by_columns = tails(&(0..columns).map(|j| column(j).sum()).collect::<Vec<_>>());
            let mut line = vec![0.0; depth];
            for b in (1..=columns).take_while(|b| a * n1 + b * n2 < budget) {
                line.iter_mut().zip(column(b - 1)).for_each(|(sum, energy)| *sum += energy);
                let c = ((budget - a * n1 - b * n2) / (a * b + n3)).min(depth);
                let error = by_rows[a] + by_columns[b] + line[c..].iter().sum::<f64>();
                if c > 0 && error < best.0 {
                    best = (error, a * b * c + a * n1 + b * n2 + c * n3, [a, b, c]);
                }
            }
        }
        best
    }
}

fn tails(terms: &[f64]) -> Vec<f64> {
    let mut tails = vec![0.0; terms.len() + 1];
    (0..terms.len()).rev().for_each(|at| tails[at] = tails[at + 1] + terms[at]);
    tails
}
