//! How many slices are taken.

use tubal::cur::CurError;
use tubal::decomp::DecompError;
use tubal::prelude::*;

use crate::support::{
    Outcome, algebras, each_selector, errors, families, graded, indices, random_families,
    selectors, tolerance, views, with_values,
};

#[test]
fn unequal_counts_give_each_set_what_its_own_count_would() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    for (tensors, selector) in
        random_families(&t).iter().flat_map(|x| std::iter::repeat(x).zip(selectors()))
    {
        let chosen = |lateral, horizontal| {
            indices(
                &CurOptions::counts(lateral, horizontal).selector(selector.clone()),
                tensors,
                &t,
            )
        };
        let (few, many) = (chosen(3, 3)?, chosen(6, 6)?);
        for (i, (tall, wide)) in chosen(3, 6)?.into_iter().zip(chosen(6, 3)?).enumerate() {
            assert_eq!(tall, [many[i][0].clone(), few[i][1].clone()], "{}", selector.name());
            assert_eq!(wide, [few[i][0].clone(), many[i][1].clone()], "{}", selector.name());
            let is_nested = (0..2).all(|side| many[i][side].starts_with(&few[i][side]));
            assert!(is_nested || !selector.is_nested(), "{}", selector.name());
        }
    }
    Ok(())
}

#[test]
fn all_slices_of_both_kinds_can_be_taken() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    let [x, ..] = random_families(&t);
    for options in each_selector(CurOptions::counts(9, 11)) {
        crate::support::assert_exact(&options, &x, &t)?;
    }
    Ok(())
}

#[test]
fn a_largest_error_gets_the_smallest_rank_that_meets_it() -> Outcome {
    for t in algebras::<f64>() {
        for tensors in families(|sides, seed| with_values(&t, sides, &graded(9, 0.4), seed)) {
            for selector in selectors() {
                let at = |rank| CurOptions::rank(rank).selector(selector.clone());
                let ranks: Vec<usize> = (1..=9).collect();
                let table = CompareOptions::new().errors_by_rank(
                    &views(&tensors),
                    &ranks,
                    &t,
                    selector.clone(),
                )?;
                for (row, &rank) in table.iter().zip(&ranks) {
                    for (listed, alone) in row.iter().zip(errors(&at(rank), &tensors, &t)?) {
                        let allowed = tolerance(&t, &tensors[0]) / 0.4_f64.powi(9);
                        assert_at_most!((listed - alone).abs(), allowed, "{:?}, {t:?}", at(rank));
                    }
                }
                for target in [0.6, 0.1, 0.02] {
                    let first = table.iter().position(|row| row.iter().all(|&e| e <= target));
                    let options = CurOptions::max_error(target).selector(selector.clone());
                    let found = indices(&options, &tensors, &t).ok();
                    let expected = first.map(|i| indices(&at(i + 1), &tensors, &t)).transpose()?;
                    assert_eq!(found, expected, "{options:?}, {t:?}");
                }
            }
        }
    }
    Ok(())
}

#[test]
fn an_error_out_of_reach_reports_the_least_found() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    // Y has rank 11, and X allows 9 slices at most.
    let [.., triplet] = random_families(&t);
    let worst = errors(&CurOptions::rank(9), &triplet, &t)?.into_iter().fold(0.0, f64::max);
    assert_fails!(
        CurOptions::max_error(1e-3).compute(&views(&triplet), &t),
        CurError::Decomp(DecompError::ErrorNotReached { target: 1e-3, least, rank: 9 })
            if (least - worst).abs() <= tolerance(&t, &triplet[1])
    );
    Ok(())
}

#[test]
fn the_slices_of_other_curs_can_be_taken_again() -> Outcome {
    let (dft, dct) = (Transform::<f64>::dft(4)?, Transform::dct(4)?);
    let x = tubal::transform::random::gaussian([9, 7, 4], 1)?;
    let y = tubal::transform::random::gaussian([8, 7, 4], 2)?;
    let options = CurOptions::counts(3, 4);
    let first = options.pair(&x, &y, &dft)?;
    for (again, first) in options.with_slices_of(&first).pair(&x, &y, &dct)?.iter().zip(&first) {
        assert_eq!((again.lateral(), again.horizontal()), (first.lateral(), first.horizontal()));
    }
    let none = options.with_slices_of(&[]).single(&x, &dft);
    assert!(matches!(none, Err(tubal::cur::CurError::RankOutOfRange { rank: 0, .. })));
    Ok(())
}
