//! Cross approximation: a CUR from a few of a tensor's own slices, without reading the rest.
//!
//! Columns choose the rows, and those rows choose better columns. X is then taken to lie in the range Q of
//! its columns, and its rows give the coefficients by least squares: `X ≈ Q∗Q[I, :]†∗R`. With twice as many
//! rows as columns, noise in the rows is averaged and not magnified (Park and Nakatsukasa).

use std::collections::BTreeSet;

use tubal_decomp::stream::range;
use tubal_decomp::{DecompError, rank_cutoff_or_default};
use tubal_dense::{Real, Vectors, adjoint, gaussian, mul, pick_rows, scale_columns, svd};
use tubal_tensor_core::{Axis, Scalar, Tensor, TensorSource};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

use crate::middle::{Form, Parts, middle};
use crate::pipeline::{check_counts, choose};
use crate::sides::{Counts, Sides};
use crate::{Cur, CurError, CurOptions};

/// The lateral slices on which the error is estimated.
const PROBES: usize = 6;
/// The rank that a search starts from. It then grows by half.
const FIRST_RANK: usize = 4;

/// A CUR that was made from few of X's entries. Made by [`CurOptions::cross`].
#[derive(Debug, Clone)]
pub struct Cross<T: Scalar> {
    cur: Cur<T>,
    entries_read: u128,
    estimated_error: f64,
}

impl<T: Scalar> Cross<T> {
    /// The CUR, in the [stable form](Cur::stable_form).
    pub fn cur(&self) -> &Cur<T> {
        &self.cur
    }

    /// The same, to keep.
    pub fn into_cur(self) -> Cur<T> {
        self.cur
    }

    /// How many distinct entries were read, with those for the estimate.
    pub fn entries_read(&self) -> u128 {
        self.entries_read
    }

    /// The relative error, as estimated from six random lateral slices that the CUR does not hold. A
    /// feature that lies in no slice that was read is missed by the CUR and by this estimate alike.
    pub fn estimated_error(&self) -> f64 {
        self.estimated_error
    }
}

struct Search<'a, T: Scalar> {
    options: &'a CurOptions<T>,
    x: &'a dyn TensorSource<T>,
    transform: &'a Transform<T>,
    rank_cutoff: f64,
    /// The slices read so far.
    seen: [BTreeSet<usize>; 2],
    /// All lateral indices, in a random order.
    shuffled: Vec<usize>,
}

pub(crate) fn compute<T: Scalar>(
    options: &CurOptions<T>,
    x: &dyn TensorSource<T>,
    seed: u64,
    transform: &Transform<T>,
) -> Result<Cross<T>, CurError> {
    let shape @ [n1, n2, _] = x.shape();
    let fixed = options.fixed_counts();
    check_counts(&[shape], fixed.as_slice())?;
    Tensor::<T>::zeros([n1.max(n2), 1, shape[2]])?;
    let (draws, mut shuffled) = (gaussian::<f64>(n2, 1, seed), Vec::from_iter(0..n2));
    shuffled.sort_by(|&a, &b| draws[(a, 0)].total_cmp(&draws[(b, 0)]));
    let rank_cutoff = rank_cutoff_or_default::<T>(options.rank_cutoff, &[shape])?;
    let mut search =
        Search { options, x, transform, rank_cutoff, seen: Default::default(), shuffled };
    let doubled = |lateral: usize| Counts { lateral, horizontal: n1.min(2 * lateral) };
    if let Some(counts) = options.given_rank().map(doubled).or(fixed) {
        return search.at(counts, &[]);
    }
    let target = options.checked_error_limit()?;
    let (most, mut rank, mut start, mut before) =
        (n1.min(n2), FIRST_RANK, Vec::new(), f64::INFINITY);
    loop {
        rank = rank.min(most);
        let cross = search.at(doubled(rank), &start)?;
        let least = cross.estimated_error;
        // The estimate is rough, so it must be well within the target.
        if least <= 0.5 * target {
            return Ok(cross);
        }
        if rank == most || (least < 1e3 * rank_cutoff && least > 0.5 * before) {
            return match least <= target {
                true => Ok(cross),
                false => Err(DecompError::ErrorNotReached { target, least, rank }.into()),
            };
        }
        (start, before, rank) = (cross.cur.indices.lateral, least, rank + rank.div_ceil(2));
    }
}

impl<T: Scalar> Search<'_, T> {
    fn read(&mut self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, CurError> {
        self.seen[axis.index()].extend(indices);
        let slices = self.x.read_slices(axis, indices)?;
        let Some(mut index) = slices.view().find_non_finite() else { return Ok(slices) };
        index[axis.index()] = indices[index[axis.index()]];
        Err(DecompError::Input { name: 'X', cause: TransformError::NonFinite { index } }.into())
    }

    /// The range of these slices, as columns, and their coefficients in it.
    fn range(
        &self,
        axis: Axis,
        slices: &Tensor<T>,
    ) -> Result<(Spectrum<T>, Spectrum<T>), CurError> {
        let mut spectrum = self.transform.forward(slices)?;
        if axis == Axis::Horizontal {
            spectrum = spectrum.adjoint()?;
        }
        Ok(range(&spectrum, 0.25 * self.rank_cutoff * spectrum.scale()?)?)
    }

    /// `count` rows of the basis. The selector is asked again among the rest while more are wanted.
    fn choose(
        &self,
        axis: Axis,
        basis: &Spectrum<T>,
        count: usize,
    ) -> Result<Vec<usize>, CurError> {
        let (mut chosen, mut rest) = (Vec::new(), Vec::from_iter(0..basis.shape()[0]));
        while chosen.len() < count {
            let more = (count - chosen.len()).min(basis.shape()[1]);
            let part = if chosen.is_empty() { None } else { Some(rows_of(basis, &rest)?) };
            let part = part.as_ref().unwrap_or(basis);
            // A selector that reads the tensor takes the basis for a tensor with these rows.
            let turned = (axis == Axis::Lateral).then(|| part.adjoint()).transpose()?;
            let tensors = vec![turned.as_ref().unwrap_or(part)];
            let found =
                choose(&*self.options.selector, (axis, 0, more), part, tensors, self.rank_cutoff)?;
            chosen.extend(found.into_iter().map(|at| rest[at]));
            rest.retain(|index| !chosen.contains(index));
        }
        Ok(chosen)
    }

    fn unseen_columns(&self, without: &[usize], count: usize) -> Vec<usize> {
        let (new, old): (Vec<usize>, _) =
            self.shuffled.iter().partition(|j| !self.seen[1].contains(j));
        new.into_iter().chain(old).filter(|j| !without.contains(j)).take(count).collect()
    }

    /// One sweep, from the columns `start` and random ones.
    fn at(&mut self, counts: Counts, start: &[usize]) -> Result<Cross<T>, CurError> {
        let first = [start, &self.unseen_columns(start, counts.lateral - start.len())].concat();
        let c = self.read(Axis::Lateral, &first)?;
        let rows =
            self.choose(Axis::Horizontal, &self.range(Axis::Lateral, &c)?.0, counts.horizontal)?;
        let r = self.read(Axis::Horizontal, &rows)?;
        let basis = self.range(Axis::Horizontal, &r)?.0.first_columns(counts.lateral)?;
        drop((c, r));
        let lateral = self.choose(Axis::Lateral, &basis, counts.lateral)?;
        drop(basis);
        let c = self.read(Axis::Lateral, &lateral)?;
        let (q, of_c) = self.range(Axis::Lateral, &c)?;
        let horizontal = self.choose(Axis::Horizontal, &q, counts.horizontal)?;
        let crossing = rows_of(&q, &horizontal)?;
        drop(q);
        let r = self.read(Axis::Horizontal, &horizontal)?;
        let of_r = self.range(Axis::Horizontal, &r)?.1.adjoint()?;

        let (core, all) = (least_squares(&crossing, &of_r)?, counts.map(|&n| Vec::from_iter(0..n)));
        let parts = Parts { columns: &of_c, rows: &of_r, whole: &core, indices: all.as_slices() };
        let middle = middle(parts, self.rank_cutoff, Form::Stable)?;
        let slices = Sides { lateral: c, horizontal: r };
        let cur = Cur::assemble(slices, middle, Sides { lateral, horizontal }, self.transform);
        let estimated_error = self.estimate(&cur)?;
        let ([n1, n2, n3], [rows, columns]) =
            (self.x.shape(), self.seen.each_ref().map(BTreeSet::len));
        let tubes = n1 as u128 * columns as u128 + rows as u128 * (n2 - columns) as u128;
        Ok(Cross { cur, entries_read: tubes * n3 as u128, estimated_error })
    }

    /// The probes stand for all the lateral slices that C does not hold.
    fn estimate(&mut self, cur: &Cur<T>) -> Result<f64, CurError> {
        let others = self.x.shape()[1] - cur.lateral().len();
        let probes = if others > 0 { self.unseen_columns(cur.lateral(), PROBES) } else { vec![0] };
        let wanted = self.read(Axis::Lateral, &probes)?;
        let missed = (cur.lateral_slices(&probes)? - &wanted)?.norm().as_f64();
        let weight = (others.max(1) as f64 / probes.len() as f64).sqrt();
        let norm = cur.c.norm().as_f64().hypot(weight * wanted.norm().as_f64());
        Ok(if missed == 0.0 { 0.0 } else { weight * missed / norm })
    }
}

fn rows_of<T: Scalar>(x: &Spectrum<T>, rows: &[usize]) -> Result<Spectrum<T>, TransformError> {
    let mut part = Spectrum::zeros(x.transform(), rows.len(), x.shape()[1])?;
    let writer = part.writer();
    slicewise!("selection", [x], |k, [a]| writer.write(k, pick_rows(a, rows)))?;
    Ok(part)
}

/// `a†∗b`, for some rows `a` of orthonormal columns. A direction that those rows hardly see is left out.
fn least_squares<T: Scalar>(a: &Spectrum<T>, b: &Spectrum<T>) -> Result<Spectrum<T>, CurError> {
    let mut x = Spectrum::zeros(a.transform(), a.shape()[1], b.shape()[1])?;
    let writer = x.writer();
    slicewise!("middle tensor", [a, b], |k, [a, b]| {
        let whole = svd(a, Vectors::Thin).map_err(CurError::in_slice(k))?;
        let (u, values, mut v) = whole.above(T::Real::of(T::PRECISION.sqrt())).into_parts();
        scale_columns(&mut v, &values.iter().map(|&it| T::Real::ONE / it).collect::<Vec<_>>());
        Ok::<_, CurError>(writer.write(k, mul(&v, &mul(adjoint(&u), b)))?)
    })?;
    Ok(x)
}
