//! Quick ways to the leading vectors of one slice, in double precision. Each gives up unless its vectors are
//! right to √ε, which is enough because selectors treat smaller differences as ties.

pub(super) mod disjoint;
mod divisor;
pub(super) mod quotient;
pub(super) mod singular;
