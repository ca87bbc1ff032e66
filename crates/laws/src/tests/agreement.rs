//! The law of the reference bites, yet forgives ties and refuses no lawful transform.

use tubal_cur::CurOptions;
use tubal_cur::select::{Leverage, Qdeim};
use tubal_dense::Mat;
use tubal_tensor_core::{Scalar, Tensor};
use tubal_transform::{Transform, random};

use crate::checks::agreement::curs;
use crate::judge::{Judge, Verdict};
use crate::{Law, Laws, reference};

const RANK: usize = 4;

/// Judges the CURs that `options` gives, as the law judges those of the defaults.
fn verdict<T: Scalar>(t: &Transform<T>, tensors: &[Tensor<T>], options: &CurOptions<T>) -> Verdict {
    let judge = Judge { transform: t, tolerance: Laws::new(t).tolerance(tensors[0].shape()) };
    curs(&judge, &tensors.iter().collect::<Vec<_>>(), RANK, options)
}

/// One tensor, a pair and a triplet, with orthonormal companions.
fn groups<T: Scalar>(t: &Transform<T>) -> [Vec<Tensor<T>>; 3] {
    let x = random::gaussian([9, 6, t.tube_len()], 1).unwrap();
    let [y, z] = [[9, 9], [8, 6]].map(|sides| random::orthogonal(sides, 2, t).unwrap());
    [vec![x.clone()], vec![x.clone(), z.clone()], vec![x, y, z]]
}

fn other_selectors_are_found_out<T: Scalar>() {
    for t in [Transform::<T>::dft(4).unwrap(), Transform::cosine(3).unwrap()] {
        for tensors in groups(&t) {
            let options = CurOptions::rank(RANK);
            verdict(&t, &tensors, &options).unwrap();
            for wrong in [options.clone().selector(Qdeim), options.selector(Leverage)] {
                let claim = verdict(&t, &tensors, &wrong).unwrap_err().claim;
                assert!(claim.contains("are the reference's"), "{claim}");
            }
        }
    }
}

#[test]
fn another_selector_is_no_tie_in_either_precision() {
    other_selectors_are_found_out::<f32>();
    other_selectors_are_found_out::<f64>();
}

#[test]
fn a_middle_tensor_that_drops_values_is_found_out() {
    let t = Transform::<f64>::dft(4).unwrap();
    for tensors in groups(&t) {
        let fault = verdict(&t, &tensors, &CurOptions::rank(RANK).rank_cutoff(0.3)).unwrap_err();
        assert!(fault.claim.contains("Algorithm 7") && fault.excess.is_some(), "{fault:?}");
    }
}

#[test]
fn a_near_tie_may_go_either_way() {
    // The second row is the longer by less than √ε, so the fast code takes the first.
    let t = Transform::dft(1).unwrap();
    let x = Tensor::from_column_major([2, 1, 1], vec![1.0, 1.0 + 1e-10]).unwrap();
    assert_eq!(tubal_cur::cur(&x, 1, &t).unwrap().horizontal(), [0]);
    assert_eq!(reference::cur(&x, 1, &t).unwrap().horizontal, [1]);
    Laws::new(&t).check_on(Law::Reference, &[x]).unwrap();
}

#[test]
fn it_holds_at_any_conditioning_that_the_other_laws_allow() {
    let mut lawful = 0;
    for shear in [1.0, 10.0, 30.0, 100.0, 300.0] {
        let entry = |i, j| if i == j { 1.0 } else { shear * f32::from(j == i + 1) };
        let laws = Laws::new(&Transform::from_matrix(Mat::from_fn(2, 2, entry).as_ref()).unwrap());
        if let Err(violation) = laws.cases(4).check_all() {
            assert_ne!(violation.law(), Law::Reference, "{violation}");
        } else {
            lawful += 1;
        }
    }
    assert!(lawful >= 3, "{lawful}");
}
