//! A covariance of the columns that is drawn toward a target, and its inverse.
//!
//! With few rows, a sample covariance is far too small in some directions, and those would pass for contrast. So it
//! is mixed with a multiple of a target, by the weight of Ledoit and Wolf in the target's metric.

use tubal_dense::{
    Mat, Scalar, adjoint, cholesky, column_norms, convert, gram, identity, mul, norm,
    scale_columns, scaled, solve_lower, subtract_product, sum,
};

use super::planes::{join, split};

/// The least weight of the target, which keeps the covariance of collinear columns invertible.
const LEAST_WEIGHT: f64 = 1e-6;

/// `Σ = own·RᴴR + ridge·T`, for the rows R and a real target T.
pub(super) struct Covariance<'a, E> {
    form: Form<'a, E>,
    pub(super) diagonal_of_inverse: Vec<f64>,
}

enum Form<'a, E> {
    Identity,
    /// For at least as many rows as columns.
    Whole {
        matrix: Mat<E>,
        inverse: Mat<E>,
    },
    /// For fewer rows, Woodbury's identity gives `Σ⁻¹ = (T⁻¹ − HᴴH)/ridge` with an H of the rows' shape. So no
    /// matrix is larger than the data.
    Corrected {
        target: &'a Covariance<'a, f64>,
        ridge: f64,
        h: Mat<E>,
    },
}

/// The factors of the two terms of a covariance.
#[derive(Clone, Copy)]
struct Mixture {
    own: f64,
    ridge: f64,
}

/// What the weight is estimated from, in the target's metric.
struct Moments {
    /// The squared length of each row.
    lengths: Vec<f64>,
    /// The squared norm of the sample covariance.
    square: f64,
    columns: usize,
}

impl<'a, E: Scalar<Real = f64>> Covariance<'a, E> {
    pub(super) fn identity(columns: usize) -> Self {
        Self { form: Form::Identity, diagonal_of_inverse: vec![1.0; columns] }
    }

    /// That of centred rows. The target's factor is at least `floor`, even if the rows vanish.
    pub(super) fn of(rows: &Mat<E>, target: &'a Covariance<'a, f64>, floor: f64) -> Self {
        match &target.form {
            Form::Identity if rows.nrows() >= rows.ncols() => {
                Self::whole(rows, target, &identity(rows.ncols(), rows.ncols()), floor)
            }
            Form::Whole { matrix, .. } if rows.nrows() >= rows.ncols() => {
                Self::whole(rows, target, matrix, floor)
            }
            _ => Self::corrected(rows, target, floor),
        }
    }

    fn whole(
        rows: &Mat<E>,
        target: &Covariance<'_, f64>,
        target_matrix: &Mat<f64>,
        floor: f64,
    ) -> Self {
        let (m, n) = rows.shape();
        let scatter = gram(rows);
        let relative = target.divide_any(&scatter);
        let trace_of_square: f64 = (0..n)
            .flat_map(|j| (0..n).map(move |i| (i, j)))
            .map(|(i, j)| (relative[(i, j)] * relative[(j, i)]).re())
            .sum();
        let lengths = match target.form {
            Form::Identity => row_products(rows, rows),
            _ => row_products(&target.divide_any(rows), rows),
        };
        let moments = Moments { lengths, square: trace_of_square / (m * m) as f64, columns: n };
        moments.first_that_factorises(floor, |Mixture { own, ridge }| {
            let matrix =
                sum(&scaled(&scatter, own), &convert::<_, E>(target_matrix.as_ref(), ridge));
            let mut root = identity(n, n);
            solve_lower(&cholesky(matrix.clone())?, root.as_mut());
            let inverse = gram(&root);
            let diagonal_of_inverse = (0..n).map(|j| inverse[(j, j)].re()).collect();
            Some(Self { form: Form::Whole { matrix, inverse }, diagonal_of_inverse })
        })
    }

    fn corrected(rows: &Mat<E>, target: &'a Covariance<'a, f64>, floor: f64) -> Self {
        let (m, n) = rows.shape();
        let divided = target.divide_any(rows);
        let products = mul(&divided, adjoint(rows));
        let lengths = (0..m).map(|i| products[(i, i)].re()).collect();
        let moments = Moments { lengths, square: (norm(&products) / m as f64).powi(2), columns: n };
        moments.first_that_factorises(floor, |Mixture { own, ridge }| {
            let capacitance = sum(&identity::<E>(m, m), &scaled(&products, own / ridge));
            let mut h = scaled(&divided, (own / ridge).sqrt());
            solve_lower(&cholesky(capacitance)?, h.as_mut());
            let entry = |(&of_target, length): (&f64, f64)| {
                // Round-off must not take it to 0.
                (of_target - length * length).max(f64::EPSILON * of_target) / ridge
            };
            let diagonal_of_inverse =
                target.diagonal_of_inverse.iter().zip(column_norms(&h)).map(entry).collect();
            Some(Self { form: Form::Corrected { target, ridge, h }, diagonal_of_inverse })
        })
    }

    /// `rows·Σ⁻¹`.
    pub(super) fn divide(&self, rows: &Mat<E>) -> Mat<E> {
        match &self.form {
            Form::Identity => rows.clone(),
            Form::Whole { inverse, .. } => mul(rows, inverse),
            Form::Corrected { target, ridge, h } => {
                let mut divided = target.divide_any(rows);
                subtract_product(divided.as_mut(), &mul(rows, adjoint(h)), h);
                scale_columns(&mut divided, &vec![ridge.recip(); rows.ncols()]);
                divided
            }
        }
    }
}

impl Covariance<'_, f64> {
    /// As [`divide`](Self::divide), for real or complex rows.
    fn divide_any<E: Scalar<Real = f64>>(&self, rows: &Mat<E>) -> Mat<E> {
        if let Form::Identity = self.form {
            return rows.clone();
        }
        join(&Vec::from_iter(split(rows).into_iter().map(|plane| self.divide(&plane))))
    }
}

impl Moments {
    /// Tries the mixture of Ledoit and Wolf, and then more of the target for as long as round-off keeps it from
    /// being positive definite.
    fn first_that_factorises<O>(&self, floor: f64, factorise: impl Fn(Mixture) -> Option<O>) -> O {
        let (m, n) = (self.lengths.len() as f64, self.columns as f64);
        let level = self.lengths.iter().sum::<f64>() / (m * n);
        // The weight is the sample's squared error over its squared distance from the target.
        let error =
            (self.lengths.iter().map(|length| length * length).sum::<f64>() / m - self.square) / m;
        let distance = self.square - n * level * level;
        let mut weight = if level > floor && distance > error.max(0.0) {
            (error / distance).max(LEAST_WEIGHT)
        } else {
            1.0
        };
        loop {
            let mixture = Mixture { own: (1.0 - weight) / m, ridge: weight * level.max(floor) };
            if let Some(found) = factorise(mixture) {
                return found;
            }
            assert!(weight < 1.0, "a multiple of the target is positive definite");
            weight = (10.0 * weight).min(1.0);
        }
    }
}

/// The real part of the inner product of each row of `a` with that of `b`.
fn row_products<E: Scalar<Real = f64>>(a: &Mat<E>, b: &Mat<E>) -> Vec<f64> {
    let mut sums = vec![0.0; a.nrows()];
    for j in 0..a.ncols() {
        for (sum, (&a, &b)) in sums.iter_mut().zip(a.col_as_slice(j).iter().zip(b.col_as_slice(j)))
        {
            *sum += (a * b.conj()).re();
        }
    }
    sums
}
