//! The transforms and orientations that `compare --ratio` tries.

use std::time::Instant;

use tubal_decomp::CompressOptions;
use tubal_tensor_core::{Axis, Scalar, Tensor, TensorRef};
use tubal_transform::Transform;

use super::{CompareCommand, distinct};
use crate::arguments::Choice;
use crate::failure::{Failure, Outcome};
use crate::job::inputs::Inputs;
use crate::job::memory::Estimate;
use crate::job::transform::Recipe;
use crate::job::{Job, learning};
use crate::output::table::{figure, joined, short_figure};
use crate::output::{Journal, Record};

/// How many of the best a report's chart follows.
pub(super) const CHARTED: usize = 6;
/// With longer tubes than this, `all` leaves out `learned`, and other orientations every matrix.
const LONGEST_LEARNED: usize = 1024;

/// One transform of the tensor in one orientation.
#[derive(Clone)]
pub(super) struct Entry<'a, T: Scalar> {
    pub(super) name: String,
    choice: &'a Choice,
    orientation: [Axis; 3],
    /// The input's own axes in that orientation, if orientations are compared.
    axes: Option<Vec<usize>>,
    pub(super) x: TensorRef<'a, T>,
    pub(super) transform: Transform<T>,
    /// A learned transform serves one ratio, and any other all of them.
    pub(super) ratios: Vec<f64>,
    /// When the making of the transform began.
    pub(super) start: Instant,
}

/// What a transform is learned for, at a ratio.
type Goal<'a, T> = &'a dyn Fn(f64, TensorRef<'_, T>) -> CompressOptions;

impl CompareCommand {
    /// In ascending order.
    pub(super) fn ratios(&self) -> Vec<f64> {
        let mut ratios = distinct(self.ratio.iter().copied());
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// The transforms to try and then those of `--start`, and `estimate` with their matrices.
    pub(super) fn choices_at_ratios<T: Scalar>(
        &self,
        job: &mut Job,
        estimate: Estimate,
    ) -> Outcome<(Vec<Choice>, Estimate)> {
        if self.orientations && job.inputs.tube_lengths().len() > 1 {
            return Err(Failure::usage(
                "--orientations turns three axes, and there are more; try other --axes",
            ));
        }
        let learned = (job.inputs.tube_len() <= LONGEST_LEARNED).then_some(Choice::Learned);
        let (choices, estimate) = self.choices::<T>(job, estimate, Choice::all().chain(learned))?;
        Ok(([&choices[..], &self.learning.start].concat(), estimate))
    }

    /// Makes each entry in turn. What was given for the tubes as they are is left out of other orientations.
    pub(super) fn each_entry<'a, T: Scalar>(
        &self,
        (inputs, journal): (&Inputs, &mut Journal),
        x: &'a Tensor<T>,
        recipes: &[Recipe<'a, T>],
        goal: Goal<'_, T>,
        visit: &mut dyn FnMut(Entry<'a, T>) -> Outcome<()>,
    ) -> Outcome<()> {
        let (recipes, starts) = recipes.split_at(recipes.len() - self.learning.start.len());
        let ratios = self.ratios();
        for &orientation in &Axis::ORIENTATIONS[..if self.orientations { 3 } else { 1 }] {
            let x = inputs.explain(x.permute_axes(orientation))?;
            let suits = |recipe: &Recipe<'a, T>| match orientation != Axis::ORIENTATIONS[0] {
                true if recipe.choice.is_dense() && x.shape()[2] > LONGEST_LEARNED => None,
                true => recipe.for_length(x.shape()[2]),
                false => Some(recipe.clone()),
            };
            let starts: Vec<_> = starts.iter().filter_map(suits).collect();
            let own_axes = orientation.map(|axis| inputs[0].folding.axes()[axis.index()]);
            let axes = self.orientations.then(|| own_axes.to_vec());
            for recipe in recipes.iter().filter_map(suits) {
                let (choice, is_learned) = (recipe.choice, *recipe.choice == Choice::Learned);
                let name = match self.orientations {
                    true => format!("{choice} along axis {}", own_axes[2]),
                    false => choice.to_string(),
                };
                for ratios in ratios.chunks(if is_learned { 1 } else { ratios.len() }) {
                    let (start, mut transform) = (Instant::now(), recipe.make(&[x])?);
                    if is_learned {
                        let learn =
                            learning::options(&self.learning, &recipe, &starts, &[x], journal)?;
                        let learned = learn.for_compression(&[x], goal(ratios[0], x));
                        transform = inputs.explain(learned)?.into_transform();
                    }
                    recipe.warn_of(&transform, &mut journal.summary);
                    visit(Entry {
                        name: name.clone(),
                        choice,
                        orientation,
                        axes: axes.clone(),
                        x,
                        transform: journal.progress.watch(transform),
                        ratios: ratios.to_vec(),
                        start,
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl<T: Scalar> Entry<'_, T> {
    /// The start of its row.
    pub(super) fn record(&self, ratio: f64, error: f64) -> Record {
        let name = self.choice.to_string();
        let record =
            Record::default().field("transform", &*name).optional("axes", self.axes.clone());
        with_error(record, ratio, name, self.axes.as_deref(), error)
    }

    /// An approximation to its tensor, in the input's orientation.
    pub(super) fn turned_back(&self, inputs: &Inputs, near: &Tensor<T>) -> Outcome<Tensor<T>> {
        let upright = Axis::ORIENTATIONS[0];
        let places = upright.map(|axis| self.orientation.iter().position(|&it| it == axis));
        Ok(inputs
            .explain(near.permute_axes(places.map(|at| upright[at.unwrap_or(0)])))?
            .to_tensor())
    }
}

pub(super) fn with_error(
    record: Record,
    ratio: f64,
    name: String,
    axes: Option<&[usize]>,
    error: f64,
) -> Record {
    let record =
        record.field("ratio", ratio).cell("ratio", short_figure(ratio)).cell("transform", name);
    let record = record.cell("axes", axes.map(|axes| joined(axes, ",")));
    record.field("relative_error", error).cell("relative error", figure(error))
}
