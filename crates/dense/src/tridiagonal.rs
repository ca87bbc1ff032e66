//! Leading eigenpairs of a real symmetric tridiagonal matrix: bisection for the values, then one
//! twisted factorisation for each vector. Both run several shifts abreast in vector registers.

use crate::vectorized;

const LANES: usize = 16;
/// Stands in for a zero that would stop a recurrence: far below round-off, and far above underflow.
const TINY: f64 = 1e-40;
type Lanes = [f64; LANES];

pub(crate) struct Tridiagonal {
    diagonal: Vec<f64>,
    /// `off[i]` joins rows `i − 1` and `i`; both ends are zero.
    off: Vec<f64>,
    /// No eigenvalue is larger in magnitude.
    radius: f64,
}

impl Tridiagonal {
    /// The entries should be at most about n in magnitude, and the largest at least about 1.
    pub(crate) fn new(diagonal: Vec<f64>, between: Vec<f64>) -> Self {
        let off: Vec<f64> = [&[0.0], &between[..], &[0.0]].concat();
        let discs = diagonal.iter().zip(off.windows(2)).map(|(d, e)| d.abs() + e[0] + e[1]);
        let radius = discs.fold(0.0, f64::max);
        Self { diagonal, off, radius }
    }

    /// The values, descending, and their unit vectors one after another.
    pub(crate) fn leading_eigenpairs(&self, count: usize) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut vectors) = (Vec::new(), Vec::new());
        for first in (0..count).step_by(LANES) {
            let (shifts, down, up) = vectorized(
                #[inline(always)]
                || {
                    let shifts = self.bisect(first);
                    (shifts, self.pivots(shifts, false), self.pivots(shifts, true))
                },
            );
            for (lane, &shift) in shifts.iter().enumerate().take(count - first) {
                values.push(shift);
                vectors.extend(self.twisted_vector(shift, |i| down[i][lane], |i| up[i][lane]));
            }
        }
        (values, vectors)
    }

    /// One step of the LDLᵀ recurrence.
    #[inline(always)]
    fn eliminate(pivots: &mut Lanes, shifts: &Lanes, diagonal: f64, off: f64) {
        for lane in 0..LANES {
            let pivot = diagonal - shifts[lane] - off * off / pivots[lane];
            pivots[lane] = if pivot.abs() < TINY { -TINY } else { pivot };
        }
    }

    /// The eigenvalues that have `first`, `first + 1`, … larger ones above them.
    #[inline(always)]
    fn bisect(&self, first: usize) -> Lanes {
        let (mut shifts, mut step) = ([0.0; LANES], self.radius / 2.0);
        for _ in 0..f64::MANTISSA_DIGITS + 2 {
            let below = self.count_below(&shifts);
            for lane in 0..LANES {
                let is_low = below[lane] + ((first + lane) as u64) < self.diagonal.len() as u64;
                shifts[lane] += if is_low { step } else { -step };
            }
            step /= 2.0;
        }
        shifts
    }

    /// Sturm's count: the sign changes along the leading minors. Their recurrence has no division,
    /// which makes it three times as fast as that of the pivots, but needs rescaling.
    #[inline(always)]
    fn count_below(&self, shifts: &Lanes) -> [u64; LANES] {
        let (mut before, mut minors, mut changes) = ([0.0; LANES], [1.0_f64; LANES], [0; LANES]);
        for (diagonals, offs) in self.diagonal.chunks(10).zip(self.off.chunks(10)) {
            for (diagonal, off) in diagonals.iter().zip(offs) {
                let coupling = (off * off).max(TINY);
                for lane in 0..LANES {
                    let next = (diagonal - shifts[lane]) * minors[lane] - coupling * before[lane];
                    changes[lane] += (next.to_bits() ^ minors[lane].to_bits()) >> 63;
                    (before[lane], minors[lane]) = (minors[lane], next);
                }
            }
            for lane in 0..LANES {
                let factor = 1.0 / (minors[lane].abs() + before[lane].abs());
                (before[lane], minors[lane]) = (before[lane] * factor, minors[lane] * factor);
            }
        }
        changes
    }

    /// The pivots of elimination from the top, or from the bottom.
    #[inline(always)]
    fn pivots(&self, shifts: Lanes, from_bottom: bool) -> Vec<Lanes> {
        let n = self.diagonal.len();
        let (mut all, mut pivots) = (vec![[0.0; LANES]; n], [1.0; LANES]);
        for step in 0..n {
            let (i, link) = if from_bottom { (n - 1 - step, n - step) } else { (step, step) };
            Self::eliminate(&mut pivots, &shifts, self.diagonal[i], self.off[link]);
            all[i] = pivots;
        }
        all
    }

    /// Solves outwards from the row where the two eliminations leave the least residual.
    fn twisted_vector(
        &self,
        shift: f64,
        down: impl Fn(usize) -> f64,
        up: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let n = self.diagonal.len();
        let residuals = (0..n).map(|i| (i, (down(i) + up(i) - (self.diagonal[i] - shift)).abs()));
        let twist = residuals.fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a }).0;
        // Entries that decay this far are dropped before they turn subnormal and slow.
        let flush = |x: f64| if x.abs() < 1e-100 { 0.0 } else { x };
        let mut vector = vec![0.0; n];
        vector[twist] = 1.0;
        for i in (0..twist).rev() {
            vector[i] = flush(-self.off[i + 1] / down(i) * vector[i + 1]);
        }
        for i in twist + 1..n {
            vector[i] = flush(-self.off[i] / up(i) * vector[i - 1]);
        }
        let inverse = vector.iter().map(|x| x * x).sum::<f64>().sqrt().recip();
        vector.iter_mut().for_each(|x| *x *= inverse);
        vector
    }
}
