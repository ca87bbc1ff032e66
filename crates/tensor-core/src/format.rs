//! `Display` and `Debug` print frontal slices as aligned matrices. They leave out the middle of long axes.

use std::fmt::{self, Debug, Display, Formatter};

use crate::{AsView, Tensor, TensorMut, TensorRef};

/// The indices to show along an axis, with `None` for the gap. `{:#}` shows all.
fn shown(len: usize, edge: usize, all: bool) -> Vec<Option<usize>> {
    if all || len <= 2 * edge + 1 {
        return (0..len).map(Some).collect();
    }
    (0..edge).map(Some).chain([None]).chain((len - edge..len).map(Some)).collect()
}

fn print<T>(
    x: TensorRef<'_, T>,
    f: &mut Formatter<'_>,
    text: &dyn Fn(&T) -> String,
) -> fmt::Result {
    let [n1, n2, n3] = x.shape();
    write!(f, "Tensor {n1}×{n2}×{n3}")?;
    if x.is_empty() {
        return Ok(());
    }
    let (rows, columns) = (shown(n1, 4, f.alternate()), shown(n2, 4, f.alternate()));
    for k in shown(n3, 2, f.alternate()) {
        let Some(k) = k else {
            write!(f, "\n…")?;
            continue;
        };
        let cell = |index: Option<(usize, usize)>| {
            index.map_or("…".into(), |(i, j)| text(&x[[i, j, k]]))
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

macro_rules! formats {
    ($trait:ident $plain:literal $rounded:literal: $($type:ty),*) => {$(
        impl<T: $trait> $trait for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                let digits = f.precision();
                print(self.as_view(), f, &|entry| match digits {
                    Some(digits) => format!($rounded, digits, entry),
                    None => format!($plain, entry),
                })
            }
        }
    )*};
}

formats!(Debug "{:?}" "{:.*?}": Tensor<T>, TensorRef<'_, T>, TensorMut<'_, T>);
formats!(Display "{}" "{:.*}": Tensor<T>, TensorRef<'_, T>, TensorMut<'_, T>);
