//! The results that can be multiplied out: making them, and putting them together again from their arrays.

use tubal::decomp::{CompactTsvd, Tsvd};
use tubal::prelude::*;

use crate::Call;
use crate::arrays::Element;
use crate::failure::{Failure, Outcome};
use crate::value::{Value, fields};

pub(crate) fn answer<T: Element>(call: &Call<'_, T>) -> Outcome<Option<Value<T>>> {
    let (x, t, options) = (|at| call.tensor(at), || call.transform(), call.options);
    Ok(Some(match call.operation {
        "tsvd" => of_svd(options.svd()?.compute(x(0)?, t()?)?),
        "gtsvd" => {
            let extent = if options.full { GsvdOptions::new().full() } else { GsvdOptions::new() };
            let it = extent.compute(x(0)?, x(1)?, t()?)?;
            fields!("u": it.u(), "c": it.c(), "v": it.v(), "s": it.s(), "z": it.z(), "weights": &it.weights()[..])
        }
        "trsvd" => {
            let extent = if options.full { RsvdOptions::new().full() } else { RsvdOptions::new() };
            let it = extent.compute(x(0)?, x(1)?, x(2)?, t()?)?;
            fields!("l": it.l(), "w": it.w(), "u": it.u(), "v": it.v(), "d1": it.d1(), "d2": it.d2(), "d3": it.d3())
        }
        "cur" => Value::list(options.cur()?.compute(call.tensors, t()?)?.iter().map(of_cur)),
        "compress" => of_compact(&options.compression()?.compute(x(0)?, t()?)?),
        "multiply_out" => {
            let first = t()?.forward(x(0)?)?.product(&t()?.forward(x(1)?)?)?;
            t()?.product_adjoint(first, x(2)?)?.into()
        }
        "multiply_out_cur" => curs(call, call.tensors)?[0].reconstruct()?.into(),
        "multiply_out_compact" => compact(call)?.reconstruct()?.into(),
        "project" => compact(call)?.project(x(1)?)?.into(),
        _ => return Ok(None),
    }))
}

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

/// Each CUR has two lists of indices, and three tensors, or five in the stable form.
pub(crate) fn curs<T: Element>(
    call: &Call<'_, T>,
    tensors: &[TensorRef<'_, T>],
) -> Outcome<Vec<Cur<T>>> {
    let one = |(at, parts): (usize, &[TensorRef<'_, T>])| {
        let (factors, stable) = parts.split_first_chunk::<3>().ok_or("a factor is missing")?;
        let (lateral, horizontal) = (call.options.list(2 * at)?, call.options.list(2 * at + 1)?);
        let cur = Cur::from_parts(
            factors.map(TensorRef::to_tensor),
            lateral,
            horizontal,
            call.transform()?,
        )?;
        Ok(match stable {
            [v, w] => cur.with_stable_form([v.to_tensor(), w.to_tensor()])?,
            _ => cur,
        })
    };
    tensors.chunks(if call.options.stable { 5 } else { 3 }).enumerate().map(one).collect()
}

pub(crate) fn compact<T: Element>(call: &Call<'_, T>) -> Outcome<CompactTsvd<T>> {
    let shape =
        call.options.list(0)?.try_into().map_err(|_| Failure::from("a shape has three lengths"))?;
    Ok(CompactTsvd::from_parts(
        shape,
        call.options.list(1)?,
        call.tensor(0)?.to_vec(),
        call.transform()?,
    )?)
}
