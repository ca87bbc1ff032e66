/// The size of an image's samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitDepth {
    /// Values from 0 to 255.
    Eight,
    /// Values from 0 to 65535.
    Sixteen,
}

impl BitDepth {
    /// The value of white.
    pub fn peak(self) -> f64 {
        match self {
            Self::Eight => u8::MAX.into(),
            Self::Sixteen => u16::MAX.into(),
        }
    }
}

/// Whether a tensor's frontal slices are grey frames or RGB channels, and their bit depth.
///
/// ```
/// use tubal_io::{BitDepth, PixelFormat};
///
/// let format = PixelFormat::rgb(BitDepth::Eight);
/// assert_eq!((format.channels(), format.depth().peak()), (3, 255.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PixelFormat {
    depth: BitDepth,
    channels: usize,
}

impl PixelFormat {
    /// Each frontal slice is a grey frame.
    pub fn grey(depth: BitDepth) -> Self {
        Self { depth, channels: 1 }
    }

    /// Each three frontal slices are the red, green and blue of a frame.
    pub fn rgb(depth: BitDepth) -> Self {
        Self { depth, channels: 3 }
    }

    /// The range of the samples.
    pub fn depth(self) -> BitDepth {
        self.depth
    }

    /// The frontal slices of one frame: 1 or 3.
    pub fn channels(self) -> usize {
        self.channels
    }
}
