//! Results as plain fields, and put together again from those to be multiplied out.

use pyo3::prelude::*;
use tubal::decomp::{CompactTsvd, Tsvd};
use tubal::prelude::*;
use tubal::tensor::{Shape, Standardization, TensorError};

use crate::arrays::{Array, Element, Wide};
use crate::call::Call;
use crate::failure::Outcome;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

pub(crate) fn of_svd<T: Scalar>(svd: Tsvd<T>) -> Value<T> {
    let (u, s, v) = svd.into_factors();
    fields!("u": u, "s": s, "v": v)
}

pub(crate) fn of_cur<T: Scalar>(it: &Cur<T>) -> Value<T> {
    let stable = Value::list(it.stable_form().into_iter().flat_map(|form| [form.v(), form.w()]));
    fields!("c": it.c(), "u": it.u(), "r": it.r(), "lateral": it.lateral(), "horizontal": it.horizontal(), "stable_form": stable)
}

pub(crate) fn of_compact<T: Scalar>(it: &CompactTsvd<T>) -> Value<T> {
    let factors = Tensor::from_column_major([it.factors().len(), 1, 1], it.factors().to_vec());
    fields!(
        "shape": &it.shape()[..],
        "multi_rank": it.multi_rank(),
        "factors": factors.expect("they fit"),
        "stored_numbers": it.stored_numbers(),
    )
}

/// What a CUR has beside its tensors.
#[derive(FromPyObject)]
pub(crate) struct CurLayout {
    lateral: Vec<usize>,
    horizontal: Vec<usize>,
    is_stable: bool,
}

impl CurLayout {
    /// Takes C, U and R, and then V and W of a stable form, from the front of `tensors`.
    pub(crate) fn assemble<T: Scalar>(
        &self,
        tensors: &mut &[TensorRef<'_, T>],
        transform: &Transform<T>,
    ) -> Outcome<Cur<T>> {
        let mut next =
            || tensors.split_off_first().map(|x| x.to_tensor()).ok_or("a factor is missing");
        let factors = [next()?, next()?, next()?];
        let cur =
            Cur::from_parts(factors, self.lateral.clone(), self.horizontal.clone(), transform)?;
        Ok(if self.is_stable { cur.with_stable_form([next()?, next()?])? } else { cur })
    }
}

/// What a compact t-SVD has beside its factors.
#[derive(FromPyObject)]
pub(crate) struct CompactLayout {
    shape: Shape,
    multi_rank: Vec<usize>,
}

impl CompactLayout {
    pub(crate) fn assemble<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        factors: TensorRef<'_, T>,
        transform: &Spec,
    ) -> Outcome<CompactTsvd<T>> {
        call.tube_len = self.shape[2];
        let transform = call.kept_transform(transform)?;
        Ok(CompactTsvd::from_parts(
            self.shape,
            self.multi_rank.clone(),
            factors.to_vec(),
            &transform,
        )?)
    }
}

/// From the means and the divisors, or `None` from an empty list.
pub(crate) fn standardization<T: Scalar>(
    parts: &[Wide],
) -> Result<Option<Standardization<T>>, TensorError> {
    let [means, divisors] = parts else { return Ok(None) };
    Standardization::from_parts(means.narrowed(), divisors.narrowed()).map(Some)
}

/// `left∗middle∗rightᴴ`.
#[pyfunction]
pub(crate) fn multiply_out<'py>(
    left: Array<'py>,
    middle: Array<'py>,
    right: Array<'py>,
    transform: Spec,
) -> Reply<'py> {
    run!([left, middle, right], |call| {
        let transform = call.kept_transform(&transform)?;
        let first = transform.forward(left)?.product(&transform.forward(middle)?)?;
        Ok(transform.product_adjoint(first, right)?.into())
    })
}

#[pyfunction]
pub(crate) fn multiply_out_cur<'py>(
    factors: Vec<Array<'py>>,
    layout: CurLayout,
    transform: Spec,
) -> Reply<'py> {
    run!(factors, |call| {
        let (transform, mut factors) = (call.kept_transform(&transform)?, call.tensors);
        Ok(layout.assemble(&mut factors, &transform)?.reconstruct()?.into())
    })
}

#[pyfunction]
pub(crate) fn multiply_out_compact<'py>(
    factors: Array<'py>,
    layout: CompactLayout,
    transform: Spec,
) -> Reply<'py> {
    run!([factors], |call| Ok(layout.assemble(call, factors, &transform)?.reconstruct()?.into()))
}

/// `columns` has the means and the divisors of the tensor that was compressed, or nothing.
#[pyfunction]
pub(crate) fn project<'py>(
    factors: Array<'py>,
    layout: CompactLayout,
    transform: Spec,
    columns: Vec<Wide>,
    y: Array<'py>,
) -> Reply<'py> {
    run!([factors, y], |call| {
        let compact = layout.assemble(call, factors, &transform)?;
        let projected = match standardization(&columns)? {
            Some(columns) => compact.project_standardized(y, &columns)?,
            None => compact.project(y)?,
        };
        Ok(projected.into())
    })
}
