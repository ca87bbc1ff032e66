//! Whole tensors to spectra and back, in tiles of tubes that stay in cache.

use rayon::prelude::*;
use tubal_dense::{Mat, vectorized};
use tubal_tensor_core::{AsView, Real, Scalar, Tensor};

use crate::driver::PARALLEL_FROM;
use crate::{Slice, SliceKind, Spectrum, Transform, TransformError};

impl<T: Scalar> Transform<T> {
    /// Transforms every tube of `x`.
    ///
    /// # Errors
    /// If the tubes have another length, an entry is NaN or infinite, or the result overflows.
    pub fn forward(&self, x: impl AsView<T>) -> Result<Spectrum<T>, TransformError> {
        let x = x.as_view();
        self.check_shape(x.shape())?;
        let Some(entries) = x.as_slice() else {
            return self.forward(x.to_tensor().view());
        };
        let mut spectrum = Spectrum::zeros(self, x.shape()[0], x.shape()[1])?;
        let plain = vec![SliceKind::Single; self.tube_len()];
        let map = |from: &[T], to: &mut [T]| self.tubes().forward_batch(from, to);
        if !map_tiles(
            Some((entries, &plain)),
            (spectrum.planes.as_mut_slice(), self.slices()),
            &map,
        ) {
            let culprit = x.find_non_finite().map(|index| TransformError::NonFinite { index });
            return Err(culprit.unwrap_or(TransformError::Overflow));
        }
        if self.unitary_gain().is_none() {
            let typical_slice = x.norm().as_f64() / (self.tube_len() as f64).sqrt();
            spectrum.source_scale = self.noise_gain() * typical_slice;
        }
        Ok(spectrum)
    }

    /// The tensor whose spectrum has these stored slices. It is [`Spectrum::from_slices`] and
    /// [`Spectrum::to_tensor`] in half the memory.
    ///
    /// # Errors
    /// As those two.
    pub fn assemble(&self, slices: Vec<Slice<T::Real>>) -> Result<Tensor<T>, TransformError> {
        let (rows, columns) = self.check_slices(&slices)?;
        let mut tensor = Tensor::zeros([rows, columns, self.tube_len()])?;
        let mut rest = tensor.as_mut_slice();
        let planes = self
            .slices()
            .iter()
            .map(|kind| rest.split_off_mut(..kind.weight() * rows * columns).unwrap_or_default());
        self.drive(None, rows * columns, planes.zip(slices).collect(), |_, (planes, slice)| {
            match slice {
                Slice::Real(a) => write_planes(&a, planes),
                Slice::Complex(a) => write_planes(&a, planes),
            }
            Ok::<_, TransformError>(())
        })?;
        let plain = vec![SliceKind::Single; self.tube_len()];
        let map = |from: &[T], to: &mut [T]| self.tubes().inverse_batch(from, to);
        map_tiles(None, (tensor.as_mut_slice(), &plain), &map)
            .then_some(tensor)
            .ok_or(TransformError::Overflow)
    }
}

/// A slice's coefficients: one plane, or a plane of real parts and one of imaginary parts.
fn write_planes<T: Scalar, E: Scalar<Real = T::Real>>(slice: &Mat<E>, planes: &mut [T]) {
    let rows = slice.nrows().max(1);
    let (first, second) = planes.split_at_mut(slice.nrows() * slice.ncols());
    let whole = |x: E| {
        T::from_parts(x.re(), x.im()).filter(|_| T::IS_COMPLEX).unwrap_or(T::from_real(x.re()))
    };
    for (j, column) in first.chunks_mut(rows).enumerate() {
        column.iter_mut().zip(slice.col_as_slice(j)).for_each(|(to, &x)| *to = whole(x));
    }
    for (j, column) in second.chunks_mut(rows).enumerate() {
        column.iter_mut().zip(slice.col_as_slice(j)).for_each(|(to, x)| *to = T::from_real(x.im()));
    }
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
    pub(crate) fn overwrite(&self, mut tensor: Tensor<T>) -> Result<Tensor<T>, TransformError> {
        let plain = vec![SliceKind::Single; self.transform.tube_len()];
        let map = |from: &[T], to: &mut [T]| self.transform.tubes().inverse_batch(from, to);
        let source = (self.planes.as_slice(), self.transform.slices());
        let is_finite = map_tiles(Some(source), (tensor.as_mut_slice(), &plain), &map);
        is_finite.then_some(tensor).ok_or(TransformError::Overflow)
    }
}

/// Tubes in a tile of about 128 KiB. An odd multiple of 16 keeps its planes in different cache sets.
fn tile_width<T>(tube_len: usize) -> usize {
    16 * (((128 << 10) / (16 * size_of::<T>() * tube_len)) | 1)
}

/// Maps each tile of the source's slices, or of the target's own, to the target's. Returns whether
/// all results are finite.
fn map_tiles<T: Scalar>(
    source: Option<(&[T], &[SliceKind])>,
    (mut target, target_kinds): (&mut [T], &[SliceKind]),
    map: &(dyn Fn(&[T], &mut [T]) + Sync),
) -> bool {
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
    let run = |(input, output): &mut (Vec<T>, Vec<T>), (index, parts): (usize, Vec<&mut [T]>)| {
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
        let mut rest = &output[..];
        for (kind, part) in target_kinds.iter().zip(parts) {
            pack(*kind, rest.split_off(..part.len()).unwrap_or_default(), part);
        }
        all_finite(output)
    };
    if tubes * tube_len < 16 * PARALLEL_FROM {
        let buffers = &mut Default::default();
        return tiles.into_iter().enumerate().all(|tile| run(buffers, tile));
    }
    tiles.into_par_iter().enumerate().map_init(Default::default, run).all(|is_finite| is_finite)
}

/// From a slice's entries to the planes of its coefficients.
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
