//! Inputs that stay in their files.

use tubal_tensor_core::Tensor;

use crate::{Desk, noise, number};

/// Under this limit a job may have 6 MiB beside the command itself.
const LIMIT: &str = "--memory-limit 30MiB";

fn desk() -> (Desk, Tensor<f64>) {
    let x = Tensor::from_fn([720, 720, 4], |i, j, k| 1.0 / (50 + i + j + k) as f64).unwrap();
    let desk = Desk::new();
    desk.array("large.npy", &x);
    (desk, x)
}

#[test]
fn a_job_above_the_limit_is_streamed_and_multiplied_out_in_blocks() {
    let (desk, x) = desk();
    for line in [
        "svd --rank 3 --randomized --passes 2",
        "cur --rank 3 --randomized --passes 2",
        "compress --tol 0.01",
    ] {
        let said = desk.json(&format!("{line} large.npy {LIMIT} --out result.npz"));
        assert!(said["streamed"] == true && number(&said["passes"]) >= 2.0, "{line}");
        assert_eq!(
            desk.json(&format!("reconstruct result.npz {LIMIT} --out near.npy"))["streamed"],
            true
        );
        let error = desk.read::<f64>("near.npy").relative_distance(&x).unwrap();
        assert!(
            error < 0.05 && (number(&said["tensors"][0]["relative_error"]) - error).abs() < 1e-12,
            "{line}"
        );
    }
    for (line, remedy) in [
        ("svd --rank 3", "--randomized"),
        ("cur --rank 3", "--cross"),
        ("cur --tol 0.1", "--rank"),
        ("svd --rank 3 --randomized --transform data", "--transform"),
        ("svd --rank 90 --randomized", "lower the rank"),
    ] {
        desk.refuses(&format!("{line} large.npy {LIMIT}"), 1, &["--memory-limit", remedy]);
    }
}

#[test]
fn a_cross_says_what_it_read_and_whether_it_measured() {
    let (desk, x) = desk();
    let said = &desk.json("cur large.npy --cross --tol 1e-6 --out cross.npz")["tensors"][0];
    assert!(
        number(&said["entries_read"]) < 0.4 * x.len() as f64
            && said.get("relative_error").is_none()
    );
    desk.text("reconstruct cross.npz --out near.npy");
    assert!(desk.read::<f64>("near.npy").relative_distance(&x).unwrap() <= 1e-6);

    let archive = tubal_io::ArchiveWriter::create(desk.path("small.npz")).unwrap();
    archive.tensor("x", noise(1, [9, 7, 4])).unwrap().finish().unwrap();
    assert!(
        number(&desk.json("cur small.npz --cross --rank 2")["tensors"][0]["relative_error"]) > 0.1
    );
    desk.refuses("cur x.npy z.npy --cross --rank 2", 2, &["--cross"]);
}

#[test]
fn compressed_time_steps_are_streamed_through_a_temporary_file() {
    let desk = Desk::new();
    std::fs::write(desk.path("steps.h5"), include_bytes!("../../../io/fixtures/steps.h5")).unwrap();
    std::fs::create_dir(desk.path("scratch")).unwrap();
    let line =
        "svd steps.h5 --axes 1,2,0 --rank 1 --randomized --passes 2 --memory-limit 31MiB --json";
    let with_folder = |name| {
        let folder = desk.path(name);
        desk.command(line).env("TMPDIR", &folder).env("TMP", &folder).output().unwrap()
    };
    let said: serde_json::Value = serde_json::from_slice(&with_folder("scratch").stdout).unwrap();
    assert!(said["streamed"] == true && number(&said["tensors"][0]["relative_error"]) < 1e-12);
    assert!(desk.listing("scratch").is_empty());

    let errors = String::from_utf8(with_folder("absent").stderr).unwrap();
    assert!(errors.contains("temporary file") && errors.contains("absent"), "{errors}");
}

#[test]
fn a_netcdf_variable_is_described_by_its_names() {
    let desk = Desk::new();
    std::fs::write(desk.path("x.nc"), include_bytes!("../../../io/fixtures/cdf2.nc")).unwrap();
    let said = &desk.json("info x.nc:heat")["arrays"][0];
    assert!(
        said["dimensions"] == serde_json::json!(["time", "lat", "site"]) && said["units"] == "K"
    );
    assert!(desk.text("info x.nc").contains("time,lat,site"));
    let said = &desk.json("cur x.nc:height --rank 1")["tensors"][0];
    assert!(said["lateral_names"][0] == "Tro" && said["horizontal_names"][0] == "52.25", "{said}");
}
