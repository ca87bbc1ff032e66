use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use tubal_decomp::rounded::{Held, RoundedSlice, RoundedTsvd};
use tubal_dense::Mat;
use tubal_tensor_core::Complex;
use tubal_transform::random::gaussian;

use super::stream::checksum;
use super::*;
use crate::ResultWriter;

/// Smooth parts, a part of low rank that is not smooth, and a little noise.
fn mixture<T: Scalar>(shape @ [n1, n2, n3]: Shape) -> Tensor<T> {
    let [u, v, w, noise] = [(1, [n1, 1, 1]), (2, [n2, 1, 1]), (3, [n3, 1, 1]), (4, shape)]
        .map(|(seed, shape)| gaussian::<T>(shape, seed).unwrap());
    let entry = |i, j, k| {
        let rough = u[[i, 0, 0]] * v[[j, 0, 0]] * w[[k, 0, 0]];
        T::of(20.0 / (3 + i + j + k) as f64) + rough + noise[[i, j, k]] * T::of(0.02)
    };
    Tensor::from_fn(shape, entry).unwrap()
}

/// Standard and stored ones, with and without conjugate pairs, gains and orthogonal rows.
fn transforms<T: Scalar>(x: &Tensor<T>) -> Vec<Transform<T>> {
    let n = x.shape()[2];
    let skewed =
        Mat::from_fn(n, n, |i, j| T::of(if i == j { 2.0 } else { 1.0 / (1 + 2 * i + j) as f64 }));
    let fourier = Transform::<T>::dft(n).unwrap().matrix();
    let gain = |i: usize| Complex::of(1.0 + 9.0 * i.min(n - i) as f64);
    let unequal = Mat::from_fn(n, n, |i, j| fourier[(i, j)] * gain(i));
    let named = ["dft", "dct", "cosine"].map(|name| Transform::named(name, n));
    let made = [
        Transform::from_data(&[x.view()]),
        Transform::from_matrix(skewed.as_ref()),
        Transform::from_complex_matrix(unequal.as_ref()),
    ];
    named.into_iter().chain(made).map(Result::unwrap).collect()
}

fn read_back<T: Scalar>(packed: &Packed<T>) -> Tensor<T> {
    let decoded = Packed::<T>::from_bytes(packed.bytes()).unwrap();
    assert_eq!(decoded.rounded, packed.rounded);
    decoded.reconstruct().unwrap()
}

fn keeps_its_promise<T: Scalar>(shape: Shape) {
    let x = mixture::<T>(shape);
    for transform in transforms(&x) {
        for target in [0.1, 0.003, 300.0 * T::PRECISION] {
            let near = read_back(&pack(&x, target, &transform).unwrap());
            let error = near.relative_distance(&x).unwrap();
            assert!(error <= target, "{shape:?}, {transform:?}: {error} for {target}");
            let may_spare = x.len() < 500 || target < 1e-3;
            assert!(may_spare || error > 0.85 * target, "{transform:?}: {error} for {target}");
        }
    }
}

#[test]
fn the_error_is_met_under_any_transform_and_scalar() {
    keeps_its_promise::<f64>([14, 11, 6]);
    keeps_its_promise::<f32>([7, 20, 5]);
    keeps_its_promise::<Complex<f64>>([9, 8, 4]);
    keeps_its_promise::<Complex<f32>>([5, 6, 3]);
    for thin in [[1, 1, 1], [30, 1, 2], [1, 30, 1], [1, 1, 12]] {
        keeps_its_promise::<f64>(thin);
    }
}

#[test]
fn units_change_only_the_steps() {
    let x = mixture::<f64>([12, 10, 4]);
    for at in [0, 3] {
        let plain = pack(&x, 0.01, &transforms(&x)[at]).unwrap();
        for unit in [2f64.powi(-1000), 2f64.powi(1000)] {
            let scaled = x.map(|entry| entry * unit);
            let packed = pack(&scaled, 0.01, &transforms(&scaled)[at]).unwrap();
            assert_eq!(packed.ranks(), plain.ranks());
            assert!(packed.bytes().len().abs_diff(plain.bytes().len()) <= 8);
            assert!(read_back(&packed).relative_distance(&scaled).unwrap() <= 0.01);
        }
    }
}

#[test]
fn noise_takes_little_more_than_its_entropy() {
    // At high rates a uniform step costs ½·log₂(πe/6) = 0.255 bits beyond Shannon's bound.
    let (x, error) = (gaussian::<f64>([40, 50, 4], 5).unwrap(), 1e-3);
    let bits = 8.0 * pack(&x, error, &Transform::dct(4).unwrap()).unwrap().bytes().len() as f64;
    let beyond = bits / x.len() as f64 + f64::log2(error);
    assert!((0.255..0.75).contains(&beyond), "{beyond}");
}

#[test]
fn structure_is_found() {
    let identity = Transform::<f64>::named("identity", 1).unwrap();
    let zeros = pack(Tensor::<f64>::zeros([50, 40, 1]).unwrap(), 1e-9, &identity).unwrap();
    assert_eq!((zeros.ranks(), read_back(&zeros).norm()), (vec![], 0.0));

    let [u, v] = [(60, 1), (50, 2)].map(|(n, seed)| gaussian::<f64>([n, 3, 1], seed).unwrap());
    let packed = pack(identity.product_adjoint(&u, &v).unwrap(), 1e-6, &identity).unwrap();
    assert_eq!((packed.ranks(), packed.rounded.in_cosines), (vec![(0, Some(3))], [false; 3]));

    let waves = |i: usize, j, _| (0.1 * i as f64).cos() * v[[j, 0, 0]];
    let packed = pack(Tensor::from_fn([200, 50, 1], waves).unwrap(), 1e-2, &identity).unwrap();
    assert_eq!(packed.rounded.in_cosines, [true, false, false]);
}

#[test]
fn a_ratio_counts_the_whole_file_and_the_better_transform_wins() {
    let (x, folder) = (mixture::<f64>([30, 25, 8]), tempfile::tempdir().unwrap());
    let (options, allowed) = (PackOptions::ratio(4.0).input_bytes(2 * x.len() as u64), 3000);
    let both = [Transform::dft(8).unwrap(), Transform::from_data(&[x.view()]).unwrap()];
    for path in ["x.npz", "x.mat"].map(|name| folder.path().join(name)) {
        let file_bytes = |packed: &Packed<f64>| ResultWriter::packed(packed).file_bytes(&path);
        let packed = options.best(&x, &both, &file_bytes).unwrap();
        ResultWriter::packed(&packed).save(&path).unwrap();
        let bytes = std::fs::metadata(&path).unwrap().len();
        assert_eq!(bytes, file_bytes(&packed).unwrap());
        assert!((allowed * 95 / 100..=allowed).contains(&bytes), "{bytes}");
        let error =
            |it: &[_]| options.best(&x, it, &file_bytes).unwrap().relative_error(&x).unwrap();
        assert_eq!(error(&both), error(&both[..1]).min(error(&both[1..])));
    }

    // Room to spare is not filled with round-off.
    let ones = x.map(|_| 1.0);
    let packed = PackOptions::ratio(1.0).compute(&ones, &both[0]).unwrap();
    let round_off = tubal_decomp::default_rank_cutoff::<f64>(x.shape());
    assert!(packed.bytes().len() < 300 && packed.relative_error(&ones).unwrap() <= round_off);

    // Forecasts of bytes are far off for spikes.
    let spikes = Tensor::from_fn([60, 60, 1], |i, j, _| f64::from(i == j)).unwrap();
    let packed = PackOptions::ratio(6.0).compute(&spikes, &Transform::dct(1).unwrap()).unwrap();
    let bytes = ResultWriter::packed(&packed).file_bytes("x.npz").unwrap();
    assert!(bytes <= 4800 && (bytes > 4000 || packed.relative_error(&spikes).unwrap() < 1e-12));
}

#[test]
fn goals_out_of_reach_are_refused() {
    use DecompError::{ErrorNotReached, Input, Parameter, RankOutOfRange, TooFewBytes};
    let (x, dct) = (mixture::<f32>([8, 7, 3]), Transform::dct(3).unwrap());
    let refusal = |options: PackOptions, x: &Tensor<f32>| match options.compute(x, &dct) {
        Err(PackError::Decomp(why)) => why,
        other => panic!("{other:?}"),
    };
    assert!(matches!(refusal(PackOptions::max_error(1e-12), &x), ErrorNotReached { .. }));
    assert!(matches!(refusal(PackOptions::ratio(2.0), &x), TooFewBytes { allowed: 336, .. }));
    for options in
        [PackOptions::max_error(0.0), PackOptions::max_error(f64::NAN), PackOptions::ratio(0.5)]
    {
        assert!(matches!(refusal(options, &x), Parameter { .. }));
    }
    let options = PackOptions::max_error(0.1);
    assert!(matches!(refusal(options, &x.map(|_| f32::NAN)), Input { .. }));
    assert!(matches!(refusal(options, &Tensor::zeros([0, 2, 3]).unwrap()), RankOutOfRange { .. }));
    assert!(options.best(&x, &[], &|_| Ok(0)).is_err());
    assert_eq!(pack(&x, f64::INFINITY, &dct).unwrap().ranks(), []);
}

#[test]
fn the_largest_error_passes_over_empty_entries_but_hides_no_nan() {
    let row = |entries: [f64; 3]| Tensor::from_column_major([1, 3, 1], entries.to_vec()).unwrap();
    assert_eq!(largest_error(&row([1.0, 5.0, 2.5]), &row([2.0, f64::NAN, 2.0])), Ok(1.0));
    assert!(largest_error(&row([f64::NAN, 9.0, 0.0]), &row([0.0; 3])).unwrap().is_nan());
}

fn header() -> Header {
    Header { transform_name: "identity".into(), is_complex: false, has_columns: false }
}

#[test]
fn any_whole_numbers_come_back_through_several_segments() {
    let extremes = [0, 1, -1, 1 << 31, -(1 << 52), i64::MAX, i64::MIN];
    let slice = |index: usize| {
        let entry = |at: usize| if at % 20_000 < 7 { extremes[(at + index) % 7] } else { 0 };
        let held = Held::Whole((0..70_000).map(entry).collect());
        RoundedSlice { index, parts: 1, exponent: 1 - 5000 * index as i64, held, column: vec![] }
    };
    let slices = vec![slice(0), slice(2), slice(5)];
    let rounded = RoundedTsvd { shape: [100, 700, 6], in_cosines: [false, true, false], slices };
    assert_eq!(segment::divide(&rounded.slices).len(), 2);
    let bytes = stream::write(&header(), &rounded);
    assert_eq!(Packed::<f64>::from_bytes(&bytes).unwrap().rounded, rounded);
}

#[test]
fn absurd_sizes_and_other_scalars_are_refused() {
    for shape in [[1 << 20, 1 << 20, 1], [1, 1, 1 << 29], [usize::MAX; 3]] {
        let refusal =
            Packed::<f64>::from_bytes(&stream::write(&header(), &RoundedTsvd::zeros(shape)));
        assert!(matches!(refusal.unwrap_err().kind(), FileErrorKind::MemoryLimit { .. }));
    }
    let real = stream::write(&header(), &RoundedTsvd::zeros([2, 2, 2]));
    assert!(Packed::<f32>::from_bytes(&real).is_ok());
    assert!(Packed::<Complex<f64>>::from_bytes(&real).is_err());
}

static SAMPLES: std::sync::LazyLock<Vec<Vec<u8>>> = std::sync::LazyLock::new(|| {
    let x = mixture::<f64>([9, 12, 4]);
    let packed = |transform| pack(&x, 0.01, transform).unwrap().bytes().to_vec();
    transforms(&x).iter().map(packed).collect()
});

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default()
    })]

    /// The checksum catches any change. With the checksum mended, the decoder must still keep within its memory.
    #[test]
    fn altered_bytes_never_panic(
        sample in any::<Index>(),
        changes in vec((any::<Index>(), 1..=255_u8, any::<bool>()), 1..4),
        cut in proptest::option::weighted(0.2, any::<Index>()),
    ) {
        let original = sample.get(&SAMPLES);
        let mut bytes = original.clone();
        for (at, flips, is_in_header) in changes {
            bytes[at.index(if is_in_header { 24 } else { original.len() })] ^= flips;
        }
        bytes.truncate(cut.map_or(usize::MAX, |at| at.index(original.len())));
        prop_assert!(bytes == *original || Packed::<f64>::from_bytes(&bytes).is_err());

        bytes.truncate(bytes.len().saturating_sub(4));
        bytes.extend(checksum(&bytes));
        let limit = 1 << 18;
        if let Ok(packed) = Packed::<f64>::decode(bytes, limit) {
            let _ = packed.transform(limit);
            if let Ok(x) = packed.reconstruct() {
                prop_assert!(8 * x.len() as u64 <= limit && x.view().find_non_finite().is_none());
            }
        }
    }
}
