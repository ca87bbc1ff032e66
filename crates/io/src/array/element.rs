use std::fmt;

/// The type of an array's entries in its file; for complex entries, the type of each part.
///
/// It displays under NumPy's name, such as `uint8` or `float64`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ElementType {
    /// Boolean or logical, read as 0 and 1.
    Bool,
    /// Signed, 8 bits.
    I8,
    /// Signed, 16 bits.
    I16,
    /// Signed, 32 bits.
    I32,
    /// Signed, 64 bits.
    I64,
    /// Unsigned, 8 bits.
    U8,
    /// Unsigned, 16 bits.
    U16,
    /// Unsigned, 32 bits.
    U32,
    /// Unsigned, 64 bits.
    U64,
    /// Half precision.
    F16,
    /// Single precision.
    F32,
    /// Double precision.
    F64,
}

impl ElementType {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// NumPy's letter for the family of the type.
    pub(crate) fn family(self) -> char {
        match self {
            Self::Bool => 'b',
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => 'i',
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => 'u',
            Self::F16 | Self::F32 | Self::F64 => 'f',
        }
    }

    pub(crate) fn of(family: char, size: usize) -> Option<Self> {
        use ElementType::*;
        [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F16, F32, F64]
            .into_iter()
            .find(|element| element.family() == family && element.size() == size)
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let family = match self.family() {
            'b' => return f.pad("bool"),
            'i' => "int",
            'u' => "uint",
            _ => "float",
        };
        f.pad(&format!("{family}{}", 8 * self.size()))
    }
}

pub(crate) const NATIVE_IS_BIG_ENDIAN: bool = cfg!(target_endian = "big");

/// Which parts of an array's entries a sequence of numbers holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parts {
    Real,
    Imaginary,
    /// The real and the imaginary part of each entry in turn.
    Interleaved,
}

/// The type and byte order of stored numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub(crate) element: ElementType,
    pub(crate) big_endian: bool,
}

impl Encoding {
    /// Fills `out` with the numbers at `places`, which are indices, not byte offsets.
    pub(crate) fn decode(self, bytes: &[u8], places: impl Iterator<Item = usize>, out: &mut [f64]) {
        macro_rules! decode {
            ($type:ty) => {
                decode!($type, |number| number as f64)
            };
            ($type:ty, $widen:expr) => {{
                let (numbers, _) = bytes.as_chunks();
                let pairs = out.iter_mut().zip(places);
                if self.big_endian {
                    pairs.for_each(|(out, at)| *out = $widen(<$type>::from_be_bytes(numbers[at])));
                } else {
                    pairs.for_each(|(out, at)| *out = $widen(<$type>::from_le_bytes(numbers[at])));
                }
            }};
        }
        match self.element {
            ElementType::Bool => decode!(u8, |byte| f64::from(byte != 0)),
            ElementType::I8 => decode!(i8),
            ElementType::I16 => decode!(i16),
            ElementType::I32 => decode!(i32),
            ElementType::I64 => decode!(i64),
            ElementType::U8 => decode!(u8),
            ElementType::U16 => decode!(u16),
            ElementType::U32 => decode!(u32),
            ElementType::U64 => decode!(u64),
            ElementType::F16 => decode!(half::f16, f64::from),
            ElementType::F32 => decode!(f32, f64::from),
            ElementType::F64 => decode!(f64, std::convert::identity),
        }
    }

    /// The number at `place`, exactly, if it is whole and fits.
    pub(crate) fn integer(self, bytes: &[u8], place: usize) -> Option<i64> {
        if matches!(self.element, ElementType::I64 | ElementType::U64) {
            let read = if self.big_endian { i64::from_be_bytes } else { i64::from_le_bytes };
            let number = read(bytes.as_chunks().0[place]);
            return (self.element == ElementType::I64 || number >= 0).then_some(number);
        }
        let mut number = [0.0];
        self.decode(bytes, place.., &mut number);
        let range = i64::MIN as f64..i64::MAX as f64;
        (number[0].fract() == 0.0 && range.contains(&number[0])).then_some(number[0] as i64)
    }
}
