//! The leading singular values or ratios, as `svd`, `gsvd` and `rsvd` print them.

use clap::Args;

use crate::output::Summary;
use crate::output::table::{figure, joined};

/// The stored slices whose values the table shows, and the JSON.
const SHOWN: usize = 3;
const LISTED: usize = 1000;

#[derive(Debug, Args)]
pub(crate) struct Leading {
    /// Print this many of each transformed slice's leading values or ratios
    #[arg(long, value_name = "N", default_value = "10", help_heading = "Output")]
    values: usize,
}

impl Leading {
    /// `name` is `values` or `ratios`.
    pub(crate) fn describe<V>(
        &self,
        summary: &mut Summary,
        name: &str,
        slices: &[Vec<V>],
        of: impl Fn(&V) -> f64,
    ) {
        let leading = |slice: &Vec<V>| slice.iter().take(self.values).map(&of).collect::<Vec<_>>();
        let lists: Vec<_> = slices.iter().take(LISTED).map(leading).collect();
        for (k, list) in lists.iter().enumerate().take(SHOWN).filter(|(_, list)| !list.is_empty()) {
            let label =
                if slices.len() == 1 { name.into() } else { format!("{name} of slice {k}") };
            let shown = list.iter().map(|&it| if it.is_finite() { figure(it) } else { "∞".into() });
            summary.details.push((label, joined(shown, " ")));
        }
        summary.field(&format!("leading_{name}"), lists);
    }
}
