//! Transforms whole tensors to spectra and back. The work is cut into tiles: groups of tubes small
//! enough to stay in cache. A plane is the memory of one frontal slice.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tubal_dense::{precompiled, vectorized};
use tubal_tensor_core::{AsView, Real, Scalar, Tensor, TensorRef};

use crate::driver::PARALLEL_FROM;
use crate::{SliceKind, Spectrum, Transform, TransformError, long_tubes};

impl<T: Scalar> Transform<T> {
    /// Transforms every tube of `x`.
    ///
    /// # Errors
    /// If the tubes have another length, an entry is NaN or infinite, or the result overflows.
    pub fn forward(&self, x: impl AsView<T>) -> Result<Spectrum<T>, TransformError> {
        type Forward<T> =
            fn(&Transform<T>, TensorRef<'_, T>) -> Result<Spectrum<T>, TransformError>;
        precompiled!(Transform::forward_view, for<T> Forward<T>)(self, x.as_view())
    }

    fn forward_view(&self, x: TensorRef<'_, T>) -> Result<Spectrum<T>, TransformError> {
        let planes = self.forward_into(x, self.slices())?;
        Ok(Spectrum { transform: self.clone(), planes, source_scale: self.source_scale(x) })
    }

    /// As [`forward`](Self::forward), in the tensor's own memory, which saves fresh pages.
    pub(crate) fn forward_in_place(&self, x: Tensor<T>) -> Result<Spectrum<T>, TransformError> {
        let source_scale = self.source_scale(x.view());
        let mut planes = self.coefficients_in_place(x)?;
        self.rearrange_pairs(planes.as_mut_slice(), pack);
        Ok(Spectrum { transform: self.clone(), planes, source_scale })
    }

    /// Transforms `x` to one plane for each coefficient, so the real and imaginary parts of a
    /// complex slice are not interleaved.
    pub(crate) fn coefficients(&self, x: TensorRef<'_, T>) -> Result<Tensor<T>, TransformError> {
        self.forward_into(x, &self.plain())
    }

    pub(crate) fn coefficients_in_place(
        &self,
        mut x: Tensor<T>,
    ) -> Result<Tensor<T>, TransformError> {
        self.check_shape(x.shape())?;
        let map = |from: &[T], to: &mut [T]| self.tubes().forward_batch(from, to);
        if map_tiles(self, Source::Target, (x.as_mut_slice(), &self.plain()), &map)? {
            Ok(x)
        } else {
            Err(why_not_finite(x.view()))
        }
    }

    /// The inverse of [`coefficients_in_place`](Self::coefficients_in_place).
    pub(crate) fn tubes_in_place(
        &self,
        coefficients: Tensor<T>,
    ) -> Result<Tensor<T>, TransformError> {
        transform_back(self, Source::Target, coefficients)
    }

    /// Transforms `x` into a new tensor, whose slices are stored as `layout` says.
    fn forward_into(
        &self,
        x: TensorRef<'_, T>,
        layout: &[SliceKind],
    ) -> Result<Tensor<T>, TransformError> {
        self.check_shape(x.shape())?;
        let (mut planes, plain) = (Tensor::zeros(x.shape())?, self.plain());
        let map = |from: &[T], to: &mut [T]| self.tubes().forward_batch(from, to);
        let source =
            x.as_slice().map_or(Source::Strided(x), |entries| Source::Planes(entries, &plain));
        let is_finite = map_tiles(self, source, (planes.as_mut_slice(), layout), &map)?;
        is_finite.then_some(planes).ok_or_else(|| why_not_finite(x))
    }

    /// The layout of a tensor: a plane for each entry of a tube.
    fn plain(&self) -> Vec<SliceKind> {
        vec![SliceKind::Single; self.tube_len()]
    }

    fn source_scale(&self, x: TensorRef<'_, T>) -> f64 {
        match self.unitary_gain() {
            Some(_) => 0.0,
            None => self.noise_gain() * x.norm().as_f64() / (self.tube_len() as f64).sqrt(),
        }
    }

    /// Runs `pack` or `unpack` on each conjugate pair where it lies.
    fn rearrange_pairs(&self, entries: &mut [T], rearrange: Rearrange<T>) {
        type Each<T> = fn(&Transform<T>, &mut [T], Rearrange<T>);
        precompiled!(Transform::for_each_pair, for<T> Each<T>)(self, entries, rearrange);
    }

    fn for_each_pair(&self, mut entries: &mut [T], rearrange: Rearrange<T>) {
        let plane = entries.len() / self.tube_len();
        let slices = self
            .slices()
            .iter()
            .map(|&kind| (kind, entries.split_off_mut(..kind.weight() * plane)));
        let pairs: Vec<_> =
            slices.filter_map(|(kind, slice)| slice.filter(|_| kind.weight() == 2)).collect();
        let batch = 1 + 16 * PARALLEL_FROM / plane.max(1);
        pairs.into_par_iter().with_min_len(batch).for_each_init(Vec::new, |copy, slice| {
            slice.clone_into(copy);
            rearrange(SliceKind::ConjugatePair, copy, slice);
        });
    }
}

fn why_not_finite<T: Scalar>(x: TensorRef<'_, T>) -> TransformError {
    x.find_non_finite()
        .map_or(TransformError::Overflow, |index| TransformError::NonFinite { index })
}

impl<T: Scalar> Spectrum<T> {
    /// Transforms back.
    ///
    /// # Errors
    /// If the result overflows.
    pub fn to_tensor(&self) -> Result<Tensor<T>, TransformError> {
        self.overwrite(Tensor::zeros(self.shape())?)
    }

    /// Transforms back into `tensor`, which has the right shape.
    pub(crate) fn overwrite(&self, tensor: Tensor<T>) -> Result<Tensor<T>, TransformError> {
        transform_back(
            &self.transform,
            Source::Planes(self.planes.as_slice(), self.transform.slices()),
            tensor,
        )
    }

    /// Transforms back in the spectrum's own memory.
    ///
    /// # Errors
    /// If the result overflows.
    pub fn into_tensor(mut self) -> Result<Tensor<T>, TransformError> {
        self.transform.rearrange_pairs(self.planes.as_mut_slice(), unpack);
        self.transform.tubes_in_place(self.planes)
    }
}

type Rearrange<T> = fn(SliceKind, &[T], &mut [T]);
type Map<'a, T> = &'a (dyn Fn(&[T], &mut [T]) + Sync);

/// Where the tubes of a tile are taken from.
#[derive(Clone, Copy)]
enum Source<'a, T> {
    /// The work is done in place.
    Target,
    Planes(&'a [T], &'a [SliceKind]),
    /// A view in any other order, such as NumPy's.
    Strided(TensorRef<'a, T>),
}

fn transform_back<T: Scalar>(
    transform: &Transform<T>,
    source: Source<'_, T>,
    mut tensor: Tensor<T>,
) -> Result<Tensor<T>, TransformError> {
    let map = |from: &[T], to: &mut [T]| transform.tubes().inverse_batch(from, to);
    let is_finite =
        map_tiles(transform, source, (tensor.as_mut_slice(), &transform.plain()), &map)?;
    is_finite.then_some(tensor).ok_or(TransformError::Overflow)
}

/// How many tubes make a tile of about 128 KiB. An odd multiple of 16 keeps the tile's planes in
/// different cache sets. Long tubes fill the cache alone, and their tile is one cache line wide.
fn tile_width<T>(tube_len: usize) -> usize {
    if long_tubes::are_long::<T>(tube_len) {
        return 64 / size_of::<T>();
    }
    16 * (((128 << 10) / (16 * size_of::<T>() * tube_len)) | 1)
}

/// Applies `map` to each tile of `source` and writes the result to `target`.
/// Returns whether all results are finite; a tile whose results are
/// not is left as it was.
fn map_tiles<T: Scalar>(
    transform: &Transform<T>,
    source: Source<'_, T>,
    target: (&mut [T], &[SliceKind]),
    map: Map<'_, T>,
) -> Result<bool, TransformError> {
    type Each<T> = fn(
        &Transform<T>,
        Source<'_, T>,
        (&mut [T], &[SliceKind]),
        Map<'_, T>,
    ) -> Result<bool, TransformError>;
    precompiled!(for_each_tile, for<T> Each<T>)(transform, source, target, map)
}

fn for_each_tile<T: Scalar>(
    transform: &Transform<T>,
    source: Source<'_, T>,
    (mut target, target_kinds): (&mut [T], &[SliceKind]),
    map: Map<'_, T>,
) -> Result<bool, TransformError> {
    let tube_len: usize = target_kinds.iter().map(|kind| kind.weight()).sum();
    let (tubes, width) = (target.len() / tube_len, tile_width::<T>(tube_len));
    let mut tiles: Vec<Vec<&mut [T]>> =
        (0..tubes.div_ceil(width)).map(|_| Vec::with_capacity(target_kinds.len())).collect();
    for kind in target_kinds {
        let slice = target.split_off_mut(..kind.weight() * tubes).unwrap_or_default();
        tiles
            .iter_mut()
            .zip(slice.chunks_mut(kind.weight() * width))
            .for_each(|(tile, part)| tile.push(part));
    }
    // A matrix is better applied to several tubes at once, however long they are.
    let is_long = long_tubes::are_long::<T>(tube_len) && transform.stored_numbers() == 0;
    let was_cancelled = AtomicBool::new(false);
    let run = |(input, output): &mut (Vec<T>, Vec<T>), (index, parts): (usize, Vec<&mut [T]>)| {
        if transform.check_cancelled().is_err() {
            was_cancelled.store(true, Ordering::Relaxed);
            return false;
        }
        let (first, count) = (index * width, width.min(tubes - index * width));
        // Entry k of tube t lies at `t·between + k·along`.
        let (between, along) = if is_long { (long_tubes::stride(tube_len), 1) } else { (1, count) };
        input.resize(count * tube_len.max(between), T::ZERO);
        let mut take = |kind: SliceKind, plane: usize, part: &[T]| match is_long {
            true => long_tubes::gather(kind, part, &mut input[plane..], between),
            false => unpack(kind, part, &mut input[plane * count..][..part.len()]),
        };
        let mut plane = 0;
        match source {
            Source::Target => target_kinds.iter().zip(&parts).for_each(|(&kind, part)| {
                take(kind, plane, part);
                plane += kind.weight();
            }),
            Source::Planes(entries, kinds) => kinds.iter().for_each(|&kind| {
                let start = plane * tubes + kind.weight() * first;
                take(kind, plane, &entries[start..][..kind.weight() * count]);
                plane += kind.weight();
            }),
            Source::Strided(x) => (0..count).for_each(|t| {
                let tube = x.tube((first + t) % x.shape()[0], (first + t) / x.shape()[0]);
                let targets = input[t * between..].iter_mut().step_by(along);
                match tube.as_slice() {
                    Some(entries) => targets.zip(entries).for_each(|(to, &x)| *to = x),
                    None => targets.zip(tube.iter()).for_each(|(to, &x)| *to = x),
                }
            }),
        }
        output.resize(if is_long { tube_len } else { count * tube_len }, T::ZERO);
        for tube in input.chunks_mut(between).take(if is_long { count } else { 0 }) {
            map(&tube[..tube_len], output);
            if !all_finite(output) {
                return false;
            }
            tube[..tube_len].copy_from_slice(output);
        }
        if !is_long {
            map(input, output);
            if !all_finite(output) {
                return false;
            }
        }
        plane = 0;
        for (&kind, part) in target_kinds.iter().zip(parts) {
            match is_long {
                true => long_tubes::scatter(kind, &input[plane..], between, part),
                false => pack(kind, &output[plane * count..][..part.len()], part),
            }
            plane += kind.weight();
        }
        true
    };
    let is_finite = if tubes * tube_len < 16 * PARALLEL_FROM {
        let buffers = &mut Default::default();
        tiles.into_iter().enumerate().all(|tile| run(buffers, tile))
    } else {
        // The buffers of long tubes are so large that fresh pages would cost more than the work.
        let spare = Mutex::new(Vec::new());
        let shelf = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        tiles.into_par_iter().enumerate().all(|tile| {
            let mut buffers = shelf().pop().unwrap_or_default();
            let is_finite = run(&mut buffers, tile);
            shelf().push(buffers);
            is_finite
        })
    };
    if was_cancelled.into_inner() { Err(TransformError::Cancelled) } else { Ok(is_finite) }
}

/// Copies a slice to the planes of its coefficients, separating the two parts of a conjugate pair.
fn unpack<T: Copy>(kind: SliceKind, entries: &[T], planes: &mut [T]) {
    if kind == SliceKind::Single {
        return planes.copy_from_slice(entries);
    }
    let (re, im) = planes.split_at_mut(entries.len() / 2);
    for ((re, im), entry) in re.iter_mut().zip(im).zip(entries.as_chunks().0) {
        [*re, *im] = *entry;
    }
}

/// The inverse of `unpack`.
fn pack<T: Copy>(kind: SliceKind, planes: &[T], entries: &mut [T]) {
    if kind == SliceKind::Single {
        return entries.copy_from_slice(planes);
    }
    let (re, im) = planes.split_at(entries.len() / 2);
    for ((&re, &im), entry) in re.iter().zip(im).zip(entries.as_chunks_mut().0) {
        *entry = [re, im];
    }
}

pub(crate) fn all_finite<T: Scalar>(entries: &[T]) -> bool {
    let parts: &[T::Real] = bytemuck::cast_slice(entries);
    vectorized(
        #[inline(always)]
        || parts.iter().fold(true, |all, &x| all & num_traits::Float::is_finite(x)),
    )
}
