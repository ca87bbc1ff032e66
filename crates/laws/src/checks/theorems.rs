//! What the CUR of a pair or triplet has in common with that of fewer tensors.

use tubal_cur::{Cur, cur, cur_pair, cur_triplet};
use tubal_decomp::{inverse, pinv};
use tubal_tensor_core::{Scalar, Tensor};

use super::largest_rank;
use crate::judge::{Judge, Verdict, holds};

/// `sets` are the horizontal and lateral indices of `other`, which is called `name`.
fn selects_as<T: Scalar>(sets: [&[usize]; 2], name: &str, other: &Cur<T>) -> Verdict {
    let expected = [other.horizontal(), other.lateral()];
    holds(&format!("the indices {sets:?} are those of {name}, {expected:?}"), sets == expected)
}

fn is_the_cur_of<T: Scalar>(judge: &Judge<'_, T>, found: &Cur<T>, x: &Tensor<T>) -> Verdict {
    let alone = cur(x, found.lateral().len(), judge.transform)?;
    selects_as([found.horizontal(), found.lateral()], "X alone", &alone)?;
    judge.equal(
        "the middle tensor is that of X alone",
        found.u(),
        alone.u(),
        judge.size(alone.u())?,
    )
}

fn pair_as_quotient<T: Scalar>(
    judge: &Judge<'_, T>,
    [x, y, divisor]: [&Tensor<T>; 3],
    name: &str,
) -> Verdict {
    let (t, rank) = (judge.transform, largest_rank(&[x, y]));
    let [of_x, of_y] = cur_pair(x, y, rank, t)?;
    holds("X and Y share their lateral indices", of_x.lateral() == of_y.lateral())?;
    selects_as([of_x.horizontal(), of_y.horizontal()], name, &cur(t.product(x, divisor)?, rank, t)?)
}

pub(super) fn pair_with_inverse<T: Scalar>(
    judge: &Judge<'_, T>,
    x: &Tensor<T>,
    y: &Tensor<T>,
) -> Verdict {
    pair_as_quotient(judge, [x, y, &inverse(y, judge.transform)?], "X∗Y⁻¹")
}

pub(super) fn pair_with_identity<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let t = judge.transform;
    let [found, _] = cur_pair(x, t.identity(x.shape()[1])?, largest_rank(&[x]), t)?;
    is_the_cur_of(judge, &found, x)
}

pub(super) fn pair_with_pseudoinverse<T: Scalar>(
    judge: &Judge<'_, T>,
    x: &Tensor<T>,
    y: &Tensor<T>,
) -> Verdict {
    pair_as_quotient(judge, [x, y, &pinv(y, judge.transform)?], "X∗Y†")
}

pub(super) fn triplet_with_inverses<T: Scalar>(
    judge: &Judge<'_, T>,
    [x, y, z]: [&Tensor<T>; 3],
) -> Verdict {
    let (t, rank) = (judge.transform, largest_rank(&[x]));
    let [of_x, of_y, of_z] = cur_triplet(x, y, z, rank, t)?;
    selects_as([of_y.horizontal(), of_z.lateral()], "X", &of_x)?;
    let quotient = t.product(t.product(inverse(y, t)?, x)?, inverse(z, t)?)?;
    selects_as([of_y.lateral(), of_z.horizontal()], "Y⁻¹∗X∗Z⁻¹", &cur(quotient, rank, t)?)
}

pub(super) fn triplet_with_identities<T: Scalar>(judge: &Judge<'_, T>, x: &Tensor<T>) -> Verdict {
    let (t, [n1, n2, _]) = (judge.transform, x.shape());
    let [found, ..] = cur_triplet(x, t.identity(n1)?, t.identity(n2)?, largest_rank(&[x]), t)?;
    is_the_cur_of(judge, &found, x)
}

pub(super) fn triplet_with_one_identity<T: Scalar>(
    judge: &Judge<'_, T>,
    x: &Tensor<T>,
    z: &Tensor<T>,
) -> Verdict {
    let (t, rank) = (judge.transform, largest_rank(&[x, z]));
    let (pair, identity) = (cur_pair(x, z, rank, t)?, t.identity(x.shape()[0])?);
    let [of_x, _, of_z] = cur_triplet(x, &identity, z, rank, t)?;
    let [of_xh, of_zh, _] = cur_triplet(t.adjoint(x)?, t.adjoint(z)?, &identity, rank, t)?;
    for (expected, (plain, mirrored)) in pair.iter().zip([(of_x, of_xh), (of_z, of_zh)]) {
        selects_as([plain.horizontal(), plain.lateral()], "the pair", expected)?;
        selects_as([mirrored.lateral(), mirrored.horizontal()], "the adjoint pair", expected)?;
    }
    Ok(())
}
