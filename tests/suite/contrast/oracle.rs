//! The scores of a contrast from their definition, with whole matrices and all n3 slices.

use tubal::dense::{
    Lu, Mat, adjoint, cholesky, distance, gram, identity, norm, pick_columns, pick_rows, scaled,
    solve_lower, stacked, sum, to_owned, zeros,
};
use tubal::prelude::*;

use crate::support::Outcome;

type Matrix = Mat<Complex<f64>>;

/// Ledoit and Wolf's mixture, worked out on whitened rows.
fn shrunk(rows: &Matrix, target: &Matrix) -> Matrix {
    let (m, n) = (rows.nrows() as f64, rows.ncols());
    let mut white = to_owned(adjoint(rows));
    solve_lower(&cholesky(target.clone()).unwrap(), white.as_mut());
    let white = to_owned(adjoint(&white));
    let sample = scaled(&gram(&white), 1.0 / m);
    let level = norm(&white).powi(2) / (m * n as f64);
    let of_row = |i| distance(&gram(&pick_rows(&white, &[i])), &sample).powi(2);
    let error = (0..rows.nrows()).map(of_row).sum::<f64>() / (m * m);
    let weight = (error / distance(&sample, &scaled(&identity(n, n), level)).powi(2)).min(1.0);
    sum(&scaled(&gram(rows), (1.0 - weight) / m), &scaled(target, weight * level))
}

/// The columns in order with their scores, which lack the common unit. The transform is unitary.
pub(super) fn contrast(
    x: &Tensor<f64>,
    y: &Tensor<f64>,
    count: usize,
    t: &Transform<f64>,
) -> Outcome<Vec<(usize, f64)>> {
    let [m, n, n3] = y.shape();
    let mean = |j, k| (0..m).map(|i| y[[i, j, k]]).sum::<f64>() / m as f64;
    let centred = |a: &Tensor<f64>| Tensor::from_fn(a.shape(), |i, j, k| a[[i, j, k]] - mean(j, k));
    let of_y = centred(y)?;
    let slices = |a: &Tensor<f64>| -> Outcome<Vec<Matrix>> {
        let all = t.forward(centred(a)?)?.to_slices()?;
        let entry = |i, j, k| all[[i, j, k]] / of_y.lateral(j).norm();
        Ok((0..n3).map(|k| Mat::from_fn(a.shape()[0], n, |i, j| entry(i, j, k))).collect())
    };
    let (a, b) = (slices(x)?, slices(y)?);

    // Each real slice, and each part of one slice of a conjugate pair, gives rows to the pool.
    let mut pool: Matrix = zeros(0, n);
    for (slice, kind) in b.iter().zip(t.slices()) {
        let slice = scaled(slice, (kind.weight() as f64).sqrt() / norm(slice));
        for part in 0..kind.weight() {
            let entry = |i, j| Complex::from([slice[(i, j)].re, slice[(i, j)].im][part]);
            pool = stacked(pool.as_ref(), Mat::from_fn(m, n, entry).as_ref());
        }
    }
    let pooled = shrunk(&pool, &identity(n, n));
    let covariances: Vec<_> = b.iter().map(|slice| shrunk(slice, &pooled)).collect();

    let (mut rest, mut chosen) = (Vec::from_iter(0..n), Vec::new());
    for _ in 0..count {
        let mut scores = vec![0.0; rest.len()];
        for (a, covariance) in a.iter().zip(&covariances) {
            let lu = Lu::new(pick_rows(&pick_columns(covariance, &rest), &rest));
            let inverse = lu.solve(&identity(rest.len(), rest.len()));
            let divided = lu.solve_on_the_right(pick_columns(a, &rest));
            for (j, score) in scores.iter_mut().enumerate() {
                *score += norm(divided.subcols(j, 1)).powi(2) / inverse[(j, j)].re;
            }
        }
        let best = (0..rest.len()).max_by(|&i, &j| scores[i].total_cmp(&scores[j])).unwrap();
        chosen.push((rest.remove(best), scores[best]));
    }
    Ok(chosen)
}
