//! Grey images, from image files and NumPy's arrays.

use std::io::Cursor;
use std::path::Path;

use image::imageops::{self, FilterType};
use image::{DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use crate::error::InputError;
use crate::image_remarks::Remarks;
use crate::numpy::{self, Part, Pictures};
use crate::{limits, source};

/// An image of at least one pixel, with 0 for black and 255 for white.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image(GrayImage);

impl Image {
    /// An image with the brightness that `pixel` gives for each x and y.
    ///
    /// # Panics
    /// If a side is zero.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> u8) -> Self {
        assert!(width > 0 && height > 0, "an image has at least one pixel");
        Self(GrayImage::from_fn(width, height, |x, y| {
            [pixel(x, y)].into()
        }))
    }

    /// Reads a PNG, JPEG, BMP, TIFF, PGM or NumPy file, turned upright, and white where it is
    /// transparent.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Ok(Self::read_with_warnings(path)?.0)
    }

    /// The same, and what the user should know of how it was read.
    pub fn read_with_warnings(path: &Path) -> Result<(Self, Vec<String>), InputError> {
        let mut remarks = Remarks::default();
        let image = source::parse_file(path, |bytes| Self::parse(bytes, &mut remarks))?;
        Ok((image, remarks.warnings(1)))
    }

    /// Whether the file at `path` starts as an image does. A NumPy array of two axes or more is
    /// one, unless it has the form of a recording.
    #[doc(hidden)]
    pub fn is_at(path: &Path) -> bool {
        Self::sniff(path).unwrap_or(false)
    }

    /// The same, or why the file cannot be opened.
    pub(crate) fn sniff(path: &Path) -> std::io::Result<bool> {
        Ok(format_of(&source::head(path)?).is_some()
            || numpy::File::at(path).is_some_and(|file| file.holds_images()))
    }

    pub(crate) fn parse(bytes: &[u8], remarks: &mut Remarks) -> Result<Self, InputError> {
        if numpy::is_numpy(bytes) {
            return Self::of_array(&numpy::File::parse(bytes)?, remarks);
        }
        let format = format_of(bytes).ok_or_else(|| {
            let problem = "this is not a PNG, JPEG, BMP, TIFF, PGM or NumPy image";
            InputError::new(problem, "Convert it to PNG")
        })?;
        if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
            return Err(damaged("it has no end marker"));
        }
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut allowed = image::Limits::default();
        allowed.max_alloc = Some(8 * limits::PIXELS);
        reader.limits(allowed);
        let mut decoder = reader.into_decoder().map_err(undecodable)?;
        let (width, height) = decoder.dimensions();
        check_size(width, height)?;
        if !could_hold(format, bytes.len(), decoder.total_bytes()) {
            let cause = format!("{} bytes cannot hold {width}x{height} pixels", bytes.len());
            return Err(damaged(&cause));
        }
        let orientation = decoder.orientation().map_err(undecodable)?;
        let decoded = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
        let levels = decoded.as_flat_samples_f32().map(|flat| flat.samples);
        if (levels.unwrap_or_default().iter()).any(|level| !(0.0..=1.0).contains(level)) {
            let problem = "the image has floats that are not from 0 to 1";
            return Err(InputError::new(problem, "Save it in 8 or 16 bits"));
        }
        if format == ImageFormat::Tiff {
            let pages = tiff::decoder::Decoder::new(Cursor::new(bytes));
            remarks.with_pages += usize::from(pages.is_ok_and(|pages| pages.more_images()));
        }
        let mut upright = DynamicImage::from(Self::grey(decoded, remarks).0);
        upright.apply_orientation(orientation);
        Ok(Self(upright.into_luma8()))
    }

    fn of_array(file: &numpy::File, remarks: &mut Remarks) -> Result<Self, InputError> {
        let array = file.examples(Part::Training)?.data;
        let pictures = Pictures::new(array, false)?;
        let only = match pictures.count() {
            1 => Self::all_of(&pictures, remarks)?.next(),
            _ => None,
        };
        let remedy = "Save one alone, as H x W, or as H x W x 3 in colour";
        only.ok_or_else(|| array.misshapen("one image", remedy))
    }

    pub(crate) fn all_of(
        pictures: &Pictures,
        remarks: &mut Remarks,
    ) -> Result<impl Iterator<Item = Self>, InputError> {
        let (width, height) = pictures.size();
        check_size(width, height)?;
        Ok((pictures.decode()?).map(|decoded| Self::grey(decoded, remarks)))
    }

    fn grey(decoded: DynamicImage, remarks: &mut Remarks) -> Self {
        remarks.note_depth(&decoded);
        let shaded = decoded.into_luma_alpha8();
        Self::from_fn(shaded.width(), shaded.height(), |x, y| {
            let [grey, alpha] = shaded.get_pixel(x, y).0.map(u32::from);
            255 - (((255 - grey) * alpha + 127) / 255) as u8
        })
    }

    /// The width and the height.
    pub fn size(&self) -> (u32, u32) {
        self.0.dimensions()
    }

    /// The pixels, row by row from the top left.
    pub fn pixels(&self) -> &[u8] {
        self.0.as_raw()
    }

    /// The image stretched or shrunk to a size. A side of zero counts as one.
    #[must_use]
    pub fn resized(&self, (width, height): (u32, u32)) -> Self {
        if self.size() == (width, height) {
            return self.clone();
        }
        let (width, height) = (width.max(1), height.max(1));
        Self(imageops::resize(
            &self.0,
            width,
            height,
            FilterType::Triangle,
        ))
    }

    /// The image shrunk, if need be, to fit within a size. It keeps its shape.
    #[must_use]
    pub fn fitted(&self, bounds: (u32, u32)) -> Self {
        self.resized(fit(self.size(), bounds))
    }
}

pub(crate) fn check_size(width: u32, height: u32) -> Result<(), InputError> {
    let (pixels, side) = (limits::PIXELS, limits::IMAGE_SIDE);
    if (1..=pixels).contains(&(u64::from(width) * u64::from(height))) && width.max(height) <= side {
        return Ok(());
    }
    Err(InputError::new(
        format!("the image is {width}x{height}"),
        format!("Give one of 1 to {pixels} pixels, and at most {side} a side"),
    ))
}

/// The largest size of the same shape, and no larger, that lies within `bounds`.
pub fn fit((width, height): (u32, u32), bounds: (u32, u32)) -> (u32, u32) {
    let ratio = |bound, side| f64::from(bound) / f64::from(side);
    let scale = ratio(bounds.0, width).min(ratio(bounds.1, height)).min(1.0);
    let scaled = |side| ((f64::from(side) * scale).round() as u32).max(1);
    (scaled(width), scaled(height))
}

pub(crate) fn format_of(head: &[u8]) -> Option<ImageFormat> {
    match head {
        [0x89, b'P', b'N', b'G', ..] => Some(ImageFormat::Png),
        [0xff, 0xd8, 0xff, ..] => Some(ImageFormat::Jpeg),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(ImageFormat::Tiff),
        // Text may start with "BM" too, but the length of a bitmap's header does not follow it.
        [b'B', b'M', rest @ ..] => {
            matches!(rest.get(12..16)?, [12..=124, 0, 0, 0]).then_some(ImageFormat::Bmp)
        }
        // A table's header may start with "P1" too, but no number or comment follows it.
        [b'P', b'1'..=b'6', gap, rest @ ..] if gap.is_ascii_whitespace() => {
            let next = rest.trim_ascii_start().first();
            matches!(next, Some(b'0'..=b'9' | b'#')).then_some(ImageFormat::Pnm)
        }
        _ => None,
    }
}

/// Whether a file of `length` bytes can unpack to `unpacked`. The decoders of BMP and TIFF make room
/// for all that a header claims.
fn could_hold(format: ImageFormat, length: usize, unpacked: u64) -> bool {
    const HARMLESS: u64 = 32 << 20;
    let best_ratio = match format {
        // Two bytes make a run of 255 pixels, each of up to four bytes.
        ImageFormat::Bmp => 512,
        // Deflate reaches about 1,000, and a bit unpacks to a byte.
        ImageFormat::Tiff => 8192,
        _ => return true,
    };
    unpacked <= HARMLESS.max(best_ratio * length as u64)
}

/// The decoder paints the missing part of a JPEG grey and says nothing. Segments are stepped over,
/// because a thumbnail inside one has an end marker of its own.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = &bytes[2..];
    while let [0xff, marker, high, low, ..] = *rest {
        let length = match marker {
            START_OF_SCAN => break,
            0xff => 1,
            _ => 2 + usize::from(u16::from_be_bytes([high, low])),
        };
        rest = rest.get(length..).unwrap_or_default();
    }
    rest.windows(2).any(|marker| marker == [0xff, 0xd9])
}

fn damaged(cause: &str) -> InputError {
    InputError::new(
        format!("the image is damaged or cut short ({})", cause.trim()),
        "Copy or export it again",
    )
}

fn undecodable(cause: ImageError) -> InputError {
    match cause {
        ImageError::Limits(_) => InputError::new("the image is too large", "Scale it down"),
        ImageError::Unsupported(cause) => InputError::new(cause.to_string(), "Convert it to PNG"),
        _ => damaged(&cause.to_string()),
    }
}
