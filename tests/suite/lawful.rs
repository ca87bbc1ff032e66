//! Every built-in transform passes every law, for every scalar.

use proptest::prelude::*;
use tubal::prelude::*;
use tubal::transform::STANDARD_TRANSFORMS;
use tubal_laws::{Law, Laws, strategy};

use crate::support::{Outcome, algebras, random, seeded, skewed, with_rank};

for_each_scalar!(
    standard_transforms,
    standard_transforms_of_long_tubes,
    other_transforms,
    tensors_of_many_tiles,
    factorisations_in_parallel,
    factorisations_of_any_entries,
);

fn standard<T: Scalar>(n: usize) -> impl Iterator<Item = Transform<T>> {
    let exists = move |name: &&&str| **name != "hadamard" || n.is_power_of_two();
    STANDARD_TRANSFORMS.iter().filter(exists).map(move |name| Transform::named(name, n).unwrap())
}

fn standard_transforms<T: Scalar>() -> Outcome {
    for n in [1, 2, 3, 6, 7, 8, 9] {
        for (t, seed) in standard::<T>(n).zip(10 * n as u64..) {
            Laws::new(&t).cases(6).seed(seed).check_all()?;
        }
    }
    Ok(())
}

/// Each transform on both sides of its change from a matrix to an FFT.
fn standard_transforms_of_long_tubes<T: Scalar>() -> Outcome {
    let lengths: [(&str, &[usize]); 7] = [
        ("dft", if T::IS_COMPLEX { &[24, 25, 49] } else { &[32, 33, 128, 243] }),
        ("dct", &[32, 33, 216]),
        ("dst", &[32, 33, 216]),
        ("hartley", &[100, 125, 128]),
        ("cosine", &[120, 125, 128]),
        ("hadamard", &[256]),
        ("haar", &[300]),
    ];
    for (name, lengths) in lengths {
        for &n in lengths {
            Laws::new(&Transform::<T>::named(name, n)?).cases(1).seed(n as u64).check_all()?;
        }
    }
    Ok(())
}

fn other_transforms<T: Scalar>() -> Outcome {
    for n in [1, 4, 5] {
        let (dft, matrix) = (Transform::<T>::dft(n)?, Transform::from_matrix(skewed(n).as_ref())?);
        let (x, y) = (random([3, 4, n], 1), random([1, 2, n], 2));
        let transforms = [
            Transform::random_orthogonal(n, 3)?,
            Transform::from_complex_matrix(matrix.then(&dft)?.matrix().as_ref())?,
            matrix.then(&dft)?,
            dft.then(&dft)?,
            Transform::haar(n)?.then(&Transform::cosine(n)?)?,
            Transform::from_data(&[x.view(), y.view()])?,
            // Fewer tubes than they are long, so most of this transform is a completion.
            Transform::from_data(&[y.view()])?,
            matrix,
        ];
        for (t, seed) in transforms.iter().zip(10 * n as u64..) {
            Laws::new(t).cases(6).seed(seed).check_all()?;
        }
    }
    Ok(())
}

fn tensors_of_many_tiles<T: Scalar>() -> Outcome {
    for shape @ [_, _, n] in [[131, 127, 4], [19, 17, 300]] {
        let x = random::<T>(shape, 4);
        for t in standard(n).filter(|t| ["dft", "dct", "haar"].contains(&t.name())) {
            Laws::new(&t).check_on(Law::WholeTensors, &[&x])?;
        }
    }
    Ok(())
}

fn factorisations_in_parallel<T: Scalar>() -> Outcome {
    let t = Transform::<T>::dft(4)?;
    let (laws, make) = (Laws::new(&t), |sides, seed| with_rank(&t, sides, 35, seed));
    let [x, y, z] = [make([44, 36], 1), make([44, 33], 2), make([40, 36], 3)];
    for law in [Law::Identity, Law::Penrose, Law::Tqr, Law::Tsvd, Law::EckartYoung, Law::CurBound] {
        laws.check_on(law, &[&x])?;
    }
    laws.check_on(Law::Associativity, &[&z, &t.adjoint(&x)?, &y])?;
    laws.check_on(Law::Gtsvd, &[&x, &z])?;
    Ok(laws.check_on(Law::Trsvd, &[x, y, z])?)
}

/// The laws generate these inputs well conditioned; here they come as they are.
fn factorisations_of_any_entries<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let laws = Laws::new(&t);
        proptest!(seeded(32, 0), |(triplet in strategy::triplet::<T>(1..8, t.tube_len()))| {
            laws.check_on(Law::Trsvd, &triplet)?;
            laws.check_on(Law::Penrose, &triplet[..1])?;
            laws.check_on(Law::CurBound, &triplet[..1])?;
        });
    }
    Ok(())
}
