//! Files that are read and written a piece at a time.

mod unpacking;

use tubal_tensor_core::{Axis, Complex, Folding, Tensor, TensorSource};

use super::{Folder, counting, fixture};
use crate::FileErrorKind::{NotStorable, Unsupported};
use crate::{Reader, Source, write_npy, write_npy_in_blocks};

fn assert_same_pieces(reader: &Reader, source: &Source) {
    let (whole, file) =
        (reader.read::<Complex<f32>>(source).unwrap(), reader.open_pieces(source).unwrap());
    let [n1, n2, _] = whole.shape();
    for (rows, columns) in
        [(0..n1, 0..n2), (1..n1, 0..n2), (0..n1, 1..2), (1..2, 1..n2), (1..1, 0..1)]
    {
        let wanted = whole.read_block(rows.clone(), columns.clone());
        assert_eq!(file.read_block(rows, columns), wanted, "{source}");
    }
    for (axis, last) in [(Axis::Horizontal, n1 - 1), (Axis::Lateral, n2 - 1)] {
        let indices = [last, 0, last];
        assert_eq!(file.read_slices(axis, &indices), whole.gather(axis, &indices), "{source}");
    }
    assert!(
        file.read_block(0..n1 + 1, 0..1).is_err()
            && file.read_slices(Axis::Lateral, &[n2]).is_err()
    );
}

#[test]
fn every_piece_is_that_of_the_whole_tensor() {
    for name in ["plain", "scene/deep/chunked", "scene/big_endian", "complex"] {
        for axes in [[0, 1, 2], [2, 0, 1]] {
            assert_same_pieces(
                &Reader::new().axes(&axes),
                &Source::named(fixture("groups.h5"), name),
            );
        }
    }
    assert_same_pieces(&Reader::new(), &Source::new(fixture("struct-hdf5.mat")));
    refused!(Reader::new().open_pieces::<f64>(fixture("single.npz")), Unsupported { .. });
}

#[test]
fn a_file_written_in_blocks_is_read_in_pieces_in_either_order() {
    let folder = Folder::new();
    let (path, folding) = (folder.path("x.npy"), |lengths: &[usize], axes: &[usize]| {
        Folding::new(lengths, axes).unwrap()
    });
    for folding in [
        folding(&[700, 90, 3], &[0, 1, 2]),
        folding(&[5, 9000], &[0, 1, 2]),
        folding(&[4, 3, 5, 6], &[1, 3, 2, 0]),
        folding(&[4, 3, 5, 6], &[2, 0, 3, 1]),
    ] {
        let (x, reader) = (counting(folding.shape()), Reader::new().axes(folding.axes()));
        write_npy_in_blocks(&path, &x, &folding, 1000).unwrap();
        assert_eq!(reader.read::<f64>(&path).unwrap(), x);
        assert_same_pieces(&reader, &Source::new(&path));
    }
    let film = folding(&[4, 3, 5, 6], &[1, 2, 0, 3]);
    refused!(write_npy_in_blocks(&path, &counting(film.shape()), &film, 1000), NotStorable { .. });
}

#[test]
fn a_file_that_changes_is_an_error() {
    let folder = Folder::new();
    let path = folder.path("x.npy");
    write_npy(&path, counting([40, 3, 2])).unwrap();
    let file = Reader::new().open_pieces::<f64>(&path).unwrap();
    write_npy(&path, Tensor::<f64>::zeros([4, 3, 2]).unwrap()).unwrap();
    assert!(file.read_block(0..1, 0..1).is_err_and(|error| error.to_string().contains("changed")));
}
