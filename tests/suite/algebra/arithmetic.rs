//! Operators, sums and rearrangements of tensors and spectra, and random tensors.

use tubal::prelude::*;
use tubal::tensor::TensorError;
use tubal::transform::TransformError;

use crate::support::oracle::{slices, widen};
use crate::support::{C64, Outcome, algebras, assert_close, random, tolerance};

for_each_scalar!(spectra_follow_their_tensors, products_match_their_long_forms, random_tensors);

fn counting(shape: [usize; 3]) -> Outcome<Tensor<f64>> {
    Ok(Tensor::from_fn(shape, |i, j, k| (i + 10 * j + 100 * k) as f64)?)
}

#[test]
fn operators_take_owned_and_borrowed_operands() -> Outcome {
    let (a, b) = (counting([2, 3, 4])?, counting([2, 3, 4])?.map(|x| x * x));
    let expected = a.zip_map(&b, |a, b| a - b)?;
    for found in
        [&a - &b, a.clone() - &b, &a - b.clone(), a.clone() - b.clone(), a.view() - b.view()]
    {
        assert_eq!(found?, expected);
    }
    assert_eq!((&a + &b + &a - &b)?, 2.0 * &a);
    assert_eq!(-(a.clone() * 4.0) / 2.0, a.map(|x| -2.0 * x));
    let mut c = a.clone();
    c += &b;
    c -= a;
    assert_eq!(c, b);
    assert_eq!(C64::i() * b.to_complex(), b.map(|&x| C64::new(0.0, x)));
    Ok(())
}

#[test]
fn an_owned_operand_lends_its_memory() -> Outcome {
    let (a, b) = (counting([2, 3, 4])?, counting([2, 3, 4])?);
    let address = a.as_slice().as_ptr();
    let result = (&b - 3.0 * -(a + &b + &b)? / 2.0)?;
    assert_eq!((result.as_slice().as_ptr(), &result), (address, &(5.5 * b)));
    Ok(())
}

#[test]
fn shapes_that_differ_are_an_error_and_change_nothing() -> Outcome {
    let (mut a, b) = (counting([2, 3, 4])?, counting([3, 2, 4])?);
    let mismatch = (&a + &b).unwrap_err();
    assert_eq!((&a + &b + &a).unwrap_err(), mismatch);
    assert_eq!(a.dot(&b).unwrap_err(), mismatch);
    assert_eq!(a.try_add_assign(&b).unwrap_err(), mismatch);
    assert_eq!(a, counting([2, 3, 4])?);
    assert_fails!(a.trace(), TensorError::NotSquare { .. });
    assert_fails!(Tensor::concatenate(Axis::Frontal, &[&a, &b]), TensorError::NotJoinable { .. });
    assert_fails!(a.permute_axes([Axis::Lateral; 3]), TensorError::RepeatedAxis { .. });
    assert!(a.reshape([5, 5, 1]).is_err());

    let (dft, dct) = (Transform::dft(4)?, Transform::dct(4)?);
    let (mut x, y) = (dft.forward(&a)?, dct.forward(&a)?);
    assert_eq!((&x + &y).unwrap_err(), x.product(&y).unwrap_err());
    assert!(x.try_sub_assign(&dft.forward(&b)?).is_err() && x.dot(&dft.forward(&b)?).is_err());
    assert_fails!(dft.scale_by_tube(&a, &b), TransformError::NotATube { .. });
    assert_fails!(dft.adjoint_product(&a, &b), TransformError::NotConformable { .. });
    Ok(())
}

#[test]
#[should_panic(expected = "[3, 2, 4]")]
fn an_assignment_of_another_shape_panics() {
    let mut a = counting([2, 3, 4]).unwrap();
    a += counting([3, 2, 4]).unwrap();
}

#[test]
fn a_long_constant_inner_product_keeps_its_digits() -> Outcome {
    let x = Tensor::from_fn([10, 10, 5000], |_, _, _| 0.1)?;
    assert_at_most!((x.dot(&x)? / (0.1 * 0.1 * 5e5) - 1.0).abs(), 4.0 * f64::EPSILON, "dot");
    let z = Tensor::from_fn([1, 1, 1], |_, _, _| C64::i())?;
    assert_eq!(z.dot(z.map(|_| C64::ONE))?, -C64::i());
    Ok(())
}

#[test]
fn entries_keep_their_places_when_rearranged() -> Outcome {
    let x = counting([2, 3, 4])?;
    for (along, axis) in [Axis::Horizontal, Axis::Lateral, Axis::Frontal].into_iter().enumerate() {
        let len = x.shape()[along];
        let parts = [0..1, 1..1, 1..len].map(|range| x.slices(axis, range));
        assert_eq!(Tensor::concatenate(axis, &parts)?, x);
    }
    let turned = x.permute_axes([Axis::Frontal, Axis::Horizontal, Axis::Lateral])?;
    assert_eq!((turned.shape(), turned[[3, 1, 2]]), ([4, 2, 3], 321.0));
    assert_eq!(x.reshape([6, 1, 4])?[[5, 0, 2]], 221.0);
    assert_eq!(counting([2, 2, 2])?.trace()?.as_slice(), [11.0, 211.0]);
    let mut small = counting([2, 2, 1])?;
    small.iter_mut().for_each(|x| *x /= 4.0);
    assert_eq!(format!("{small:.1}"), "Tensor 2×2×1\n[:, :, 0]\n  0.0  2.5\n  0.2  2.8");
    Ok(())
}

#[test]
fn the_block_circulant_gives_the_product_under_the_dft() -> Outcome {
    let (a, b) = (random::<f64>([3, 2, 5], 1), random([2, 4, 5], 2));
    let (dft, matrices) = (Transform::dft(5)?, Transform::facewise(1)?);
    let found = matrices.product(a.block_circulant()?, b.block_circulant()?)?;
    assert_close(&dft, &found, &dft.product(&a, &b)?.block_circulant()?);
    Ok(())
}

fn spectra_follow_their_tensors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let [a, b] = [1, 2].map(|seed| random::<T>([3, 3, t.tube_len()], seed));
        let (x, y, three) = (t.forward(&a)?, t.forward(&b)?, T::of(3.0));
        let mut found = (&x * three - y.clone() / three + &x)?;
        found -= -&y;
        assert_close(&t, &found.to_tensor()?, &(&a * three - &b / three + &a + &b)?);
        assert_close(&t, &x.trace()?.to_tensor()?, &a.trace()?);

        let [all_x, all_y] = [&a, &b].map(|x| slices(&t, x));
        let whole =
            |all: &[tubal::dense::Mat<C64>]| Tensor::from_fn(a.shape(), |i, j, k| all[k][(i, j)]);
        let (all_x, all_y, allowed) = (whole(&all_x)?, whole(&all_y)?, tolerance(&t, &a));
        let error = (widen(x.dot(&y)?) - all_x.dot(&all_y)?).norm();
        assert_at_most!(error, allowed * all_x.norm() * all_y.norm(), "{t:?}");
        let as_complex = t.to_complex()?.forward(a.to_complex())?;
        assert_close(&t.to_complex()?, &as_complex.to_tensor()?, &a.to_complex());
        for found in [x.to_slices()?, as_complex.to_slices()?] {
            assert_at_most!(found.map(|&z| widen(z)).relative_distance(&all_x)?, allowed, "{t:?}");
        }
    }
    Ok(())
}

fn products_match_their_long_forms<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let [a, b, c, tube] = [[5, 3], [5, 2], [4, 3], [1, 1]]
            .map(|[m, n]| random::<T>([m, n, t.tube_len()], m as u64));
        assert_close(&t, &t.adjoint_product(&a, &b)?, &t.product(t.adjoint(&a)?, &b)?);
        assert_close(&t, &t.product_adjoint(&a, &c)?, &t.product(&a, t.adjoint(&c)?)?);
        let diagonal = |i, j, k| if i == j { tube[[0, 0, k]] } else { T::ZERO };
        let diagonal = Tensor::from_fn([3, 3, t.tube_len()], diagonal)?;
        assert_close(&t, &t.scale_by_tube(&a, &tube)?, &t.product(&a, diagonal)?);
    }
    Ok(())
}

fn random_tensors<T: Scalar>() -> Outcome {
    let x = random::gaussian::<T>([40, 25, 10], 1)?;
    assert!(x == random::gaussian(x.shape(), 1)? && x != random::gaussian(x.shape(), 2)?);
    // The mean of x², unconjugated, is 0 only if the two parts are independent and equally large.
    let mean = |f: fn(C64) -> C64| x.iter().map(|&x| f(widen(x))).sum::<C64>() / 1e4;
    let moments =
        [mean(|z| z), mean(|z| z * z.conj()) - 1.0, mean(|z| z * z) - f64::from(!T::IS_COMPLEX)];
    assert!(moments.iter().all(|error| error.norm() < 0.05), "{moments:?}");
    for t in algebras::<T>() {
        let [tall, wide] = [[6, 3], [3, 6]].map(|sides| random::orthogonal(sides, 1, &t));
        let (tall, wide, identity) = (tall?, wide?, t.identity(3)?);
        assert_close(&t, &t.adjoint_product(&tall, &tall)?, &identity);
        assert_close(&t, &t.product_adjoint(&wide, &wide)?, &identity);
        let ranks = singular_values(random::low_rank([7, 6], 2, 1, &t)?, &t)?.multi_rank();
        assert_eq!(ranks, vec![2; t.slices().len()]);
    }
    Ok(())
}
