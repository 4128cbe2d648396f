//! The zlib compression that PDF and PNG share.

use std::io::Write;

use crate::error::{Error, Result};

pub fn deflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).map_err(Error::failed)
}
