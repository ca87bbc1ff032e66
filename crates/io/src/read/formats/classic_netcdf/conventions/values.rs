//! The attributes by which NetCDF packs values and marks gaps, applied as netCDF4 applies them.

use super::{Attribute, Attributes, Number};
use crate::array::{ElementType, Encoding};
use crate::error::{FileErrorKind, Outcome};
use crate::read::decoder::{GapRule, Gaps, Packing};
use crate::warning::FileWarning;

/// What the NetCDF library leaves in floating-point entries that were never written.
const DEFAULT_FLOAT_FILL: f64 = 9.969_209_968_386_869e36;

/// What a variable's attributes say of its numbers.
#[derive(Clone)]
pub(crate) struct Conventions {
    /// With `_Unsigned` applied.
    pub(crate) encoding: Encoding,
    pub(crate) packing: Option<Packing>,
    /// The bytes of an entry that was never written, and whether that is a gap.
    pub(crate) fill: Vec<u8>,
    pub(crate) is_fill_a_gap: bool,
    /// The attributes that cannot be applied.
    ignored: Vec<&'static str>,
}

impl Number {
    fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => (real.fract() == 0.0).then_some(real as i128),
        }
    }

    /// The nearest value of a floating-point type.
    fn rounded(self, element: ElementType) -> f64 {
        match element {
            ElementType::F16 => half::f16::from_f64(self.real()).into(),
            ElementType::F32 => (self.real() as f32).into(),
            _ => self.real(),
        }
    }

    fn is_value_of(self, element: ElementType) -> bool {
        let count = 1_i128 << (8 * element.size());
        let range = match element.family() {
            'f' => return self.real().is_nan() || self.rounded(element) == self.real(),
            'i' => -count / 2..count / 2,
            _ => 0..count,
        };
        self.whole().is_some_and(|whole| range.contains(&whole))
    }

    fn bytes(self, encoding: Encoding) -> Vec<u8> {
        let mut bytes = match encoding.element {
            ElementType::F16 => half::f16::from_f64(self.real()).to_le_bytes().to_vec(),
            ElementType::F32 => (self.real() as f32).to_le_bytes().to_vec(),
            ElementType::F64 => self.real().to_le_bytes().to_vec(),
            integer => self.whole().unwrap_or(0).to_le_bytes()[..integer.size()].to_vec(),
        };
        if encoding.big_endian {
            bytes.reverse();
        }
        bytes
    }
}

impl Conventions {
    pub(crate) fn of(attributes: &Attributes, stored: Encoding, is_netcdf: bool) -> Outcome<Self> {
        let scale = one_number(attributes, "scale_factor")?.map(Number::real);
        let offset = one_number(attributes, "add_offset")?.map(Number::real);
        let element = read_as(attributes, stored.element);

        let own_fill = one_number(attributes, "_FillValue")?.filter(|fill| {
            element.family() == 'f' || fill.is_value_of(stored.element) || fill.is_value_of(element)
        });
        let fill = own_fill.unwrap_or(default_fill(stored.element));
        // Bytes have too few values to give one up unasked.
        let is_fill_a_gap = own_fill.is_some() || (is_netcdf && element.size() > 1);
        let mut ignored = Vec::new();
        let mut marks = missing_values(attributes, &mut ignored)?;
        marks.extend(is_fill_a_gap.then_some(fill));
        let [least, greatest] = valid_range(attributes, stored.element, &mut ignored);
        let rule = GapRule { marks, least, greatest };
        let is_packed = scale.is_some() || offset.is_some() || !rule.is_empty();
        let packing = is_packed.then(|| Packing {
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
            gaps: gaps(rule, stored.element, element),
        });
        let encoding = Encoding { element, ..stored };
        Ok(Self { encoding, packing, fill: fill.bytes(encoding), is_fill_a_gap, ignored })
    }

    /// Those of the variable with this name.
    pub(crate) fn warnings(&self, name: &str) -> Vec<FileWarning> {
        let warning = |&attribute: &&str| FileWarning::LimitIgnored {
            name: name.into(),
            attribute: attribute.into(),
        };
        self.ignored.iter().map(warning).collect()
    }
}

const REMEDY: &str = "read it with xarray, and save it with numpy.save";

fn one_number(attributes: &Attributes, name: &str) -> Outcome<Option<Number>> {
    match attributes.numbers(name) {
        None => Ok(None),
        Some(&[number]) => Ok(Some(number)),
        Some(_) => {
            Err(FileErrorKind::unsupported(format!("a {name} that is not one number"), REMEDY))
        }
    }
}

/// An attribute of something other than numbers is added to `ignored`.
fn missing_values(
    attributes: &Attributes,
    ignored: &mut Vec<&'static str>,
) -> Outcome<Vec<Number>> {
    let Some(marks) = attributes.numbers("missing_value") else { return Ok(Vec::new()) };
    if marks.len() > Attribute::MOST_NUMBERS {
        let feature = format!("a missing_value of more than {} numbers", Attribute::MOST_NUMBERS);
        return Err(FileErrorKind::unsupported(feature, REMEDY));
    }
    if marks.is_empty() {
        ignored.push("missing_value");
    }
    Ok(marks.to_vec())
}

fn read_as(attributes: &Attributes, stored: ElementType) -> ElementType {
    let word = attributes.text("_Unsigned").unwrap_or_default();
    let is_unsigned = stored.family() == 'i' && word.eq_ignore_ascii_case("true");
    ElementType::of('u', stored.size()).filter(|_| is_unsigned).unwrap_or(stored)
}

/// It holds whether or not the variable was written with filling on.
fn default_fill(element: ElementType) -> Number {
    Number::Whole(match element {
        ElementType::I8 => (i8::MIN + 1).into(),
        ElementType::I16 => (i16::MIN + 1).into(),
        ElementType::I32 => (i32::MIN + 1).into(),
        ElementType::I64 => (i64::MIN + 2).into(),
        ElementType::U8 | ElementType::Bool => u8::MAX.into(),
        ElementType::U16 => u16::MAX.into(),
        ElementType::U32 => u32::MAX.into(),
        ElementType::U64 => (u64::MAX - 1).into(),
        // NetCDF has no such type, and the usual value would round to infinity.
        ElementType::F16 => return Number::Real(f64::NAN),
        ElementType::F32 | ElementType::F64 => return Number::Real(DEFAULT_FLOAT_FILL),
    })
}

/// The least and the greatest valid number, before unpacking. A limit that is no value of the stored
/// type may be meant for the unpacked values, so it is added to `ignored`.
fn valid_range(
    attributes: &Attributes,
    stored: ElementType,
    ignored: &mut Vec<&'static str>,
) -> [Option<Number>; 2] {
    let mut usable = |name: &'static str, count: usize| {
        let limits = attributes.numbers(name)?;
        if limits.len() == count && limits.iter().all(|limit| limit.is_value_of(stored)) {
            return Some(limits);
        }
        ignored.push(name);
        None
    };
    match usable("valid_range", 2) {
        Some(range) => [Some(range[0]), Some(range[1])],
        None => ["valid_min", "valid_max"].map(|name| usable(name, 1).map(|limit| limit[0])),
    }
}

/// The rule in the numbers that entries are read as.
fn gaps(rule: GapRule<Number>, stored: ElementType, element: ElementType) -> Gaps {
    if element.family() == 'f' {
        return Gaps::Real(rule.filter_map(|number| Some(number.rounded(element))));
    }
    let wrap = if element == stored { 0 } else { 1_i128 << (8 * element.size()) };
    let rule =
        rule.filter_map(|number| number.whole().map(|it| if it < 0 { it + wrap } else { it }));
    match element {
        ElementType::I64 | ElementType::U64 => Gaps::Long(rule),
        _ => Gaps::Real(rule.filter_map(|whole| Some(whole as f64))),
    }
}
