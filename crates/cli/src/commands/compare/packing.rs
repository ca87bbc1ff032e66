//! `tubal compare --ratio --pack`.

use std::path::Path;

use tubal_io::PackOptions;
use tubal_tensor_core::{Scalar, Tensor, TensorRef};

use super::entries::{CHARTED, Entry};
use super::{CompareCommand, describe_inputs};
use crate::commands::shared::packing::{self, Packer};
use crate::failure::Outcome;
use crate::job::Job;
use crate::output::report::{self, Gallery};
use crate::output::table::short_figure;
use crate::output::{Phase, Record};

struct Line<'a, T: Scalar> {
    ratio: f64,
    entry: Entry<'a, T>,
    error: f64,
    record: Record,
}

impl CompareCommand {
    pub(super) fn by_packing<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let estimate = packing::estimate::<T>(&job.inputs.shapes());
        let (choices, estimate) = self.choices_at_ratios::<T>(job, estimate)?;
        let (tensors, recipes) = job.read::<T>(estimate, &choices, &self.numbers)?;
        let packer =
            if self.orientations { Packer::without_notes() } else { Packer::new(job, None) };
        let (x, input_bytes) = (&tensors[0], job.inputs[0].info.data_bytes());
        let goal = &|ratio, x: TensorRef<'_, T>| {
            PackOptions::ratio(ratio).input_bytes(input_bytes).in_numbers(x)
        };

        let (mut lines, mut refusals) = (Vec::new(), Vec::new());
        job.journal.timed(Phase::Compute, |journal| {
            self.each_entry((&job.inputs, journal), x, &recipes, goal, &mut |entry| {
                for &ratio in &entry.ratios {
                    match packer.at_ratio(&job.inputs, ratio, entry.x, &entry.transform)? {
                        Ok((packed, error)) => {
                            let (record, bytes) =
                                (entry.record(ratio, error), packer.file_bytes(&packed)?);
                            let record = packing::with_size(record, &packed, bytes);
                            let record = record.seconds(entry.start.elapsed());
                            lines.push(Line { ratio, entry: entry.clone(), error, record });
                        }
                        Err(why) => refusals.push((entry.name.clone(), why)),
                    }
                }
                Ok(())
            })
        })?;
        for (name, why) in refusals {
            if lines.is_empty() {
                return job.inputs.explain(Err(why));
            }
            job.summary().warn(format!("left out {name}: {why}"));
        }
        lines.sort_by(|a, b| a.ratio.total_cmp(&b.ratio).then(a.error.total_cmp(&b.error)));
        describe_inputs(job);
        let records = lines.iter_mut().map(|line| std::mem::take(&mut line.record)).collect();
        job.summary().records("results", 3, records);

        let Some(path) = &self.report.report else { return Ok(()) };
        let highest = lines.last().map(|line| line.ratio);
        lines.retain(|line| Some(line.ratio) == highest);
        write_report(job, path, &packer, x, &lines, &self.ratios())
    }
}

/// `lines` are those of one ratio, best first.
fn write_report<T: Scalar>(
    Job { inputs, journal, .. }: &mut Job,
    path: &Path,
    packer: &Packer<T>,
    x: &Tensor<T>,
    lines: &[Line<'_, T>],
    ratios: &[f64],
) -> Outcome<()> {
    journal.write(&[path], |summary| {
        let (Line { ratio, entry: best, .. }, input) = (&lines[0], &inputs[0]);
        let (packed, error) = inputs.explain(packer.at_ratio(inputs, *ratio, best.x, &best.transform)?)?;
        let near = best.turned_back(inputs, &inputs.explain(packed.reconstruct())?)?;
        let charted = lines.iter().take(CHARTED).map(|line| &line.entry);
        let entrants: Vec<_> = charted.map(|it| (it.name.as_str(), it.x, &it.transform)).collect();
        let chart = packer.chart(inputs, &entrants, ratios, (packer.file_bytes(&packed)?, error))?;
        let body = Gallery::comparing(0, &input.info, x, &near)?.to_html() + &chart;
        let name = input.source.to_string();
        let section = report::section(&format!("X: {name}"), &input.shape, &body);
        let lead = format!(
            "Within each ratio the best comes first. The pictures show {} at the ratio {}, to which a learned \
             transform in the chart is fitted.",
            best.name,
            short_figure(*ratio)
        );
        let page = report::page(["Transforms at equal bytes", &name, &lead], summary, &section);
        Ok(tubal_io::write_atomic(path, page)?)
    })
}
