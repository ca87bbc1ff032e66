//! Files of format version 1 must open, with these values, in every release.

use tubal_tensor_core::{Axis, Complex, Scalar, Shape, Tensor};

use super::fixture;
use crate::{BitDepth, PixelFormat, ResultKind, ResultReader, ScalarType, StoredResult};

fn pattern(salt: usize, shape: Shape) -> Tensor<f64> {
    Tensor::from_fn(shape, |i, j, k| ((salt + i * i + 3 * j * (i + k + 1) + 5 * k) % 11) as f64)
        .unwrap()
}

fn triplet() -> [Tensor<f64>; 3] {
    [pattern(1, [4, 3, 3]), pattern(2, [4, 5, 3]), pattern(3, [2, 3, 3])]
}

/// The result from both formats, once its description is as expected.
fn load<T: Scalar>(kind: ResultKind, transform: &str) -> [StoredResult<T>; 2] {
    ["npz", "mat"].map(|ending| {
        let reader = ResultReader::open(fixture(&format!("version-1/{kind}.{ending}"))).unwrap();
        assert_eq!((reader.format_version(), reader.kind()), (1, kind));
        assert_eq!(reader.scalar_type(), ScalarType::of::<T>());
        let stored = reader.load().unwrap();
        assert_eq!(stored.transform_name(), transform);
        stored
    })
}

fn assert_multiplies_out<T: Scalar>(stored: &StoredResult<T>, expected: &[Tensor<T>]) {
    let tensors = stored.reconstruct().unwrap();
    assert_eq!(tensors.len(), expected.len());
    for (got, expected) in tensors.iter().zip(expected) {
        assert!(got.relative_distance(expected).unwrap() < 1e3 * T::PRECISION, "{got:?}");
    }
}

#[test]
fn curs_of_a_triplet_under_a_learnt_transform() {
    // The errors are NumPy's, from the stored arrays.
    let expected = [
        ([0, 1], [3, 0], 0.170_630_197_588_804),
        ([1, 2], [3, 0], 0.368_560_938_205_953),
        ([0, 1], [1, 0], 0.0),
    ];
    for stored in load::<f64>(ResultKind::Cur, "data") {
        assert_eq!(stored.pixel_formats(), [Some(PixelFormat::rgb(BitDepth::Eight)), None, None]);
        assert!((stored.transform().matrix()[(0, 1)].re - 0.608_168_242_320_505).abs() < 1e-14);
        let products = stored.reconstruct().unwrap();
        for (at, (x, (lateral, horizontal, error))) in triplet().iter().zip(expected).enumerate() {
            let cur = &stored.curs()[at];
            assert_eq!((cur.lateral(), cur.horizontal()), (&lateral[..], &horizontal[..]));
            assert_eq!(cur.c(), &x.gather(Axis::Lateral, &lateral).unwrap());
            assert_eq!(cur.r(), &x.gather(Axis::Horizontal, &horizontal).unwrap());
            assert!((products[at].relative_distance(x).unwrap() - error).abs() < 1e-11);
        }
    }
}

#[test]
fn a_complex_svd() {
    let [re, im] = [1, 4].map(|salt| pattern(salt, [4, 3, 3]));
    let x = re.view().zip_map(&im, |&re, &im| Complex::new(re, im)).unwrap();
    for stored in load(ResultKind::Svd, "dft") {
        assert_eq!(stored.factor("s").unwrap().shape(), [3, 3, 3]);
        assert_multiplies_out(&stored, std::slice::from_ref(&x));
    }
}

#[test]
fn a_balanced_gsvd_in_single_precision() {
    let [x, _, z] = triplet().map(|x| x.map(|&entry| entry as f32));
    for stored in load(ResultKind::Gsvd, "haar") {
        assert_eq!(stored.weights(), Some([16.0, 16.0]));
        assert!(stored.transform().is_standard());
        assert_multiplies_out(&stored, &[x.clone(), z.clone()]);
    }
}

#[test]
fn a_restricted_svd() {
    for stored in load(ResultKind::Rsvd, "cosine") {
        assert_multiplies_out(&stored, &triplet());
    }
}

#[test]
fn a_real_product_under_a_complex_matrix() {
    let entries = [
        11, 6, -51, 16, -6, -47, -4, -9, 130, 121, 112, 180, 167, 176, 143, 101, 566, 408, 481,
        444, 420, 369, 358, 497,
    ];
    let expected = Tensor::from_column_major([4, 2, 3], entries.map(f64::from).to_vec()).unwrap();
    for stored in load(ResultKind::Tensor, "matrix") {
        assert_multiplies_out(&stored, std::slice::from_ref(&expected));
        let again = stored.transform().product(&triplet()[0], pattern(5, [3, 2, 3])).unwrap();
        assert!(again.relative_distance(&expected).unwrap() < 1e-14);
    }
}
