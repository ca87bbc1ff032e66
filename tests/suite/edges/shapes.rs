//! Tall, wide, square, thin and empty.

use tubal::cur::{CurError, interpolatory_projector, tdeim};
use tubal::decomp::DecompError;
use tubal::prelude::*;
use tubal_laws::{Law, Laws};

use super::factorizes;
use crate::support::{Outcome, assert_exact, each_selector, random, views, with_rank};

/// Every way to give four sides these lengths.
fn all_sides(lengths: &[usize]) -> impl Iterator<Item = [usize; 4]> {
    let n = lengths.len();
    (0..n.pow(4)).map(move |code| [0, 1, 2, 3].map(|side| lengths[code / n.pow(side) % n]))
}

#[test]
fn every_combination_of_shapes_and_ranks_factorizes() -> Outcome {
    for t in [Transform::<f64>::dft(3)?, Transform::cosine(2)?] {
        for ([m, n, p, q], seed) in all_sides(&[1, 3, 5]).zip((0..).step_by(3)) {
            for ranks in [[5, 5, 5], [2, 5, 5], [5, 2, 1], [2, 2, 2]] {
                let shapes = [[m, n], [m, p], [q, n]];
                let triplet =
                    [0, 1, 2].map(|i| with_rank(&t, shapes[i], ranks[i], seed + i as u64));
                factorizes(&triplet, &t)?;
                factorizes(&[triplet[0].clone(), triplet[2].clone()], &t)?;
            }
        }
    }
    Ok(())
}

#[test]
fn every_selector_is_exact_on_rank_one_in_every_shape() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    for [m, n, p, q] in all_sides(&[1, 4]) {
        let [x, y, z] =
            [([m, n], 1), ([m, p], 2), ([q, n], 3)].map(|(s, k)| with_rank(&t, s, 1, k));
        for tensors in [vec![x.clone()], vec![x.clone(), z.clone()], vec![x, y, z]] {
            for options in each_selector(CurOptions::rank(1)) {
                assert_exact(&options, &tensors, &t)?;
            }
        }
    }
    Ok(())
}

#[test]
fn empty_tensors_have_empty_factors() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    for [m, n, p, q] in all_sides(&[0, 2]) {
        let triplet @ [x, _, z] = &[[m, n, 3], [m, p, 3], [q, n, 3]].map(|shape| random(shape, 1));
        factorizes(triplet, &t)?;
        factorizes(&[x.clone(), z.clone()], &t)?;
        factorizes(&triplet[..1], &t)?;
        for law in [Law::WholeTensors, Law::Identity] {
            Laws::new(&t).check_on(law, &[x])?;
        }
        assert_eq!(least_squares(x, &triplet[1], &t)?.shape(), [n, p, 3]);
        assert_eq!(threshold_singular_values(x, 1.0, &t)?.shape(), x.shape());
        assert_eq!(singular_values(x, &t)?.tubal_rank(), m.min(n));
        assert_eq!(Transform::from_data(&views(triplet))?.tube_len(), 3);
    }
    let [none, tall, wide] = [[0, 0, 3], [2, 0, 3], [0, 4, 3]].map(|shape| random(shape, 1));
    assert_eq!(t.product(&tall, &wide)?, Tensor::zeros([2, 4, 3])?);
    assert_eq!(inverse(&none, &t)?, none);
    assert_eq!(solve(&none, &wide, &t)?, wide);
    assert_eq!(SvdOptions::new().energy(0.5).compute(&tall, &t)?.reconstruct()?, tall);
    assert_eq!(tdeim(&tall, &t)?, []);
    assert_eq!(interpolatory_projector(&tall, &[], &t)?, Tensor::zeros([2, 2, 3])?);
    Ok(())
}

#[test]
fn empty_tensors_have_no_slices_to_choose_and_no_rank() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    let [x, tall, wide] = [[2, 2, 3], [2, 0, 3], [0, 2, 3]].map(|shape| random(shape, 1));
    for options in [CurOptions::rank(1), CurOptions::max_error(0.1)] {
        assert_fails!(options.single(&tall, &t), CurError::Empty { name: 'X', shape: [2, 0, 3] });
        assert_fails!(options.pair(&x, &wide, &t), CurError::Empty { name: 'Y', .. });
        assert_fails!(options.triplet(&x, &x, &wide, &t), CurError::Empty { name: 'Z', .. });
        assert_fails!(options.single(random([2, 2, 0], 1), &t), CurError::Empty { .. });
    }
    let by_rank = CompareOptions::new().errors_by_rank(&[wide.view()], &[1], &t, select::Tdeim);
    assert_fails!(by_rank, CurError::Empty { .. });
    for options in [SvdOptions::new().rank(1), SvdOptions::new().max_error(0.1)] {
        assert_fails!(options.compute(&tall, &t), DecompError::RankOutOfRange { .. });
    }
    let sketched = GsvdOptions::new().randomized(1, Sketch::new());
    assert_fails!(sketched.compute(&wide, &x, &t), DecompError::RankOutOfRange { .. });
    assert_eq!(sketched.compute(&x, &wide, &t)?.ranks(), [[2, 0, 2]; 2]);
    Ok(())
}
