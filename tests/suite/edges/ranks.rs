//! Rank-deficient input of every kind.

use tubal::cur::{CurError, interpolatory_projector, tdeim};
use tubal::decomp::DecompError;
use tubal::prelude::*;
use tubal_laws::{Law, Laws, strategy};

use super::factorizes;
use crate::support::{
    Outcome, algebras, assert_close, assert_exact, each_selector, errors, families, indices,
    random, sample, tolerance, views, with_rank, with_values,
};

for_each_scalar!(
    zero_tensors,
    equal_tensors,
    related_row_spaces,
    slices_of_round_off,
    slices_of_round_off_have_no_vote,
    a_rank_that_differs_from_slice_to_slice,
    zero_and_duplicate_rows,
    vanishing_pivots,
    ranks_above_the_tubal_rank,
);

fn zero_tensors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let (zero, x) = (Tensor::zeros([5, 4, t.tube_len()])?, with_rank(&t, [5, 4], 2, 1));
        for count in 1..=3 {
            for pattern in 0..(1 << count) - 1 {
                let pick = |i: usize| if pattern >> i & 1 == 1 { &x } else { &zero }.clone();
                let tensors: Vec<_> = (0..count).map(pick).collect();
                factorizes(&tensors, &t)?;
                for options in each_selector(CurOptions::rank(3)) {
                    assert_exact(&options, &tensors, &t)?;
                }
            }
        }
        assert_eq!(pinv(&zero, &t)?, Tensor::zeros([4, 5, t.tube_len()])?);
        assert_eq!(singular_values(&zero, &t)?.tubal_rank(), 0);
        assert_eq!(cur(&zero, 3, &t)?.lateral(), [0, 1, 2]);
        assert_eq!(cur(&zero, 3, &t)?.analyze(&zero)?.relative_error(), 0.0);
        assert_eq!(CurOptions::max_error(1e-3).single(&zero, &t)?.lateral().len(), 1);
    }
    Ok(())
}

fn equal_tensors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for power in [0.1, 0.25, 0.5, 0.95] {
            let x = sample(strategy::ill_conditioned(&t, 10, 8, T::PRECISION.powf(-power)), 1);
            let copies = [x.clone(), x.clone(), x];
            (1..=3).try_for_each(|count| factorizes(&copies[..count], &t))?;
            let alone = indices(&CurOptions::rank(3), &copies[..1], &t)?.remove(0);
            let pair = indices(&CurOptions::rank(3), &copies[..2], &t)?;
            assert_eq!(pair, [alone.clone(), alone], "condition ε^-{power}, {t:?}");
        }
    }
    Ok(())
}

fn related_row_spaces<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let rows = sample(strategy::orthogonal(&t, 7), 1);
        let spanning = |range: std::ops::Range<usize>, seed| {
            t.product(with_rank(&t, [6, range.len()], 7, seed), rows.subtensor(range, .., ..))
        };
        let disjoint_nested_overlapping =
            [(0..3, 3..7, 7), (0..2, 2..5, 5), (0..2, 0..4, 4), (0..4, 1..3, 4), (0..3, 2..5, 5)];
        for (of_x, of_y, joint) in disjoint_nested_overlapping {
            let ranks = [of_x.len(), of_y.len(), joint];
            let [x, y] = [spanning(of_x, 2)?, spanning(of_y, 3)?];
            assert_eq!(gtsvd(&x, &y, &t)?.ranks(), vec![ranks; t.slices().len()], "{t:?}");
            let irregular = [x.clone(), with_rank(&t, [6, 5], 2, 4), y.clone()];
            for tensors in [&[x, y][..], &irregular] {
                factorizes(tensors, &t)?;
                assert_exact(&CurOptions::rank(5), tensors, &t)?;
            }
        }
    }
    Ok(())
}

/// A grey picture stored as `n3` channels, up to round-off.
fn grey<T: Scalar>([n1, n2]: [usize; 2], n3: usize, seed: u64) -> Tensor<T> {
    let (picture, noise) = (random::<T>([n1, n2, 1], seed), random::<T>([n1, n2, n3], seed + 9));
    let wobble = |i, j, k| T::of(1.0 + T::PRECISION * noise[[i, j, k]].re().as_f64() / 4.0);
    Tensor::from_fn([n1, n2, n3], |i, j, k| picture[[i, j, 0]] * wobble(i, j, k)).unwrap()
}

fn slices_of_round_off<T: Scalar>() -> Outcome {
    for t in [Transform::<T>::dft(3)?, Transform::dft(7)?, Transform::dct(5)?] {
        let n3 = t.tube_len();
        for tensors in families(|sides, seed| grey::<T>(sides, n3, seed)) {
            factorizes(&tensors, &t)?;
        }
        let x = grey::<T>([11, 4], n3, 1);
        let inverse = SolveOptions::new().pinv(&x, &t)?;
        assert_eq!((inverse.multi_rank()[0], inverse.multi_rank().iter().sum()), (4, 4));
        assert_eq!(singular_values(&x, &t)?.multi_rank(), inverse.multi_rank());
        assert_eq!(singular_values(inverse.tensor(), &t)?.multi_rank(), inverse.multi_rank());
        assert!(cur(&x, 3, &t)?.ranks().unwrap()[1..].iter().all(|&ranks| ranks == [0, 0]));
    }
    Ok(())
}

fn slices_of_round_off_have_no_vote<T: Scalar>() -> Outcome {
    let (flat, mut swayed) = (Transform::<T>::dft(1)?, Vec::new());
    for t in [Transform::<T>::dft(3)?, Transform::dft(7)?, Transform::dct(24)?] {
        for tensors in families(|sides, seed| grey::<T>(sides, t.tube_len(), seed)) {
            let matrices: Vec<_> = tensors.iter().map(|x| x.frontal(0).to_tensor()).collect();
            for options in each_selector(CurOptions::rank(4)) {
                if indices(&options, &tensors, &t)? != indices(&options, &matrices, &flat)? {
                    swayed.push(format!("{} tensors, {t:?}, {options:?}", tensors.len()));
                }
            }
        }
    }
    assert!(swayed.is_empty(), "{swayed:#?}");
    Ok(())
}

/// A tensor whose stored slice `k` has the rank `ranks[k % ranks.len()]`.
fn with_multi_rank<T: Scalar>(
    t: &Transform<T>,
    [n1, n2]: [usize; 2],
    ranks: &[usize],
    seed: u64,
) -> Outcome<Tensor<T>> {
    let ones = ranks.iter().cycle().map(|&rank| vec![Scalar::of(1.0); rank]);
    let mask = t.f_diagonal(n1, n2, &ones.take(t.slices().len()).collect::<Vec<_>>())?;
    let left = t.product(with_rank(t, [n1, n1], n1, seed), mask)?;
    Ok(t.product(left, with_rank(t, [n2, n2], n2, seed + 10))?)
}

fn a_rank_that_differs_from_slice_to_slice<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let ranks = [[1, 4, 0], [3, 0, 2], [0, 2, 4]];
        let make =
            |sides, seed| with_multi_rank(&t, sides, &ranks[seed as usize - 1], seed).unwrap();
        for tensors in families(make) {
            factorizes(&tensors, &t)?;
            assert_exact(&CurOptions::rank(5), &tensors, &t)?;
            assert_eq!(singular_values(&tensors[0], &t)?.multi_rank()[..3], ranks[0]);
            if let [x, y, z] = &tensors[..] {
                assert_eq!(trsvd(x, y, z, &t)?.ranks()[..3], [[1, 3, 0], [4, 0, 2], [0, 2, 4]]);
            }
        }
        for law in [Law::PairWithIdentity, Law::TripletWithIdentities] {
            Laws::new(&t).check_on(law, &[with_multi_rank(&t, [7, 4], &ranks[0], 1)?])?;
        }
    }
    Ok(())
}

fn zero_and_duplicate_rows<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        // Slices 0 and 1 are zero on both sides, and the others repeat slices 2 to 4.
        let repeating = |[n1, n2]: [usize; 2], seed| {
            let core = with_rank(&t, [3, 3], 3, seed);
            let entry = |i, j, k| if i < 2 || j < 2 { T::ZERO } else { core[[i % 3, j % 3, k]] };
            Tensor::from_fn([n1, n2, t.tube_len()], entry).unwrap()
        };
        for tensors in families(repeating) {
            factorizes(&tensors, &t)?;
            for name in ["tdeim", "qdeim", "maxvol", "greedy", "greedy-swap"] {
                let options = CurOptions::rank(3).selector(select::named(name, 0)?);
                assert_exact(&options, &tensors, &t)?;
                for mut set in indices(&options, &tensors, &t)?.into_iter().flatten() {
                    set.sort_unstable();
                    assert_eq!(set, [2, 3, 4], "ties go to the lowest index: {name}, {t:?}");
                }
            }
        }
    }
    Ok(())
}

fn vanishing_pivots<T: Scalar>() -> Outcome {
    let t = Transform::<T>::dft(3)?;
    // A bright grey border: the longest tubes, which vanish in the second slice.
    let mut x = with_rank(&t, [60, 60], 3, 1);
    x.view_mut().horizontal(0).fill(T::of(3.0));
    x.view_mut().lateral(0).fill(T::of(3.0));
    let found = cur(&x, 5, &t)?;
    assert_eq!((found.horizontal()[0], found.lateral()[0]), (0, 0));
    assert_exact(&CurOptions::rank(5), &[x], &t)?;

    let mut basis = &random::<T>([40, 3, 3], 2) * T::of(0.01);
    basis.view_mut().horizontal(4).fill(T::ONE);
    let chosen = tdeim(&basis, &t)?;
    assert!(chosen[0] == 4 && chosen[1] != chosen[2] && !chosen[1..].contains(&4), "{chosen:?}");
    let projector = interpolatory_projector(&basis, &chosen, &t);
    assert_fails!(projector, CurError::Decomp(DecompError::Singular { slice: 1, .. }));
    Ok(())
}

fn ranks_above_the_tubal_rank<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for tensors in families(|sides, seed| with_rank(&t, sides, 3, seed)) {
            for options in [5, 9].into_iter().flat_map(|rank| each_selector(CurOptions::rank(rank)))
            {
                assert_exact(&options, &tensors, &t)?;
            }
            for cur in CurOptions::rank(6).compute(&views(&tensors), &t)? {
                assert_eq!(cur.ranks(), Some(&vec![[3, 3]; t.slices().len()][..]), "{t:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_singular_slice_is_named() -> Outcome {
    for t in algebras::<f64>() {
        let a = with_multi_rank(&t, [4, 4], &[4, 4, 3], 1)?;
        assert_fails!(inverse(&a, &t), DecompError::Singular { slice: 2, rank: 3, order: 4 });
        assert_fails!(solve(&a, &a, &t), DecompError::Singular { slice: 2, .. });
    }
    Ok(())
}

#[test]
fn a_cutoff_decides_the_ranks_that_are_reported() -> Outcome {
    for t in algebras::<f64>() {
        let x = &with_values(&t, [6, 6], &[1.0, 0.5, 1e-6, 1e-12], 1);
        for (cutoff, rank) in [(1e-3, 2), (1e-9, 3), (1e-14, 4)] {
            let (all, svd) = (vec![rank; t.slices().len()], SvdOptions::new().rank_cutoff(cutoff));
            assert_eq!(svd.values(x, &t)?.multi_rank(), all);
            assert_eq!(svd.compute(x, &t)?.values().multi_rank(), all);
            assert_eq!(SolveOptions::new().rank_cutoff(cutoff).pinv(x, &t)?.multi_rank(), all);
            let pair = GsvdOptions::new().rank_cutoff(cutoff).compute(x, x, &t)?;
            let triplet = RsvdOptions::new().rank_cutoff(cutoff).compute(x, x, x, &t)?;
            assert!(pair.ranks().iter().chain(triplet.ranks()).all(|&ranks| ranks == [rank; 3]));
        }
        let coarse = CurOptions::rank(4).rank_cutoff(1e-3);
        assert!(coarse.single(x, &t)?.ranks().unwrap().iter().all(|&ranks| ranks == [2, 2]));
        assert_at_most!(errors(&coarse, std::slice::from_ref(x), &t)?[0], 1e-3, "{t:?}");

        let kept = with_values(&t, [6, 6], &[1.0, 0.5, 0.0, 0.0], 1);
        let inverse = SolveOptions::new().rank_cutoff(1e-3).pinv(x, &t)?;
        assert_close(&t, inverse.tensor(), &pinv(&kept, &t)?);
        let truncated = SvdOptions::new().rank(2).compute(x, &t)?.reconstruct()?;
        assert_at_most!(truncated.relative_distance(&kept)?, tolerance(&t, x), "{t:?}");
    }
    Ok(())
}
