//! The randomized methods against the exact ones.

use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::{
    Outcome, algebras, assert_close, assert_exact, errors, graded, indices, tolerance,
    unitary_algebras, with_rank, with_values,
};

for_each_scalar!(
    any_number_of_passes_is_exact_at_low_rank,
    companions_are_kept_whole_or_captured,
    curs_of_low_rank_select_as_the_exact_ones,
);

const SIDE: usize = 30;

fn sketch() -> Sketch {
    Sketch::new().oversampling(4).seed(5)
}

fn any_number_of_passes_is_exact_at_low_rank<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for (sides, passes) in
            [[SIDE, 20], [20, SIDE]].into_iter().flat_map(|s| [s; 5].into_iter().zip(1..))
        {
            let x = with_rank(&t, sides, 4, 1);
            let options = SvdOptions::new().rank(4);
            let found = options.randomized(sketch().passes(passes)).compute(&x, &t)?;
            assert_close(&t, &found.reconstruct()?, &x);
            assert_close(&t, found.s(), options.compute(&x, &t)?.s());
            for q in [found.u(), found.v()] {
                assert_close(&t, &t.product(t.adjoint(q)?, q)?, &t.identity(4)?);
            }
        }
    }
    Ok(())
}

#[test]
fn more_passes_come_closer_to_the_best_error() -> Outcome {
    for t in unitary_algebras::<f64>() {
        let x = with_values(&t, [40, SIDE], &graded(30, 0.8), 1);
        let best = singular_values(&x, &t)?.best_error(5).unwrap();
        let run = |sketch| SvdOptions::new().rank(5).randomized(sketch).compute(&x, &t);
        let mut excess = Vec::new();
        for passes in 1..=6 {
            excess.push(
                run(sketch().passes(passes))?.reconstruct()?.relative_distance(&x)? / best - 1.0,
            );
        }
        // Odd and even numbers of passes start from different test matrices.
        assert!(excess.windows(3).all(|run| run[0] > run[2] && run[2] >= 0.0), "{excess:?}");
        assert!(excess[0] < 2.0 && excess[5] < 1e-2, "{excess:?}");
        assert_eq!(run(sketch().power_iterations(1))?.u(), run(sketch().passes(4))?.u());
        assert_ne!(run(sketch())?.s(), run(sketch().seed(6))?.s());
    }
    Ok(())
}

#[test]
fn a_largest_error_is_met_near_the_exact_rank() -> Outcome {
    for t in algebras::<f64>() {
        let x = [with_values(&t, [50, 40], &graded(40, 0.6), 1)];
        // The smaller target needs more than the first sketch holds.
        for target in [0.1, 1e-5] {
            let options = SvdOptions::new().max_error(target);
            let exact = options.compute(&x[0], &t)?.u().shape()[1];
            for passes in 1..=5 {
                let found = options.randomized(Sketch::new().passes(passes)).compute(&x[0], &t)?;
                assert_at_most!(found.reconstruct()?.relative_distance(&x[0])?, target, "{t:?}");
                assert!((exact..=exact + 1).contains(&found.u().shape()[1]), "{passes}, {t:?}");
            }
            let sketched = CurOptions::max_error(target).randomized(sketch());
            assert_at_most!(errors(&sketched, &x, &t)?[0], target, "{t:?}");
        }
        let unreachable =
            SvdOptions::new().max_error(1e-20).randomized(sketch()).compute(&x[0], &t);
        assert_fails!(unreachable, DecompError::ErrorNotReached { rank: 40, .. });
    }
    Ok(())
}

/// X of rank 4, and companions of this rank.
fn triplet<T: Scalar>(t: &Transform<T>, rank: usize) -> [Tensor<T>; 3] {
    [(4, 1), (rank, 2), (rank, 3)].map(|(rank, seed)| with_rank(t, [SIDE; 2], rank, seed))
}

/// A rank that the sketch captures, one that it does not, and full rank.
const COMPANION_RANKS: [usize; 3] = [4, 15, SIDE];

fn companions_are_kept_whole_or_captured<T: Scalar>() -> Outcome {
    for (t, rank) in algebras::<T>().iter().flat_map(|t| COMPANION_RANKS.map(|rank| (t, rank))) {
        let tensors @ [x, y, z] = &triplet(t, rank);
        let exact = gtsvd(x, y, t)?;
        let found = GsvdOptions::new().randomized(4, sketch()).compute(x, y, t)?;
        assert_eq!(found.ranks(), exact.ranks(), "{t:?}");
        assert_close(t, found.c(), exact.c());
        found.reconstruct()?.iter().zip(tensors).for_each(|(a, b)| assert_close(t, a, b));

        let exact = trsvd(x, y, z, t)?;
        let found = RsvdOptions::new().randomized(4, sketch()).compute(x, y, z, t)?;
        assert_eq!(found.ranks(), exact.ranks(), "{t:?}");
        for (&a, &b) in found.values().iter().flatten().zip(exact.values().iter().flatten()) {
            assert!(a == b || (a / b - 1.0).abs() <= tolerance(t, x), "{a} and {b}, {t:?}");
        }
        found.reconstruct()?.iter().zip(tensors).for_each(|(a, b)| assert_close(t, a, b));
    }
    Ok(())
}

fn curs_of_low_rank_select_as_the_exact_ones<T: Scalar>() -> Outcome {
    let (exact, sketched) = (CurOptions::rank(4), CurOptions::rank(4).randomized(sketch()));
    for (t, rank) in algebras::<T>().iter().flat_map(|t| COMPANION_RANKS.map(|rank| (t, rank))) {
        let all = triplet(t, rank);
        for tensors in [&all[..1], &all[..2], &all] {
            let expected = indices(&exact, tensors, t)?;
            assert_eq!(indices(&sketched, tensors, t)?, expected, "rank {rank}, {t:?}");
            if rank == 4 {
                assert_exact(&sketched, tensors, t)?;
            }
        }
    }
    Ok(())
}

#[test]
fn curs_with_full_rank_companions_converge_to_the_exact_ones() -> Outcome {
    for t in algebras::<f64>() {
        let mut all = triplet(&t, SIDE);
        all[0] = with_values(&t, [SIDE; 2], &graded(30, 0.5), 1);
        let sketched = CurOptions::rank(5).randomized(Sketch::new());
        for tensors in [&all[..1], &all[..2], &all] {
            let expected = indices(&CurOptions::rank(5), tensors, &t)?;
            assert_eq!(indices(&sketched, tensors, &t)?, expected, "{t:?}");
        }
    }
    Ok(())
}
