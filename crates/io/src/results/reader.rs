use std::path::Path;

use tubal_cur::Cur;
use tubal_dense::precompiled;
use tubal_tensor_core::{Folding, Scalar, Shape, Standardization};

use super::layout::{
    KIND, PACKED, Product, SCALAR, TENSOR_COUNT, TRANSFORM, VERSION, VERSION_1, VERSION_2,
    VERSION_3, VERSION_4, WEIGHTS, factor_names,
};
use super::{
    RESULT_FORMAT_VERSION, ResultKind, ScalarType, StoredResult, compact, damaged, empty_tubes,
    finite, transform,
};
use crate::{ArchiveReader, BitDepth, FileError, FileErrorKind, Packed, PixelFormat, pack};

/// Loads a result that a [`ResultWriter`](crate::ResultWriter) or the `tubal` command saved.
///
/// ```
/// use tubal_io::{ResultWriter, load_result};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
///
/// let x = Tensor::from_fn([12, 9, 5], |i, j, k| (i + j * k) as f64)?;
/// let cur = tubal_cur::cur(&x, 2, &Transform::from_data(&[x.view()])?)?;
/// ResultWriter::curs(&[cur]).save("cur.npz")?;
///
/// let stored = load_result::<f64>("cur.npz")?;
/// assert_eq!(stored.curs()[0].lateral().len(), 2);
/// assert!(stored.reconstruct()?[0].relative_distance(&x)? < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`ResultReader::open`] and [`ResultReader::load`].
pub fn load_result<T: Scalar>(path: impl AsRef<Path>) -> Result<StoredResult<T>, FileError> {
    ResultReader::open(path)?.load()
}

/// A stored result whose description has been read, but not yet its factors.
///
/// ```
/// use tubal_io::{ResultKind, ResultReader, ScalarType};
/// # use tubal_tensor_core::Tensor;
/// # use tubal_transform::Transform;
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let svd = tubal_decomp::tsvd(&Tensor::<f32>::zeros([5, 4, 2])?, &Transform::dft(2)?)?;
/// # tubal_io::ResultWriter::svd(&svd).save("svd.npz")?;
///
/// let reader = ResultReader::open("svd.npz")?;
/// assert_eq!((reader.kind(), reader.scalar_type()), (ResultKind::Svd, ScalarType::F32));
/// assert_eq!(reader.shapes(), [[5, 4, 2]]);
/// let stored = reader.memory_limit(1 << 20).load::<f32>()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ResultReader {
    archive: ArchiveReader,
    version: i64,
    kind: ResultKind,
    scalar_type: ScalarType,
    transform_name: String,
    products: Vec<Product>,
    shapes: Vec<Shape>,
    foldings: Vec<Folding>,
    pixel_formats: Vec<Option<PixelFormat>>,
}

impl ResultReader {
    /// Reads the description, and checks that the factors' shapes fit each other.
    ///
    /// # Errors
    /// As [`ArchiveReader::open`], or if the archive is [no result](FileErrorKind::NotAResult), is
    /// of a [newer version](FileErrorKind::NewerVersion), or lacks a part.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let mut archive = ArchiveReader::open(path)?;
        if !archive.contains(VERSION) {
            return Err(FileErrorKind::NotAResult.at(path));
        }
        let (version, supported) = (archive.integer(VERSION)?, RESULT_FORMAT_VERSION);
        if version > supported {
            return Err(FileErrorKind::NewerVersion { found: version, supported }.at(path));
        }
        let impossible = |name| damaged(path, format_args!("'{name}' has an impossible value"));
        if version < VERSION_1 {
            return Err(impossible(VERSION));
        }
        let kind = ResultKind::named(&archive.text(KIND)?).ok_or_else(|| impossible(KIND))?;
        let scalar_type =
            ScalarType::named(&archive.text(SCALAR)?).ok_or_else(|| impossible(SCALAR))?;
        let mut products = kind.products();
        let fewest = if kind == ResultKind::Cur { 1 } else { products.len() };
        match usize::try_from(archive.integer(TENSOR_COUNT)?) {
            Ok(count) if (fewest..=products.len()).contains(&count) => products.truncate(count),
            _ => return Err(impossible(TENSOR_COUNT)),
        }

        let (mut shapes, mut packed_name) = (Vec::new(), None);
        if kind == ResultKind::Packed {
            let (shape, name) =
                pack::describe(&archive.bytes(PACKED)?).map_err(|it| it.at(path))?;
            (shapes, packed_name) = (vec![shape], Some(name));
        } else if kind == ResultKind::Compact {
            shapes.push(compact::shape(&mut archive)?);
        } else {
            let shape_of = |name: &&str| {
                archive.inspect(name)?.tensor_shape().map_err(|kind: FileErrorKind| kind.at(path))
            };
            let tube_len = shape_of(&products[0].factors[0])?[2];
            for product in &products {
                let factors =
                    product.factors.iter().map(shape_of).collect::<Result<Vec<_>, _>>()?;
                shapes.push(product.shape(&factors, tube_len).map_err(|why| damaged(path, why))?);
            }
        }
        let (mut foldings, mut pixel_formats) = (Vec::new(), Vec::new());
        for (&product, &shape) in products.iter().zip(&shapes) {
            let folding = folding(&mut archive, product, shape, version)?;
            let depth = folding.lengths().get(2).copied().unwrap_or(1);
            pixel_formats.push(pixel_format(&mut archive, product, depth)?);
            foldings.push(folding);
        }
        let transform_name = packed_name.map_or_else(|| archive.text(TRANSFORM), Ok)?;
        Ok(Self {
            archive,
            version,
            kind,
            scalar_type,
            transform_name,
            products,
            shapes,
            foldings,
            pixel_formats,
        })
    }

    /// Refuses factors of more than this many bytes in all, in place of
    /// [`Reader::DEFAULT_MEMORY_LIMIT`](crate::Reader::DEFAULT_MEMORY_LIMIT).
    #[must_use]
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { archive: self.archive.memory_limit(bytes), ..self }
    }

    /// The file's format version.
    pub fn format_version(&self) -> i64 {
        self.version
    }

    /// What the file holds.
    pub fn kind(&self) -> ResultKind {
        self.kind
    }

    /// The type that the result was computed and stored in.
    pub fn scalar_type(&self) -> ScalarType {
        self.scalar_type
    }

    /// The name that the transform had when the result was saved.
    pub fn transform_name(&self) -> &str {
        &self.transform_name
    }

    /// The names of the tensors that the result multiplies out to: `x`, `y` and `z`, or `result`.
    pub fn names(&self) -> Vec<&'static str> {
        self.products.iter().map(|product| product.name).collect()
    }

    /// The shapes of those tensors.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// For each of those tensors, the array that it was folded from.
    pub fn foldings(&self) -> &[Folding] {
        &self.foldings
    }

    /// For each of those tensors, its pixel format if it was an image.
    pub fn pixel_formats(&self) -> &[Option<PixelFormat>] {
        &self.pixel_formats
    }

    /// Reads the factors, rounded to `T`, and makes the transform again.
    ///
    /// # Errors
    /// As the getters of [`ArchiveReader`], or if an entry is not finite, the indices do not fit the
    /// factors, or the transform cannot be made in `T`.
    pub fn load<T: Scalar>(self) -> Result<StoredResult<T>, FileError> {
        type Load<T> = fn(ResultReader) -> Result<StoredResult<T>, FileError>;
        precompiled!(ResultReader::read_factors, for<T> Load<T>)(self)
    }

    fn read_factors<T: Scalar>(self) -> Result<StoredResult<T>, FileError> {
        let Self {
            mut archive,
            version,
            kind,
            transform_name,
            products,
            shapes,
            foldings,
            pixel_formats,
            ..
        } = self;
        let names = factor_names(&products);
        let stable_names = |product: &Product| {
            let has_any = |names: &[String; 2]| names.iter().any(|name| archive.contains(name));
            Some(product.stable_names()).filter(|names| version >= VERSION_2 && has_any(names))
        };
        let stable: Vec<_> = products.iter().map(stable_names).collect();
        let more = stable.iter().flatten().flatten().map(String::as_str);
        archive.check_room::<T>(&names.iter().copied().chain(more).collect::<Vec<_>>())?;
        let mut factors = Vec::new();
        let mut curs = Vec::new();
        let read_compact = || compact::read(&mut archive, &transform_name, shapes[0]);
        let compact = (kind == ResultKind::Compact).then(read_compact).transpose()?;
        let packed = (kind == ResultKind::Packed).then(|| packed(&mut archive)).transpose()?;
        let transform = match (&compact, &packed) {
            (Some(compact), _) => compact.transform().clone(),
            (_, Some(packed)) => {
                packed.transform(archive.limit()).map_err(|kind| kind.at(archive.path()))?
            }
            _ => transform::read(&mut archive, &transform_name, shapes[0][2])?,
        };
        if kind == ResultKind::Cur {
            for (product, stable) in products.iter().zip(stable) {
                let [c, u, r] = [0, 1, 2].map(|at| finite(&mut archive, product.factors[at]));
                let [lateral, horizontal] =
                    product.index_names().map(|name| archive.indices(&name));
                let mut cur = Cur::from_parts([c?, u?, r?], lateral?, horizontal?, &transform);
                if let Some([v, w]) = stable {
                    let factors = [finite(&mut archive, &v)?, finite(&mut archive, &w)?];
                    cur = cur.and_then(|cur| cur.with_stable_form(factors));
                }
                curs.push(cur.map_err(|why| damaged(archive.path(), why))?);
            }
        } else if compact.is_none() && packed.is_none() {
            for name in names {
                factors.push((name, finite(&mut archive, name)?));
            }
        }
        let weights = (kind == ResultKind::Gsvd).then(|| weights(&mut archive)).transpose()?;
        let mut each_empty = Vec::new();
        for (name, &shape) in products.iter().map(|it| it.empty_tubes_name()).zip(&shapes) {
            let is_stored = version >= VERSION_3 && archive.contains(&name);
            each_empty.push(
                is_stored.then(|| empty_tubes::read(&mut archive, &name, shape)).transpose()?,
            );
        }
        let standardizations = products.iter().zip(&shapes).map(|(&product, &shape)| {
            let is_stored =
                version >= VERSION_2 && archive.contains(&product.standardization_names()[0]);
            is_stored.then(|| standardization(&mut archive, product, shape, version)).transpose()
        });
        Ok(StoredResult {
            empty_tubes: each_empty,
            standardizations: standardizations.collect::<Result<_, _>>()?,
            kind,
            transform,
            transform_name,
            products,
            factors,
            curs,
            compact,
            packed,
            foldings,
            weights,
            pixel_formats,
        })
    }
}

fn packed<T: Scalar>(archive: &mut ArchiveReader) -> Result<Packed<T>, FileError> {
    Packed::decode(archive.bytes(PACKED)?, archive.limit()).map_err(|kind| kind.at(archive.path()))
}

fn weights(archive: &mut ArchiveReader) -> Result<[f64; 2], FileError> {
    let weights = finite(archive, WEIGHTS)?.into_vec().try_into();
    weights.map_err(|_| damaged(archive.path(), format_args!("'{WEIGHTS}' is not two numbers")))
}

fn standardization<T: Scalar>(
    archive: &mut ArchiveReader,
    product: Product,
    [_, n2, n3]: Shape,
    version: i64,
) -> Result<Standardization<T>, FileError> {
    let [means, divisors] = product.standardization_names();
    let centres = finite::<T>(archive, &means)?;
    let units = if version >= VERSION_4 && !archive.contains(&divisors) {
        centres.map(|_| T::ONE)
    } else {
        finite(archive, &divisors)?
    };
    let found = Standardization::from_parts(centres, units);
    let found = found.ok().filter(|it| it.means().shape() == [1, n2, n3]);
    found.ok_or_else(|| {
        damaged(archive.path(), format_args!("'{means}' or '{divisors}' is impossible"))
    })
}

fn folding(
    archive: &mut ArchiveReader,
    product: Product,
    shape: Shape,
    version: i64,
) -> Result<Folding, FileError> {
    let [lengths, axes] = product.folding_names();
    let found = if version >= VERSION_2 && archive.contains(&axes) {
        Folding::new(&archive.counts(&lengths)?, &archive.indices(&axes)?).ok()
    } else {
        Folding::implied(&shape)
    };
    let impossible =
        || damaged(archive.path(), format_args!("'{lengths}' or '{axes}' is impossible"));
    found.filter(|folding| folding.shape() == shape).ok_or_else(impossible)
}

fn pixel_format(
    archive: &mut ArchiveReader,
    product: Product,
    tube_len: usize,
) -> Result<Option<PixelFormat>, FileError> {
    let [peak, channels] = product.pixel_names();
    if !archive.contains(&peak) {
        return Ok(None);
    }
    let white = archive.real(&peak)?;
    let depth = [BitDepth::Eight, BitDepth::Sixteen].into_iter().find(|d| d.peak() == white);
    match (depth, archive.integer(&channels)?) {
        (Some(depth), 1) => Ok(Some(PixelFormat::grey(depth))),
        (Some(depth), 3) if tube_len.is_multiple_of(3) => Ok(Some(PixelFormat::rgb(depth))),
        _ => Err(damaged(archive.path(), format_args!("'{peak}' or '{channels}' is impossible"))),
    }
}
