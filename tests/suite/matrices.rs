//! With n3 = 1, the tensor methods are the matrix ones.

use tubal::decomp::matrix::{gsvd, restricted_svd};
use tubal::dense::{
    Lu, Mat, MatRef, Vectors, adjoint, convert, distance, mul, norm, pick_rows, subtract_product,
    svd, to_owned,
};
use tubal::prelude::*;
use tubal_laws::reference::matrix_pinv;

use crate::support::oracle::{self, Matrix};
use crate::support::{Outcome, first_slice, indices, random, tolerance, with_rank};

for_each_scalar!(the_curs_are_deim_on_the_quotient, the_values_are_those_of_the_quotient);

fn matrix<T: Scalar>(x: &Tensor<T>) -> Matrix {
    convert(first_slice(x), 1.0)
}

/// For a matrix of full rank.
fn pseudoinverse(a: &Matrix) -> Matrix {
    matrix_pinv(a.as_ref(), 0.0).unwrap()
}

/// The DEIM of Chaturantabut and Sorensen.
fn deim(basis: &Matrix, rank: usize) -> Vec<usize> {
    let mut chosen = Vec::new();
    for j in 0..rank {
        let (before, mut residual) = (basis.subcols(0, j), to_owned(basis.subcols(j, 1)));
        let weights = Lu::new(pick_rows(before, &chosen)).solve(&pick_rows(&residual, &chosen));
        subtract_product(residual.as_mut(), before, &weights);
        oracle::take_best::<f64>(
            &oracle::squared_lengths([to_owned(adjoint(&residual))]),
            1,
            &mut chosen,
        );
    }
    chosen
}

/// X, a wide Y and a tall Z.
fn triplet<T: Scalar>(t: &Transform<T>) -> [Tensor<T>; 3] {
    [random([9, 7, 1], 1), with_rank(t, [9, 10], 9, 2), with_rank(t, [8, 7], 7, 3)]
}

fn the_curs_are_deim_on_the_quotient<T: Scalar>() -> Outcome {
    let (t, options) = (Transform::<T>::dft(1)?, CurOptions::rank(4));
    let tensors = triplet(&t);
    let [x, y, z] = tensors.each_ref().map(matrix);
    let vectors = |a: &Matrix| svd(a, Vectors::Thin).map(|svd| svd.into_parts());

    let (u, _, v) = vectors(&x)?;
    assert_eq!(indices(&options, &tensors[..1], &t)?, [[deim(&u, 4), deim(&v, 4)]]);

    // If X·Z† = U·Σ·Vᴴ, the shared factor of the pair has the columns of Zᴴ·V.
    let (u, _, v) = vectors(&mul(&x, &pseudoinverse(&z)))?;
    let (pair, shared) = ([tensors[0].clone(), tensors[2].clone()], deim(&mul(adjoint(&z), &v), 4));
    assert_eq!(
        indices(&options, &pair, &t)?,
        [[deim(&u, 4), shared.clone()], [deim(&v, 4), shared]]
    );

    // If Y†·X·Z† = U·Σ·Vᴴ, then L has the columns of Y·U, and W those of Zᴴ·V.
    let (u, _, v) = vectors(&mul(&mul(&pseudoinverse(&y), &x), &pseudoinverse(&z)))?;
    let (rows, columns) = (deim(&mul(&y, &u), 4), deim(&mul(adjoint(&z), &v), 4));
    let expected = [[rows.clone(), columns.clone()], [rows, deim(&u, 4)], [deim(&v, 4), columns]];
    assert_eq!(indices(&options, &tensors, &t)?, expected);
    Ok(())
}

fn the_values_are_those_of_the_quotient<T: Scalar>() -> Outcome {
    let t = Transform::<T>::dft(1)?;
    let tensors = triplet(&t);
    let ([x, y, z], allowed) = (tensors.each_ref().map(first_slice), tolerance(&t, &tensors[0]));
    let [wide_x, wide_y, wide_z] = tensors.each_ref().map(matrix);
    let assert_values = |found: Vec<f64>, quotient: &Matrix| {
        assert_eq!(found.len(), 7);
        for (found, expected) in found.iter().zip(oracle::values(quotient)) {
            assert_at_most!((found - expected).abs(), allowed * norm(quotient), "{found}");
        }
    };
    let assert_product = |a: MatRef<'_, T>, [left, middle, right]: [MatRef<'_, T>; 3]| {
        let product: Mat<T> = mul(&mul(left, middle), adjoint(right));
        assert_at_most!(distance(&product, a).as_f64(), allowed * norm(a).as_f64(), "{a:?}");
    };

    let (f, quotient) = (gsvd(x, z)?, mul(&wide_x, &pseudoinverse(&wide_z)));
    assert_values(f.values().iter().map(|&[c, s]| (c / s).as_f64()).collect(), &quotient);
    assert_product(x, [f.u(), f.c(), f.z()]);
    assert_product(z, [f.v(), f.s(), f.z()]);
    assert_eq!((f.ranks(), f.weights()), ([7; 3], [1.0; 2]));

    let f = restricted_svd(x, y, z)?;
    assert_values(f.values().to_vec(), &mul(&pseudoinverse(&wide_y), &quotient));
    assert_product(x, [f.l(), f.d1(), f.w()]);
    assert_product(y, [f.l(), f.d2(), f.u()]);
    assert_product(z, [f.v(), f.d3(), f.w()]);
    assert_eq!(f.ranks(), [7, 9, 7]);
    assert_at_most!(f.residual(), allowed, "the reported residual");
    Ok(())
}
