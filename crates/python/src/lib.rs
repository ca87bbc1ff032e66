//! The native half of the Python package `tubal`.
//!
//! Each operation is a function with its own arguments, and `_native.pyi` declares them all. The Python half
//! gives them arrays of three axes and one type, and turns the plain fields that they return into results.
//! Defaults, guards and warnings are the library's, and are only passed on.

#![cfg(feature = "bindings")]

mod algebra;
mod approximation;
mod arrays;
mod blocks;
mod call;
mod callback;
mod components;
mod contrast;
mod cross;
mod curs;
mod factorisations;
mod failure;
mod files;
mod inputs;
mod learning;
mod matrices;
mod named;
mod own_loss;
mod packing;
mod progress;
mod reading;
mod recovery;
mod results;
mod run;
mod selection;
mod spectra;
mod threads;
mod transform;
mod value;
mod warnings;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::algebra::{
        adjoint, block_circulant, block_diagonal, determinant, identity, inverse, least_squares,
        pinv, product, relative_distance, solve, tcholesky, teig, teigh, texp, tlu, tpolar, tqr,
    };
    #[pymodule_export]
    use crate::approximation::Approximation;
    #[pymodule_export]
    use crate::blocks::{fold, merge, streamed_compress, streamed_cur, streamed_tsvd};
    #[pymodule_export]
    use crate::components::{complete_samples, tcam, tcam_samples, tcam_scores};
    #[pymodule_export]
    use crate::contrast::{background_units, contrast, contrast_scores};
    #[pymodule_export]
    use crate::cross::cross;
    #[pymodule_export]
    use crate::curs::{analyze_cur, compare_cur, cur};
    #[pymodule_export]
    use crate::factorisations::{compress, gtsvd, trsvd, tsvd};
    #[pymodule_export]
    use crate::files::{load, save_compact, save_curs, save_factors};
    #[pymodule_export]
    use crate::inputs::{prepare, tube_lengths};
    #[pymodule_export]
    use crate::learning::{
        compare_compression, learn_for_compression, learn_for_cur, learn_for_loss, learn_for_rank,
    };
    #[pymodule_export]
    use crate::matrices::{
        check_laws, graph_fourier, nearest_unitary, omega_circulant, transform_matrix,
    };
    #[pymodule_export]
    use crate::packing::{
        compare_packing, largest_error, pack, packed_file_bytes, save_packed, unpack,
    };
    #[pymodule_export]
    use crate::reading::read;
    #[pymodule_export]
    use crate::recovery::{
        check_penalty, compare_completion, complete, complete_by_method, robust_pca,
    };
    #[pymodule_export]
    use crate::results::{multiply_out, multiply_out_compact, multiply_out_cur, project};
    #[pymodule_export]
    use crate::selection::{check_selector, interpolatory_projector, select, tdeim};
    #[pymodule_export]
    use crate::spectra::{
        forward, has_complex_slices, map_eigenvalues, map_singular_values, multi_rank,
        nuclear_norm, singular_values, spectral_norm, threshold_singular_values, to_tensor,
        tubal_rank,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_TRANSFORM: &str = tubal::transform::DEFAULT_TRANSFORM;
    #[pymodule_export]
    const DEFAULT_SELECTOR: &str = tubal::cur::select::DEFAULT;
    #[pymodule_export]
    const DEFAULT_PASSES: usize = tubal::decomp::Sketch::DEFAULT_PASSES;

    #[pymodule_init]
    fn add_exceptions(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("TubalError", module.py().get_type::<crate::failure::TubalError>())?;
        module.add("NonFiniteError", module.py().get_type::<crate::failure::NonFiniteError>())?;
        module.add("TubalWarning", module.py().get_type::<crate::warnings::TubalWarning>())
    }
}
