//! The t-SVD and its relatives, and compression. Each returns the fields of its result, with the `transform`
//! that the result must keep.

use pyo3::prelude::*;
use tubal::cur::CurWarning;
use tubal::prelude::{CompressOptions, GsvdOptions, RsvdOptions, Sketch, SvdOptions};
use tubal::transform::Setting;

use crate::arrays::{Array, Element};
use crate::call::{Call, Settled};
use crate::failure::Outcome;
use crate::results::{of_compact, of_svd};
use crate::run::{Reply, run};
use crate::transform::Spec;
use crate::value::{Value, fields};

/// The keywords of a sketch. There is one if `passes` is given.
#[derive(FromPyObject)]
pub(crate) struct Sketching {
    passes: Option<usize>,
    oversampling: Option<usize>,
    seed: Option<u64>,
}

impl Sketching {
    /// Notes the keywords that were given.
    pub(crate) fn sketch<T: Element>(&self, call: &mut Call<'_, T>) -> Option<Sketch> {
        call.note_given(Setting::Sketch, &self.passes);
        call.note_given(Setting::Oversampling, &self.oversampling);
        let sketch = Sketch::new().seed(call.take_seed(self.seed)).passes(self.passes?);
        Some(self.oversampling.map_or(sketch, |count| sketch.oversampling(count)))
    }
}

/// The keywords that say how much of a t-SVD is wanted.
#[derive(FromPyObject)]
pub(crate) struct Extent {
    rank: Option<usize>,
    tol: Option<f64>,
    energy: Option<f64>,
    full: bool,
    rank_cutoff: Option<f64>,
}

impl Extent {
    fn options(&self) -> Outcome<SvdOptions> {
        let options = self.rank_cutoff.into_iter().fold(SvdOptions::new(), SvdOptions::rank_cutoff);
        Ok(match (self.rank, self.tol, self.energy, self.full) {
            (None, None, None, false) => options,
            (Some(rank), None, None, false) => options.rank(rank),
            (None, Some(error), None, false) => options.max_error(error),
            (None, None, Some(share), false) => options.energy(share),
            (None, None, None, true) => options.full(),
            _ => return Err("give at most one of rank, tol, energy and full".into()),
        })
    }
}

/// The keywords that the GTSVD and the restricted t-SVD share.
#[derive(FromPyObject)]
pub(crate) struct Generalized {
    full: bool,
    rank_cutoff: Option<f64>,
    sketch_rank: Option<usize>,
    sketching: Sketching,
}

impl Generalized {
    fn sketch<T: Element>(&self, call: &mut Call<'_, T>) -> Outcome<Option<(usize, Sketch)>> {
        match (self.sketch_rank, self.sketching.sketch(call)) {
            (None, None) => Ok(None),
            (Some(rank), Some(sketch)) => {
                call.note_used(sketch.settings_used());
                Ok(Some((rank, sketch)))
            }
            _ => Err("a sketch needs both passes and sketch_rank".into()),
        }
    }
}

pub(crate) fn compress_options(ratio: Option<f64>, tol: Option<f64>) -> Outcome<CompressOptions> {
    match (ratio, tol) {
        (Some(ratio), None) => Ok(CompressOptions::ratio(ratio)),
        (None, Some(error)) => Ok(CompressOptions::max_error(error)),
        _ => Err("give either ratio or tol".into()),
    }
}

#[pyfunction]
pub(crate) fn tsvd<'py>(
    x: Array<'py>,
    extent: Extent,
    transform: Spec,
    sketching: Sketching,
) -> Reply<'py> {
    let options = extent.options()?;
    run!(under transform, [x], |call| {
        let options = sketching.sketch(call).map_or(options, |sketch| options.randomized(sketch));
        call.note_used(options.settings_used());
        let Settled { transform, kept } =
            call.settled_or_learned(&transform, |it| it.for_svd(x, &options))?;
        Ok(fields!("parts": of_svd(options.compute(x, &transform)?), "transform": kept))
    })
}

/// `is_standardized` tells whether each tensor was divided by its own deviations.
#[pyfunction]
pub(crate) fn gtsvd<'py>(
    x: Array<'py>,
    y: Array<'py>,
    shared: Generalized,
    balanced: bool,
    transform: Spec,
    is_standardized: bool,
) -> Reply<'py> {
    let mut options = if shared.full { GsvdOptions::new().full() } else { GsvdOptions::new() };
    options = shared.rank_cutoff.into_iter().fold(options, GsvdOptions::rank_cutoff);
    options = if balanced { options.balanced() } else { options };
    run!(under transform, [x, y], |call| {
        let options = shared.sketch(call)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        if is_standardized {
            call.pass_on(CurWarning::of_own_deviations(2));
        }
        let Settled { transform, kept } = call.settled(&transform)?;
        let it = options.compute(x, y, &transform)?;
        call.pass_on(it.warnings());
        let parts = fields!("u": it.u(), "c": it.c(), "v": it.v(), "s": it.s(), "z": it.z(), "weights": &it.weights()[..], "ranks": of_ranks(it.ranks()));
        Ok(fields!("parts": parts, "transform": kept))
    })
}

#[pyfunction]
pub(crate) fn trsvd<'py>(
    x: Array<'py>,
    y: Array<'py>,
    z: Array<'py>,
    shared: Generalized,
    transform: Spec,
) -> Reply<'py> {
    let mut options = if shared.full { RsvdOptions::new().full() } else { RsvdOptions::new() };
    options = shared.rank_cutoff.into_iter().fold(options, RsvdOptions::rank_cutoff);
    run!(under transform, [x, y, z], |call| {
        let options = shared.sketch(call)?.map_or(options, |(rank, by)| options.randomized(rank, by));
        let Settled { transform, kept } = call.settled(&transform)?;
        let it = options.compute(x, y, z, &transform)?;
        call.pass_on(it.warnings());
        let parts = fields!("l": it.l(), "w": it.w(), "u": it.u(), "v": it.v(), "d1": it.d1(), "d2": it.d2(), "d3": it.d3(), "ranks": of_ranks(it.ranks()), "residual": it.residual());
        Ok(fields!("parts": parts, "transform": kept))
    })
}

fn of_ranks<T: Element>(ranks: &[[usize; 3]]) -> Value<T> {
    Value::list(ranks.iter().map(|of_slice| &of_slice[..]))
}

#[pyfunction]
pub(crate) fn compress<'py>(
    x: Array<'py>,
    ratio: Option<f64>,
    tol: Option<f64>,
    transform: Spec,
) -> Reply<'py> {
    let options = compress_options(ratio, tol)?;
    run!(under transform, [x], |call| {
        let Settled { transform, kept } =
            call.settled_or_learned(&transform, |it| it.for_compression(&[x], options))?;
        Ok(fields!("parts": of_compact(&options.compute(x, &transform)?), "transform": kept))
    })
}
