//! The middle tensor `U = C†∗X∗R†`: Algorithm 7 of the paper.

mod explicit;
mod projection;
mod scaling;
mod stable;

use tubal_dense::{Mat, MatRef, Scalar, adjoint, pick_columns};
use tubal_tensor_core::Tensor;
use tubal_transform::{Spectrum, slicewise};

pub(crate) use self::explicit::TRIANGULAR;
use self::projection::Projection;
use self::scaling::Scalings;
pub use self::stable::StableForm;
use crate::CurError;
use crate::steps::sides::Sides;

/// Algorithm 7: in each transformed slice, X is divided by C from the left and by R from the right.
///
/// The stable form is no part of the paper. It comes from the same projection, so it is solved alongside.
pub(crate) fn middle<T: Scalar>(
    parts: Parts<'_, T>,
    rank_cutoff: f64,
    form: Form,
) -> Result<Middle<T>, CurError> {
    let Parts { columns, rows, whole: x, indices } = parts;
    let scalings = Scalings::of(parts, rank_cutoff, form)?;
    let is_stable = scalings.for_stable_form.is_some();

    let Sides { lateral: c_width, horizontal: r_height } = indices.map(|list| list.len());
    let stable_terms = if is_stable { c_width.min(x.shape()[0]) } else { 0 };
    let mut u = Spectrum::zeros(x.transform(), c_width, r_height)?;
    let mut stable_v = Spectrum::zeros(x.transform(), c_width, stable_terms)?;
    let mut stable_w = Spectrum::zeros(x.transform(), stable_terms, r_height)?;
    let (u_slices, v_slices, w_slices) = (u.writer(), stable_v.writer(), stable_w.writer());

    let ranks = slicewise!("middle tensor", [columns, rows, x], |k, [columns, rows, x]| {
        // The chosen columns C and rows R.
        let chosen = chosen_columns(columns, rows, indices);

        // With the QRs C = Q₁·T₁ and Rᴴ = Q₂·T₂, all that is left of X is the small core Q₁ᴴ·X·Q₂.
        let projection = Projection::new(x, chosen, &scalings.uniform);

        // The two divisions: U = T₁†·core·T₂†ᴴ.
        let (u, ranks) = explicit::divide(&projection, &scalings).map_err(CurError::in_slice(k))?;
        u_slices.write(k, u)?;

        if let Some(scaling) = &scalings.for_stable_form {
            let (v, w) = stable::factors(&projection, scaling).map_err(CurError::in_slice(k))?;
            v_slices.write(k, v)?;
            w_slices.write(k, w)?;
        }
        Ok::<_, CurError>([ranks.lateral, ranks.horizontal])
    })?;

    // Back from the transform.
    let u = u.into_tensor()?;
    let stable = if is_stable {
        Some(StableForm { v: stable_v.into_tensor()?, w: stable_w.into_tensor()? })
    } else {
        None
    };
    Ok(Middle { u, stable, ranks, underflows: scalings.underflows })
}

/// One slice of C and of Rᴴ.
fn chosen_columns<E: Scalar>(
    columns: MatRef<'_, E>,
    rows: MatRef<'_, E>,
    indices: Sides<&[usize]>,
) -> Sides<Mat<E>> {
    Sides {
        lateral: pick_columns(columns, indices.lateral),
        horizontal: pick_columns(adjoint(rows), indices.horizontal),
    }
}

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
