use std::fmt;

/// What was assumed of a table that can be read in more than one way.
///
/// It is part of [`FileWarning::AmbiguousTable`](crate::FileWarning::AmbiguousTable), which gives
/// the first line concerned. Its message says how to settle the doubt.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableAssumption {
    /// Lines that start with `#` or `%` and have the cells of a row were read as rows.
    #[non_exhaustive]
    MarkedLinesAreRows {
        /// How many.
        count: usize,
    },
    /// Lines that start with `#` or `%` were skipped, though they have the cells of a row.
    #[non_exhaustive]
    MarkedLinesAreComments {
        /// How many.
        count: usize,
    },
    /// Empty rows were skipped, though they may be rows of gaps.
    #[non_exhaustive]
    EmptyRowsArePadding {
        /// How many.
        count: usize,
    },
    /// A first row of numbers was read as the names of the columns.
    FirstRowIsHeadings,
    /// A first row of numbers was read as data, though it looks like the names of the columns.
    FirstRowIsData,
    /// A first column of numbers was read as the names of the rows, because of its heading.
    FirstColumnIsNames,
    /// Columns that look like keys or an index were read as data.
    #[non_exhaustive]
    KeysAreData {
        /// The columns of the table, from 1, counting that of the rows' names.
        columns: Vec<usize>,
    },
    /// The table has a line for each combination of some keys, and was not laid out by them.
    #[non_exhaustive]
    LongTableIsMatrix {
        /// The columns of the keys, from 1, counting that of the rows' names.
        columns: Vec<usize>,
    },
    /// Columns of a long table that are mostly words were left out, though some of their cells start as numbers do.
    #[non_exhaustive]
    WordsAreLeftOut {
        /// The columns of the table, from 1.
        columns: Vec<usize>,
    },
    /// A key of the tubes, such as `day 7` or a date, is no number. It keeps the order of the lines, which is
    /// not its own.
    #[non_exhaustive]
    KeyIsInOrderOfLines {
        /// The key's heading.
        name: String,
    },
    /// Two values of a key were given a slice each, though they differ only in case, spaces, a final point or the
    /// encoding of an accent.
    #[non_exhaustive]
    SpellingsAreDistinct {
        /// The first two such values.
        spellings: [String; 2],
    },
}

impl fmt::Display for TableAssumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MarkedLinesAreRows { count } => write!(
                f,
                "a line that starts with # or % is read as a row{}; start a comment with ##, or \
                 put a row's name in quotes",
                in_all(*count)
            ),
            Self::MarkedLinesAreComments { count } => write!(
                f,
                "a line that has the cells of a row is skipped as a comment{}; start a comment \
                 with ##, or put a row's name in quotes",
                in_all(*count)
            ),
            Self::EmptyRowsArePadding { count } => write!(
                f,
                "an empty row is skipped{}; delete it, or write NA in its cells if they are gaps",
                in_all(*count)
            ),
            Self::FirstRowIsHeadings => f.write_str(
                "the numbers of the first row are read as headings; say whether the table has a \
                 header",
            ),
            Self::FirstRowIsData => f.write_str(
                "the first row looks like headings, but is read as data; say whether the table has \
                 a header",
            ),
            Self::FirstColumnIsNames => f.write_str(
                "the first column is read as the names of the rows, since its heading is that of \
                 a key; say how many columns hold labels",
            ),
            Self::KeysAreData { columns } => write!(
                f,
                "what looks like a key or an index in {} is read as data; if it is none of the \
                 data, delete it, or put it first and say how many columns hold labels",
                listed(columns)
            ),
            Self::LongTableIsMatrix { columns } => write!(
                f,
                "this looks like a long table with keys in {}, but is read as a matrix with a \
                 row for each line; to lay it out as a tensor, name its keys and its values",
                listed(columns)
            ),
            Self::WordsAreLeftOut { columns } => write!(
                f,
                "what stands in {} is left out as words, though some of it starts as a number \
                 does; write plain numbers there, or name the columns of values",
                listed(columns)
            ),
            Self::KeyIsInOrderOfLines { name } => write!(
                f,
                "the key '{}' is no number, so the tubes follow the order of the lines, which is \
                 not its own; sort the lines by it, or write it as a number",
                name.escape_debug()
            ),
            Self::SpellingsAreDistinct { spellings: [first, second] } => write!(
                f,
                "the keys '{}' and '{}' are alike, but each gets a slice of its own; if they mean the \
                 same, spell them in one way",
                first.escape_debug(),
                second.escape_debug()
            ),
        }
    }
}

fn in_all(count: usize) -> String {
    if count > 1 { format!(" ({count} in all)") } else { String::new() }
}

fn listed(columns: &[usize]) -> String {
    let numbers: Vec<_> = columns.iter().map(usize::to_string).collect();
    match &numbers[..] {
        [earlier @ .., last] if !earlier.is_empty() => {
            format!("columns {} and {last}", earlier.join(", "))
        }
        _ => format!("column {}", numbers.concat()),
    }
}
