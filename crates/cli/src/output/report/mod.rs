//! `--report`: one HTML page that needs no script and no network.

mod chart;
mod page;
mod panels;
mod raster;

use tubal_cur::Cur;
use tubal_io::ArrayInfo;
use tubal_tensor_core::{Scalar, Tensor};

pub(crate) use self::chart::{Chart, Curve};
pub(crate) use self::page::page;
use crate::failure::Outcome;

/// One input and its approximation.
pub(crate) struct Section<'a, T: Scalar> {
    /// 0 for X, 1 for Y and 2 for Z.
    pub(crate) place: usize,
    pub(crate) name: String,
    pub(crate) info: &'a ArrayInfo,
    pub(crate) x: &'a Tensor<T>,
    pub(crate) approximation: &'a Tensor<T>,
    pub(crate) cur: &'a Cur<T>,
    pub(crate) chart: Chart<'a>,
}

impl<T: Scalar> Section<'_, T> {
    pub(crate) fn to_html(&self) -> Outcome<String> {
        let Self { place, info, x, approximation, cur, .. } = *self;
        let panels = panels::panels(place, info, x, approximation, cur)?;
        Ok(page::section(place, &self.name, &panels, &self.chart.to_html(), cur))
    }
}
