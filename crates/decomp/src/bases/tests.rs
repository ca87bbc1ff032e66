//! Each shortcut against the stable route, and the inputs on which it must give up.

use tubal_dense::{
    Complex, Mat, MatRef, Real, Scalar, adjoint, distance, gaussian, identity, mul,
    normalize_columns, orthonormal_basis, scale_columns, to_owned,
};

use super::request::{Leading, Request};
use super::routes::shortcut;
use super::whole;
use crate::common::compress::Compressed;
use crate::common::cutoff::Cutoff;
use crate::common::ties::Purpose;
use crate::trsvd::triplet::Operands;

fn random<E: Scalar>(m: usize, n: usize, seed: u64) -> Mat<E> {
    let (re, im) = (gaussian::<E::Real>(m, n, seed), gaussian::<E::Real>(m, n, !seed));
    Mat::from_fn(m, n, |i, j| {
        E::from_parts(re[(i, j)], im[(i, j)]).unwrap_or(E::from_real(re[(i, j)]))
    })
}

fn with_values<E: Scalar>(
    m: usize,
    n: usize,
    values: impl IntoIterator<Item = f64>,
    seed: u64,
) -> Mat<E> {
    let values: Vec<_> = values.into_iter().map(E::Real::of).collect();
    let mut u = orthonormal_basis(&random::<E>(m, values.len(), seed));
    scale_columns(&mut u, &values);
    mul(&u, adjoint(&orthonormal_basis(&random::<E>(n, values.len(), seed + 100))))
}

fn graded<E: Scalar>(m: usize, n: usize, rank: usize, decades: f64, seed: u64) -> Mat<E> {
    with_values(m, n, (0..rank).map(|j| 10_f64.powf(-decades * j as f64 / rank as f64)), seed)
}

fn floor<E: Scalar>() -> f64 {
    crate::default_rank_cutoff::<E>([60, 60, 1]) * 4.0
}

fn fast<E: Scalar>(matrices: &[&Mat<E>], count: usize) -> Option<Leading<E>> {
    let tie = Purpose::Selection(count).tie::<E>();
    let request =
        Request { count, sampling: None, accuracy: E::PRECISION.sqrt(), tie, round_off: 0.0 };
    let views: Vec<_> = matrices.iter().map(|a| Mat::as_ref(a)).collect();
    shortcut(&views, &[Cutoff { unit: 1.0, floor: floor::<E>() }; 3][..views.len()], request)
}

/// The distance between the lines of two vectors.
fn angle<E: Scalar>(a: MatRef<'_, E>, b: MatRef<'_, E>) -> f64 {
    let (mut a, mut b) = (to_owned(a), to_owned(b));
    normalize_columns(&mut a);
    normalize_columns(&mut b);
    distance(&mul(&a, &mul(adjoint(&a), &b)), &b).as_f64()
}

#[track_caller]
fn assert_agrees<E: Scalar>(matrices: &[&Mat<E>], count: usize) {
    let floor = floor::<E>();
    let compress = |a: &Mat<E>| Compressed::new(a, floor).unwrap();
    let want = match *matrices {
        [a] => whole::single(a, floor, count),
        [a, b] => whole::pair(&compress(a), &compress(b), floor, count),
        [a, b, c] => {
            let b_adjoint = &compress(&to_owned(adjoint(b)));
            whole::triplet(Operands { a: &compress(a), b_adjoint, c: &compress(c), floor }, count)
        }
        _ => unreachable!(),
    }
    .unwrap();
    let got = fast(matrices, count).expect("the shortcut gave up");
    assert_eq!(got.in_x, want.in_x);
    for (got, want) in got.bases.iter().zip(&want.bases) {
        assert_eq!(got.ncols().min(count), want.ncols());
        for j in 0..want.ncols() {
            let angle = angle(got.subcols(j, 1), want.subcols(j, 1));
            assert!(angle <= E::PRECISION.sqrt(), "column {j} is off by {angle:e}");
        }
    }
}

fn shortcuts_agree<E: Scalar>() {
    let full = |m: usize, n: usize, seed| graded::<E>(m, n, m.min(n), 1.5, seed);
    let low = |m, n, seed| graded::<E>(m, n, 6, 1.0, seed);
    let mut bordered = full(30, 30, 9);
    bordered.col_as_slice_mut(0).fill(E::ZERO);
    bordered.row_mut(29).iter_mut().for_each(|x| *x = E::ZERO);
    bordered.row_mut(28).iter_mut().for_each(|x| *x = E::ZERO);
    for a in [full(40, 30, 1), full(20, 30, 1), low(40, 30, 1)] {
        assert_agrees(&[&a], 10);
        for b in [full(30, 30, 2), full(50, 30, 2), full(27, 30, 2), bordered.clone()] {
            assert_agrees(&[&a, &b], 10);
        }
    }
    let a = full(30, 30, 3);
    for (b, c) in [
        (full(30, 30, 4), full(45, 30, 5)),
        (full(30, 41, 4), bordered.clone()),
        (bordered, full(30, 30, 5)),
    ] {
        assert_agrees(&[&a, &b, &c], 10);
    }
    assert_agrees(&[&low(40, 30, 6), &low(35, 30, 7)], 8);
    assert_agrees(&[&low(40, 30, 6), &low(40, 25, 7), &low(35, 30, 8)], 8);
}

#[test]
fn shortcuts_agree_with_the_stable_route() {
    shortcuts_agree::<f64>();
    shortcuts_agree::<Complex<f64>>();
    shortcuts_agree::<f32>();
}

#[test]
fn steep_spectra_take_stages_and_close_values_are_refined() {
    assert_agrees(&[&graded::<f64>(50, 40, 40, 12.0, 1)], 20);
    let outlier =
        [1.0].into_iter().chain((0..39).map(|j| 1e-3 * (1.0 - 1e-3 * (j * j + j) as f64 / 2.0)));
    assert_agrees(&[&with_values::<Complex<f64>>(50, 40, outlier, 2)], 20);
    assert_agrees(&[&graded::<f64>(50, 40, 40, 1.0, 3), &graded(60, 40, 40, 5.0, 4)], 20);
}

#[test]
fn shortcuts_give_up_at_ties_and_on_bad_conditioning() {
    let (a, steep) = (graded::<f64>(30, 30, 30, 1.0, 1), graded::<f64>(30, 30, 30, 12.0, 2));
    let (half, wide) = (graded::<f64>(30, 30, 20, 1.0, 3), graded::<f64>(28, 30, 28, 1.0, 4));
    assert!(fast(&[&identity::<f64>(9, 9)], 3).is_none());
    assert!(fast(&[&steep], 28).is_none());
    assert!(fast(&[&a, &a], 5).is_none());
    assert!(fast(&[&a, &steep], 5).is_none());
    assert!(fast(&[&half, &half], 20).is_none());
    assert!(fast(&[&a, &to_owned(adjoint(&wide)), &wide], 5).is_none());
}
