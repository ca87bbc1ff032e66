//! The types that an operation accepts as a tensor.

use std::borrow::Cow;

use tubal_tensor_core::{Scalar, Tensor, TensorMut, TensorRef};

use crate::{Spectrum, Transform, TransformError};

/// An operand of the algebra: a tensor, a view or a spectrum, by reference or by value.
///
/// A spectrum is not transformed again. A tensor passed by value is transformed in its own memory,
/// which is quicker than passing a reference. The trait is sealed.
pub trait IntoSpectrum<T: Scalar>: sealed::IntoOperand<T> {
    /// The spectrum under `transform`.
    ///
    /// # Errors
    /// As [`Transform::forward`], or if this is a spectrum under another transform.
    fn into_spectrum<'a>(
        self,
        transform: &Transform<T>,
    ) -> Result<Cow<'a, Spectrum<T>>, TransformError>
    where
        Self: 'a,
    {
        self.into_operand().spectrum(transform)
    }
}

pub(crate) use sealed::Operand;

mod sealed {
    use super::{Cow, Scalar, Spectrum, Tensor, TensorRef};

    pub enum Operand<'a, T: Scalar> {
        Spectrum(Cow<'a, Spectrum<T>>),
        Tensor(Tensor<T>),
        View(TensorRef<'a, T>),
    }

    pub trait IntoOperand<T: Scalar>: Sized {
        fn into_operand<'a>(self) -> Operand<'a, T>
        where
            Self: 'a;
    }
}

impl<'a, T: Scalar> Operand<'a, T> {
    pub(crate) fn spectrum(self, t: &Transform<T>) -> Result<Cow<'a, Spectrum<T>>, TransformError> {
        t.check_cancelled()?;
        match self {
            Self::Spectrum(x) => x.transform.check_same(t).map(|()| x),
            Self::Tensor(x) => t.forward_in_place(x).map(Cow::Owned),
            Self::View(x) => t.forward(x).map(Cow::Owned),
        }
    }

    /// The tensor, unless it is already transformed.
    pub(crate) fn view(&self) -> Option<TensorRef<'_, T>> {
        match self {
            Self::Spectrum(_) => None,
            Self::Tensor(x) => Some(x.view()),
            Self::View(x) => Some(*x),
        }
    }
}

macro_rules! operands {
    ($($type:ty => |$x:ident| $operand:expr;)+) => {$(
        impl<T: Scalar> IntoSpectrum<T> for $type {}

        impl<T: Scalar> sealed::IntoOperand<T> for $type {
            fn into_operand<'a>(self) -> Operand<'a, T>
            where
                Self: 'a,
            {
                let $x = self;
                $operand
            }
        }
    )+};
}

operands! {
    Spectrum<T> => |x| Operand::Spectrum(Cow::Owned(x));
    &Spectrum<T> => |x| Operand::Spectrum(Cow::Borrowed(x));
    Tensor<T> => |x| Operand::Tensor(x);
    &Tensor<T> => |x| Operand::View(x.view());
    TensorRef<'_, T> => |x| Operand::View(x);
    &TensorRef<'_, T> => |x| Operand::View(*x);
    &TensorMut<'_, T> => |x| Operand::View(x.view());
}
