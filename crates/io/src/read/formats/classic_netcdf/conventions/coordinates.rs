//! The entries of a coordinate variable, as names for slices.

use std::io::Read;

use super::{Attributes, times};
use crate::array::{ElementType, Parts};
use crate::read::decoder::Stored;

/// The slices of a longer axis keep their indices, since their names would take much memory.
pub(crate) const MOST_LABELS: usize = 100_000;
/// In bytes. NetCDF allows a variable or a dimension no more, and a label needs no more.
pub(crate) const LONGEST_NAME: usize = 256;

/// `None` if the variable is too long, cannot be read or has gaps.
pub(crate) fn labels_of_numbers(stored: &Stored, attributes: &Attributes) -> Option<Vec<String>> {
    let (&[count], layout) = (&stored.whole.lengths[..], &stored.layout) else { return None };
    if count > MOST_LABELS || layout.parts != Parts::Real {
        return None;
    }
    let (bytes, encoding) = (all_bytes(stored)?, layout.encoding);
    let mut numbers = vec![0.0; count];
    encoding.decode(&bytes, 0..count, &mut numbers);
    if let Some(packing) = &layout.packing {
        packing.unpack(encoding, &bytes, &mut numbers);
    }
    if !numbers.iter().all(|number| number.is_finite()) {
        return None;
    }
    let is_scaled = layout.packing.as_ref().is_some_and(|it| it.scale != 1.0 || it.offset != 0.0);
    let label = |(at, &number): (usize, &f64)| match encoding.element {
        // A scale is seldom exact, so further digits would be noise.
        ElementType::F16 | ElementType::F32 => shortest(number as f32),
        ElementType::F64 => shortest(without_round_off(number)),
        _ if is_scaled => shortest(number as f32),
        _ => encoding.integer(&bytes, at).map_or_else(|| shortest(number), |it| it.to_string()),
    };
    let plain = || numbers.iter().enumerate().map(label).collect();
    Some(times::dates(&numbers, attributes).unwrap_or_else(plain))
}

/// From an array of characters with a row for each name.
pub(crate) fn labels_of_text(stored: &Stored) -> Option<Vec<String>> {
    let [count, width] = stored.whole.lengths[..] else { return None };
    if count > MOST_LABELS || !(1..=LONGEST_NAME).contains(&width) {
        return None;
    }
    Some(labels_of_rows(&all_bytes(stored)?, width))
}

/// From texts that are each padded to `width` bytes.
pub(crate) fn labels_of_rows(bytes: &[u8], width: usize) -> Vec<String> {
    let name = |row: &[u8]| {
        let text = row.split(|&byte| byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(text).trim().to_owned()
    };
    bytes.chunks(width.max(1)).map(name).collect()
}

fn all_bytes(stored: &Stored) -> Option<Vec<u8>> {
    let mut bytes = vec![0; stored.whole.size() as usize];
    stored.read(&stored.whole).ok()?.read_exact(&mut bytes).ok()?;
    Some(bytes)
}

/// Fifteen digits turn 0.30000000000000004 into 0.3. Whole numbers may need all of theirs.
fn without_round_off(number: f64) -> f64 {
    if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) }
}

/// The fewest digits that give the number back, with an exponent only if it is very large or small.
fn shortest(number: impl std::fmt::Debug) -> String {
    format!("{number:?}").trim_end_matches(".0").to_owned()
}
