//! A new transform through the public trait alone: defined, checked against the laws, and used for
//! a pair and a triplet. `docs/transforms.md` walks through it.

use tubal::prelude::*;
use tubal_examples::{Fallible, PHOTOS, photo};

/// The colour transform YCoCg of video coding: brightness, orange against blue, green against
/// purple. It is not orthogonal.
struct YCoCg;

impl TubeTransform<f64> for YCoCg {
    fn tube_len(&self) -> usize {
        3
    }

    fn forward(&self, rgb: &[f64], out: &mut [f64]) {
        let purple = (rgb[0] + rgb[2]) / 2.0;
        out.copy_from_slice(&[(rgb[1] + purple) / 2.0, rgb[0] - rgb[2], rgb[1] - purple]);
    }

    fn inverse(&self, y: &[f64], rgb: &mut [f64]) {
        let purple = y[0] - y[2] / 2.0;
        rgb.copy_from_slice(&[purple + y[1] / 2.0, purple + y[2], purple - y[1] / 2.0]);
    }
}

fn main() -> Fallible {
    let colours = Transform::checked(YCoCg)?;
    tubal_laws::assert_lawful(&colours);
    println!(
        "{} is lawful, with condition number {:.2}",
        colours.name(),
        colours.condition_number()?
    );

    let [x, y, z] = PHOTOS.map(|name| photo(name, 256));
    let (x, y, z) = (x?, y?, z?);
    for transform in [colours, Transform::dft(3)?] {
        let [in_pair, _] = cur_pair(&x, &y, 60, &transform)?;
        let [in_triplet, _, _] = cur_triplet(&x, &y, &z, 60, &transform)?;
        let (pair, triplet) = (in_pair.psnr(&x, 255.0)?, in_triplet.psnr(&x, 255.0)?);
        println!("{:5}  X in a pair {pair:.2} dB, in a triplet {triplet:.2} dB", transform.name());
    }
    Ok(())
}
