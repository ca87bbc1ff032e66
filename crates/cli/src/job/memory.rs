//! Estimates of a job's peak memory, from shapes alone, and the limit that they must keep.

use bytesize::ByteSize;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};
use tubal_io::Reader;
use tubal_tensor_core::{Scalar, Shape};

use crate::arguments::Choice;
use crate::failure::{Failure, Outcome};
use crate::output::Summary;

/// Working copies of its matrices that a kernel holds at once.
const COPIES_IN_A_KERNEL: f64 = 3.0;

/// Counts of scalars, in `f64` so that no header can overflow them.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub(crate) struct Estimate {
    total: f64,
    /// The part that the matrices of transforms take.
    of_transforms: f64,
}

impl Estimate {
    /// Adds so many copies of tensors with these shapes.
    pub(crate) fn copies(self, count: f64, shapes: &[Shape]) -> Self {
        let entries = |shape: &Shape| shape.iter().map(|&length| length as f64).product::<f64>();
        Self { total: self.total + count * shapes.iter().map(entries).sum::<f64>(), ..self }
    }

    /// Adds tensors that exist as a spectrum too.
    pub(crate) fn with_spectra(self, shapes: &[Shape]) -> Self {
        self.copies(2.0, shapes)
    }

    /// Adds the room to factorise one slice of these on each thread. A complex slice of a real
    /// tensor is as large as two real ones.
    pub(crate) fn kernels(self, shapes: &[Shape]) -> Self {
        let at_once = |&[m, n, n3]: &Shape| [m, n, n3.min(2 * rayon::current_num_threads())];
        self.copies(COPIES_IN_A_KERNEL, &shapes.iter().map(at_once).collect::<Vec<_>>())
    }

    /// Adds a transform's matrix, its inverse, and the room to make and store them.
    pub(crate) fn transform_matrix(self, tube_len: usize) -> Self {
        let more = 7.0 * (tube_len as f64).powi(2);
        Self { total: self.total + more, of_transforms: self.of_transforms + more }
    }

    /// Adds what this choice needs. Learning remembers twenty matrices for each of two starts.
    pub(crate) fn transform(self, choice: &Choice, tube_len: usize) -> Self {
        let times = if *choice == Choice::Learned { 8 } else { usize::from(choice.is_dense()) };
        (0..times).fold(self, |sum, _| sum.transform_matrix(tube_len))
    }

    pub(super) fn is_mostly_transforms(self) -> bool {
        2.0 * self.of_transforms > self.total
    }

    pub(crate) fn bytes<T>(self) -> u64 {
        (self.total * size_of::<T>() as f64) as u64
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct MemoryLimit {
    pub(crate) bytes: u64,
    /// The memory of the machine, or of its container if that has less.
    installed: Option<u64>,
}

impl MemoryLimit {
    pub(crate) fn new(given: Option<u64>) -> Self {
        Self::with_installed(given, installed_memory())
    }

    /// The default is 8 GiB and three quarters of what is installed beyond that. It is never less,
    /// since a job may do well on swap space or stay below its estimate.
    fn with_installed(given: Option<u64>, installed: Option<u64>) -> Self {
        let least = Reader::DEFAULT_MEMORY_LIMIT;
        let beyond = installed.unwrap_or(0).saturating_sub(least);
        Self { bytes: given.unwrap_or(least + beyond / 4 * 3), installed }
    }

    pub(crate) fn allows<T: Scalar>(self, estimate: Estimate) -> bool {
        estimate.bytes::<T>() <= self.bytes
    }

    /// `subject` names the inputs.
    pub(crate) fn check<T: Scalar>(
        self,
        estimate: Estimate,
        subject: &str,
        summary: &mut Summary,
    ) -> Outcome<()> {
        let needed = estimate.bytes::<T>();
        let need = format!("{subject}: this job needs about {} of memory", ByteSize(needed));
        if !self.allows::<T>(estimate) {
            let remedy = if estimate.is_mostly_transforms() {
                "most of it is for an n3×n3 matrix, so choose a --transform that needs none, such \
                 as dft or dct, or raise --memory-limit"
            } else {
                "raise --memory-limit or use less data"
            };
            let limit = ByteSize(self.bytes);
            return Err(Failure::input(format!("{need} and the limit is {limit}; {remedy}")));
        }
        if let Some(installed) = self.installed.filter(|&installed| installed < needed) {
            let installed = ByteSize(installed);
            summary.warn_at_once(format!(
                "{need} and this machine or container has {installed}, so it may be slow or be killed"
            ));
        }
        Ok(())
    }
}

fn installed_memory() -> Option<u64> {
    let memory = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let mut system = System::new_with_specifics(memory).ok()?;
    let of_container = sysinfo::get_current_pid().ok().and_then(|own| {
        let nothing = ProcessRefreshKind::nothing().without_tasks();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
        Some(system.process(own)?.cgroup_limits()?.total_memory)
    });
    [Some(system.total_memory()), of_container].into_iter().flatten().filter(|&it| it > 0).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    #[test]
    fn the_default_grows_with_the_machine_and_a_small_one_warns() {
        let limit =
            |given, installed: u64| MemoryLimit::with_installed(given, Some(installed * GIB));
        assert_eq!([2, 8, 24].map(|installed| limit(None, installed).bytes / GIB), [8, 8, 20]);
        assert_eq!(limit(Some(GIB), 24).bytes, GIB);

        let four_gib = Estimate::default().copies(1.0, &[[1 << 10, 1 << 10, 1 << 9]]);
        for (installed, warnings) in [(2, 1), (6, 0)] {
            let mut summary = Summary::default();
            limit(None, installed).check::<f64>(four_gib, "x", &mut summary).unwrap();
            assert_eq!(summary.warnings().len(), warnings);
        }
    }
}
