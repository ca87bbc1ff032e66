//! The laws of the product, the adjoint and the pseudoinverse.

use tubal_decomp::pinv;
use tubal_tensor_core::{Scalar, Tensor};

use crate::judge::{Judge, Verdict};

pub(super) fn associativity<T: Scalar>(
    judge: &Judge<'_, T>,
    [a, b, c]: [&Tensor<T>; 3],
) -> Verdict {
    let t = judge.transform;
    let (left, right) = (t.product(t.product(a, b)?, c)?, t.product(a, t.product(b, c)?)?);
    let size = judge.size(a)? * judge.size(b)? * judge.size(c)?;
    judge.equal("(A∗B)∗C = A∗(B∗C)", &left, &right, size)
}

pub(super) fn distributivity<T: Scalar>(
    judge: &Judge<'_, T>,
    [a, b, c, d]: [&Tensor<T>; 4],
) -> Verdict {
    let (t, sum, size) = (judge.transform, (b + c)?, judge.size(b)? + judge.size(c)?);
    let apart = (&t.product(a, b)? + t.product(a, c)?)?;
    judge.equal("A∗(B + C) = A∗B + A∗C", &t.product(a, &sum)?, &apart, judge.size(a)? * size)?;
    let apart = (&t.product(b, d)? + t.product(c, d)?)?;
    judge.equal("(B + C)∗D = B∗D + C∗D", &t.product(&sum, d)?, &apart, size * judge.size(d)?)
}

pub(super) fn identity<T: Scalar>(judge: &Judge<'_, T>, a: &Tensor<T>) -> Verdict {
    let (t, [n1, n2, _], size) = (judge.transform, a.shape(), judge.size(a)?);
    judge.equal("I∗A = A", &t.product(t.identity(n1)?, a)?, a, size)?;
    judge.equal("A∗I = A", &t.product(a, t.identity(n2)?)?, a, size)
}

pub(super) fn adjoint_of_product<T: Scalar>(
    judge: &Judge<'_, T>,
    a: &Tensor<T>,
    b: &Tensor<T>,
) -> Verdict {
    let (t, size) = (judge.transform, judge.size(a)?);
    let (left, right) = (t.adjoint(t.product(a, b)?)?, t.product(t.adjoint(b)?, t.adjoint(a)?)?);
    judge.equal("(A∗B)ᴴ = Bᴴ∗Aᴴ", &left, &right, size * judge.size(b)?)?;
    judge.equal("Aᴴᴴ = A", &t.adjoint(t.adjoint(a)?)?, a, size)
}

pub(super) fn penrose<T: Scalar>(judge: &Judge<'_, T>, a: &Tensor<T>) -> Verdict {
    let (a, inverse) = (judge.slices(a)?, judge.slices(&pinv(a, judge.transform)?)?);
    let (left, right, condition) = (&a * &inverse, &inverse * &a, a.size() * inverse.size());
    // A† may be zero because all of A is negligible, so the first size does not vanish with it.
    judge.close("A∗A†∗A = A", &(&left * &a), &a, condition.max(1.0) * a.size())?;
    judge.close("A†∗A∗A† = A†", &(&right * &inverse), &inverse, condition * inverse.size())?;
    judge.close("(A∗A†)ᴴ = A∗A†", &left.adjoint(), &left, condition)?;
    judge.close("(A†∗A)ᴴ = A†∗A", &right.adjoint(), &right, condition)
}
