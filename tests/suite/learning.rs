//! Learned transforms: what they reach, what they promise, and how they stop.

use std::ops::ControlFlow;

use tubal::dense::Mat;
use tubal::learn::{LearnError, Learned, Stop, check_gradient};
use tubal::prelude::*;
use tubal_laws::Laws;

use crate::support::{C64, Outcome, errors, families, random, tolerance, views, with_rank};

for_each_scalar!(a_hidden_transform_is_found);

/// Of tubal rank 2 under `t`, with a little noise.
fn planted<T: Scalar>(t: &Transform<T>, [n1, n2]: [usize; 2], seed: u64) -> Tensor<T> {
    let (x, noise) = (with_rank(t, [n1, n2], 2, seed), random::<T>([n1, n2, t.tube_len()], !seed));
    (&x + noise.scaled(T::Real::of(0.01) * x.norm() / noise.norm())).unwrap()
}

fn truncation_error<T: Scalar>(x: &Tensor<T>, t: &Transform<T>) -> Outcome<f64> {
    Ok(SvdOptions::new().rank(2).compute(x, t)?.reconstruct()?.relative_distance(x)?)
}

fn assert_descends<T: Scalar>(learned: &Learned<T>) {
    assert!(learned.history().is_sorted_by(|a, b| a >= b), "{:?}", learned.history());
    assert_eq!(learned.transform().unitary_gain(), Some(1.0));
}

fn a_hidden_transform_is_found<T: Scalar>() -> Outcome {
    let hidden = Transform::<T>::random_orthogonal(4, 7)?;
    let [x, y, unseen] = [1, 2, 3].map(|seed| planted(&hidden, [20, 15], seed));
    let learned = LearnOptions::new().for_rank(&[x.view(), y.view()], 2)?;
    assert_descends(&learned);
    Laws::new(learned.transform()).cases(2).check_all()?;
    let [of_x, of_y] = [&x, &y].map(|it| truncation_error(it, learned.transform()).unwrap());
    let measured = of_x.hypot(of_y) / 2.0_f64.sqrt();
    assert_at_most!((learned.loss() - measured).abs(), tolerance(&hidden, &x), "{learned:?}");
    assert_at_most!(truncation_error(&unseen, learned.transform())?, 0.011, "{learned:?}");
    Ok(())
}

#[test]
fn it_never_ends_worse_than_its_start_and_repeats_itself() -> Outcome {
    for name in ["dft", "dct", "cosine", "identity"] {
        let start = Transform::<f64>::named(name, 6)?;
        for x in [random([9, 8, 6], 1), planted(&start, [9, 8], 2)] {
            let learn = || LearnOptions::new().start(&start).for_rank(&[x.view()], 2);
            let (learned, before) = (learn()?, truncation_error(&x, &start)?);
            let after = truncation_error(&x, learned.transform())?;
            assert_at_most!(after, before + tolerance(&start, &x), "from {name}");
            assert_eq!(learned.transform().slices(), start.slices());
            let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(learn)?;
            assert!(alone.transform().matrix() == learned.transform().matrix(), "from {name}");
        }
    }
    Ok(())
}

#[test]
fn compression_gains_at_a_ratio_and_at_a_tolerance() -> Outcome {
    let x = planted(&Transform::<f64>::random_orthogonal(5, 1)?, [30, 24], 1);
    let data = Transform::from_data(&[x.view()])?;
    for options in [CompressOptions::ratio(6.0), CompressOptions::max_error(0.02)] {
        let learned = LearnOptions::new().for_compression(&[x.view()], options)?;
        let [before, after] = [&data, learned.transform()].map(|t| options.compute(&x, t).unwrap());
        let gains = after.relative_error(&x)? < 0.5 * before.relative_error(&x)?
            || after.stored_numbers() < before.stored_numbers();
        assert!(gains && after.relative_error(&x)? <= 0.02, "{before:?} and {after:?}");
    }
    // A row of M costs far more than these slices do.
    let long = Tensor::from_fn([2, 2, 200], |i, j, k| (0.02 * ((1 + i + j) * k) as f64).cos())?;
    let learned =
        LearnOptions::new().for_compression(&[long.view()], CompressOptions::ratio(3.0))?;
    assert_eq!(learned.transform().name(), "dct");
    Ok(())
}

#[test]
fn the_curs_of_one_two_and_three_tensors_gain() -> Outcome {
    fn check<T: Scalar>(start: &Transform<T>) -> Outcome {
        let (hidden, options) = (Transform::<T>::random_orthogonal(3, 5)?, CurOptions::rank(2));
        let mean = |errors: Vec<f64>| {
            (errors.iter().map(|it| it * it).sum::<f64>() / errors.len() as f64).sqrt()
        };
        for tensors in families(|sides, seed| planted(&hidden, sides, seed)) {
            let learn = LearnOptions::new().start(start);
            let (learned, curs) = learn.for_cur(&views(&tensors), &options)?;
            assert_descends(&learned);
            let each = curs.iter().zip(&tensors).map(|(cur, x)| cur.relative_error(x).unwrap());
            let after = mean(each.collect());
            assert_at_most!((learned.loss() - after).abs(), tolerance(start, &tensors[0]), "");
            assert_at_most!(after, 0.9 * mean(errors(&options, &tensors, start)?), "{learned:?}");
        }
        Ok(())
    }
    check(&Transform::<f64>::dct(3)?)?;
    check(&Transform::<C64>::dft(3)?)
}

#[test]
fn a_loss_of_ones_own_reaches_its_known_minimum() -> Outcome {
    // The most energy that the first slice can hold is that of the first principal tube.
    let x = random::<f64>([6, 5, 4], 1);
    let loss = |x: &[Spectrum<f64>], slope: f64| {
        let mut gradient = Spectrum::zeros(x[0].transform(), 6, 5)?;
        let first = Mat::from_fn(6, 5, |i, j| slope * x[0].slice(0).entry(i, j).re);
        gradient.writer().write(0, first)?;
        Ok((-x[0].slice(0).norm().powi(2), vec![gradient]))
    };
    let dct = Transform::dct(4)?;
    let options = LearnOptions::new().start(&dct).min_gain(0.0);
    let learned = options.for_loss(&[x.view()], |x| loss(x, -2.0))?;
    let most = Transform::from_data(&[x.view()])?.forward(&x)?.slice(0).norm().powi(2);
    assert_at_most!((learned.loss() / most + 1.0).abs(), tolerance(&dct, &x), "{learned:?}");

    use LearnError::{Loss, WrongGradient};
    assert_fails!(options.for_loss(&[x.view()], |x| loss(x, -2.1)), WrongGradient { .. });
    assert_fails!(check_gradient(&[x.view()], &dct, |x| loss(x, 0.0)), WrongGradient { .. });
    options.clone().trust_gradient().for_loss(&[x.view()], |x| loss(x, -2.1))?;
    assert_fails!(options.for_loss(&[x.view()], |_| Ok((1.0, Vec::new()))), Loss { .. });
    assert_fails!(options.for_loss(&[x.view()], |x| Ok((f64::NAN, x.to_vec()))), Loss { .. });
    assert_fails!(options.for_loss(&[x.view()], |_| Err("no".into())), Loss { .. });
    Ok(())
}

#[test]
fn it_says_why_it_stopped() -> Outcome {
    let (x, dct) = (random::<f64>([9, 8, 6], 1), Transform::dct(6)?);
    let learn = |options: LearnOptions<f64>| options.start(&dct).for_rank(&[x.view()], 2);
    let ended = |options| learn(options).map(|it| (it.stop(), it.history().len() - 1));
    assert_eq!(ended(LearnOptions::new())?.0, Stop::Converged);
    assert_eq!(ended(LearnOptions::new().max_steps(3))?, (Stop::StepLimit, 3));
    let watch = |step, _| if step < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    assert_eq!(ended(LearnOptions::new().observer(watch))?, (Stop::Observer, 2));

    let cancellation = Cancellation::new();
    let options = LearnOptions::new().cancellation(&cancellation).observer(move |_, _| {
        cancellation.cancel();
        ControlFlow::Continue(())
    });
    assert!(learn(options).is_err_and(|error| error.is_cancelled()));
    Ok(())
}

#[test]
fn constant_smooth_and_thin_tensors_do_no_harm() -> Outcome {
    for shape @ [_, _, n3] in [[12, 12, 6], [1, 1, 9], [300, 1, 3], [2, 3, 40], [5, 4, 1]] {
        let smooth = Tensor::from_fn(shape, |i, j, k| 1.0 / (3 + i + j + k) as f64)?;
        for x in [smooth.map(|_| 0.0), smooth.map(|_| 7.0), &smooth * 1e-160, &smooth * 1e160] {
            let (dct, options) = (Transform::dct(n3)?, LearnOptions::new().max_steps(25));
            let before = cur(&x, 1, &dct)?.relative_error(&x)? + tolerance(&dct, &x);
            let for_cur = options.for_cur(&[x.view()], &CurOptions::rank(1))?.0;
            for learned in [options.for_rank(&[x.view()], 1)?, for_cur] {
                assert_at_most!(learned.loss(), before, "{shape:?} of size {:e}", x.norm());
            }
        }
    }
    Ok(())
}

#[test]
fn bad_input_is_refused() -> Outcome {
    use LearnError::{Decomp, NoData};
    let (options, mut x) = (LearnOptions::<f64>::new(), random([4, 4, 3], 1));
    assert_fails!(options.for_rank(&[], 1), NoData);
    assert_fails!(options.for_rank(&[x.subtensor(..0, .., ..)], 1), NoData);
    assert_fails!(options.for_rank(&[x.view(), x.subtensor(.., .., ..2)], 1), Decomp(_));
    assert_fails!(options.for_rank(&[x.view()], 0), Decomp(_));
    assert_fails!(options.for_rank(&[x.view()], 5), Decomp(_));
    assert_fails!(options.clone().start(&Transform::dct(4)?).for_rank(&[x.view()], 1), Decomp(_));
    assert_fails!(options.clone().min_gain(f64::NAN).for_rank(&[x.view()], 1), Decomp(_));
    x[[0, 1, 2]] = f64::NAN;
    assert_fails!(options.for_rank(&[x.view()], 1), Decomp(_));
    Ok(())
}
