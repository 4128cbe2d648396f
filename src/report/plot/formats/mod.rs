//! A canvas as the bytes of a file.

mod deflate;
mod pdf;
mod png;
mod svg;

use super::canvas::Canvas;
use crate::error::Result;
use crate::experiment::FigureFormat;

impl Canvas {
    pub fn encode(&self, format: FigureFormat) -> Result<Vec<u8>> {
        match format {
            FigureFormat::Svg => svg::write(self).map(String::into_bytes),
            FigureFormat::Pdf => pdf::write(self),
            FigureFormat::Png => png::write(self),
        }
    }
}
