//! The whole library through its public API, against its laws and against definitions.

#[macro_use]
mod support;

mod analysis;
mod edges;
mod lawful;
mod matrices;
mod paper;
mod progress;
mod randomized;
mod selection;
mod toolbox;
mod transforms;
