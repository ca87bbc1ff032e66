use std::fmt;

use tubal_transform::{Setting, Spelling, Warning};

/// A reason to doubt a learned transform. See [`Learned::warnings`](crate::Learned::warnings).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum LearnWarning {
    /// Nothing was learned: the result is one of the starts.
    #[non_exhaustive]
    NoGain {
        /// That start's name.
        start: String,
    },
    /// The limit on the steps came before the gain had ended.
    StillGaining,
}

impl Warning for LearnWarning {
    fn message(&self, spell: Spelling) -> String {
        match self {
            Self::NoGain { start } => {
                format!("no learned matrix beats {start}, which is used as it is")
            }
            Self::StillGaining => {
                format!(
                    "learning was still gaining at its last step; raise {}",
                    spell(Setting::Steps)
                )
            }
        }
    }
}

impl fmt::Display for LearnWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(Setting::name))
    }
}
