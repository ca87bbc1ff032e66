//! A companion of (nearly) full column rank, factorised so that X can be divided by it.

use tubal_dense::{
    AsMatrix, Lu, Mat, Operand, Qr, Scalar, adjoint, beside, cholesky, column_norms, gaussian,
    gram, identity, mul, norm, pick_columns, pick_rows, solve_lower, solve_upper, to_owned, zeros,
};

use crate::bases::request::Request;

/// Represents, for a matrix `b`, the matrix `g` whose columns span the row space of `b` and for
/// which `b·g` is orthonormal. The quotient `a·g` is then `a·b†`, written in the basis `b·g`.
///
/// Blank (negligible) rows and columns are set aside first. They are common: the grey border of a
/// colour picture vanishes in all transformed slices but the first.
pub(super) struct Divisor<'a, F> {
    b: Operand<'a, F>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    factors: Factors<F>,
    /// An estimate of the Frobenius norm of `g`.
    pub(super) inverse_norm: f64,
}

enum Factors<F> {
    Square(Lu<F>),
    /// The lower triangle with `bᴴ·b = l·lᴴ`.
    Tall(Mat<F>),
    /// The QR of `bᴴ`, and its triangle.
    Wide(Qr<F>, Mat<F>),
}

impl<'a, F: Scalar<Real = f64>> Divisor<'a, F> {
    /// `None` unless `b` clearly has full rank without its blank rows and columns, its null space
    /// is small, and dividing by it keeps the accuracy asked for.
    pub(super) fn new(b: Operand<'a, F>, floor: f64, request: Request) -> Option<Self> {
        let ((p, n), accuracy) = (b.shape(), request.accuracy);
        let mut core = to_owned(b);
        let not_blank = |norms: Vec<f64>| -> Vec<usize> {
            let share = floor / (2.0 * norms.len() as f64).sqrt();
            (0..norms.len()).filter(|&j| norms[j] > share).collect()
        };
        let (rows, columns) = (not_blank(row_norms(&core)), not_blank(column_norms(&core)));
        let rank = rows.len().min(columns.len());
        if rank == 0 || n - rank > rank / 4 + 4 {
            return None;
        }
        if (rows.len(), columns.len()) != (p, n) {
            core = pick_rows(&pick_columns(&core, &columns), &rows);
        }
        let (size, least) = (norm(&core), request.least_of_full_rank(core.shape(), floor));
        let with = |factors| {
            let mut divisor = Self {
                b,
                rows: rows.clone(),
                columns: columns.clone(),
                factors,
                inverse_norm: 0.0,
            };
            divisor.inverse_norm = norm(&divisor.times(&gaussian(rank, 4, 0))) / 2.0;
            let is_safe = 16.0 * divisor.inverse_norm * least < 1.0
                && f64::EPSILON * size * divisor.inverse_norm <= accuracy;
            is_safe.then_some(divisor)
        };
        match core.nrows().cmp(&core.ncols()) {
            std::cmp::Ordering::Equal => with(Factors::Square(Lu::new(core))),
            std::cmp::Ordering::Greater => cholesky(gram(&core))
                .and_then(|l| with(Factors::Tall(l)))
                .filter(|divisor| f64::EPSILON * (size * divisor.inverse_norm).powi(2) <= accuracy)
                .or_else(|| with(Factors::Tall(to_owned(adjoint(&Qr::new(core).r()))))),
            std::cmp::Ordering::Less => {
                let qr = Qr::new(to_owned(adjoint(&core)));
                let r = qr.r();
                with(Factors::Wide(qr, r))
            }
        }
    }

    /// Whether it would have full rank by this floor too.
    pub(super) fn is_clear_of(&self, floor: f64) -> bool {
        16.0 * self.inverse_norm * floor < 1.0
    }

    pub(super) fn rank(&self) -> usize {
        self.rows.len().min(self.columns.len())
    }

    pub(super) fn has_null_space(&self) -> bool {
        self.rank() < self.b.shape().1
    }

    /// `g·x`.
    pub(super) fn times(&self, x: &Mat<F>) -> Mat<F> {
        let product = match &self.factors {
            Factors::Square(lu) => lu.solve(x),
            Factors::Tall(l) => {
                let mut x = x.clone();
                solve_upper(adjoint(l), x.as_mut());
                x
            }
            Factors::Wide(qr, r) => {
                let mut x = x.clone();
                solve_lower(adjoint(r), x.as_mut());
                qr.q_times(x.as_ref())
            }
        };
        spread_rows(product, &self.columns, self.b.shape().1)
    }

    /// `a·g`.
    pub(super) fn divide<'x>(&self, a: impl AsMatrix<'x, F>) -> Mat<F> {
        let mut a = pick_columns(a, &self.columns);
        match &self.factors {
            Factors::Square(lu) => return lu.solve_on_the_right(a),
            Factors::Tall(l) => solve_lower(adjoint(l.transpose()), a.as_mut().transpose_mut()),
            Factors::Wide(qr, r) => {
                let rotated = qr.q_adjoint_times(to_owned(adjoint(&a)));
                a = to_owned(adjoint(rotated.subrows(0, self.rank())));
                solve_upper(adjoint(r.transpose()), a.as_mut().transpose_mut());
            }
        }
        a
    }

    /// `b·g·x`: from the coordinates back to the columns of `b`.
    pub(super) fn lift(&self, x: Mat<F>) -> Mat<F> {
        match self.factors {
            Factors::Tall(_) => mul(self.b, &self.times(&x)),
            _ => spread_rows(x, &self.rows, self.b.shape().0),
        }
    }

    /// Orthonormal columns that span the null space, and the factor by which their error exceeds ε.
    pub(super) fn null_space(&self) -> (Mat<F>, f64) {
        let n = self.b.shape().1;
        let blank: Vec<usize> = (0..n).filter(|j| self.columns.binary_search(j).is_err()).collect();
        let units = spread_rows(identity(blank.len(), blank.len()), &blank, n);
        let Factors::Wide(qr, r) = &self.factors else {
            return (units, 1.0);
        };
        let rest = spread_rows(qr.q_columns(self.rank()..self.columns.len()), &self.columns, n);
        (beside(&[units.as_ref(), rest.as_ref()]), (norm(r) * self.inverse_norm).max(1.0))
    }
}

/// The matrix of `len` rows that has those of `a` at `positions`, and zeros elsewhere.
fn spread_rows<F: Scalar>(a: Mat<F>, positions: &[usize], len: usize) -> Mat<F> {
    if positions.len() == len {
        return a;
    }
    let mut spread = zeros(len, a.ncols());
    for j in 0..a.ncols() {
        let column = spread.col_as_slice_mut(j);
        positions.iter().zip(a.col_as_slice(j)).for_each(|(&i, &x)| column[i] = x);
    }
    spread
}

/// For a balanced matrix, whose squares stay in range.
fn row_norms<F: Scalar<Real = f64>>(a: &Mat<F>) -> Vec<f64> {
    let mut sums = vec![0.0; a.nrows()];
    for j in 0..a.ncols() {
        sums.iter_mut().zip(a.col_as_slice(j)).for_each(|(sum, x)| *sum += x.abs_squared());
    }
    sums.into_iter().map(f64::sqrt).collect()
}
