//! A photograph restored from half of its pixels, and from a tenth of them spoiled. The pictures go
//! to `out/`.

use std::time::Instant;

use tubal::io::{BitDepth, write_png};
use tubal::prelude::*;
use tubal::recover::{Log, Schatten, complete, mask};
use tubal_examples::{Fallible, photo};

const SIDE: usize = 256;

fn main() -> Fallible {
    std::fs::create_dir_all("out")?;
    let (cat, dft, dct) = (photo("chelsea", SIDE)?, Transform::dft(3)?, Transform::dct(3)?);
    let measure = |name: &str, restore: &dyn Fn() -> Fallible<Tensor<f64>>| {
        let (start, restored) = (Instant::now(), restore()?);
        let seconds = start.elapsed().as_secs_f64();
        let psnr = tubal::cur::psnr(&cat, restored.relative_distance(&cat)?, 255.0);
        println!("| {name} | {psnr:.2} | {seconds:.2} |");
        Fallible::Ok(restored)
    };
    let save =
        |name: &str, x: &Tensor<f64>| write_png(format!("out/{name}.png"), x, BitDepth::Eight);
    let draws = random::gaussian::<f64>([SIDE, SIDE, 1], 1)?;
    let plain = || RecoverOptions::new().tolerance(1e-4);

    println!("| Half of the pixels missing | PSNR, dB | Seconds |\n|---|--:|--:|");
    let holed = mask(&cat, draws.map(|&draw| draw > 0.0))?;
    for (name, options, transform) in [
        ("Nuclear norm", plain(), &dft),
        ("Log", plain().penalty(Log::default()), &dct),
        ("Schatten", plain().penalty(Schatten::default()), &dct),
        ("CUR of rank 30", plain().cur(CurOptions::rank(30)), &dft),
    ] {
        measure(name, &|| Ok(options.solve(&holed, transform)?.into_completed()))?;
    }
    save("holed", &holed.map(|&it| if it.is_nan() { 0.0 } else { it }))?;
    save("filled", &measure("complete", &|| Ok(complete(&holed)?.into_completed()))?)?;

    println!("\n| A tenth of the pixels spoiled | PSNR, dB | Seconds |\n|---|--:|--:|");
    let colours =
        random::gaussian::<f64>(cat.shape(), 2)?.map(|z| (128.0 + 90.0 * z).clamp(0.0, 255.0));
    let pixel =
        |i, j, k| if draws[[i, j, 0]] > 1.2816 { colours[[i, j, k]] } else { cat[[i, j, k]] };
    let spoiled = Tensor::from_fn(cat.shape(), pixel)?;
    save("spoiled", &measure("As it is", &|| Ok(spoiled.clone()))?)?;
    let clean = || Ok(plain().outliers().solve(&spoiled, &dft)?.low_rank().clone());
    Ok(save("cleaned", &measure("Robust PCA", &clean)?)?)
}
