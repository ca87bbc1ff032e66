use std::path::Path;

use tubal_cur::Cur;
use tubal_decomp::{CompactTsvd, Gtsvd, Trsvd, Tsvd};
use tubal_dense::precompiled;
use tubal_tensor_core::{EmptyTubes, Folding, Scalar, Shape, Standardization, Tensor, TensorRef};
use tubal_transform::Transform;

use super::layout::{
    KIND, PACKED, Product, SCALAR, TENSOR_COUNT, VERSION, VERSION_1, VERSION_2, VERSION_3,
    VERSION_4, WEIGHTS,
};
use super::{ResultKind, ScalarType, compact, empty_tubes, transform};
use crate::{ArchiveWriter, FileError, FileErrorKind, Packed, PixelFormat};

/// Saves CURs, a factorisation or a plain tensor as `.npz` or `.mat`, with the transform, so that
/// [`load_result`](crate::load_result) or any other program can multiply it out.
///
/// ```
/// use tubal_io::ResultWriter;
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// let x = Tensor::from_fn([6, 4, 3], |i, j, k| (i + j * k) as f64)?;
/// let svd = tubal_decomp::tsvd(&x, &Transform::dct(3)?)?;
/// ResultWriter::svd(&svd).save("svd.mat")?;
/// assert_eq!(&tubal_io::read::<f64>("svd.mat:u")?, svd.u());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "no file appears until `save` is called"]
pub struct ResultWriter<'a, T: Scalar> {
    kind: ResultKind,
    /// `None` only for a packed tensor, which holds its own, or an empty list of CURs.
    transform: Option<&'a Transform<T>>,
    factors: Vec<(&'static str, &'a Tensor<T>)>,
    curs: &'a [Cur<T>],
    compact: Option<&'a CompactTsvd<T>>,
    packed: Option<&'a Packed<T>>,
    foldings: Vec<Folding>,
    standardizations: Vec<Standardization<T>>,
    empty_tubes: Vec<Option<EmptyTubes>>,
    weights: Option<[f64; 2]>,
    pixel_formats: Vec<Option<PixelFormat>>,
}

type Start = fn(&Path) -> Result<ArchiveWriter, FileError>;

impl<'a, T: Scalar> ResultWriter<'a, T> {
    fn new(
        kind: ResultKind,
        transform: impl Into<Option<&'a Transform<T>>>,
        factors: impl IntoIterator<Item = (&'static str, &'a Tensor<T>)>,
    ) -> Self {
        let (transform, factors) = (transform.into(), factors.into_iter().collect());
        Self {
            kind,
            transform,
            factors,
            curs: &[],
            compact: None,
            packed: None,
            foldings: Vec::new(),
            standardizations: Vec::new(),
            empty_tubes: Vec::new(),
            weights: None,
            pixel_formats: Vec::new(),
        }
    }

    /// A result from its factors, by the names that [`ResultKind`] lists. A GTSVD needs its `weights`. CURs
    /// and compact t-SVDs have more than tensors, so saving refuses those kinds.
    pub fn from_factors(
        kind: ResultKind,
        transform: &'a Transform<T>,
        factors: Vec<(&'static str, &'a Tensor<T>)>,
        weights: Option<[f64; 2]>,
    ) -> Self {
        Self { weights, ..Self::new(kind, transform, factors) }
    }

    /// The CURs of one, two or three tensors under one transform.
    pub fn curs(curs: &'a [Cur<T>]) -> Self {
        let factors =
            ResultKind::Cur.products().into_iter().zip(curs).flat_map(|(product, cur)| {
                product.factors.iter().copied().zip([cur.c(), cur.u(), cur.r()])
            });
        Self { curs, ..Self::new(ResultKind::Cur, curs.first().map(Cur::transform), factors) }
    }

    /// A t-SVD.
    pub fn svd(svd: &'a Tsvd<T>) -> Self {
        let factors = [("u", svd.u()), ("s", svd.s()), ("v", svd.v())];
        Self::new(ResultKind::Svd, svd.transform(), factors)
    }

    /// A compact t-SVD. Of a transform that is not [standard](Transform::is_standard), the rows in use are
    /// stored, even if it is a formula of your own.
    pub fn compact(compact: &'a CompactTsvd<T>) -> Self {
        Self { compact: Some(compact), ..Self::new(ResultKind::Compact, compact.transform(), []) }
    }

    /// A packed tensor.
    pub fn packed(packed: &'a Packed<T>) -> Self {
        Self { packed: Some(packed), ..Self::new(ResultKind::Packed, None, []) }
    }

    /// A GTSVD, with its weights.
    pub fn gsvd(gsvd: &'a Gtsvd<T>) -> Self {
        let factors = [gsvd.u(), gsvd.c(), gsvd.v(), gsvd.s(), gsvd.z()];
        let factors = ["u", "c", "v", "s", "z"].into_iter().zip(factors);
        let weights = Some(gsvd.weights());
        Self { weights, ..Self::new(ResultKind::Gsvd, gsvd.transform(), factors) }
    }

    /// A restricted t-SVD.
    pub fn rsvd(rsvd: &'a Trsvd<T>) -> Self {
        let factors = [rsvd.l(), rsvd.w(), rsvd.u(), rsvd.v(), rsvd.d1(), rsvd.d2(), rsvd.d3()];
        let factors = ["l", "w", "u", "v", "d1", "d2", "d3"].into_iter().zip(factors);
        Self::new(ResultKind::Rsvd, rsvd.transform(), factors)
    }

    /// A plain result, such as a product, and the transform that made it.
    pub fn tensor(result: &'a Tensor<T>, transform: &'a Transform<T>) -> Self {
        Self::new(ResultKind::Tensor, transform, [("result", result)])
    }

    /// Records which of the tensors, in order from X, were images, so that they can be shown again.
    pub fn pixel_formats(self, formats: impl IntoIterator<Item = Option<PixelFormat>>) -> Self {
        Self { pixel_formats: formats.into_iter().collect(), ..self }
    }

    /// Records the arrays that the tensors, in order from X, were folded from, so that they can be given
    /// back in their own shape and order.
    pub fn foldings(self, foldings: impl IntoIterator<Item = Folding>) -> Self {
        Self { foldings: foldings.into_iter().collect(), ..self }
    }

    /// Records how the tensors, in order from X, were centred or standardised, so that multiplying out can
    /// undo that.
    pub fn standardizations(self, each: impl IntoIterator<Item = Standardization<T>>) -> Self {
        Self { standardizations: each.into_iter().collect(), ..self }
    }

    /// Records which tubes of the tensors, in order from X, are no part of the data, so that multiplying out gives
    /// NaN there.
    pub fn empty_tubes(self, each: impl IntoIterator<Item = Option<EmptyTubes>>) -> Self {
        let each = each.into_iter().map(|tubes| tubes.filter(|it| it.count() > 0));
        Self { empty_tubes: each.collect(), ..self }
    }

    /// Writes the file, in the format that its ending names, without copying the factors first.
    ///
    /// # Errors
    /// As [`ArchiveWriter`]. Also if the file would not load again: there are not one to three CURs
    /// under one transform, an entry is not finite, or the transform, a folding or a pixel
    /// format does not fit.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        self.write_to(path.as_ref(), |path| ArchiveWriter::create(path)).map(drop)
    }

    /// The bytes of the file that [`save`](Self::save) would write. Only the path's ending counts, and no file is touched.
    ///
    /// # Errors
    /// As `save`, but for those of the disk.
    pub fn file_bytes(&self, path: impl AsRef<Path>) -> Result<u64, FileError> {
        self.write_to(path.as_ref(), ArchiveWriter::counting)
    }

    fn write_to(&self, path: &Path, start: Start) -> Result<u64, FileError> {
        type Write<T> = fn(&ResultWriter<'_, T>, &Path, Start) -> Result<u64, FileError>;
        precompiled!(|writer, path, start| writer.write(path, start), for<T> Write<T>)(
            self, path, start,
        )
    }

    /// The earliest that can hold it.
    fn version(&self, has_stable_form: bool) -> i64 {
        let is_plain = self.compact.is_none()
            && self.standardizations.is_empty()
            && self.foldings.iter().all(Folding::is_plain);
        if self.packed.is_some() {
            VERSION_4
        } else if self.empty_tubes.iter().any(Option::is_some) {
            VERSION_3
        } else if is_plain && !has_stable_form {
            self.transform.map_or(VERSION_1, transform::version)
        } else {
            VERSION_2
        }
    }

    fn write(&self, path: &Path, start: Start) -> Result<u64, FileError> {
        let products = self.products();
        self.check(&products).map_err(|problem| FileErrorKind::NotStorable { problem }.at(path))?;
        let stable = self.stable_factors(&products);
        let version = self.version(!stable.is_empty());
        let mut archive = start(path)?
            .integer(VERSION, version)?
            .text(KIND, &self.kind.to_string())?
            .text(SCALAR, &ScalarType::of::<T>().to_string())?
            .integer(TENSOR_COUNT, products.len() as i64)?;
        if let Some(packed) = self.packed {
            archive = archive.bytes(PACKED, packed.bytes())?;
        } else if let Some(compact) = self.compact {
            archive = compact::write(archive, compact)?;
        } else if let Some(transform) = self.transform {
            archive = transform::write(archive, transform)?;
        }
        for (product, folding) in products.iter().zip(&self.foldings).filter(|it| !it.1.is_plain())
        {
            let [lengths, axes] = product.folding_names();
            archive =
                archive.counts(&lengths, folding.lengths())?.indices(&axes, folding.axes())?;
        }
        for (product, columns) in products.iter().zip(&self.standardizations) {
            let [means, divisors] = product.standardization_names();
            archive = archive.tensor(&means, columns.means())?;
            if version < VERSION_4 || columns.divisors().iter().any(|&it| it != T::ONE) {
                archive = archive.tensor(&divisors, columns.divisors())?;
            }
        }
        for (product, tubes) in products.iter().zip(&self.empty_tubes) {
            if let Some(tubes) = tubes {
                archive = archive.counts(&product.empty_tubes_name(), &empty_tubes::runs(tubes))?;
            }
        }
        for (product, cur) in products.iter().zip(self.curs) {
            let [lateral, horizontal] = product.index_names();
            archive = archive.indices(&lateral, cur.lateral())?;
            archive = archive.indices(&horizontal, cur.horizontal())?;
        }
        for &(name, factor) in &self.factors {
            archive = archive.tensor(name, factor)?;
        }
        for (name, factor) in stable {
            archive = archive.tensor(&name, factor)?;
        }
        if let Some(weights) = &self.weights {
            let row = TensorRef::from_column_major([1, 2, 1], weights).expect("two entries fit");
            archive = archive.matrix(WEIGHTS, row)?;
        }
        for (product, format) in products.iter().zip(&self.pixel_formats) {
            if let Some(format) = format {
                let [peak, channels] = product.pixel_names();
                archive = archive.integer(&peak, format.depth().peak() as i64)?;
                archive = archive.integer(&channels, format.channels() as i64)?;
            }
        }
        archive.finish_counting()
    }

    fn products(&self) -> Vec<Product> {
        let mut products = self.kind.products();
        if self.kind == ResultKind::Cur {
            products.truncate(self.curs.len());
        }
        products
    }

    fn shape_of(&self, product: &Product, tube_len: usize) -> Option<Shape> {
        let shape = |name| self.factors.iter().find(|it| it.0 == name).map(|it| it.1.shape());
        let factors: Option<Vec<_>> = product.factors.iter().copied().map(shape).collect();
        let own = self.compact.map(CompactTsvd::shape).or(self.packed.map(Packed::shape));
        own.or_else(|| product.shape(&factors?, tube_len).ok())
    }

    fn stable_factors(&self, products: &[Product]) -> Vec<(String, &Tensor<T>)> {
        let named = products.iter().zip(self.curs).filter_map(|(product, cur)| {
            let form = cur.stable_form()?;
            Some(product.stable_names().into_iter().zip([form.v(), form.w()]))
        });
        named.flatten().collect()
    }

    fn check(&self, products: &[Product]) -> Result<(), String> {
        let tube_len =
            self.transform.map(Transform::tube_len).or(self.packed.map(|it| it.shape()[2]));
        let tube_len = tube_len
            .filter(|_| self.curs.len() <= products.len())
            .ok_or_else(|| format!("a file holds one to three CURs, not {}", self.curs.len()))?;
        let lacks_parts = match self.kind {
            ResultKind::Cur => self.curs.is_empty(),
            ResultKind::Compact => self.compact.is_none(),
            ResultKind::Packed => self.packed.is_none(),
            ResultKind::Gsvd => self.weights.is_none(),
            _ => false,
        };
        if lacks_parts {
            return Err(format!("a result of the kind '{}' has more than its factors", self.kind));
        }
        let is_under_first =
            |cur: &Cur<T>| transform::are_same(self.curs[0].transform(), cur.transform());
        if !self.curs.iter().skip(1).all(is_under_first) {
            return Err("the CURs have different transforms; save each on its own".into());
        }
        let stable = self.stable_factors(products);
        let stable = stable.iter().map(|(name, factor)| (name.as_str(), *factor));
        for (name, factor) in self.factors.iter().copied().chain(stable) {
            if factor.shape()[2] != tube_len {
                return Err(format!("the tubes of '{name}' do not have the transform's length"));
            }
            if let Some(index) = factor.view().find_non_finite() {
                return Err(format!("entry {index:?} of '{name}' is NaN or infinite"));
            }
        }
        if self.compact.is_some_and(|it| !it.factors().iter().all(|entry| entry.is_finite_scalar()))
        {
            return Err("an entry of the factors is NaN or infinite".into());
        }
        let shape = |at| self.shape_of(products.get(at)?, tube_len);
        if (0..products.len()).any(|at| shape(at).is_none()) {
            return Err("the factors do not fit each other".into());
        }
        if !self.foldings.iter().enumerate().all(|(at, it)| Some(it.shape()) == shape(at)) {
            return Err("the foldings do not fit the tensors".into());
        }
        let suits = |(at, it): (usize, &Standardization<T>)| {
            let is_finite =
                [it.means(), it.divisors()].iter().all(|x| x.view().find_non_finite().is_none());
            is_finite && shape(at).is_some_and(|[_, n2, n3]| it.means().shape() == [1, n2, n3])
        };
        if !self.standardizations.iter().enumerate().all(suits) {
            return Err("the means and divisors do not fit the tensors, or are not finite".into());
        }
        let covers = |(at, tubes): (usize, &Option<EmptyTubes>)| {
            let plane = shape(at).map(|[n1, n2, _]| [n1, n2, 1]);
            tubes.as_ref().is_none_or(|it| Some(it.flags().shape()) == plane)
        };
        if !self.empty_tubes.iter().enumerate().all(covers) {
            return Err("the empty tubes do not fit the tensors".into());
        }
        let fits = |(at, format): (usize, &Option<PixelFormat>)| {
            let depth = self.foldings.get(at).map(|it| it.lengths().get(2).copied().unwrap_or(1));
            format.is_none_or(|format| depth.unwrap_or(tube_len).is_multiple_of(format.channels()))
        };
        let formats = &self.pixel_formats;
        if formats.len() > products.len() || !formats.iter().enumerate().all(fits) {
            return Err("the pixel formats do not fit the tensors".into());
        }
        Ok(())
    }
}
