//! How a dataset stores its numbers, and how those of an unusual layout become ordinary ones.

use hdf5_pure::{Datatype, DatatypeByteOrder, EnumMember, FixedPointLayout, FloatingPointLayout};

use super::structure::FloatFlags;
use crate::array::{ElementType, Encoding, Parts};

const BINARY16: FloatingPointLayout = FloatingPointLayout {
    bit_offset: 0,
    bit_precision: 16,
    exponent_location: 10,
    exponent_size: 5,
    mantissa_location: 0,
    mantissa_size: 10,
    exponent_bias: 15,
};

#[derive(Debug, Clone, Copy)]
pub(super) struct NumberFormat {
    pub(super) parts: Parts,
    /// That of the numbers in the file. Only its size and byte order hold if there are `bits`.
    pub(super) stored: Encoding,
    bits: Option<Bits>,
}

/// Where a number lies among the bits of its entry.
#[derive(Debug, Clone, Copy)]
enum Bits {
    Integer(FixedPointLayout),
    Float(FloatingPointLayout, FloatFlags),
}

/// A type of numbers that is not read, in words such as "24-bit integers".
pub(super) struct Refusal(pub(super) String);

impl NumberFormat {
    /// `None` for a type of something other than numbers.
    pub(super) fn of(
        datatype: &Datatype,
        flags: Option<FloatFlags>,
    ) -> Result<Option<Self>, Refusal> {
        let Datatype::Compound { size, members } = datatype else {
            return Self::real(datatype, flags);
        };
        let [re, im] = &members[..] else { return Ok(None) };
        let are_named = matches!([&*re.name, &*im.name], ["real", "imag"] | ["r", "i"]);
        if !are_named || re.datatype != im.datatype {
            return Ok(None);
        }
        let Some(part) = Self::real(&re.datatype, None)? else { return Ok(None) };
        let width = part.stored.element.size() as u64;
        let is_packed = [re.byte_offset, im.byte_offset, u64::from(*size)] == [0, width, 2 * width];
        Ok(is_packed.then_some(Self { parts: Parts::Interleaved, ..part }))
    }

    fn real(datatype: &Datatype, flags: Option<FloatFlags>) -> Result<Option<Self>, Refusal> {
        let (family, size, order) = match datatype {
            Datatype::FixedPoint { size, byte_order, layout } => {
                (if layout.signed { 'i' } else { 'u' }, *size as usize, byte_order)
            }
            Datatype::FloatingPoint { size, byte_order, .. } => ('f', *size as usize, byte_order),
            Datatype::Enumeration { size: 1, members, .. } if are_boolean(members) => {
                ('b', 1, &DatatypeByteOrder::LittleEndian)
            }
            _ => return Ok(None),
        };
        let (width, kind) = (8 * size as u64, if family == 'f' { "floats" } else { "integers" });
        let refusal = |detail: &str| Refusal(format!("{width}-bit {kind}{detail}"));
        let big_endian = match order {
            DatatypeByteOrder::LittleEndian => false,
            DatatypeByteOrder::BigEndian => true,
            _ => return Err(refusal(" in VAX byte order")),
        };
        let element = ElementType::of(family, size).ok_or_else(|| refusal(""))?;
        let bits = match datatype {
            Datatype::FixedPoint { layout, .. } => {
                let fills_entry =
                    layout.bit_offset == 0 && u64::from(layout.bit_precision) == width;
                (!fills_entry).then_some(Bits::Integer(*layout))
            }
            Datatype::FloatingPoint { layout, .. } if !is_ieee(layout, flags, element) => {
                let flags = flags.ok_or_else(|| refusal(" that are not IEEE's"))?;
                Some(Bits::Float(*layout, flags))
            }
            _ => None,
        };
        if let Some(problem) = bits.and_then(|bits| bits.problem(width)) {
            return Err(refusal(problem));
        }
        Ok(Some(Self { parts: Parts::Real, stored: Encoding { element, big_endian }, bits }))
    }

    pub(super) fn is_ordinary(&self) -> bool {
        self.bits.is_none()
    }

    /// That of the numbers that [`convert`](Self::convert) gives.
    pub(super) fn encoding(&self) -> Encoding {
        let element = match self.bits {
            None => return self.stored,
            Some(Bits::Integer(_)) => self.stored.element,
            Some(Bits::Float(layout, _)) if fits_f32(&layout) => ElementType::F32,
            Some(Bits::Float(..)) => ElementType::F64,
        };
        Encoding { element, big_endian: false }
    }

    pub(super) fn convert(&self, stored: Vec<u8>) -> Vec<u8> {
        let Some(bits) = self.bits else { return stored };
        let (size, element) = (self.stored.element.size(), self.encoding().element);
        let mut converted = Vec::with_capacity(stored.len() / size * element.size());
        for entry in stored.chunks_exact(size) {
            let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
            let word = if self.stored.big_endian {
                entry.iter().fold(0, append)
            } else {
                entry.iter().rev().fold(0, append)
            };
            match bits {
                Bits::Integer(layout) => {
                    converted.extend(&integer(word, &layout).to_le_bytes()[..size]);
                }
                Bits::Float(layout, flags) if element == ElementType::F32 => {
                    converted.extend((float(word, &layout, flags) as f32).to_le_bytes());
                }
                Bits::Float(layout, flags) => {
                    converted.extend(float(word, &layout, flags).to_le_bytes());
                }
            }
        }
        converted
    }
}

impl Bits {
    /// Why entries of `width` bits cannot be read in this layout.
    fn problem(self, width: u64) -> Option<&'static str> {
        const OUTSIDE: &str = " whose fields do not fit in them";
        let fits = |location: u64, size: u64| size > 0 && location + size <= width;
        let (layout, flags) = match self {
            Self::Integer(layout) => {
                let is_inside = fits(layout.bit_offset.into(), layout.bit_precision.into());
                return (!is_inside).then_some(OUTSIDE);
            }
            Self::Float(layout, flags) => (layout, flags),
        };
        if !fits(layout.exponent_location.into(), layout.exponent_size.into())
            || !fits(layout.mantissa_location.into(), layout.mantissa_size.into())
            || !fits(flags.sign_location.into(), 1)
        {
            Some(OUTSIDE)
        } else if !flags.has_implied_one {
            Some(" whose mantissa, unlike IEEE's, has no implied leading bit")
        } else if !has_range_within(&layout, f64::MAX_EXP - 1) {
            Some(" whose exponents go beyond those of IEEE's float64")
        } else {
            None
        }
    }
}

/// HDF5 has no boolean type, and h5py writes this enumeration for one.
fn are_boolean(members: &[EnumMember]) -> bool {
    let has = |name, value| members.iter().any(|it| it.name == name && it.value == [value]);
    members.len() == 2 && has("FALSE", 0) && has("TRUE", 1)
}

fn is_ieee(layout: &FloatingPointLayout, flags: Option<FloatFlags>, element: ElementType) -> bool {
    let standard = match element {
        ElementType::F16 => BINARY16,
        ElementType::F32 => FloatingPointLayout::IEEE754_BINARY32,
        _ => FloatingPointLayout::IEEE754_BINARY64,
    };
    // These fields leave only one place for the sign.
    *layout == standard && flags.is_none_or(|flags| flags.has_implied_one)
}

/// Whether the exponents of all normal numbers lie from `1 - largest` to `largest`.
fn has_range_within(layout: &FloatingPointLayout, largest: i32) -> bool {
    let (bias, largest) = (f64::from(layout.exponent_bias), f64::from(largest));
    let highest_stored = 2_f64.powi(layout.exponent_size.into()) - 2.0;
    bias <= largest && highest_stored - bias <= largest
}

fn fits_f32(layout: &FloatingPointLayout) -> bool {
    u32::from(layout.mantissa_size) < f32::MANTISSA_DIGITS
        && has_range_within(layout, f32::MAX_EXP - 1)
}

fn field(word: u64, location: u8, size: u8) -> u64 {
    (word >> location) & (u64::MAX >> (64 - size))
}

/// In two's complement, if it is signed.
fn integer(word: u64, layout: &FixedPointLayout) -> u64 {
    let unused = 64 - layout.bit_precision;
    let at_top = (word >> layout.bit_offset) << unused;
    if layout.signed { (at_top as i64 >> unused) as u64 } else { at_top >> unused }
}

fn float(word: u64, layout: &FloatingPointLayout, flags: FloatFlags) -> f64 {
    let exponent = field(word, layout.exponent_location, layout.exponent_size);
    let mantissa = field(word, layout.mantissa_location, layout.mantissa_size);
    let fraction = mantissa as f64 / power_of_two(layout.mantissa_size.into());
    let bias = i64::from(layout.exponent_bias);
    let magnitude = if exponent == field(u64::MAX, 0, layout.exponent_size) {
        if mantissa == 0 { f64::INFINITY } else { f64::NAN }
    } else if exponent == 0 {
        fraction * power_of_two(1 - bias)
    } else {
        (1.0 + fraction) * power_of_two(exponent as i64 - bias)
    };
    if field(word, flags.sign_location, 1) == 1 { -magnitude } else { magnitude }
}

/// Exact, for the exponent of a normal `f64`.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}
