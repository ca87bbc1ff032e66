//! Strategies, which are proptest's generators of random inputs, for tensors of any scalar type.
//!
//! Give each length as a number or a range. Where entries are drawn freely, their real and
//! imaginary parts lie in `[−4, 4]`. A failing tensor shrinks first to a leading block of itself,
//! then to whole numbers, then to as many zeros as keep it failing. A structured tensor, such as
//! one of a given rank, keeps its structure throughout.
//!
//! ```
//! use proptest::prelude::*;
//! use tubal_laws::{Law, Laws, strategy};
//! use tubal_transform::Transform;
//!
//! let dft = Transform::<f64>::dft(5)?;
//! let laws = Laws::new(&dft);
//! proptest!(|(x in strategy::with_tubal_rank(&dft, 2..9, 2..9, 2))| {
//!     prop_assert_eq!(tubal_decomp::singular_values(&x, &dft)?.tubal_rank(), 2);
//!     laws.check_on(Law::Penrose, &[x])?;
//! });
//! # Ok::<(), tubal_transform::TransformError>(())
//! ```

mod build;
mod inputs;
mod shrink;

use proptest::collection::SizeRange;
use proptest::strategy::BoxedStrategy;
use tubal_tensor_core::{Scalar, Shape, Tensor};
use tubal_transform::Transform;

use self::build::separated;
pub(crate) use self::inputs::inputs;
use self::shrink::drawn;

/// Shapes `[n1, n2, n3]`.
pub fn shape(
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<Shape> {
    drawn([rows.into(), columns.into(), tube_len.into()], |shape, _| Ok(shape))
}

/// Tensors with independent entries.
pub fn tensor<T: Scalar>(
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<Tensor<T>> {
    drawn([rows.into(), columns.into(), tube_len.into()], |shape, entries| entries.tensor(shape))
}

/// Tensors whose frontal slices are diagonal.
pub fn f_diagonal<T: Scalar>(
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<Tensor<T>> {
    drawn([rows.into(), columns.into(), tube_len.into()], |shape @ [n1, n2, n3], entries| {
        let tubes = entries.tensor([n1.min(n2), 1, n3])?;
        Ok(Tensor::from_fn(shape, |i, j, k| if i == j { tubes[[i, 0, k]] } else { T::ZERO })?)
    })
}

/// `[A, B]` for which `A∗B` exists.
pub fn conformable_pair<T: Scalar>(
    sides: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<[Tensor<T>; 2]> {
    related(sides.into(), tube_len.into(), [[0, 1], [1, 2]])
}

/// `[A, B, C]` for which `A∗B∗C` exists.
pub fn conformable_triplet<T: Scalar>(
    sides: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<[Tensor<T>; 3]> {
    related(sides.into(), tube_len.into(), [[0, 1], [1, 2], [2, 3]])
}

/// `[X, Y]` with the same number of lateral slices, for the GTSVD and the CUR of a pair.
pub fn pair<T: Scalar>(
    sides: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<[Tensor<T>; 2]> {
    related(sides.into(), tube_len.into(), [[0, 1], [2, 1]])
}

/// `[X, Y, Z]` where Y has X's number of horizontal slices and Z its number of lateral ones, for
/// the t-RSVD and the CUR of a triplet.
pub fn triplet<T: Scalar>(
    sides: impl Into<SizeRange>,
    tube_len: impl Into<SizeRange>,
) -> BoxedStrategy<[Tensor<T>; 3]> {
    related(sides.into(), tube_len.into(), [[0, 1], [0, 2], [3, 1]])
}

/// Tensors whose numbers of rows and columns are those of four sides that `pattern` names.
fn related<T: Scalar, const N: usize>(
    side: SizeRange,
    tube_len: SizeRange,
    pattern: [[usize; 2]; N],
) -> BoxedStrategy<[Tensor<T>; N]> {
    drawn([side.clone(), side.clone(), side.clone(), side, tube_len], move |sides, entries| {
        let empty = Tensor::zeros([0; 3])?;
        let mut tensors = [(); N].map(|()| empty.clone());
        for (tensor, [rows, columns]) in tensors.iter_mut().zip(pattern) {
            *tensor = entries.tensor([sides[rows], sides[columns], sides[4]])?;
        }
        Ok(tensors)
    })
}

/// Square tensors with `Qᴴ∗Q = I` under `transform`.
pub fn orthogonal<T: Scalar>(
    transform: &Transform<T>,
    order: impl Into<SizeRange>,
) -> BoxedStrategy<Tensor<T>> {
    let t = transform.clone();
    drawn([order.into()], move |[n], entries| entries.orthonormal(&t, n, n).to_tensor(&t))
}

/// Tensors whose transformed slices all have these singular values, or as many of the first as
/// fit, and otherwise zeros.
pub fn with_singular_values<T: Scalar>(
    transform: &Transform<T>,
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    values: &[f64],
) -> BoxedStrategy<Tensor<T>> {
    let values = values.to_vec();
    with_values(transform, [rows.into(), columns.into()], move |_| values.clone())
}

/// Tensors whose transformed slices all have this rank, or full rank if that is less. The singular
/// values that are not zero lie between ¼ and 1.
pub fn with_tubal_rank<T: Scalar>(
    transform: &Transform<T>,
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    rank: usize,
) -> BoxedStrategy<Tensor<T>> {
    with_values(transform, [rows.into(), columns.into()], move |most| separated(rank.min(most)))
}

/// Tensors whose transformed slices have singular values that fall geometrically from 1 to
/// `1/condition_number`, if they have more than one.
pub fn ill_conditioned<T: Scalar>(
    transform: &Transform<T>,
    rows: impl Into<SizeRange>,
    columns: impl Into<SizeRange>,
    condition_number: f64,
) -> BoxedStrategy<Tensor<T>> {
    with_values(transform, [rows.into(), columns.into()], move |count| {
        (0..count).map(|j| condition_number.powf(-(j as f64) / (count.max(2) - 1) as f64)).collect()
    })
}

/// Tensors with the singular values that `values` returns. Its argument is how many a slice has.
fn with_values<T: Scalar>(
    transform: &Transform<T>,
    sides: [SizeRange; 2],
    values: impl Fn(usize) -> Vec<f64> + 'static,
) -> BoxedStrategy<Tensor<T>> {
    let t = transform.clone();
    drawn(sides, move |sides @ [rows, columns], entries| {
        entries.with_values(&t, sides, &values(rows.min(columns))).to_tensor(&t)
    })
}
