//! HDF5's attributes, in the form that NetCDF's conventions are written for.

use std::collections::HashMap;

use hdf5_pure::AttrValue;

use crate::read::formats::classic_netcdf::conventions::{Attribute, Attributes, Number};

pub(super) fn attributes(all: HashMap<String, AttrValue>) -> Attributes {
    Attributes(all.into_iter().map(|(name, value)| (name, attribute(&value))).collect())
}

fn attribute(value: &AttrValue) -> Attribute {
    if let Some(text) = value.as_str() {
        Attribute::of_text(text)
    } else if let Some(reals) = value.to_f64s() {
        Attribute::of_numbers(reals.into_iter().map(Number::Real))
    } else if let Some(signed) = value.to_i64s() {
        Attribute::of_numbers(signed.into_iter().map(|it| Number::Whole(it.into())))
    } else {
        let unsigned = value.to_u64s().into_iter().flatten();
        Attribute::of_numbers(unsigned.map(|it| Number::Whole(it.into())))
    }
}
