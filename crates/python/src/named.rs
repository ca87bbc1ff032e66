//! A transform by name, along one axis of the tubes or along several.

use pyo3::prelude::*;
use tubal::prelude::*;
use tubal::transform::TransformName;

use crate::failure::Outcome;

#[derive(Clone, FromPyObject)]
pub(crate) struct Named {
    /// One name for all axes of the tubes, or one for each with `+` between them.
    pub(crate) text: String,
    /// The lengths of those axes, if there are several.
    pub(crate) tube_lengths: Vec<usize>,
}

impl Named {
    pub(crate) fn new(text: &str, tube_lengths: &[usize]) -> Self {
        Self { text: text.into(), tube_lengths: tube_lengths.to_vec() }
    }

    pub(crate) fn names(&self) -> Vec<TransformName<'_>> {
        self.text.split('+').map(TransformName::of).collect()
    }

    pub(crate) fn is_learned(&self) -> bool {
        self.names() == [TransformName::Learned]
    }

    pub(crate) fn make<T: Scalar>(
        &self,
        tube_len: usize,
        inputs: &[TensorRef<'_, T>],
        seed: u64,
    ) -> Outcome<Transform<T>> {
        let (names, axes) = (self.names(), self.tube_lengths.len().max(1));
        // A result keeps a name such as `dct(4) x dft(3)`, which has its own lengths.
        if names.len() == 1 && (axes == 1 || self.text.ends_with(')')) {
            return Ok(names[0].make(tube_len, inputs, seed)?);
        }
        if names.len() > 1 && names.len() != axes {
            let (text, count) = (&self.text, names.len());
            return Err(format!(
                "the transform '{text}' names {count} factors, but {axes} of the tubes' axes are longer than 1; check axes"
            )
            .into());
        }
        if names.len() > 1 && names.contains(&TransformName::Learned) {
            return Err("'learned' is fitted to whole tubes, so it is no factor".into());
        }
        let mut factors = Vec::new();
        for (at, (&len, name)) in self.tube_lengths.iter().zip(names.iter().cycle()).enumerate() {
            let seed = seed.wrapping_add(at as u64);
            factors.push(match name {
                TransformName::Data => self.fitted_along(at, inputs)?,
                name => name.make(len, &[], seed)?,
            });
        }
        Ok(Transform::kronecker(&factors)?)
    }

    /// `data` for one axis, whose fibres take the place of the tubes.
    fn fitted_along<T: Scalar>(
        &self,
        at: usize,
        inputs: &[TensorRef<'_, T>],
    ) -> Outcome<Transform<T>> {
        let (len, slower) = (self.tube_lengths[at], self.tube_lengths[..at].iter().product());
        let faster: usize = self.tube_lengths[at + 1..].iter().product();
        let mut copies = Vec::new();
        for x in inputs {
            let [n1, n2, _] = x.shape();
            copies.push(x.to_tensor().into_shape([n1 * n2 * faster, len, slower])?);
        }
        let fibres: Vec<_> =
            copies.iter().map(|x| x.swap_axes(Axis::Lateral, Axis::Frontal)).collect();
        Ok(Transform::from_data(&fibres)?)
    }
}
