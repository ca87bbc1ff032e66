//! The datasets that stand for dimensions, and so give the axes of the others their names.

use std::collections::HashMap;

use super::super::search::Variable;
use super::super::structure::RawFile;
use super::{is_scale, own_name};
use crate::read::formats::classic_netcdf::conventions::Number;

/// The paths of those datasets.
pub(crate) struct Scales<'a> {
    by_address: HashMap<u64, &'a str>,
    by_netcdf_id: HashMap<i128, &'a str>,
}

impl<'a> Scales<'a> {
    pub(crate) fn of(variables: impl Iterator<Item = (&'a str, &'a Variable)>) -> Self {
        let mut scales = Self { by_address: HashMap::new(), by_netcdf_id: HashMap::new() };
        for (path, variable) in variables.filter(|(_, variable)| is_scale(variable)) {
            scales.by_address.extend(variable.address.map(|address| (address, path)));
            if let Some(&[Number::Whole(id)]) = variable.attributes.numbers("_Netcdf4Dimid") {
                scales.by_netcdf_id.insert(id, path);
            }
        }
        scales
    }

    /// The path of each axis's scale, if it has one. A damaged list costs only the names.
    pub(crate) fn along(
        &self,
        variable: &Variable,
        rank: usize,
        raw: &RawFile,
    ) -> Vec<Option<&'a str>> {
        let addresses = match variable.address {
            // A scale cannot refer to scales, so NetCDF gives its further axes by number.
            Some(own) if is_scale(variable) => vec![Some(own)],
            Some(address) => raw.dimension_list(address, rank).unwrap_or_default(),
            None => Vec::new(),
        };
        let ids = variable.attributes.numbers("_Netcdf4Coordinates").unwrap_or_default();
        let scale = |axis: usize| match (addresses.get(axis), ids.get(axis)) {
            (_, Some(Number::Whole(id))) if is_scale(variable) => self.by_netcdf_id.get(id),
            (Some(Some(address)), _) => self.by_address.get(address),
            _ => None,
        };
        (0..rank).map(|axis| scale(axis).copied()).collect()
    }
}

/// An axis goes by its label, or else by its scale. `None` unless all have a name.
pub(crate) fn axis_names(variable: &Variable, scales: &[Option<&str>]) -> Option<Vec<String>> {
    let name = |(axis, scale): (usize, &Option<&str>)| {
        let label = variable.axis_labels.get(axis).filter(|label| !label.is_empty());
        label.cloned().or_else(|| Some(own_name((*scale)?).to_owned()))
    };
    scales.iter().enumerate().map(name).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
}
