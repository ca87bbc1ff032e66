//! Where the bytes of each variable lie.
//!
//! A variable without the unlimited dimension is one run. Those with it come last, and take turns:
//! each **record** holds one step of each of them.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::header::{Header, Variable};
use crate::error::{FileErrorKind, Outcome};
use crate::limits::check_claim;
use crate::read::decoder::{DataLayout, ReadAt, Stored};

#[derive(Clone)]
pub(super) struct Extent {
    pub(super) lengths: Vec<usize>,
    start: u64,
    /// The bytes of each run, and the distance from the start of one to that of the next.
    run: u64,
    stride: u64,
    runs: u64,
}

/// Those of all variables, checked against the size of the file.
pub(super) fn extents(header: &Header, file_size: u64) -> Outcome<Vec<Extent>> {
    let is_in_records = |variable: &&Variable| {
        variable.dimensions.first().is_some_and(|&first| header.dimensions[first].length.is_none())
    };
    let in_records: Vec<_> = header.variables.iter().filter(is_in_records).collect();
    let record_size = match in_records[..] {
        // A variable that has the records to itself is not padded.
        [only] => run_of(only, header),
        _ => {
            let padded =
                in_records.iter().map(|it| run_of(it, header).div_ceil(4).saturating_mul(4));
            padded.fold(0, u64::saturating_add)
        }
    };
    let records = header.records.unwrap_or_else(|| {
        let start = in_records.iter().map(|variable| variable.start).min().unwrap_or(file_size);
        file_size.saturating_sub(start).div_ceil(record_size.max(1))
    });

    let mut extents = Vec::new();
    for variable in &header.variables {
        let (start, run) = (variable.start, run_of(variable, header));
        let (runs, stride) =
            if is_in_records(&variable) { (records, record_size) } else { (1, run) };
        let damaged =
            |what| FileErrorKind::damaged(format!("'{}' {what}", variable.name.escape_debug()));
        if let Some(last) = runs.checked_sub(1) {
            let end = last.saturating_mul(stride).saturating_add(start).saturating_add(run);
            check_claim(end, file_size, 1)?;
            if start < header.size {
                return Err(damaged("starts within the header"));
            }
        }
        let length = |&index: &usize| header.dimensions[index].length.unwrap_or(records).try_into();
        let lengths = variable.dimensions.iter().map(length).collect::<Result<_, _>>().ok();
        let lengths = lengths.filter(|_| run <= isize::MAX as u64);
        let lengths = lengths.ok_or_else(|| damaged("is impossibly large"))?;
        extents.push(Extent { lengths, start, run, stride, runs });
    }
    Ok(extents)
}

/// The bytes of a variable, or of its part of one record.
fn run_of(variable: &Variable, header: &Header) -> u64 {
    let lengths = variable.dimensions.iter().filter_map(|&index| header.dimensions[index].length);
    lengths.fold(variable.kind.encoding.element.size() as u64, u64::saturating_mul)
}

impl Extent {
    pub(super) fn size(&self) -> u64 {
        self.run * self.runs
    }

    pub(super) fn stored(&self, path: &Path, layout: DataLayout) -> Stored {
        if self.run == self.stride {
            return Stored::plain(path, self.start, layout, self.lengths.clone());
        }
        let (extent, own_path) = (self.clone(), path.to_owned());
        Stored::at_offsets(path, layout, self.lengths.clone(), move || extent.reader(&own_path))
    }

    fn reader(&self, path: &Path) -> Outcome<ReadAt> {
        let Self { start, run, stride, .. } = *self;
        // Short records come from the buffer, and not each from the system.
        let mut file = BufReader::new(File::open(path).map_err(FileErrorKind::reading)?);
        Ok(Box::new(move |offset, buffer| {
            let mut within = offset % run;
            file.seek(SeekFrom::Start(start + offset / run * stride + within))?;
            let mut rest = buffer;
            loop {
                let len = (run - within).min(rest.len() as u64);
                let (part, after) = rest.split_at_mut(len as usize);
                file.read_exact(part)?;
                if after.is_empty() {
                    return Ok(());
                }
                file.seek_relative((stride - run) as i64)?;
                (within, rest) = (0, after);
            }
        }))
    }
}
