//! Kronecker products, wavelets, circulants and graphs, each against what defines it.

use tubal::dense::{Mat, adjoint, convert, diagonal, distance, mul, norm};
use tubal::prelude::*;
use tubal::tensor::{Folding, TensorError};
use tubal::transform::TransformError;
use tubal_laws::Laws;

use crate::support::oracle::{self, Matrix};
use crate::support::{C64, Outcome, assert_close, random, skewed};

for_each_scalar!(each_is_lawful, circulant_tubes_multiply_as_polynomials);

fn ring<T: Scalar>(n: usize) -> Mat<T> {
    Mat::from_fn(n, n, |i, j| {
        T::of(f64::from((i + 1) % n == j || (j + 1) % n == i) * (1 + i * j) as f64)
    })
}

fn each_is_lawful<T: Scalar>() -> Outcome {
    let named = |name, n| Transform::<T>::named(name, n).unwrap();
    let transforms = [
        Transform::kronecker(&[named("dft", 4), named("dft", 3)])?,
        Transform::kronecker(&[named("dft", 3), named("cosine", 2), named("skew", 3)])?,
        Transform::kronecker(&[Transform::from_matrix(skewed(3).as_ref())?, named("dft", 1)])?,
        Transform::daubechies(13, 3)?,
        Transform::daubechies(24, 10)?,
        Transform::omega_circulant(5, T::of(2.0))?,
        Transform::omega_circulant(6, T::of(-0.5))?,
        Transform::graph_fourier(ring(6).as_ref())?,
    ];
    for (t, seed) in transforms.iter().zip(0..) {
        Laws::new(t).cases(3).seed(seed).check_all()?;
    }
    Ok(())
}

fn circulant_tubes_multiply_as_polynomials<T: Scalar>() -> Outcome {
    let turn = T::from_parts(T::Real::of(0.6), T::Real::of(0.8));
    for omega in [-1.0, 1.0, 3.0, -0.25].map(T::of).into_iter().chain(turn) {
        for n in [1, 2, 5, 8, 210, 401] {
            let (a, b) = (random::<T>([1, 1, n], 1), random::<T>([1, 1, n], 2));
            let term = |k: usize, j: usize| {
                a[[0, 0, j]] * b[[0, 0, (n + k - j) % n]] * if j > k { omega } else { T::ONE }
            };
            let expected = Tensor::from_fn([1, 1, n], |_, _, k| (0..n).map(|j| term(k, j)).sum())?;
            let t = Transform::omega_circulant(n, omega)?;
            assert_close(&t, &t.product(&a, &b)?, &expected);
        }
    }
    Ok(())
}

#[test]
fn a_dft_along_each_axis_gives_the_product_of_order_p() -> Outcome {
    // Five axes, of which the second and the fourth are the rows and the columns.
    for tubes @ [p, q, r] in [[4, 3, 2], [2, 2, 2], [5, 1, 6]] {
        let folding = |rows, columns| Folding::new(&[p, rows, q, columns, r], &[1, 3, 0, 2, 4]);
        let entries = |seed, count| random::<f64>([count * p * q * r, 1, 1], seed).into_vec();
        let (a, b, mut c) = (entries(1, 2 * 3), entries(2, 3 * 4), vec![0.0; 2 * 4 * p * q * r]);
        let at = |[m, n]: [usize; 2], i, j, [u, v, w]: [usize; 3]| {
            (((u % p * m + i) * q + v % q) * n + j) * r + w % r
        };
        let places = || (0..p * q * r).map(|k| [k % p, k / p % q, k / p / q]);
        for (s, t) in places().flat_map(|s| places().map(move |t| (s, t))) {
            for [i, l, j] in (0..24).map(|k| [k % 2, k / 2 % 3, k / 6]) {
                c[at([2, 4], i, j, [0, 1, 2].map(|axis| s[axis] + t[axis]))] +=
                    a[at([2, 3], i, l, s)] * b[at([3, 4], l, j, t)];
            }
        }
        let t = Transform::kronecker(&tubes.map(|len| Transform::dft(len).unwrap()))?;
        let (a, b) = (folding(2, 3)?.fold_row_major(&a)?, folding(3, 4)?.fold_row_major(&b)?);
        let expected = folding(2, 4)?.fold_row_major(&c)?;
        assert_close(&t, &t.product(a, b)?, &expected);
        assert_eq!(folding(2, 4)?.unfold_row_major(&expected)?, c);
        assert!(Transform::<f64>::named(t.name(), t.tube_len())?.matrix() == t.matrix());
    }
    Ok(())
}

#[test]
fn axes_of_length_one_are_passed_over_and_wrong_ones_refused() {
    assert_eq!(Folding::implied(&[1, 5, 4, 1, 3]).map(|it| it.shape()), Some([5, 4, 3]));
    assert_eq!(Folding::implied(&[2, 5, 4, 3]), None);
    for axes in [&[0, 1][..], &[0, 1, 2], &[0, 1, 1, 2, 3], &[0, 1, 2, 4]] {
        assert_fails!(Folding::new(&[2, 5, 4, 3], axes), TensorError::BadAxes { .. });
    }
}

#[test]
fn a_wavelets_details_vanish_on_polynomials() -> Outcome {
    for moments in 2..=10 {
        let t = Transform::<f64>::daubechies(64, moments)?;
        let finest = |degree: usize| {
            let x =
                Tensor::from_fn([1, 1, 64], |_, _, k| (k as f64 / 10.0 - 1.0).powi(degree as i32));
            // The first of the finest details covers the entries from 0 to 19 at most.
            oracle::slices(&t, &x.unwrap())[32][(0, 0)].norm()
        };
        (0..moments).for_each(|it| assert_at_most!(finest(it), 64.0 * f64::EPSILON, "{t:?}, {it}"));
        assert!(finest(moments) > 1e-8, "{t:?}");
    }
    Ok(())
}

#[test]
fn a_graphs_transform_diagonalises_its_laplacian() -> Outcome {
    let adjacency = ring::<C64>(7);
    let degree = |i: usize| (0..7).map(|j| adjacency[(i, j)]).sum::<C64>();
    let laplacian = Mat::from_fn(7, 7, |i, j| degree(i) * f64::from(i == j) - adjacency[(i, j)]);
    let m: Matrix =
        convert(Transform::graph_fourier(ring::<f64>(7).as_ref())?.matrix().as_ref(), 1.0);
    let ascending: Vec<f64> = oracle::values(&laplacian).into_iter().rev().collect();
    let error = distance(&mul(&m, &mul(&laplacian, adjoint(&m))), &diagonal(7, 7, &ascending));
    assert_at_most!(error, 8.0 * 7.0 * f64::EPSILON * norm(&laplacian), "");

    let directed = Mat::from_fn(3, 3, |i, j| f64::from(i < j));
    assert_fails!(Transform::graph_fourier(directed.as_ref()), TransformError::DirectedGraph);
    assert_fails!(Transform::omega_circulant(3, 0.0), TransformError::Singular { .. });
    assert!(
        Transform::<f64>::kronecker(&[]).is_err() && Transform::<f64>::daubechies(8, 11).is_err()
    );
    Ok(())
}
