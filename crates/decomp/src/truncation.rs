//! The SVDs of a spectrum's slices, and the ways to decide how much of them to keep.

use tubal_dense::{
    AsMatrix, DenseError, Mat, MatRef, Vectors, leading_svd, mul, suits_krylov, svd,
};
use tubal_tensor_core::{Real, Scalar, Tensor};
use tubal_transform::{Spectrum, slicewise};

use crate::cutoff::Cutoff;
use crate::error::{check_parameter, check_rank};
use crate::factors::multiply_out;
use crate::{DecompError, SingularValues, Sketch};

pub(crate) struct SliceSvds<T: Scalar> {
    u: Spectrum<T>,
    v: Spectrum<T>,
    values: SingularValues<T>,
}

type Factors<E> = (Mat<E>, Vec<<E as Scalar>::Real>, Mat<E>);

fn factorize<E: Scalar>(
    a: MatRef<'_, E>,
    vectors: Vectors,
    rank: Option<usize>,
    sketch: Option<Sketch>,
) -> Result<Factors<E>, DenseError> {
    let sketched = sketch.zip(rank).map(|(sketch, rank)| sketch.factors(a.operand(), rank));
    let a = sketched.as_ref().map_or(a, |(_, rows)| rows.as_ref());
    let few = rank.filter(|&rank| suits_krylov(a.shape(), rank));
    let whole =
        few.and_then(|rank| leading_svd(a, rank, 0.0, 0.0)).map_or_else(|| svd(a, vectors), Ok)?;
    let (u, values, v) = match rank {
        Some(rank) => whole.truncated(rank).into_parts(),
        None => whole.into_parts(),
    };
    Ok((sketched.map(|(q, _)| mul(&q, &u)).unwrap_or(u), values, v))
}

impl<T: Scalar> SliceSvds<T> {
    fn new(
        x: &Spectrum<T>,
        cutoff: Cutoff,
        vectors: Vectors,
        rank: Option<usize>,
        sketch: Option<Sketch>,
    ) -> Result<Self, DecompError> {
        let [m, n, _] = x.shape();
        let zeros = |rows| {
            let width = if vectors == Vectors::Full { rows } else { rank.unwrap_or(m.min(n)) };
            Spectrum::zeros(x.transform(), rows, width)
        };
        let (mut u, mut v) = (zeros(m)?, zeros(n)?);
        let (lefts, rights) = (u.writer(), v.writer());
        let values = slicewise!("t-SVD", [x], |k, [a]| {
            let (u, values, v) =
                factorize(a, vectors, rank, sketch).map_err(DecompError::in_slice(k))?;
            lefts.write(k, u)?;
            rights.write(k, v)?;
            Ok::<_, DecompError>(values)
        })?;
        Ok(Self {
            u,
            v,
            values: SingularValues { transform: x.transform().clone(), values, cutoff },
        })
    }

    pub(crate) fn whole(
        x: &Spectrum<T>,
        cutoff: Cutoff,
        vectors: Vectors,
    ) -> Result<Self, DecompError> {
        Self::new(x, cutoff, vectors, None, None)
    }

    pub(crate) fn at_rank(
        x: &Spectrum<T>,
        cutoff: Cutoff,
        rank: usize,
        sketch: Option<Sketch>,
    ) -> Result<Self, DecompError> {
        Self::new(x, cutoff, Vectors::Thin, Some(rank), sketch)
    }

    /// The SVDs of `q∗x`, for an orthonormal `q`.
    pub(crate) fn lifted(self, q: &Spectrum<T>) -> Result<Self, DecompError> {
        Ok(Self { u: q.product(&self.u)?, ..self })
    }

    /// The smallest rank whose error, measured on the tensor, is at most `target`.
    pub(crate) fn within(
        x: &Spectrum<T>,
        cutoff: Cutoff,
        target: f64,
        sketch: Option<Sketch>,
    ) -> Result<Self, DecompError> {
        check_parameter("largest error", target, target > 0.0, "above 0")?;
        check_rank(1, x.shape())?;
        let (tensor, most) = (x.to_tensor()?, x.shape()[0].min(x.shape()[1]));
        let mut width = if sketch.is_some() { most.min(16) } else { most };
        loop {
            let svds = Self::at_rank(x, cutoff, width, sketch)?;
            let least = svds.error(&tensor, width)?;
            if least <= target {
                let rank = svds.smallest_rank(&tensor, x.norm()?, target, width)?;
                return svds.truncated(rank);
            }
            if width == most {
                return Err(DecompError::ErrorNotReached { target, least, rank: most });
            }
            width = most.min(2 * width);
        }
    }

    /// The smallest rank that meets the target, given that the rank `most` does.
    fn smallest_rank(
        &self,
        x: &Tensor<T>,
        spectrum_norm: f64,
        target: f64,
        most: usize,
    ) -> Result<usize, DecompError> {
        // The error need not fall with the rank unless the transform is unitary, so ranks are tried
        // in turn. The values rule out most: the transform shrinks an error by cond(M) at most.
        // For long tubes, finding cond(M) would cost more than trying every rank.
        let (transform, [n1, n2, n3]) = (&self.values.transform, x.shape());
        let is_dear = transform.unitary_gain().is_none() && n3 / most > n1 * n2 / n3;
        let whole = spectrum_norm * self.values.cutoff.unit;
        let allowed =
            if is_dear { f64::INFINITY } else { target * whole * transform.condition_number()? };
        let first = (1..most).find(|&rank| self.values.tail(rank) <= allowed).unwrap_or(most);
        for rank in first..most {
            if self.error(x, rank)? <= target {
                return Ok(rank);
            }
        }
        Ok(most)
    }

    /// The relative error at this rank. It is measured on the factors as they would be returned,
    /// because an ill-conditioned transform magnifies the round-off of their entries.
    fn error(&self, x: &Tensor<T>, rank: usize) -> Result<f64, DecompError> {
        let [u, s, v] = self.truncated(rank)?.into_factors()?.0;
        Ok(multiply_out(&self.values.transform, [&u, &s, &v])?.relative_distance(x)?)
    }

    /// `[U, S, V]`, and the values.
    pub(crate) fn into_factors(self) -> Result<([Tensor<T>; 3], SingularValues<T>), DecompError> {
        let (u, v) = (self.u.into_tensor()?, self.v.into_tensor()?);
        let s =
            self.values.transform.f_diagonal(u.shape()[1], v.shape()[1], self.values.slices())?;
        Ok(([u, s, v], self.values))
    }

    pub(crate) fn with_energy(
        x: &Spectrum<T>,
        cutoff: Cutoff,
        fraction: f64,
    ) -> Result<Self, DecompError> {
        check_parameter(
            "energy fraction",
            fraction,
            fraction > 0.0 && fraction <= 1.0,
            "above 0 and at most 1",
        )?;
        let transform = x.transform();
        if transform.unitary_gain().is_none() {
            return Err(DecompError::NotUnitary { transform: transform.name().to_owned() });
        }
        let mut svds = Self::whole(x, cutoff, Vectors::Thin)?;
        let mut allowed = (1.0 - fraction) * svds.values.tail(0).powi(2);
        let values = &mut svds.values.values;
        let mut ascending: Vec<_> = (0..values.len())
            .flat_map(|k| (0..values[k].len()).map(move |j| (k, j)))
            .rev()
            .collect();
        ascending
            .sort_by(|&(k, j), &(l, i)| values[k][j].as_f64().total_cmp(&values[l][i].as_f64()));
        for (k, j) in ascending {
            allowed -= transform.slices()[k].weight() as f64
                * (values[k][j].as_f64() * cutoff.unit).powi(2);
            if allowed < 0.0 {
                break;
            }
            values[k][j] = T::Real::ZERO;
        }
        let rank = values
            .iter()
            .map(|values| values.partition_point(|&value| value > T::Real::ZERO))
            .max();
        svds.truncated(rank.unwrap_or(0))
    }

    fn truncated(&self, rank: usize) -> Result<Self, DecompError> {
        let mut values = self.values.clone();
        values.values.iter_mut().for_each(|values| values.truncate(rank));
        Ok(Self { u: self.u.first_columns(rank)?, v: self.v.first_columns(rank)?, values })
    }
}
