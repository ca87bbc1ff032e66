use std::fmt::{self, Display};

/// The number of entries, or `u64::MAX` if it overflows.
pub(crate) fn product(lengths: &[usize]) -> u64 {
    lengths.iter().fold(1, |product, &length| product.saturating_mul(length as u64))
}

/// Shows the lengths of axes as `5×4×3`.
pub(crate) struct Lengths<'a>(pub(crate) &'a [usize]);

impl Display for Lengths<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lengths: Vec<_> = self.0.iter().map(usize::to_string).collect();
        if lengths.is_empty() { f.write_str("scalar") } else { f.write_str(&lengths.join("×")) }
    }
}
