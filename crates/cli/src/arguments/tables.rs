//! The options that say how a table is laid out.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use tubal_io::Reader;

use super::values;

#[derive(Debug, Args)]
#[command(next_help_heading = "Tables")]
pub(crate) struct Tables {
    /// Lay a long table out by these columns, given by heading or by number from 1. Without --value, give
    /// ROW,TUBE: the remaining numeric columns are then the tensor's columns
    #[arg(long, value_name = "ROW,COLUMN,TUBE", value_delimiter = ',', value_parser = values::name)]
    keys: Vec<String>,
    /// The column that holds a long table's values. Several are the tensor's columns
    #[arg(long, value_name = "NAME[,NAME…]", value_delimiter = ',', value_parser = values::name)]
    value: Vec<String>,
    /// Whether a table's first row names its columns [default: guessed]
    #[arg(long, value_name = "yes|no", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(["yes", "no"]).map(|word| word == "yes"))]
    header: Option<bool>,
    /// How many of a table's first columns name its rows [default: guessed]
    #[arg(long, value_name = "N")]
    label_columns: Option<usize>,
}

impl Tables {
    pub(crate) fn apply(&self, reader: Reader) -> Reader {
        let reader = reader.keys(&self.keys).values(&self.value);
        let reader = self.header.into_iter().fold(reader, Reader::header);
        self.label_columns.into_iter().fold(reader, Reader::label_columns)
    }

    pub(crate) fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }
}

/// The columns of a table that say which side of a contrast a line is on, and which group it is in.
#[derive(Debug, Args)]
#[command(next_help_heading = "Contrast")]
pub(crate) struct Sides {
    /// Take X and Y from one table: X has the lines with this value in this column, and Y the others
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = values::column_and_value)]
    pub(crate) split: Option<(String, String)>,
    /// With --split: Y has only the lines with this value
    #[arg(long, value_name = "VALUE", requires = "split", conflicts_with = "y")]
    #[arg(allow_negative_numbers = true, value_parser = values::name)]
    against: Option<String>,
    /// As --groups, from this column of the input tables
    #[arg(long, value_name = "COLUMN", conflicts_with = "groups", value_parser = values::name)]
    pub(crate) group_by: Option<String>,
}

impl Sides {
    /// The readers of X and of Y.
    pub(crate) fn apply(&self, reader: Reader) -> [Reader; 2] {
        let reader = self.group_by.as_deref().into_iter().fold(reader, Reader::group_by);
        match &self.split {
            Some((column, x)) => reader.split(column, x, self.against.as_deref()),
            None => [reader.clone(), reader],
        }
    }

    /// What X's lines and Y's have, if they are of one table.
    pub(crate) fn describe(&self) -> Option<[String; 2]> {
        let (column, x) = self.split.as_ref()?;
        let y =
            self.against.as_ref().map_or(format!("{column}≠{x}"), |y| format!("{column}={y}"));
        Some([format!("{column}={x}"), y])
    }
}
