use std::iter::repeat_n;
use std::path::{Path, PathBuf};

use tubal_tensor_core::{Scalar, Tensor};

use super::folder::frame_files;
use super::lanczos;
use crate::array::{ArrayInfo, Parts, product};
use crate::error::{FileError, FileErrorKind, Outcome};
use crate::limits::{check_memory, zero_tensor};
use crate::read::conversion::Conversion;
use crate::read::decoder::{Frame, FrameSink, Holds, ImageDecoder, Input, not_an_image};
use crate::read::formats;
use crate::warning::{FileWarning, Warnings};

/// The frames of an image or a folder. Their channels, in turn, are the frontal slices.
pub(crate) struct Stack {
    path: PathBuf,
    /// Each file's frames, with how many times each comes in a row.
    files: Vec<(PathBuf, Vec<(Frame, usize)>)>,
    first: Frame,
    /// The height and width that every frame has, or is brought to.
    size: [usize; 2],
    /// The warnings that the headers give.
    pub(crate) warnings: Warnings,
}

impl Stack {
    /// Reads the header of every frame.
    pub(crate) fn open(path: &Path, resize: Option<[usize; 2]>) -> Result<Self, FileError> {
        if resize.is_some_and(|size| size.contains(&0)) {
            return Err(FileErrorKind::EmptyResize.at(path));
        }
        let paths = if path.is_dir() { frame_files(path) } else { Ok(vec![path.to_owned()]) };
        let (mut files, mut warnings) = (Vec::new(), Warnings::default());
        for path in paths.map_err(|kind| kind.at(path))? {
            let frames = frames(&path, &mut warnings).map_err(|kind| kind.at(&path))?;
            files.push((path, frames));
        }
        let all = files.iter().flat_map(|(path, frames)| frames.iter().map(move |f| (path, f)));
        let (_, &(first, _)) =
            all.clone().next().ok_or_else(|| FileErrorKind::NoFrames.at(path))?;
        let traits =
            |frame: &Frame| (resize.unwrap_or(frame.size()), frame.channels, frame.element);
        let mut number = 1_usize;
        for (path, (frame, count)) in all {
            if traits(frame) != traits(&first) {
                let (found, first) = (frame.info().into(), first.info().into());
                return Err(FileErrorKind::FramesDiffer { number, found, first }.at(path));
            }
            number = number.saturating_add(*count);
        }
        let size = resize.unwrap_or(first.size());
        Ok(Self { path: path.to_owned(), files, first, size, warnings })
    }

    pub(crate) fn info(&self) -> ArrayInfo {
        let counts = self.files.iter().flat_map(|(_, frames)| frames).map(|&(_, count)| count);
        let slices = counts.fold(0, usize::saturating_add).saturating_mul(self.first.channels);
        let is_shared = |&value: &_| {
            self.frames().all(|frame| frame.no_data == Some(value) && frame.size() == self.size)
        };
        ArrayInfo {
            lengths: vec![self.size[0], self.size[1], slices],
            no_data: self.first.no_data.filter(is_shared),
            ..self.first.info()
        }
    }

    pub(crate) fn tensor<T: Scalar>(
        &self,
        memory_limit: u64,
        marks_gaps: bool,
        warnings: &mut Warnings,
    ) -> Result<Tensor<T>, FileError> {
        let info = self.info();
        let scratch = self.frames().map(|frame| self.scratch_size(frame)).max().unwrap_or(0);
        let mut tensor =
            check_memory(info.size_at(size_of::<T>()).saturating_add(scratch), memory_limit)
                .and_then(|()| zero_tensor(info.tensor_shape()?))
                .map_err(|kind| kind.at(&self.path))?;
        let mut slices = tensor.as_mut_slice().chunks_mut(self.size[0] * self.size[1]);
        let mut conversion = Conversion::default();
        for (path, frames) in &self.files {
            let changed = || FileErrorKind::damaged("it changed while it was read");
            let mut expected = frames.iter().flat_map(|(frame, count)| repeat_n(frame, *count));
            let decoded = decode(path, &mut |frame, samples| {
                expected.next().filter(|&&expected| expected == frame).ok_or_else(changed)?;
                let is_opaque = frame.is_opaque(samples);
                let opacity =
                    (marks_gaps && !is_opaque).then(|| frame.opacity(samples)).transpose()?;
                if !is_opaque && !marks_gaps {
                    warnings.add(FileWarning::AlphaDropped);
                }
                (0..frame.channels).zip(&mut slices).try_for_each(|(channel, slice)| {
                    let mut plane = frame.plane(samples, channel)?;
                    match frame.no_data {
                        Some(no_data) if marks_gaps => {
                            plane
                                .iter_mut()
                                .filter(|x| no_data.marks(**x))
                                .for_each(|x| *x = f64::NAN);
                        }
                        Some(no_data) => warnings.count_gaps(no_data, plane.as_slice()),
                        None => {}
                    }
                    let pixels = plane.iter_mut().zip(opacity.iter().flat_map(Tensor::iter));
                    pixels.filter(|&(_, &opacity)| opacity < 0.5).for_each(|(x, _)| *x = f64::NAN);
                    let plane = self.fit(plane, info.peak())?;
                    conversion.store(plane.as_slice(), Parts::Real, slice)
                })
            });
            decoded
                .and_then(|()| expected.next().map_or(Ok(()), |_| Err(changed())))
                .map_err(|kind| kind.at(path))?;
        }
        conversion.finish().map(|()| tensor).map_err(|kind| kind.at(&self.path))
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.files.iter().flat_map(|(_, frames)| frames).map(|(frame, _)| frame)
    }

    /// The bytes to decode a frame, of one plane, and of that plane's stages in resizing.
    fn scratch_size(&self, frame: &Frame) -> u64 {
        let planes = [frame.size(), [frame.size()[0], self.size[1]], self.size];
        planes[..if frame.size() == self.size { 1 } else { 3 }]
            .iter()
            .map(|&[height, width]| product(&[height, width, size_of::<f64>()]))
            .fold(frame.decoded_size().saturating_add(frame.decoder_size), u64::saturating_add)
    }

    fn fit(&self, plane: Tensor<f64>, peak: Option<f64>) -> Outcome<Tensor<f64>> {
        if plane.shape()[..2] == self.size {
            return Ok(plane);
        }
        let mut plane = lanczos::resize(&plane, self.size)?;
        if let Some(peak) = peak {
            plane.as_mut_slice().iter_mut().for_each(|x| *x = x.clamp(0.0, peak).round());
        }
        Ok(plane)
    }
}

fn frames(path: &Path, warnings: &mut Warnings) -> Outcome<Vec<(Frame, usize)>> {
    let (decoder, input) = open(path)?;
    let frames = decoder.frames(input, warnings)?;
    if frames.iter().any(|(frame, _)| frame.decoded_size() == 0) {
        return Err(FileErrorKind::damaged("the image has no pixels"));
    }
    Ok(frames)
}

fn decode(path: &Path, sink: FrameSink<'_>) -> Outcome<()> {
    let (decoder, input) = open(path)?;
    decoder.decode(input, sink)
}

fn open(path: &Path) -> Outcome<(&'static dyn ImageDecoder, Input)> {
    let (format, input) = formats::detect(path)?;
    match format.holds {
        Holds::Images(decoder) => Ok((decoder, input)),
        _ => Err(not_an_image()),
    }
}
