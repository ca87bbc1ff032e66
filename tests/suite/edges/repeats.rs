//! Constant tensors, whose rounding errors add up where those of noise cancel.

use tubal::prelude::*;

use crate::support::{Outcome, assert_close};

fn constant_tensors_have_rank_one<T: Scalar>() -> Outcome {
    for shape @ [m, n, n3] in [[500, 64, 1], [324, 12, 1], [12, 522, 4], [200, 200, 1]] {
        let (ones, t) = (Tensor::from_fn(shape, |_, _, _| T::ONE)?, Transform::dft(n3)?);
        let mut ranks = vec![0; t.slices().len()];
        ranks[0] = 1;
        let inverse = SolveOptions::new().pinv(&ones, &t)?;
        let entry = T::of(1.0 / (m * n * n3 * n3) as f64);
        assert_close(&t, inverse.tensor(), &Tensor::from_fn([n, m, n3], |_, _, _| entry)?);
        assert_eq!(inverse.multi_rank(), ranks, "{shape:?}");
        assert_eq!(tsvd(&ones, &t)?.values().multi_rank(), ranks, "{shape:?}");
        let expected: Vec<_> = ranks.iter().map(|&rank| [rank; 3]).collect();
        assert_eq!(gtsvd(&ones, ones.horizontal(0), &t)?.ranks(), expected, "{shape:?}");
    }
    Ok(())
}

for_each_scalar!(constant_tensors_have_rank_one);

/// X's singular vectors are those of its blocks in two slices, and mixed by Y in the third. So a
/// row that one slice chooses is zero in the vector that another is at.
#[test]
fn a_row_chosen_for_one_slice_is_not_wasted_on_another() -> Outcome {
    let (t, tube) = (Transform::dft(4)?, [1.0, 2.0, 5.0, 3.0]);
    let band = |i: usize, j: usize, _| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)];
    let y = Tensor::from_fn([5, 9, 4], band)?;
    for blocks in [4, 5] {
        let is_inside = |i, j| i * blocks / 12 == j * blocks / 9;
        let x = Tensor::from_fn([12, 9, 4], |i, j, k| f64::from(is_inside(i, j)) * tube[k])?;
        assert_close(&t, &cur_pair(&x, &y, blocks, &t)?[0].reconstruct()?, &x);
    }
    Ok(())
}
