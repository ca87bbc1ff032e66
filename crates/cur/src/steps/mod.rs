//! The three steps of every CUR: decompose, select and assemble. `single`, `pair` and `triplet` put
//! them together.

mod compute;
pub(crate) mod factors;
pub(crate) mod problem;
pub(crate) mod rank_search;
pub(crate) mod sides;

use std::sync::Arc;

use tubal_dense::{join, parallel_map};
use tubal_tensor_core::{Axis, Scalar};
use tubal_transform::Spectrum;

use self::factors::Factors;
use self::problem::Problem;
use self::sides::{Counts, Sides};
use crate::middle::{Form, Parts, middle};
use crate::select::{Candidates, ask};
use crate::{Cur, CurError};

/// The places of the tensors in a pair or a triplet.
pub(crate) const X: usize = 0;
pub(crate) const Y: usize = 1;
pub(crate) const Z: usize = 2;

/// The chosen indices of one tensor.
pub(crate) type Indices<'a> = Sides<&'a [usize]>;

/// One list of indices that is to be chosen from a basis.
///
/// The basis has a row for each slice that could be chosen. In each transformed slice its columns must have length 1
/// or 0, since selectors take entries near ε for round-off. `tdeim::unit_columns` makes them so.
pub(crate) struct Choice<'a, T: Scalar> {
    axis: Axis,
    basis: &'a Spectrum<T>,
    /// The tensors that will use the list.
    sharers: &'a [usize],
}

impl<'a, T: Scalar> Choice<'a, T> {
    pub(crate) fn lateral(basis: &'a Spectrum<T>, sharers: &'a [usize]) -> Self {
        Self { axis: Axis::Lateral, basis, sharers }
    }

    pub(crate) fn horizontal(basis: &'a Spectrum<T>, sharers: &'a [usize]) -> Self {
        Self { axis: Axis::Horizontal, basis, sharers }
    }
}

/// Carries out the steps for one problem. An algorithm may run on it again with fewer slices, as it does in
/// a search for the rank, and what does not depend on their number is then reused.
pub(crate) struct Steps<'a, T: Scalar> {
    pub(crate) problem: &'a Problem<'a, T>,
    /// The most slices that any run takes.
    most: Counts,
    /// The slices that this run takes.
    counts: Counts,
    form: Form,
    /// Otherwise they are freed before the middle tensors are solved, since those of tall tensors are large.
    keeps_factors: bool,
    factors: Option<Arc<Factors<T>>>,
    /// What a [nested](crate::select::Selector::is_nested) selector chose for `most`.
    longest_lists: Vec<Vec<usize>>,
    /// The [triangles](tubal_decomp::Bases::triangles), if the decomposition made any.
    triangles: Vec<Spectrum<T>>,
}

impl<'a, T: Scalar> Steps<'a, T> {
    /// For one run.
    fn once(problem: &'a Problem<'a, T>, counts: Counts) -> Self {
        Self {
            problem,
            most: counts,
            counts,
            form: problem.options.form,
            keeps_factors: false,
            factors: None,
            longest_lists: Vec::new(),
            triangles: Vec::new(),
        }
    }

    /// For runs of any rank up to `most`.
    pub(crate) fn up_to(problem: &'a Problem<'a, T>, most: usize) -> Self {
        Self { keeps_factors: true, ..Self::once(problem, Counts::square(most)) }
    }

    /// The leading columns of the factors of the t-SVD of one tensor, the GTSVD of a pair, or the restricted
    /// t-SVD of a triplet. `tubal_decomp`'s `bases/routes.rs` decides how they are found.
    pub(crate) fn decompose(&mut self) -> Result<Arc<Factors<T>>, CurError> {
        if let Some(factors) = &self.factors {
            return Ok(Arc::clone(factors));
        }
        let factors = Arc::new(Factors::of(self.problem, self.most)?);
        self.triangles = factors.triangles().to_vec();
        if self.keeps_factors || factors.serve_the_bound(self.problem) {
            self.factors = Some(Arc::clone(&factors));
        }
        Ok(factors)
    }

    /// The selector's indices for each choice. The choices are independent, so they are made in parallel.
    pub(crate) fn select<const N: usize>(
        &mut self,
        choices: [Choice<'_, T>; N],
    ) -> Result<[Vec<usize>; N], CurError> {
        let lists = self.select_each(&choices)?;
        Ok(lists.try_into().expect("there is one list for each choice"))
    }

    fn select_each(&mut self, choices: &[Choice<'_, T>]) -> Result<Vec<Vec<usize>>, CurError> {
        let runs_again = self.keeps_factors;
        if !runs_again || !self.problem.options.selector.is_nested() {
            return self.ask_selector(choices, self.counts);
        }
        if self.longest_lists.is_empty() {
            self.longest_lists = self.ask_selector(choices, self.most)?;
        }
        let start_of = |(choice, list): (&Choice<'_, T>, &Vec<usize>)| {
            list[..*self.counts.along(choice.axis)].to_vec()
        };
        Ok(choices.iter().zip(&self.longest_lists).map(start_of).collect())
    }

    fn ask_selector(
        &self,
        choices: &[Choice<'_, T>],
        counts: Counts,
    ) -> Result<Vec<Vec<usize>>, CurError> {
        let Problem { options, spectra, rank_cutoff, .. } = self.problem;
        let choose = |_, &Choice { axis, basis, sharers }: &Choice<'_, T>| {
            if axis == Axis::Horizontal && options.takes_all_rows() {
                return Ok(Vec::from_iter(0..basis.shape()[0]));
            }
            let candidates = Candidates {
                axis,
                count: *counts.along(axis),
                owner: sharers[0],
                basis,
                tensors: sharers.iter().map(|&tensor| &spectra[tensor]).collect(),
                rank_cutoff: *rank_cutoff,
            };
            ask(&*options.selector, candidates)
        };
        parallel_map(choices, self.problem.grain(), &choose).into_iter().collect()
    }

    /// The CUR of each tensor, in order from X: its slices at these indices, and their middle tensor.
    pub(crate) fn assemble(&self, indices: &[Indices<'_>]) -> Result<Vec<Cur<T>>, CurError> {
        // With triangles the jobs need little memory.
        let grain = if self.triangles.is_empty() { self.problem.grain() } else { 1 };
        let curs =
            parallel_map(indices, grain, &|tensor, &indices| self.assemble_one(tensor, indices));
        curs.into_iter().collect()
    }

    fn assemble_one(&self, tensor: usize, indices: Indices<'_>) -> Result<Cur<T>, CurError> {
        let (source, spectrum) = (self.problem.tensors[tensor], &self.problem.spectra[tensor]);
        // A triangle's columns have the lengths and the angles of its tensor's, so it stands in for them.
        let small = self.triangles.get(tensor).unwrap_or(spectrum);
        let parts = Parts { columns: small, rows: spectrum, whole: small, indices };

        let read_slices = || Sides::from_fn(|axis| source.read_slices(axis, indices.along(axis)));
        let solve_middle = || middle(parts, self.problem.rank_cutoff, self.form);
        let (slices, middle) = if self.problem.grain() == 1 {
            join(read_slices, solve_middle)
        } else {
            (read_slices(), solve_middle())
        };
        let indices = indices.map(|list| list.to_vec());
        Ok(Cur::assemble(slices.transpose()?, middle?, indices, spectrum.transform()))
    }
}
