//! Units change nothing but the units.

use tubal::prelude::*;

use super::factorizes;
use crate::support::{
    Outcome, algebras, assert_close, each_selector, errors, families, indices, random_families,
    tolerance, with_rank, with_values,
};

for_each_scalar!(
    factorisations_at_any_scale,
    units_change_no_index_and_no_error,
    units_change_no_index_among_repeated_values,
);

/// Factors for X, Y and Z. The squares of the extreme ones leave the range of the type.
fn units<T: Scalar>() -> [[f64; 3]; 6] {
    let (extreme, apart) = if T::PRECISION < 1e-10 { (1e170, 1e18) } else { (1e21, 1e9) };
    [
        [extreme; 3],
        [1.0 / extreme; 3],
        [apart, 1.0, 1.0 / apart],
        [1.0, apart, apart],
        [extreme, 1.0 / extreme, 3.0],
        [0.1, 255.0, -7.0],
    ]
}

fn in_units<T: Scalar>(tensors: &[Tensor<T>], units: [f64; 3]) -> Vec<Tensor<T>> {
    tensors.iter().zip(units).map(|(x, unit)| x * T::of(unit)).collect()
}

fn full_and_deficient<T: Scalar>(t: &Transform<T>) -> impl Iterator<Item = Vec<Tensor<T>>> {
    random_families(t).into_iter().chain(families(|sides, seed| with_rank(t, sides, 6, seed)))
}

fn factorisations_at_any_scale<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for units in units::<T>() {
            for tensors in full_and_deficient(&t) {
                factorizes(&in_units(&tensors, units), &t)?;
            }
            let (x, unit) = (with_rank(&t, [5, 4], 3, 1), T::of(units[0]));
            assert_close(&t, &(&pinv(&x * unit, &t)? * unit), &pinv(&x, &t)?);
            assert_eq!(singular_values(&x * unit, &t)?.tubal_rank(), 3);
        }
    }
    Ok(())
}

fn units_change_no_index_and_no_error<T: Scalar>() -> Outcome {
    let [t, ..] = algebras::<T>();
    for tensors in full_and_deficient(&t) {
        for options in each_selector(CurOptions::rank(4)) {
            let expected = (indices(&options, &tensors, &t)?, errors(&options, &tensors, &t)?);
            for units in units::<T>() {
                let scaled = in_units(&tensors, units);
                assert_eq!(indices(&options, &scaled, &t)?, expected.0, "{options:?}, {units:?}");
                for (found, expected) in errors(&options, &scaled, &t)?.iter().zip(&expected.1) {
                    let allowed = tolerance(&t, &tensors[0]);
                    assert_at_most!((found - expected).abs(), allowed, "{options:?}, {units:?}");
                }
            }
        }
    }
    Ok(())
}

fn units_change_no_index_among_repeated_values<T: Scalar>() -> Outcome {
    let spectra: [&[f64]; 3] = [&[1.0; 11], &[2.0, 2.0, 2.0, 1.0, 1.0, 1.0, 0.5], &[1.0; 3]];
    for t in algebras::<T>() {
        for values in spectra {
            for tensors in families(|sides, seed| with_values(&t, sides, values, seed)) {
                let options = CurOptions::rank(4);
                let expected = indices(&options, &tensors, &t)?;
                for units in units::<T>() {
                    let found = indices(&options, &in_units(&tensors, units), &t)?;
                    assert_eq!(found, expected, "{values:?}, {units:?}, {t:?}");
                }
            }
        }
    }
    Ok(())
}
