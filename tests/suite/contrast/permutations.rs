//! The p-values of a contrast.

use tubal::cur::{ContrastOptions, CurError, CurWarning};
use tubal::prelude::*;
use tubal::transform::random::gaussian;

use super::plant;
use crate::support::Outcome;

const SHAPE: [usize; 3] = [24, 5, 2];

/// Eight people with three trials each. A person has a pattern of their own, which is far above the noise.
fn trials(of_people: u64, of_noise: u64) -> Outcome<Tensor<f64>> {
    let (people, noise) =
        (gaussian::<f64>([8, 5, 2], of_people)?, gaussian::<f64>(SHAPE, of_noise)?);
    Ok(Tensor::from_fn(SHAPE, |i, j, k| 3.0 * people[[i / 3, j, k]] + noise[[i, j, k]])?)
}

/// In how many of 60 studies the first p-value is at most 0.1. With 6 expected, the deviation is 2.3.
fn alarms(
    options: &ContrastOptions,
    study: impl Fn(u64) -> Outcome<[Tensor<f64>; 2]>,
) -> Outcome<usize> {
    let mut count = 0;
    for seed in 0..60 {
        let [x, y] = study(4 * seed)?;
        let found =
            options.clone().permutations(19).seed(seed).compute(x, y, &Transform::dft(2)?)?;
        count += usize::from(found.p_values().unwrap()[0] <= 0.1);
    }
    Ok(count)
}

#[test]
fn false_alarms_are_as_rare_as_they_should_be() -> Outcome {
    let (plain, as_expected) = (ContrastOptions::new(1), 1..=13);
    let independent = |seed| Ok([gaussian(SHAPE, seed)?, gaussian(SHAPE, seed + 1)?]);
    assert!(as_expected.contains(&alarms(&plain, independent)?));

    let other_people = |seed| Ok([trials(seed, seed + 1)?, trials(seed + 2, seed + 3)?]);
    assert!(alarms(&plain, other_people)? > 30);
    let by_person = plain.clone().groups((0..48).map(|row| row / 3));
    assert!(as_expected.contains(&alarms(&by_person, other_people)?));

    let same_people = |seed| Ok([trials(seed, seed + 1)?, trials(seed, seed + 3)?]);
    let paired = plain.groups((0..48).map(|row| row % 24 / 3));
    assert!(as_expected.contains(&alarms(&paired, same_people)?));
    Ok(())
}

#[test]
fn a_signal_gets_the_least_p_value_whatever_the_threads() -> Outcome {
    let (t, mut x, y) = (Transform::dft(2)?, gaussian::<f64>(SHAPE, 1)?, gaussian(SHAPE, 2)?);
    plant(&mut x, 3, 4.0)?;
    let options = ContrastOptions::new(3).permutations(99);
    let found = options.compute(&x, &y, &t)?;
    let (p_values, level) = (found.p_values().unwrap(), found.chance_level().unwrap());
    assert!(p_values[0] == 0.01 && p_values[1] > 0.05 && p_values.is_sorted());
    assert!(found.scores()[0] > level && level > found.scores()[1]);

    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    assert_eq!(one_thread.install(|| options.compute(&x, &y, &t))?.chance_level(), Some(level));
    assert_ne!(options.seed(1).compute(&x, &y, &t)?.chance_level(), Some(level));
    assert_eq!(ContrastOptions::new(3).compute(&x, &y, &t)?.p_values(), None);
    Ok(())
}

#[test]
fn groups_that_allow_no_test_are_refused_or_warned_of() -> Outcome {
    let (t, x, y) = (Transform::dft(2)?, gaussian::<f64>(SHAPE, 1)?, gaussian(SHAPE, 2)?);
    let with = |label: fn(usize) -> usize, rows, permutations| {
        ContrastOptions::new(1)
            .permutations(permutations)
            .groups((0..rows).map(label))
            .compute(&x, &y, &t)
    };
    assert!(matches!(
        with(|row| row, 47, 19),
        Err(CurError::GroupCount { labels: 47, rows: 48, .. })
    ));
    let mixed = with(|row| row / 5, 48, 19);
    assert!(matches!(mixed, Err(CurError::MixedGroups { on_both_sides: 20, on_one_side: 0, .. })));
    let uneven = with(|row| row.min(24), 48, 19);
    assert!(matches!(
        uneven,
        Err(CurError::BackgroundTooSmall { rows: 1, in_a_permutation: true, .. })
    ));
    let few = with(|row| row / 12, 48, 99)?.warnings();
    assert!(matches!(few[..], [CurWarning::TooFewDeals { deals: 6, .. }]));
    assert_eq!(with(|row| row, 48, 18)?.warnings(), [CurWarning::TooFewPermutations]);
    Ok(())
}
