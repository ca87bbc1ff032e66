//! The scales at which the middle tensor is solved, which are the same in every slice.

use tubal_dense::{Real, Scalar, column_norms};
use tubal_tensor_core::Float;
use tubal_transform::{Spectrum, Transform, slicewise};

use super::{Form, Parts, chosen_columns};
use crate::CurError;
use crate::steps::sides::Sides;

pub(super) struct Scalings<R> {
    pub(super) uniform: Scaling<R>,
    pub(super) equilibrated: Scaling<R>,
    /// If the stable form was asked for, or is needed because U underflows.
    pub(super) for_stable_form: Option<Scaling<R>>,
    pub(super) underflows: bool,
}

impl<R: Real> Scalings<R> {
    pub(super) fn of<T: Scalar<Real = R>>(
        Parts { columns, rows, whole: x, indices }: Parts<'_, T>,
        rank_cutoff: f64,
        form: Form,
    ) -> Result<Self, CurError> {
        let lengths = slicewise!("chosen slices", [columns, rows], |_, [columns, rows]| {
            let chosen = chosen_columns(columns, rows, indices);
            let lengths =
                chosen.map(|side| column_norms(side).into_iter().map(Real::as_f64).collect());
            Ok::<_, CurError>(lengths)
        })?;
        let scaling = |cutoff, kind| Scaling::new(x, &lengths, cutoff, kind);
        let underflows = underflows(x.transform(), &lengths);
        // The stable form divides by every value that it keeps, so its cutoff is at least ε.
        let for_stable_form = (form == Form::Stable || underflows)
            .then(|| scaling(rank_cutoff.max(T::PRECISION), Kind::Equilibrated));
        Ok(Self {
            uniform: scaling(rank_cutoff, Kind::Uniform),
            equilibrated: scaling(rank_cutoff, Kind::Equilibrated),
            for_stable_form,
            underflows,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// All columns of C get one factor, and all of Rᴴ another.
    Uniform,
    /// Each column gets a factor of its own.
    Equilibrated,
}

/// Powers of two for the columns of C and of Rᴴ, the same in every slice, and what is negligible
/// once they are applied.
pub(super) struct Scaling<R> {
    pub(super) factors: Sides<Vec<R>>,
    pub(super) floors: Sides<f64>,
    /// A part of U is kept only if its singular values of C and of R have a product above this.
    /// Below it, the part adds more round-off than it removes error.
    pub(super) least_product: f64,
}

impl<R: Real> Scaling<R> {
    /// `lengths` holds the columns' lengths in each slice.
    fn new<T: Scalar<Real = R>>(
        x: &Spectrum<T>,
        lengths: &[Sides<Vec<f64>>],
        rank_cutoff: f64,
        kind: Kind,
    ) -> Self {
        let factors = Sides::from_fn(|axis| {
            let longest =
                |j: usize| lengths.iter().map(|slice| slice.along(axis)[j]).fold(0.0, f64::max);
            let own: Vec<f64> = (0..lengths[0].along(axis).len()).map(longest).collect();
            let overall = own.iter().copied().fold(0.0, f64::max);
            // A column of round-off is not blown up to full size.
            let size = |&own: &f64| {
                if kind == Kind::Equilibrated && own > rank_cutoff * overall {
                    own
                } else {
                    overall
                }
            };
            own.iter().map(|own| R::of(size(own)).normalizer()).collect::<Vec<_>>()
        });
        let scaled_norms = |slice: &Sides<Vec<f64>>| {
            Sides::from_fn(|axis| {
                let columns = slice.along(axis).iter().zip(factors.along(axis));
                columns
                    .map(|(length, factor)| (length * factor.as_f64()).powi(2))
                    .sum::<f64>()
                    .sqrt()
            })
        };
        let norms: Vec<_> = lengths.iter().map(scaled_norms).collect();
        let floors = Sides::from_fn(|axis| {
            rank_cutoff * norms.iter().map(|slice| *slice.along(axis)).fold(0.0, f64::max)
        });
        // Round-off spreads evenly over U's entries and over the slices.
        let entries = factors.lateral.len() * factors.horizontal.len() * x.shape()[2];
        let gain = x.transform().weighted_norm(norms.iter().map(|it| it.lateral * it.horizontal));
        Self { least_product: T::PRECISION * gain / (entries as f64).sqrt(), factors, floors }
    }
}

/// Whether U is too small for its type. Its entries are about `1/(gain·length)`, for the longest transformed
/// slice of C or R, whichever is shorter. `lengths` has those of each stored slice.
fn underflows<T: Scalar>(transform: &Transform<T>, lengths: &[Sides<Vec<f64>>]) -> bool {
    let longest = Sides::from_fn(|axis| {
        lengths.iter().flat_map(|slice| slice.along(axis)).copied().fold(0.0, f64::max)
    });
    let smallest_number = <T::Real as Float>::min_positive_value().as_f64();
    smallest_number * longest.lateral.min(longest.horizontal) * transform.magnification() > 1.0
}
