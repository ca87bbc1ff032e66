//! The command, run as a user runs it, on files that each test makes.

mod contrast;
mod cur;
mod factorisations;
mod failures;
mod large;
mod outputs;
mod packing;
mod recovery;
mod research;
mod surveys;
mod tables;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use tubal_io::BitDepth;
use tubal_tensor_core::{Scalar, Shape, Tensor};

/// Entries from −1 to 1 without a pattern that lowers the rank.
fn noise(salt: usize, shape: Shape) -> Tensor<f64> {
    let entry = |i, j, k| (((salt + 3 * i + 71 * j + 1009 * k) as f64).powi(2) * 0.37).sin();
    Tensor::from_fn(shape, entry).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// A working folder that starts with a triplet, `x.npy`, `y.npy` and `z.npy`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for (salt, name, shape) in
            [(1, "x.npy", [9, 7, 4]), (2, "y.npy", [9, 11, 4]), (3, "z.npy", [8, 7, 4])]
        {
            desk.array(name, &noise(salt, shape));
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn array<T: Scalar>(&self, name: &str, x: &Tensor<T>) {
        tubal_io::write_npy(self.path(name), x).unwrap();
    }

    fn picture(&self, name: &str, salt: usize, shape: Shape, depth: BitDepth) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let levels = noise(salt, shape).map(|entry| entry.abs() * depth.peak());
        tubal_io::write_png(path, levels, depth).unwrap();
    }

    fn read<T: Scalar>(&self, source: &str) -> Tensor<T> {
        tubal_io::read(self.path(source)).unwrap()
    }

    fn listing(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tubal"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    fn call(&self, line: &str) -> (Option<i32>, String, String) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
    }

    /// The output of a call that succeeds with nothing on standard error.
    fn text(&self, line: &str) -> String {
        let (code, text, errors) = self.call(line);
        assert_eq!((code, errors.as_str()), (Some(0), ""), "{line}");
        text
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    /// The page without its pictures' bytes, which can spell anything, and the number of pictures.
    fn report(&self, line: &str) -> (String, usize) {
        let (code, _, errors) = self.call(&format!("{line} --report report.html"));
        assert_eq!(code, Some(0), "{line}: {errors}");
        let page = std::fs::read_to_string(self.path("report.html")).unwrap();
        let (pictures, rest): (Vec<_>, Vec<_>) =
            page.split('"').partition(|part| part.starts_with("data:image/png;base64,iVBOR"));
        (rest.join("\""), pictures.len())
    }

    /// The call must fail with this code, say all these words, and leave nothing behind.
    fn refuses(&self, line: &str, code: i32, words: &[&str]) {
        let before = self.listing("");
        let (got, text, errors) = self.call(line);
        assert_eq!((got, text.as_str()), (Some(code), ""), "{line}: {errors}");
        assert!(words.iter().all(|word| errors.contains(word)), "{line}: {errors}");
        assert_eq!(self.listing(""), before, "{line}");
    }
}
