//! Watching and stopping long work.

mod cancellation;
mod progress;

pub use self::cancellation::Cancellation;
pub use self::progress::{Progress, Stop};
