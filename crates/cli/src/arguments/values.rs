//! Parsers of the options' values.

use std::ffi::OsString;
use std::num::NonZeroUsize;

use bytesize::ByteSize;
use clap::builder::{OsStringValueParser, TypedValueParser};
use tubal_io::Source;

pub(crate) fn source() -> impl TypedValueParser<Value = Source> {
    OsStringValueParser::new().map(|text: OsString| Source::parse(text))
}

pub(crate) fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().map(NonZeroUsize::get).map_err(|_| "give a whole number from 1 up")
}

pub(crate) fn size(text: &str) -> Result<[usize; 2], &'static str> {
    let sides = text.split_once(['x', 'X', '×']);
    let sides = sides.and_then(|(width, height)| Some([count(width).ok()?, count(height).ok()?]));
    sides.ok_or("give a width and a height from 1 up, such as 512x384")
}

pub(crate) fn bytes(text: &str) -> Result<u64, &'static str> {
    let size = text.parse::<ByteSize>().ok().map(|size| size.as_u64());
    size.filter(|&size| size > 0).ok_or("give a size such as 500MB or 16GiB")
}

fn number(text: &str, is_valid: impl Fn(f64) -> bool) -> Option<f64> {
    text.parse().ok().filter(|&value| is_valid(value))
}

pub(crate) fn error(text: &str) -> Result<f64, &'static str> {
    number(text, |e| e > 0.0 && e.is_finite()).ok_or("give a relative error above 0, such as 0.05")
}

pub(crate) fn positive(text: &str) -> Result<f64, &'static str> {
    number(text, |value| value > 0.0 && value.is_finite()).ok_or("give a number above 0")
}

pub(crate) fn ratio(text: &str) -> Result<f64, &'static str> {
    number(text, |q| q >= 1.0 && q.is_finite()).ok_or("give a ratio of at least 1, such as 20")
}

pub(crate) fn fraction(text: &str) -> Result<f64, &'static str> {
    number(text, |f| f > 0.0 && f <= 1.0).ok_or("give a fraction above 0 and at most 1")
}

pub(crate) fn cutoff(text: &str) -> Result<f64, &'static str> {
    number(text, |c| (0.0..1.0).contains(&c)).ok_or("give a number from 0 to below 1, such as 1e-9")
}

/// One list of distinct indices.
#[derive(Debug, Clone)]
pub(crate) struct Indices(pub(crate) Vec<usize>);

pub(crate) fn indices(text: &str) -> Result<Indices, &'static str> {
    let list: Result<Vec<usize>, _> = text.split(',').map(|index| index.trim().parse()).collect();
    let list = list.map_err(|_| "give whole numbers from 0 up with commas, such as 0,7,3")?;
    let distinct: std::collections::HashSet<_> = list.iter().collect();
    if distinct.len() < list.len() { Err("give each index once") } else { Ok(Indices(list)) }
}

pub(crate) fn indices_or_none(text: &str) -> Result<Indices, &'static str> {
    if text == "none" { Ok(Indices(Vec::new())) } else { indices(text) }
}

/// Cells are read without the spaces around them, so names are too.
pub(crate) fn name(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("give a name") } else { Ok(text.trim().to_owned()) }
}

pub(crate) fn column_and_value(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=');
    let parts = parts.and_then(|(column, value)| Some((name(column).ok()?, name(value).ok()?)));
    parts.ok_or("give a column and the value of X's lines, such as arm=treated")
}

#[derive(Debug, Clone)]
pub(crate) enum Axes {
    Numbers(Indices),
    Names(Vec<String>),
}

pub(crate) fn axes(text: &str) -> Result<Axes, &'static str> {
    let names = text.split(',').map(name).collect::<Result<Vec<_>, _>>();
    let names =
        names.map_err(|_| "give numbers from 0 or names with commas, such as lat,lon,time")?;
    let is_number =
        |name: &String| name.chars().all(|it| it.is_ascii_digit() || "+-.".contains(it));
    if names.iter().all(is_number) {
        indices(text).map(Axes::Numbers)
    } else {
        Ok(Axes::Names(names))
    }
}
