//! Inputs on which faer's own factorisations are wrong and tubal's are right. If a new faer makes one
//! of these tests fail, measure it again: it may then replace a kernel.

use tubal::dense::{
    Mat, Vectors, adjoint, distance, gaussian, identity, mul, norm, scale_columns, svd, thin_qr,
    zeros,
};

const ROUND_OFF: f64 = 100.0 * f64::EPSILON;

fn residual(rebuilt: &Mat<f64>, a: &Mat<f64>) -> f64 {
    distance(rebuilt, a) / norm(a)
}

#[test]
fn faers_svd_is_wrong_on_an_enlarged_picture() {
    let picture = gaussian::<f64>(100, 100, 1);
    let mut worst = 0.0_f64;
    // Several sizes, since the fault depends on how the processor rounds.
    for n in [132, 140, 148, 164] {
        let a = Mat::from_fn(n + 24, n, |i, j| picture[(i / 2, j / 2)]);

        let (mut u, values, v) = svd(&a, Vectors::Thin).unwrap().into_parts();
        scale_columns(&mut u, &values);
        assert!(residual(&mul(&u, adjoint(&v)), &a) < ROUND_OFF);

        let theirs = a.thin_svd().unwrap();
        let values: Vec<f64> = theirs.S().column_vector().iter().copied().collect();
        let mut u = theirs.U().to_owned();
        scale_columns(&mut u, &values);
        worst = worst.max(residual(&mul(&u, adjoint(theirs.V())), &a));
    }
    assert!(worst > 1e-8, "faer's worst residual is only {worst:e}");
}

#[test]
fn faers_qr_drops_small_differences_between_columns() {
    let noise = gaussian::<f64>(10_000, 8, 1);
    let a = Mat::from_fn(10_000, 8, |i, j| 1.0 + 1e-11 * noise[(i, j)]);

    let (q, r) = thin_qr(&a);
    assert!(residual(&mul(&q, &r), &a) < ROUND_OFF);

    let theirs = a.qr();
    let error = residual(&mul(&theirs.compute_thin_Q(), theirs.thin_R()), &a);
    assert!(error > 1e-12, "faer's residual is only {error:e}");
}

#[test]
fn faers_pivoted_qr_of_zeros_is_not_finite() {
    let a = zeros::<f64>(4, 3);

    let (q, r) = thin_qr(&a);
    assert_eq!((q, r), (identity(4, 3), zeros(3, 3)));

    assert!(norm(&a.col_piv_qr().compute_thin_Q()).is_nan());
}
