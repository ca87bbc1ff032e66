//! The names in a stored result, and how its factors multiply out. Files outlive releases, so
//! nothing here may change its meaning.

use std::fmt;

use tubal_tensor_core::Shape;

use crate::array::Lengths;

/// The latest version of the format that is read and written. Each result is written in the earliest
/// version that can hold it.
pub const RESULT_FORMAT_VERSION: i64 = 4;

pub(super) const VERSION_1: i64 = 1;
/// It has stable CURs, compact t-SVDs, folded axes and more transforms without a matrix.
pub(super) const VERSION_2: i64 = 2;
/// It has empty tubes.
pub(super) const VERSION_3: i64 = 3;
/// It has packed tensors.
pub(super) const VERSION_4: i64 = 4;

pub(super) const VERSION: &str = "format_version";
pub(super) const KIND: &str = "kind";
pub(super) const SCALAR: &str = "scalar";
pub(super) const TRANSFORM: &str = "transform";
pub(super) const TRANSFORM_MATRIX: &str = "transform_matrix";
pub(super) const TENSOR_COUNT: &str = "tensor_count";
pub(super) const FACTORS: &str = "factors";
pub(super) const PACKED: &str = "packed";
pub(super) const WEIGHTS: &str = "weights";

/// What a stored result holds.
///
/// It displays as it is named in the file: `cur`, `svd`, `gsvd`, `rsvd`, `tensor`, `compact` or `packed`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultKind {
    /// `X ≈ x_c∗x_u∗x_r`, and likewise for Y and Z if they are there. A CUR with a
    /// [stable form](tubal_cur::StableForm) has `x_v` and `x_w` too.
    Cur,
    /// `X = u∗s∗vᴴ`.
    Svd,
    /// `X = u∗c∗zᴴ` and `Y = v∗s∗zᴴ`.
    Gsvd,
    /// `X = l∗d1∗wᴴ`, `Y = l∗d2∗uᴴ` and `Z = v∗d3∗wᴴ`.
    Rsvd,
    /// One tensor, `result`, such as a product or a pseudoinverse.
    Tensor,
    /// A [compact t-SVD](tubal_decomp::CompactTsvd).
    Compact,
    /// A [packed tensor](crate::Packed).
    Packed,
}

/// A tensor that a result stands for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Product {
    pub(super) name: &'static str,
    /// From left to right.
    pub(super) factors: &'static [&'static str],
    pub(super) last_is_adjoint: bool,
}

impl ResultKind {
    pub(super) fn named(name: &str) -> Option<Self> {
        let all = [
            Self::Cur,
            Self::Svd,
            Self::Gsvd,
            Self::Rsvd,
            Self::Tensor,
            Self::Compact,
            Self::Packed,
        ];
        all.into_iter().find(|kind| kind.to_string() == name)
    }

    /// For CURs, the most that there can be.
    pub(super) fn products(self) -> Vec<Product> {
        let factors: &[&[&str]] = match self {
            Self::Cur => &[&["x_c", "x_u", "x_r"], &["y_c", "y_u", "y_r"], &["z_c", "z_u", "z_r"]],
            Self::Svd => &[&["u", "s", "v"]],
            Self::Gsvd => &[&["u", "c", "z"], &["v", "s", "z"]],
            Self::Rsvd => &[&["l", "d1", "w"], &["l", "d2", "u"], &["v", "d3", "w"]],
            Self::Tensor => &[&["result"]],
            Self::Compact => &[&[FACTORS]],
            Self::Packed => &[&[PACKED]],
        };
        let names = if self == Self::Tensor { &["result"][..] } else { &["x", "y", "z"] };
        let last_is_adjoint = !matches!(self, Self::Cur | Self::Tensor);
        let product = |(&name, &factors)| Product { name, factors, last_is_adjoint };
        names.iter().zip(factors).map(product).collect()
    }
}

impl fmt::Display for ResultKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cur => "cur",
            Self::Svd => "svd",
            Self::Gsvd => "gsvd",
            Self::Rsvd => "rsvd",
            Self::Tensor => "tensor",
            Self::Compact => "compact",
            Self::Packed => "packed",
        })
    }
}

impl Product {
    /// The names of a CUR's lateral and horizontal indices.
    pub(super) fn index_names(self) -> [String; 2] {
        ["lateral", "horizontal"].map(|axis| format!("{}_{axis}", self.name))
    }

    /// The names of V and W in a CUR's stable form.
    pub(super) fn stable_names(self) -> [String; 2] {
        ["v", "w"].map(|factor| format!("{}_{factor}", self.name))
    }

    /// The names of an image's value of white, and of its number of channels.
    pub(super) fn pixel_names(self) -> [String; 2] {
        ["peak", "channels"].map(|part| format!("{}_{part}", self.name))
    }

    /// The names of the lengths of the array that it was folded from, and of the order of its axes.
    pub(super) fn folding_names(self) -> [String; 2] {
        ["lengths", "axes"].map(|part| format!("{}_{part}", self.name))
    }

    /// The names of the means and the divisors of its columns.
    pub(super) fn standardization_names(self) -> [String; 2] {
        ["means", "divisors"].map(|part| format!("{}_{part}", self.name))
    }

    /// The name of the list that says which of its tubes are empty.
    pub(super) fn empty_tubes_name(self) -> String {
        format!("{}_empty_tubes", self.name)
    }

    /// The shape of the product of factors with these shapes, or why there is none.
    pub(super) fn shape(self, factors: &[Shape], tube_len: usize) -> Result<Shape, String> {
        let mut chain = factors.to_vec();
        let last = chain.len() - 1;
        if self.last_is_adjoint {
            chain[last].swap(0, 1);
        }
        let conforms = chain.windows(2).all(|pair| pair[0][1] == pair[1][0]);
        if conforms && chain.iter().all(|shape| shape[2] == tube_len) {
            return Ok([chain[0][0], chain[last][1], tube_len]);
        }
        let described = |(name, shape): (_, &Shape)| format!("{name} {}", Lengths(shape));
        let factors: Vec<_> = self.factors.iter().zip(factors).map(described).collect();
        Err(format!("{} cannot be multiplied out with tubes of {tube_len}", factors.join(", ")))
    }
}

/// Each factor of these products, once.
pub(super) fn factor_names(products: &[Product]) -> Vec<&'static str> {
    let mut names: Vec<_> = products.iter().flat_map(|product| product.factors).copied().collect();
    names.sort_unstable();
    names.dedup();
    names
}
