//! The numbers along a row or a column, and the patterns that mark them as an axis.

use std::borrow::Cow;

use super::numbers;

pub(super) struct Sequence(Vec<f64>);

impl Sequence {
    /// `None` unless there are cells, and each is a finite number.
    pub(super) fn of<'a, 'b: 'a>(cells: impl Iterator<Item = &'a Cow<'b, str>>) -> Option<Self> {
        let values: Vec<_> = cells.map(|cell| numbers::finite(cell)).collect::<Option<_>>()?;
        (!values.is_empty()).then_some(Self(values))
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.0
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|pair| pair[1] - pair[0])
    }

    pub(super) fn is_whole(&self) -> bool {
        self.0.iter().all(|value| value.fract() == 0.0)
    }

    pub(super) fn is_monotone(&self) -> bool {
        self.steps().all(|step| step > 0.0) || self.steps().all(|step| step < 0.0)
    }

    pub(super) fn even_step(&self) -> Option<f64> {
        self.steps().next().filter(|&first| first != 0.0 && self.steps().all(|step| step == first))
    }

    pub(super) fn counts_from(&self, start: f64) -> bool {
        self.0[0] == start && self.steps().all(|step| step == 1.0)
    }

    /// Whether it runs one way in like steps, as measured wavelengths or times do.
    pub(super) fn is_regular(&self) -> bool {
        const SPREAD: f64 = 1.5;
        let least = self.steps().map(f64::abs).fold(f64::INFINITY, f64::min);
        self.len() >= 3 && self.is_monotone() && self.steps().all(|it| it.abs() <= SPREAD * least)
    }

    /// Whether it is regular for too long to be so by chance.
    pub(super) fn is_axis(&self) -> bool {
        (self.len() >= 4 && self.even_step().is_some()) || (self.len() >= 6 && self.is_regular())
    }
}
