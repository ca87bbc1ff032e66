//! Every shape, rank and scale, and input that is at fault.

mod bad_input;
mod ranks;
mod repeatability;
mod repeats;
mod scales;
mod shapes;

use tubal::prelude::*;
use tubal_laws::{Law, Laws};

use crate::support::Outcome;

/// The laws of the factorisations of one tensor, a pair or a triplet.
fn factorizes<T: Scalar>(tensors: &[Tensor<T>], t: &Transform<T>) -> Outcome {
    let laws: &[Law] = match tensors.len() {
        1 => &[Law::Tqr, Law::Tsvd, Law::Penrose, Law::EckartYoung],
        2 => &[Law::Gtsvd],
        _ => &[Law::Trsvd],
    };
    Ok(laws.iter().try_for_each(|&law| Laws::new(t).check_on(law, tensors))?)
}
