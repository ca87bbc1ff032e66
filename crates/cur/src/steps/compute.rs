//! From the options to the algorithm for one tensor, a pair or a triplet.

use tubal_decomp::Grouping;
use tubal_dense::precompiled;
use tubal_tensor_core::{Scalar, TensorRef, TensorSource};
use tubal_transform::{Spectrum, Transform};

use super::problem::{Problem, sources, spectra};
use super::rank_search::smallest_within;
use super::{Steps, X, Y};
use crate::{Cur, CurError, CurOptions, CurWarning, Workings, pair, single, triplet};

impl<T: Scalar> Steps<'_, T> {
    /// Runs the algorithm for this number of tensors.
    pub(super) fn run(&mut self) -> Result<Vec<Cur<T>>, CurError> {
        match self.problem.grouping {
            Grouping::Single => single::algorithm(self),
            Grouping::Pair => pair::algorithm(self),
            Grouping::Triplet => triplet::algorithm(self),
        }
    }
}

impl<T: Scalar> CurOptions<T> {
    pub(crate) fn one_for_each<const N: usize>(
        &self,
        tensors: [TensorRef<'_, T>; N],
        transform: &Transform<T>,
    ) -> Result<[Cur<T>; N], CurError> {
        Ok(self.compute(&tensors, transform)?.try_into().expect("there is one CUR for each tensor"))
    }

    /// One CUR for each of one, two or three tensors.
    ///
    /// # Errors
    /// As [`cur_triplet`](crate::cur_triplet), or if the selector fails, or no rank meets
    /// [`max_error`](Self::max_error).
    pub fn compute(
        &self,
        tensors: &[TensorRef<'_, T>],
        transform: &Transform<T>,
    ) -> Result<Vec<Cur<T>>, CurError> {
        type Compute<T> =
            fn(&CurOptions<T>, &[TensorRef<'_, T>], &Transform<T>) -> Result<Vec<Cur<T>>, CurError>;
        precompiled!(transform_and_solve, for<T> Compute<T>)(self, tensors, transform)
    }

    /// As [`compute`](Self::compute), from the tensors' spectra. It keeps what it has worked out, so that
    /// the error and the bound then cost little.
    ///
    /// Only C and R are read from the tensors themselves. So where those are files, and were transformed in
    /// their own memory, a CUR needs little more memory than its input.
    ///
    /// ```
    /// # use tubal_cur::{CurOptions, Tensor, Transform};
    /// let x = Tensor::from_fn([30, 20, 4], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
    /// let (spectra, sources) = (vec![Transform::dft(4)?.forward(&x)?], [&x as _]);
    /// let workings = CurOptions::rank(3).work_out(&sources, spectra)?;
    /// assert!(workings.analyze(0)?.bound() >= Some(workings.relative_error(0)?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As `compute`, or if the spectra have other shapes than the tensors.
    pub fn work_out<'a>(
        &self,
        tensors: &'a [&'a dyn TensorSource<T>],
        spectra: Vec<Spectrum<T>>,
    ) -> Result<Workings<'a, T>, CurError> {
        type Solve<T> = for<'a> fn(
            &CurOptions<T>,
            &'a [&'a dyn TensorSource<T>],
            Vec<Spectrum<T>>,
        ) -> Result<Workings<'a, T>, CurError>;
        precompiled!(solve, for<T> Solve<T>)(self, tensors, spectra)
    }
}

fn transform_and_solve<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[TensorRef<'_, T>],
    transform: &Transform<T>,
) -> Result<Vec<Cur<T>>, CurError> {
    let counts = options.counts_to_check();
    if counts.is_none() {
        options.checked_error_limit()?;
    }
    let spectra = spectra(options, tensors, transform, counts.as_slice())?;
    Ok(solve(options, &sources(tensors), spectra)?.curs)
}

fn solve<'a, T: Scalar>(
    options: &CurOptions<T>,
    tensors: &'a [&'a dyn TensorSource<T>],
    spectra: Vec<Spectrum<T>>,
) -> Result<Workings<'a, T>, CurError> {
    let counts = options.counts_to_check();
    let problem = Problem::new(options, tensors, spectra, counts.as_slice())?;
    let (mut curs, triangles, own_factors) = match counts {
        Some(counts) => {
            let mut steps = Steps::once(&problem, counts);
            (steps.run()?, steps.triangles, steps.factors)
        }
        None => (smallest_within(&problem, options.checked_error_limit()?)?, Vec::new(), None),
    };
    if problem.grouping == Grouping::Pair && problem.basis_width(1) > 0 {
        // A triangle's columns have the lengths of its tensor's.
        let background = triangles.get(Y).unwrap_or(&problem.spectra[Y]);
        curs[X].warnings.extend(CurWarning::of_background(background)?);
    }
    Ok(Workings { curs, tensors, spectra: problem.spectra, triangles, own_factors })
}
