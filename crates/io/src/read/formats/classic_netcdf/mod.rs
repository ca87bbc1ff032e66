//! Classic NetCDF files, which are recognised but not read.

use crate::error::FileErrorKind;
use crate::read::decoder::{Format, Holds};

pub(super) const FORMAT: Format = Format {
    endings: &[],
    has_signature: |start| matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..]),
    holds: Holds::Archive {
        open: |_| {
            let remedy = "convert it: nccopy -k nc4 x.nc x4.nc";
            Err(FileErrorKind::unsupported("classic NetCDF files", remedy))
        },
        first_index: 0,
    },
};
