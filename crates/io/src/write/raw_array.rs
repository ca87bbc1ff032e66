use std::borrow::Cow;
use std::io::{self, Write};

use bytemuck::Pod;
use tubal_tensor_core::{Folding, Scalar, Tensor, TensorRef};

use crate::array::{ArrayInfo, ElementType, Parts};
use crate::error::{FileErrorKind, Outcome};

type WriteParts<'a> = Box<dyn Fn(Parts, &mut dyn Write) -> io::Result<()> + 'a>;

/// An array of any type, which writes its entries in column-major order and native byte order.
pub(super) struct RawArray<'a> {
    pub(super) info: ArrayInfo,
    write: WriteParts<'a>,
}

impl<'a> RawArray<'a> {
    /// A view, described as an array of its first `axes` axes.
    pub(super) fn view<T: Scalar>(view: TensorRef<'a, T>, axes: usize) -> Self {
        let element = if T::PRECISION > f64::EPSILON { ElementType::F32 } else { ElementType::F64 };
        let write = move |parts, out: &mut dyn Write| match (parts, view.as_slice()) {
            (Parts::Real, _) if T::IS_COMPLEX => write_each(view.iter().map(|x| x.re()), out),
            (Parts::Imaginary, _) => write_each(view.iter().map(|x| x.im()), out),
            (_, Some(entries)) => out.write_all(bytemuck::cast_slice(entries)),
            (_, None) => write_each(view.iter().copied(), out),
        };
        let info = ArrayInfo::new(view.shape()[..axes].to_vec(), element, T::IS_COMPLEX);
        Self { info, write: Box::new(write) }
    }

    /// Entries in column-major order, as an array of these lengths.
    pub(super) fn shaped<T: Scalar>(entries: &'a [T], lengths: &[usize]) -> Self {
        let column =
            TensorRef::from_column_major([entries.len(), 1, 1], entries).expect("they fit");
        let mut array = Self::view(column, 1);
        array.info.lengths = lengths.to_vec();
        array
    }

    /// Real values whose type is `element`.
    pub(super) fn values<V: Pod>(values: &'a [V], element: ElementType, lengths: &[usize]) -> Self {
        let write = |_, out: &mut dyn Write| out.write_all(bytemuck::cast_slice(values));
        Self { info: ArrayInfo::new(lengths.to_vec(), element, false), write: Box::new(write) }
    }

    /// Text as a list of its UTF-8 bytes.
    pub(super) fn utf8(text: &'a str) -> Self {
        Self::values(text.as_bytes(), ElementType::U8, &[text.len()])
    }

    pub(super) fn write(&self, parts: Parts, out: &mut dyn Write) -> io::Result<()> {
        (self.write)(parts, out)
    }
}

/// The entries of the array that `tensor` was folded from, in column-major order.
pub(super) fn unfold<'a, T: Scalar>(
    tensor: &'a Tensor<T>,
    folding: &Folding,
) -> Outcome<Cow<'a, [T]>> {
    if folding.is_plain() && folding.shape() == tensor.shape() {
        return Ok(tensor.as_slice().into());
    }
    folding.unfold_column_major(tensor).map(Cow::Owned).map_err(FileErrorKind::Axes)
}

fn write_each<V: Pod>(mut values: impl Iterator<Item = V>, out: &mut dyn Write) -> io::Result<()> {
    const BATCH: usize = 1 << 13;
    let mut batch = Vec::new();
    loop {
        batch.clear();
        batch.extend(values.by_ref().take(BATCH));
        if batch.is_empty() {
            return Ok(());
        }
        out.write_all(bytemuck::cast_slice(&batch))?;
    }
}
