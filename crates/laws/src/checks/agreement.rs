//! The fast code agrees with the reference.
//!
//! Both sides carry round-off, so each comparison allows twice the tolerance, times the condition
//! number of what is compared.

use tubal_cur::CurOptions;
use tubal_decomp::{DecompError, SvdOptions, check_related};
use tubal_dense::{column_norms, stacked};
use tubal_tensor_core::{Axis, Real, Scalar, Tensor};

use super::largest_rank;
use super::ties::Bases;
use crate::judge::{Judge, Verdict, holds};
use crate::reference;
use crate::runner::LARGEST_TOLERANCE;
use crate::slices::{Slices, largest};
use crate::violation::Fault;

pub(super) fn reference<T: Scalar>(judge: &Judge<'_, T>, tensors: &[&Tensor<T>]) -> Verdict {
    check_related(&tensors.iter().map(|x| x.shape()).collect::<Vec<_>>())?;
    // At its cap the tolerance no longer bounds the round-off, so two right answers could differ.
    if judge.tolerance >= LARGEST_TOLERANCE {
        return Ok(());
    }
    // Below the largest rank, something is truncated and the middle tensor is no mere inverse.
    let (x, rank) = (tensors[0], (2 * largest_rank(tensors)).div_ceil(3));
    product(judge, x, &judge.transform.adjoint(tensors[tensors.len() - 1])?)?;
    pinv(judge, x)?;
    truncated_tsvd(judge, x, rank)?;
    if let [x, y] = tensors {
        gtsvd(judge, x, y)?;
    }
    curs(judge, tensors, rank, &CurOptions::rank(rank))
}

fn product<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>, y: &Tensor<T>) -> Verdict {
    let (t, size) = (judge.transform, judge.size(x)? * judge.size(y)?);
    let claim = "the product is that of Algorithm 1";
    judge.equal(claim, &t.product(x, y)?, &reference::product(x, y, t)?, 2.0 * size)
}

fn pinv<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let fast = judge.slices(&tubal_decomp::pinv(x, judge.transform)?)?;
    let plain = judge.slices(&reference::pinv(x, judge.transform)?)?;
    let size = fast.size().max(plain.size());
    let condition = judge.size(x)? * size;
    judge.close("the pseudoinverse is that of Algorithm 2", &fast, &plain, 2.0 * condition * size)
}

/// Compares two products `left∗middle∗rightᴴ`, as the factors themselves have arbitrary signs.
fn same_product<T: Scalar>(
    judge: &Judge<'_, T>,
    claim: &str,
    sides: [[&Tensor<T>; 3]; 2],
    condition: f64,
) -> Verdict {
    let (mut products, mut size) = (Vec::new(), 0.0);
    for [left, middle, right] in sides {
        let [left, middle, right] =
            [judge.slices(left)?, judge.slices(middle)?, judge.slices(right)?];
        size += left.size() * middle.size() * right.size();
        products.push(&(&left * &middle) * &right.adjoint());
    }
    judge.close(claim, &products[0], &products[1], condition * size)
}

fn truncated_tsvd<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>, rank: usize) -> Verdict {
    let fast = SvdOptions::new().rank(rank).compute(x, judge.transform)?;
    let plain = reference::truncated_tsvd(x, rank, judge.transform)?;
    let x = judge.slices(x)?;
    judge.equal(
        "the singular values are those of Algorithm 3",
        fast.s(),
        &plain.s,
        2.0 * x.size(),
    )?;
    // The truncation is ill-defined where the last value kept is near the first one dropped.
    let over_gap = |values: &Vec<f64>| match values.get(rank) {
        Some(dropped) => x.size() / (values[rank - 1] - dropped),
        None => 1.0,
    };
    let condition = largest(x.singular_values()?.iter().map(over_gap));
    let sides = [[fast.u(), fast.s(), fast.v()], [&plain.u, &plain.s, &plain.v]];
    same_product(judge, "the truncation is that of Algorithm 3", sides, condition)
}

fn gtsvd<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>, y: &Tensor<T>) -> Verdict {
    let fast = tubal_decomp::gtsvd(x, y, judge.transform)?;
    let plain = reference::gtsvd(x, y, judge.transform)?;
    let sides = [[fast.u(), fast.c(), fast.z()], [&plain.u, &plain.c, &plain.z]];
    same_product(judge, "U∗C∗Zᴴ is that of Algorithm 5", sides, 1.0)?;
    let sides = [[fast.v(), fast.s(), fast.z()], [&plain.v, &plain.s, &plain.z]];
    same_product(judge, "V∗S∗Zᴴ is that of Algorithm 5", sides, 1.0)?;

    let (x, y) = (judge.slices(x)?, judge.slices(y)?);
    let stack =
        Slices(x.0.iter().zip(&y.0).map(|(a, b)| stacked(a.as_ref(), b.as_ref())).collect());
    let condition = stack.size() * stack.inverse_norm()?;
    let (c, s) = (judge.slices(&plain.c)?, judge.slices(&plain.s)?);
    for (k, values) in fast.values().iter().enumerate() {
        let (cosines, sines) = (column_norms(&c.0[k]), column_norms(&s.0[k]));
        for (j, [c, s]) in values.iter().take(fast.ranks()[k][2]).enumerate() {
            let apart = s.as_f64().atan2(c.as_f64()) - sines[j].atan2(cosines[j]);
            judge.small("the ratios c/s are those of Algorithm 5", apart.abs(), 2.0 * condition)?;
        }
    }
    Ok(())
}

/// Compares the CURs that `options` gives with those of the reference at this rank.
pub(crate) fn curs<T: Scalar>(
    judge: &Judge<'_, T>,
    tensors: &[&Tensor<T>],
    rank: usize,
    options: &CurOptions<T>,
) -> Verdict {
    let t = judge.transform;
    let fast = options.compute(&tensors.iter().map(|x| x.view()).collect::<Vec<_>>(), t)?;
    for (x, cur) in tensors.iter().zip(&fast) {
        middle_tensor(judge, x, cur)?;
    }
    let plain = match *tensors {
        [x] => reference::cur(x, rank, t).map(|cur| vec![cur]),
        [x, y] => reference::cur_pair(x, y, rank, t).map(|curs| vec![curs.x, curs.y]),
        [x, y, z] => reference::cur_triplet(x, y, z, rank, t).map(|c| vec![c.x, c.y, c.z]),
        _ => Err(DecompError::TensorCount { count: tensors.len() }),
    };
    // The printed TDEIM has no answer where a pivot vanishes in some slice.
    if let Err(DecompError::Singular { .. }) = plain {
        return Ok(());
    }
    let slices = tensors.iter().map(|x| judge.slices(x)).collect::<Result<Vec<_>, Fault>>()?;
    let weights: Vec<f64> = t.slices().iter().map(|kind| kind.weight() as f64).collect();
    for (at, (fast, plain)) in fast.iter().zip(plain?).enumerate() {
        for (axis, found, expected) in [
            (Axis::Lateral, fast.lateral(), &plain.lateral),
            (Axis::Horizontal, fast.horizontal(), &plain.horizontal),
        ] {
            // After the first difference the residuals differ too, so the rest says nothing.
            let Some(step) = (0..rank).find(|&j| found[j] != expected[j]) else { continue };
            let bases = Bases::of(&slices, (at, axis), judge.tolerance, T::PRECISION)?;
            let is_tie = bases.is_tie(&found[..step], [found[step], expected[step]], &weights)?;
            let name = ['X', 'Y', 'Z'][at];
            let claim =
                format!("{name}'s {axis} indices {found:?} are the reference's, {expected:?}");
            holds(&claim, is_tie)?;
        }
    }
    Ok(())
}

/// Takes the fast code's own indices, so that a tie does not keep it from being checked.
fn middle_tensor<T: Scalar>(
    judge: &Judge<'_, T>,
    x: &Tensor<T>,
    fast: &tubal_cur::Cur<T>,
) -> Verdict {
    let plain = reference::middle_tensor(x, fast.lateral(), fast.horizontal(), judge.transform)?;
    let size = judge.size(x)?;
    let c_condition = size * judge.slices(fast.c())?.inverse_norm()?;
    let r_condition = size * judge.slices(fast.r())?.inverse_norm()?;
    // U is at most `condition/size`, and round-off grows by `condition` in it.
    let condition = c_condition * r_condition;
    let claim = "the middle tensor is that of Algorithm 7";
    judge.equal(claim, fast.u(), &plain, 2.0 * condition * (condition / size))
}
