//! From a value of `--transform` to a transform.

use tubal_io::Source;
use tubal_tensor_core::{Complex, Scalar, Tensor, TensorRef};
use tubal_transform::{MatRef, Transform, TransformError};

use super::inputs::{self, Input};
use super::memory::MemoryLimit;
use crate::arguments::{Choice, Numbers};
use crate::failure::{Failure, Outcome};
use crate::output::Summary;
use crate::output::table::joined;

/// Up to this condition number, a matrix was probably meant to be unitary.
const NEARLY_UNITARY: f64 = 1.01;

/// A choice with all that it needs from the disk, so that making it is computation alone.
pub(crate) struct Recipe<'a, T: Scalar> {
    choice: &'a Choice,
    tube_len: usize,
    seed: u64,
    matrix: Option<Tensor<Complex<T::Real>>>,
    is_made_unitary: bool,
}

impl<'a, T: Scalar> Recipe<'a, T> {
    /// Checks what can be checked without the inputs, and reads the matrix if there is one.
    pub(super) fn new(
        choice: &'a Choice,
        tube_len: usize,
        numbers: &Numbers,
        memory: MemoryLimit,
        summary: &mut Summary,
    ) -> Outcome<Self> {
        if !choice.exists_for(tube_len) {
            return Err(failure(choice, &TransformError::NotPowerOfTwo { tube_len }));
        }
        let read = |source: &Source| {
            let reader = inputs::reader(memory, None);
            let matrix = Input::inspect(&reader, source)?;
            if matrix.shape != [tube_len, tube_len, 1] {
                return Err(Failure::input(format!(
                    "--transform {source}: its shape is {} but the tubes have length {tube_len}; \
                     give a square {tube_len}×{tube_len} matrix",
                    joined(matrix.info.lengths(), "×")
                )));
            }
            matrix.read(&reader, summary)
        };
        let (matrix, seed) = (choice.file().map(read).transpose()?, numbers.seed.unwrap_or(0));
        Ok(Self { choice, tube_len, seed, matrix, is_made_unitary: numbers.nearest_unitary })
    }

    fn matrix(&self) -> Option<MatRef<'_, Complex<T::Real>>> {
        let n = self.tube_len;
        self.matrix.as_ref().map(|it| MatRef::from_column_major_slice(it.as_slice(), n, n))
    }

    pub(crate) fn make(&self, inputs: &[TensorRef<'_, T>]) -> Outcome<Transform<T>> {
        let made = match (self.choice, self.matrix()) {
            (_, Some(matrix)) if self.is_made_unitary => Transform::nearest_unitary(matrix),
            (_, Some(matrix)) => Transform::from_complex_matrix(matrix),
            (Choice::Standard(name), _) => Transform::named(name, self.tube_len),
            (Choice::Random, _) => Transform::random_orthogonal(self.tube_len, self.seed),
            _ => Transform::from_data(inputs),
        };
        made.map_err(|cause| match (&cause, self.matrix()) {
            (TransformError::LeavesTheReals { row }, Some(matrix)) if is_mendable::<T>(matrix) => {
                Failure::input(format!(
                    "--transform {}: row {row} narrowly misses being real or the conjugate of \
                     another, as after rounding; add --nearest-unitary, or --complex",
                    self.choice
                ))
            }
            _ => failure(self.choice, &cause),
        })
    }

    /// That of a transform from a file, with a warning if it is large or narrowly misses 1.
    pub(crate) fn condition_number(
        &self,
        transform: &Transform<T>,
        summary: &mut Summary,
    ) -> Outcome<Option<f64>> {
        let Some(file) = self.choice.file() else { return Ok(None) };
        let condition = transform.condition_number().map_err(|why| failure(self.choice, &why))?;
        if self.is_made_unitary && !self.matrix().is_some_and(is_nearly_unitary::<T>) {
            summary.warn(format!(
                "--transform {file} is far from a multiple of a unitary matrix, so \
                 --nearest-unitary has made it another transform"
            ));
        }
        // Round-off grows as the square, so from here it can cost half the digits.
        if condition.powi(4) * T::PRECISION > 1.0 {
            summary.warn(format!(
                "--transform {file} has the condition number {condition:.1e}, so relative errors \
                 can reach {:.0e}",
                T::PRECISION * condition.powi(2)
            ));
        } else if transform.unitary_gain().is_none() && condition <= NEARLY_UNITARY {
            summary.warn(format!(
                "--transform {file} narrowly misses being a multiple of a unitary matrix: its \
                 condition number is 1 + {:.0e}. Best errors, bounds and --energy need one that is; \
                 add --nearest-unitary to use the nearest",
                condition - 1.0
            ));
        }
        Ok(Some(condition))
    }
}

fn is_nearly_unitary<T: Scalar>(matrix: MatRef<'_, Complex<T::Real>>) -> bool {
    let condition = Transform::from_matrix(matrix).and_then(|complex| complex.condition_number());
    condition.is_ok_and(|it| it <= NEARLY_UNITARY)
}

/// Whether `--nearest-unitary` would take this matrix, and hardly change it.
fn is_mendable<T: Scalar>(matrix: MatRef<'_, Complex<T::Real>>) -> bool {
    is_nearly_unitary::<T>(matrix) && Transform::<T>::nearest_unitary(matrix).is_ok()
}

fn failure(choice: &Choice, cause: &TransformError) -> Failure {
    let remedy = match cause {
        TransformError::LeavesTheReals { .. } => " by adding --complex",
        _ => "",
    };
    Failure::input(format!("--transform {choice}: {cause}{remedy}"))
}
