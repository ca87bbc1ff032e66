//! `tubal cur` without the inputs in memory: streamed, or as a cross approximation.

use tubal_cur::{Cur, CurOptions};
use tubal_decomp::stream::Streamed;
use tubal_io::ResultWriter;
use tubal_tensor_core::Scalar;

use super::CurCommand;
use super::describe::describe;
use crate::arguments::Choice;
use crate::failure::{Failure, Outcome};
use crate::job::Job;
use crate::job::memory::Estimate;
use crate::job::streaming::{Resident, Streaming, of_sketch};
use crate::output::table::figure;
use crate::output::{Phase, Record};

impl CurCommand {
    pub(super) fn resident(&self, job: &Job, decomposes: bool, multiplies_out: bool) -> Resident {
        let (shapes, sketching) = (job.inputs.shapes(), &self.factorizing.sketching);
        let [p, q] = self.size.counts().ok_or("give --rank")?;
        let [_, n2, n3] = shapes[0];
        match (shapes.len(), sketching.randomized) {
            _ if multiplies_out || self.bounds => Err("leave out --images, --report and --bounds"),
            (3, _) => Err("give one tensor or a tall pair"),
            (2, true) => Err("leave out --randomized; only a tall pair is streamed"),
            (_, false) if shapes.iter().any(|shape| shape[0] < 4 * n2) || !decomposes => {
                Err(if shapes.len() == 1 {
                    "add --randomized or --cross"
                } else {
                    "give a tall pair and a selector that decomposes it"
                })
            }
            (_, true) if !decomposes => Err("choose a --select that decomposes the tensor"),
            (_, true) => Ok(of_sketch(shapes[0], sketching.width(p.max(q)))),
            (count, false) => {
                let factors: Vec<_> = shapes.iter().map(|shape| [shape[0], p.max(q), n3]).collect();
                let longest = factors.iter().copied().max().unwrap_or_default();
                let estimate = Estimate::default().copies(1.0, &factors).copies(5.0, &[longest]);
                Ok(estimate.copies(6.0 + 2.0 * count as f64, &[[n2, n2, n3]]))
            }
        }
    }

    pub(super) fn by_passes<T: Scalar>(
        &self,
        job: &mut Job,
        streaming: Streaming<T>,
        options: &CurOptions<T>,
        selector: &str,
    ) -> Outcome<()> {
        let found = job.stream(&self.factorizing.algebra, streaming, |x, transform| {
            options.streamed(x, transform).map(|found| (found[0].passes(), found))
        })?;
        let records = job
            .inputs
            .iter()
            .zip(&found)
            .map(|(input, it)| input.error_record::<T>(None, it.relative_error()));
        let records = records.collect();
        self.finish(
            job,
            &found.into_iter().map(Streamed::into_result).collect::<Vec<_>>(),
            records,
            selector,
        )
    }

    pub(super) fn by_cross<T: Scalar>(
        &self,
        job: &mut Job,
        options: &CurOptions<T>,
        selector: &str,
    ) -> Outcome<()> {
        let (algebra, shape @ [n1, n2, n3]) = (&self.factorizing.algebra, job.inputs[0].shape);
        if algebra.transform == Choice::Learned {
            return Err(Failure::usage(
                "--cross has not the whole tensor to learn from; choose another --transform",
            ));
        }
        let [p, q] = self.size.counts().unwrap_or([1; 2]);
        let estimate =
            Estimate::default().copies(5.0, &[[n1, p, n3], [q.max(2 * p).min(n1), n2, n3]]);
        let seed = job.settings.use_seed();
        let (cross, record) = match job.open_pieces::<T>(algebra) {
            Ok(files) => {
                job.warn_of_files(&files);
                self.learning.check(false).map_err(Failure::usage)?;
                let estimate = estimate.transform(&algebra.transform, n3);
                job.memory.check::<T>(
                    estimate,
                    &job.inputs[0].source.to_string(),
                    &mut job.journal.summary,
                )?;
                let cross = job.compute_unread(algebra, |t| options.cross(&files[0], seed, t))?;
                (cross, job.inputs[0].record())
            }
            // What had to be read whole can be measured too.
            Err(_) => {
                let done = job
                    .compute::<T, _, _>(algebra, estimate, |x, t| options.cross(&x[0], seed, t))?;
                let error = job
                    .journal
                    .timed(Phase::Measure, |_| done.result.cur().relative_error(&done.tensors[0]));
                let record =
                    job.inputs[0].error_record(done.tensors.first(), job.inputs.explain(error)?);
                (done.result, record)
            }
        };
        let (estimated, read) = (cross.estimated_error(), cross.entries_read());
        let share = 100.0 * read as f64 / shape.iter().map(|&len| len as f64).product::<f64>();
        let record =
            record.field("estimated_error", estimated).cell("estimated error", figure(estimated));
        let record =
            record.field("entries_read", read as u64).cell("entries read", format!("{share:.1}%"));
        self.finish(job, &[cross.into_cur()], vec![record], selector)
    }

    fn finish<T: Scalar>(
        &self,
        job: &mut Job,
        curs: &[Cur<T>],
        records: Vec<Record>,
        selector: &str,
    ) -> Outcome<()> {
        job.summary().word("selector", selector);
        job.summary().field("stable", curs[0].stable_form().is_some());
        describe(job, curs, records);
        job.save_factors(&self.factorizing.algebra, ResultWriter::curs(curs))
    }
}
