//! Seeded inputs, and assertions with tolerances.

pub(crate) mod oracle;

use std::fmt::Debug;
use std::sync::Arc;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use tubal::dense::{Mat, MatRef, to_owned};
use tubal::prelude::*;
use tubal_laws::{Laws, strategy};

pub(crate) type C64 = Complex<f64>;
pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A test for each scalar, from each of these generic functions.
macro_rules! for_each_scalar {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            use tubal::prelude::Complex;
            for_each_scalar!(@ $test: real32 f32, real64 f64, complex32 Complex<f32>, complex64 Complex<f64>);
        }
    )*};
    (@ $test:ident: $($name:ident $scalar:ty),*) => {$(
        #[test]
        fn $name() -> crate::support::Outcome {
            super::$test::<$scalar>()
        }
    )*};
}

macro_rules! assert_fails {
    ($result:expr, $error:pat $(if $guard:expr)?) => {
        match $result.map(drop) {
            Err($error) $(if $guard)? => {}
            other => panic!("expected {}, found {other:?}", stringify!($error)),
        }
    };
}

macro_rules! assert_at_most {
    ($value:expr, $limit:expr, $($context:tt)+) => {{
        let (value, limit): (f64, f64) = ($value, $limit);
        assert!(value <= limit, "{value:e} exceeds {limit:e}: {}", format_args!($($context)+));
    }};
}

pub(crate) fn seeded(cases: u32, seed: u64) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

pub(crate) fn sample<V: Debug>(strategy: impl Strategy<Value = V>, seed: u64) -> V {
    strategy.new_tree(&mut TestRunner::new(seeded(1, seed))).unwrap().current()
}

pub(crate) fn random<T: Scalar>([n1, n2, n3]: [usize; 3], seed: u64) -> Tensor<T> {
    sample(strategy::tensor(n1, n2, n3), seed)
}

pub(crate) fn with_values<T: Scalar>(
    t: &Transform<T>,
    [n1, n2]: [usize; 2],
    values: &[f64],
    seed: u64,
) -> Tensor<T> {
    sample(strategy::with_singular_values(t, n1, n2, values), seed)
}

pub(crate) fn with_rank<T: Scalar>(
    t: &Transform<T>,
    [n1, n2]: [usize; 2],
    rank: usize,
    seed: u64,
) -> Tensor<T> {
    sample(strategy::with_tubal_rank(t, n1, n2, rank), seed)
}

/// `1, ratio, ratio², …`.
pub(crate) fn graded(count: i32, ratio: f64) -> Vec<f64> {
    (0..count).map(|j| ratio.powi(j)).collect()
}

/// The sides of one tensor, of a pair and of a triplet, whose companions can have full rank.
pub(crate) const FAMILIES: [&[[usize; 2]]; 3] =
    [&[[11, 9]], &[[11, 9], [10, 9]], &[[11, 9], [11, 12], [10, 9]]];

/// One tensor, a pair and a triplet, made by `make(sides, seed)`.
pub(crate) fn families<T>(make: impl Fn([usize; 2], u64) -> Tensor<T>) -> [Vec<Tensor<T>>; 3] {
    FAMILIES.map(|family| family.iter().zip(1..).map(|(&sides, seed)| make(sides, seed)).collect())
}

pub(crate) fn random_families<T: Scalar>(t: &Transform<T>) -> [Vec<Tensor<T>>; 3] {
    families(|[n1, n2], seed| random([n1, n2, t.tube_len()], seed))
}

pub(crate) fn views<T>(tensors: &[Tensor<T>]) -> Vec<TensorRef<'_, T>> {
    tensors.iter().map(Tensor::view).collect()
}

pub(crate) fn first_slice<T>(x: &Tensor<T>) -> MatRef<'_, T> {
    let [n1, n2, _] = x.shape();
    MatRef::from_column_major_slice(&x.as_slice()[..n1 * n2], n1, n2)
}

/// A well-conditioned matrix that is far from unitary.
pub(crate) fn skewed<T: Scalar>(n: usize) -> Mat<T> {
    let values: Vec<f64> = (0..n).map(|j| 3.0 - 2.0 * j as f64 / n as f64).collect();
    to_owned(first_slice(&with_values(&Transform::facewise(1).unwrap(), [n, n], &values, 9)))
}

/// One transform of each kind: with pairs and a gain, orthogonal, and not unitary.
pub(crate) fn algebras<T: Scalar>() -> [Transform<T>; 3] {
    [Transform::dft(4), Transform::dct(3), Transform::cosine(3)].map(Result::unwrap)
}

pub(crate) fn unitary_algebras<T: Scalar>() -> impl Iterator<Item = Transform<T>> {
    algebras().into_iter().filter(|t| t.unitary_gain().is_some())
}

/// Options for each built-in selector.
pub(crate) fn each_selector<T: Scalar>(options: CurOptions<T>) -> Vec<CurOptions<T>> {
    selectors().into_iter().map(|selector| options.clone().selector(selector)).collect()
}

pub(crate) fn selectors<T: Scalar>() -> Vec<Arc<dyn Selector<T>>> {
    select::NAMES.iter().map(|name| select::named(name, 1).unwrap()).collect()
}

/// The horizontal and lateral indices of each tensor.
pub(crate) fn indices<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[Tensor<T>],
    t: &Transform<T>,
) -> Outcome<Vec<[Vec<usize>; 2]>> {
    let curs = options.compute(&views(tensors), t)?;
    Ok(curs.iter().map(|cur| [cur.horizontal().to_vec(), cur.lateral().to_vec()]).collect())
}

/// The relative error of each tensor's CUR.
pub(crate) fn errors<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[Tensor<T>],
    t: &Transform<T>,
) -> Outcome<Vec<f64>> {
    let curs = options.compute(&views(tensors), t)?;
    curs.iter().zip(tensors).map(|(cur, x)| Ok(cur.reconstruct()?.relative_distance(x)?)).collect()
}

pub(crate) fn tolerance<T: Scalar>(t: &Transform<T>, x: &Tensor<T>) -> f64 {
    Laws::new(t).tolerance(x.shape())
}

#[track_caller]
pub(crate) fn assert_close<T: Scalar>(t: &Transform<T>, found: &Tensor<T>, expected: &Tensor<T>) {
    assert_at_most!(found.relative_distance(expected).unwrap(), tolerance(t, expected), "{t:?}");
}

/// Each CUR is its tensor up to round-off, which ill-conditioned C and R magnify.
pub(crate) fn assert_exact<T: Scalar>(
    options: &CurOptions<T>,
    tensors: &[Tensor<T>],
    t: &Transform<T>,
) -> Outcome {
    for (error, x) in errors(options, tensors, t)?.into_iter().zip(tensors) {
        let count = tensors.len();
        assert_at_most!(error, 8.0 * tolerance(t, x), "{count} tensors, {options:?}, {t:?}");
    }
    Ok(())
}
