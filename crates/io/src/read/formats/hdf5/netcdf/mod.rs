//! What NetCDF-4 adds to HDF5.

mod coordinate;
mod dimensions;
mod scales;

pub(super) use coordinate::Coordinate;
pub(super) use dimensions::Dimensions;
pub(super) use scales::{Scales, axis_names};

use super::search::Variable;
use crate::read::formats::classic_netcdf::conventions::Attributes;

/// Whether a NetCDF library wrote the file. Dimension scales alone do not show that, and in other
/// HDF5 files a default fill value such as 65535 is an ordinary number.
pub(super) fn is_netcdf(global: &Attributes, variables: &[&Variable]) -> bool {
    const MARKS: [&str; 4] =
        ["_NCProperties", "_nc3_strict", "_Netcdf4Dimid", "_Netcdf4Coordinates"];
    let is_marked = |all: &Attributes| MARKS.iter().any(|it| all.0.contains_key(*it));
    is_marked(global)
        || variables.iter().any(|it| is_marked(&it.attributes) || is_bare_dimension(it))
}

/// A dimension without a variable of its name still has a dataset.
pub(super) fn is_bare_dimension(variable: &Variable) -> bool {
    let name = variable.attributes.text("NAME");
    name.is_some_and(|name| name.starts_with("This is a netCDF dimension but not"))
}

/// Whether the dataset stands for a dimension, as a coordinate variable does for its first.
pub(super) fn is_scale(variable: &Variable) -> bool {
    variable.attributes.text("CLASS") == Some("DIMENSION_SCALE")
}

/// The last part of a path.
pub(super) fn own_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}
