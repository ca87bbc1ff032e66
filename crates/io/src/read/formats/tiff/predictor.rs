//! Undoes the differencing that helps a row to compress.

use super::directory::{Directory, unsupported};
use super::tags;
use crate::array::{ElementType, NATIVE_IS_BIG_ENDIAN};
use crate::error::Outcome;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    /// Each sample less the one to its left, as unsigned integers whatever their type.
    Horizontal,
    /// The highest bytes of all samples, then the next highest and so on, differenced as bytes.
    FloatingPoint,
}

impl Predictor {
    pub(super) fn read(directory: &mut Directory<'_>, element: ElementType) -> Outcome<Self> {
        match directory.number(tags::PREDICTOR)?.unwrap_or(1) {
            1 => Ok(Self::None),
            2 => Ok(Self::Horizontal),
            3 if element.family() == 'f' => Ok(Self::FloatingPoint),
            code => Err(unsupported(format!("of {element} samples with predictor {code}"))),
        }
    }

    /// Leaves a row's samples of `size` bytes in this machine's byte order. A pixel has `samples`.
    pub(super) fn undo(self, row: &mut [u8], size: usize, samples: usize, big_endian: bool) {
        macro_rules! accumulate {
            ($type:ty) => {{
                let (integers, _) = row.as_chunks_mut();
                for first in 0..samples {
                    let mut sum: $type = 0;
                    for bytes in integers[first..].iter_mut().step_by(samples) {
                        sum = sum.wrapping_add(<$type>::from_ne_bytes(*bytes));
                        *bytes = sum.to_ne_bytes();
                    }
                }
            }};
        }
        if self == Self::FloatingPoint {
            accumulate!(u8);
            let (planes, count) = (row.to_vec(), row.len() / size);
            for (rank, plane) in planes.chunks_exact(count).enumerate() {
                let place = if NATIVE_IS_BIG_ENDIAN { rank } else { size - 1 - rank };
                row[place..].iter_mut().step_by(size).zip(plane).for_each(|(to, from)| *to = *from);
            }
            return;
        }
        if big_endian != NATIVE_IS_BIG_ENDIAN && size > 1 {
            row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        match (self, size) {
            (Self::None, _) => {}
            (_, 1) => accumulate!(u8),
            (_, 2) => accumulate!(u16),
            (_, 4) => accumulate!(u32),
            _ => accumulate!(u64),
        }
    }
}
