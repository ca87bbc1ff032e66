//! The CUR of tensors that are read in blocks: from a sketch, or exactly from the triangles of tall ones.

use tubal_decomp::stream::{Passes, Reading, Streamed, range};
use tubal_decomp::{BasesOptions, DecompError, Grouping, LETTERS, Sketch, rank_cutoff_or_default};
use tubal_dense::precompiled;
use tubal_tensor_core::{Axis, Scalar, Tensor};
use tubal_transform::{Spectrum, Transform};

use crate::middle::{Parts, middle};
use crate::select::{Candidates, ask};
use crate::steps::problem::check_counts;
use crate::steps::sides::{Counts, Sides};
use crate::{Cur, CurError, CurOptions};

type Found<T> = Result<Vec<Streamed<Cur<T>>>, CurError>;

struct Job<'a, T: Scalar> {
    options: &'a CurOptions<T>,
    counts: Counts,
    rank_cutoff: f64,
    transform: &'a Transform<T>,
}

impl<T: Scalar> CurOptions<T> {
    /// The CURs of tensors that are [read in blocks](tubal_decomp::stream), with their measured errors.
    ///
    /// With a [sketch](Self::randomized) it takes one tensor, and two passes beyond the sketch's: one for U,
    /// which a sketch of one pass does without, and one for the error. Selectors see the sketch in place of
    /// the tensor. Without a sketch it takes one tensor or a pair, and has the indices of
    /// [`compute`](Self::compute) in three passes. That holds n2×n2×n3 triangles, so it suits tall tensors.
    ///
    /// # Errors
    /// As `compute`, or if a block cannot be read, or [`DecompError::NotStreamable`].
    pub fn streamed(
        &self,
        tensors: &[&dyn Passes<T>],
        transform: &Transform<T>,
    ) -> Result<Vec<Streamed<Cur<T>>>, CurError> {
        type Stream<T> = fn(&CurOptions<T>, &[&dyn Passes<T>], &Transform<T>) -> Found<T>;
        precompiled!(compute, for<T> Stream<T>)(self, tensors, transform)
    }
}

fn compute<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[&dyn Passes<T>],
    transform: &Transform<T>,
) -> Found<T> {
    let refusal = |why| Err(DecompError::NotStreamable { why }.into());
    let shapes: Vec<_> = tensors.iter().map(|x| x.shape()).collect();
    let grouping = Grouping::of(&shapes)?;
    let Some(counts) = options.fixed_counts() else {
        return refusal("it needs the numbers of slices of both kinds");
    };
    check_counts(&shapes, &[counts])?;
    let rank_cutoff = rank_cutoff_or_default::<T>(options.rank_cutoff, &shapes)?;
    let job = Job { options, counts, rank_cutoff, transform };
    match (options.sketch, grouping) {
        (Some(sketch), Grouping::Single) => job.by_sketch(tensors[0], sketch),
        (Some(_), _) | (_, Grouping::Triplet) => {
            refusal("it takes one tensor, or a tall pair without a sketch")
        }
        _ if options.selector.basis_width(1) == 0 => {
            refusal("this selector reads the whole tensor, so it needs a sketch")
        }
        _ => job.by_triangles(tensors),
    }
}

impl<T: Scalar> Job<'_, T> {
    fn width(&self) -> usize {
        let widths = self.counts.map(|&count| self.options.selector.basis_width(count));
        widths.lateral.max(widths.horizontal)
    }

    fn choose(
        &self,
        axis: Axis,
        owner: usize,
        basis: &Spectrum<T>,
        tensors: Vec<&Spectrum<T>>,
    ) -> Result<Vec<usize>, CurError> {
        let (count, rank_cutoff) = (*self.counts.along(axis), self.rank_cutoff);
        ask(&*self.options.selector, Candidates { axis, count, owner, basis, tensors, rank_cutoff })
    }

    fn by_sketch(&self, source: &dyn Passes<T>, sketch: Sketch) -> Found<T> {
        let x = Reading::new(source, 'X', self.transform)?;
        let most = self.counts.lateral.max(self.counts.horizontal);
        let width = self.width().min(x.shape()[0].max(x.shape()[1]));
        let (q, rows) = x.sketch(sketch, if width > 0 { width } else { most })?;
        let options =
            BasesOptions::new(width.clamp(1, rows.shape()[1])).rank_cutoff(self.rank_cutoff);
        let bases = options.compute(&[&rows])?;
        // Its rows have the lengths and the angles of the sketch's, and so do the columns of `rows`.
        let narrow = q.product_adjoint(&range(&rows.adjoint()?, 0.0)?.1)?;
        let indices = Sides {
            lateral: self.choose(Axis::Lateral, 0, bases.lateral(0), vec![&rows])?,
            horizontal: self.choose(
                Axis::Horizontal,
                0,
                &q.product(bases.horizontal(0))?,
                vec![&narrow],
            )?,
        };
        drop((narrow, bases));
        let slices = read(source, &indices)?;
        let (left, of_c) = range(&self.transform.forward(&slices.lateral)?, 0.0)?;
        let (right, of_r) = range(&self.transform.forward(&slices.horizontal)?.adjoint()?, 0.0)?;
        // With a budget of one pass, the sketch must stand in for X here too.
        let is_last = sketch == sketch.passes(1);
        let image = if is_last { q.product(&rows.product(&right)?)? } else { x.times(right)? };
        drop((q, rows));
        let (of_r, core) = (of_r.adjoint()?, left.adjoint_product(&image)?);
        drop((left, image));
        let all = self.counts.map(|&count| Vec::from_iter(0..count));
        let parts = Parts { columns: &of_c, rows: &of_r, whole: &core, indices: all.as_slices() };
        Ok(vec![self.finish(&x, parts, slices, indices)?])
    }

    fn by_triangles(&self, sources: &[&dyn Passes<T>]) -> Found<T> {
        let read_one = |(&x, name)| Reading::new(x, name, self.transform);
        let readings: Vec<_> =
            sources.iter().zip(LETTERS).map(read_one).collect::<Result<_, _>>()?;
        let triangles: Vec<_> = readings.iter().map(Reading::triangle).collect::<Result<_, _>>()?;
        let triangles: Vec<_> = triangles.iter().collect();
        let width = self.width().min(triangles[0].shape()[1]);
        let bases = BasesOptions::new(width).rank_cutoff(self.rank_cutoff).compute(&triangles)?;
        let lateral = self.choose(Axis::Lateral, 0, bases.lateral(0), triangles.clone())?;
        let one = |(at, x): (usize, &Reading<'_, T>)| {
            let basis = x.lift(triangles[at], bases.horizontal(at))?;
            let horizontal = self.choose(Axis::Horizontal, at, &basis, vec![&basis])?;
            drop(basis);
            let all = Vec::from_iter(0..horizontal.len());
            let indices = Sides { lateral: lateral.clone(), horizontal };
            let slices = read(sources[at], &indices)?;
            let (rows, whole) = (&self.transform.forward(&slices.horizontal)?, triangles[at]);
            let within = Sides { lateral: &lateral[..], horizontal: &all };
            self.finish(x, Parts { columns: whole, rows, whole, indices: within }, slices, indices)
        };
        readings.iter().enumerate().map(one).collect()
    }

    fn finish(
        &self,
        x: &Reading<'_, T>,
        parts: Parts<'_, T>,
        slices: Sides<Tensor<T>>,
        indices: Sides<Vec<usize>>,
    ) -> Result<Streamed<Cur<T>>, CurError> {
        let middle = middle(parts, self.rank_cutoff, self.options.form)?;
        let cur = Cur::assemble(slices, middle, indices, self.transform);
        let error = x.error(cur.low_rank()?)?;
        Ok(x.finish(cur, error))
    }
}

fn read<T: Scalar>(
    source: &dyn Passes<T>,
    indices: &Sides<Vec<usize>>,
) -> Result<Sides<Tensor<T>>, DecompError> {
    Sides::from_fn(|axis| source.slices(axis, indices.along(axis))).transpose()
}
