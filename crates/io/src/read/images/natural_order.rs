//! Orders names by the numbers in them.
//!
//! A point or a hyphen may be part of a number or may separate two, so the names are read together.

use std::cmp::Reverse;
use std::collections::HashSet;

/// A stretch of a name. Numbers come before text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Piece {
    Negative(Reverse<Magnitude>),
    Zero,
    Positive(Magnitude),
    Text(Vec<u8>),
}

/// 0.digits × 10^exponent, with no zero at either end of the digits: exact, however long.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Magnitude {
    exponent: i64,
    digits: Vec<u8>,
}

/// A number without its sign, and the text that leads up to it.
struct Numeral<'a> {
    before: &'a [u8],
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

/// A key to sort each name by, without regard to ASCII case.
pub(super) fn keys(names: &[&[u8]]) -> Vec<Vec<Piece>> {
    let names = Vec::from_iter(names.iter().map(|name| name.to_ascii_lowercase()));
    let parts = split_all(&names);
    let leads: HashSet<_> = parts
        .iter()
        .flat_map(|(numerals, _)| numerals.iter().map(|numeral| numeral.before).enumerate())
        .map(|(place, before)| (place, before.strip_suffix(b"+").unwrap_or(before)))
        .collect();
    let key = |(numerals, tail): &(Vec<Numeral<'_>>, &[u8])| {
        let mut pieces = Vec::new();
        let text = |text: &[u8]| (!text.is_empty()).then(|| Piece::Text(text.to_vec()));
        for (place, numeral) in numerals.iter().enumerate() {
            // A hyphen is a minus where other names do without it, or where it separates nothing.
            let has_minus = |lead: &[u8]| {
                leads.contains(&(place, &[lead, b"-"].concat()[..]))
                    && (leads.contains(&(place, lead)) || matches!(lead.last(), Some(b'_' | b'=')))
            };
            let (lead, is_negative) = match numeral.before {
                [lead @ .., sign @ (b'-' | b'+')] if has_minus(lead) => (lead, *sign == b'-'),
                before => (before, false),
            };
            pieces.extend(text(lead));
            pieces.push(numeral.piece(is_negative));
        }
        pieces.extend(text(tail));
        pieces
    };
    parts.iter().map(key).collect()
}

/// Splits each name, with its points read as decimal points except in the places that hold counts.
fn split_all(names: &[Vec<u8>]) -> Vec<(Vec<Numeral<'_>>, &[u8])> {
    let mut parts = Vec::from_iter(names.iter().map(|name| split(name, true)));
    let places = parts.iter().map(|(numerals, _)| numerals.len()).max().unwrap_or(0);
    let has_decimals = Vec::from_iter((0..places).map(|place| {
        let numerals = parts.iter().filter_map(|(numerals, _)| numerals.get(place));
        are_decimals(numerals.map(|numeral| numeral.fraction).filter(|it| !it.is_empty()))
    }));
    if !has_decimals.contains(&true) {
        return names.iter().map(|name| split(name, false)).collect();
    }
    for (numerals, _) in &mut parts {
        for place in (0..numerals.len()).rev().filter(|&place| !has_decimals[place]) {
            let whole = std::mem::take(&mut numerals[place].fraction);
            if !whole.is_empty() {
                let count = Numeral { before: b".", whole, fraction: &[], exponent: 0 };
                numerals.insert(place + 1, count);
            }
        }
    }
    parts
}

/// Decimals are printed to one length or with no zero at the end, so 1.9 beside 1.10 is a count.
fn are_decimals<'a>(fractions: impl Iterator<Item = &'a [u8]>) -> bool {
    let fractions = Vec::from_iter(fractions);
    let any = |test: fn(&[u8]) -> bool| fractions.iter().any(|fraction| test(fraction));
    let is_count = any(|it| matches!(it, [_, .., b'0']))
        && !any(|it| matches!(it, [b'0', _, ..]))
        && fractions.iter().any(|fraction| fraction.len() != fractions[0].len());
    !fractions.is_empty() && !is_count
}

/// The numerals of a name, and the text after the last.
fn split(mut name: &[u8], has_decimals: bool) -> (Vec<Numeral<'_>>, &[u8]) {
    let mut numerals = Vec::new();
    while let Some(start) = name.iter().position(u8::is_ascii_digit) {
        let before = &name[..start];
        let (whole, mut rest) = digits(&name[start..]);
        let mut numeral = Numeral { before, whole, fraction: &[], exponent: 0 };
        // Three numbers joined by points are a date or a version.
        if has_decimals && (before != b"." || numerals.is_empty()) {
            if let Some((fraction, after)) = after_point(rest)
                && after_point(after).is_none()
            {
                (numeral.fraction, rest) = (fraction, after);
            }
            if let [b'e', sign @ (b'-' | b'+'), after @ ..] = rest
                && let (power @ ([_, _] | [_, _, _]), after) = digits(after)
                && whole.len() == 1
            {
                let power = power.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
                (numeral.exponent, rest) = (if *sign == b'-' { -power } else { power }, after);
            }
        }
        numerals.push(numeral);
        name = rest;
    }
    (numerals, name)
}

fn digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn after_point(text: &[u8]) -> Option<(&[u8], &[u8])> {
    text.strip_prefix(b".").map(digits).filter(|(digits, _)| !digits.is_empty())
}

impl Numeral<'_> {
    fn piece(&self, is_negative: bool) -> Piece {
        let all = [self.whole, self.fraction].concat();
        let is_significant = |digit: &u8| *digit != b'0';
        let (Some(first), Some(last)) =
            (all.iter().position(is_significant), all.iter().rposition(is_significant))
        else {
            return Piece::Zero;
        };
        let exponent = self.exponent + self.whole.len() as i64 - first as i64;
        let magnitude = Magnitude { exponent, digits: all[first..=last].to_vec() };
        if is_negative { Piece::Negative(Reverse(magnitude)) } else { Piece::Positive(magnitude) }
    }
}
