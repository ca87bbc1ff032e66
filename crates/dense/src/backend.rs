//! The only calls into faer's algorithms. They sit behind a trait object, one for each scalar, so
//! that no crate downstream compiles them again.

use std::any::Any;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::evd::tridiag;
use faer::linalg::lu::partial_pivoting::factor as lu;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::svd::{ComputeSvdVectors, SvdParams};
use faer::linalg::{householder, matmul, svd};
use faer::traits::ComplexField;
use faer::{Accum, Auto, ColMut, Conj, Mat, MatMut, MatRef, Par, c32, c64};

use crate::{Operand, Scalar};

pub(crate) trait Backend<E>: Sync {
    fn zeros(&self, rows: usize, columns: usize) -> Mat<E>;
    /// `out = a·b`, or `out += factor·a·b`.
    fn multiply(&self, out: MatMut<'_, E>, a: Operand<'_, E>, b: Operand<'_, E>, factor: Option<E>);
    /// The lower triangle of `a·b`.
    fn multiply_lower(&self, out: MatMut<'_, E>, a: Operand<'_, E>, b: Operand<'_, E>);
    fn cholesky(&self, a: MatMut<'_, E>) -> bool;
    /// Returns the row of the input that each row of the factors stands for.
    fn lu(&self, a: MatMut<'_, E>) -> Vec<usize>;
    /// Turns a column into a reflector below its new first entry, and returns faer's τ.
    fn make_reflector(&self, column: ColMut<'_, E>) -> E;
    /// Completes the triangular factor of a block of reflectors from its diagonal.
    fn block_reflectors(&self, factor: MatMut<'_, E>, basis: MatRef<'_, E>);
    /// Multiplies `a` by the product of the reflectors, or by its adjoint.
    fn reflect(&self, basis: MatRef<'_, E>, factor: MatRef<'_, E>, adjoint: bool, a: MatMut<'_, E>);
    /// Reduces a Hermitian matrix, and returns the factor of the reflectors left in it.
    fn tridiagonalize(&self, a: MatMut<'_, E>) -> Mat<E>;
    /// The thin SVD of a matrix that is not wide. Returns whether it converged.
    fn svd(
        &self,
        a: MatRef<'_, E>,
        values: ColMut<'_, E>,
        vectors: Option<[MatMut<'_, E>; 2]>,
    ) -> bool;
}

struct Faer;

static F32: &dyn Backend<f32> = &Faer;
static F64: &dyn Backend<f64> = &Faer;
static C32: &dyn Backend<c32> = &Faer;
static C64: &dyn Backend<c64> = &Faer;

#[inline]
pub(crate) fn backend<E: Scalar>() -> &'static dyn Backend<E> {
    let all: [&'static dyn Any; 4] = [&F64, &C64, &F32, &C32];
    let found = all.into_iter().find_map(|backend| backend.downcast_ref::<&dyn Backend<E>>());
    *found.expect("`Scalar` is sealed to these four types")
}

fn conj<E>(a: Operand<'_, E>) -> Conj {
    if a.conjugated { Conj::Yes } else { Conj::No }
}

fn with_scratch<O>(needed: StackReq, work: impl FnOnce(&mut MemStack) -> O) -> O {
    work(MemStack::new(&mut MemBuffer::new(needed)))
}

/// The order from which one factorisation is worth several threads.
pub(crate) const PARALLEL_ORDER: usize = 768;

/// faer's sums depend on the number of pieces, so that number follows the shape and not the pool.
fn pieces(order: usize) -> Par {
    match order {
        ..PARALLEL_ORDER => Par::Seq,
        PARALLEL_ORDER..2048 => Par::rayon(4),
        _ => Par::rayon(16),
    }
}

impl<E: ComplexField + Scalar> Backend<E> for Faer {
    fn zeros(&self, rows: usize, columns: usize) -> Mat<E> {
        Mat::zeros(rows, columns)
    }

    fn multiply(
        &self,
        out: MatMut<'_, E>,
        a: Operand<'_, E>,
        b: Operand<'_, E>,
        factor: Option<E>,
    ) {
        let (mode, factor) = factor.map_or((Accum::Replace, E::ONE), |factor| (Accum::Add, factor));
        matmul::matmul_with_conj(out, mode, a.view, conj(a), b.view, conj(b), factor, Par::Seq);
    }

    fn multiply_lower(&self, out: MatMut<'_, E>, a: Operand<'_, E>, b: Operand<'_, E>) {
        matmul::triangular::matmul_with_conj(
            out,
            TriangularLower,
            Accum::Replace,
            a.view,
            Rectangular,
            conj(a),
            b.view,
            Rectangular,
            conj(b),
            E::ONE,
            Par::Seq,
        );
    }

    fn cholesky(&self, a: MatMut<'_, E>) -> bool {
        let (n, par) = (a.nrows(), pieces(a.nrows()));
        with_scratch(llt::cholesky_in_place_scratch::<E>(n, par, Default::default()), |stack| {
            llt::cholesky_in_place(a, Default::default(), par, stack, Default::default()).is_ok()
        })
    }

    fn lu(&self, a: MatMut<'_, E>) -> Vec<usize> {
        let (n, par) = (a.nrows(), pieces(a.nrows()));
        let (mut rows, mut inverse) = (vec![0; n], vec![0; n]);
        with_scratch(lu::lu_in_place_scratch::<usize, E>(n, n, par, Default::default()), |stack| {
            lu::lu_in_place(a, &mut rows, &mut inverse, par, stack, Default::default());
        });
        rows
    }

    fn make_reflector(&self, column: ColMut<'_, E>) -> E {
        let (mut head, tail) = column.split_at_row_mut(1);
        E::from_real_impl(&householder::make_householder_in_place(&mut head[0], tail).tau)
    }

    fn block_reflectors(&self, factor: MatMut<'_, E>, basis: MatRef<'_, E>) {
        householder::upgrade_householder_factor(factor, basis, basis.ncols(), 1, Par::Seq);
    }

    fn reflect(
        &self,
        basis: MatRef<'_, E>,
        factor: MatRef<'_, E>,
        adjoint: bool,
        a: MatMut<'_, E>,
    ) {
        let needed = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<E>(
            basis.nrows(),
            factor.nrows(),
            a.ncols(),
        );
        with_scratch(needed, |stack| {
            if adjoint {
                householder::apply_block_householder_sequence_transpose_on_the_left_in_place_with_conj(
                    basis, factor, Conj::Yes, a, Par::Seq, stack,
                );
            } else {
                householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
                    basis,
                    factor,
                    Conj::No,
                    a,
                    Par::Seq,
                    stack,
                );
            }
        });
    }

    fn tridiagonalize(&self, a: MatMut<'_, E>) -> Mat<E> {
        let (n, par) = (a.nrows(), pieces(a.nrows()));
        let mut factor = Mat::zeros(crate::qr::block_size(n - 1), n - 1);
        with_scratch(tridiag::tridiag_in_place_scratch::<E>(n, par, Default::default()), |stack| {
            tridiag::tridiag_in_place(a, factor.as_mut(), par, stack, Default::default());
        });
        factor
    }

    fn svd(
        &self,
        a: MatRef<'_, E>,
        values: ColMut<'_, E>,
        vectors: Option<[MatMut<'_, E>; 2]>,
    ) -> bool {
        let ((m, n), par) = (a.shape(), pieces(a.ncols()));
        // faer's own first QR drops columns that are up to 16·m·ε of their length from dependent.
        let params = SvdParams { qr_ratio_threshold: f64::INFINITY, ..Auto::<E>::auto() };
        let (wanted, u, v) = match vectors {
            Some([u, v]) => (ComputeSvdVectors::Thin, Some(u), Some(v)),
            None => (ComputeSvdVectors::No, None, None),
        };
        with_scratch(svd::svd_scratch::<E>(m, n, wanted, wanted, par, params.into()), |stack| {
            svd::svd(a, values.as_diagonal_mut(), u, v, par, stack, params.into()).is_ok()
        })
    }
}
