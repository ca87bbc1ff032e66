//! The operations that return plain tensors.

use pyo3::prelude::*;
use tubal::decomp::{self, Solution};
use tubal::prelude::SolveOptions;

use crate::arrays::{Array, Element};
use crate::call::Call;
use crate::run::{Pace, Reply, run};
use crate::transform::Spec;
use crate::value::Value;

#[pyfunction]
pub(crate) fn product<'py>(a: Array<'py>, b: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a, b], |call| Ok(call.algebra(&transform)?.product(a, b)?.into()))
}

#[pyfunction]
pub(crate) fn adjoint<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| Ok(call.algebra(&transform)?.adjoint(a)?.into()))
}

/// `like` is an empty array with the type and the tubes wanted.
#[pyfunction]
pub(crate) fn identity<'py>(n: usize, like: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(vec![like], |call| Ok(call.transform(&transform)?.identity(n)?.into()))
}

#[pyfunction]
pub(crate) fn inverse<'py>(a: Array<'py>, transform: Spec, rank_cutoff: Option<f64>) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let solution = solve_options(rank_cutoff).inverse(a, &call.algebra(&transform)?)?;
        Ok(of_solution(call, solution))
    })
}

#[pyfunction]
pub(crate) fn pinv<'py>(a: Array<'py>, transform: Spec, rank_cutoff: Option<f64>) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let solution = solve_options(rank_cutoff).pinv(a, &call.algebra(&transform)?)?;
        Ok(of_solution(call, solution))
    })
}

#[pyfunction]
pub(crate) fn solve<'py>(
    a: Array<'py>,
    b: Array<'py>,
    transform: Spec,
    rank_cutoff: Option<f64>,
) -> Reply<'py> {
    run!(under transform, [a, b], |call| {
        let solution = solve_options(rank_cutoff).solve(a, b, &call.algebra(&transform)?)?;
        Ok(of_solution(call, solution))
    })
}

#[pyfunction]
pub(crate) fn least_squares<'py>(
    a: Array<'py>,
    b: Array<'py>,
    transform: Spec,
    rank_cutoff: Option<f64>,
) -> Reply<'py> {
    run!(under transform, [a, b], |call| {
        let solution = solve_options(rank_cutoff).least_squares(a, b, &call.algebra(&transform)?)?;
        Ok(of_solution(call, solution))
    })
}

fn solve_options(rank_cutoff: Option<f64>) -> SolveOptions {
    rank_cutoff.into_iter().fold(SolveOptions::new(), SolveOptions::rank_cutoff)
}

fn of_solution<T: Element>(call: &mut Call<'_, T>, solution: Solution<T>) -> Value<T> {
    call.pass_on(solution.warnings());
    solution.into_tensor().into()
}

#[pyfunction]
pub(crate) fn texp<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| Ok(decomp::texp(a, &call.algebra(&transform)?)?.into()))
}

#[pyfunction]
pub(crate) fn tqr<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let (q, r) = decomp::tqr(a, &call.algebra(&transform)?)?.into_factors();
        Ok(Value::list([q, r]))
    })
}

#[pyfunction]
pub(crate) fn tpolar<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let (u, h) = decomp::tpolar(a, &call.algebra(&transform)?)?.into_factors();
        Ok(Value::list([u, h]))
    })
}

#[pyfunction]
pub(crate) fn teigh<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let (v, d) = decomp::teigh(a, &call.algebra(&transform)?)?.into_factors();
        Ok(Value::list([v, d]))
    })
}

#[pyfunction]
pub(crate) fn teig<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let (v, d) = decomp::teig(a, &call.algebra(&transform)?)?.into_factors();
        Ok(Value::List(vec![Value::complex(&v), Value::complex(&d)]))
    })
}

#[pyfunction]
pub(crate) fn tlu<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        let lu = decomp::tlu(a, &call.algebra(&transform)?)?;
        Ok(Value::list([lu.p()?, lu.l()?, lu.u()?]))
    })
}

#[pyfunction]
pub(crate) fn tcholesky<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| Ok(decomp::tcholesky(a, &call.algebra(&transform)?)?.l()?.into()))
}

#[pyfunction]
pub(crate) fn determinant<'py>(a: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [a], |call| {
        Ok(decomp::tlu(a, &call.algebra(&transform)?)?.determinant()?.into())
    })
}

#[pyfunction]
pub(crate) fn block_circulant(a: Array<'_>) -> Reply<'_> {
    run!(at Pace::Direct, [a], |_call| Ok(a.block_circulant()?.into()))
}

#[pyfunction]
pub(crate) fn block_diagonal(a: Array<'_>) -> Reply<'_> {
    run!(at Pace::Direct, [a], |_call| Ok(a.block_diagonal()?.into()))
}

#[pyfunction]
pub(crate) fn relative_distance<'py>(a: Array<'py>, b: Array<'py>) -> Reply<'py> {
    run!(at Pace::Direct, [a, b], |_call| Ok(a.relative_distance(b)?.into()))
}
