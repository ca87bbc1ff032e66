//! The values of `--transform`.

use std::ffi::OsStr;
use std::fmt;

use clap::builder::{OsStringValueParser, TypedValueParser};
use tubal_io::Source;
use tubal_transform::STANDARD_TRANSFORMS;

use crate::output::table::joined;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Choice {
    Standard(&'static str),
    Data,
    Random,
    File(Source),
}

impl Choice {
    /// Every choice that has a name.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        STANDARD_TRANSFORMS.iter().copied().map(Self::Standard).chain([Self::Data, Self::Random])
    }

    /// A name outranks a file of that name.
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let named = Self::all().find(|choice| text == choice.to_string().as_str());
        let file = || Some(Source::parse(text)).filter(|file| file.path().exists()).map(Self::File);
        named.or_else(file).ok_or_else(|| {
            let (text, names) = (text.display(), joined(Self::all(), ", "));
            format!("'{text}' is no transform and no file; choose from {names}, or give a matrix")
        })
    }

    pub(crate) fn parser() -> impl TypedValueParser<Value = Self> {
        OsStringValueParser::new().try_map(|text| Self::parse(&text))
    }

    pub(crate) fn file(&self) -> Option<&Source> {
        if let Self::File(source) = self { Some(source) } else { None }
    }

    /// Whether it is applied as an n3×n3 matrix, and not by a formula.
    pub(crate) fn is_dense(&self) -> bool {
        !matches!(self, Self::Standard(_))
    }

    pub(crate) fn exists_for(&self, tube_len: usize) -> bool {
        *self != Self::Standard("hadamard") || tube_len.is_power_of_two()
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(name) => f.write_str(name),
            Self::Data => f.write_str("data"),
            Self::Random => f.write_str("random"),
            Self::File(source) => source.fmt(f),
        }
    }
}
