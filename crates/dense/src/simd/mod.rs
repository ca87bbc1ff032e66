//! Arithmetic in vector registers.

pub(crate) mod interleaved;
pub(crate) mod split_complex;

/// Runs `work` compiled for the widest vector instructions that the processor has.
///
/// Only what is inlined into the closure gains, so mark it `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<O>(work: impl FnOnce() -> O) -> O {
    pulp::Arch::new().dispatch(work)
}
