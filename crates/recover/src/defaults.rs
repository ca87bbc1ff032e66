//! What each task does unless it is told otherwise, for programs that take names from their users.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use tubal_tensor_core::Scalar;
use tubal_transform::{DEFAULT_TRANSFORM, TransformName};

use crate::error::check_parameter;
use crate::{Gaps, Log, Nuclear, Penalty, RecoverError, RecoverOptions, RecoverWarning, Schatten};

/// A comparison stops at this change, which is far below any error that completion leaves on real data.
const COMPARISON_TOLERANCE: f64 = 1e-5;

/// A built-in [`Penalty`]. It is parsed from, and displays as, its name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PenaltyName {
    /// [`Nuclear`].
    Nuclear,
    /// [`Log`].
    Log,
    /// [`Schatten`], with the power 0.5.
    Schatten,
}

impl PenaltyName {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Nuclear, Self::Log, Self::Schatten];

    /// The name in lower case.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Nuclear => "nuclear",
            Self::Log => "log",
            Self::Schatten => "schatten",
        }
    }

    /// The penalty, with this knee or else its usual one.
    ///
    /// # Errors
    /// If the nuclear norm is given a knee.
    pub fn penalty(self, knee: Option<f64>) -> Result<Arc<dyn Penalty>, RecoverError> {
        Ok(match self {
            Self::Nuclear => {
                let expected = "left out for the nuclear norm";
                check_parameter("knee", knee.unwrap_or(0.0), knee.is_none(), expected)?;
                Arc::new(Nuclear)
            }
            Self::Log => Arc::new(knee.map(Log::new).unwrap_or_default()),
            Self::Schatten => Arc::new(knee.map(Schatten::of_square_roots).unwrap_or_default()),
        })
    }

    /// The name of the transform that suits it. The nuclear norm keeps that of its theorems.
    pub fn default_transform(self) -> &'static str {
        if self == Self::Nuclear { DEFAULT_TRANSFORM } else { "learned" }
    }
}

impl FromStr for PenaltyName {
    type Err = RecoverError;

    fn from_str(name: &str) -> Result<Self, RecoverError> {
        let found = Self::ALL.iter().find(|penalty| penalty.as_str() == name);
        found.copied().ok_or_else(|| RecoverError::UnknownPenalty { name: name.into() })
    }
}

impl fmt::Display for PenaltyName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// What the solver is run for. It decides the defaults of the command and of Python.
///
/// ```
/// use tubal_recover::{Gaps, RecoverTask, Tensor, hide};
/// use tubal_transform::TransformName;
///
/// let holed = hide(Tensor::from_fn([9, 8, 4], |i, j, k| (i + j + k) as f64)?, 0.8, 0)?;
/// let task = RecoverTask::Completion;
/// let name = TransformName::of(task.default_penalty().default_transform());
/// let plan = task.plan(name, &Gaps::of(&holed)?);
/// let recovery = plan.apply(task.options()).solve(&holed, &plan.start().make(4, &[], 0)?)?;
/// assert_eq!(recovery.transform().name(), "learned");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecoverTask {
    /// Filling gaps by one method.
    Completion,
    /// Separating outliers.
    RobustPca,
    /// [Ranking transforms](crate::compare_completion) by completion.
    Comparison,
}

impl RecoverTask {
    /// The log penalty for completion, where it does better, and otherwise the nuclear norm.
    pub fn default_penalty(self) -> PenaltyName {
        if self == Self::Completion { PenaltyName::Log } else { PenaltyName::Nuclear }
    }

    /// The solver's options for it, with its default penalty.
    pub fn options<T: Scalar>(self) -> RecoverOptions<T> {
        let penalty = self.default_penalty().penalty(None).expect("it is given no knee");
        let options = RecoverOptions::new().penalty(penalty);
        match self {
            Self::Completion => options,
            Self::RobustPca => options.outliers(),
            Self::Comparison => options.tolerance(COMPARISON_TOLERANCE),
        }
    }

    /// What the name of a transform means here. `learned` is [refitted](RecoverOptions::refit) to the
    /// estimate. So is `data` where entries are unknown or hidden, since it must not see them.
    pub fn plan<'a>(self, name: TransformName<'a>, gaps: &Gaps) -> TransformPlan<'a> {
        let lacks_entries = gaps.count() > 0 || self == Self::Comparison;
        let replaces_data = name == TransformName::Data && lacks_entries;
        let start = if replaces_data { TransformName::Learned } else { name };
        TransformPlan { start, replaces_data }
    }
}

/// How the solver comes by a transform that was named. Made by [`RecoverTask::plan`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TransformPlan<'a> {
    start: TransformName<'a>,
    replaces_data: bool,
}

impl<'a> TransformPlan<'a> {
    /// The transform to give the solver.
    pub fn start(self) -> TransformName<'a> {
        self.start
    }

    /// The same options, with refitting if that is needed.
    pub fn apply<T: Scalar>(self, options: RecoverOptions<T>) -> RecoverOptions<T> {
        if self.start == TransformName::Learned { options.refit() } else { options }
    }

    /// The reasons to doubt that this is what was meant.
    pub fn warnings(self) -> Vec<RecoverWarning> {
        if self.replaces_data { vec![RecoverWarning::DataIsRefitted] } else { Vec::new() }
    }
}
