//! The matrix exponential, by the scaling and squaring of Al-Mohy and Higham.

use faer::{Mat, MatRef};

use crate::{
    AsMatrix, DenseError, Lu, Operand, Real, Scalar, convert, difference, largest_part, mul,
    precompiled, scaled, sum, to_owned, zeros,
};

/// The degree of the Padé approximant.
const DEGREE: usize = 13;
/// Up to this size of a matrix, the approximant is exact to double precision.
const REACH: f64 = 4.25;

/// `eᵃ` for any square matrix, defective ones too. It is computed in double precision.
///
/// # Errors
/// If an entry is not finite, or the result overflows.
pub fn exponential<'a, E: Scalar>(a: impl AsMatrix<'a, E>) -> Result<Mat<E>, DenseError> {
    fn widened<E: Scalar>(a: Operand<'_, E>) -> Result<Mat<E>, DenseError> {
        let wide = convert::<E, E::Widened>(to_owned(a).as_ref(), 1.0);
        let size =
            Some(one_norm(&wide)).filter(|size| size.is_finite()).ok_or(DenseError::NonFinite)?;
        let result = convert(by_squaring(wide.as_ref(), size).as_ref(), 1.0);
        largest_part::<E>(&result).is_finite_scalar().then_some(result).ok_or(DenseError::NonFinite)
    }
    precompiled!(widened, for<E> fn(Operand<'_, E>) -> Result<Mat<E>, DenseError>)(a.operand())
}

fn by_squaring<F: Scalar<Real = f64>>(a: MatRef<'_, F>, size: f64) -> Mat<F> {
    let halvings_for = |size: f64| (size / REACH).log2().ceil().max(0.0) as i32;
    let most = halvings_for(size);
    let first = scaled(a, 0.5_f64.powi(most));
    let second = mul(&first, &first);
    let fourth = mul(&second, &second);
    let sixth = mul(&fourth, &second);

    // The powers of a matrix that is far from normal grow more slowly than its norm says, and each
    // needless squaring costs digits. At most 100 are saved, so that no power that matters underflows.
    let growth = one_norm(&fourth).powf(0.25).max(one_norm(&sixth).powf(1.0 / 6.0));
    let fewest = halvings_for(growth * 2_f64.powi(most)).max(halvings_for_round_off(&first, most));
    let halvings = fewest.clamp((most - 100).max(0), most);
    let restored =
        |power: &Mat<F>, exponent: i32| scaled(power, 2_f64.powi(exponent * (most - halvings)));
    let powers = [restored(&second, 2), restored(&fourth, 4), restored(&sixth, 6)];

    let mut weights = [1.0; DEGREE + 1];
    (0..DEGREE).for_each(|k| {
        weights[k + 1] = weights[k] * (DEGREE - k) as f64 / ((2 * DEGREE - k) * (k + 1)) as f64
    });
    let combination = |start: usize| {
        let terms = powers.iter().zip(weights[start..].iter().step_by(2));
        terms.fold(zeros(a.nrows(), a.nrows()), |total, (power, &weight)| {
            sum(&total, &scaled(power, weight))
        })
    };
    let [even, odd] = [0, 1].map(|start| {
        let mut part = sum(&combination(start + 2), &mul(&powers[2], &combination(start + 8)));
        (0..part.nrows()).for_each(|j| part[(j, j)] += F::of(weights[start]));
        part
    });
    let odd = mul(&restored(&first, 1), &odd);
    let approximant = Lu::new(difference(&even, &odd)).solve(&sum(&even, &odd));

    // Each squaring doubles the error of the diagonal, which a triangular matrix need not suffer.
    let n = a.nrows();
    let is_upper = |a: MatRef<'_, F>| (0..n).all(|j| (j + 1..n).all(|i| a[(i, j)] == F::ZERO));
    let is_triangular = is_upper(a) || is_upper(a.transpose());
    (0..halvings).rev().fold(approximant, |root, left| {
        let mut square = mul(&root, &root);
        if is_triangular {
            (0..n).for_each(|j| square[(j, j)] = scalar_exp(a[(j, j)].scaled(0.5_f64.powi(left))));
        }
        square
    })
}

fn scalar_exp<F: Scalar<Real = f64>>(x: F) -> F {
    let (size, (sine, cosine)) = (x.re().exp(), x.im().sin_cos());
    F::from_parts(size * cosine, size * sine).unwrap_or(F::from_real(size))
}

/// The halvings after which the approximant's first neglected term is below ε even if nothing in it
/// cancels. `scaled` is the matrix after `done` halvings.
fn halvings_for_round_off<F: Scalar<Real = f64>>(scaled: &Mat<F>, done: i32) -> i32 {
    const POWER: usize = 2 * DEGREE + 1;
    let n = scaled.nrows();
    let moduli = Mat::from_fn(n, n, |i, j| scaled[(i, j)].modulus());
    let sums = (0..POWER).fold(Mat::full(1, n, 1.0), |sums, _| mul(&sums, &moduli));
    // The term's coefficient is 13!² / (26!·27!).
    let half: f64 = (1..=DEGREE).map(|k| 1.0 / (DEGREE + k) as f64).product();
    let term = half * half / POWER as f64 * largest_part(&sums) / one_norm(scaled);
    ((term / f64::EPSILON).log2() / (POWER - 1) as f64 + f64::from(done)).ceil().max(0.0) as i32
}

/// The largest sum of the moduli in a column; NaN if an entry is.
fn one_norm<F: Scalar<Real = f64>>(a: &Mat<F>) -> f64 {
    let sums = (0..a.ncols()).map(|j| a.col_as_slice(j).iter().map(|x| x.modulus().as_f64()).sum());
    sums.fold(0.0, |a, b: f64| if b > a || b.is_nan() { b } else { a })
}
