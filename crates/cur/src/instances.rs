//! Debug builds reuse the instances of generic code that their dependencies hold. Making them here,
//! once, spares every test, example and program from compiling the kernels again.

use std::hint::black_box;

use tubal_decomp::{gtsvd, pinv, singular_values, threshold_singular_values, tqr, trsvd, tsvd};
use tubal_tensor_core::{Complex, Scalar, TensorRef};
use tubal_transform::Transform;

use crate::{Cur, compare, select};

#[used]
static INSTANCES: [fn(); 4] =
    [mention::<f32>, mention::<f64>, mention::<Complex<f32>>, mention::<Complex<f64>>];

/// Never called.
fn mention<T: Scalar>() {
    black_box((Transform::<T>::named as fn(_, _) -> _, Transform::<T>::from_data as fn(_) -> _));
    let work: fn(TensorRef<'_, T>, &Transform<T>, &Cur<T>) = |x, t, cur| {
        let _ = black_box((tsvd(x, t), gtsvd(x, x, t), trsvd(x, x, x, t), tqr(x, t), pinv(x, t)));
        let _ = black_box((singular_values(x, t), threshold_singular_values(x, 0.0, t)));
        let _ =
            black_box((select::named::<T>("", 0), compare(&[x], &[], &[], &[]), cur.analyze(x)));
    };
    black_box(work);
}
