//! Definitions on all n3 slices in complex double precision, with no weights and no shortcuts. The
//! paper's own algorithms are in `tubal_laws::reference`.

use tubal::dense::{
    Mat, Vectors, adjoint, column_norms, convert, norm, pick_columns, project_out, svd, to_owned,
};
use tubal::prelude::*;
use tubal_laws::reference::{self, Selection};

use super::{C64, Outcome};

pub(crate) type Matrix = Mat<C64>;

pub(crate) fn widen<T: Scalar>(x: T) -> C64 {
    C64::new(x.re().as_f64(), x.im().as_f64())
}

/// `M·tube` for every tube.
pub(crate) fn slices<T: Scalar>(t: &Transform<T>, x: &Tensor<T>) -> Vec<Matrix> {
    let ([n1, n2, n3], m): (_, Matrix) = (x.shape(), convert(t.matrix().as_ref(), 1.0));
    let entry = |i, j, k| (0..n3).map(|l| m[(k, l)] * widen(x[[i, j, l]])).sum();
    (0..n3).map(|k| Mat::from_fn(n1, n2, |i, j| entry(i, j, k))).collect()
}

pub(crate) fn values(a: &Matrix) -> Vec<f64> {
    svd(a, Vectors::None).unwrap().into_parts().1
}

/// What is left of each column of `a` outside the span of the chosen, independent ones.
pub(crate) fn remainder(a: &Matrix, chosen: &[usize]) -> Matrix {
    let mut rest = a.clone();
    project_out(&mut rest, &tubal::dense::thin_qr(&pick_columns(a, chosen)).0);
    rest
}

/// The squared length of each column, summed over the matrices.
pub(crate) fn squared_lengths(matrices: impl IntoIterator<Item = Matrix>) -> Vec<f64> {
    let lengths: Vec<_> = matrices.into_iter().map(|a| column_norms(&a)).collect();
    (0..lengths[0].len()).map(|j| lengths.iter().map(|each| each[j].powi(2)).sum()).collect()
}

/// Appends the `count` best candidates that are not yet chosen. Scores within a relative √ε are
/// tied, and the lowest index wins.
pub(crate) fn take_best<T: Scalar>(scores: &[f64], count: usize, chosen: &mut Vec<usize>) {
    for _ in 0..count {
        let mut rest = (0..scores.len()).filter(|i| !chosen.contains(i));
        let best = rest.clone().map(|i| scores[i]).fold(0.0, f64::max);
        let winner = rest.find(|&i| scores[i] >= best * (1.0 - T::PRECISION.sqrt()));
        chosen.push(winner.unwrap());
    }
}

/// One index set of a CUR.
pub(crate) struct IndexSet<T> {
    axis: Axis,
    sharers: &'static [usize],
    /// The factor of the whole decomposition that it is chosen from.
    pub(crate) factor: Tensor<T>,
    /// The slices of those that share it, as shares of their norm, with a column for each candidate.
    pub(crate) columns: Vec<Matrix>,
}

impl<T: Scalar> IndexSet<T> {
    pub(crate) fn all(tensors: &[Tensor<T>], t: &Transform<T>) -> Outcome<Vec<Self>> {
        use Axis::{Horizontal, Lateral};
        let set = |axis, sharers: &'static [usize], factor: &Tensor<T>| {
            let columns = sharers.iter().flat_map(|&i| shares(t, &tensors[i], axis)).collect();
            Self { axis, sharers, factor: factor.clone(), columns }
        };
        Ok(match tensors {
            [x] => {
                let f = tsvd(x, t)?;
                vec![set(Horizontal, &[0], f.u()), set(Lateral, &[0], f.v())]
            }
            [x, y] => {
                let f = gtsvd(x, y, t)?;
                let shared = set(Lateral, &[0, 1], f.z());
                vec![shared, set(Horizontal, &[0], f.u()), set(Horizontal, &[1], f.v())]
            }
            _ => {
                let f = trsvd(&tensors[0], &tensors[1], &tensors[2], t)?;
                let shared = [set(Horizontal, &[0, 1], f.l()), set(Lateral, &[0, 2], f.w())];
                let own = [set(Lateral, &[1], f.u()), set(Horizontal, &[2], f.v())];
                shared.into_iter().chain(own).collect()
            }
        })
    }

    /// This set's indices, which all that share it must agree on.
    pub(crate) fn among(&self, indices: &[[Vec<usize>; 2]]) -> Vec<usize> {
        let of = |tensor: usize| &indices[tensor][self.axis.index()];
        assert!(self.sharers.iter().all(|&i| of(i) == of(self.sharers[0])), "{indices:?}");
        of(self.sharers[0]).clone()
    }

    /// The reference's TDEIM on the leading vectors.
    pub(crate) fn tdeim(&self, t: &Transform<T>, rank: usize) -> Outcome<Selection> {
        Ok(reference::tdeim(&reference::leading_basis(&self.factor, rank, t)?, t)?)
    }

    /// An orthonormal basis of the leading vectors in each slice, with a column for each candidate.
    pub(crate) fn span(&self, t: &Transform<T>, rank: usize) -> Vec<Matrix> {
        let leading = |a: &Matrix| to_owned(adjoint(&tubal::dense::thin_qr(a.subcols(0, rank)).0));
        slices(t, &self.factor).iter().map(leading).collect()
    }

    /// The summed squared relative error of projecting on the chosen slices.
    pub(crate) fn projection_error(&self, chosen: &[usize]) -> f64 {
        self.columns.iter().map(|a| norm(&remainder(a, chosen)).powi(2)).sum()
    }

    pub(crate) fn available(&self) -> usize {
        self.factor.shape()[0]
    }
}

fn shares<T: Scalar>(t: &Transform<T>, x: &Tensor<T>, axis: Axis) -> Vec<Matrix> {
    let slices = slices(t, x);
    let whole = slices.iter().map(norm).fold(0.0, f64::hypot);
    let share = |a: &Matrix| {
        let candidates = if axis == Axis::Lateral { a.as_ref() } else { a.transpose() };
        tubal::dense::scaled(candidates, whole.recip())
    };
    slices.iter().map(share).collect()
}
