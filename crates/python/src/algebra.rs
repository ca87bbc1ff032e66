//! The operations that return plain tensors.

use tubal::prelude::*;
use tubal_laws::Laws;

use crate::Call;
use crate::arrays::Element;
use crate::failure::Outcome;
use crate::value::Value;

pub(crate) fn answer<T: Element>(call: &Call<'_, T>) -> Outcome<Option<Value<T>>> {
    let (a, b, t) = (|| call.tensor(0), || call.tensor(1), || call.transform());
    let both = |(first, second): (Tensor<T>, Tensor<T>)| Value::list([first, second]);
    Ok(Some(match call.operation {
        "product" => t()?.product(a()?, b()?)?.into(),
        "adjoint" => t()?.adjoint(a()?)?.into(),
        "identity" => t()?.identity(call.options.rank.unwrap_or(0))?.into(),
        "inverse" => inverse(a()?, t()?)?.into(),
        "pinv" => pinv(a()?, t()?)?.into(),
        "solve" => solve(a()?, b()?, t()?)?.into(),
        "least_squares" => least_squares(a()?, b()?, t()?)?.into(),
        "texp" => texp(a()?, t()?)?.into(),
        "tqr" => both(tqr(a()?, t()?)?.into_factors()),
        "tpolar" => both(tpolar(a()?, t()?)?.into_factors()),
        "teigh" => both(teigh(a()?, t()?)?.into_factors()),
        "teig" => {
            let (v, d) = teig(a()?, t()?)?.into_factors();
            Value::List(vec![Value::complex(&v), Value::complex(&d)])
        }
        "tlu" => {
            let lu = tlu(a()?, t()?)?;
            Value::list([lu.p()?, lu.l()?, lu.u()?])
        }
        "tcholesky" => tcholesky(a()?, t()?)?.l()?.into(),
        "singular_values" => {
            let (found, t) = (singular_values(a()?, t()?)?, t()?);
            let slice =
                |(k, _): (usize, bool)| Value::list(found.slices()[k].iter().map(|it| it.as_f64()));
            Value::list(t.all_slices().map(slice))
        }
        "tubal_rank" => singular_values(a()?, t()?)?.tubal_rank().into(),
        "relative_distance" => a()?.relative_distance(b()?)?.into(),
        "transform_matrix" => Value::matrix(t()?),
        "check_laws" => {
            let cases = call.options.steps.unwrap_or(1).try_into()?;
            Laws::new(t()?).cases(cases).seed(call.options.seed).check_all()?;
            Value::None
        }
        _ => return Ok(None),
    }))
}
