//! Generic code that is compiled once, in the crate that defines it.

use std::any::Any;

/// The instance of a generic function for the scalar type `$E`, as a function pointer.
///
/// Rust compiles a generic function in each crate that calls it, and again at each rebuild of that
/// crate. A function that is reached through this macro is compiled where the macro stands, once
/// for each of the four scalars. The function may have any bound that all four meet.
#[doc(hidden)]
#[macro_export]
macro_rules! precompiled {
    // A static is compiled even if nothing reaches it, which a crate's own unit tests would pay for again.
    (@item $name:ident: $type:ty = $function:expr) => {
        #[cfg(not(test))]
        static $name: $type = $function;
        #[cfg(test)]
        const $name: $type = $function;
    };
    ($function:expr, for<$E:ident> $signature:ty) => {{
        type Signature<$E> = $signature;
        $crate::precompiled!(@item F64: Signature<f64> = $function);
        $crate::precompiled!(@item C64: Signature<$crate::Complex<f64>> = $function);
        $crate::precompiled!(@item F32: Signature<f32> = $function);
        $crate::precompiled!(@item C32: Signature<$crate::Complex<f32>> = $function);
        $crate::instance::<Signature<$E>>([&F64, &C64, &F32, &C32])
    }};
}

/// The one of four values, one for each scalar, that has the type `I`.
#[inline(always)]
pub fn instance<I: Copy + 'static>([a, b, c, d]: [&'static dyn Any; 4]) -> I {
    let found = a.downcast_ref().or(b.downcast_ref()).or(c.downcast_ref()).or(d.downcast_ref());
    *found.expect("`Scalar` is sealed to these four types")
}
