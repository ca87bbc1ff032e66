//! The conjugate gradients of Kilmer, Braman, Hao and Hoover, whose step lengths are tubes.

use tubal::prelude::*;
use tubal_examples::Fallible;

/// Solves `A∗X = B` for a positive definite A and one lateral slice B, under any transform.
fn cg<T: Scalar>(a: &Tensor<T>, b: &Tensor<T>, t: &Transform<T>) -> Fallible<(Tensor<T>, usize)> {
    let (a, mut x, mut r, mut p) = (t.forward(a)?, b * T::ZERO, b.clone(), b.clone());
    for step in 1..=500 {
        let (ap, rr) = (t.product(&a, &p)?, t.adjoint_product(&r, &r)?);
        let length = least_squares(t.adjoint_product(&p, &ap)?, &rr, t)?;
        (x, r) = ((x + t.product(&p, &length)?)?, (r - t.product(ap, &length)?)?);
        if r.norm().as_f64() <= 1e3 * T::PRECISION * b.norm().as_f64() {
            return Ok((x, step));
        }
        p = (t.product(p, least_squares(rr, t.adjoint_product(&r, &r)?, t)?)? + &r)?;
    }
    Err("no convergence".into())
}

fn main() -> Fallible {
    let (g, b) = (random::gaussian::<f64>([200, 50, 8], 1)?, random::gaussian([50, 1, 8], 2)?);
    for name in ["dft", "dct", "cosine"] {
        let t = Transform::named(name, 8)?;
        let a = t.adjoint_product(&g, &g)?;
        let (x, steps) = cg(&a, &b, &t)?;
        let apart = x.relative_distance(tcholesky(&a, &t)?.solve(&b)?)?;
        println!("{name}: {steps} steps, {apart:.1e} from the solution by t-Cholesky");
    }
    Ok(())
}
