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
        for (at, name) in names.iter().cycle().take(axes).enumerate() {
            factors.push(name.make_factor((&self.tube_lengths, at), inputs, seed)?);
        }
        Ok(Transform::kronecker(&factors)?)
    }
}
