use std::fmt;

use tubal_transform::{Setting, Spelling, Warning};

/// A reason to doubt a factorisation or a solve, from the method `warnings` of its result.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum DecompWarning {
    /// A GTSVD is [balanced](crate::GsvdOptions::balanced) although that was not asked for.
    Balanced,
    /// The factors of a restricted t-SVD keep less than half the digits.
    #[non_exhaustive]
    LostDigits {
        /// See [`Trsvd::residual`](crate::Trsvd::residual).
        residual: f64,
    },
    /// Every entry of a solution lies below the range of its type, so it has lost some or all of its digits.
    Underflow,
}

impl Warning for DecompWarning {
    fn message(&self, _: Spelling) -> String {
        match self {
            Self::Balanced => {
                "X and Y are so far apart in size that the result is balanced: c has X's \
                 units and s has Y's, and (c/a)² + (s/b)² = 1 for the weights a and b"
                    .into()
            }
            Self::LostDigits { residual } => format!(
                "the triplet is so ill-conditioned that its factors have the relative residual {residual:.0e}"
            ),
            Self::Underflow => {
                "the result underflows the range of its type, and has lost digits or \
                 become 0; scale the input and the transform towards 1"
                    .into()
            }
        }
    }
}

impl fmt::Display for DecompWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(Setting::name))
    }
}
