//! `tubal reconstruct`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use tubal_io::{ArchiveWriter, Reader, ResultReader, ScalarType, Source};
use tubal_tensor_core::{Complex, Scalar, Tensor};

use crate::arguments::Global;
use crate::failure::{Failure, Outcome};
use crate::inputs::with_shape;
use crate::memory::Estimate;
use crate::outputs::{Outputs, has_ending};
use crate::progress::ProgressLine;
use crate::summary::{Record, Summary};

/// Multiply out a result that --out saved
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  tubal reconstruct cur.npz --out approximation.npy
  tubal reconstruct pair.mat --out both.mat --images out")]
pub(crate) struct ReconstructCommand {
    /// A .npz or .mat file from cur, svd, gsvd, rsvd, product or pinv
    file: PathBuf,
    /// Save the tensors as x, y and z in a .npz or .mat file, or a single one as .npy
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write those that were images into this folder as PNG
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
}

impl ReconstructCommand {
    pub(super) fn run(&self, global: &Global) -> Outcome<Summary> {
        let limit = global.memory_limit;
        let reader = ResultReader::open(&self.file)?.memory_limit(limit);
        match reader.scalar_type() {
            ScalarType::F32 => self.multiply_out::<f32>(reader, limit),
            ScalarType::F64 => self.multiply_out::<f64>(reader, limit),
            ScalarType::ComplexF32 => self.multiply_out::<Complex<f32>>(reader, limit),
            ScalarType::ComplexF64 => self.multiply_out::<Complex<f64>>(reader, limit),
            other => Err(Failure::input(format!(
                "{}: cannot compute in {other}; update tubal",
                self.file.display()
            ))),
        }
    }

    fn multiply_out<T: Scalar>(&self, reader: ResultReader, limit: u64) -> Outcome<Summary> {
        let (source, names) = (Source::new(&self.file), reader.names());
        let mut outputs = Outputs::new([&source]);
        let formats: Vec<_> = reader.pixel_formats().iter().map(|&it| (&source, it)).collect();
        let tube_len = reader.shapes()[0][2];
        let pictures = outputs.claim_pictures(self.images.as_deref(), &formats, tube_len)?;
        if let Some(path) = &self.out {
            check_ending(path, names.len())?;
            outputs.claim("--out", path)?;
        }
        let arrays = Reader::new().list(&self.file)?;
        let factors: Vec<_> = arrays.iter().filter_map(|array| array.shape()).collect();
        let estimate = Estimate::default().with_spectra(&factors).with_spectra(reader.shapes());
        estimate.check::<T>(limit, &source.to_string())?;

        let (progress, mut summary) = (ProgressLine::start(), Summary::default());
        summary.word("kind", reader.kind());
        summary.word("transform", reader.transform_name());
        summary.word("scalar", reader.scalar_type());
        progress.stage("reading");
        let start = Instant::now();
        let stored = reader.load::<T>()?;
        summary.seconds.read = start.elapsed();

        progress.stage("multiplying");
        let start = Instant::now();
        let tensors =
            stored.reconstruct().map_err(|why| Failure::of_library(why, &[source.to_string()]))?;
        summary.seconds.compute = start.elapsed();

        progress.stage("writing");
        let start = Instant::now();
        if let Some(path) = &self.out {
            save(path, &names, &tensors)?;
            summary.written.push(path.display().to_string());
        }
        for ((pictures, x), name) in pictures.iter().zip(&tensors).zip(&names) {
            let Some(pictures) = pictures else {
                summary.warnings.push(format!("--images passes over {name}, which was no image"));
                continue;
            };
            summary.written.extend(pictures.write(x)?.iter().map(|it| it.display().to_string()));
        }
        summary.seconds.write = start.elapsed();
        let records = names.iter().zip(&tensors).map(|(&name, x)| {
            let record = Record::default().field("name", name).cell("name", name.to_owned());
            with_shape(record, &x.shape())
        });
        summary.records("tensors", 1, records.collect());
        Ok(summary)
    }
}

fn check_ending(path: &Path, tensors: usize) -> Outcome<()> {
    let problem = if has_ending(path, "npz") || has_ending(path, "mat") {
        return Ok(());
    } else if !has_ending(path, "npy") {
        "cannot tell which format to write; end the name in .npy, .npz or .mat".into()
    } else if tensors > 1 {
        format!("a .npy file holds one tensor and the result has {tensors}; write .npz or .mat")
    } else {
        return Ok(());
    };
    Err(Failure::usage(format!("--out {}: {problem}", path.display())))
}

fn save<T: Scalar>(path: &Path, names: &[&str], tensors: &[Tensor<T>]) -> Outcome<()> {
    if has_ending(path, "npy") {
        return Ok(tubal_io::write_npy(path, &tensors[0])?);
    }
    let mut named = names.iter().zip(tensors);
    let archive =
        named.try_fold(ArchiveWriter::create(path)?, |to, (name, x)| to.tensor(name, x))?;
    Ok(archive.finish()?)
}
