use crate::{Axis, Complex, Real, Scalar, Tensor, TensorError, TensorRef};

fn counting() -> Tensor<usize> {
    Tensor::from_fn([2, 3, 4], |i, j, k| 100 * i + 10 * j + k).unwrap()
}

#[test]
fn slices_and_tubes_pick_the_right_entries() {
    let x = counting();
    assert_eq!(x.frontal(3).to_vec(), [3, 103, 13, 113, 23, 123]);
    assert_eq!(x.lateral(1).to_vec(), [10, 110, 11, 111, 12, 112, 13, 113]);
    assert_eq!(x.horizontal(1).frontal(2).to_vec(), [102, 112, 122]);
    assert_eq!(x.subtensor(1.., 1..=2, 2..).tube(0, 1).to_vec(), [122, 123]);
    assert_eq!(x.subtensor(2.., .., 4..).shape(), [0, 3, 0]);
    assert!(x.frontal(1).as_slice().is_some() && x.lateral(1).as_slice().is_none());
    assert_eq!(x.get([0, 3, 0]), None);
}

#[test]
#[should_panic(expected = "lateral slices 3..4 are out of range for the shape [2, 3, 4]")]
fn a_slice_out_of_range_names_the_shape() {
    counting().lateral(3);
}

#[test]
fn mutable_views_touch_only_their_entries() {
    let mut x = counting();
    x.view_mut().horizontal(0).copy_from(counting().horizontal(1)).unwrap();
    x.view_mut().tube(1, 2).fill(0);
    let want = |i, j, k| if (i, j) == (1, 2) { 0 } else { 100 + 10 * j + k };
    assert_eq!(x, Tensor::from_fn([2, 3, 4], want).unwrap());
}

#[test]
fn orders_gathers_and_folds_round_trip() {
    let x = counting();
    let row_major = x.view().to_row_major();
    assert_eq!(row_major[..5], [0, 1, 2, 3, 10]);
    assert_eq!(Tensor::from_row_major(x.shape(), &row_major).unwrap(), x);
    assert_eq!(x.unfold()[[2 * 3 + 1, 2, 0]], 123);
    assert_eq!(x.unfold().fold(4).unwrap(), x);
    for axis in [Axis::Horizontal, Axis::Lateral, Axis::Frontal] {
        let gathered = x.gather(axis, &[1, 0, 1]).unwrap();
        assert_eq!(gathered.view().slices(axis, 1..), x.view().slices(axis, ..2));
    }
}

#[test]
fn bad_shapes_are_typed_errors() {
    let x = counting().map(|&n| n as f64);
    assert!(matches!(x.gather(Axis::Lateral, &[3]), Err(TensorError::IndexOutOfRange { .. })));
    assert!(matches!(&x + x.lateral(0), Err(TensorError::ShapeMismatch { .. })));
    assert!(matches!(x.unfold().fold(3), Err(TensorError::Fold { .. })));
    assert!(matches!(TensorRef::from_row_major([2, 2, 2], &[0]), Err(TensorError::Length { .. })));
    for shape in [[usize::MAX, 2, 1], [usize::MAX, usize::MAX, 0], [1 << 20; 3]] {
        assert_eq!(Tensor::<f64>::zeros(shape), Err(TensorError::TooLarge { shape }));
    }
}

#[test]
fn arithmetic_is_element_wise() {
    let x = counting().map(|&n| n as f64);
    assert_eq!((&x + &x).unwrap(), &x * 2.0);
    assert_eq!((&(&x / 2.0) - &x).unwrap(), -&(&x * 0.5));
    assert_eq!(x.mul_elementwise(&x).unwrap()[[1, 0, 1]], 101.0 * 101.0);
    let huge = Complex::new(0.0, 2.0_f64.powi(600));
    assert_eq!(&x.map(|&n| huge.scaled(n)) / huge, x.map(|&n| Complex::from(n)));
}

#[test]
fn norms_survive_extreme_scales() {
    for scale in [1e-300_f64, 1e-170, 1.0, 1e170, 1e300] {
        let x = Tensor::from_fn([5, 5, 4], |_, _, _| Complex::new(3.0, 4.0).scaled(scale)).unwrap();
        assert!((x.norm() / (50.0 * scale) - 1.0).abs() < 100.0 * f64::EPSILON);
        assert!(((&x * Complex::from(1.5)).relative_distance(&x).unwrap() - 0.5).abs() < 1e-14);
    }
    let mut x = Tensor::from_fn([2, 2, 1], |_, _, _| 1e30_f32).unwrap();
    assert_eq!(x.norm(), 2e30);
    x[[0, 1, 0]] = f32::NAN;
    assert!(x.norm().is_nan() && x.norm_max().is_nan());
    assert_eq!(x.view().find_non_finite(), Some([0, 1, 0]));
}

#[test]
fn scalars_keep_their_parts_and_scale_exactly() {
    assert_eq!(f64::from_parts(1.0, 2.0), None);
    assert_eq!(Complex::from_parts(1.0, 2.0), Some(Complex::new(1.0, 2.0)));
    assert_eq!([0.0, 5.0, -0.3].map(f64::normalizer), [1.0, 0.25, 4.0]);
    for extreme in [f32::MAX, 1e-44] {
        assert!(extreme.normalizer().is_normal() && extreme.normalizer().recip().is_normal());
    }
}

#[test]
fn debug_prints_frontal_slices() {
    let text = format!("{:?}", counting().subtensor(.., ..2, ..1));
    assert_eq!(text, "Tensor 2×2×1\n[:, :, 0]\n    0   10\n  100  110");
    assert!(format!("{:.1?}", Tensor::<f32>::zeros([99; 3]).unwrap()).lines().count() < 50);
}

#[cfg(feature = "faer")]
#[test]
fn faer_views_share_memory() {
    let mut x = counting();
    x.view_mut().matrix(Axis::Lateral, 2)[(1, 3)] = 7;
    assert!(std::ptr::eq(&x.view().matrix(Axis::Horizontal, 1)[(2, 3)], &x[[1, 2, 3]]));
    assert_eq!(Tensor::from(x.view().matrix(Axis::Frontal, 3))[[1, 2, 0]], 7);
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_views_share_memory() {
    use ndarray::{Array3, ArrayView3, ArrayViewMut3, s};
    let mut x = counting();
    let array = Array3::from_shape_fn((2, 3, 4), |(i, j, k)| x[[i, j, k]]);
    assert_eq!(TensorRef::try_from(array.view()).unwrap(), x.view());
    assert_eq!(ArrayView3::from(x.subtensor(1.., 1.., ..)), array.slice(s![1.., 1.., ..]));
    assert_eq!(ArrayView3::from(x.subtensor(2.., .., ..)).dim(), (0, 3, 4));
    assert!(TensorRef::try_from(array.slice(s![.., ..;-1, ..])).is_err());
    assert_eq!(
        Tensor::from(array.slice(s![.., ..;2, ..])),
        x.gather(Axis::Lateral, &[0, 2]).unwrap()
    );
    ArrayViewMut3::from(x.view_mut().lateral(1))[[1, 0, 2]] = 7;
    assert_eq!(Array3::from(x)[[1, 1, 2]], 7);
}

#[cfg(feature = "ndarray")]
#[test]
fn an_owned_ndarray_becomes_a_tensor_in_any_layout() {
    use ndarray::{Array3, s};
    let x = counting();
    let array = Array3::from(x.clone());
    let (cropped, address) = (array.clone().slice_move(s![.., .., 1..3]), array.as_ptr());
    assert_eq!(Tensor::from(array.as_standard_layout().into_owned()), x);
    assert_eq!(Tensor::from(cropped), x.subtensor(.., .., 1..3).to_tensor());
    assert_eq!(Tensor::from(array).as_slice().as_ptr(), address);
}
