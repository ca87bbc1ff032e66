//! Turns each program of the guide, and the block of text after it, into a test.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const GUIDE: &str = "../docs/guide.md";

/// The start of `text` up to the fence that closes a block.
fn block(text: &str) -> &str {
    text.split_once("```").expect("every block is closed").0
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={GUIDE}");
    let (guide, mut tests) = (fs::read_to_string(GUIDE)?.replace('\r', ""), String::new());
    for (step, rest) in guide.split("```rust\n").enumerate().skip(1) {
        let (_, printed) = rest.split_once("```text\n").ok_or("a program lacks its output")?;
        writeln!(tests, "program!(step_{step}, {:?}, {{ {} }});", block(printed), block(rest))?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("guide.rs"), tests)?)
}
