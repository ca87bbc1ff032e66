//! serde's form of a tensor: its `shape`, and its `entries` in column-major order.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Shape, Tensor};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Tensor")]
struct Fields<Entries> {
    shape: Shape,
    entries: Entries,
}

/// A struct with the fields `shape` and `entries`, which are in column-major order.
impl<T: Serialize> Serialize for Tensor<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Fields { shape: self.shape, entries: &self.data }.serialize(serializer)
    }
}

/// It is an error if the entries do not fill the shape.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Tensor<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Fields { shape, entries } = Fields::deserialize(deserializer)?;
        Self::from_column_major(shape, entries).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Complex, Tensor};

    #[test]
    fn a_tensor_comes_back_from_json() {
        let x = Tensor::from_fn([2, 1, 1], |i, _, _| Complex::new(0.5, i as f64)).unwrap();
        let text = serde_json::to_string(&x).unwrap();
        assert_eq!(text, r#"{"shape":[2,1,1],"entries":[[0.5,0.0],[0.5,1.0]]}"#);
        assert_eq!(serde_json::from_str::<Tensor<Complex<f64>>>(&text).unwrap(), x);
    }

    #[test]
    fn entries_that_do_not_fill_the_shape_are_refused() {
        let text = r#"{"shape":[2,2,1],"entries":[1.0]}"#;
        let error = serde_json::from_str::<Tensor<f64>>(text).unwrap_err();
        assert!(error.to_string().contains("[2, 2, 1]"), "{error}");
    }
}
