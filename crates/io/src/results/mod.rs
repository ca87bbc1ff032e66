//! CURs and factorisations in `.npz` and `.mat` files, with their transform.

mod layout;
mod reader;
mod scalar_type;
mod stored;
mod transform;
mod writer;

pub use layout::{RESULT_FORMAT_VERSION, ResultKind};
pub use reader::{ResultReader, load_result};
pub use scalar_type::ScalarType;
pub use stored::StoredResult;
pub use transform::stores_matrix_of;
pub use writer::ResultWriter;
