//! Arrays in chunks that are unpacked for streaming.

use std::cell::RefCell;
use std::ops::ControlFlow;

use tubal_tensor_core::{Axis, TensorSource};

use crate::tests::fixture;
use crate::{FileTensor, Reader, Source};

fn open(file: &str, name: &str, axes: [usize; 3]) -> FileTensor<f64> {
    Reader::new().axes(&axes).open_pieces(Source::named(fixture(file), name)).unwrap()
}

/// The steps that it reports.
fn prepare(file: &FileTensor<f64>, sides: [usize; 2], memory: usize) -> Vec<[usize; 2]> {
    let steps = RefCell::new(Vec::new());
    let note = |done, total| {
        steps.borrow_mut().push([done, total]);
        ControlFlow::Continue(())
    };
    file.prepare_for_blocks(sides, memory, &note).unwrap();
    steps.into_inner()
}

#[test]
fn an_unpacked_array_gives_the_same_pieces_whatever_the_memory() {
    for (file, name) in [("filters.h5", "steps"), ("chunks.h5", "tree"), ("chunks.h5", "raw")] {
        let whole = Reader::new().axes(&[1, 2, 0]).read::<f64>(Source::named(fixture(file), name));
        let whole = whole.unwrap();
        for memory in [0, 300, 1 << 20] {
            let pieces = open(file, name, [1, 2, 0]);
            assert!(!prepare(&pieces, [1, 4], memory).is_empty(), "{name}");
            assert_eq!(pieces.read_block(0..5, 0..4).unwrap(), whole, "{name}");
            assert_eq!(
                pieces.read_slices(Axis::Lateral, &[3, 1]),
                whole.gather(Axis::Lateral, &[3, 1])
            );
        }
    }
}

#[test]
fn it_is_unpacked_once_in_slabs_that_fit_and_can_be_stopped() {
    let file = open("filters.h5", "steps", [1, 2, 0]);
    file.prepare_for_blocks([1, 4], 0, &|_, _| ControlFlow::Break(())).unwrap();
    // A step has 40 bytes, and it takes twice as many to unpack one.
    assert_eq!(file.least_memory(), 120);
    assert_eq!(prepare(&file, [1, 4], 200), [[0, 3], [1, 3], [2, 3]]);
    assert!(prepare(&file, [1, 4], 200).is_empty());
}

#[test]
fn blocks_that_fit_the_chunks_need_no_copy() {
    assert!(prepare(&open("filters.h5", "steps", [0, 1, 2]), [3, 5], 1 << 20).is_empty());
    assert!(prepare(&open("chunks.h5", "raw", [0, 1, 2]), [1, 5], 1 << 20).is_empty());
}

#[test]
fn the_room_is_checked_before_any_work() {
    let file = open("filters.h5", "vast", [1, 2, 0]);
    let error = file.prepare_for_blocks([1, 1], 1 << 20, &|_, _| panic!("it began")).unwrap_err();
    assert!(error.to_string().contains("of 8589934592 MiB, but"), "{error}");
}
