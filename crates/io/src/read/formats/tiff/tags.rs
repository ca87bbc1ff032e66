//! The tags that bear on the samples.

/// A tag's code, and its name for messages.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tag(pub(super) u16, pub(super) &'static str);

pub(super) const NEW_SUBFILE_TYPE: Tag = Tag(254, "NewSubfileType");
pub(super) const SUBFILE_TYPE: Tag = Tag(255, "SubfileType");
pub(super) const WIDTH: Tag = Tag(256, "ImageWidth");
pub(super) const HEIGHT: Tag = Tag(257, "ImageLength");
pub(super) const BITS_PER_SAMPLE: Tag = Tag(258, "BitsPerSample");
pub(super) const COMPRESSION: Tag = Tag(259, "Compression");
pub(super) const PHOTOMETRIC: Tag = Tag(262, "PhotometricInterpretation");
pub(super) const FILL_ORDER: Tag = Tag(266, "FillOrder");
pub(super) const DESCRIPTION: Tag = Tag(270, "ImageDescription");
pub(super) const STRIP_OFFSETS: Tag = Tag(273, "StripOffsets");
pub(super) const ORIENTATION: Tag = Tag(274, "Orientation");
pub(super) const SAMPLES_PER_PIXEL: Tag = Tag(277, "SamplesPerPixel");
pub(super) const ROWS_PER_STRIP: Tag = Tag(278, "RowsPerStrip");
pub(super) const STRIP_SIZES: Tag = Tag(279, "StripByteCounts");
pub(super) const PLANAR: Tag = Tag(284, "PlanarConfiguration");
pub(super) const SOFTWARE: Tag = Tag(305, "Software");
pub(super) const PREDICTOR: Tag = Tag(317, "Predictor");
pub(super) const TILE_WIDTH: Tag = Tag(322, "TileWidth");
pub(super) const TILE_HEIGHT: Tag = Tag(323, "TileLength");
pub(super) const TILE_OFFSETS: Tag = Tag(324, "TileOffsets");
pub(super) const TILE_SIZES: Tag = Tag(325, "TileByteCounts");
pub(super) const EXTRA_SAMPLES: Tag = Tag(338, "ExtraSamples");
pub(super) const SAMPLE_FORMAT: Tag = Tag(339, "SampleFormat");
pub(super) const INDEXED: Tag = Tag(346, "Indexed");
pub(super) const JPEG_TABLES: Tag = Tag(347, "JPEGTables");
pub(super) const YCBCR_COEFFICIENTS: Tag = Tag(529, "YCbCrCoefficients");
pub(super) const REFERENCE_BLACK_WHITE: Tag = Tag(532, "ReferenceBlackWhite");
pub(super) const DATA_TYPE: Tag = Tag(32996, "DataType");
pub(super) const DEPTH: Tag = Tag(32997, "ImageDepth");
pub(super) const TILE_DEPTH: Tag = Tag(32998, "TileDepth");
pub(super) const MD_FILE_TAG: Tag = Tag(33445, "MDFileTag");
pub(super) const METAMORPH_PLANES: Tag = Tag(33629, "UIC2");
pub(super) const GDAL_METADATA: Tag = Tag(42112, "GDAL_METADATA");
pub(super) const GDAL_NO_DATA: Tag = Tag(42113, "GDAL_NODATA");
