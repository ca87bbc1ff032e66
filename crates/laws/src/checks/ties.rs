//! Decides whether round-off can explain two different choices of TDEIM.
//!
//! Where the companions have full rank, all bases follow from the SVD `U·Σ·Vᴴ` of X divided by
//! them. The gaps in Σ bound the error of each vector, and the pivots bound how much TDEIM magnifies
//! it. Two candidates are tied if their residuals differ in length by less than that.

use tubal_dense::{Lu, Vectors, adjoint, difference, mul, norm, normalize_columns, pick_rows, svd};
use tubal_tensor_core::{Axis, Scalar};

use crate::reference::matrix_pinv;
use crate::slices::{Matrix, Slices, inverse_norm, largest};
use crate::violation::Fault;

/// The basis of one index set in one slice, with columns of length 1.
struct Basis {
    vectors: Matrix,
    /// How far round-off may move each vector.
    errors: Vec<f64>,
}

/// A basis for each stored slice, or none if a companion lacks full rank, so that none is known.
pub(super) struct Bases(Option<Vec<Basis>>);

impl Bases {
    /// The bases for the slices of `tensors[at]` along `axis`, for inputs that are known to within
    /// the relative `tolerance`, in a type whose machine epsilon is `precision`.
    pub(super) fn of(
        tensors: &[Slices],
        (at, axis): (usize, Axis),
        tolerance: f64,
        precision: f64,
    ) -> Result<Self, Fault> {
        // A missing companion acts as the identity.
        let x = &tensors[0];
        let (left, right) = (x.adjoint().identity(), x.identity());
        let (y, z) = match tensors {
            [_, y, z] => (y, z),
            [_, z] => (&left, z),
            _ => (&left, &right),
        };
        let mut condition = 1.0;
        for companion in &tensors[1..] {
            condition *= companion.size() * companion.inverse_norm()?;
        }
        let is_full_rank = y.0[0].nrows() <= y.0[0].ncols() && z.0[0].nrows() >= z.0[0].ncols();
        if !is_full_rank || !condition.is_finite() || tolerance * condition >= 1.0 {
            return Ok(Self(None));
        }
        let noise = tolerance * x.size() * y.inverse_norm()? * z.inverse_norm()?;
        // A companion has X's indices along one axis, and its own along the other.
        let shared_axis =
            if (at, tensors.len()) == (1, 3) { Axis::Horizontal } else { Axis::Lateral };
        let is_shared = at == 0 || axis == shared_axis;
        let mut bases = Vec::new();
        for ((x, y), z) in x.0.iter().zip(&y.0).zip(&z.0) {
            let divided = mul(&matrix_pinv(y.as_ref(), 0.0)?, x);
            let quotient = mul(&divided, &matrix_pinv(z.as_ref(), 0.0)?);
            let (u, values, v) = svd(&quotient, Vectors::Thin)?.into_parts();
            let mut vectors = match (is_shared, axis == Axis::Horizontal) {
                (true, true) => mul(y, &u),
                (true, false) => mul(adjoint(z), &v),
                (false, true) => v,
                (false, false) => u,
            };
            normalize_columns(&mut vectors);
            let noise = condition * (noise + tolerance * values[0]);
            bases.push(Basis { vectors, errors: vector_errors(&values, noise, precision) });
        }
        Ok(Self(Some(bases)))
    }

    /// Whether either of two `rivals` could follow `chosen`. Each slice counts by its weight.
    pub(super) fn is_tie(
        &self,
        chosen: &[usize],
        rivals: [usize; 2],
        weights: &[f64],
    ) -> Result<bool, Fault> {
        let Some(bases) = &self.0 else { return Ok(true) };
        let (step, mut squares, mut squared_margin) = (chosen.len(), [0.0; 2], 0.0);
        for (Basis { vectors, errors }, weight) in bases.iter().zip(weights) {
            let (earlier, next) = (vectors.subcols(0, step), vectors.subcols(step, 1));
            let pivots = pick_rows(earlier, chosen);
            // This bounds both the norm of the projector's complement and that of the weights in c.
            let growth = 1.0 + norm(earlier) * inverse_norm(&pivots)?;
            let error = growth * growth * largest(errors[..=step].iter().copied());
            if error >= 1.0 {
                return Ok(true);
            }
            let c = Lu::new(pivots).solve(&pick_rows(next, chosen));
            let residual = difference(next, &mul(earlier, &c));
            for (square, row) in squares.iter_mut().zip(rivals) {
                *square += weight * residual[(row, 0)].abs_squared();
            }
            squared_margin += weight * error * error;
        }
        Ok((squares[0].sqrt() - squares[1].sqrt()).abs() <= 2.0 * squared_margin.sqrt())
    }
}

/// How far each singular vector may move if the matrix moves by `noise`. The fast code promises its
/// vectors only to √ε, and may rotate those of values that are closer than that.
fn vector_errors(values: &[f64], noise: f64, precision: f64) -> Vec<f64> {
    let error = |j: usize| {
        let above = if j == 0 { f64::INFINITY } else { values[j - 1] - values[j] };
        let gap = above.min(values[j] - values.get(j + 1).unwrap_or(&0.0));
        match gap > precision.sqrt() * values[j] {
            true => noise / gap + precision.sqrt(),
            false => f64::INFINITY,
        }
    };
    (0..values.len()).map(error).collect()
}
