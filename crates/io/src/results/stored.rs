use tubal_cur::{Cur, CurError};
use tubal_decomp::CompactTsvd;
use tubal_decomp::stream::LowRank;
use tubal_tensor_core::{EmptyTubes, Folding, Scalar, Standardization, Tensor, TensorSource};
use tubal_transform::Transform;

use super::ResultKind;
use super::layout::Product;
use crate::{Packed, PixelFormat};

/// A result in memory again, with its transform. Made by [`load_result`](crate::load_result).
///
/// ```
/// # use tubal_io::{ResultWriter, Tensor, Transform};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// let x = Tensor::from_fn([5, 4, 2], |i, j, k| (i + j * k) as f64)?;
/// let svd = tubal_decomp::tsvd(&x, &Transform::dft(2)?)?;
/// ResultWriter::svd(&svd).save("svd.mat")?;
/// assert_eq!(tubal_io::load_result("svd.mat")?.factor("u"), Some(svd.u()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct StoredResult<T: Scalar> {
    pub(super) kind: ResultKind,
    pub(super) transform: Transform<T>,
    pub(super) transform_name: String,
    pub(super) products: Vec<Product>,
    /// Empty for CURs, which own theirs.
    pub(super) factors: Vec<(&'static str, Tensor<T>)>,
    pub(super) curs: Vec<Cur<T>>,
    pub(super) compact: Option<CompactTsvd<T>>,
    pub(super) packed: Option<Packed<T>>,
    pub(super) foldings: Vec<Folding>,
    pub(super) standardizations: Vec<Option<Standardization<T>>>,
    pub(super) empty_tubes: Vec<Option<EmptyTubes>>,
    pub(super) weights: Option<[f64; 2]>,
    pub(super) pixel_formats: Vec<Option<PixelFormat>>,
}

impl<T: Scalar> StoredResult<T> {
    /// What it is.
    pub fn kind(&self) -> ResultKind {
        self.kind
    }

    /// The transform of the product. One that is made from its stored matrix is named `matrix`. A packed tensor
    /// stores only some rounded columns of such a matrix's inverse, and this is then a unitary transform that starts with them.
    pub fn transform(&self) -> &Transform<T> {
        &self.transform
    }

    /// The name that the transform had when the result was saved, such as `data`.
    pub fn transform_name(&self) -> &str {
        &self.transform_name
    }

    /// The factor that has this name in the file. [`ResultKind`] lists the names.
    pub fn factor(&self, name: &str) -> Option<&Tensor<T>> {
        let of_curs = self.products.iter().zip(&self.curs).flat_map(|(product, cur)| {
            product.factors.iter().copied().zip([cur.c(), cur.u(), cur.r()])
        });
        let mut all = self.factors.iter().map(|(name, factor)| (*name, factor)).chain(of_curs);
        let in_stable_form = |(product, at): (&Product, usize)| {
            let ([v, w], form) = (product.stable_names(), self.curs.get(at)?.stable_form()?);
            (name == v).then(|| form.v()).or((name == w).then(|| form.w()))
        };
        let found = all.find(|&(known, _)| known == name).map(|(_, factor)| factor);
        found.or_else(|| self.products.iter().zip(0..).find_map(in_stable_form))
    }

    /// The CURs, in order from X. Other kinds have none.
    pub fn curs(&self) -> &[Cur<T>] {
        &self.curs
    }

    /// The CURs, to keep.
    pub fn into_curs(self) -> Vec<Cur<T>> {
        self.curs
    }

    /// The compact t-SVD, if that is its kind. Of a transform that is no formula, it has only the rows
    /// that it uses, and others in place of the rest.
    pub fn into_compact(self) -> Option<CompactTsvd<T>> {
        self.compact
    }

    /// The packed tensor, if that is its kind.
    pub fn into_packed(self) -> Option<Packed<T>> {
        self.packed
    }

    /// For each tensor in order from X, the array that it was folded from.
    pub fn foldings(&self) -> &[Folding] {
        &self.foldings
    }

    /// For each tensor in order from X, how its columns were centred or standardised, if they were.
    pub fn standardizations(&self) -> &[Option<Standardization<T>>] {
        &self.standardizations
    }

    /// For each tensor in order from X, the tubes that are no part of it, if there are any.
    pub fn empty_tubes(&self) -> &[Option<EmptyTubes>] {
        &self.empty_tubes
    }

    /// A GTSVD's [weights](tubal_decomp::Gtsvd::weights).
    pub fn weights(&self) -> Option<[f64; 2]> {
        self.weights
    }

    /// For each tensor in order from X, its pixel format if it was an image.
    pub fn pixel_formats(&self) -> &[Option<PixelFormat>] {
        &self.pixel_formats
    }

    /// Multiplies out X, and Y and Z if the result has them. A plain result is copied. Any
    /// [standardisation](Self::standardizations) is undone, and [empty tubes](Self::empty_tubes) are NaN.
    ///
    /// # Errors
    /// If there is no memory for them, or an entry overflows.
    pub fn reconstruct(&self) -> Result<Vec<Tensor<T>>, CurError> {
        let mut tensors = self.as_factorised()?;
        for (x, columns) in tensors.iter_mut().zip(&self.standardizations) {
            columns.iter().try_for_each(|columns| columns.undo(x))?;
        }
        for (x, tubes) in tensors.iter_mut().zip(&self.empty_tubes) {
            tubes.iter().try_for_each(|tubes| tubes.blank(x))?;
        }
        Ok(tensors)
    }

    /// X as a source, of which any block can be multiplied out alone. It is `None` if X was standardised, has
    /// empty tubes, or is packed.
    ///
    /// # Errors
    /// If there is no memory for the factors' spectra.
    pub fn into_source(mut self) -> Result<Option<Box<dyn TensorSource<T>>>, CurError> {
        if self.standardizations[0].is_some()
            || self.empty_tubes[0].is_some()
            || self.packed.is_some()
        {
            return Ok(None);
        }
        let spectrum = |name| self.transform.forward(self.factor(name).expect("it was loaded"));
        Ok(Some(match (self.kind, self.products[0].factors) {
            (ResultKind::Cur, _) => Box::new(self.curs[0].low_rank()?),
            (_, &[left, middle, right]) => Box::new(LowRank::new(
                spectrum(left)?.product(&spectrum(middle)?)?,
                spectrum(right)?,
            )?),
            _ => match self.compact {
                Some(compact) => Box::new(compact),
                None => Box::new(self.factors.remove(0).1),
            },
        }))
    }

    fn as_factorised(&self) -> Result<Vec<Tensor<T>>, CurError> {
        if let Some(compact) = &self.compact {
            return Ok(vec![compact.reconstruct()?]);
        }
        if let Some(packed) = &self.packed {
            return Ok(vec![packed.reconstruct()?]);
        }
        if self.kind == ResultKind::Cur {
            return self.curs.iter().map(Cur::reconstruct).collect();
        }
        self.products.iter().map(|product| self.multiply_out(product)).collect()
    }

    fn multiply_out(&self, product: &Product) -> Result<Tensor<T>, CurError> {
        let factor = |name| self.factor(name).expect("every factor of the kind was loaded");
        let &[left, middle, right] = product.factors else {
            return Ok(factor(product.factors[0]).clone());
        };
        let spectrum = |name| self.transform.forward(factor(name));
        let first = spectrum(left)?.product(&spectrum(middle)?)?;
        Ok(self.transform.product_adjoint(first, spectrum(right)?)?)
    }
}
