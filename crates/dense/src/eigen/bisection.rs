//! Eigenpairs of a real symmetric tridiagonal matrix: bisection for the values, then one
//! twisted factorisation for each vector. Both run several shifts at once in vector registers.

use crate::vectorized;

pub(crate) const LANES: usize = 16;
/// Stands in for a zero that would stop a recurrence: far below round-off, and far above underflow.
const TINY: f64 = 1e-40;
pub(crate) type Lanes = [f64; LANES];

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

    /// `LANES` eigenvalues in descending order, after skipping the `first` largest, and the rows of
    /// their unit eigenvectors. Lanes past the last eigenvalue hold nothing of use.
    pub(crate) fn eigenpairs(&self, first: usize) -> (Lanes, Vec<Lanes>) {
        vectorized(
            #[inline(always)]
            || {
                let shifts = self.bisect(first);
                (shifts, self.twisted_vectors(shifts))
            },
        )
    }

    pub(crate) fn count_above(&self, floor: f64) -> usize {
        self.diagonal.len() - self.count_below(&[floor.min(self.radius); LANES])[0] as usize
    }

    /// One step of the LDLᵀ recurrence.
    #[inline(always)]
    fn eliminate(pivots: &mut Lanes, shifts: &Lanes, diagonal: f64, off: f64) {
        for lane in 0..LANES {
            let pivot = diagonal - shifts[lane] - off * off / pivots[lane];
            pivots[lane] = if pivot.abs() < TINY { -TINY } else { pivot };
        }
    }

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

    /// Counts the eigenvalues below each shift, by Sturm's rule: the sign changes along the leading
    /// minors. Their recurrence has no division, which makes it three times as fast as that of the
    /// pivots, but it needs rescaling.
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
    #[inline(always)]
    fn twisted_vectors(&self, shifts: Lanes) -> Vec<Lanes> {
        let n = self.diagonal.len();
        let (mut rows, up) = (self.pivots(shifts, false), self.pivots(shifts, true));
        let (mut twists, mut least) = ([0.0; LANES], [f64::INFINITY; LANES]);
        for (i, ((down, up), diagonal)) in rows.iter().zip(&up).zip(&self.diagonal).enumerate() {
            for lane in 0..LANES {
                let residual = (down[lane] + up[lane] - (diagonal - shifts[lane])).abs();
                twists[lane] = if residual < least[lane] { i as f64 } else { twists[lane] };
                least[lane] = if residual < least[lane] { residual } else { least[lane] };
            }
        }
        // Entries that decay this far are dropped before they turn subnormal and slow.
        let flush = |x: f64| if x.abs() < 1e-100 { 0.0 } else { x };
        let (mut last, mut squares) = ([0.0; LANES], [0.0; LANES]);
        for i in (0..n).rev() {
            let (down, off) = (rows[i], self.off[i + 1]);
            for lane in 0..LANES {
                let above = flush(-off / down[lane] * last[lane]);
                last[lane] = if i as f64 == twists[lane] { 1.0 } else { above };
            }
            rows[i] = last;
        }
        for (i, ((row, up), off)) in rows.iter_mut().zip(&up).zip(&self.off).enumerate() {
            for lane in 0..LANES {
                let (above, below) = (row[lane], flush(-off / up[lane] * last[lane]));
                last[lane] = if i as f64 > twists[lane] { below } else { above };
                squares[lane] += last[lane] * last[lane];
            }
            *row = last;
        }
        let inverses = squares.map(|square| square.sqrt().recip());
        for row in &mut rows {
            (0..LANES).for_each(|lane| row[lane] *= inverses[lane]);
        }
        rows
    }
}
