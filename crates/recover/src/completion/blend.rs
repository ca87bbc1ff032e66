//! The mean of several estimates that is nearest to the entries held back.

use tubal_dense::{Lu, Mat};

/// How much of the squared error a further member must remove to be worth its own run.
const WORTH: f64 = 0.005;

/// Weights that add up to 1 and are not negative, and the squared error of that mean. `overlaps` holds
/// the inner products of the members' errors. The members are few, so every subset is tried.
pub(crate) fn weights(overlaps: &Mat<f64>) -> (Vec<f64>, f64) {
    let count = overlaps.nrows();
    let of_subset = |subset: usize| {
        let members: Vec<_> = (0..count).filter(|at| subset >> at & 1 == 1).collect();
        let part =
            Mat::from_fn(members.len(), members.len(), |i, j| overlaps[(members[i], members[j])]);
        let mut weights = vec![0.0; count];
        if let [only] = members[..] {
            weights[only] = 1.0;
        } else {
            let solution = Lu::new(part).solve(&Mat::full(members.len(), 1, 1.0));
            let total: f64 = solution.col_as_slice(0).iter().sum();
            members.iter().enumerate().for_each(|(i, &at)| weights[at] = solution[(i, 0)] / total);
        }
        members.iter().all(|&at| weights[at] > 0.0 && weights[at] <= 1.0).then_some(())?;
        let pairs = members.iter().flat_map(|&i| members.iter().map(move |&j| (i, j)));
        let error =
            pairs.map(|(i, j)| weights[i] * overlaps[(i, j)] * weights[j]).sum::<f64>().max(0.0);
        Some((error * (1.0 + WORTH * members.len() as f64), weights, error))
    };
    let best = (1..1_usize << count).filter_map(of_subset).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, weights, error)| (weights, error)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_errors_are_weighted_by_their_inverse_and_copies_are_left_out() {
        let overlaps = [[1.0, 0.0, 1.0], [0.0, 3.0, 0.0], [1.0, 0.0, 1.0]];
        let (weights, error) = weights(&Mat::from_fn(3, 3, |i, j| overlaps[i][j]));
        let expected = [0.75, 0.25, 0.0, 0.75];
        for (found, expected) in weights.iter().chain([&error]).zip(expected) {
            assert!((found - expected).abs() <= 4.0 * f64::EPSILON);
        }
    }
}
