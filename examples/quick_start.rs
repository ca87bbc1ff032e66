//! The algebra in a few lines: `cargo run --release --example quick_start`.

use tubal::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let x = Tensor::from_fn([60, 40, 8], |i, j, k| 1.0 / (1 + i + j + k) as f64)?;
    let dft = Transform::dft(8)?;

    let gram = dft.product(dft.adjoint(&x)?, &x)?;
    println!("Xᴴ∗X has the shape {:?}", gram.shape());

    let values = singular_values(&x, &dft)?;
    println!(
        "X has tubal rank {} and spectral norm {:.3}",
        values.tubal_rank(),
        values.spectral_norm()
    );

    let svd = SvdOptions::new().rank(5).compute(&x, &dft)?;
    println!("t-SVD of rank 5: error {:.1e}", svd.reconstruct()?.relative_distance(&x)?);

    // Any other transform goes through the same calls.
    for transform in [dft, Transform::dct(8)?, Transform::from_data(&[x.view()])?] {
        let approximation = cur(&x, 5, &transform)?;
        let (name, error) = (transform.name(), approximation.relative_error(&x)?);
        println!(
            "CUR of rank 5 under {name}: error {error:.1e}, columns {:?}",
            approximation.lateral()
        );
    }
    Ok(())
}
