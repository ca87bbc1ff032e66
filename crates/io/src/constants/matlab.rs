//! The numbers by which a level 5 file names its data types and array classes.

use crate::array::ElementType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};

pub(crate) const HEADER_SIZE: usize = 128;

pub(crate) const TYPE_I8: u32 = 1;
pub(crate) const TYPE_I32: u32 = 5;
pub(crate) const TYPE_U32: u32 = 6;
pub(crate) const TYPE_MATRIX: u32 = 14;
pub(crate) const TYPE_COMPRESSED: u32 = 15;
pub(crate) const TYPE_UTF8: u32 = 16;

pub(crate) const CLASS_CELL: u32 = 1;
pub(crate) const CLASS_STRUCT: u32 = 2;
pub(crate) const CLASS_CHAR: u32 = 4;
pub(crate) const CLASS_SPARSE: u32 = 5;
pub(crate) const CLASS_OPAQUE: u32 = 17;

pub(crate) const FLAG_LOGICAL: u32 = 0x200;
pub(crate) const FLAG_COMPLEX: u32 = 0x800;

/// Each numeric type, with its codes as a data type and as an array class.
const NUMERIC: [(ElementType, u32, u32); 10] = [
    (I8, TYPE_I8, 8),
    (U8, 2, 9),
    (I16, 3, 10),
    (U16, 4, 11),
    (I32, TYPE_I32, 12),
    (U32, TYPE_U32, 13),
    (F32, 7, 7),
    (F64, 9, 6),
    (I64, 12, 14),
    (U64, 13, 15),
];

/// UTF-8, UTF-16 and UTF-32 count as their code units.
pub(crate) fn element_of_type(code: u32) -> Option<ElementType> {
    match code {
        TYPE_UTF8 => Some(U8),
        17 => Some(U16),
        18 => Some(U32),
        _ => NUMERIC.iter().find(|row| row.1 == code).map(|row| row.0),
    }
}

pub(crate) fn element_of_class(code: u32) -> Option<ElementType> {
    NUMERIC.iter().find(|row| row.2 == code).map(|row| row.0)
}

pub(crate) fn type_and_class(element: ElementType) -> Option<(u32, u32)> {
    NUMERIC.iter().find(|row| row.0 == element).map(|row| (row.1, row.2))
}
