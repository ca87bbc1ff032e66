//! `Debug` prints frontal slices as aligned matrices, and leaves out the middle of long axes.

use std::fmt::{self, Debug, Formatter};

use crate::{Tensor, TensorMut, TensorRef};

/// The indices to show along an axis, with `None` for the gap. `{:#?}` shows all.
fn shown(len: usize, edge: usize, all: bool) -> Vec<Option<usize>> {
    if all || len <= 2 * edge + 1 {
        return (0..len).map(Some).collect();
    }
    (0..edge).map(Some).chain([None]).chain((len - edge..len).map(Some)).collect()
}

impl<T: Debug> Debug for TensorRef<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [n1, n2, n3] = self.shape();
        write!(f, "Tensor {n1}×{n2}×{n3}")?;
        if self.is_empty() {
            return Ok(());
        }
        let (rows, columns) = (shown(n1, 4, f.alternate()), shown(n2, 4, f.alternate()));
        for k in shown(n3, 2, f.alternate()) {
            let Some(k) = k else {
                write!(f, "\n…")?;
                continue;
            };
            let cell = |index: Option<(usize, usize)>| match (index, f.precision()) {
                (Some((i, j)), Some(digits)) => format!("{:.digits$?}", self[[i, j, k]]),
                (Some((i, j)), None) => format!("{:?}", self[[i, j, k]]),
                (None, _) => "…".to_owned(),
            };
            let cells: Vec<Vec<String>> =
                rows.iter().map(|i| columns.iter().map(|&j| cell(i.zip(j))).collect()).collect();
            let width = cells.iter().flatten().map(|cell| cell.chars().count()).max().unwrap_or(0);
            write!(f, "\n[:, :, {k}]")?;
            for row in cells {
                writeln!(f)?;
                row.iter().try_for_each(|cell| write!(f, "  {cell:>width$}"))?;
            }
        }
        Ok(())
    }
}

impl<T: Debug> Debug for Tensor<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}

impl<T: Debug> Debug for TensorMut<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
