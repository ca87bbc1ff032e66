//! FFT plans. The planners are called at concrete types, so that they are compiled here alone.

use std::any::Any;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustdct::rustfft::{Fft, FftPlanner};
use rustdct::{DctPlanner, TransformType2And3};
use tubal_tensor_core::Real;

pub(super) type ComplexPlans<R> = [Arc<dyn Fft<R>>; 2];
pub(super) type RealPlans<R> = (Arc<dyn RealToComplex<R>>, Arc<dyn ComplexToReal<R>>);
pub(super) type TrigonometricPlan<R> = Arc<dyn TransformType2And3<R>>;

macro_rules! planner {
    ($name:ident -> $plan:ident, |$len:ident| $make:expr) => {
        pub(super) fn $name<R: Real>(len: usize) -> $plan<R> {
            #[inline(never)]
            fn erased($len: usize, is_single: bool) -> Box<dyn Any> {
                if is_single {
                    Box::<$plan<f32>>::new($make)
                } else {
                    Box::<$plan<f64>>::new($make)
                }
            }
            *erased(len, size_of::<R>() == size_of::<f32>())
                .downcast()
                .expect("`Real` is f32 or f64")
        }
    };
}

planner!(complex -> ComplexPlans, |len| {
    let mut planner = FftPlanner::new();
    [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)]
});

planner!(real -> RealPlans, |len| {
    let mut planner = RealFftPlanner::new();
    (planner.plan_fft_forward(len), planner.plan_fft_inverse(len))
});

planner!(trigonometric -> TrigonometricPlan, |len| DctPlanner::new().plan_dct2(len));
