//! The paper's algorithms as printed, and its theorems on inputs with nothing planted.

use tubal::cur::tdeim;
use tubal::prelude::*;
use tubal_laws::{Law, Laws};

use crate::support::oracle::{IndexSet, printed_tdeim};
use crate::support::{
    Outcome, algebras, assert_exact, families, indices, random, random_families, tolerance, views,
    with_rank,
};

for_each_scalar!(
    tdeim_is_the_printed_algorithm,
    each_set_is_tdeim_on_its_factor,
    the_middle_tensor_is_that_of_the_pseudoinverses,
    the_theorems_hold_for_random_tensors,
);

fn tdeim_is_the_printed_algorithm<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for (seed, rank) in (0..).zip([1, 4, 7, 12]) {
            let basis = random([12, rank, t.tube_len()], seed);
            assert_eq!(tdeim(&basis, &t)?, printed_tdeim(&basis, rank, &t)?.0, "{t:?}");
        }
    }
    Ok(())
}

fn each_set_is_tdeim_on_its_factor<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        for tensors in random_families(&t) {
            let found = indices(&CurOptions::rank(5), &tensors, &t)?;
            for set in IndexSet::all(&tensors, &t)? {
                assert_eq!(set.among(&found), printed_tdeim(&set.factor, 5, &t)?.0, "{t:?}");
            }
        }
    }
    Ok(())
}

fn the_middle_tensor_is_that_of_the_pseudoinverses<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let deficient = families(|sides, seed| with_rank(&t, sides, 2, seed));
        for tensors in random_families(&t).iter().chain(&deficient) {
            for (cur, x) in
                CurOptions::counts(3, 5).compute(&views(tensors), &t)?.iter().zip(tensors)
            {
                assert_eq!(*cur.c(), x.gather(Axis::Lateral, cur.lateral())?);
                assert_eq!(*cur.r(), x.gather(Axis::Horizontal, cur.horizontal())?);
                let expected = t.product(t.product(pinv(cur.c(), &t)?, x)?, pinv(cur.r(), &t)?)?;
                assert_at_most!(cur.u().relative_distance(expected)?, tolerance(&t, x), "{t:?}");
            }
        }
    }
    Ok(())
}

fn the_theorems_hold_for_random_tensors<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let (laws, x) = (Laws::new(&t), random([8, 6, t.tube_len()], 1));
        let [left, right, tall] = [[8, 8], [6, 6], [9, 6]].map(|sides| with_rank(&t, sides, 8, 2));
        laws.check_on(Law::PairWithInverse, &[&x, &right])?;
        laws.check_on(Law::PairWithIdentity, &[&x])?;
        laws.check_on(Law::PairWithPseudoinverse, &[&x, &tall])?;
        laws.check_on(Law::TripletWithInverses, &[&x, &left, &right])?;
        laws.check_on(Law::TripletWithIdentities, &[&x])?;
        laws.check_on(Law::TripletWithOneIdentity, &[&x, &tall])?;
    }
    Ok(())
}

#[test]
fn the_first_example_in_small_is_exact_at_its_tubal_rank() -> Outcome {
    let t = Transform::<f64>::dft(10)?;
    let product = |seed| t.product(random([20, 8, 10], seed), random([8, 20, 10], seed + 10));
    let tensors = [product(1)?, product(2)?, product(3)?];
    (1..=3).try_for_each(|count| assert_exact(&CurOptions::rank(8), &tensors[..count], &t))
}
