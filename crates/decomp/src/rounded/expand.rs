//! From whole numbers back to a tensor.

use bytemuck::cast_slice_mut;
use tubal_dense::{
    Mat, MatMut, MatRef, adjoint, complete, convert, mul_into, parallel_map, precompiled, thin_qr,
    to_owned, zeros,
};
use tubal_tensor_core::{Axis, Scalar, Shape, Tensor};
use tubal_transform::{SliceKind, Spectrum, Transform, TransformError};

use super::cosines::from_cosines;
use super::{Held, RoundedSlice, RoundedTsvd, root_of_step};

/// What takes the slices back to tubes.
#[derive(Debug, Clone, Copy)]
pub enum Tubes<'a, T: Scalar> {
    /// The inverse of a standard transform.
    Standard(&'a Transform<T>),
    /// The slices' own columns.
    Columns,
}

impl<'a, T: Scalar> Tubes<'a, T> {
    /// For what was rounded under this transform.
    pub fn of(transform: &'a Transform<T>) -> Self {
        if transform.is_standard() { Self::Standard(transform) } else { Self::Columns }
    }
}

/// The tensor that the numbers stand for. They must fit the shape, `T` and `tubes`.
///
/// # Errors
/// If there is no memory for it, or an entry overflows.
pub fn expand<T: Scalar>(
    rounded: &RoundedTsvd,
    tubes: Tubes<'_, T>,
) -> Result<Tensor<T>, TransformError> {
    type Expand<T> = fn(&RoundedTsvd, Tubes<'_, T>) -> Result<Tensor<T>, TransformError>;
    precompiled!(multiply_out, for<T> Expand<T>)(rounded, tubes)
}

/// A unitary transform whose first slices are those in use, with their columns made orthonormal in turn.
///
/// # Errors
/// If there is no memory for its matrix.
pub fn orthonormal_transform<T: Scalar>(
    rounded: &RoundedTsvd,
) -> Result<Transform<T>, TransformError> {
    let (n, used) = (rounded.shape[2], columns::<T>(rounded)?);
    let basis = thin_qr(&convert::<T, T::Widened>(used.as_ref(), 1.0)).0;
    let kind = |slice| match coefficients::<T>(slice) {
        1 => SliceKind::Single,
        _ => SliceKind::ConjugatePair,
    };
    let others = std::iter::repeat_n(SliceKind::Single, n - used.ncols());
    let kinds: Vec<_> = rounded.slices.iter().map(kind).chain(others).collect();
    Transform::from_unitary_rows("matrix", &to_owned(adjoint(&complete(basis.as_ref(), n))), &kinds)
}

fn multiply_out<T: Scalar>(
    rounded: &RoundedTsvd,
    tubes: Tubes<'_, T>,
) -> Result<Tensor<T>, TransformError> {
    let [n1, n2, n3] = rounded.shape;
    let mut x = Tensor::zeros(rounded.shape)?;
    match tubes {
        Tubes::Standard(transform) => {
            let (mut rest, mut targets) = (x.as_mut_slice(), Vec::new());
            let mut used = rounded.slices.iter().map(|slice| slice.index).peekable();
            for (k, kind) in transform.slices().iter().enumerate() {
                let target = rest.split_off_mut(..kind.weight() * n1 * n2);
                targets.extend(used.next_if_eq(&k).and(target));
            }
            fill(rounded, targets, true)?;
            x = Spectrum::from_packed(transform, x)?.into_tensor()?;
        }
        Tubes::Columns => {
            let columns = columns::<T>(rounded)?;
            let mut used = Tensor::zeros([n1, n2, columns.ncols()])?;
            let mut rest = used.as_mut_slice();
            let next = |slice| rest.split_off_mut(..coefficients::<T>(slice) * n1 * n2);
            fill(rounded, rounded.slices.iter().filter_map(next).collect(), T::IS_COMPLEX)?;
            mul_into(
                MatMut::from_column_major_slice_mut(x.as_mut_slice(), n1 * n2, n3),
                MatRef::from_column_major_slice(used.as_slice(), n1 * n2, columns.ncols()),
                columns.transpose(),
            );
        }
    }
    if x.view().find_non_finite().is_some() { Err(TransformError::Overflow) } else { Ok(x) }
}

/// How many of a tube's coefficients a slice gives.
fn coefficients<T: Scalar>(slice: &RoundedSlice) -> usize {
    if T::IS_COMPLEX { 1 } else { slice.parts }
}

/// Writes each slice in use to its target, with the parts of an entry side by side, or else in two planes.
fn fill<T: Scalar>(
    rounded: &RoundedTsvd,
    targets: Vec<&mut [T]>,
    is_interleaved: bool,
) -> Result<(), TransformError> {
    let entries = rounded.shape[0] * rounded.shape[1];
    let written = parallel_map(targets, (1_usize << 14).div_ceil(entries), &|at, target| {
        let slice = &rounded.slices[at];
        let (planes, root) = (planes(rounded, slice)?, root_of_step(slice.exponent));
        let spacing = if is_interleaved { slice.parts } else { 1 };
        write_parts(planes.as_slice(), spacing, root, cast_slice_mut::<T, T::Real>(target));
        Ok(())
    });
    written.into_iter().collect()
}

/// Writes the numbers times `root²`. They are cut into `parts`, whose entries take turns in the target.
fn write_parts<R: Scalar>(numbers: &[f64], parts: usize, root: f64, target: &mut [R]) {
    for (part, numbers) in numbers.chunks(numbers.len() / parts).enumerate() {
        for (entry, number) in target.chunks_exact_mut(parts).zip(numbers) {
            entry[part] = R::of(number * root * root);
        }
    }
}

/// The slice in steps, as n1×n2×parts.
fn planes(rounded: &RoundedTsvd, slice: &RoundedSlice) -> Result<Tensor<f64>, TransformError> {
    let ([n1, n2, _], parts, in_cosines) = (rounded.shape, slice.parts, rounded.in_cosines);
    let (left, right) = match &slice.held {
        Held::Whole(entries) => {
            let planes = restored(entries, [n1, n2, parts], in_cosines[0])?;
            return if in_cosines[1] { from_cosines(&planes, Axis::Lateral) } else { Ok(planes) };
        }
        Held::Factors { left, right } => (left, right),
    };
    let width = left.len() / n1;
    let mut left = restored(left, [n1, width, 1], in_cosines[0])?;
    left.as_mut_slice().chunks_mut(n1 * parts).for_each(normalize);
    let right = restored(right, [n2, width, 1], in_cosines[1])?;
    let mut planes = Tensor::zeros([n1, n2, parts])?;
    for (part, plane) in planes.as_mut_slice().chunks_mut(n1 * n2).enumerate() {
        // (a + i·b)·(c + i·d) has the real part a·c − b·d, and the imaginary part a·d + b·c.
        let partners = Mat::from_fn(n2, width, |i, j| match (parts, part, j % 2) {
            (2, 0, 1) => -right[[i, j, 0]],
            (2, 1, _) => right[[i, j ^ 1, 0]],
            _ => right[[i, j, 0]],
        });
        mul_into(
            MatMut::from_column_major_slice_mut(plane, n1, n2),
            MatRef::from_column_major_slice(left.as_slice(), n1, width),
            partners.transpose(),
        );
    }
    Ok(planes)
}

/// The columns of M⁻¹ that are in use.
fn columns<T: Scalar>(rounded: &RoundedTsvd) -> Result<Mat<T>, TransformError> {
    let n = rounded.shape[2];
    let mut columns = zeros(n, rounded.slices.iter().map(coefficients::<T>).sum());
    let mut next = 0;
    for slice in &rounded.slices {
        let mut own = restored(&slice.column, [n, slice.parts, 1], rounded.in_cosines[2])?;
        normalize(own.as_mut_slice());
        let parts = if T::IS_COMPLEX { 2 } else { 1 };
        for numbers in own.as_slice().chunks(n * parts) {
            let target = cast_slice_mut::<T, T::Real>(columns.col_as_slice_mut(next));
            write_parts(numbers, parts, 1.0, target);
            next += 1;
        }
    }
    Ok(columns)
}

/// Whole numbers as a tensor, with any DCT along its columns undone.
fn restored(
    numbers: &[i64],
    shape: Shape,
    in_cosines: bool,
) -> Result<Tensor<f64>, TransformError> {
    let x = Tensor::from_column_major(shape, numbers.iter().map(|&it| it as f64).collect())?;
    if in_cosines { from_cosines(&x, Axis::Horizontal) } else { Ok(x) }
}

/// A vector of zeros stays so.
fn normalize(vector: &mut [f64]) {
    let length = tubal_dense::norm(MatRef::from_column_major_slice(vector, vector.len(), 1));
    if length > 0.0 {
        vector.iter_mut().for_each(|entry| *entry /= length);
    }
}
