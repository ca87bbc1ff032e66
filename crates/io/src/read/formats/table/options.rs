//! What a reader has been told about tables.

use super::quoted;
use crate::error::{FileErrorKind, Outcome};

#[derive(Debug, Clone, Default)]
pub(crate) struct TableOptions {
    pub(crate) header: Option<bool>,
    pub(crate) label_columns: Option<usize>,
    pub(crate) keys: Vec<String>,
    pub(crate) values: Vec<String>,
    pub(crate) groups: Option<String>,
    pub(crate) split: Option<Split>,
}

/// One of two tensors that are made of the lines of one table.
#[derive(Debug, Clone)]
pub(crate) struct Split {
    pub(crate) column: String,
    /// What X's lines have in that column.
    pub(crate) x: String,
    /// What Y's have. Without it, they are all the others.
    pub(crate) y: Option<String>,
    pub(crate) reads_x: bool,
}

impl TableOptions {
    pub(crate) fn are_given(&self) -> bool {
        self.header.is_some() || self.label_columns.is_some() || self.names_columns()
    }

    /// Whether no doubt about the layout is left to warn of.
    pub(super) fn settle_layout(&self) -> bool {
        self.header.is_some() && self.label_columns.is_some()
    }

    /// Whether they say something of each row, so that the rows must stay the first axis.
    pub(crate) fn describe_rows(&self) -> bool {
        self.groups.is_some() || self.split.is_some()
    }

    pub(super) fn names_columns(&self) -> bool {
        self.named_columns().next().is_some()
    }

    pub(super) fn named_columns(&self) -> impl Iterator<Item = &str> {
        let split = self.split.iter().map(|split| &split.column);
        self.keys.iter().chain(&self.values).chain(&self.groups).chain(split).map(String::as_str)
    }

    /// Refuses what would fit no table.
    pub(super) fn check(&self) -> Outcome<()> {
        let has_values = !self.values.is_empty();
        if has_values && self.keys.is_empty() && !self.describe_rows() {
            return Err(FileErrorKind::table_options(
                "a column of values is named, but no keys that place them; name the keys too",
            ));
        }
        if has_values && !self.keys.is_empty() && self.label_columns.is_some_and(|count| count > 0)
        {
            return Err(FileErrorKind::table_options(
                "label columns have no effect where the keys and the values are named; leave them out",
            ));
        }
        match &self.split {
            Some(Split { x, y: Some(y), .. }) if x == y => {
                Err(FileErrorKind::table_options(format!(
                    "the lines with {} cannot be both X and Y; give Y another value",
                    quoted(x)
                )))
            }
            _ => Ok(()),
        }
    }
}
