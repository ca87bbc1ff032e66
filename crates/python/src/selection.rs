//! Which slices a CUR takes, and selectors on their own.

use std::sync::Arc;

use pyo3::prelude::*;
use tubal::cur::CurError;
use tubal::cur::select::{Candidates, Given};
use tubal::prelude::{Axis, CurOptions, Scalar, Selector, select as selectors};
use tubal::transform::Setting;

use crate::arrays::{Array, Element, to_array};
use crate::call::Call;
use crate::callback::{Callback, Choice};
use crate::failure::Outcome;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::Value;

/// The keywords that say which slices a CUR takes.
#[derive(FromPyObject)]
pub(crate) struct Slices {
    rank: Option<usize>,
    tol: Option<f64>,
    lateral: Option<Side>,
    horizontal: Option<Side>,
    select: Option<Choice>,
    stable: bool,
    rank_cutoff: Option<f64>,
}

/// The slices of one kind.
#[derive(FromPyObject)]
enum Side {
    Count(usize),
    /// X's, and then those of a companion that has its own.
    Indices(Vec<Vec<usize>>),
}

impl Side {
    fn count(&self) -> usize {
        match self {
            Self::Count(count) => *count,
            Self::Indices(lists) => lists.first().map_or(0, Vec::len),
        }
    }
}

impl Slices {
    /// The options for the CURs of so many tensors. Take the seed first.
    pub(crate) fn options<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        tensors: usize,
    ) -> Outcome<CurOptions<T>> {
        let [lateral, horizontal] =
            [&self.lateral, &self.horizontal].map(|side| side.as_ref().map(Side::count));
        let mut options = match (self.rank, self.tol, lateral, horizontal) {
            (Some(rank), None, None, None) => CurOptions::rank(rank),
            (None, Some(error), None, None) => CurOptions::max_error(error),
            (None, None, Some(p), Some(q)) => CurOptions::counts(p, q),
            (None, None, Some(p), None) => CurOptions::columns(p),
            (None, None, None, Some(_)) => {
                return Err("horizontal needs lateral too; to choose rows alone, make them the columns with axes".into());
            }
            _ => return Err("give either rank or tol, or else lateral and horizontal".into()),
        };
        let chooser = selector(call, self.select.as_ref())?;
        options = options.selector(self.with_given(call, chooser, tensors)?);
        options = self.rank_cutoff.into_iter().fold(options, CurOptions::rank_cutoff);
        Ok(if self.stable { options.stable() } else { options })
    }

    /// Whether the selector compares the inputs, and so is misled if each is in units of its own.
    pub(crate) fn seeks_contrast<T: Scalar>(&self) -> bool {
        match (&self.lateral, &self.select) {
            (Some(Side::Indices(_)), _) => false,
            (_, Some(Choice::Name(name))) if !selectors::PAIR_NAMES.contains(&name.as_str()) => {
                selectors::named::<T>(name, 0).is_ok_and(|it| it.basis_width(1) > 0)
            }
            _ => true,
        }
    }

    fn with_given<T: Element>(
        &self,
        call: &mut Call<'_, T>,
        chooser: Arc<dyn Selector<T>>,
        tensors: usize,
    ) -> Outcome<Arc<dyn Selector<T>>> {
        let lateral = lists(&self.lateral, Axis::Lateral, if tensors == 3 { 2 } else { 1 })?;
        let horizontal = lists(&self.horizontal, Axis::Horizontal, tensors.min(2))?;
        let list = |lists: &[Vec<usize>], at: usize| lists.get(at).cloned().unwrap_or_default();
        let mut given = Given::new(list(lateral, 0), list(horizontal, 0));
        if tensors == 3 {
            given = given.then(list(lateral, 1));
        }
        given = given.then(list(horizontal, 1));

        let chooses_rows = matches!(self.horizontal, Some(Side::Count(_)));
        Ok(match (lateral, horizontal) {
            ([], []) => chooser,
            ([], _) => Arc::new(PartlyGiven { axis: Axis::Horizontal, given, chooser }),
            _ if chooses_rows => Arc::new(PartlyGiven { axis: Axis::Lateral, given, chooser }),
            _ => {
                if chooser.name() != selectors::DEFAULT {
                    call.note_unused(Setting::Selector);
                }
                Arc::new(given)
            }
        })
    }
}

/// The lists of indices of one side, of which there must be none or as many as `wanted`.
fn lists(side: &Option<Side>, axis: Axis, wanted: usize) -> Outcome<&[Vec<usize>]> {
    let Some(Side::Indices(lists)) = side else { return Ok(&[]) };
    match (&lists[..], wanted) {
        ([_], 1) => Ok(lists),
        ([first, second], 2) if first.len() == second.len() => Ok(lists),
        (_, 1) => Err(format!("{axis} takes one list of indices here").into()),
        _ => Err(format!(
            "{axis} takes two equally long lists of indices here: X's, and then those of the tensor that does not share them"
        )
        .into()),
    }
}

/// The caller's indices along one axis, and a selector's along the other.
struct PartlyGiven<T> {
    axis: Axis,
    given: Given,
    chooser: Arc<dyn Selector<T>>,
}

impl<T: Scalar> Selector<T> for PartlyGiven<T> {
    fn name(&self) -> String {
        self.chooser.name()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        if candidates.axis() == self.axis {
            self.given.select(candidates)
        } else {
            self.chooser.select(candidates)
        }
    }

    fn basis_width(&self, count: usize) -> usize {
        self.chooser.basis_width(count)
    }

    fn is_random(&self) -> bool {
        self.chooser.is_random()
    }
}

/// `f(basis, count)`, where the basis is a tensor.
struct OwnSelector(Callback);

impl<T: Element> Selector<T> for OwnSelector {
    fn name(&self) -> String {
        "function".into()
    }

    fn select(&self, candidates: &Candidates<'_, T>) -> Result<Vec<usize>, CurError> {
        let (basis, count) = (candidates.basis().to_tensor()?, candidates.count());
        let found = self.0.ask(|f| f.call1((to_array(f.py(), basis), count))?.extract());
        found.ok_or_else(|| CurError::Selector("it raised an exception".into()))
    }
}

/// The selector that was chosen, or else the default. Take the seed first.
pub(crate) fn selector<T: Element>(
    call: &mut Call<'_, T>,
    choice: Option<&Choice>,
) -> Outcome<Arc<dyn Selector<T>>> {
    Ok(match choice {
        None => selectors::named(selectors::DEFAULT, call.seed())?,
        Some(Choice::Name(name)) => selectors::named(name, call.seed())?,
        Some(Choice::Own(function)) => Arc::new(OwnSelector(call.watch(function))),
    })
}

#[pyfunction]
pub(crate) fn tdeim<'py>(basis: Array<'py>, transform: Spec) -> Reply<'py> {
    run!(under transform, [basis], |call| {
        Ok(Value::list(tubal::cur::tdeim(basis, &call.algebra(&transform)?)?))
    })
}

#[pyfunction]
pub(crate) fn select<'py>(
    basis: Array<'py>,
    choice: Choice,
    count: usize,
    transform: Spec,
    seed: Option<u64>,
) -> Reply<'py> {
    run!(under transform, [basis], |call| {
        call.take_seed(seed);
        let selector = selector(call, Some(&choice))?;
        call.note_used(selector.is_random().then_some(Setting::Seed));
        let transform = call.algebra(&transform)?;
        Ok(Value::list(selectors::from_basis(&*selector, basis, count, &transform)?))
    })
}

#[pyfunction]
pub(crate) fn interpolatory_projector<'py>(
    basis: Array<'py>,
    indices: Vec<usize>,
    transform: Spec,
) -> Reply<'py> {
    run!(under transform, [basis], |call| {
        Ok(tubal::cur::interpolatory_projector(basis, &indices, &call.algebra(&transform)?)?.into())
    })
}

/// `like` is an empty array with the type and the tubes wanted.
#[pyfunction]
pub(crate) fn check_selector<'py>(like: Array<'py>, choice: Choice, transform: Spec) -> Reply<'py> {
    run!(vec![like], |call| {
        tubal_laws::check_selector(selector(call, Some(&choice))?, &call.transform(&transform)?)?;
        Ok(Value::None)
    })
}
