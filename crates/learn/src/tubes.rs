//! The data as a matrix with a row for each tube, in the basis of its principal tubes.
//!
//! In that basis the columns are orthogonal, so the curvature of a loss is roughly known for each pair
//! of them. A transform is held as a unitary matrix B in the same basis, and the columns of `tubes·B`
//! are its transformed slices.

use tubal_decomp::default_rank_cutoff;
use tubal_dense::{
    Complex, DenseError, Mat, MatMut, MatRef, Real, Scalar, adjoint, column_mut, convert, gram,
    join, mul, mul_into, parallel_map, pick_columns, scaled, sum, to_owned, zeros,
};
use tubal_tensor_core::TensorRef;
use tubal_transform::{SliceKind, Transform, TransformError};

use crate::LearnError;
use crate::residual::Approximation;

/// A product is cut in two above this many multiply-adds.
const PIECE: usize = 3_000_000;

pub(crate) struct Tubes<W> {
    /// The principal tubes, as columns.
    pub(crate) basis: Mat<W>,
    pub(crate) tensors: Vec<Unfolded<W>>,
}

pub(crate) struct Unfolded<W> {
    sides: [usize; 2],
    floor: f64,
    /// What the tensor was multiplied by, so that all the squared norms are equal and add up to 1.
    pub(crate) unit: f64,
    tubes: Mat<W>,
    gram: Mat<W>,
}

/// A row for each tube, in double precision.
pub(crate) fn unfold<T: Scalar>(x: TensorRef<'_, T>, factor: f64) -> Mat<T::Widened> {
    let ([n1, n2, n3], copy) = (x.shape(), x.as_slice().is_none().then(|| x.to_vec()));
    let entries = x.as_slice().or(copy.as_deref()).unwrap_or_default();
    convert(MatRef::from_column_major_slice(entries, n1 * n2, n3), factor)
}

impl<W: Scalar<Real = f64>> Tubes<W> {
    pub(crate) fn new<T: Scalar<Widened = W>>(
        tensors: &[TensorRef<'_, T>],
        principal: &Transform<T>,
    ) -> Result<Self, LearnError> {
        let basis = to_owned(principal.unitary_rows()?.transpose());
        let unfolded = |&x: &TensorRef<'_, T>| {
            let power = x.norm_max().normalizer().as_f64();
            let plain = unfold(x, power);
            let size = tubal_dense::norm(&plain) * (tensors.len() as f64).sqrt();
            let factor = if size > 0.0 { size.recip() } else { 1.0 };
            let tubes = product(plain.as_ref(), &scaled(&basis, factor));
            Unfolded {
                sides: [x.shape()[0], x.shape()[1]],
                floor: default_rank_cutoff::<T>(x.shape()),
                unit: power * factor,
                gram: gram(&tubes),
                tubes,
            }
        };
        Ok(Self { tensors: tensors.iter().map(unfolded).collect(), basis })
    }

    /// Each principal tube's share of the squared norm.
    pub(crate) fn energies(&self) -> Vec<f64> {
        let energy = |j| self.tensors.iter().map(|x| x.gram[(j, j)].re()).sum();
        (0..self.basis.ncols()).map(energy).collect()
    }

    pub(crate) fn place<T: Scalar<Widened = W>>(
        &self,
        transform: &Transform<T>,
    ) -> Result<Mat<W>, TransformError> {
        Ok(mul(adjoint(&self.basis), transform.unitary_rows()?.transpose()))
    }

    /// The inverse of [`place`](Self::place).
    pub(crate) fn transform<T: Scalar<Widened = W>>(
        &self,
        b: &Mat<W>,
        kinds: &[SliceKind],
    ) -> Result<Transform<T>, TransformError> {
        Transform::from_unitary_rows("learned", &mul(b.transpose(), self.basis.transpose()), kinds)
    }

    /// The mean squared relative error under B, and its gradient.
    pub(crate) fn error(
        &self,
        b: &Mat<W>,
        kinds: &[SliceKind],
        approximations: &[Approximation],
    ) -> Result<(f64, Mat<W>), DenseError> {
        let (mut value, mut half) = (0.0, zeros(b.nrows(), b.ncols()));
        for (x, approximation) in self.tensors.iter().zip(approximations) {
            value += x.add_error(b, kinds, approximation, &mut half)?;
        }
        Ok((value, scaled(&half, 2.0)))
    }
}

impl<W: Scalar<Real = f64>> Unfolded<W> {
    /// `tubesᴴ·planes`.
    pub(crate) fn correlate(&self, planes: &Mat<W>) -> Mat<W> {
        inner_product(self.tubes.as_ref(), planes.as_ref())
    }

    /// Returns the squared error, and adds half of its gradient to `half`. A slice that is dropped is
    /// all error, which the Gram matrix gives without forming it.
    fn add_error(
        &self,
        b: &Mat<W>,
        kinds: &[SliceKind],
        approximation: &Approximation,
        half: &mut Mat<W>,
    ) -> Result<f64, DenseError> {
        let owners = kinds.iter().enumerate().flat_map(|(k, kind)| vec![k; kind.weight()]);
        let owners: Vec<_> = owners.collect();
        let (dropped, used): (Vec<_>, Vec<_>) =
            (0..b.ncols()).partition(|&j| approximation.drops(owners[j]));
        let mut planes = product(self.tubes.as_ref(), &pick_columns(b, &used));
        let (mut rest, mut slices) = (planes.as_mut(), Vec::new());
        for (k, kind) in kinds.iter().enumerate().filter(|&(k, _)| !approximation.drops(k)) {
            let (slice, others) = rest.split_at_col_mut(kind.weight());
            slices.push((k, slice));
            rest = others;
        }
        let grain = 1 + 4096 / self.tubes.nrows();
        let errors = parallel_map(slices, grain, &|_, (k, it)| self.pull(k, it, approximation));
        let mut value: f64 = errors.into_iter().sum::<Result<_, _>>()?;

        let idle = pick_columns(b, &dropped);
        let of_idle = mul(&self.gram, &idle);
        for j in 0..dropped.len() {
            let pairs = idle.col_as_slice(j).iter().zip(of_idle.col_as_slice(j));
            value += pairs.map(|(b, image)| (b.conj() * *image).re()).sum::<f64>().max(0.0);
        }
        for (columns, part) in [(used, self.correlate(&planes)), (dropped, of_idle)] {
            for (at, j) in columns.into_iter().enumerate() {
                let pairs = half.col_as_slice_mut(j).iter_mut().zip(part.col_as_slice(at));
                pairs.for_each(|(sum, &term)| *sum += term);
            }
        }
        Ok(value)
    }

    /// [`Approximation::pull`] on one plane, or on the two that make a complex slice.
    fn pull(
        &self,
        k: usize,
        mut planes: MatMut<'_, W>,
        approximation: &Approximation,
    ) -> Result<f64, DenseError> {
        let [m, n] = self.sides;
        if planes.ncols() == 1 {
            let slice = MatMut::from_column_major_slice_mut(column_mut(&mut planes, 0), m, n);
            return approximation.pull(k, slice, self.floor);
        }
        let entry = |at: usize| Complex::new(planes[(at, 0)].re(), planes[(at, 1)].re());
        let mut entries: Vec<_> = (0..m * n).map(entry).collect();
        let slice = MatMut::from_column_major_slice_mut(&mut entries, m, n);
        let error = approximation.pull(k, slice, self.floor)?;
        for (at, z) in entries.iter().enumerate() {
            (planes[(at, 0)], planes[(at, 1)]) = (W::of(z.re), W::of(z.im));
        }
        Ok(error)
    }
}

fn is_large<W>(tall: MatRef<'_, W>, columns: usize) -> bool {
    tall.nrows() >= 512 && tall.nrows() * tall.ncols() * columns > PIECE
}

fn product<W: Scalar>(tall: MatRef<'_, W>, b: &Mat<W>) -> Mat<W> {
    fn by_halves<W: Scalar>(out: MatMut<'_, W>, tall: MatRef<'_, W>, b: &Mat<W>) {
        if !is_large(tall, b.ncols()) {
            return mul_into(out, tall, b);
        }
        let half = (tall.nrows() / 2).next_multiple_of(8);
        let (out, tall) = (out.split_at_row_mut(half), tall.split_at_row(half));
        join(|| by_halves(out.0, tall.0, b), || by_halves(out.1, tall.1, b));
    }
    let mut out = zeros(tall.nrows(), b.ncols());
    by_halves(out.as_mut(), tall, b);
    out
}

fn inner_product<W: Scalar>(a: MatRef<'_, W>, b: MatRef<'_, W>) -> Mat<W> {
    if !is_large(a, b.ncols()) {
        return mul(adjoint(a), b);
    }
    let half = (a.nrows() / 2).next_multiple_of(8);
    let (a, b) = (a.split_at_row(half), b.split_at_row(half));
    let (top, bottom) = join(|| inner_product(a.0, b.0), || inner_product(a.1, b.1));
    sum(&top, &bottom)
}
