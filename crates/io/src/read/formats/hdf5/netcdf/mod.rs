//! What NetCDF-4 adds to HDF5.

mod attributes;
mod dimensions;
mod padding;

pub(super) use attributes::Conventions;
pub(super) use dimensions::Dimensions;
use hdf5_pure::{AttrValue, Group};
pub(super) use padding::Padding;

use super::search::{Attributes, Variable};

/// Whether a NetCDF library wrote the file. Dimension scales alone do not show that, and in other
/// HDF5 files a default fill value such as 65535 is an ordinary number.
pub(super) fn is_netcdf(root: &Group, variables: &[&Variable]) -> bool {
    const MARKS: [&str; 4] =
        ["_NCProperties", "_nc3_strict", "_Netcdf4Dimid", "_Netcdf4Coordinates"];
    let is_marked = |all: &Attributes| MARKS.iter().any(|it| all.contains_key(*it));
    root.attrs().is_ok_and(|attributes| is_marked(&attributes))
        || variables.iter().any(|it| is_marked(&it.attributes) || is_bare_dimension(it))
}

/// A dimension without a variable of its name still has a dataset.
pub(super) fn is_bare_dimension(variable: &Variable) -> bool {
    let name = variable.attributes.get("NAME").and_then(AttrValue::as_str);
    name.is_some_and(|name| name.starts_with("This is a netCDF dimension but not"))
}
