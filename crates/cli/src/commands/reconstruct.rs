//! `tubal reconstruct`.

use std::path::{Path, PathBuf};

use clap::Args;
use tubal_io::{ArchiveWriter, Reader, ResultReader, ScalarType, Source};
use tubal_tensor_core::{Complex, Scalar, Tensor};

use super::Run;
use crate::arguments::Global;
use crate::failure::{Failure, Outcome};
use crate::job::memory::{Estimate, MemoryLimit};
use crate::job::targets::{Targets, has_ending};
use crate::output::{Journal, Phase, Record, Summary};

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

impl Run for ReconstructCommand {
    fn run(&self, global: &Global) -> Outcome<Summary> {
        let limit = MemoryLimit::new(global.memory_limit);
        let reader = ResultReader::open(&self.file)?.memory_limit(limit.bytes);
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
}

impl ReconstructCommand {
    fn multiply_out<T: Scalar>(
        &self,
        reader: ResultReader,
        limit: MemoryLimit,
    ) -> Outcome<Summary> {
        let (source, names) = (Source::new(&self.file), reader.names());
        let mut targets = Targets::beside([&source]);
        let formats: Vec<_> = reader.pixel_formats().iter().map(|&it| (&source, it)).collect();
        let tube_len = reader.shapes()[0][2];
        let pictures =
            self.images.as_ref().map(|folder| targets.claim_pictures(folder, &formats, tube_len));
        let pictures = pictures.transpose()?.unwrap_or_default();
        if let Some(path) = &self.out {
            check_ending(path, names.len())?;
            targets.claim("--out", path)?;
        }
        let arrays = Reader::new().list(&self.file)?;
        let factors: Vec<_> = arrays.iter().filter_map(|array| array.shape()).collect();
        let estimate = Estimate::default().with_spectra(&factors).with_spectra(reader.shapes());
        let mut journal = Journal::start();
        limit.check::<T>(estimate, &source.to_string(), &mut journal.summary)?;

        journal.summary.word("kind", reader.kind());
        journal.summary.word("transform", reader.transform_name());
        journal.summary.word("scalar", reader.scalar_type());
        let stored = journal.timed(Phase::Read, |_| reader.load::<T>())?;
        let tensors = journal.timed(Phase::Compute, |_| stored.reconstruct());
        let tensors = tensors.map_err(|why| Failure::of_library(why, &[source.to_string()]))?;

        if let Some(path) = &self.out {
            journal.write(&[path], |_| save(path, &names, &tensors))?;
        }
        for ((pictures, x), name) in pictures.iter().zip(&tensors).zip(&names) {
            match pictures {
                Some(pictures) => journal.write(pictures.paths(), |_| pictures.write(x))?,
                None => {
                    journal.summary.warn(format!("--images passes over {name}, which was no image"))
                }
            }
        }
        let records = names.iter().zip(&tensors).map(|(&name, x)| {
            Record::default().field("name", name).cell("name", name.to_owned()).shape(&x.shape())
        });
        journal.summary.records("tensors", 1, records.collect());
        Ok(journal.summary)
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
