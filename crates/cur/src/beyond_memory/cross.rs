//! Cross approximation: a CUR from a few of a tensor's own slices, without reading the rest.
//!
//! Columns choose the rows, and those rows choose better columns. X is then taken to lie in the range Q of
//! its columns, and its rows give the coefficients by least squares: `X ≈ Q∗Q[I, :]†∗R`. With twice as many
//! rows as columns, noise in the rows is averaged and not magnified (Park and Nakatsukasa).

use std::collections::BTreeSet;

use tubal_decomp::stream::range;
use tubal_decomp::{DecompError, rank_cutoff_or_default};
use tubal_dense::{Pseudoinverse, Real, gaussian, pick_rows, precompiled};
use tubal_tensor_core::{Axis, Scalar, Tensor, TensorSource};
use tubal_transform::{Spectrum, Transform, TransformError, slicewise};

use crate::middle::{Form, Parts, middle};
use crate::select::ask_of_basis;
use crate::steps::problem::check_counts;
use crate::steps::sides::{Counts, Sides};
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
    /// The indices of the slices read so far.
    read_columns: BTreeSet<usize>,
    read_rows: BTreeSet<usize>,
    /// All lateral indices, in a random order.
    shuffled: Vec<usize>,
}

/// The range of some slices, taken as columns.
struct Range<T: Scalar> {
    basis: Spectrum<T>,
    /// The slices in that basis.
    coefficients: Spectrum<T>,
}

impl<T: Scalar> CurOptions<T> {
    /// A [cross approximation](Cross): a CUR that reads only a few slices of X, starting from random ones.
    ///
    /// A [`rank`](Self::rank) is the number of lateral slices, and twice as many horizontal ones are taken.
    /// [`counts`](Self::counts) are kept as they are, though noise is magnified unless the horizontal ones are more.
    /// With [`max_error`](Self::max_error), the rank grows until the estimated error is half of that.
    ///
    /// ```
    /// use tubal_cur::{CurOptions, Transform};
    /// use tubal_tensor_core::Formula;
    ///
    /// let x = Formula::new([3000, 3000, 4], |i, j, k| 1.0 / (3000 + i + j + k) as f64);
    /// let cross = CurOptions::max_error(1e-9).cross(&x, 0, &Transform::dft(4)?)?;
    /// assert!(cross.estimated_error() <= 1e-9 && cross.entries_read() < 1_000_000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`compute`](Self::compute), or if a slice cannot be read.
    pub fn cross(
        &self,
        x: &dyn TensorSource<T>,
        seed: u64,
        transform: &Transform<T>,
    ) -> Result<Cross<T>, CurError> {
        type Find<T> = fn(
            &CurOptions<T>,
            &dyn TensorSource<T>,
            u64,
            &Transform<T>,
        ) -> Result<Cross<T>, CurError>;
        precompiled!(compute, for<T> Find<T>)(self, x, seed, transform)
    }
}

fn compute<T: Scalar>(
    options: &CurOptions<T>,
    x: &dyn TensorSource<T>,
    seed: u64,
    transform: &Transform<T>,
) -> Result<Cross<T>, CurError> {
    let shape @ [n1, n2, n3] = x.shape();
    check_counts(&[shape], options.fixed_counts().as_slice())?;
    // A formula may be of any size, so make sure that at least one slice fits in memory.
    Tensor::<T>::zeros([n1.max(n2), 1, n3])?;
    let mut search = Search {
        options,
        x,
        transform,
        rank_cutoff: rank_cutoff_or_default::<T>(options.rank_cutoff, &[shape])?,
        read_columns: BTreeSet::new(),
        read_rows: BTreeSet::new(),
        shuffled: shuffled(n2, seed),
    };
    if let Some(rank) = options.given_rank() {
        search.sweep(search.with_twice_the_rows(rank), &[])
    } else if let Some(counts) = options.fixed_counts() {
        search.sweep(counts, &[])
    } else {
        search.grow_until(options.checked_error_limit()?)
    }
}

/// The numbers below `count`, in a random order.
fn shuffled(count: usize, seed: u64) -> Vec<usize> {
    let draws = gaussian::<f64>(count, 1, seed);
    let mut order = Vec::from_iter(0..count);
    order.sort_by(|&a, &b| draws[(a, 0)].total_cmp(&draws[(b, 0)]));
    order
}

impl<T: Scalar> Search<'_, T> {
    fn with_twice_the_rows(&self, rank: usize) -> Counts {
        Counts { lateral: rank, horizontal: self.x.shape()[0].min(2 * rank) }
    }

    /// Raises the rank by half until the estimated error is small enough. Each sweep starts from the columns of
    /// the one before.
    fn grow_until(&mut self, target: f64) -> Result<Cross<T>, CurError> {
        let highest_rank = self.x.shape()[0].min(self.x.shape()[1]);
        let mut rank = FIRST_RANK.min(highest_rank);
        let mut last_columns = Vec::new();
        let mut last_error = f64::INFINITY;
        loop {
            let cross = self.sweep(self.with_twice_the_rows(rank), &last_columns)?;
            let error = cross.estimated_error;
            let is_round_off = error < 1e3 * self.rank_cutoff && error > 0.5 * last_error;
            let is_last = rank == highest_rank || is_round_off;
            // The estimate is rough, so it must be well within the target while there is a choice.
            if error <= 0.5 * target || (is_last && error <= target) {
                return Ok(cross);
            }
            if is_last {
                return Err(DecompError::ErrorNotReached { target, least: error, rank }.into());
            }
            last_columns = cross.cur.indices.lateral;
            last_error = error;
            rank = highest_rank.min(rank + rank.div_ceil(2));
        }
    }

    fn read(&mut self, axis: Axis, indices: &[usize]) -> Result<Tensor<T>, CurError> {
        let read = if axis == Axis::Lateral { &mut self.read_columns } else { &mut self.read_rows };
        read.extend(indices);
        let slices = self.x.read_slices(axis, indices)?;
        let Some(mut index) = slices.view().find_non_finite() else { return Ok(slices) };
        index[axis.index()] = indices[index[axis.index()]];
        Err(DecompError::Input { name: 'X', cause: TransformError::NonFinite { index } }.into())
    }

    fn range(&self, axis: Axis, slices: &Tensor<T>) -> Result<Range<T>, CurError> {
        let mut spectrum = self.transform.forward(slices)?;
        if axis == Axis::Horizontal {
            spectrum = spectrum.adjoint()?;
        }
        let (basis, coefficients) = range(&spectrum, 0.25 * self.rank_cutoff * spectrum.scale()?)?;
        Ok(Range { basis, coefficients })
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
            let found = ask_of_basis(&*self.options.selector, axis, part, more, self.rank_cutoff)?;
            chosen.extend(found.into_iter().map(|at| rest[at]));
            rest.retain(|index| !chosen.contains(index));
        }
        Ok(chosen)
    }

    fn unseen_columns(&self, without: &[usize], count: usize) -> Vec<usize> {
        let (new, old): (Vec<usize>, _) =
            self.shuffled.iter().partition(|j| !self.read_columns.contains(j));
        new.into_iter().chain(old).filter(|j| !without.contains(j)).take(count).collect()
    }

    /// One sweep, from the columns `start` and random ones.
    fn sweep(&mut self, counts: Counts, start: &[usize]) -> Result<Cross<T>, CurError> {
        let lateral = self.better_columns(counts, start)?;
        let c = self.read(Axis::Lateral, &lateral)?;
        let Range { basis: q, coefficients: of_c } = self.range(Axis::Lateral, &c)?;

        let horizontal = self.choose(Axis::Horizontal, &q, counts.horizontal)?;
        let crossing = rows_of(&q, &horizontal)?;
        drop(q);
        let r = self.read(Axis::Horizontal, &horizontal)?;
        let of_r = self.range(Axis::Horizontal, &r)?.coefficients.adjoint()?;

        let core = least_squares(&crossing, &of_r)?;
        let all = counts.map(|&count| Vec::from_iter(0..count));
        let parts = Parts { columns: &of_c, rows: &of_r, whole: &core, indices: all.as_slices() };
        let middle = middle(parts, self.rank_cutoff, Form::Stable)?;
        let slices = Sides { lateral: c, horizontal: r };
        let cur = Cur::assemble(slices, middle, Sides { lateral, horizontal }, self.transform);

        let estimated_error = self.estimate(&cur)?;
        Ok(Cross { cur, entries_read: self.entries_read(), estimated_error })
    }

    /// The first columns choose rows, and those rows choose the columns that are returned.
    fn better_columns(&mut self, counts: Counts, start: &[usize]) -> Result<Vec<usize>, CurError> {
        let first = [start, &self.unseen_columns(start, counts.lateral - start.len())].concat();
        let c = self.read(Axis::Lateral, &first)?;
        let rows = self.choose(
            Axis::Horizontal,
            &self.range(Axis::Lateral, &c)?.basis,
            counts.horizontal,
        )?;
        drop(c);
        let r = self.read(Axis::Horizontal, &rows)?;
        let basis = self.range(Axis::Horizontal, &r)?.basis.first_columns(counts.lateral)?;
        drop(r);
        self.choose(Axis::Lateral, &basis, counts.lateral)
    }

    /// Where a row and a column cross, the tube counts once.
    fn entries_read(&self) -> u128 {
        let [n1, n2, n3] = self.x.shape().map(|len| len as u128);
        let (rows, columns) = (self.read_rows.len() as u128, self.read_columns.len() as u128);
        (n1 * columns + rows * (n2 - columns)) * n3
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
        let floor = T::Real::of(T::PRECISION.sqrt());
        let inverse = Pseudoinverse::new(a, floor).map_err(CurError::in_slice(k))?;
        Ok::<_, CurError>(writer.write(k, inverse.times(b))?)
    })?;
    Ok(x)
}
