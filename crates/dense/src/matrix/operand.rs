//! Matrix arguments: an owned matrix, a view, or the adjoint of either.

use faer::{Mat, MatMut, MatRef};

/// A view that may stand for the conjugate of its entries. [`adjoint`] makes one.
#[derive(Debug)]
pub struct Operand<'a, E> {
    pub(crate) view: MatRef<'a, E>,
    pub(crate) conjugated: bool,
}

/// `&Mat`, `MatRef` or [`Operand`].
pub trait AsMatrix<'a, E>: Copy {
    /// The matrix as an operand.
    fn operand(self) -> Operand<'a, E>;
}

/// The conjugate transpose, without a copy.
pub fn adjoint<'a, E: 'a>(a: impl AsMatrix<'a, E>) -> Operand<'a, E> {
    let a = a.operand();
    Operand { view: a.view.transpose(), conjugated: !a.conjugated }
}

impl<E> Operand<'_, E> {
    /// The numbers of rows and columns.
    pub fn shape(self) -> (usize, usize) {
        self.view.shape()
    }

    /// The first `at` rows, and the others.
    pub(crate) fn split_rows(self, at: usize) -> (Self, Self) {
        let (top, bottom) = self.view.split_at_row(at);
        (Self { view: top, ..self }, Self { view: bottom, ..self })
    }

    /// The first `at` columns, and the others.
    pub(crate) fn split_columns(self, at: usize) -> (Self, Self) {
        let (left, right) = self.view.split_at_col(at);
        (Self { view: left, ..self }, Self { view: right, ..self })
    }
}

impl<E> Clone for Operand<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Operand<'_, E> {}

impl<'a, E> AsMatrix<'a, E> for Operand<'a, E> {
    fn operand(self) -> Self {
        self
    }
}

impl<'a, E> AsMatrix<'a, E> for MatRef<'a, E> {
    fn operand(self) -> Operand<'a, E> {
        Operand { view: self, conjugated: false }
    }
}

impl<'a, E> AsMatrix<'a, E> for &'a Mat<E> {
    fn operand(self) -> Operand<'a, E> {
        self.as_ref().operand()
    }
}

/// Column `j` of a view whose columns each lie together, as a [`Mat`](crate::Mat)'s do. Panics otherwise.
#[inline(always)]
pub fn column<E>(a: MatRef<'_, E>, j: usize) -> &[E] {
    a.col(j).try_as_col_major().expect("the view is column-major").as_slice()
}

/// As [`column()`], to change.
#[inline(always)]
pub fn column_mut<'a, E>(a: &'a mut MatMut<'_, E>, j: usize) -> &'a mut [E] {
    let column = a.as_mut().col_mut(j).try_as_col_major_mut();
    column.expect("the view is column-major").as_slice_mut()
}
