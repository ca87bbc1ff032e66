//! From stored numbers to the values and gaps that they stand for.

use crate::array::{ElementType, Encoding};

/// A stored number stands for `number·scale + offset`, unless it marks a gap.
#[derive(Debug, Clone)]
pub(crate) struct Packing {
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) gaps: Gaps,
}

#[derive(Debug, Clone)]
pub(crate) enum Gaps {
    Real(GapRule<f64>),
    /// For 64-bit integers, which must be compared before they are rounded.
    Long(GapRule<i128>),
}

/// A number is a gap if it is one of the marks, or lies beyond a limit.
#[derive(Debug, Clone)]
pub(crate) struct GapRule<N> {
    pub(crate) marks: Vec<N>,
    pub(crate) least: Option<N>,
    pub(crate) greatest: Option<N>,
}

impl<N: Copy> GapRule<N> {
    pub(crate) fn is_empty(&self) -> bool {
        self.marks.is_empty() && self.least.is_none() && self.greatest.is_none()
    }

    pub(crate) fn filter_map<M>(self, convert: impl Fn(N) -> Option<M>) -> GapRule<M> {
        GapRule {
            marks: self.marks.into_iter().filter_map(&convert).collect(),
            least: self.least.and_then(&convert),
            greatest: self.greatest.and_then(&convert),
        }
    }

    fn is_gap(&self, number: N) -> bool
    where
        N: PartialOrd,
    {
        self.marks.contains(&number)
            || self.least.is_some_and(|least| number < least)
            || self.greatest.is_some_and(|greatest| number > greatest)
    }
}

impl Packing {
    /// Unpacks `numbers`, which were decoded from `bytes`.
    pub(crate) fn unpack(&self, encoding: Encoding, bytes: &[u8], numbers: &mut [f64]) {
        let unpack = |number: &mut f64, is_gap: bool| {
            *number = if is_gap { f64::NAN } else { *number * self.scale + self.offset };
        };
        match &self.gaps {
            Gaps::Real(rule) => {
                for number in numbers {
                    unpack(number, rule.is_gap(*number));
                }
            }
            Gaps::Long(rule) => {
                for (number, &entry) in numbers.iter_mut().zip(bytes.as_chunks().0) {
                    unpack(number, rule.is_gap(long(encoding, entry)));
                }
            }
        }
    }
}

fn long(encoding: Encoding, entry: [u8; 8]) -> i128 {
    let word =
        if encoding.big_endian { u64::from_be_bytes(entry) } else { u64::from_le_bytes(entry) };
    if encoding.element == ElementType::I64 { (word as i64).into() } else { word.into() }
}
