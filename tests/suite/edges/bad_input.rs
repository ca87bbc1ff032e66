//! Input that is at fault gets an error that names the fault.

use tubal::cur::{CurError, interpolatory_projector, tdeim};
use tubal::decomp::DecompError;
use tubal::prelude::*;
use tubal::transform::TransformError;

use crate::support::{Outcome, random, selectors};

/// The error of each entry point that gets `bad` in some place, with that place's letter if the
/// error carries one.
fn each_entry_point(
    bad: &Tensor<f64>,
    t: &Transform<f64>,
) -> Vec<(Option<char>, Option<CurError>)> {
    let (x, svd) = (&random([3, 3, t.tube_len()], 1), SvdOptions::new());
    macro_rules! errors {
        ($($name:expr => $call:expr,)*) => {
            vec![$(($name, $call.err().map(CurError::from))),*]
        };
    }
    errors![
        None => t.forward(bad),
        None => t.adjoint(bad),
        None => t.product(bad, x),
        None => t.product(x, bad),
        None => tdeim(bad, t),
        Some('X') => tsvd(bad, t),
        Some('X') => svd.rank(1).randomized(Sketch::new()).compute(bad, t),
        Some('X') => svd.max_error(0.5).compute(bad, t),
        Some('X') => singular_values(bad, t),
        Some('X') => threshold_singular_values(bad, 1.0, t),
        Some('X') => tqr(bad, t),
        Some('X') => gtsvd(bad, x, t),
        Some('Y') => gtsvd(x, bad, t),
        Some('X') => trsvd(bad, x, x, t),
        Some('Y') => trsvd(x, bad, x, t),
        Some('Z') => trsvd(x, x, bad, t),
        Some('A') => pinv(bad, t),
        Some('A') => inverse(bad, t),
        None => interpolatory_projector(bad, &[0, 1, 2], t),
        Some('A') => solve(bad, x, t),
        Some('B') => least_squares(x, bad, t),
        Some('X') => cur(bad, 2, t),
        Some('Y') => cur_pair(x, bad, 2, t),
        Some('Z') => cur_triplet(x, x, bad, 2, t),
        Some('X') => CurOptions::max_error(0.5).single(bad, t),
        Some('Y') => compare(&[x.view(), bad.view()], &[1], std::slice::from_ref(t), &selectors()),
    ]
}

fn assert_refused_everywhere(bad: &Tensor<f64>, t: &Transform<f64>, cause: &TransformError) {
    for (position, (name, error)) in each_entry_point(bad, t).into_iter().enumerate() {
        let expected = match name {
            Some(name) => DecompError::Input { name, cause: cause.clone() },
            None => cause.clone().into(),
        };
        assert_eq!(error, Some(expected.into()), "entry point {position}");
    }
}

#[test]
fn an_entry_that_is_not_finite_is_named() -> Outcome {
    for t in [Transform::dft(4)?, Transform::facewise(3)?, Transform::dct(130)?] {
        for entry in [f64::NAN, f64::NEG_INFINITY] {
            let good = random([3, 3, t.tube_len()], 2);
            let (mut bad, index) = (good.clone(), [2, 0, 1]);
            bad[index] = entry;
            let cause = TransformError::NonFinite { index };
            assert_refused_everywhere(&bad, &t, &cause);
            let expected = CurError::from(DecompError::Input { name: 'X', cause });
            assert_eq!(cur(&good, 1, &t)?.analyze(&bad), Err(expected));
        }
    }
    Ok(())
}

#[test]
fn tubes_of_another_length_are_named() -> Outcome {
    let shape = [3, 3, 5];
    let cause = TransformError::TubeLength { shape, tube_len: 4 };
    assert_refused_everywhere(&random(shape, 2), &Transform::dft(4)?, &cause);
    Ok(())
}

#[test]
fn shapes_that_do_not_fit_are_named() -> Outcome {
    use Axis::{Horizontal, Lateral};
    use DecompError::{NotSquare, ShapeMismatch, TensorCount};
    let t = Transform::<f64>::dft(2)?;
    let (x, y) = (&random([4, 3, 2], 1), &random([2, 5, 2], 2));
    assert_fails!(t.product(x, y), TransformError::NotConformable { left: [4, 3, 2], .. });
    assert_fails!(gtsvd(x, y, &t), ShapeMismatch { names: ['X', 'Y'], axis: Lateral, .. });
    assert_fails!(trsvd(x, y, x, &t), ShapeMismatch { names: ['X', 'Y'], axis: Horizontal, .. });
    assert_fails!(trsvd(x, x, y, &t), ShapeMismatch { names: ['X', 'Z'], axis: Lateral, .. });
    assert_fails!(least_squares(x, y, &t), ShapeMismatch { names: ['A', 'B'], .. });
    assert_fails!(inverse(x, &t), NotSquare { shape: [4, 3, 2] });
    assert_fails!(solve(x, x, &t), NotSquare { .. });
    assert_fails!(cur_pair(x, y, 1, &t), CurError::Decomp(ShapeMismatch { axis: Lateral, .. }));
    assert_fails!(cur_triplet(x, x, y, 1, &t), CurError::Decomp(ShapeMismatch { .. }));
    for given in [0, 4] {
        let curs = CurOptions::rank(1).compute(&vec![x.view(); given], &t);
        assert_fails!(curs, CurError::Decomp(TensorCount { count }) if count == given);
    }
    let other = Transform::dct(2)?.forward(x)?;
    assert_fails!(t.adjoint(&other), TransformError::MixedTransforms { .. });

    let found = cur(x, 2, &t)?;
    assert_fails!(found.relative_error(y), CurError::Decomp(DecompError::Transform(_)));
    let factors = [found.c(), found.u(), found.r()].map(Tensor::clone);
    let rebuild =
        |lateral: &[usize]| Cur::from_parts(factors.clone(), lateral.into(), vec![0, 1], &t);
    assert_eq!(rebuild(&[0, 1])?.reconstruct()?, found.reconstruct()?);
    assert_fails!(rebuild(&[0]), CurError::BadFactors { lateral: 1, horizontal: 2, .. });
    assert_fails!(rebuild(&[0, 3]), CurError::BadIndices { axis: Lateral, .. });
    Ok(())
}

#[test]
fn ranks_out_of_range_are_named() -> Outcome {
    let t = Transform::<f64>::dft(2)?;
    let (x, y) = (&random([4, 3, 2], 1), &random([2, 3, 2], 2));
    for asked in [0, 4, usize::MAX] {
        let errors = [
            SvdOptions::new().rank(asked).compute(x, &t).err(),
            GsvdOptions::new().randomized(asked, Sketch::new()).compute(x, y, &t).err(),
            RsvdOptions::new().randomized(asked, Sketch::new()).compute(x, x, y, &t).err(),
        ];
        let expected = DecompError::RankOutOfRange { rank: asked, shape: [4, 3, 2] };
        assert_eq!(errors, [(); 3].map(|()| Some(expected.clone())));
        assert_fails!(cur(x, asked, &t), CurError::RankOutOfRange { rank, .. } if rank == asked);
    }
    let pair = cur_pair(x, y, 3, &t);
    assert_fails!(pair, CurError::RankOutOfRange { name: 'Y', axis: Axis::Horizontal, .. });
    assert_fails!(tdeim(y, &t), CurError::Decomp(DecompError::RankOutOfRange { rank: 3, .. }));
    for indices in [&[0, 1][..], &[0, 1, 1], &[0, 1, 4]] {
        assert_fails!(interpolatory_projector(x, indices, &t), CurError::BadIndices { .. });
    }
    Ok(())
}

#[test]
fn options_out_of_range_are_named() -> Outcome {
    let (t, svd) = (Transform::<f64>::dft(2)?, SvdOptions::new());
    let (x, rank_one) = (&random([3, 3, 2], 1), CurOptions::rank(1));
    macro_rules! assert_named {
        ($($name:literal: $call:expr,)*) => {$(
            assert_fails!(
                $call.map_err(CurError::from),
                CurError::Decomp(DecompError::Parameter { name: $name, .. })
            );
        )*};
    }
    for value in [-1.0, f64::NAN] {
        assert_named!(
            "rank cutoff": svd.rank_cutoff(value).compute(x, &t),
            "rank cutoff": svd.rank_cutoff(value).values(x, &t),
            "rank cutoff": GsvdOptions::new().rank_cutoff(value).compute(x, x, &t),
            "rank cutoff": RsvdOptions::new().rank_cutoff(value).compute(x, x, x, &t),
            "rank cutoff": SolveOptions::new().rank_cutoff(value).pinv(x, &t),
            "rank cutoff": rank_one.clone().rank_cutoff(value).single(x, &t),
            "largest error": svd.max_error(value).compute(x, &t),
            "largest error": CurOptions::max_error(value).single(x, &t),
            "energy fraction": svd.energy(value).compute(x, &t),
            "threshold": threshold_singular_values(x, value, &t),
            "least gain": rank_one.clone().selector(select::Maxvol::new().least_gain(value)).single(x, &t),
        );
    }
    let no_passes = Sketch::new().passes(0);
    assert_named!(
        "number of passes": svd.rank(1).randomized(no_passes).compute(x, &t),
        "number of passes": rank_one.randomized(no_passes).single(x, &t),
    );
    assert_fails!(svd.randomized(Sketch::new()).compute(x, &t), DecompError::SketchWithoutRank);
    assert_fails!(select::named::<f64>("best", 0), CurError::UnknownSelector { .. });
    Ok(())
}

#[test]
fn results_that_overflow_are_errors() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    let huge = &random([2, 2, 4], 1) * 1e200;
    assert_fails!(t.product(&huge, &huge), TransformError::Overflow);
    assert_fails!(t.forward(huge.map(|_| f64::MAX)), TransformError::Overflow);
    assert_fails!(t.identity(usize::MAX), TransformError::Tensor(_));
    let (tall, wide) = (Tensor::zeros([1 << 40, 0, 4])?, Tensor::zeros([0, 1 << 40, 4])?);
    assert_fails!(t.product(&tall, &wide), TransformError::Tensor(_));
    assert_fails!(SvdOptions::new().full().compute(&tall, &t), DecompError::Transform(_));
    Ok(())
}
