use std::path::PathBuf;

use tubal_cur::cur;
use tubal_decomp::SvdOptions;
use tubal_tensor_core::{Complex, Tensor};
use tubal_transform::{STANDARD_TRANSFORMS, Transform, TubeTransform};

use super::{Folder, counting, fixture};
use crate::FileErrorKind::{ComplexData, Damaged, MemoryLimit, NewerVersion};
use crate::FileErrorKind::{NoSuchEntry, NotAResult, NotStorable};
use crate::{
    ArchiveReader, ArchiveWriter, BitDepth, PixelFormat, ResultReader, ResultWriter, load_result,
};

fn wavy() -> Tensor<f64> {
    counting([6, 5, 4]).map(|x| (x * x).sin())
}

#[test]
fn a_cur_loads_again_under_every_transform() {
    let (folder, x) = (Folder::new(), wavy());
    let standard = STANDARD_TRANSFORMS.iter().map(|name| Transform::named(name, 4));
    let others = [Transform::from_data(&[x.view()]), Transform::random_orthogonal(4, 7)];
    for transform in standard.chain(others).map(Result::unwrap) {
        let saved = [cur(&x, 3, &transform).unwrap()];
        for path in ["cur.npz", "cur.mat"].map(|name| folder.path(name)) {
            ResultWriter::curs(&saved).save(&path).unwrap();
            let has_matrix = ArchiveReader::open(&path).unwrap().contains("transform_matrix");
            assert_eq!(has_matrix, ["haar", "data", "random"].contains(&transform.name()));
            let stored = load_result::<f64>(&path).unwrap();
            assert_eq!(stored.transform().is_standard(), transform.is_standard());
            assert_eq!(stored.factor("x_u"), Some(saved[0].u()));
            assert_eq!(stored.factor("y_u"), None);
            let product = stored.reconstruct().unwrap().remove(0);
            assert!(product.relative_distance(saved[0].reconstruct().unwrap()).unwrap() < 1e-12);
            assert_eq!(stored.into_curs()[0].lateral(), saved[0].lateral());
        }
    }
}

#[test]
fn a_transform_is_not_mistaken_for_its_namesake() {
    struct Doubling(&'static str);
    impl TubeTransform<f64> for Doubling {
        fn name(&self) -> String {
            self.0.into()
        }
        fn tube_len(&self) -> usize {
            4
        }
        fn forward(&self, tube: &[f64], to: &mut [f64]) {
            to.iter_mut().zip(tube).for_each(|(to, entry)| *to = 2.0 * entry);
        }
        fn inverse(&self, coefficients: &[f64], to: &mut [f64]) {
            to.iter_mut().zip(coefficients).for_each(|(to, entry)| *to = entry / 2.0);
        }
    }
    let folder = Folder::new();
    for name in ["dft", "haar"] {
        let (own, path) = (Transform::new(Doubling(name)).unwrap(), folder.path("own.npz"));
        ResultWriter::tensor(&wavy(), &own).save(&path).unwrap();
        assert_eq!(load_result::<f64>(&path).unwrap().transform().matrix(), own.matrix());
    }
}

#[test]
fn factors_without_columns_multiply_out_to_zero() {
    let (folder, zero) = (Folder::new(), Tensor::<f64>::zeros([3, 2, 4]).unwrap());
    let svd = SvdOptions::new().energy(0.5).compute(&zero, &Transform::dft(4).unwrap()).unwrap();
    for path in ["svd.npz", "svd.mat"].map(|name| folder.path(name)) {
        ResultWriter::svd(&svd).save(&path).unwrap();
        assert_eq!(load_result::<f64>(&path).unwrap().reconstruct().unwrap()[0], zero);
    }
}

#[test]
fn the_scalar_type_is_the_callers_unless_parts_would_be_lost() {
    let path = fixture("version-1/cur.npz");
    let wide = load_result::<f64>(&path).unwrap().reconstruct().unwrap().remove(0);
    let narrow = load_result::<Complex<f32>>(&path).unwrap().reconstruct().unwrap().remove(0);
    assert!(narrow.map(|entry| f64::from(entry.re)).relative_distance(&wide).unwrap() < 1e-3);
    refused!(load_result::<f64>(fixture("version-1/svd.npz")), ComplexData);
}

#[test]
fn the_memory_limit_counts_all_factors() {
    // Its largest factor has 576 bytes, and all three 1440.
    let limited =
        |bytes| ResultReader::open(fixture("version-1/svd.mat")).unwrap().memory_limit(bytes);
    refused!(limited(1439).load::<Complex<f64>>(), MemoryLimit { needed: 1440, .. });
    assert!(limited(1440).load::<Complex<f64>>().is_ok());
}

#[test]
fn what_would_not_load_is_not_saved() {
    let (folder, x) = (Folder::new(), wavy());
    let [dft, dct] = ["dft", "dct"].map(|name| Transform::named(name, 4).unwrap());
    let mixed = [&dft, &dct].map(|transform| cur(&x, 2, transform).unwrap());
    let (four, holed, short) =
        (vec![mixed[0].clone(); 4], x.map(|_| f64::NAN), counting([2, 2, 3]));
    for writer in [
        ResultWriter::curs(&[]),
        ResultWriter::curs(&four),
        ResultWriter::curs(&mixed),
        ResultWriter::tensor(&holed, &dft),
        ResultWriter::tensor(&short, &dft),
        ResultWriter::tensor(&x, &dft).pixel_formats([Some(PixelFormat::rgb(BitDepth::Eight))]),
    ] {
        refused!(writer.save(folder.path("result.npz")), NotStorable { .. });
    }
    assert_eq!(folder.file_count(), 0);
}

/// A CUR of a 2×2×1 tensor as another program might write it, sound unless it is altered.
#[derive(Clone, Copy)]
struct Handwritten {
    version: i64,
    kind: &'static str,
    count: i64,
    transform: &'static str,
    lateral: usize,
    middle: (f64, [usize; 3]),
}

impl Handwritten {
    const SOUND: Self = Self {
        version: 1,
        kind: "cur",
        count: 1,
        transform: "dft",
        lateral: 0,
        middle: (1.0, [1, 1, 1]),
    };

    fn write(self, folder: &Folder) -> PathBuf {
        let (path, (value, shape)) = (folder.path("handwritten.npz"), self.middle);
        let write = || {
            ArchiveWriter::create(&path)?
                .integer("format_version", self.version)?
                .text("kind", self.kind)?
                .text("scalar", "float64")?
                .integer("tensor_count", self.count)?
                .text("transform", self.transform)?
                .text("remark", "unknown entries are passed over")?
                .indices("x_lateral", &[self.lateral])?
                .indices("x_horizontal", &[0])?
                .tensor("x_c", counting([2, 1, 1]))?
                .tensor("x_u", counting(shape).map(|_| value))?
                .tensor("x_r", counting([1, 2, 1]))?
                .finish()
        };
        write().unwrap();
        path
    }
}

#[test]
fn unsound_files_get_typed_errors() {
    let (folder, sound) = (Folder::new(), Handwritten::SOUND);
    let load = |file: Handwritten| load_result::<f64>(file.write(&folder));
    assert_eq!(load(sound).unwrap().reconstruct().unwrap()[0].as_slice(), [1.0, 2.0, 2.0, 4.0]);
    let newer = Handwritten { version: 5, kind: "qr", ..sound };
    refused!(load(newer), NewerVersion { found: 5, supported: 4 });
    refused!(load(Handwritten { count: 2, ..sound }), NoSuchEntry { name, .. } if name == "y_c");
    refused!(load(Handwritten { transform: "data", ..sound }), Damaged { detail } if detail.contains("transform_matrix"));
    refused!(load_result::<f64>(fixture("mixed.npz")), NotAResult);
    for damaged in [
        Handwritten { version: 0, ..sound },
        Handwritten { kind: "qr", ..sound },
        Handwritten { count: 0, ..sound },
        Handwritten { lateral: 2, ..sound },
        Handwritten { middle: (f64::NAN, [1, 1, 1]), ..sound },
        Handwritten { middle: (1.0, [2, 1, 1]), ..sound },
        Handwritten { middle: (1.0, [1, 1, 2]), ..sound },
    ] {
        refused!(load(damaged), Damaged { .. });
    }
}
