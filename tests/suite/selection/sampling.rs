//! Seeded draws, and indices that the caller gives.

use tubal::cur::CurError;
use tubal::cur::select::{Given, Sample};
use tubal::prelude::*;

use crate::support::oracle::{IndexSet, squared_lengths};
use crate::support::{Outcome, families, indices, random, random_families, with_rank};

const DRAWS: u64 = 600;

/// The chance of each candidate to be drawn first, and to be drawn second.
fn chances(weights: &[f64]) -> [Vec<f64>; 2] {
    let first: Vec<f64> =
        weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect();
    let second = |i: usize| {
        let others = (0..first.len()).filter(|&j| j != i);
        others.map(|j| first[j] * first[i] / (1.0 - first[j])).sum()
    };
    [first.clone(), (0..first.len()).map(second).collect()]
}

fn assert_frequencies(
    sample: fn(u64) -> Sample,
    weights: impl Fn(&Transform<f64>, &IndexSet<f64>) -> Vec<f64>,
) -> Outcome {
    let t = Transform::dft(3)?;
    let uneven = |[n1, n2]: [usize; 2], seed| {
        let (x, size) = (random::<f64>([n1, n2, 3], seed), |i| 0.7_f64.powi(i as i32));
        Tensor::from_fn(x.shape(), |i, j, k| x[[i, j, k]] * size(i + j) * seed as f64).unwrap()
    };
    for tensors in families(uneven) {
        let draw = |seed| indices(&CurOptions::rank(2).selector(sample(seed)), &tensors, &t);
        let draws = (0..DRAWS).map(draw).collect::<Outcome<Vec<_>>>()?;
        assert_eq!(draws[7], draw(7)?);
        for set in IndexSet::all(&tensors, &t)? {
            for (place, chances) in chances(&weights(&t, &set)).iter().enumerate() {
                for (index, chance) in chances.iter().enumerate() {
                    let hits = draws.iter().filter(|draw| set.among(draw)[place] == index).count();
                    let mean = DRAWS as f64 * chance;
                    let allowed = 4.5 * (mean * (1.0 - chance)).sqrt() + 2.0;
                    assert_at_most!((hits as f64 - mean).abs(), allowed, "{index} as draw {place}");
                }
            }
        }
    }
    Ok(())
}

#[test]
fn draws_by_leverage_follow_the_scores() -> Outcome {
    assert_frequencies(Sample::by_leverage, |t, set| squared_lengths(set.span(t, 2)))
}

#[test]
fn draws_by_length_follow_the_shares() -> Outcome {
    assert_frequencies(Sample::by_length, |_, set| squared_lengths(set.columns.clone()))
}

#[test]
fn uniform_draws_favour_no_slice() -> Outcome {
    assert_frequencies(Sample::uniform, |_, set| vec![1.0; set.available()])
}

#[test]
fn each_set_has_a_stream_of_its_own() -> Outcome {
    let (t, x) = (Transform::<f64>::dft(2)?, random([20, 20, 2], 1));
    let options = CurOptions::rank(6).selector(Sample::uniform(0));
    let mut sets = indices(&options, &[x.clone(), x.clone(), x], &t)?.concat();
    sets.sort();
    sets.dedup();
    assert_eq!(sets.len(), 4);
    Ok(())
}

#[test]
fn slices_of_weight_zero_are_drawn_last() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    let mut x = with_rank(&t, [6, 6], 6, 1);
    x.view_mut().lateral(2).fill(0.0);
    for sample in (0..20).flat_map(|seed| [Sample::by_length(seed), Sample::by_leverage(seed)]) {
        assert_eq!(CurOptions::rank(6).selector(sample).single(&x, &t)?.lateral()[5], 2);
    }
    Ok(())
}

#[test]
fn given_indices_reach_their_sets() -> Outcome {
    let t = Transform::<f64>::dft(2)?;
    let given = Given::new([8, 0, 3], [1, 10]).then([2, 7]).then([9, 4]);
    let (options, [one, two, three]) = (CurOptions::rank(2).selector(given), random_families(&t));
    assert_eq!(indices(&options, &one, &t)?, [[[1, 10], [8, 0]]]);
    assert_eq!(indices(&options, &two, &t)?, [[[1, 10], [8, 0]], [[2, 7], [8, 0]]]);
    let expected = [[[1, 10], [8, 0]], [[1, 10], [2, 7]], [[9, 4], [8, 0]]];
    assert_eq!(indices(&options, &three, &t)?, expected);

    let with = |lateral: &[usize]| CurOptions::rank(2).selector(Given::new(lateral, [0, 1]));
    for lateral in [&[0][..], &[1, 1], &[0, 9]] {
        let found = with(lateral).single(&one[0], &t);
        assert_fails!(found, CurError::BadIndices { axis: Axis::Lateral, count: 2, len: 9, .. });
    }
    let without_y = with(&[0, 1]).pair(&two[0], &two[1], &t);
    assert_fails!(without_y, CurError::BadIndices { axis: Axis::Horizontal, len: 10, .. });
    Ok(())
}
