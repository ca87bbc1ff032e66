//! The leading vectors that a CUR selects from: the first columns of the factors of the t-SVD, the GTSVD or
//! the restricted t-SVD, without the rest of those factorisations.
//!
//! `whole` is their definition: it factorises a slice, and keeps the first columns. `routes` is the one place
//! that decides when something quicker gives the same.

mod request;
mod routes;
mod shortcuts;
pub(crate) mod tall;
#[cfg(test)]
mod tests;
mod whole;

use tubal_dense::{Mat, beside, normalize_columns, precompiled, zeros};
use tubal_tensor_core::{Axis, Scalar};
use tubal_transform::{Spectrum, slicewise};

use self::request::Request;
pub(crate) use self::routes::SHORTCUT;
use crate::common::cutoff::Cutoff;
use crate::common::sketch::Sampling;
use crate::common::ties::Purpose;
use crate::{DecompError, Grouping, IndexSet, Sketch, default_rank_cutoff};

/// Computes [`Bases`]: a few leading vectors of the t-SVD, GTSVD or t-RSVD, for much less than the
/// whole factorisation costs.
///
/// ```
/// use tubal_decomp::BasesOptions;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
///
/// let x = Tensor::from_fn([9, 7, 4], |i, j, k| ((i * j + k) as f64).sin())?;
/// let bases = BasesOptions::new(2).compute(&[&Transform::dft(4)?.forward(&x)?])?;
/// assert_eq!(bases.lateral(0).shape(), [7, 2, 4]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct BasesOptions {
    count: usize,
    rank_cutoff: Option<f64>,
    sketch: Option<Sketch>,
}

impl BasesOptions {
    /// Asks for `count` vectors in each basis.
    pub fn new(count: usize) -> Self {
        Self { count, rank_cutoff: None, sketch: None }
    }

    /// Sets the [rank cutoff](crate#numerical-rank), in place of
    /// [`default_rank_cutoff`](crate::default_rank_cutoff).
    pub fn rank_cutoff(self, rank_cutoff: f64) -> Self {
        Self { rank_cutoff: Some(rank_cutoff), ..self }
    }

    /// Finds the vectors from a sketch. Where the companions have full rank, it sketches X divided
    /// by them (`X∗Y†` for a pair), and otherwise X itself. A companion is sketched only in slices
    /// where that loses nothing.
    pub fn randomized(self, sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..self }
    }

    /// The bases of one tensor, a pair or a triplet.
    ///
    /// # Errors
    /// As [`check_related`](crate::check_related), or if the transforms differ or an option is out
    /// of range.
    pub fn compute<T: Scalar>(&self, tensors: &[&Spectrum<T>]) -> Result<Bases<T>, DecompError> {
        type Find<T> = fn(&BasesOptions, &[&Spectrum<T>]) -> Result<Bases<T>, DecompError>;
        precompiled!(BasesOptions::find, for<T> Find<T>)(self, tensors)
    }

    fn find<T: Scalar>(&self, tensors: &[&Spectrum<T>]) -> Result<Bases<T>, DecompError> {
        let shapes: Vec<_> = tensors.iter().map(|x| x.shape()).collect();
        let grouping = Grouping::of(&shapes)?;
        self.sketch.map(Sketch::check).transpose()?;
        let longest = shapes.iter().map(|shape| shape[0].max(shape[1])).fold(0, usize::max);
        crate::error::check_rank(self.count, [longest, longest, shapes[0][2]])?;
        let request = Request {
            count: self.count,
            sampling: self.sketch.map(|sketch| Sampling { sketch, rank: self.count }),
            accuracy: T::PRECISION.sqrt(),
            tie: Purpose::Selection(self.count).tie::<T>(),
            round_off: 0.0,
        };
        let cutoffs = Cutoff::of_each(tensors, self.rank_cutoff)?;
        let spread = self.spread_of_round_off(tensors, &cutoffs)?;
        let scales = Scales { cutoffs: &cutoffs, spread: &spread };
        if routes::goes_by_triangles(&shapes, request) {
            by_triangles(grouping, tensors, scales, request)
        } else {
            by_slices(grouping, tensors, scales, request)
        }
    }

    /// For each tensor, the norm of a balanced slice of the usual size. The transform spreads that
    /// much round-off over all slices. The list is empty where [`Request::round_off`] does not apply.
    fn spread_of_round_off<T: Scalar>(
        &self,
        tensors: &[&Spectrum<T>],
        cutoffs: &[Cutoff],
    ) -> Result<Vec<f64>, DecompError> {
        let is_default = self.rank_cutoff.is_none_or(|given| {
            tensors.iter().map(|x| default_rank_cutoff::<T>(x.shape())).fold(0.0, f64::max) == given
        });
        let applies = T::PRECISION > f64::EPSILON && is_default && tensors.len() > 1;
        let usual = |(x, cutoff): (&&Spectrum<T>, &Cutoff)| {
            let size = match x.transform().unitary_gain() {
                Some(_) => x.norm()? / (x.shape()[2] as f64).sqrt(),
                None => x.scale()?,
            };
            Ok(size * cutoff.unit)
        };
        tensors.iter().zip(cutoffs).filter(|_| applies).map(usual).collect()
    }
}

/// For each tensor, what its slices are judged by.
#[derive(Clone, Copy)]
struct Scales<'a> {
    cutoffs: &'a [Cutoff],
    /// See [`BasesOptions::spread_of_round_off`].
    spread: &'a [f64],
}

/// The bases of tall tensors, from those of their triangles.
fn by_triangles<T: Scalar>(
    grouping: Grouping,
    tensors: &[&Spectrum<T>],
    scales: Scales<'_>,
    request: Request,
) -> Result<Bases<T>, DecompError> {
    let triangles =
        tensors.iter().zip(scales.cutoffs).map(|(x, &cutoff)| tall::triangle_of(x, cutoff));
    let triangles = triangles.collect::<Result<Vec<_>, _>>()?;
    let mut bases = by_slices(grouping, &Vec::from_iter(&triangles), scales, request)?.bases;
    for (at, x) in tensors.iter().enumerate() {
        let basis = &mut bases[grouping.set_of(at, Axis::Horizontal)];
        *basis = tall::lift(&triangles[at], basis, &|weights| Ok(x.product(&weights)?))?;
    }
    Ok(Bases { grouping, bases, triangles })
}

/// The bases, from each slice's [route](routes).
fn by_slices<T: Scalar>(
    grouping: Grouping,
    tensors: &[&Spectrum<T>],
    Scales { cutoffs, spread }: Scales<'_>,
    request: Request,
) -> Result<Bases<T>, DecompError> {
    let blank = |set: &IndexSet| {
        let rows = tensors[set.owner()].shape()[set.axis.index()];
        Spectrum::zeros(tensors[0].transform(), rows, request.count)
    };
    let mut bases = grouping.index_sets().iter().map(blank).collect::<Result<Vec<_>, _>>()?;
    let writers: Vec<_> = bases.iter_mut().map(Spectrum::writer).collect();
    macro_rules! by_route {
        ($stage:literal, $route:path, $($at:literal),+) => {
            slicewise!($stage, [$(tensors[$at]),+], |k, matrices| {
                let request = request.with_round_off(&matrices, cutoffs, spread);
                let found = $route(matrices, [$(cutoffs[$at]),+], request)
                    .map_err(DecompError::in_slice(k))?;
                for (basis, writer) in found.bases.into_iter().zip(&writers) {
                    writer.write(k, unit_columns(basis, request.count))?;
                }
                Ok::<_, DecompError>(found.in_x)
            })?
        };
    }
    let in_x = match grouping {
        Grouping::Single => by_route!("t-SVD", routes::single, 0),
        Grouping::Pair => by_route!("GTSVD", routes::pair, 0, 1),
        Grouping::Triplet => by_route!("t-RSVD", routes::triplet, 0, 1, 2),
    };
    drop(writers);
    if grouping != Grouping::Single && in_x.iter().any(|&count| count != in_x[0]) {
        for axis in [Axis::Horizontal, Axis::Lateral] {
            let of_x = &mut bases[grouping.set_of(0, axis)];
            *of_x = companions_last(of_x, &in_x)?;
        }
    }
    Ok(Bases { grouping, bases, triangles: Vec::new() })
}

/// The first `width` columns at length 1, or as many as there are and then zeros.
fn unit_columns<E: Scalar>(mut basis: Mat<E>, width: usize) -> Mat<E> {
    basis.resize_with(basis.nrows(), width, |_, _| E::ZERO);
    normalize_columns(&mut basis);
    basis
}

/// Moves the columns that belong only to a companion to the right, past X's last column in any
/// slice, and fills the gap with zeros. Otherwise the pair (X, I) would not select as X alone does
/// when X's slices differ in rank.
fn companions_last<T: Scalar>(
    basis: &Spectrum<T>,
    in_x: &[usize],
) -> Result<Spectrum<T>, DecompError> {
    let ([height, width, _], most) = (basis.shape(), in_x.iter().copied().fold(0, usize::max));
    let mut delayed = Spectrum::zeros(basis.transform(), height, width)?;
    let writer = delayed.writer();
    slicewise!("selection", [basis], |k, [a]| {
        let (own, wait) = (in_x[k], zeros(height, most - in_x[k]));
        writer.write(k, beside(&[a.subcols(0, own), wait.as_ref(), a.subcols(own, width - most)]))
    })?;
    Ok(delayed)
}

/// The leading vectors from which a CUR approximation chooses its slices. Made by [`BasesOptions`].
///
/// Each tensor has a **basis** for its horizontal slices and one for its lateral slices: the first
/// columns of a factor of the t-SVD, GTSVD or restricted t-SVD. The table names that factor for
/// each tensor in turn.
///
/// | Tensors | Horizontal | Lateral |
/// |---|---|---|
/// | X | U | V |
/// | X, Y | U, V | Z, Z |
/// | X, Y, Z | L, L, V | W, U, W |
///
/// In each stored slice a column has length 1, or is zero if that slice's rank is too low to have
/// such a vector. So the arbitrary vectors of zero values never affect a selection. Vectors of
/// equal values are chosen in a way that does not depend on round-off, and the others are right to
/// about √ε or better.
#[derive(Debug, Clone)]
pub struct Bases<T: Scalar> {
    grouping: Grouping,
    bases: Vec<Spectrum<T>>,
    triangles: Vec<Spectrum<T>>,
}

impl<T: Scalar> Bases<T> {
    /// The triangular factor of each tensor's QR, if the bases came from those, as they may for tall tensors.
    /// Otherwise there are none. A triangle's columns have the lengths and the angles of its tensor's.
    pub fn triangles(&self) -> &[Spectrum<T>] {
        &self.triangles
    }

    /// The basis with a row for each horizontal slice of a tensor (0 for X). Panics out of range.
    #[track_caller]
    pub fn horizontal(&self, tensor: usize) -> &Spectrum<T> {
        &self.bases[self.grouping.set_of(tensor, Axis::Horizontal)]
    }

    /// The basis with a row for each lateral slice of a tensor (0 for X). Panics out of range.
    #[track_caller]
    pub fn lateral(&self, tensor: usize) -> &Spectrum<T> {
        &self.bases[self.grouping.set_of(tensor, Axis::Lateral)]
    }
}
