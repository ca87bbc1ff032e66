//! What the first step of a CUR gives.

use tubal_decomp::{Bases, BasesOptions, Grouping};
use tubal_tensor_core::Scalar;
use tubal_transform::Spectrum;

use super::problem::Problem;
use super::sides::{Counts, Sides};
use crate::CurError;

/// The leading columns of a decomposition's factors.
pub(crate) enum Factors<T: Scalar> {
    Leading(Bases<T>),
    /// The selector wants no basis. So nothing is decomposed, and each tensor's factors have no columns.
    Unwanted(Vec<Sides<Spectrum<T>>>),
}

impl<T: Scalar> Factors<T> {
    /// As many columns as the selector needs for these counts.
    pub(super) fn of(problem: &Problem<'_, T>, counts: Counts) -> Result<Self, CurError> {
        let width = problem.basis_width(counts.lateral).max(problem.basis_width(counts.horizontal));
        if width == 0 {
            let without_columns = |x: &Spectrum<T>| {
                Sides::from_fn(|axis| Spectrum::zeros(x.transform(), x.shape()[axis.index()], 0))
                    .transpose()
            };
            let factors = problem.spectra.iter().map(without_columns).collect::<Result<_, _>>()?;
            return Ok(Self::Unwanted(factors));
        }
        let mut options = BasesOptions::new(width).rank_cutoff(problem.rank_cutoff);
        if let Some(sketch) = problem.options.sketch {
            options = options.randomized(sketch);
        }
        Ok(Self::Leading(options.compute(&Vec::from_iter(&problem.spectra))?))
    }

    /// The factor with a row for each horizontal slice of this tensor.
    pub(crate) fn horizontal_factor(&self, tensor: usize) -> &Spectrum<T> {
        match self {
            Self::Leading(bases) => bases.horizontal(tensor),
            Self::Unwanted(factors) => &factors[tensor].horizontal,
        }
    }

    /// The factor with a row for each lateral slice of this tensor.
    pub(crate) fn lateral_factor(&self, tensor: usize) -> &Spectrum<T> {
        match self {
            Self::Leading(bases) => bases.lateral(tensor),
            Self::Unwanted(factors) => &factors[tensor].lateral,
        }
    }

    pub(crate) fn bases(&self) -> Option<&Bases<T>> {
        match self {
            Self::Leading(bases) => Some(bases),
            Self::Unwanted(_) => None,
        }
    }

    pub(super) fn triangles(&self) -> &[Spectrum<T>] {
        self.bases().map_or(&[], Bases::triangles)
    }

    /// Whether these are the singular vectors that the error bound needs, and worth keeping for it.
    pub(super) fn serve_the_bound(&self, problem: &Problem<'_, T>) -> bool {
        problem.grouping == Grouping::Single
            && problem.options.sketch.is_none()
            && problem.options.rank_cutoff.is_none()
            && self.triangles().is_empty()
    }
}
