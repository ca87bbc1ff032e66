//! Compiles and runs the Rust snippets of the manual. The suite itself is in `suite/`.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    algebra: "docs/algebra.md",
    architecture: "docs/architecture.md",
    choosing: "docs/choosing.md",
    contrast: "docs/contrast.md",
    exact: "docs/exact.md",
    files: "docs/files.md",
    large: "docs/large.md",
    learning: "docs/learning.md",
    netcdf: "docs/netcdf.md",
    numerics: "docs/numerics.md",
    packing: "docs/packing.md",
    paper: "docs/paper.md",
    recovery: "docs/recovery.md",
    tables: "docs/tables.md",
    transforms: "docs/transforms.md",
    warnings: "docs/warnings.md",
    cur: "crates/cur/README.md",
    decomp: "crates/decomp/README.md",
    exact_crate: "crates/exact/README.md",
    laws: "crates/laws/README.md",
    learn: "crates/learn/README.md",
    recover: "crates/recover/README.md",
    tensor_core: "crates/tensor-core/README.md",
    transform: "crates/transform/README.md",
    facade: "crates/tubal/README.md",
}
