//! The order of an array's axes, by their numbers or by the names of its dimensions.

use crate::array::ArrayInfo;
use crate::error::{FileErrorKind, Outcome};

#[derive(Debug, Clone)]
pub(super) enum Axes {
    Numbers(Vec<usize>),
    Names(Vec<String>),
}

impl Axes {
    pub(super) fn of(&self, info: &ArrayInfo) -> Outcome<Vec<usize>> {
        let names = match self {
            Self::Numbers(axes) => return Ok(axes.clone()),
            Self::Names(names) => names,
        };
        let (dimensions, mut axes) = (info.dimensions().unwrap_or_default(), Vec::new());
        for name in names {
            // A square matrix may have one dimension twice.
            let named = (0..dimensions.len()).filter(|&axis| dimensions[axis] == *name);
            let axis = named.min_by_key(|axis| axes.contains(axis)).or_else(|| name.parse().ok());
            axes.push(axis.ok_or_else(|| FileErrorKind::NoSuchDimension {
                name: name.clone(),
                choices: dimensions.to_vec(),
            })?);
        }
        // The axes that a matrix lacks have no names.
        if axes.len() == info.lengths().len() {
            axes.extend(axes.len()..3);
        }
        Ok(axes)
    }
}
