//! `tubal rpca`.

use clap::Args;
use tubal_recover::{RecoverOptions, RecoverTask};
use tubal_tensor_core::Scalar;

use super::shared::recovery::Recovering;
use crate::arguments::values;
use crate::failure::Outcome;
use crate::job::{Job, Setup, Task};

/// Robust PCA: split a tensor, which may have gaps, into a part of low rank and sparse outliers
///
/// By default it lowers the nuclear norm under the DFT, with the weight of Lu and others.
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal rpca x.npy --out parts.npz
  tubal rpca speckled.png --transform dct --images out --report rpca.html
  tubal rpca frames --weight 0.01 --noise 2 --out parts.mat")]
pub(crate) struct RpcaCommand {
    #[command(flatten)]
    shared: Recovering,
    /// The weight of the outliers; a larger one finds fewer [default: 1/√(max(n1, n2)·gain²·share known)]
    #[arg(long, value_name = "W", value_parser = values::positive, help_heading = "Method")]
    weight: Option<f64>,
}

impl Task for RpcaCommand {
    fn setup(&self) -> Setup<'_> {
        self.shared.setup()
    }

    fn run<T: Scalar>(&self, job: &mut Job) -> Outcome<()> {
        let (shared, task) = (&self.shared, RecoverTask::RobustPca);
        let options =
            self.weight.into_iter().fold(task.options::<T>(), RecoverOptions::outlier_weight);
        let penalty = Some(shared.method.penalty.unwrap_or(task.default_penalty()));
        let transform = [shared.transform(penalty)?];
        let (problem, recipes) = shared.read(job, &transform, &["low-rank", "sparse"])?;
        let recovery = shared.solve(job, task, options, penalty, &recipes[0], &problem)?;

        let sparse = recovery.sparse().expect("outliers were sought");
        let outliers = sparse.iter().filter(|&&entry| entry != T::ZERO).count();
        let share = format!("{:.1}%", 100.0 * outliers as f64 / sparse.len() as f64);
        let record = problem.record(job, Some(recovery.multi_rank()));
        job.summary().records(
            "tensors",
            1,
            vec![record.field("outliers", outliers).cell("outliers", share)],
        );
        let parts =
            [("low_rank", "Part of low rank", recovery.low_rank()), ("sparse", "Outliers", sparse)];
        shared.write(job, "Robust PCA", &problem, &parts, &[(String::new(), recovery.history())])
    }
}
