use std::fmt;
use std::sync::Arc;

use tubal_tensor_core::{Axis, Folding, Shape};

use super::element::ElementType;
use super::lengths::{Lengths, product};
use super::no_data::NoData;
use super::pixels::{BitDepth, PixelFormat};

/// What a file's headers say of one numeric array or image.
///
/// It comes from [`Reader::inspect`](crate::Reader::inspect) or
/// [`Reader::list`](crate::Reader::list), and displays as `cube (145×145×200 uint16)`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ArrayInfo {
    pub(crate) name: Option<String>,
    pub(crate) lengths: Vec<usize>,
    pub(crate) element: ElementType,
    pub(crate) complex: bool,
    /// The channels of each frame, if it is an image.
    pub(crate) channels: Option<usize>,
    pub(crate) no_data: Option<NoData>,
    /// The order of the axes, if one was given.
    pub(crate) folding: Option<Box<Folding>>,
    /// For each of the array's own axes, the names of its slices. Any list may be empty.
    pub(crate) labels: Option<Arc<[Vec<String>]>>,
    /// The name of each of the array's own axes.
    pub(crate) dimensions: Option<Arc<[String]>>,
    pub(crate) units: Option<Arc<str>>,
}

impl ArrayInfo {
    pub(crate) fn new(lengths: Vec<usize>, element: ElementType, complex: bool) -> Self {
        Self {
            name: None,
            lengths,
            element,
            complex,
            channels: None,
            no_data: None,
            folding: None,
            labels: None,
            dimensions: None,
            units: None,
        }
    }

    /// The name within a `.npz`, `.mat`, HDF5 or NetCDF file.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The lengths of the array's axes, however many it has.
    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    /// The names of the array's axes, in the order of its [lengths](Self::lengths), if the file gives them.
    pub fn dimensions(&self) -> Option<&[String]> {
        self.dimensions.as_deref()
    }

    /// The units of the entries, such as `K` or `m s-1`, if the file gives them.
    pub fn units(&self) -> Option<&str> {
        self.units.as_deref()
    }

    /// The shape as a tensor, in which missing axes have length 1. It is `None` where there is no
    /// [folding](Self::folding), which [`Reader::inspect`](crate::Reader::inspect) refuses.
    pub fn shape(&self) -> Option<Shape> {
        let length = |axis| self.lengths.get(axis).copied().unwrap_or(1);
        let is_plain = self.folding.is_none() && self.lengths.len() <= 3;
        if is_plain { Some([0, 1, 2].map(length)) } else { Some(self.folding()?.shape()) }
    }

    /// How the array becomes a tensor: by the [axes](crate::Reader::axes) that were given, or else by its
    /// own. It is `None` if more than three of those are longer than 1.
    pub fn folding(&self) -> Option<Folding> {
        self.folding.as_deref().cloned().or_else(|| Folding::implied(&self.lengths))
    }

    /// The names of the slices of this kind: a table's headings or labels, or a variable's coordinates.
    /// [`Reader::inspect`](crate::Reader::inspect) reads coordinates, and [`Reader::list`](crate::Reader::list)
    /// does not. Frontal slices have no names if several long axes are folded into the tubes.
    pub fn labels(&self, axis: Axis) -> Option<&[String]> {
        let labels = self.labels.as_ref()?.get(self.own_axis(axis)?)?;
        (!labels.is_empty()).then_some(labels)
    }

    /// The one axis of the array along which slices of this kind follow each other.
    pub(crate) fn own_axis(&self, axis: Axis) -> Option<usize> {
        let folding = self.folding()?;
        let first = folding.axes()[axis.index()];
        if axis != Axis::Frontal {
            return Some(first);
        }
        let is_long = |axis: &&usize| self.lengths.get(**axis).is_some_and(|&len| len != 1);
        match folding.axes()[2..].iter().filter(is_long).collect::<Vec<_>>()[..] {
            [] => Some(first),
            [&only] => Some(only),
            _ => None,
        }
    }

    /// The type of the entries, or of their real and imaginary parts.
    pub fn element_type(&self) -> ElementType {
        self.element
    }

    /// Whether the entries are complex.
    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// Whether the source is an image or a folder of them.
    pub fn is_image(&self) -> bool {
        self.channels.is_some()
    }

    /// The value of white: 255 in an 8-bit image, 65535 in a 16-bit one. Arrays have none, nor
    /// has a TIFF of signed, wider or floating-point samples.
    pub fn peak(&self) -> Option<f64> {
        self.pixel_format().map(|format| format.depth().peak())
    }

    /// The depth and channels of the frames, for an image that has a [`peak`](Self::peak).
    pub fn pixel_format(&self) -> Option<PixelFormat> {
        let depth = match self.element {
            ElementType::U8 => BitDepth::Eight,
            ElementType::U16 => BitDepth::Sixteen,
            _ => return None,
        };
        let format = if self.channels? == 3 { PixelFormat::rgb } else { PixelFormat::grey };
        Some(format(depth))
    }

    /// The value that marks a gap in a GeoTIFF, exactly as it is read in `f64`. It may be NaN, and
    /// no entry need have it. `None` if frames differ in it, or if they are resized, which blends
    /// gaps with their neighbours.
    pub fn no_data(&self) -> Option<f64> {
        self.no_data.map(NoData::value)
    }

    /// The bytes of the entries in their own type, without any compression or headers.
    pub fn data_bytes(&self) -> u64 {
        self.size_at(self.element.size() * if self.complex { 2 } else { 1 })
    }

    /// The size in bytes at `entry_size` bytes an entry.
    pub(crate) fn size_at(&self, entry_size: usize) -> u64 {
        product(&self.lengths).saturating_mul(entry_size as u64)
    }
}

impl fmt::Display for ArrayInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let complex = if self.complex { "complex " } else { "" };
        let summary = format!("{} {complex}{}", Lengths(&self.lengths), self.element);
        match &self.name {
            Some(name) => {
                // A name comes from the file, and must not steer the terminal.
                let name = name.replace(char::is_control, "\u{fffd}");
                write!(f, "{name} ({summary})")
            }
            None => f.write_str(&summary),
        }
    }
}
