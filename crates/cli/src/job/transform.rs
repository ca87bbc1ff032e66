//! From a value of `--transform` to a transform.

use tubal_io::Source;
use tubal_recover::{Gaps, RecoverOptions, RecoverTask};
use tubal_tensor_core::{Complex, Scalar, Tensor, TensorRef};
use tubal_transform::{MatRef, Transform, TransformError, TransformName};

use super::inputs::{self, Input};
use super::memory::MemoryLimit;
use crate::arguments::{Choice, Numbers};
use crate::failure::{Failure, Outcome};
use crate::output::Summary;
use crate::output::table::{figure, joined};

/// A choice with all that it needs from the disk, so that making it is computation alone.
#[derive(Clone)]
pub(crate) struct Recipe<'a, T: Scalar> {
    pub(crate) choice: &'a Choice,
    /// Of the axes that are folded into the tubes.
    lengths: Vec<usize>,
    seed: u64,
    matrix: Option<Tensor<Complex<T::Real>>>,
    is_made_unitary: bool,
}

impl<'a, T: Scalar> Recipe<'a, T> {
    /// Checks what can be checked without the inputs, and reads the matrix if there is one.
    pub(super) fn new(
        choice: &'a Choice,
        lengths: Vec<usize>,
        numbers: &Numbers,
        memory: MemoryLimit,
        summary: &mut Summary,
    ) -> Outcome<Self> {
        let (named, axes) = (choice.factors(lengths.len()).len(), lengths.len());
        if named != axes {
            return Err(Failure::usage(format!(
                "--transform {choice} names {named} factors, but {axes} of the tubes' axes are longer than 1; check --axes"
            )));
        }
        if let Some(tube_len) = choice.unfit_length(&lengths) {
            return Err(failure(choice, &TransformError::NotPowerOfTwo { tube_len }));
        }
        let tube_len = lengths.iter().product();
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
            matrix.refuse_gaps(matrix.read(&reader, summary)?, |_| "replace")
        };
        let (matrix, seed) = (choice.source().map(read).transpose()?, numbers.seed.unwrap_or(0));
        Ok(Self { choice, lengths, seed, matrix, is_made_unitary: numbers.nearest_unitary })
    }

    /// The same for tubes along another axis, unless it belongs to this one or does not exist there.
    pub(crate) fn for_length(&self, tube_len: usize) -> Option<Self> {
        let exists = self.matrix.is_none() && self.choice.unfit_length(&[tube_len]).is_none();
        exists.then(|| Self { lengths: vec![tube_len], ..self.clone() })
    }

    /// Gives the warnings of the transform that was made of it.
    pub(crate) fn warn_of(&self, transform: &Transform<T>, summary: &mut Summary) {
        summary.pass_on_about(format!("--transform {}", self.choice), transform.warnings());
    }

    /// The same, and notes the condition number of a matrix file.
    pub(super) fn describe(&self, transform: &Transform<T>, summary: &mut Summary) -> Outcome<()> {
        self.warn_of(transform, summary);
        if self.choice.file().is_some() {
            let condition =
                transform.condition_number().map_err(|why| failure(self.choice, &why))?;
            summary.fact("transform_condition", condition, figure(condition));
        }
        Ok(())
    }

    /// The transform that a recovery starts from, and its options with any refitting.
    pub(crate) fn for_recovery(
        &self,
        task: RecoverTask,
        x: &Tensor<T>,
        gaps: &Gaps,
        mut options: RecoverOptions<T>,
        summary: &mut Summary,
    ) -> Outcome<(Transform<T>, RecoverOptions<T>)> {
        let mut start = self.clone();
        for name in self.choice.names() {
            let plan = task.plan(name, gaps);
            summary.pass_on(plan.warnings());
            options = plan.apply(options);
            if plan.start() == TransformName::Learned {
                start.choice = &Choice::Learned;
            }
        }
        let transform = start.make(&[x.view()])?;
        self.warn_of(&transform, summary);
        Ok((transform, options))
    }

    pub(crate) fn has_several_axes(&self) -> bool {
        self.lengths.len() > 1
    }

    fn matrix(&self) -> Option<MatRef<'_, Complex<T::Real>>> {
        let n = self.lengths.iter().product();
        self.matrix.as_ref().map(|it| MatRef::from_column_major_slice(it.as_slice(), n, n))
    }

    /// For `learned`, the DCT that it starts from.
    pub(crate) fn make(&self, inputs: &[TensorRef<'_, T>]) -> Outcome<Transform<T>> {
        let made = match (self.choice, self.matrix()) {
            (Choice::Graph(source), Some(weights)) => {
                let entries =
                    self.matrix.iter().flat_map(Tensor::iter).map(|z| T::from_parts(z.re, z.im));
                let entries: Vec<T> = entries.collect::<Option<_>>().ok_or_else(|| {
                    Failure::input(format!(
                        "--transform graph:{source}: its weights are complex; add --complex"
                    ))
                })?;
                Transform::graph_fourier(MatRef::from_column_major_slice(
                    &entries,
                    weights.nrows(),
                    weights.ncols(),
                ))
            }
            (_, Some(matrix)) if self.is_made_unitary => Transform::nearest_unitary(matrix),
            (_, Some(matrix)) => Transform::from_complex_matrix(matrix),
            (choice, None) => {
                let factors = choice.factors(self.lengths.len()).into_iter().enumerate();
                let make = |(at, factor): (usize, &Choice)| {
                    let name = factor.name().expect("a file is no factor");
                    name.make_factor((&self.lengths, at), inputs, self.seed)
                };
                let factors: Result<Vec<_>, _> = factors.map(make).collect();
                factors.and_then(|factors| Transform::kronecker(&factors))
            }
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
}

/// Whether `--nearest-unitary` would take this matrix, and hardly change it.
fn is_mendable<T: Scalar>(matrix: MatRef<'_, Complex<T::Real>>) -> bool {
    Transform::<T>::nearest_unitary(matrix).is_ok_and(|nearest| nearest.warnings().is_empty())
}

fn failure(choice: &Choice, cause: &TransformError) -> Failure {
    let remedy = match cause {
        TransformError::LeavesTheReals { .. } => " by adding --complex",
        _ => "",
    };
    Failure::input(format!("--transform {choice}: {cause}{remedy}"))
}
