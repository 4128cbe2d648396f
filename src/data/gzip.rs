//! Unpacking gzip, within limits that a file made to exhaust memory soon meets.

use std::io::Read;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Any file may unpack to this size.
const ALWAYS_BYTES: u64 = 64 << 20;
/// Past that, to so many times its own size. Numbers as text shrink about threefold.
const MOST_RATIO: u64 = 200;
const MOST_BYTES: u64 = 2 << 30;

/// The contents of a gzip file of `size` bytes, or else what is wrong with it.
pub fn unpack(packed: impl Read, size: u64) -> Result<Vec<u8>, String> {
    let (limit, mut bytes) = (size.saturating_mul(MOST_RATIO).clamp(ALWAYS_BYTES, MOST_BYTES), Vec::new());
    let read = flate2::read::MultiGzDecoder::new(packed).take(limit + 1).read_to_end(&mut bytes);
    read.map_err(|cause| format!("the gzip file is damaged or cut short ({cause})"))?;
    if bytes.len() as u64 > limit {
        Err(format!(
            "it unpacks to over {} MB, the limit for a gzip file of its size; unpack it first",
            limit >> 20
        ))
    } else if [&b"X\n\0\0"[..], b"RDX2\n", b"RDX3\n"].iter().any(|magic| bytes.starts_with(magic)) {
        Err("the file is in R's own format; save it as CSV".into())
    } else if bytes.get(257..262) == Some(b"ustar") {
        Err("the file is a tar archive; unpack it, and name what it holds".into())
    } else {
        Ok(bytes)
    }
}
