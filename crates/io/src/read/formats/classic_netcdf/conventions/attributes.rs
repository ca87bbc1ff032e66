//! A variable's attributes, whatever the format that held them.

use std::collections::HashMap;
use std::sync::Arc;

/// The attributes that name the variables which describe this one.
const REFERENCES: [&str; 6] =
    ["bounds", "climatology", "coordinates", "grid_mapping", "cell_measures", "formula_terms"];

/// A number in an attribute. An `f64` could not tell the fill value of a 64-bit integer from its
/// neighbours.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Number {
    Whole(i128),
    Real(f64),
}

#[derive(Debug, Clone)]
pub(crate) enum Attribute {
    /// Empty for something that is neither numbers nor one text.
    Numbers(Vec<Number>),
    Text(String),
}

impl Attribute {
    /// No convention takes a longer list.
    pub(super) const MOST_NUMBERS: usize = 256;

    /// Keeps just enough of a long list to show that it is too long.
    pub(crate) fn of_numbers(numbers: impl IntoIterator<Item = Number>) -> Self {
        Self::Numbers(numbers.into_iter().take(Self::MOST_NUMBERS + 1).collect())
    }

    pub(crate) fn of_text(text: &str) -> Self {
        Self::Text(text.trim_end_matches('\0').trim().to_owned())
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Attributes(pub(crate) HashMap<String, Attribute>);

impl Attributes {
    /// Empty for an attribute of something other than numbers.
    pub(crate) fn numbers(&self, name: &str) -> Option<&[Number]> {
        Some(match self.0.get(name)? {
            Attribute::Numbers(numbers) => numbers,
            Attribute::Text(_) => &[],
        })
    }

    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Attribute::Text(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }

    pub(crate) fn units(&self) -> Option<Arc<str>> {
        self.text("units").map(Arc::from)
    }

    /// The variables that are named as coordinates, bounds and the like. In a list of `role: name`,
    /// the roles are passed over.
    pub(crate) fn auxiliaries(&self) -> impl Iterator<Item = &str> {
        let lists = REFERENCES.iter().filter_map(|name| self.text(name));
        lists.flat_map(str::split_whitespace).filter(|word| !word.ends_with(':'))
    }
}
