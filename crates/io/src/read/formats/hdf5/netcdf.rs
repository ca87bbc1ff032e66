//! The attributes by which NetCDF packs values and marks gaps.

use std::collections::HashMap;

use hdf5_pure::AttrValue;

use crate::array::{ElementType, Encoding};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::Packing;

/// What the NetCDF library leaves in floating-point entries that were never written.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;

/// The packing, if there is any. `_Unsigned` changes the encoding too.
pub(super) fn packing(
    attributes: &HashMap<String, AttrValue>,
    encoding: &mut Encoding,
) -> Outcome<Option<Packing>> {
    let number = |name: &str| {
        let found = attributes.get(name).map(|value| {
            let whole =
                || value.as_i64().map(|it| it as f64).or(value.as_u64().map(|it| it as f64));
            let remedy = "read it with xarray, and save it with numpy.save";
            let refusal =
                || FileErrorKind::unsupported(format!("a {name} that is not one number"), remedy);
            value.as_f64().or_else(whole).ok_or_else(refusal)
        });
        found.transpose()
    };
    let (scale, offset) = (number("scale_factor")?, number("add_offset")?);
    let is_netcdf =
        ["DIMENSION_LIST", "_Netcdf4Coordinates"].iter().any(|it| attributes.contains_key(*it));
    let mut gaps =
        [number("_FillValue")?.or(is_netcdf.then_some(DEFAULT_FILL)), number("missing_value")?];
    let (family, size) = (encoding.element.family(), encoding.element.size());
    let is_unsigned = attributes.get("_Unsigned").and_then(AttrValue::as_str) == Some("true");
    if let Some(unsigned) = ElementType::of('u', size).filter(|_| is_unsigned && family == 'i') {
        encoding.element = unsigned;
        gaps = gaps
            .map(|gap| gap.map(|it| if it < 0.0 { it + 256_f64.powi(size as i32) } else { it }));
    }
    if encoding.element == ElementType::F32 {
        gaps = gaps.map(|gap| gap.map(|it| f64::from(it as f32)));
    }
    let is_packed = scale.is_some() || offset.is_some() || gaps.iter().any(Option::is_some);
    Ok(is_packed.then(|| Packing {
        scale: scale.unwrap_or(1.0),
        offset: offset.unwrap_or(0.0),
        gaps: gaps.map(|gap| gap.unwrap_or(f64::NAN)),
    }))
}
