//! The columns that set X apart from a background.

use pyo3::prelude::*;
use tubal::cur::{Background, ContrastOptions};
use tubal::prelude::Spectrum;
use tubal::tensor::Standardization;

use crate::arrays::Array;
use crate::call::Settled;
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The keywords of a test by permutation.
#[derive(FromPyObject)]
pub(crate) struct Permuting {
    permutations: usize,
    groups: Option<Vec<usize>>,
    seed: Option<u64>,
}

#[pyfunction]
pub(crate) fn contrast<'py>(
    x: Array<'py>,
    y: Array<'py>,
    count: usize,
    permuting: Permuting,
    transform: Spec,
) -> Reply<'py> {
    run!([x, y], |call| {
        let mut options = ContrastOptions::new(count).permutations(permuting.permutations);
        options = options.seed(call.take_seed(permuting.seed));
        if let Some(groups) = &permuting.groups {
            options = options.groups(groups);
        }
        call.note_used(options.settings_used());
        let Settled { transform, kept } = call.settled(&transform)?;
        let it = options.compute(x, y, &transform)?;
        call.pass_on(it.warnings());
        let table = |rows: &[Vec<f64>]| Value::list(rows.iter().map(|row| &row[..]));
        let (units, filter) = (it.background().units(), it.background().filter());
        let lists = fields!(
            "lateral": it.lateral(),
            "scores": it.scores(),
            "p_values": it.p_values().map_or(Value::None, Value::from),
            "all_scores": it.all_scores(),
            "horizontal": &it.horizontal()[..],
            "by_row": table(it.by_row()),
            "by_slice": table(it.by_slice()),
            "by_time": table(it.by_time()),
        );
        Ok(fields!(
            "lists": lists,
            "chance_level": it.chance_level(),
            "background": Value::list([units.means(), units.divisors(), filter.packed()]),
            "transform": kept,
        ))
    })
}

#[pyfunction]
pub(crate) fn contrast_scores<'py>(
    means: Array<'py>,
    divisors: Array<'py>,
    filter: Array<'py>,
    transform: Spec,
    rows: Array<'py>,
) -> Reply<'py> {
    run!([means, divisors, filter, rows], |call| {
        let filter = Spectrum::from_packed(&call.kept_transform(&transform)?, filter.to_tensor())?;
        let units = Standardization::from_parts(means.to_tensor(), divisors.to_tensor())?;
        let scores = Background::from_parts(units, filter)?.score(rows)?;
        Ok(Value::list(scores.iter().map(|row| &row[..])))
    })
}

#[pyfunction]
pub(crate) fn background_units<'py>(x: Array<'py>, y: Array<'py>) -> Reply<'py> {
    run!([x, y], |_call| {
        let (units, mut both) =
            (Standardization::background_units(y)?, [x.to_tensor(), y.to_tensor()]);
        for tensor in &mut both {
            units.apply(tensor)?;
        }
        Ok(Value::list(both))
    })
}
