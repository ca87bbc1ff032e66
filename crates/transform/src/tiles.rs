//! Transforms whole tensors to spectra and back. The work is cut into tiles: groups of tubes small
//! enough to stay in cache. A plane is the memory of one frontal slice.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tubal_dense::{precompiled, vectorized};
use tubal_tensor_core::{AsView, Real, Scalar, Tensor, TensorRef};

use crate::driver::PARALLEL_FROM;
use crate::{SliceKind, Spectrum, Transform, TransformError};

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
        if x.as_slice().is_none() {
            return self.forward_in_place(x.to_tensor());
        }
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
        match x.as_slice() {
            Some(_) => self.forward_into(x, &self.plain()),
            None => self.coefficients_in_place(x.to_tensor()),
        }
    }

    pub(crate) fn coefficients_in_place(
        &self,
        mut x: Tensor<T>,
    ) -> Result<Tensor<T>, TransformError> {
        self.check_shape(x.shape())?;
        let map = |from: &[T], to: &mut [T]| self.tubes().forward_batch(from, to);
        if map_tiles(self, None, (x.as_mut_slice(), &self.plain()), &map)? {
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
        transform_back(self, None, coefficients)
    }

    /// Transforms a contiguous `x` into a new tensor, whose slices are stored as `layout` says.
    fn forward_into(
        &self,
        x: TensorRef<'_, T>,
        layout: &[SliceKind],
    ) -> Result<Tensor<T>, TransformError> {
        self.check_shape(x.shape())?;
        let (mut planes, plain) = (Tensor::zeros(x.shape())?, self.plain());
        let map = |from: &[T], to: &mut [T]| self.tubes().forward_batch(from, to);
        let source = x.as_slice().map(|entries| (entries, &plain[..]));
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
            Some((self.planes.as_slice(), self.transform.slices())),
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
type Source<'a, T> = Option<(&'a [T], &'a [SliceKind])>;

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
    if tube_len * size_of::<T>() > 32 << 10 {
        return 64 / size_of::<T>();
    }
    16 * (((128 << 10) / (16 * size_of::<T>() * tube_len)) | 1)
}

/// Applies `map` to each tile of `source` and writes the result to `target`. With no source, it
/// works on the target in place. Returns whether all results are finite; a tile whose results are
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
    let was_cancelled = AtomicBool::new(false);
    let run = |(input, output): &mut (Vec<T>, Vec<T>), (index, parts): (usize, Vec<&mut [T]>)| {
        if transform.check_cancelled().is_err() {
            was_cancelled.store(true, Ordering::Relaxed);
            return false;
        }
        let (first, count) = (index * width, width.min(tubes - index * width));
        input.resize(count * tube_len, T::ZERO);
        output.resize(count * tube_len, T::ZERO);
        let mut plane = 0;
        for (k, kind) in source.map_or(target_kinds, |(_, kinds)| kinds).iter().enumerate() {
            let len = kind.weight() * count;
            let start = plane * tubes + kind.weight() * first;
            let part = source.map_or_else(|| &*parts[k], |(entries, _)| &entries[start..][..len]);
            unpack(*kind, part, &mut input[plane * count..][..len]);
            plane += kind.weight();
        }
        map(input, output);
        if !all_finite(output) {
            return false;
        }
        let mut rest = &output[..];
        for (kind, part) in target_kinds.iter().zip(parts) {
            pack(*kind, rest.split_off(..part.len()).unwrap_or_default(), part);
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

/// A tile of long tubes has eight entries in a plane, too few to be worth a call.
#[inline(always)]
fn copy<T: Copy>(from: &[T], to: &mut [T]) {
    match (<&[T; 8]>::try_from(from), <&mut [T; 8]>::try_from(&mut *to)) {
        (Ok(from), Ok(to)) => *to = *from,
        _ => to.copy_from_slice(from),
    }
}

/// Copies a slice to the planes of its coefficients, separating the two parts of a conjugate pair.
fn unpack<T: Copy>(kind: SliceKind, entries: &[T], planes: &mut [T]) {
    if kind == SliceKind::Single {
        return copy(entries, planes);
    }
    let (re, im) = planes.split_at_mut(entries.len() / 2);
    for ((re, im), entry) in re.iter_mut().zip(im).zip(entries.as_chunks().0) {
        [*re, *im] = *entry;
    }
}

/// The inverse of `unpack`.
fn pack<T: Copy>(kind: SliceKind, planes: &[T], entries: &mut [T]) {
    if kind == SliceKind::Single {
        return copy(planes, entries);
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
