//! Transforms whose matrix has only even and odd rows: mirroring the tube leaves an even row's
//! result unchanged, and negates an odd row's. So the even rows need only the sums of mirrored
//! entries, and the odd rows only their differences, which halves the work of the product.

use tubal_dense::{Mat, MatMut, MatRef, mul_into, vectorized};
use tubal_tensor_core::Scalar;

use super::tubes_as_batches;
use crate::definition::matrix::tabulate;
use crate::{SliceKind, TubeTransform};

#[derive(Clone, Copy)]
pub(super) enum Mirror {
    /// `j ↔ n − j`, as for the DFT: row 0 and the real parts are even.
    AboutFirst,
    /// `j ↔ n − 1 − j`, as for the DCT and DST: rows 0, 2, 4, … are even.
    AboutMiddle,
}

pub(super) struct Folded<T> {
    /// Mirrored entries of a tube; those that are their own image come last.
    pairs: Vec<[usize; 2]>,
    /// The even coefficients, then the odd ones.
    rows: Vec<usize>,
    /// The even and the odd block.
    forward: [Mat<T>; 2],
    inverse: [Mat<T>; 2],
    slices: Vec<SliceKind>,
    gain: Option<f64>,
}

impl<T: Scalar> Folded<T> {
    pub(super) fn new(map: &impl TubeTransform<T>, mirror: Mirror) -> Self {
        let n = map.tube_len();
        let shift = usize::from(matches!(mirror, Mirror::AboutFirst));
        let image = |j: usize| (n - 1 + shift - j) % n;
        let is_odd = |&k: &usize| k > 0 && (k + shift) % 2 == 1;
        let mut pairs: Vec<_> =
            (0..n).map(|j| [j, image(j)]).filter(|[j, image]| j <= image).collect();
        pairs.sort_by_key(|[j, image]| j == image);
        let (odd, even): (Vec<usize>, Vec<usize>) = (0..n).partition(is_odd);
        let forward = tabulate(n, |from, to| map.forward_batch(from, to));
        let inverse = tabulate(n, |from, to| map.inverse_batch(from, to));
        let blocks = |entry: &dyn Fn(usize, usize) -> T| {
            [&even, &odd].map(|rows| {
                Mat::from_fn(rows.len(), rows.len(), |i, j| entry(rows[i], pairs[j][0]))
            })
        };
        let (forward, inverse) = (blocks(&|k, j| forward[(k, j)]), blocks(&|k, j| inverse[(j, k)]));
        Self {
            rows: [even, odd].concat(),
            pairs,
            forward,
            inverse,
            slices: map.slices(),
            gain: map.unitary_gain(),
        }
    }

    /// Multiplies the even planes by one block and the odd ones by the other.
    fn multiply(&self, blocks: [MatRef<'_, T>; 2], input: &[T], output: &mut [T]) {
        let (n, count) = (self.rows.len(), input.len() / self.rows.len());
        let input = MatRef::from_column_major_slice(input, count, n).split_at_col(self.pairs.len());
        let output = MatMut::from_column_major_slice_mut(output, count, n)
            .split_at_col_mut(self.pairs.len());
        mul_into(output.0, input.0, blocks[0]);
        mul_into(output.1, input.1, blocks[1]);
    }
}

/// `[a + b, a − b]`.
#[inline(always)]
fn butterfly<T: Scalar>(a: &[T], b: &[T], [sums, differences]: [&mut [T]; 2]) {
    for ((sum, difference), (&a, &b)) in sums.iter_mut().zip(differences).zip(a.iter().zip(b)) {
        (*sum, *difference) = (a + b, a - b);
    }
}

/// Planes `first < second` of a block.
#[inline(always)]
fn two_planes<T>(block: &mut [T], count: usize, first: usize, second: usize) -> [&mut [T]; 2] {
    let (before, after) = block.split_at_mut(second * count);
    [&mut before[first * count..][..count], &mut after[..count]]
}

impl<T: Scalar> TubeTransform<T> for Folded<T> {
    tubes_as_batches!(T);

    fn tube_len(&self) -> usize {
        self.rows.len()
    }

    fn slices(&self) -> Vec<SliceKind> {
        self.slices.clone()
    }

    fn unitary_gain(&self) -> Option<f64> {
        self.gain
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        let (count, evens) = (tubes.len() / self.rows.len(), self.pairs.len());
        let plane = |j: usize| &tubes[j * count..][..count];
        vectorized(
            #[inline(always)]
            || {
                for (at, &[j, image]) in self.pairs.iter().enumerate() {
                    if j == image {
                        coefficients[at * count..][..count].copy_from_slice(plane(j));
                    } else {
                        butterfly(
                            plane(j),
                            plane(image),
                            two_planes(coefficients, count, at, evens + at),
                        );
                    }
                }
            },
        );
        let mut sorted = vec![T::ZERO; tubes.len()];
        self.multiply(
            self.forward.each_ref().map(|block| block.transpose()),
            coefficients,
            &mut sorted,
        );
        for (at, &k) in self.rows.iter().enumerate() {
            coefficients[k * count..][..count].copy_from_slice(&sorted[at * count..][..count]);
        }
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        let (count, evens) = (tubes.len() / self.rows.len(), self.pairs.len());
        for (at, &k) in self.rows.iter().enumerate() {
            tubes[at * count..][..count].copy_from_slice(&coefficients[k * count..][..count]);
        }
        let mut parts = vec![T::ZERO; tubes.len()];
        self.multiply(self.inverse.each_ref().map(Mat::as_ref), tubes, &mut parts);
        let plane = |at: usize| &parts[at * count..][..count];
        vectorized(
            #[inline(always)]
            || {
                for (at, &[j, image]) in self.pairs.iter().enumerate() {
                    if j == image {
                        tubes[j * count..][..count].copy_from_slice(plane(at));
                    } else {
                        butterfly(plane(at), plane(evens + at), two_planes(tubes, count, j, image));
                    }
                }
            },
        );
    }
}
