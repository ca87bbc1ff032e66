//! Learning, comparing, recovering, and the analysis of components.

use tubal::decomp::{Components, Tcam};
use tubal::learn::rivals;
use tubal::prelude::*;
use tubal::recover::{Log, Nuclear, Schatten, compare_completion};
use tubal::tensor::Standardization;

use crate::Call;
use crate::arrays::Element;
use crate::factorisations::of_cur;
use crate::failure::{Failure, Outcome};
use crate::options::Options;
use crate::value::{Value, fields};

pub(crate) fn answer<T: Element>(call: &Call<'_, T>) -> Outcome<Option<Value<T>>> {
    let (x, t, options) = (|| call.tensor(0), || call.transform(), call.options);
    Ok(Some(match call.operation {
        "learn" => learn(call)?,
        "compare_compression" => {
            let ours = compare_compression(x()?, &options.ratios, call.transforms)?.into_iter().map(|it| {
                let (name, stored) = (it.position(), it.allocation().stored_numbers());
                fields!("name": name, "ratio": it.ratio(), "relative_error": it.relative_error(), "stored_numbers": stored)
            });
            let theirs = rivals(x()?, &options.ratios)?.into_iter().map(|it| {
                let (name, stored) = (it.name(), it.stored_numbers());
                fields!("name": name, "ratio": it.ratio(), "relative_error": it.relative_error(), "stored_numbers": stored)
            });
            Value::List(ours.chain(theirs).collect())
        }
        "compare_completion" => {
            let share = options.share.unwrap_or(1.0);
            let table = compare_completion(
                x()?,
                share,
                options.seed,
                &recovery(options)?,
                call.transforms,
            )?;
            let line = |it: tubal::recover::Trial| fields!("name": it.position(), "rmse": it.rmse(), "relative_error": it.relative_error(), "stop": it.stop().to_string());
            Value::List(table.into_iter().map(line).collect())
        }
        "complete" => {
            let found = CompleteOptions::new()
                .seed(options.seed)
                .cancellation(call.cancellation)
                .compute(x()?)?;
            let stops = found.members().iter().map(|member| member.stop());
            let stop = stops.fold(tubal::recover::Stop::Converged, |all, it| {
                if it == tubal::recover::Stop::Converged { all } else { it }
            });
            fields!("estimated_rmse": found.estimated_rmse(), "stop": stop.to_string(), "completed": found.into_completed())
        }
        "recover" => {
            let it = recovery(options)?.solve(x()?, t()?)?;
            let changes =
                Value::list(it.history().iter().map(|step| step.change().max(step.misfit())));
            fields!(
                "low_rank": it.low_rank(),
                "sparse": it.sparse().map_or(Value::None, Value::from),
                "multi_rank": it.multi_rank(),
                "history": changes,
                "stop": it.stop().to_string(),
                "completed": it.into_completed(),
            )
        }
        "tcam" => {
            let by_share = options.share.map(Components::Variance);
            let wanted =
                options.rank.map(Components::Count).or(by_share).unwrap_or(Components::All);
            let it = Tcam::fit(x()?, wanted, t()?)?;
            fields!(
                "mean": it.mean(),
                "loadings": it.loadings(),
                "slices": it.slices(),
                "singular_values": it.singular_values(),
                "explained_variance_ratio": &it.explained_variance_ratios()[..],
            )
        }
        "tcam_scores" => tcam(call)?.scores(x()?)?.into(),
        "tcam_samples" => tcam(call)?.samples(x()?)?.into(),
        _ => return Ok(None),
    }))
}

fn tcam<T: Element>(call: &Call<'_, T>) -> Outcome<Tcam<T>> {
    let mean = call.tensor(1)?.to_tensor();
    let centering = Standardization::from_parts(mean.clone(), mean.map(|_| T::ONE))?;
    Ok(Tcam::from_parts(
        centering,
        call.tensor(2)?.to_tensor(),
        call.options.list(0)?,
        call.transform()?,
    )?)
}

/// The transforms of the call are the starts.
fn learn<T: Element>(call: &Call<'_, T>) -> Outcome<Value<T>> {
    let (x, options) = (call.tensors, call.options);
    let mut learn = call.transforms.iter().fold(LearnOptions::new(), LearnOptions::start);
    learn =
        options.steps.into_iter().fold(learn, |learn, steps| learn.max_steps(steps).min_gain(0.0));
    let learn = learn.cancellation(call.cancellation);
    let (it, curs) = match (&*options.kind, options.rank) {
        ("tsvd", Some(rank)) => (learn.for_rank(x, rank)?, Vec::new()),
        ("compress", None) => (learn.for_compression(x, options.compression()?)?, Vec::new()),
        ("cur", _) => learn.for_cur(x, &options.cur()?)?,
        _ => {
            return Err(Failure::from(
                "learn for 'tsvd' with a rank, for 'compress' without one, or for 'cur'",
            ));
        }
    };
    Ok(fields!(
        "transform": it.transform(),
        "loss": it.loss(),
        "history": it.history(),
        "stop": it.stop().to_string(),
        "curs": Value::list(curs.iter().map(of_cur)),
    ))
}

fn recovery<T: Scalar>(given: &Options) -> Outcome<RecoverOptions<T>> {
    let plain = RecoverOptions::new();
    let mut options = match &*given.kind {
        "nuclear" => plain.penalty(Nuclear),
        "log" => plain.penalty(Log::default()),
        "schatten" => plain.penalty(Schatten::default()),
        other => {
            return Err(format!(
                "there is no penalty '{other}'; choose from nuclear, log, schatten"
            )
            .into());
        }
    };
    options = if given.refit { options.refit() } else { options };
    options = if given.outliers { options.outliers() } else { options };
    options = given.weight.into_iter().fold(options, RecoverOptions::outlier_weight);
    options = given.noise.into_iter().fold(options, RecoverOptions::noise);
    options = given.tol.into_iter().fold(options, RecoverOptions::tolerance);
    Ok(given.steps.into_iter().fold(options, RecoverOptions::max_steps))
}
