//! Each strategy keeps its promise, on the way down too.

use std::fmt::Debug;

use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use tubal_decomp::{check_related, singular_values};
use tubal_tensor_core::{Complex, Tensor};
use tubal_transform::Transform;

use crate::{Laws, strategy};

fn runner() -> TestRunner {
    let rng_seed = RngSeed::Fixed(0);
    TestRunner::new(Config { rng_seed, failure_persistence: None, ..Config::default() })
}

/// Visits some values, and simplifications of each, of which every other one is taken back.
fn walk<V: Debug>(strategy: &BoxedStrategy<V>, check: impl Fn(V)) {
    let mut runner = runner();
    for _ in 0..16 {
        let mut tree = strategy.new_tree(&mut runner).unwrap();
        for step in 0..40 {
            check(tree.current());
            if !(if step % 3 == 2 { tree.complicate() } else { tree.simplify() }) {
                break;
            }
        }
    }
}

#[test]
fn shapes_lie_in_their_ranges_and_fit_each_other() {
    walk(&strategy::shape(0..3, 4, 2..=5), |[n1, n2, n3]| {
        assert!(n1 < 3 && n2 == 4 && (2..=5).contains(&n3));
    });
    walk(&strategy::conformable_pair::<f64>(1..6, 1..4), |[a, b]| {
        assert_eq!(a.shape()[1..], [b.shape()[0], b.shape()[2]]);
    });
    walk(&strategy::conformable_triplet::<f64>(1..6, 2), |[a, b, c]| {
        assert_eq!([a.shape()[1], b.shape()[1]], [b.shape()[0], c.shape()[0]]);
    });
    walk(&strategy::pair::<f64>(1..6, 2), |x| check_related(&x.map(|x| x.shape())).unwrap());
    walk(&strategy::triplet::<f64>(1..6, 2), |x| check_related(&x.map(|x| x.shape())).unwrap());
    assert!(strategy::tensor::<f64>(3..3, 1, 1).new_tree(&mut runner()).is_err());
}

#[test]
fn an_f_diagonal_tensor_fills_its_diagonal_alone() {
    let x =
        strategy::f_diagonal::<Complex<f32>>(3, 4, 2).new_tree(&mut runner()).unwrap().current();
    let is_full = x.map(|entry| entry.re != 0.0 && entry.im != 0.0);
    assert_eq!(is_full, Tensor::from_fn([3, 4, 2], |i, j, _| i == j).unwrap());
}

#[test]
fn structured_tensors_have_their_singular_values() {
    for t in [Transform::<f64>::dft(4).unwrap(), Transform::cosine(3).unwrap()] {
        let cases: [(_, &[f64]); 4] = [
            (strategy::orthogonal(&t, 1..6), &[1.0; 5]),
            (strategy::with_singular_values(&t, 1..6, 1..6, &[7.0, 7.0, 2.0]), &[7.0, 7.0, 2.0]),
            (strategy::with_tubal_rank(&t, 2..6, 2..6, 2), &[1.0, 0.625]),
            (strategy::ill_conditioned(&t, 3..6, 3, 1e8), &[1.0, 1e-4, 1e-8]),
        ];
        for (strategy, expected) in cases {
            walk(&strategy, |x| {
                let allowed = Laws::new(&t).tolerance(x.shape()) * expected[0];
                for values in singular_values(&x, &t).unwrap().slices() {
                    let mut pairs = values.iter().zip(expected.iter().chain(&[0.0; 5]));
                    assert!(pairs.all(|(a, b)| (a - b).abs() <= allowed), "{values:?}");
                }
            });
        }
    }
}

#[test]
fn a_failure_shrinks_to_the_entries_that_cause_it() {
    let outcome = runner().run(&strategy::tensor::<f64>(1..30, 1..30, 1..30), |x| {
        let is_bad = x.get([2, 1, 0]).is_some_and(|&entry| entry > 0.0);
        if is_bad { Err(TestCaseError::fail("positive")) } else { Ok(()) }
    });
    let Err(TestError::Fail(_, x)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(
        (x.shape(), &x.as_slice()[..5], x[[2, 1, 0]].fract()),
        ([3, 2, 1], &[0.0; 5][..], 0.0)
    );
}
