//! What an operation accepts.

use std::borrow::Cow;

use tubal_tensor_core::{Scalar, Tensor, TensorMut, TensorRef};

use crate::{Spectrum, Transform, TransformError};

/// An operand of the algebra: a tensor, a view or a spectrum, by reference or by value.
///
/// A spectrum is not transformed again. A tensor passed by value is transformed in its own memory,
/// which is quicker than passing a reference.
pub trait IntoSpectrum<T: Scalar> {
    /// The spectrum under `transform`.
    ///
    /// # Errors
    /// As [`Transform::forward`], or if this is a spectrum under another transform.
    fn into_spectrum<'a>(
        self,
        transform: &Transform<T>,
    ) -> Result<Cow<'a, Spectrum<T>>, TransformError>
    where
        Self: 'a;
}

macro_rules! operand {
    ($($type:ty),+ => |$x:ident, $transform:ident| $spectrum:expr) => {$(
        impl<T: Scalar> IntoSpectrum<T> for $type {
            fn into_spectrum<'a>(self, $transform: &Transform<T>) -> Result<Cow<'a, Spectrum<T>>, TransformError>
            where
                Self: 'a,
            {
                let $x = self;
                $spectrum
            }
        }
    )+};
}

operand!(Spectrum<T> => |x, t| x.transform.check_same(t).map(|()| Cow::Owned(x)));
operand!(&Spectrum<T> => |x, t| x.transform.check_same(t).map(|()| Cow::Borrowed(x)));
operand!(Tensor<T> => |x, t| t.forward_in_place(x).map(Cow::Owned));
operand!(
    &Tensor<T>, TensorRef<'_, T>, &TensorRef<'_, T>, &TensorMut<'_, T>
    => |x, t| t.forward(x).map(Cow::Owned)
);
