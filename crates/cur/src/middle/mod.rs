//! What stands between C and R: the middle tensor `U = C†∗X∗R†`, and its stable form.

mod explicit;
mod projection;
mod stable;

use tubal_dense::{Real, Scalar, column_norms};
use tubal_tensor_core::{Float, Tensor};
use tubal_transform::{Spectrum, Transform, slicewise};

pub(crate) use self::explicit::TRIANGULAR;
use self::projection::{Projection, Scaling, chosen_columns};
pub use self::stable::StableForm;
use crate::CurError;
use crate::sides::Sides;

/// What a CUR holds beside C and R.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Form {
    /// U alone.
    #[default]
    Explicit,
    /// Its stable form too.
    Stable,
}

pub(crate) struct Middle<T: Scalar> {
    pub(crate) u: Tensor<T>,
    pub(crate) stable: Option<StableForm<T>>,
    /// The numerical ranks of C and R in each stored slice.
    pub(crate) ranks: Vec<[usize; 2]>,
    pub(crate) underflows: bool,
}

/// What the middle tensor is solved from. In memory all three are X. Otherwise they are small: the rows of
/// `columns` and `whole` may be in any one orthonormal basis of C's range or more, and likewise the columns
/// of `rows` and `whole`.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a, T: Scalar> {
    /// C is its columns with the lateral indices.
    pub(crate) columns: &'a Spectrum<T>,
    /// R is its rows with the horizontal indices.
    pub(crate) rows: &'a Spectrum<T>,
    pub(crate) whole: &'a Spectrum<T>,
    pub(crate) indices: Sides<&'a [usize]>,
}

pub(crate) fn middle<T: Scalar>(
    Parts { columns, rows, whole: x, indices }: Parts<'_, T>,
    rank_cutoff: f64,
    form: Form,
) -> Result<Middle<T>, CurError> {
    let lengths = slicewise!("chosen slices", [columns, rows], |_, sources| {
        let columns = chosen_columns(sources, indices);
        Ok::<_, CurError>(
            columns.map(|side| column_norms(side).into_iter().map(Real::as_f64).collect()),
        )
    })?;
    let underflows = underflows(x.transform(), &lengths);
    let form = if underflows { Form::Stable } else { form };
    let scaling = |cutoff, is_equilibrated| Scaling::new(x, &lengths, cutoff, is_equilibrated);
    let (uniform, equilibrated) = (scaling(rank_cutoff, false), scaling(rank_cutoff, true));
    // The stable form divides by every value that it keeps, so its cutoff is at least ε.
    let for_stable = (form == Form::Stable).then(|| scaling(rank_cutoff.max(T::PRECISION), true));

    let (p, q) = (indices.lateral.len(), indices.horizontal.len());
    let terms = if form == Form::Stable { p.min(x.shape()[0]) } else { 0 };
    let zeros = |rows, columns| Spectrum::zeros(x.transform(), rows, columns);
    let (mut u, mut v, mut w) = (zeros(p, q)?, zeros(p, terms)?, zeros(terms, q)?);
    let (us, vs, ws) = (u.writer(), v.writer(), w.writer());
    let ranks = slicewise!("middle tensor", [columns, rows, x], |k, [c, r, a]| {
        let projection = Projection::new(a, chosen_columns([c, r], indices), &uniform);
        if let Some(scaling) = &for_stable {
            let (v, w) = stable::factors(&projection, scaling).map_err(CurError::in_slice(k))?;
            vs.write(k, v).and(ws.write(k, w))?;
        }
        let (u, ranks) =
            explicit::solve(&projection, &uniform, &equilibrated).map_err(CurError::in_slice(k))?;
        us.write(k, u)?;
        Ok::<_, CurError>([ranks.lateral, ranks.horizontal])
    })?;
    let stable = match form {
        Form::Explicit => None,
        Form::Stable => Some(StableForm { v: v.into_tensor()?, w: w.into_tensor()? }),
    };
    Ok(Middle { u: u.into_tensor()?, stable, ranks, underflows })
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
