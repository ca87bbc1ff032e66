//! The selectors that work on singular vectors.

use tubal::cur::select::{Ldeim, Leverage, Maxvol, Qdeim};
use tubal::dense::pick_columns;
use tubal::prelude::*;
use tubal_laws::reference::Selection;

use super::{for_each_set, swaps};
use crate::support::Outcome;
use crate::support::oracle::{self, remainder, squared_lengths, take_best};

for_each_scalar!(
    qdeim_is_a_pivoted_qr,
    ldeim_is_tdeim_and_then_the_longest_residuals,
    leverage_takes_the_longest_rows,
    no_swap_raises_the_volume_of_maxvol,
);

const RANK: usize = 5;

fn qdeim_is_a_pivoted_qr<T: Scalar>() -> Outcome {
    for_each_set(&CurOptions::<T>::rank(RANK).selector(Qdeim), |t, set, found| {
        let (span, mut expected) = (set.span(t, RANK), Vec::new());
        for _ in 0..RANK {
            let scores = squared_lengths(span.iter().map(|a| remainder(a, &expected)));
            take_best::<T>(&scores, 1, &mut expected);
        }
        assert_eq!(found, expected, "{t:?}");
        Ok(())
    })
}

fn ldeim_is_tdeim_and_then_the_longest_residuals<T: Scalar>() -> Outcome {
    let with = |vectors| Ldeim::new().vectors(vectors);
    for (selector, vectors) in [(Ldeim::new(), 3), (with(0), 1), (with(99), RANK)] {
        for_each_set(&CurOptions::<T>::rank(RANK).selector(selector), |t, set, found| {
            let Selection { indices: mut expected, lengths } = set.tdeim(t, vectors)?;
            let score = |i: usize| lengths.iter().map(|step| step[i].powi(2)).sum();
            let scores: Vec<f64> = (0..set.available()).map(score).collect();
            take_best::<T>(&scores, RANK - vectors, &mut expected);
            assert_eq!(found, expected, "{vectors} vectors, {t:?}");
            Ok(())
        })?;
    }
    Ok(())
}

fn leverage_takes_the_longest_rows<T: Scalar>() -> Outcome {
    for_each_set(&CurOptions::<T>::rank(RANK).selector(Leverage), |t, set, found| {
        let mut expected = Vec::new();
        take_best::<T>(&squared_lengths(set.span(t, RANK)), RANK, &mut expected);
        assert_eq!(found, expected, "{t:?}");
        Ok(())
    })
}

fn no_swap_raises_the_volume_of_maxvol<T: Scalar>() -> Outcome {
    for (selector, gain) in [(Maxvol::new(), 0.01_f64), (Maxvol::new().least_gain(0.0), 0.0)] {
        for_each_set(&CurOptions::<T>::rank(RANK).selector(selector), |t, set, found| {
            let span = set.span(t, RANK);
            let log_volume = |chosen: &[usize]| {
                let values = span.iter().flat_map(|a| oracle::values(&pick_columns(a, chosen)));
                values.map(f64::ln).sum::<f64>() / span.len() as f64
            };
            let (reached, tie) = (log_volume(&found), T::PRECISION.sqrt());
            assert_at_most!(log_volume(&set.tdeim(t, RANK)?.indices), reached + tie, "");
            for other in swaps(&found, set.available()) {
                assert_at_most!(
                    log_volume(&other),
                    reached + gain.ln_1p() + tie,
                    "{other:?}, {t:?}"
                );
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn slices_of_round_off_have_no_say_in_tdeim() -> Outcome {
    let matrix = random::gaussian::<f64>([30, RANK, 1], 1)?;
    let noise = random::gaussian::<f64>([30, RANK, 7], 2)?;
    let entry = |i, j, k| matrix[[i, j, 0]] + f64::EPSILON * noise[[i, j, k]];
    let nearly_constant_tubes = Tensor::from_fn([30, RANK, 7], entry)?;
    assert_eq!(
        tubal::cur::tdeim(&nearly_constant_tubes, &Transform::dft(7)?)?,
        tubal::cur::tdeim(&matrix, &Transform::dft(1)?)?
    );
    Ok(())
}
