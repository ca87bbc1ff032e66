//! Tensors read in blocks give what they give in memory.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use tubal::cur::CurError;
use tubal::decomp::DecompError;
use tubal::decomp::stream::Stream;
use tubal::prelude::*;
use tubal::tensor::{Shape, TensorError, TensorSource};
use tubal::transform::TransformError;

use crate::support::{
    Outcome, algebras, assert_close, graded, random, tolerance, with_rank, with_values,
};

for_each_scalar!(a_sketch_is_that_in_memory, a_tall_tensor_or_pair_has_the_indices_in_memory);

/// A tensor that counts what is read of it, and may drift with each block.
struct Watched<T> {
    x: Tensor<T>,
    axis: Axis,
    drift: f64,
    blocks: AtomicUsize,
    entries: AtomicUsize,
    largest: AtomicUsize,
}

fn watched<T: Clone>(x: &Tensor<T>, axis: Axis) -> Watched<T> {
    let [blocks, entries, largest] = [0; 3].map(AtomicUsize::new);
    Watched { x: x.clone(), axis, drift: 0.0, blocks, entries, largest }
}

impl<T: Scalar> TensorSource<T> for Watched<T> {
    fn shape(&self) -> Shape {
        self.x.shape()
    }

    fn read_block(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> Result<Tensor<T>, TensorError> {
        let block = self.x.read_block(rows, columns)?;
        self.entries.fetch_add(block.len(), Ordering::Relaxed);
        self.largest.fetch_max(block.len(), Ordering::Relaxed);
        Ok(block * T::of(1.0 + self.drift * self.blocks.fetch_add(1, Ordering::Relaxed) as f64))
    }

    fn block_axis(&self) -> Axis {
        self.axis
    }
}

fn a_sketch_is_that_in_memory<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let x = with_values(&t, [31, 26], &graded(26, 0.7), 1);
        // Blocks of some slices, and blocks too small for one.
        for (passes, axis, tubes) in
            [(1, Axis::Lateral, 200), (2, Axis::Horizontal, 200), (5, Axis::Lateral, 20)]
        {
            let (source, sketch) =
                (watched(&x, axis), Sketch::new().oversampling(4).passes(passes));
            let stream = Stream::new(&source, 6 * tubes * t.tube_len() * size_of::<T>());
            let options = SvdOptions::new().rank(4).randomized(sketch);
            let svd = options.streamed(&stream, &t)?;
            let near = svd.result().reconstruct()?;
            assert_close(&t, &near, &options.compute(&x, &t)?.reconstruct()?);
            let error = near.relative_distance(&x)?;
            assert_at_most!((svd.relative_error() - error).abs(), tolerance(&t, &x), "{t:?}");
            assert!((passes..=passes + 1).contains(&svd.passes()));
            assert_eq!(source.entries.load(Ordering::Relaxed), svd.passes() * x.len());
            assert!(source.largest.load(Ordering::Relaxed) <= tubes * t.tube_len());

            let options = CurOptions::rank(4).randomized(sketch);
            let (found, wanted) =
                (options.streamed(&[&stream], &t)?.remove(0), options.single(&x, &t)?);
            let cur = found.result();
            assert_eq!((cur.lateral(), cur.horizontal()), (wanted.lateral(), wanted.horizontal()));
            assert_at_most!(
                (found.relative_error() - cur.relative_error(&x)?).abs(),
                tolerance(&t, &x),
                ""
            );
            if passes > 1 {
                assert_close(&t, &cur.reconstruct()?, &wanted.reconstruct()?);
            }
        }
    }
    Ok(())
}

fn a_tall_tensor_or_pair_has_the_indices_in_memory<T: Scalar>() -> Outcome {
    for t in algebras::<T>() {
        let [x, y] =
            [(150, 1), (120, 2)].map(|(rows, seed)| random::<T>([rows, 9, t.tube_len()], seed));
        let [low, lower] = [(4, 3), (3, 4)].map(|(rank, seed)| with_rank(&t, [130, 9], rank, seed));
        for tensors in [vec![&x], vec![&x, &y], vec![&low], vec![&low, &y], vec![&low, &lower]] {
            let streams: Vec<_> = tensors.iter().map(|&x| Stream::new(x, 1 << 14)).collect();
            let options = CurOptions::rank(3);
            let found =
                options.streamed(&streams.iter().map(|it| it as _).collect::<Vec<_>>(), &t)?;
            let wanted =
                options.compute(&tensors.iter().map(|x| x.view()).collect::<Vec<_>>(), &t)?;
            for ((found, wanted), x) in found.iter().zip(wanted).zip(tensors) {
                let cur = found.result();
                assert_eq!(
                    (cur.lateral(), cur.horizontal()),
                    (wanted.lateral(), wanted.horizontal())
                );
                let apart = (found.relative_error() - wanted.relative_error(x)?).abs();
                assert_at_most!(apart, tolerance(&t, x), "{t:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn constant_smooth_and_thin_tensors_are_streamed_in_any_units() -> Outcome {
    for shape @ [_, _, n3] in [[90, 14, 4], [14, 14, 300], [400, 1, 1]] {
        let smooth = Tensor::from_fn(shape, |i, j, k| 1.0 / (99 + i + j + k) as f64)?;
        let (t, rank) = (Transform::dft(n3)?, shape[1].min(12));
        for x in [smooth.map(|_| 0.0), smooth.map(|_| 7.0), &smooth * 1e-150, &smooth * 1e150] {
            let (stream, allowed) = (Stream::new(&x, 1 << 17), 8.0 * tolerance(&t, &x));
            let svd =
                SvdOptions::new().rank(rank).randomized(Sketch::new()).streamed(&stream, &t)?;
            assert_at_most!(svd.relative_error(), allowed, "{shape:?}");
            let exact = CurOptions::rank(rank).stable();
            for options in [exact.clone().randomized(Sketch::new()), exact] {
                assert_at_most!(
                    options.streamed(&[&stream], &t)?[0].relative_error(),
                    allowed,
                    "{shape:?}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn compression_widens_its_sketch_as_far_as_it_may() -> Outcome {
    let t = Transform::<f64>::dft(4)?;
    let x = with_values(&t, [150, 130], &graded(130, 0.8), 1);
    let (stream, sketch) = (Stream::new(&x, 1 << 20), Sketch::new());
    for options in [
        CompressOptions::ratio(8.0),
        CompressOptions::max_error(1e-5),
        CompressOptions::max_error(1e-12),
    ] {
        let (found, wanted) =
            (options.streamed(&stream, sketch, 130, &t)?, options.compute(&x, &t)?);
        let error = found.result().relative_error(&x)?;
        assert_at_most!((found.relative_error() - error).abs(), tolerance(&t, &x), "{options:?}");
        assert_at_most!(
            error,
            1.01 * wanted.relative_error(&x)? + tolerance(&t, &x),
            "{options:?}"
        );
        assert_at_most!(wanted.ratio(), 1.01 * found.result().ratio(), "{options:?}");
        let corner = found.result().reconstruct()?.read_block(3..9, 100..130)?;
        assert_close(&t, &found.result().read_block(3..9, 100..130)?, &corner);
    }
    let narrow = CompressOptions::max_error(1e-5).streamed(&stream, sketch, 40, &t);
    assert_fails!(narrow, DecompError::SketchTooNarrow { rank: 40, .. });
    Ok(())
}

#[test]
fn what_cannot_be_streamed_is_refused() -> Outcome {
    use DecompError::{Input, NotStreamable};
    let (t, mut x) = (Transform::<f64>::dct(3)?, random([40, 8, 3], 1));
    let svd = |x: &dyn TensorSource<f64>| {
        SvdOptions::new().rank(2).randomized(Sketch::new()).streamed(&Stream::new(x, 1 << 12), &t)
    };
    let stream = Stream::new(&x, 1 << 12);
    assert_fails!(SvdOptions::new().rank(2).streamed(&stream, &t), NotStreamable { .. });
    for options in [CurOptions::max_error(0.1), CurOptions::rank(2).selector(select::Greedy::new())]
    {
        assert_fails!(options.streamed(&[&stream], &t), CurError::Decomp(NotStreamable { .. }));
    }
    assert_fails!(
        svd(&random::<f64>([4, 4, 2], 1)),
        Input { cause: TransformError::TubeLength { .. }, .. }
    );
    assert!(
        svd(&Watched { drift: 1e-9, ..watched(&x, Axis::Lateral) })
            .is_err_and(|it| it.to_string().contains("changed"))
    );
    assert_fails!(x.read_block(0..41, 0..1), TensorError::IndexOutOfRange { index: 40, .. });
    x[[33, 7, 1]] = f64::NAN;
    assert_fails!(svd(&x), Input { cause: TransformError::NonFinite { index: [33, 7, 1] }, .. });
    Ok(())
}
