//! `tubal compress --pack`.

use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use tubal_io::{PackOptions, Packed, ResultWriter, largest_error};
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::Transform;

use super::CompressCommand;
use crate::arguments::Choice;
use crate::commands::shared::packing::{self, Packer};
use crate::failure::{Failure, Outcome};
use crate::job::{Computed, Job};
use crate::output::Phase;
use crate::output::report::{self, Gallery};
use crate::output::table::{figure, short_figure};

/// Whether `--transform` was given. It adds no argument.
#[derive(Debug)]
pub(super) struct TransformSource {
    is_given: bool,
}

impl FromArgMatches for TransformSource {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { is_given: matches.value_source("transform") == Some(ValueSource::CommandLine) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|found| *self = found)
    }
}

impl Args for TransformSource {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

/// The input, and each transform to try with its name.
type Trials<T> = (Tensor<T>, Vec<String>, Vec<Transform<T>>);

impl CompressCommand {
    pub(super) fn pack<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let tol = job.skip_empty_tubes::<T>(&self.algebra.numbers, self.tol)?;
        let by_ratio = PackOptions::ratio(self.ratio.unwrap_or(1.0));
        let input_bytes = job.inputs[0].info.data_bytes();
        let options = tol.map_or(by_ratio, PackOptions::max_error).input_bytes(input_bytes);
        let pictures = job.claim_pictures(&self.images)?;
        job.targets.claim_report(self.report.report.as_deref())?;
        let (x, names, transforms) = match self.transform_source.is_given {
            true => self.given_transform::<T>(job, options)?,
            false => self.default_transforms(job)?,
        };

        let packer = Packer::new(job, self.algebra.out.as_deref());
        let packed = job.journal.timed(Phase::Compute, |_| packer.pack(options, &x, &transforms));
        let packed = job.inputs.explain(packed)?;
        let chosen = transforms.iter().position(|it| it.name() == packed.transform_name());
        let (name, transform) = (&names[chosen.unwrap_or(0)], &transforms[chosen.unwrap_or(0)]);
        if !self.transform_source.is_given {
            job.summary().word("transform", name);
        }
        let (bytes, Job { inputs, journal, .. }) = (packer.file_bytes(&packed)?, &mut *job);
        let input = &inputs[0];
        let (near, error, largest) = journal.timed(Phase::Measure, |_| {
            let near = inputs.explain(packed.reconstruct())?;
            let error = inputs.explain(input.error(&near, &x))?;
            let [own, other] = [&x, &near].map(|it| packer.in_own_units(input.shown(it)));
            let largest = largest_error(&*inputs.explain(other)?, &*inputs.explain(own)?);
            Ok::<_, Failure>((near, error, inputs.explain(largest)?))
        })?;
        let record = input.error_record(Some(&x), error);
        let record = record.field("largest_error", largest).cell("largest error", figure(largest));
        let ratio = input_bytes as f64 / bytes as f64;
        let record = record.field("ratio", ratio).cell("ratio", short_figure(ratio));
        journal.summary.records("tensors", 1, vec![packing::with_size(record, &packed, bytes)]);

        job.save_factors(&self.algebra, ResultWriter::packed(&packed))?;
        let near = job.inputs[0].shown(&near);
        for pictures in pictures.iter().flatten() {
            job.journal.write(pictures.paths(), |_| pictures.write(&near))?;
        }
        let Some(path) = &self.report.report else { return Ok(()) };
        let result = Shown { packed: &packed, near: &near, error };
        write_report(job, path, &packer, (name, &x, transform), &result)
    }

    fn given_transform<T: Scalar>(
        &self,
        job: &mut Job,
        options: PackOptions,
    ) -> Outcome<Trials<T>> {
        let Computed { mut tensors, transform, .. } = job.compute_fitted::<T, _, _>(
            (&self.algebra, &self.learning),
            packing::estimate::<T>(&job.inputs.shapes()),
            &|learn, x| learn.for_compression(x, options.in_numbers(x[0])),
            |_, _| Ok::<_, tubal_decomp::DecompError>(()),
        )?;
        Ok((tensors.remove(0), vec![self.algebra.transform.to_string()], vec![transform]))
    }

    fn default_transforms<T: Scalar>(&self, job: &mut Job) -> Outcome<Trials<T>> {
        self.learning.check(false).map_err(Failure::usage)?;
        job.targets.claim_archive(self.algebra.out.as_deref())?;
        let tube_len = job.inputs.tube_len();
        let names = PackOptions::default_transforms(tube_len);
        let choices = names.iter().map(|name| Choice::parse(name.as_ref()).map_err(Failure::usage));
        let choices = choices.collect::<Outcome<Vec<_>>>()?;
        let estimate = packing::estimate::<T>(&job.inputs.shapes());
        let estimate = choices.iter().fold(estimate, |sum, it| sum.transform(it, tube_len));
        let (mut tensors, recipes) = job.read::<T>(estimate, &choices, &self.algebra.numbers)?;
        let x = tensors.remove(0);
        let transforms = job.journal.timed(Phase::Compute, |journal| {
            let made = recipes.iter().map(|recipe| recipe.make(&[x.view()]));
            made.map(|it| Ok(journal.progress.watch(it?))).collect::<Outcome<_>>()
        })?;
        Ok((x, names.iter().map(ToString::to_string).collect(), transforms))
    }
}

/// The result that a report shows.
struct Shown<'a, T: Scalar> {
    packed: &'a Packed<T>,
    near: &'a Tensor<T>,
    error: f64,
}

fn write_report<T: Scalar>(
    Job { inputs, journal, .. }: &mut Job,
    path: &Path,
    packer: &Packer<T>,
    entrant @ (_, x, _): (&str, &Tensor<T>, &Transform<T>),
    result: &Shown<'_, T>,
) -> Outcome<()> {
    journal.write(&[path], |summary| {
        let (input, bytes) = (&inputs[0], packer.file_bytes(result.packed)?);
        let ratio = (input.info.data_bytes() as f64 / bytes as f64).max(1.0);
        let entrants = [(entrant.0, x.view(), entrant.2)];
        let chart = packer.chart(inputs, &entrants, &[ratio], (bytes, result.error))?;
        let gallery = Gallery::comparing(0, &input.info, &input.shown(x), result.near)?.to_html();
        let name = input.source.to_string();
        let section = report::section(&format!("X: {name}"), &input.shape, &(gallery + &chart));
        Ok(tubal_io::write_atomic(path, report::page(["Packing", &name, ""], summary, &section))?)
    })
}
