//! The paper's Example 2 on the shipped photographs: a pair at 256×256 with 60 slices, and a triplet
//! at 512×512 with 120. The approximations go to `out/`.

use tubal::io::{BitDepth, write_png};
use tubal::prelude::*;
use tubal_examples::{Fallible, PHOTOS, photo};

fn main() -> Fallible {
    std::fs::create_dir_all("out")?;
    let dft = Transform::dft(3)?;
    for (group, count, side, rank) in [("pair", 2, 256, 60), ("triplet", 3, 512, 120)] {
        let photos =
            PHOTOS[..count].iter().map(|name| photo(name, side)).collect::<Fallible<Vec<_>>>()?;
        let views: Vec<_> = photos.iter().map(Tensor::view).collect();
        let approximations = CurOptions::rank(rank).compute(&views, &dft)?;
        for ((name, photo), approximation) in PHOTOS.iter().zip(&photos).zip(approximations) {
            let path = format!("out/{group}-{name}.png");
            write_png(&path, &approximation.reconstruct()?, BitDepth::Eight)?;
            let (error, psnr) =
                (approximation.relative_error(photo)?, approximation.psnr(photo, 255.0)?);
            println!("{path:26} error {error:.4}  PSNR {psnr:.2} dB");
        }
    }
    Ok(())
}
