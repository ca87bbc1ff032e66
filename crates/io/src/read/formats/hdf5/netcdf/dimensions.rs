//! The lengths of unlimited dimensions. No dataset stores them: each is that of its longest variable.

use std::collections::HashMap;

use hdf5_pure::MaxExtent;

use super::super::search::Variable;
use super::super::structure::RawFile;
use super::{is_bare_dimension, is_scale};
use crate::error::Outcome;

/// By the address of each dimension's dataset.
pub(crate) struct Dimensions(HashMap<u64, u64>);

struct UnlimitedAxis {
    axis: usize,
    dimension: u64,
}

impl Dimensions {
    pub(crate) fn of(variables: &[&Variable], raw: &RawFile) -> Self {
        let mut lengths = HashMap::new();
        for variable in variables.iter().filter(|variable| !is_bare_dimension(variable)) {
            // A damaged variable gives its error when it is described.
            let Ok(shape) = variable.dataset.shape() else { continue };
            let Ok(axes) = unlimited_axes(variable, shape.len(), raw) else { continue };
            for UnlimitedAxis { axis, dimension } in axes {
                let longest = lengths.entry(dimension).or_insert(0);
                *longest = shape[axis].max(*longest);
            }
        }
        Self(lengths)
    }

    /// The shape of a variable whose dataset has the shape `stored`.
    pub(crate) fn shape(
        &self,
        variable: &Variable,
        stored: &[u64],
        raw: &RawFile,
    ) -> Outcome<Vec<u64>> {
        let mut shape = stored.to_vec();
        for UnlimitedAxis { axis, dimension } in unlimited_axes(variable, shape.len(), raw)? {
            shape[axis] = shape[axis].max(self.0.get(&dimension).copied().unwrap_or(0));
        }
        Ok(shape)
    }
}

fn unlimited_axes(variable: &Variable, rank: usize, raw: &RawFile) -> Outcome<Vec<UnlimitedAxis>> {
    let limits = variable.dataset.maxshape().ok().flatten().unwrap_or_default();
    let is_unlimited = |axis: usize| matches!(limits.get(axis), Some(MaxExtent::Unlimited));
    let Some(address) = variable.address.filter(|_| (0..rank).any(is_unlimited)) else {
        return Ok(Vec::new());
    };
    let dimensions =
        if is_scale(variable) { vec![Some(address)] } else { raw.dimension_list(address, rank)? };
    let axes = dimensions.into_iter().enumerate().filter(|&(axis, _)| is_unlimited(axis));
    Ok(axes.filter_map(|(axis, it)| Some(UnlimitedAxis { axis, dimension: it? })).collect())
}
