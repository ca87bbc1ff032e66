//! The paper's algorithms written plainly, to read, to copy and to test against.
//!
//! The paper is Ahmadi-Asl, Rezaeian and Ramazani's "A note on generalized tensor CUR approximation
//! for tensor pairs and tensor triplets based on the tubal product".
//!
//! | Algorithm | Function |
//! |---|---|
//! | 1, the t-product | [`product`] |
//! | 2, the pseudoinverse | [`pinv`] |
//! | 3, the truncated t-SVD | [`truncated_tsvd`] |
//! | 4, TDEIM | [`tdeim`], which [`cur`] applies to one tensor |
//! | 5, the generalized t-SVD | [`gtsvd`] |
//! | 6, the CUR of a pair | [`cur_pair`] |
//! | 7, the middle tensor | [`middle_tensor`] |
//! | 8, the CUR of a triplet | [`cur_triplet`] |
//!
//! Each takes any transform where the paper takes the DFT, and counts indices from 0. The paper
//! ends each loop over slices with a second one that fills in the conjugate slices. A
//! [`Spectrum`](tubal_transform::Spectrum) does not store those, so that loop is not needed here.
//!
//! The functions call only public items, and their results have public fields. To vary one, copy it
//! into your own crate and change a line. They take no shortcuts and do not mend a singular pivot,
//! so use `tubal-decomp` and `tubal-cur` for large or degenerate data.
//! [`Law::Reference`](crate::Law::Reference) checks that those agree with these.
//!
//! ```
//! use tubal_laws::reference;
//! use tubal_transform::{Transform, random};
//!
//! let dft = Transform::<f64>::dft(4)?;
//! let (x, y) = (random::gaussian([12, 8, 4], 1)?, random::gaussian([10, 8, 4], 2)?);
//! let plain = reference::cur_pair(&x, &y, 3, &dft)?;
//! let [fast, _] = tubal_cur::cur_pair(&x, &y, 3, &dft)?;
//! assert_eq!(plain.x.lateral, fast.lateral());
//! assert!(plain.x.middle.relative_distance(fast.u())? < 1e-13);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod approximation;
mod factors;
mod selection;

pub use algebra::{matrix_pinv, pinv, product};
pub use approximation::{Cur, CurPair, CurTriplet, cur, cur_pair, cur_triplet, middle_tensor};
pub use factors::{Gtsvd, Tsvd, gtsvd, truncated_tsvd};
pub use selection::{Selection, leading_basis, tdeim};
