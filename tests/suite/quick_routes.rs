//! Routes that only large, tall, wide or long tensors take, against the plain ones.

use tubal::cur::{ErrorAnalysis, tdeim};
use tubal::prelude::*;
use tubal::transform::IntoSpectrum;

use crate::support::{
    Outcome, algebras, assert_close, graded, indices, random, tolerance, with_values,
};

#[test]
fn a_few_of_many_vectors_are_those_of_the_whole_svd() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    for values in [graded(120, 0.8), graded(120, 0.02), graded(3, 0.5)] {
        let x = with_values(&t, [130, 120], &values, 1);
        let (whole, rank) = (tsvd(&x, &t)?, values.len().min(6));
        let [u, v] = [whole.u(), whole.v()].map(|factor| factor.subtensor(.., ..rank, ..));
        let near = t.product_adjoint(t.product(u, whole.s().subtensor(..rank, ..rank, ..))?, v)?;
        assert_close(&t, &SvdOptions::new().rank(6).compute(&x, &t)?.reconstruct()?, &near);
        let found = cur(&x, rank, &t)?;
        assert_eq!([found.horizontal(), found.lateral()], [tdeim(u, &t)?, tdeim(v, &t)?]);
    }
    Ok(())
}

#[test]
fn tall_and_wide_pairs_select_from_their_gtsvd() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    for [m, p, n] in [[2100, 2300, 7], [9, 11, 40], [9, 11, 20]] {
        let pair = [random([m, n, 3], 1), random([p, n, 3], 2)];
        let whole = gtsvd(&pair[0], &pair[1], &t)?;
        let chosen = |factor: &Tensor<f64>| {
            // Selection scales each column to the length 1 in each slice.
            let spectrum = t.forward(factor.subtensor(.., ..4, ..)).unwrap();
            let mut unit = Spectrum::zeros(&t, factor.shape()[0], 4).unwrap();
            let writer = unit.writer();
            tubal::transform::slicewise!("scaling", [&spectrum], |k, [a]| {
                let mut a = tubal::dense::to_owned(a);
                tubal::dense::normalize_columns(&mut a);
                writer.write(k, a)
            })
            .unwrap();
            tdeim(unit.into_tensor().unwrap(), &t).unwrap()
        };
        let found = indices(&CurOptions::rank(4), &pair, &t)?;
        assert_eq!(found[0], [chosen(whole.u()), chosen(whole.z())], "{m}×{n}");
    }
    Ok(())
}

#[test]
fn single_precision_selects_as_double_does_above_its_round_off() -> Outcome {
    let (t, options) = (Transform::<f64>::dct(2)?, CurOptions::rank(5));
    // The least values lie between the round-off of single precision and its rank cutoff.
    let values: Vec<f64> = (0..100).map(|j| if j < 99 { 0.93_f64.powi(j) } else { 1e-5 }).collect();
    let triplet =
        [1, 2, 3].map(|seed| with_values(&t, [100, 100], &values, seed).map(|&it| it as f32));
    let widened = triplet.each_ref().map(|x| x.map(|&it| f64::from(it)));
    let single = indices(&CurOptions::rank(5), &triplet[..2], &Transform::dct(2)?)?;
    assert_eq!(single, indices(&options, &widened[..2], &t)?);
    Ok(())
}

#[test]
fn long_tubes_and_views_in_any_order_are_transformed_as_single_tubes_are() -> Outcome {
    for (n3, name) in [(4200, "dft"), (4201, "dft"), (4200, "cosine"), (4097, "db2"), (6, "dft")] {
        let (t, x) = (Transform::<f64>::named(name, n3)?, random::<f64>([3, 7, n3], 1));
        let row_major = x.view().to_row_major();
        let view = TensorRef::from_row_major(x.shape(), &row_major)?;
        let slices = t.forward(&x)?.to_slices()?;
        assert!(t.forward(view)?.to_slices()? == slices);
        assert!(
            t.forward(x.tube(2, 5))?.to_slices()?.relative_distance(slices.tube(2, 5))?
                < 8.0 * f64::EPSILON
        );
        let allowed = n3 as f64 * f64::EPSILON;
        assert_at_most!(
            t.product(t.identity(3)?, x.clone())?.relative_distance(&x)?,
            allowed,
            "{t:?}"
        );
    }
    Ok(())
}

#[test]
fn a_tensor_given_by_value_has_the_same_spectrum() -> Outcome {
    // Slices too large to be copied, of odd and even sizes; and long tubes, in full tiles and a part of one.
    for shape in
        [[1, 1, 4200], [2, 3, 4201], [5, 7, 4100], [517, 511, 3], [1024, 130, 4], [0, 2, 5]]
    {
        let (t, x) = (Transform::<f64>::dft(shape[2])?, random::<f64>(shape, 1));
        let (borrowed, owned) = (t.forward(&x)?, x.clone().into_spectrum(&t)?.into_owned());
        assert!(owned.to_slices()? == borrowed.to_slices()?, "{shape:?}");
        let back = owned.into_tensor()?;
        assert!(back == borrowed.to_tensor()?, "{shape:?}");
        assert_at_most!(back.relative_distance(&x)?, 32.0 * f64::EPSILON, "{shape:?}");
    }
    Ok(())
}

#[test]
fn the_triangles_of_a_tall_pair_give_the_factors_and_errors_of_the_tensors() -> Outcome {
    let (t, shape) = (Transform::<f64>::dft(3)?, [2100, 9, 3]);
    let constant = Tensor::from_fn(shape, |_, _, _| 1.0)?;
    let [falling, low] =
        [graded(9, 0.1), graded(2, 0.5)].map(|it| with_values(&t, [2100, 9], &it, 1));
    for x in [
        random(shape, 1),
        &falling * 1e-160,
        &falling * 1e150,
        low,
        constant,
        Tensor::zeros(shape)?,
    ] {
        let y = random([2300, 9, 3], 2);
        let (sources, spectra) = ([&x as _, &y as _], vec![t.forward(&x)?, t.forward(&y)?]);
        let workings = CurOptions::counts(4, 5).work_out(&sources, spectra)?;
        for (at, (x, cur)) in [&x, &y].into_iter().zip(workings.curs()).enumerate() {
            let given = select::Given::new(cur.lateral().to_vec(), cur.horizontal().to_vec());
            let plain = CurOptions::counts(4, 5).selector(given).single(x, &t)?;
            assert_close(&t, &cur.reconstruct()?, &plain.reconstruct()?);
            let (found, wanted) = (workings.analyze(at)?, plain.analyze(x)?);
            for part in [
                |it: ErrorAnalysis| it.relative_error(),
                |it: ErrorAnalysis| it.best_error().unwrap(),
            ] {
                assert_at_most!((part(found) - part(wanted)).abs(), tolerance(&t, x), "{found:?}");
            }
            for eta in [ErrorAnalysis::eta_lateral, ErrorAnalysis::eta_horizontal] {
                let (found, wanted) = (eta(&found), eta(&wanted));
                assert!(
                    found == wanted || (found / wanted - 1.0).abs() <= f64::EPSILON.sqrt(),
                    "{found}, {wanted}"
                );
            }
            assert_eq!(found.bound().is_some(), wanted.bound().is_some());
        }
    }
    Ok(())
}

#[test]
fn one_tall_tensor_selects_and_is_measured_as_its_adjoint_is() -> Outcome {
    let t = Transform::<f64>::dft(3)?;
    for values in [graded(9, 0.9), graded(9, 0.05), graded(2, 0.5)] {
        let (x, rank) = (with_values(&t, [2100, 9], &values, 1), values.len().min(5));
        let (sources, wide) = ([&x as _], t.adjoint(&x)?);
        let workings = CurOptions::rank(rank).work_out(&sources, vec![t.forward(&x)?])?;
        let (tall, turned) = (&workings.curs()[0], cur(&wide, rank, &t)?);
        assert_eq!([tall.lateral(), tall.horizontal()], [turned.horizontal(), turned.lateral()]);
        let wanted = turned.analyze(&wide)?;
        for found in [workings.analyze(0)?, tall.analyze(&x)?] {
            let best = found.best_error().unwrap() - wanted.best_error().unwrap();
            assert_at_most!(best.abs(), tolerance(&t, &x), "{found:?}");
            let eta = found.eta_horizontal() / wanted.eta_lateral();
            assert_at_most!((eta - 1.0).abs(), f64::EPSILON.sqrt(), "{found:?}");
            assert!(found.bound() >= Some(found.relative_error()));
        }
    }
    Ok(())
}

#[test]
fn the_round_off_of_a_tall_companion_does_not_count_as_rank() -> Outcome {
    let t = Transform::<f64>::dct(1)?;
    let pair = [random([20_000, 12, 1], 1), with_values(&t, [20_000, 12], &graded(9, 0.9), 2)];
    let narrowed = pair.each_ref().map(|x| x.map(|&it| it as f32));
    let single = indices(&CurOptions::rank(5), &narrowed, &Transform::dct(1)?)?;
    assert_eq!(single, indices(&CurOptions::rank(5), &pair, &t)?);
    Ok(())
}

#[test]
fn workings_measure_what_a_cur_does_alone() -> Outcome {
    for t in algebras::<f64>() {
        let noise = random([20, 16, t.tube_len()], 1);
        let smooth = with_values(&t, [20, 16], &graded(16, 0.01), 2);
        for (x, options) in [
            (&noise, CurOptions::counts(5, 3)),
            (&smooth, CurOptions::rank(9)),
            (&noise, CurOptions::columns(4)),
        ] {
            let sources = [x as _];
            let workings = options.work_out(&sources, vec![t.forward(x)?])?;
            let (found, wanted) = (workings.analyze(0)?, workings.curs()[0].analyze(x)?);
            assert_at_most!(
                (found.relative_error() - wanted.relative_error()).abs(),
                tolerance(&t, x),
                ""
            );
            assert_at_most!((found.eta_lateral() / wanted.eta_lateral() - 1.0).abs(), 1e-7, "");
            assert_eq!(found.bound().is_some(), wanted.bound().is_some());
        }
        let alone = CurOptions::columns(4).single(&noise, &t)?;
        assert_eq!((alone.lateral(), alone.r()), (cur(&noise, 4, &t)?.lateral(), &noise));
        assert_close(
            &t,
            &alone.reconstruct()?,
            &t.product(alone.c(), least_squares(alone.c(), &noise, &t)?)?,
        );
    }
    Ok(())
}
