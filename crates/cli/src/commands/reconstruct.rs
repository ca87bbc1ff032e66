//! `tubal reconstruct`.

use std::path::PathBuf;

use clap::Args;
use tubal_io::{Reader, ResultReader, ScalarType, Source, write_npy_in_blocks};
use tubal_tensor_core::{Complex, Scalar};

use super::Run;
use crate::arguments::Global;
use crate::failure::{Failure, Outcome};
use crate::job::arrays;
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
    /// A .npz or .mat file from cur, svd, gsvd, rsvd, product, pinv or compress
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
        let foldings = reader.foldings().to_vec();
        let subjects = ["x", "y", "z"].into_iter().zip(reader.pixel_formats()).zip(&foldings);
        let subjects: Vec<_> =
            subjects.map(|((letter, &format), it)| (letter, &source, format, it)).collect();
        let pictures = self.images.as_ref().map(|folder| targets.claim_pictures(folder, &subjects));
        let pictures = pictures.transpose()?.unwrap_or_default();
        self.out.iter().try_for_each(|path| arrays::claim(&mut targets, path, names.len()))?;
        let listed = Reader::new().list(&self.file)?;
        let factors: Vec<_> = listed.iter().filter_map(|array| array.shape()).collect();
        let estimate = Estimate::default().with_spectra(&factors).with_spectra(reader.shapes());
        let mut journal = Journal::start();
        // One large tensor can go to a .npy file without being held.
        let of_factors = Estimate::default().copies(4.0, &factors);
        let in_blocks =
            self.out.as_deref().filter(|path| has_ending(path, "npy") && self.images.is_none());
        let in_blocks =
            in_blocks.filter(|_| !limit.allows::<T>(estimate) && limit.allows::<T>(of_factors));
        let refusal = limit.check::<T>(estimate, &source.to_string(), &mut journal.summary).err();
        let refusal = match refusal {
            Some(refusal) if in_blocks.is_none() => return Err(refusal),
            refusal => refusal,
        };

        journal.summary.word("kind", reader.kind());
        journal.summary.word("transform", reader.transform_name());
        journal.summary.word("scalar", reader.scalar_type());
        let stored = journal.timed(Phase::Read, |_| reader.load::<T>())?;
        let explain = |why| Failure::of_library(why, &[source.to_string()]);
        let shapes = names.iter().zip(&foldings);
        let records =
            shapes.map(|(name, it)| Record::default().word("name", name).shape(it.lengths()));
        journal.summary.records("tensors", 1, records.collect());
        if let Some((path, refusal)) = in_blocks.zip(refusal) {
            let product = stored.into_source().map_err(explain)?.ok_or(refusal)?;
            let block = ((limit.bytes - of_factors.bytes::<T>()) / 8).min(32 << 20) as usize;
            journal.summary.fact("streamed", true, "block by block".into());
            journal.write(&[path], |_| {
                Ok(write_npy_in_blocks(path, &*product, &foldings[0], block)?)
            })?;
            return Ok(journal.summary);
        }
        let tensors = journal.timed(Phase::Compute, |_| stored.reconstruct()).map_err(explain)?;

        if let Some(path) = &self.out {
            let named =
                names.iter().zip(&tensors).zip(&foldings).map(|((&name, x), it)| (name, x, it));
            journal.write(&[path], |_| arrays::save(path, &named.collect::<Vec<_>>()))?;
        }
        for ((pictures, x), name) in pictures.iter().zip(&tensors).zip(&names) {
            match pictures {
                Some(pictures) => journal.write(pictures.paths(), |_| pictures.write(x))?,
                None => {
                    journal.summary.warn(format!("--images passes over {name}, which was no image"))
                }
            }
        }
        Ok(journal.summary)
    }
}
