//! What is done to the inputs before they are factorised: their axes, their empty tubes and their units.

use pyo3::prelude::*;
use tubal::decomp::{DecompError, LETTERS};
use tubal::prelude::*;
use tubal::tensor::{EmptyTubes, Folding, Standardization};
use tubal::transform::TransformError;

use crate::arrays::Array;
use crate::failure::{Failure, Outcome};
use crate::run::{Pace, Reply, run};
use crate::value::{Value, fields};

/// Checks the axes of an array, and returns the lengths of those that make up a tube.
#[pyfunction]
pub(crate) fn tube_lengths(lengths: Vec<usize>, axes: Vec<usize>) -> PyResult<Vec<usize>> {
    Ok(Folding::new(&lengths, &axes).map_err(Failure::from)?.tube_lengths())
}

/// The keywords that change the inputs' entries.
#[derive(FromPyObject)]
pub(crate) struct Preparation {
    skip_empty_tubes: bool,
    center: bool,
    standardize: bool,
    background_units: bool,
}

impl Preparation {
    fn units<T: Scalar>(
        &self,
        tensors: &[Tensor<T>],
        at: usize,
    ) -> Outcome<Option<Standardization<T>>> {
        let units = match (self.background_units, self.standardize, self.center, tensors) {
            (false, false, false, _) => return Ok(None),
            (false, false, true, _) => Standardization::centering(&tensors[at]),
            (false, true, ..) => Standardization::z_scores(&tensors[at]),
            (true, false, false, [_, y]) => Standardization::background_units(y),
            (true, ..) => {
                return Err("background_units takes the place of center and standardize".into());
            }
        };
        // A gap would spread over its column, and the error would then name the wrong entry.
        match tensors[at].view().find_non_finite() {
            Some(index) => {
                let cause = TransformError::NonFinite { index };
                Err(DecompError::Input { name: LETTERS.get(at).copied().unwrap_or('X'), cause }
                    .into())
            }
            None => Ok(Some(units?)),
        }
    }
}

/// For each tensor: itself as it is to be factorised, 1 for each empty tube, its means and
/// divisors, and the share of a relative error to ask of the whole.
#[pyfunction]
pub(crate) fn prepare<'py>(tensors: Vec<Array<'py>>, preparation: Preparation) -> Reply<'py> {
    run!(at Pace::Direct, tensors, |call| {
        let mut tensors: Vec<_> = call.tensors.iter().map(|x| x.to_tensor()).collect();
        let mut all_tubes = Vec::new();
        for x in &mut tensors {
            let tubes = preparation.skip_empty_tubes.then(|| EmptyTubes::of(&*x));
            tubes.iter().try_for_each(|tubes| tubes.fill(x))?;
            all_tubes.push(tubes.filter(|tubes| tubes.count() > 0));
        }
        let all_units = (0..tensors.len()).map(|at| preparation.units(&tensors, at));
        let all_units = all_units.collect::<Outcome<Vec<_>>>()?;

        let mut prepared = Vec::new();
        for ((mut x, tubes), units) in tensors.into_iter().zip(all_tubes).zip(all_units) {
            units.iter().try_for_each(|units| units.apply(&mut x))?;
            prepared.push(fields!(
                "share": tubes.as_ref().map_or(Ok(1.0), |tubes| tubes.share_of_norm(&x))?,
                "is_empty": tubes.as_ref().map_or(Value::None, Value::from),
                "standardization": Value::list(units.iter().flat_map(|it| [it.means(), it.divisors()])),
                "tensor": x,
            ));
        }
        Ok(Value::List(prepared))
    })
}
