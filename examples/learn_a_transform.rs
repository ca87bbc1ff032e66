//! A researcher's loop: define a transform, check its laws, rank it, and learn a better one from it.
//! `docs/learning.md` walks through it.

use tubal::dense::{Mat, thin_qr};
use tubal::learn::rivals;
use tubal::prelude::*;
use tubal_examples::{Fallible, patches};

const RATIO: f64 = 10.0;

/// Orthonormal polynomials of rising degree, along each side of an 8×8 patch.
fn polynomials() -> Fallible<Transform<f64>> {
    let powers = Mat::from_fn(8, 8, |k, degree| (k as f64 / 3.5 - 1.0).powi(degree as i32));
    let side = Transform::from_matrix(thin_qr(&powers).0.transpose())?;
    Ok(Transform::kronecker(&[side.clone(), side])?)
}

fn main() -> Fallible {
    let mine = polynomials()?;
    tubal_laws::assert_lawful(&mine);

    let (x, unseen) = (patches("astronaut")?, patches("coffee")?);
    let options = CompressOptions::ratio(RATIO);
    let learned = LearnOptions::new().start(&mine).for_compression(&[x.view()], options)?;
    println!("{} steps; {}", learned.history().len() - 1, learned.stop());

    let transforms = [
        mine,
        learned.into_transform(),
        Transform::kronecker(&[Transform::dct(8)?, Transform::dct(8)?])?,
        Transform::from_data(&[x.view()])?,
        Transform::random_orthogonal(64, 0)?,
    ];
    println!("\n| Transform | Astronaut | Coffee |\n|---|--:|--:|");
    for line in compare_compression(&x, &[RATIO], &transforms)? {
        let other =
            compress(&unseen, RATIO, &transforms[line.position()])?.relative_error(&unseen)?;
        println!("| {} | {:.4} | {other:.4} |", line.transform(), line.relative_error());
    }
    for (a, b) in rivals(&x, &[RATIO])?.iter().zip(rivals(&unseen, &[RATIO])?) {
        println!("| {} | {:.4} | {:.4} |", a.name(), a.relative_error(), b.relative_error());
    }
    Ok(())
}
