//! The transforms that come with the crate.

mod batched_fft;
mod butterflies;
mod circulant;
mod composed;
mod conjugates;
mod data;
mod daubechies;
mod folded;
mod fourier;
mod graph;
mod kronecker;
mod matrix;
mod orthogonal_rows;
mod plans;
mod recent;
mod rows;
mod trigonometric;

use bytemuck::{cast_slice, cast_slice_mut};
use tubal_dense::precompiled;
use tubal_tensor_core::Scalar;

use self::batched_fft::BatchedFft;
use self::butterflies::Butterflies;
use self::daubechies::Daubechies;
use self::folded::Mirror::{AboutFirst, AboutMiddle};
use self::folded::{Folded, Mirror};
use self::fourier::{ComplexDft, Fourier, RealFourier};
use self::matrix::Dense;
pub use self::rows::Rows;
use self::trigonometric::{Trigonometric, Wave};
use crate::definition::transform::check_len;
use crate::{SliceKind, Transform, TransformError, TubeTransform};

/// The names that [`Transform::named`] knows, with two of the wavelets `db2` to `db10`.
pub const STANDARD_TRANSFORMS: &[&str] = &[
    "dft", "dct", "cosine", "dst", "hartley", "hadamard", "haar", "identity", "skew", "db2", "db4",
];

type Made<T> = Result<Transform<T>, TransformError>;

/// From this tube length on, `Folded` saves more in the product than its sums and differences cost.
const FOLDED_FROM: usize = 32;

/// Implements `forward` and `inverse` by the batch methods: a tube is a batch of one.
macro_rules! tubes_as_batches {
    ($scalar:ty) => {
        fn forward(&self, tube: &[$scalar], coefficients: &mut [$scalar]) {
            self.forward_batch(tube, coefficients);
        }

        fn inverse(&self, coefficients: &[$scalar], tube: &mut [$scalar]) {
            self.inverse_batch(coefficients, tube);
        }
    };
}
use tubes_as_batches;

impl<T: Scalar> Transform<T> {
    /// One of the [`STANDARD_TRANSFORMS`] or a [Kronecker product](Self::kronecker) of them, chosen at
    /// run time. A product is spelled with its lengths, as `dct(20) x dft(3)`. Each thread keeps the last few that it
    /// planned, so asking again costs little.
    ///
    /// # Errors
    /// If the name is unknown, or the transform does not exist for this length. None exists for 0.
    pub fn named(name: &str, tube_len: usize) -> Result<Self, TransformError> {
        precompiled!(Transform::recent_or_standard, for<T> fn(&str, usize) -> Made<T>)(
            name, tube_len,
        )
    }

    fn recent_or_standard(name: &str, tube_len: usize) -> Made<T> {
        recent::find_or_make(name, tube_len, Self::standard)
    }

    fn standard(name: &str, tube_len: usize) -> Made<T> {
        check_len::<T>(tube_len)?;
        let n = tube_len;
        let map: Box<dyn TubeTransform<T>> = match name {
            "dft" if T::IS_COMPLEX => fastest(ComplexDft::new(n), None, 24),
            "dft" => real(match BatchedFft::new(n) {
                Some(map) => Box::new(map),
                None => fastest(RealFourier::new(Fourier::Dft, n), Some(AboutFirst), 120),
            }),
            "hartley" => real(fastest(RealFourier::new(Fourier::Hartley, n), None, 100)),
            "cosine" => real(fastest(RealFourier::new(Fourier::Kernfeld, n), None, 120)),
            "dct" => real(fastest(Trigonometric::new(Wave::Cosine, n), Some(AboutMiddle), 200)),
            "dst" => real(fastest(Trigonometric::new(Wave::Sine, n), Some(AboutMiddle), 200)),
            "hadamard" if !n.is_power_of_two() => {
                return Err(TransformError::NotPowerOfTwo { tube_len });
            }
            "hadamard" => real(Box::new(Butterflies::hadamard(n))),
            "haar" => real(Box::new(Butterflies::haar(n))),
            "identity" => real(Box::new(Butterflies::none(n))),
            "skew" => circulant::map(n, -T::ONE),
            _ => {
                let moments = (2..=10).find(|moments| name == format!("db{moments}"));
                let Some(map) = moments.and_then(|moments| Daubechies::new(n, moments)) else {
                    let unknown = || Err(TransformError::UnknownName { name: name.to_owned() });
                    return kronecker::named(name, n).unwrap_or_else(unknown);
                };
                real(Box::new(map))
            }
        };
        Self::plan(name.to_owned(), true, map)
    }

    /// The discrete Fourier transform, `M[k, j] = exp(−2πi·jk/n)`. Its product is that of block
    /// circulant matrices: the t-product. Real tensors store `n/2 + 1` slices.
    pub fn dft(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("dft", tube_len)
    }

    /// The orthonormal discrete cosine transform of type II, which most libraries mean by "DCT".
    pub fn dct(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("dct", tube_len)
    }

    /// The cosine transform of Kernfeld, Kilmer and Aeron, `M = W⁻¹·C·(I + Z)`. Here C is the
    /// DCT-II, W is the diagonal matrix of C's first column, and Z has ones just above its
    /// diagonal. It is not orthogonal. Its product is that of block Toeplitz-plus-Hankel matrices.
    pub fn cosine(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("cosine", tube_len)
    }

    /// The orthonormal discrete sine transform of type II.
    pub fn dst(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("dst", tube_len)
    }

    /// The orthonormal Hartley transform, `M[k, j] = (cos + sin)(2π·jk/n) / √n`.
    pub fn hartley(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("hartley", tube_len)
    }

    /// The orthonormal Walsh–Hadamard transform in Sylvester's order, for a power of two.
    pub fn hadamard(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("hadamard", tube_len)
    }

    /// The orthonormal Haar transform of any length: the mean, then differences from coarse to
    /// fine. Neighbouring blocks are merged in pairs from the left, weighted by their lengths.
    pub fn haar(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("haar", tube_len)
    }

    /// Daubechies' orthonormal wavelet with 2 to 10 vanishing moments, named `db2` to `db10`; 1 gives
    /// [`haar`](Self::haar). The tube is taken as periodic and split down to one average, which comes
    /// first, before the details from coarse to fine. At a level of odd length, the last entry is passed
    /// on as it is.
    pub fn daubechies(tube_len: usize, moments: usize) -> Result<Self, TransformError> {
        if moments == 1 {
            Self::haar(tube_len)
        } else {
            Self::named(&format!("db{moments}"), tube_len)
        }
    }

    /// The identity transform, named `identity`: the frontal slices are multiplied as they are.
    pub fn facewise(tube_len: usize) -> Result<Self, TransformError> {
        Self::named("identity", tube_len)
    }
}

/// Chooses between `map` and a product with its matrix. Up to the measured length `dense_up_to`,
/// one matrix product for many tubes beats an FFT for each. That limit doubles where a large prime
/// factor slows the FFT.
fn fastest<T: Scalar>(
    map: impl TubeTransform<T>,
    mirror: Option<Mirror>,
    dense_up_to: usize,
) -> Box<dyn TubeTransform<T>> {
    let without = |n: usize, prime: usize| {
        (0..usize::BITS).fold(n, |n, _| if n.is_multiple_of(prime) { n / prime } else { n })
    };
    let is_smooth = [2, 3, 5].into_iter().fold(map.tube_len(), without) == 1;
    match mirror {
        _ if map.tube_len() > if is_smooth { dense_up_to } else { 2 * dense_up_to } => {
            Box::new(map)
        }
        Some(mirror) if map.tube_len() >= FOLDED_FROM => Box::new(Folded::new(&map, mirror)),
        _ => Box::new(Dense::tabulated(&map)),
    }
}

fn real<T: Scalar>(map: Box<dyn TubeTransform<T::Real>>) -> Box<dyn TubeTransform<T>> {
    Box::new(OnParts(map))
}

/// Applies a real transform to tubes of any scalar type. A block of complex tubes is treated as a
/// block of twice as many real ones.
struct OnParts<R>(Box<dyn TubeTransform<R>>);

impl<T: Scalar> TubeTransform<T> for OnParts<T::Real> {
    tubes_as_batches!(T);

    fn tube_len(&self) -> usize {
        self.0.tube_len()
    }

    fn slices(&self) -> Vec<SliceKind> {
        self.0.slices()
    }

    fn unitary_gain(&self) -> Option<f64> {
        self.0.unitary_gain()
    }

    fn slice_gains(&self) -> Option<Vec<f64>> {
        self.0.slice_gains()
    }

    fn stored_numbers(&self) -> usize {
        self.0.stored_numbers()
    }

    fn forward_batch(&self, tubes: &[T], coefficients: &mut [T]) {
        self.0.forward_batch(cast_slice(tubes), cast_slice_mut(coefficients));
    }

    fn inverse_batch(&self, coefficients: &[T], tubes: &mut [T]) {
        self.0.inverse_batch(cast_slice(coefficients), cast_slice_mut(tubes));
    }
}

/// Which way a transform is applied, for those whose two ways share their code.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Inverse,
}

impl Direction {
    fn is_inverse(self) -> bool {
        self == Self::Inverse
    }
}
