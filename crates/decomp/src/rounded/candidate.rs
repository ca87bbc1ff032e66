//! One weighed slice, and the best way to round it at a given step.

use bytemuck::cast_slice;
use tubal_dense::{
    Mat, MatRef, Vectors, adjoint, column_norms, mul, normalize_columns, pick_columns, svd,
};
use tubal_tensor_core::{Axis, Complex, Scalar, Tensor};

use super::cosines::to_cosines;
use super::cost::{Cost, rounded};
use super::{Held, RoundedSlice};
use crate::DecompError;

/// What the coder says of a slice before its vectors.
const BITS_OF_A_SLICE: f64 = 6.0;
/// The vectors after so many that are not worth their bits are not tried.
const MOST_PASSED_OVER: usize = 3;
const POWER_ITERATIONS: usize = 5;

#[derive(Clone)]
pub(super) struct Candidate {
    index: usize,
    /// The exponent of the step that a unit of these entries stands for.
    exponent: i64,
    /// n1×n2×parts.
    entries: Tensor<f64>,
    /// n3×parts×1, and of length 1.
    column: Option<Tensor<f64>>,
    squared_norm: f64,
    /// About the largest singular value, once that is needed.
    leading_value: Option<f64>,
    factors: Option<Factors>,
}

/// An SVD, in which each vector is scaled by its value. The axes are entries, parts and vectors.
#[derive(Clone)]
struct Factors {
    left: Tensor<f64>,
    right: Tensor<f64>,
    values: Vec<f64>,
}

/// How a slice is to be held, and at what cost.
pub(super) struct Plan {
    form: Form,
    /// The squared norm of what is held, in steps.
    kept: f64,
    pub(super) cost: Cost,
}

enum Form {
    Dropped,
    Whole,
    /// The places of the singular values that are kept.
    Factors(Vec<usize>),
}

impl Plan {
    pub(super) fn keeps_anything(&self) -> bool {
        !matches!(self.form, Form::Dropped)
    }
}

impl Candidate {
    pub(super) fn new(
        index: usize,
        exponent: i64,
        entries: Tensor<f64>,
        column: Option<Tensor<f64>>,
    ) -> Self {
        let squared_norm = entries.norm().powi(2);
        Self { index, exponent, entries, column, squared_norm, leading_value: None, factors: None }
    }

    /// Replaces the numbers along one of the tensor's axes by their DCT.
    pub(super) fn turn_to_cosines(&mut self, axis: Axis) -> Result<(), DecompError> {
        let vectors = match axis {
            Axis::Horizontal => self.factors.as_mut().map(|it| &mut it.left),
            Axis::Lateral => self.factors.as_mut().map(|it| &mut it.right),
            Axis::Frontal => self.column.as_mut(),
        };
        if let Some(vectors) = vectors {
            *vectors = to_cosines(vectors, Axis::Horizontal)?;
        }
        if axis != Axis::Frontal {
            self.entries = to_cosines(&self.entries, axis)?;
        }
        Ok(())
    }

    /// The plan of least cost, for the step `1/scale`.
    pub(super) fn plan(&mut self, scale: f64) -> Result<Plan, DecompError> {
        let squared_norm = self.squared_norm * scale * scale;
        let dropped =
            Plan { form: Form::Dropped, kept: 0.0, cost: Cost::of_dropping(squared_norm) };
        let opening = Cost { error: 0.0, bits: BITS_OF_A_SLICE };
        if squared_norm <= opening.total() {
            return Ok(dropped);
        }
        self.factorize_if_promising(scale)?;
        let by_factors = self.factors.as_ref().map(|factors| factors.plan(scale));
        let mut best = dropped;
        for mut plan in by_factors.into_iter().chain([self.plan_whole(scale)]) {
            plan.cost += opening;
            if let Some(column) = self.column.as_ref().filter(|_| plan.kept > 0.0) {
                plan.cost += Cost::of_direction(column.as_slice(), plan.kept.sqrt());
            }
            if plan.cost.total() < best.cost.total() {
                best = plan;
            }
        }
        Ok(best)
    }

    /// Carries out the plan for a step with this exponent, which is `1/scale`.
    pub(super) fn round(&self, plan: &Plan, exponent: i64, scale: f64) -> Option<RoundedSlice> {
        let held = match (&plan.form, &self.factors) {
            (Form::Whole, _) => Held::Whole(rounded(self.entries.as_slice(), scale)),
            (Form::Factors(places), Some(Factors { left, right, .. })) => {
                let [left, right] = [left, right].map(|vectors| {
                    places.iter().flat_map(|&at| rounded(vector(vectors, at), scale)).collect()
                });
                Held::Factors { left, right }
            }
            _ => return None,
        };
        let column = self.column.as_ref().map(|it| rounded(it.as_slice(), plan.kept.sqrt()));
        Some(RoundedSlice {
            index: self.index,
            parts: self.entries.shape()[2],
            exponent: self.exponent + exponent,
            held,
            column: column.unwrap_or_default(),
        })
    }

    fn plan_whole(&self, scale: f64) -> Plan {
        let [n1, n2, _] = self.entries.shape();
        let vectors = self.entries.as_slice().chunks(n1.max(n2));
        let cost: Cost = vectors.map(|vector| Cost::of_vector(vector, scale)).sum();
        let kept = (self.squared_norm * scale * scale - cost.error).max(0.0);
        Plan { form: Form::Whole, kept, cost }
    }

    /// Most slices of noisy data keep nothing, and need no SVD. A value is worth keeping from about
    /// `step·√((n1 + n2)/6)`.
    fn factorize_if_promising(&mut self, scale: f64) -> Result<(), DecompError> {
        let [n1, n2, parts] = self.entries.shape();
        let least = ((n1 + n2) as f64 / 6.0).sqrt() / scale;
        if self.factors.is_some() || n1.min(n2) == 1 || self.squared_norm.sqrt() < least {
            return Ok(());
        }
        let planes = MatRef::from_column_major_slice(self.entries.as_slice(), n1, n2 * parts);
        // The parts of a complex slice side by side have at least half its squared value.
        let leading = self.leading_value.get_or_insert_with(|| leading_value(planes));
        if *leading * (parts as f64).sqrt() < least {
            return Ok(());
        }
        self.factors = Some(match parts {
            1 => Factors::of(planes, self.index)?,
            _ => {
                let entry = |i, j| Complex::new(planes[(i, j)], planes[(i, n2 + j)]);
                Factors::of(Mat::from_fn(n1, n2, entry).as_ref(), self.index)?
            }
        });
        Ok(())
    }
}

impl Factors {
    fn of<E: Scalar<Real = f64>>(a: MatRef<'_, E>, slice: usize) -> Result<Self, DecompError> {
        let (u, values, v) =
            svd(a, Vectors::Thin).map_err(DecompError::in_slice(slice))?.into_parts();
        let parts = if E::IS_COMPLEX { 2 } else { 1 };
        let scaled = |vectors: &Mat<E>, signs: [f64; 2]| {
            Tensor::from_fn([vectors.nrows(), parts, values.len()], |i, part, j| {
                let numbers: &[f64] = cast_slice(vectors.col_as_slice(j));
                signs[part] * values[j] * numbers[parts * i + part]
            })
        };
        // The slice is Σ p·qᵀ, so q is the conjugate of v.
        Ok(Self { left: scaled(&u, [1.0, 1.0])?, right: scaled(&v, [1.0, -1.0])?, values })
    }

    fn plan(&self, scale: f64) -> Plan {
        let (mut places, mut kept, mut cost) = (Vec::new(), 0.0, Cost::default());
        for (at, value) in self.values.iter().enumerate() {
            let square = (value * scale).powi(2);
            let of_keeping = (at - places.len() < MOST_PASSED_OVER).then(|| {
                Cost::of_direction(vector(&self.left, at), scale)
                    + Cost::of_vector(vector(&self.right, at), scale)
            });
            match of_keeping.filter(|it| it.total() < square) {
                Some(of_keeping) => {
                    places.push(at);
                    kept += square;
                    cost += of_keeping;
                }
                None => cost += Cost::of_dropping(square),
            }
        }
        Plan { form: Form::Factors(places), kept, cost }
    }
}

/// All the parts of one vector.
fn vector(vectors: &Tensor<f64>, at: usize) -> &[f64] {
    let [len, parts, _] = vectors.shape();
    &vectors.as_slice()[at * len * parts..][..len * parts]
}

/// By power iteration from the longest column. It is a little low where the largest values lie close.
fn leading_value(a: MatRef<'_, f64>) -> f64 {
    let lengths = column_norms(a);
    let longest = (0..lengths.len()).max_by(|&i, &j| lengths[i].total_cmp(&lengths[j]));
    let mut left = pick_columns(a, longest.as_slice());
    let mut value = normalize_columns(&mut left)[0];
    for _ in 0..POWER_ITERATIONS {
        let mut right = mul(adjoint(a), &left);
        normalize_columns(&mut right);
        left = mul(a, &right);
        value = normalize_columns(&mut left)[0];
    }
    value
}
