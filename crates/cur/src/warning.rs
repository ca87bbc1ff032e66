use std::fmt;

use tubal_transform::{Setting, Spelling, Warning};

/// A reason to doubt a CUR. See [`Cur::warnings`](crate::Cur::warnings).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CurWarning {
    /// U lies below the range of its type, so `C∗U∗R` is wrong. The CUR has the
    /// [stable form](crate::Cur::stable_form), which is right.
    MiddleUnderflows,
}

impl Warning for CurWarning {
    fn message(&self, _: Spelling) -> String {
        match self {
            Self::MiddleUnderflows => {
                "the middle tensor U underflows the range of its type, so only the \
                 stable form holds the approximation; scale the input and the transform towards 1"
                    .into()
            }
        }
    }
}

impl fmt::Display for CurWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(Setting::name))
    }
}
