//! Transforms given by their matrix.

use tubal_dense::{
    Lu, Mat, MatMut, MatRef, Vectors, adjoint, convert, gaussian, identity, largest_part, mul_into,
    scale_columns, scaled, svd, thin_qr, to_owned,
};
use tubal_tensor_core::{Complex, Real, Scalar, Tensor};

use super::{real, tubes_as_batches};
use crate::transform::check_len;
use crate::{SliceKind, Transform, TransformError, TubeTransform};

/// The matrix of a batch method.
pub(crate) fn tabulate<T: Scalar>(n: usize, batch: impl Fn(&[T], &mut [T])) -> Mat<T> {
    let units: Vec<T> =
        (0..n * n).map(|at| if at % (n + 1) == 0 { T::ONE } else { T::ZERO }).collect();
    let mut images = units.clone();
    batch(&units, &mut images);
    to_owned(MatRef::from_row_major_slice(&images, n, n))
}

pub(crate) fn condition_number<R: Real>(singular_values: &[R]) -> f64 {
    match singular_values.last() {
        Some(&smallest) if smallest > R::ZERO => singular_values[0].as_f64() / smallest.as_f64(),
        _ => f64::INFINITY,
    }
}

/// The matrices that take a tube to its coefficients and back.
pub(super) struct Dense<T> {
    forward: Mat<T>,
    inverse: Mat<T>,
    slices: Vec<SliceKind>,
    gain: Option<f64>,
    stored_numbers: usize,
}

impl<T: Scalar> Dense<T> {
    pub(super) fn tabulated(map: &impl TubeTransform<T>) -> Self {
        Self {
            forward: tabulate(map.tube_len(), |from, to| map.forward_batch(from, to)),
            inverse: tabulate(map.tube_len(), |from, to| map.inverse_batch(from, to)),
            slices: map.slices(),
            gain: map.unitary_gain(),
            stored_numbers: map.stored_numbers(),
        }
    }

    pub(super) fn unitary(forward: Mat<T>, stored_numbers: usize) -> Self {
        let (inverse, slices) =
            (to_owned(adjoint(&forward)), vec![SliceKind::Single; forward.nrows()]);
        Self { forward, inverse, slices, gain: Some(1.0), stored_numbers }
    }

    fn inverting(forward: Mat<T>, slices: Vec<SliceKind>) -> Result<Self, TransformError> {
        let n = forward.nrows();
        // With a pair's two rows weighted by √2, the singular values are those of the complex M.
        let weight = |kind: &SliceKind| {
            std::iter::repeat_n(T::Real::of((kind.weight() as f64).sqrt()), kind.weight())
        };
        let mut weighted = to_owned(adjoint(&forward));
        scale_columns(&mut weighted, &slices.iter().flat_map(weight).collect::<Vec<_>>());
        let values = svd(&weighted, Vectors::None)?.into_parts().1;
        let (condition_number, round_off) =
            (condition_number(&values), 4.0 * n as f64 * T::PRECISION);
        if condition_number * round_off >= 1.0 {
            return Err(TransformError::Singular { condition_number });
        }
        let unit = largest_part(&forward).normalizer();
        let inverse = scaled(&Lu::new(scaled(&forward, unit)).solve(&identity(n, n)), unit);
        let gain = (condition_number <= 1.0 + round_off).then(|| values[n / 2].as_f64());
        Ok(Self { forward, inverse, slices, gain, stored_numbers: n * n })
    }
}

fn apply<T: Scalar>(matrix: &Mat<T>, input: &[T], output: &mut [T]) {
    let (n, count) = (matrix.nrows(), input.len() / matrix.nrows());
    let input = MatRef::from_column_major_slice(input, count, n);
    mul_into(MatMut::from_column_major_slice_mut(output, count, n), input, matrix.transpose());
}

impl<T: Scalar> TubeTransform<T> for Dense<T> {
    tubes_as_batches!(T);

    fn tube_len(&self) -> usize {
        self.forward.nrows()
    }

    fn slices(&self) -> Vec<SliceKind> {
        self.slices.clone()
    }

    fn unitary_gain(&self) -> Option<f64> {
        self.gain
    }

    fn stored_numbers(&self) -> usize {
        self.stored_numbers
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        apply(&self.forward, tubes, coefficients);
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        apply(&self.inverse, coefficients, tubes);
    }
}

impl<T: Scalar> Transform<T> {
    /// The transform `tube ↦ M·tube`, named `matrix`. A multiple of a unitary matrix is recognised,
    /// and [`condition_number`](Self::condition_number) tells how safe any other is.
    ///
    /// ```
    /// use tubal_transform::{Mat, Transform};
    ///
    /// let running_sum = Mat::from_fn(4, 4, |k, j| if j <= k { 1.0 } else { 0.0 });
    /// assert!(Transform::from_matrix(running_sum.as_ref())?.condition_number()? < 6.0);
    /// assert!(Transform::from_matrix(Mat::full(4, 4, 1.0).as_ref()).is_err());
    /// # Ok::<(), tubal_transform::TransformError>(())
    /// ```
    ///
    /// # Errors
    /// If M is empty, not square, not finite, or singular in this precision.
    pub fn from_matrix(matrix: MatRef<'_, T>) -> Result<Self, TransformError> {
        check_matrix(matrix)?;
        let slices = vec![SliceKind::Single; matrix.nrows()];
        Self::plan("matrix".into(), false, Box::new(Dense::inverting(to_owned(matrix), slices)?))
    }

    /// As [`from_matrix`](Self::from_matrix), for a complex M and tensors of any scalar.
    ///
    /// Real tensors have real products only if each row of M is real or the conjugate of another,
    /// as in the DFT. The later row of each such pair is then not stored.
    ///
    /// # Errors
    /// As `from_matrix`, or if `T` is real and a complex row has no conjugate.
    pub fn from_complex_matrix(
        matrix: MatRef<'_, Complex<T::Real>>,
    ) -> Result<Self, TransformError> {
        if T::IS_COMPLEX {
            return Self::from_matrix(convert(matrix, 1.0).as_ref());
        }
        check_matrix(matrix)?;
        let n = matrix.nrows();
        let row = |i: usize| matrix.subrows(i, 1);
        let are_conjugate = |i: usize, j: usize| {
            let allowed = T::Real::of(8.0 * n as f64 * T::PRECISION) * tubal_dense::norm(row(i));
            tubal_dense::distance(row(i).transpose(), adjoint(row(j))) <= allowed
        };
        let (mut slices, mut parts) = (Vec::new(), Vec::new());
        let mut left: Vec<usize> = (0..n).rev().collect();
        while let Some(i) = left.pop() {
            parts.push((i, false));
            if are_conjugate(i, i) {
                slices.push(SliceKind::Single);
                continue;
            }
            let partner = left.iter().position(|&j| are_conjugate(i, j));
            left.remove(partner.ok_or(TransformError::LeavesTheReals { row: i })?);
            parts.push((i, true));
            slices.push(SliceKind::ConjugatePair);
        }
        let packed = Mat::from_fn(n, n, |k, j| match parts[k] {
            (i, false) => T::from_real(matrix[(i, j)].re),
            (i, true) => T::from_real(matrix[(i, j)].im),
        });
        Self::plan("matrix".into(), false, Box::new(Dense::inverting(packed, slices)?))
    }

    /// A real orthogonal transform drawn uniformly, the same for the same seed; named `random`.
    ///
    /// # Errors
    /// If the length is 0, or the matrix too large for memory.
    pub fn random_orthogonal(tube_len: usize, seed: u64) -> Result<Self, TransformError> {
        check_square_len::<f64>(tube_len)?;
        let q = thin_qr(&gaussian::<f64>(tube_len, tube_len, seed)).0;
        Self::plan(
            "random".into(),
            false,
            real(Box::new(Dense::unitary(convert(q.as_ref(), 1.0), 1))),
        )
    }
}

pub(super) fn check_square_len<T: Scalar>(n: usize) -> Result<(), TransformError> {
    check_len::<T>(n)?;
    Ok(Tensor::<T>::zeros([n, n, 1]).map(drop)?)
}

fn check_matrix<E: Scalar>(matrix: MatRef<'_, E>) -> Result<(), TransformError> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(TransformError::NotSquare { rows, columns });
    }
    check_len::<E>(rows)?;
    let mut indices = (0..columns).flat_map(|j| (0..rows).map(move |i| [i, j, 0]));
    let culprit = indices.find(|&[i, j, _]| !matrix[(i, j)].is_finite_scalar());
    culprit.map_or(Ok(()), |index| Err(TransformError::NonFinite { index }))
}
