use super::*;
use crate::FileErrorKind::*;
use crate::read::read_row_major;
use crate::{ElementType, FileWarning, Reader, Source, read};

fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let text = format!("{{\"shape\": {shape}, 'descr': '{descr}', 'fortran_order': False, }}\n");
    [b"\x93NUMPY\x02\x00", &(text.len() as u32).to_le_bytes()[..], text.as_bytes(), data].concat()
}

fn mixed(name: &str) -> Source {
    Source::named(fixture("mixed.npz"), name)
}

#[test]
fn every_real_type_in_both_orders() {
    let arrays = Reader::new().list(fixture("types.npz")).unwrap();
    assert_eq!(arrays.len(), 22);
    for info in arrays {
        let name = info.name().unwrap();
        assert!(name.starts_with(&format!("{}_", info.element_type())), "{info}");
        assert_eq!((info.is_image(), info.peak()), (false, None));
        let source = Source::named(fixture("types.npz"), name);
        assert_eq!(read::<f64>(&source).unwrap(), counting([4, 3, 2]), "{name}");
        let complex = read::<Complex<f32>>(source).unwrap();
        assert_eq!(complex, counting([4, 3, 2]).map(|&x| Complex::from(x as f32)), "{name}");
    }
}

#[test]
fn complex_boolean_and_flat_arrays() {
    assert_eq!(read(mixed("cube")).ok(), Some(complex_cube()));
    assert_eq!(read(mixed("mask")).ok(), Some(mask([4, 3, 2])));
    assert_eq!(read(mixed("flat")).ok(), Some(counting([4, 3, 1])));
    let info = Reader::new().inspect(mixed("cube")).unwrap();
    assert_eq!((info.element_type(), info.is_complex()), (ElementType::F32, true));
    refused!(read::<f64>(mixed("cube")), ComplexData);
}

#[test]
fn the_choice_of_array_is_explained() {
    assert_eq!(read(fixture("single.npz")).ok(), Some(counting([4, 3, 2])));
    let error = refused!(read::<f64>(fixture("mixed.npz")), SeveralArrays { choices } if choices.len() == 4);
    let message = error.to_string();
    assert!(message.contains("mixed.npz") && message.contains("mask (4×3×2 bool)"), "{message}");
    refused!(read::<f64>(mixed("absent")), NoSuchEntry { choices, .. } if choices.len() == 4);
    refused!(read::<f64>(mixed("note")), WrongKind { .. });
    refused!(read::<f64>(mixed("records")), WrongKind { .. });
    refused!(Reader::new().inspect(mixed("video")), TooManyAxes { lengths } if lengths == &[2; 4]);
}

#[test]
fn an_unreadable_member_blocks_only_itself() {
    let (x, warnings) = Reader::new().read_with_warnings(fixture("foreign.npz")).unwrap();
    assert_eq!(x, counting([4, 3, 2]));
    assert!(matches!(
        warnings[..],
        [FileWarning::Unreadable { .. }, FileWarning::Unreadable { .. }]
    ));
    let member = |name| read::<f64>(Source::named(fixture("foreign.npz"), name));
    refused!(member("bzip2"), Unsupported { feature, .. } if feature.contains("compressed"));
    refused!(member("short"), CutOff);
}

#[test]
fn scalars_lists_and_empty_arrays() {
    let folder = Folder::new();
    let read = |shape, data| read::<f64>(folder.file("x.npy", npy("|i1", shape, data))).unwrap();
    assert_eq!(read("()", &[0xff]).as_slice(), [-1.0]);
    assert_eq!(read("(2L,)", &[1, 2]), counting([2, 1, 1]));
    assert_eq!(read("(0, 4, 3)", &[]).shape(), [0, 4, 3]);
}

#[test]
fn headers_are_held_to_the_size_of_the_file() {
    let folder = Folder::new();
    let inspect = |bytes: Vec<u8>| Reader::new().inspect(folder.file("x.npy", bytes));
    refused!(inspect(npy("<f8", "(100000, 100000, 100000)", &[])), CutOff);
    refused!(inspect(npy("<f8", "(4294967296, 4294967296, 1)", &[])), CutOff);
    refused!(inspect(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".to_vec()), CutOff);
    refused!(inspect(npy("|u1", "(2,)", &[1, 2, 3])), Unsupported { .. });
    refused!(inspect(npy("|u1", "(-2,)", &[])), Damaged { .. });
    refused!(inspect(npy("|O", "(2,)", &[])), Unsupported { .. });
}

#[test]
fn overflow_is_refused_and_nan_passes() {
    let folder = Folder::new();
    let file = |entries: [f64; 2]| {
        let x = Tensor::from_column_major([2, 1, 1], entries.to_vec()).unwrap();
        folder.file("x.npy", super::npy_bytes(x))
    };
    refused!(read::<f32>(file([1.0, -1e39])), Overflow { value } if *value == -1e39);
    refused!(read::<f32>(file([0.0, -1e-50])), Underflow { value } if *value == 1e-50);
    assert_eq!(read::<f32>(file([1e-50, 1.0])).unwrap().as_slice(), [0.0, 1.0]);
    assert_eq!(read::<f32>(file([0.0, 1e-40_f32.into()])).unwrap().as_slice(), [0.0, 1e-40]);
    let passed = read::<f32>(file([f64::NAN, f64::INFINITY])).unwrap().into_vec();
    assert!(passed[0].is_nan() && passed[1] == f32::INFINITY);
}

#[test]
fn the_memory_limit_counts_the_tensor() {
    let reader = Reader::new().memory_limit(24 * 4);
    assert!(reader.read::<f32>(fixture("single.npz")).is_ok());
    refused!(reader.read::<f64>(fixture("single.npz")), MemoryLimit { needed: 192, limit: 96 });
}

#[test]
fn transposition_holds_at_every_block_size() {
    for shape in [[70, 3, 37], [1, 40, 35], [5, 1, 1], [3, 4, 100]] {
        for capacity in [1, 7, 64, 250, 4000, 1 << 20] {
            let mut entries = counting(shape).view().to_row_major().into_iter();
            let mut filled = Tensor::zeros(shape).unwrap();
            read_row_major(&mut filled, capacity, |block| {
                assert!(block.len() <= capacity);
                block.fill_with(|| entries.next().unwrap());
                Ok(())
            })
            .unwrap();
            assert_eq!(filled, counting(shape), "{shape:?} in blocks of {capacity}");
        }
    }
}
