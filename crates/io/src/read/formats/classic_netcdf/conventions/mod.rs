//! What the attributes of a variable mean. NetCDF-4 has the conventions of classic NetCDF, so the
//! reader of HDF5 uses these too.

mod attributes;
mod calendar;
mod coordinates;
mod times;
mod values;

pub(crate) use attributes::{Attribute, Attributes, Number};
pub(crate) use coordinates::{
    LONGEST_NAME, MOST_LABELS, labels_of_numbers, labels_of_rows, labels_of_text,
};
pub(crate) use values::Conventions;
