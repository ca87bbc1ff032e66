//! The paper's Algorithm 6, copied from `tubal_laws::reference::cur_pair` with one step changed.
//!
//! The paper takes the shared lateral indices from Z, which shows where X differs from Y. The copy
//! takes them from the right singular vectors of X stacked on Y, which show what both are made of.

use tubal::prelude::*;
use tubal_examples::{Fallible, photo};
use tubal_laws::reference::{self, CurPair, leading_basis, middle_tensor};

fn varied_pair<T: Scalar>(
    x: &Tensor<T>,
    y: &Tensor<T>,
    rank: usize,
    transform: &Transform<T>,
) -> Fallible<CurPair<T>> {
    let factors = reference::gtsvd(x, y, transform)?;
    // The changed step: `shared` stands in for `factors.z`.
    let stacked = Tensor::concatenate(Axis::Horizontal, &[x, y])?;
    let shared = reference::truncated_tsvd(&stacked, rank, transform)?.v;
    let p = reference::tdeim(&leading_basis(&shared, rank, transform)?, transform)?.indices;
    let s1 = reference::tdeim(&leading_basis(&factors.u, rank, transform)?, transform)?.indices;
    let s2 = reference::tdeim(&leading_basis(&factors.v, rank, transform)?, transform)?.indices;
    let u1 = middle_tensor(x, &p, &s1, transform)?;
    let u2 = middle_tensor(y, &p, &s2, transform)?;
    Ok(CurPair {
        x: reference::Cur { lateral: p.clone(), horizontal: s1, middle: u1 },
        y: reference::Cur { lateral: p, horizontal: s2, middle: u2 },
    })
}

fn main() -> Fallible {
    let (x, y, dft) = (photo("astronaut", 96)?, photo("coffee", 96)?, Transform::dft(3)?);
    println!("| Rank | Shared indices from | Error of X | Error of Y |\n|--:|---|--:|--:|");
    for rank in [10, 20, 40] {
        let (printed, varied) =
            (reference::cur_pair(&x, &y, rank, &dft)?, varied_pair(&x, &y, rank, &dft)?);
        for (name, pair) in [("Z", printed), ("X stacked on Y", varied)] {
            let x_error = pair.x.reconstruct(&x, &dft)?.relative_distance(&x)?;
            let y_error = pair.y.reconstruct(&y, &dft)?.relative_distance(&y)?;
            println!("| {rank} | {name} | {x_error:.3} | {y_error:.3} |");
        }
    }
    Ok(())
}
