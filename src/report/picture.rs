//! A photograph or a logo, made fit for a report: upright, no larger than print needs, and without the camera's notes.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult};

/// Pixels. That is 250 to the inch across a page.
const LONGEST_SIDE: u32 = 1600;
const JPEG_QUALITY: u8 = 85;

#[derive(Clone, Debug)]
pub struct Picture {
    pub caption: String,
    /// Made from the original's content, so that equal ones are stored once.
    pub file_name: String,
    pub bytes: Arc<Vec<u8>>,
    pub pixels: [u32; 2],
}

/// A picture, or why it cannot be shown.
pub type LoadedPicture = Result<Picture, String>;

impl Picture {
    /// `stored` gives the file of that name, if an earlier run has made it.
    pub fn load(path: &Path, stored: &dyn Fn(&str) -> Option<Vec<u8>>) -> LoadedPicture {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let original = std::fs::read(path).map_err(|error| {
            format!(
                "The picture '{name}' cannot be read ({}). Check its name.",
                error.kind()
            )
        })?;
        let refusal = |_| {
            format!(
                "The picture '{name}' is not a whole JPEG or PNG file. Save it as one of those."
            )
        };
        let format = image::guess_format(&original).map_err(refusal)?;
        let extension = if format == ImageFormat::Png {
            "png"
        } else {
            "jpg"
        };
        let file_name = format!(
            "pictures/{}.{extension}",
            &blake3::hash(&original).to_hex()[..16]
        );
        let bytes = stored(&file_name)
            .map_or_else(|| prepared(&original, format), Ok)
            .map_err(refusal)?;
        let pixels = ImageReader::with_format(Cursor::new(&bytes), format)
            .into_dimensions()
            .map_err(refusal)?;
        Ok(Self {
            caption: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            file_name,
            bytes: Arc::new(bytes),
            pixels: pixels.into(),
        })
    }

    pub fn is_png(&self) -> bool {
        self.file_name.ends_with(".png")
    }

    /// Its width and height, as large as this room allows.
    pub fn fitted(&self, room: [f32; 2]) -> [f32; 2] {
        let size = self.pixels.map(|pixels| pixels as f32);
        let scale = (room[0] / size[0]).min(room[1] / size[1]);
        size.map(|length| length * scale)
    }
}

fn prepared(original: &[u8], format: ImageFormat) -> ImageResult<Vec<u8>> {
    let mut decoder = ImageReader::with_format(Cursor::new(original), format).into_decoder()?;
    image::Limits::default().reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    if image.width().max(image.height()) > LONGEST_SIDE {
        image = image.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
    }
    image.apply_orientation(orientation);
    let mut bytes = Vec::new();
    if format == ImageFormat::Png {
        image.write_to(Cursor::new(&mut bytes), format)?;
    } else {
        image.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?;
    }
    Ok(bytes)
}
