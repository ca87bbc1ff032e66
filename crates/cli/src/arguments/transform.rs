//! The values of `--transform`.

use std::ffi::OsStr;
use std::fmt;

use clap::builder::{OsStringValueParser, TypedValueParser};
use tubal_io::Source;
use tubal_transform::{STANDARD_TRANSFORMS, TransformName};

use crate::output::table::joined;

const OTHER_WAVELETS: [&str; 7] = ["db3", "db5", "db6", "db7", "db8", "db9", "db10"];
const GRAPH: &str = "graph:";

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Choice {
    Standard(&'static str),
    Data,
    Random,
    /// One of the above for each axis of the tubes.
    PerAxis(Vec<Choice>),
    Learned,
    File(Source),
    /// The file holds an adjacency matrix.
    Graph(Source),
}

impl Choice {
    /// What `all` stands for.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        STANDARD_TRANSFORMS.iter().copied().map(Self::Standard).chain([Self::Data, Self::Random])
    }

    /// A name outranks a file of that name.
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let named = |name: &str| {
            Self::all().chain(OTHER_WAVELETS.map(Self::Standard)).find(|it| it.to_string() == name)
        };
        let existing = |text: &OsStr| Some(Source::parse(text)).filter(|file| file.path().exists());
        let words = text.to_str().unwrap_or_default();
        let found = named(words)
            .or((words == "learned").then_some(Self::Learned))
            .or_else(|| existing(text).map(Self::File))
            .or_else(|| existing(words.strip_prefix(GRAPH)?.as_ref()).map(Self::Graph))
            .or_else(|| words.split('+').map(named).collect::<Option<_>>().map(Self::PerAxis));
        found.ok_or_else(|| {
            let (text, names) = (text.display(), joined(Self::all(), ", "));
            format!("'{text}' is no transform and no file; choose from {names}, learned, or give a matrix")
        })
    }

    pub(crate) fn parser() -> impl TypedValueParser<Value = Self> {
        OsStringValueParser::new().try_map(|text| Self::parse(&text))
    }

    /// The file that holds the transform's own matrix.
    pub(crate) fn file(&self) -> Option<&Source> {
        if let Self::File(source) = self { Some(source) } else { None }
    }

    /// Any file that it is made from.
    pub(crate) fn source(&self) -> Option<&Source> {
        if let Self::File(source) | Self::Graph(source) = self { Some(source) } else { None }
    }

    /// What acts along each of so many tube axes.
    pub(crate) fn factors(&self, axes: usize) -> Vec<&Self> {
        if let Self::PerAxis(factors) = self { factors.iter().collect() } else { vec![self; axes] }
    }

    /// Its name in the library, unless it is a file or has several factors.
    pub(crate) fn name(&self) -> Option<TransformName<'static>> {
        match self {
            Self::Standard(name) => Some(TransformName::Standard(name)),
            Self::Data => Some(TransformName::Data),
            Self::Random => Some(TransformName::Random),
            Self::Learned => Some(TransformName::Learned),
            Self::PerAxis(_) | Self::File(_) | Self::Graph(_) => None,
        }
    }

    /// The names of all its factors.
    pub(crate) fn names(&self) -> Vec<TransformName<'static>> {
        self.factors(1).into_iter().filter_map(Self::name).collect()
    }

    /// Whether it is applied as an n3×n3 matrix, and not by a formula.
    pub(crate) fn is_dense(&self) -> bool {
        self.factors(1).iter().any(|factor| !matches!(factor, Self::Standard(_)))
    }

    /// The length of a tube axis for which it does not exist.
    pub(crate) fn unfit_length(&self, lengths: &[usize]) -> Option<usize> {
        let mut axes = self.factors(lengths.len()).into_iter().zip(lengths);
        axes.find(|(it, len)| **it == Self::Standard("hadamard") && !len.is_power_of_two())
            .map(|it| *it.1)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(name) => f.write_str(name),
            Self::Data => f.write_str("data"),
            Self::Random => f.write_str("random"),
            Self::PerAxis(factors) => f.write_str(&joined(factors, "+")),
            Self::Learned => f.write_str("learned"),
            Self::File(source) => source.fmt(f),
            Self::Graph(source) => write!(f, "{GRAPH}{source}"),
        }
    }
}
