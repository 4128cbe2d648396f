//! One append-only file of records for each experiment.
//!
//! The file opens with a line that names the format and the code. Each record is then a frame:
//! a marker, the body's length and its CRC-32, and the body, which holds the job's identity, its
//! state and the record in postcard encoding. A later frame replaces an earlier one of its job.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Outcome, Record};
use crate::error::{Error, Result};
use crate::experiment::JobId;

const MARKER: [u8; 4] = [0xB5, b'j', b'o', b'b'];
const FRAME_HEAD: u64 = 12;
const FLUSH_BYTES: usize = 1 << 18;

/// What a resume needs to know of a record, without decoding it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum State {
    Complete,
    WithoutDraws,
    Failed,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    offset: u64,
    length: u32,
    state: State,
}

/// A record, ready to append. Encoding needs no lock on the log.
pub struct Frame {
    id: JobId,
    state: State,
    body: Vec<u8>,
}

impl Frame {
    pub fn new(id: JobId, record: &Record) -> Result<Self> {
        let state = match &record.outcome {
            Outcome::Failed(_) => State::Failed,
            Outcome::Done(finding) if finding.dropped_draws => State::WithoutDraws,
            _ => State::Complete,
        };
        let body =
            postcard::to_extend(&(id, state, record), Vec::with_capacity(256)).map_err(Error::failed)?;
        match u32::try_from(body.len()) {
            Ok(_) => Ok(Self { id, state, body }),
            Err(_) => Err(Error::failed("a job's output passes the limit of 4 GB")),
        }
    }
}

pub struct Log {
    path: PathBuf,
    file: File,
    index: HashMap<JobId, Entry>,
    /// The length of the file once `unwritten` is in it.
    end: u64,
    unwritten: Vec<u8>,
    /// The stretches of the file that were torn or damaged, and ignored.
    pub damaged: usize,
    /// Whether records made by other code were set aside.
    pub was_stale: bool,
}

impl Log {
    /// Opens an experiment's log to append to. Records made by other code are never reused.
    pub fn open(folder: &Path, fingerprint: &str) -> Result<Self> {
        let path = Self::path_in(folder);
        let open = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let file = File::options().create(true).read(true).write(true).truncate(false).open(&path)?;
            let mut log = Self::scan(&path, file, fingerprint)?;
            log.file.set_len(log.end)?;
            log.file.seek(SeekFrom::End(0))?;
            if log.end == 0 {
                log.unwritten = header(fingerprint).into_bytes();
                log.end = log.unwritten.len() as u64;
            }
            io::Result::Ok(log)
        };
        open().map_err(|cause| Error::writing(&path, cause))
    }

    /// Opens a log without changing it; `None` if there is none.
    pub fn open_to_read(folder: &Path, fingerprint: &str) -> Result<Option<Self>> {
        let path = Self::path_in(folder);
        match File::open(&path).and_then(|file| Self::scan(&path, file, fingerprint)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            log => log.map(Some).map_err(|cause| Error::reading(&path, cause)),
        }
    }

    pub fn path_in(folder: &Path) -> PathBuf {
        folder.join("cache").join("records.log")
    }

    fn scan(path: &Path, file: File, fingerprint: &str) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let mut reader = BufReader::with_capacity(FLUSH_BYTES, file.try_clone()?);
        let header = header(fingerprint);
        let mut first_line = Vec::new();
        reader.by_ref().take(header.len() as u64).read_to_end(&mut first_line)?;
        let (index, unwritten) = (HashMap::new(), Vec::new());
        let mut log =
            Self { path: path.to_owned(), file, index, end: 0, unwritten, damaged: 0, was_stale: false };
        if first_line != header.as_bytes() {
            log.was_stale = size > header.len() as u64;
            return Ok(log);
        }
        log.end = header.len() as u64;
        let (mut offset, mut body) = (log.end, Vec::new());
        while offset < size {
            if let Some((id, state)) = read_frame(&mut reader, size - offset, &mut body)? {
                log.index.insert(id, Entry { offset, length: body.len() as u32, state });
                offset += FRAME_HEAD + body.len() as u64;
                log.end = offset;
            } else {
                log.damaged += usize::from(offset == log.end);
                // Sound records may follow, so look for the next marker.
                reader.seek(SeekFrom::Start(offset + 1))?;
                offset += reader.skip_until(MARKER[0])?.max(1) as u64;
                reader.seek_relative(-1)?;
            }
        }
        Ok(log)
    }

    pub fn contains(&self, id: JobId) -> bool {
        self.index.contains_key(&id)
    }

    /// Whether a job need not run again. A failed job does, since its cause may have passed.
    pub fn is_finished(&self, id: JobId, needs_draws: bool) -> bool {
        let state = self.index.get(&id).map(|entry| entry.state);
        state == Some(State::Complete) || (state == Some(State::WithoutDraws) && !needs_draws)
    }

    /// Buffers a record. It is safe from a kill after the next [`flush`](Self::flush).
    pub fn append(&mut self, frame: &Frame) -> Result<()> {
        let length = frame.body.len() as u32;
        self.index.insert(frame.id, Entry { offset: self.end, length, state: frame.state });
        self.end += FRAME_HEAD + u64::from(length);
        for part in
            [&MARKER, &length.to_le_bytes(), &crc32fast::hash(&frame.body).to_le_bytes(), &frame.body[..]]
        {
            self.unwritten.extend_from_slice(part);
        }
        if self.unwritten.len() >= FLUSH_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.file.write_all(&std::mem::take(&mut self.unwritten));
        written.map_err(|cause| Error::writing(&self.path, cause))
    }

    /// A reader of the records that have been flushed.
    pub fn reader(&self) -> Result<LogReader<'_>> {
        let file = File::open(&self.path).map_err(|cause| Error::reading(&self.path, cause))?;
        Ok(LogReader {
            log: self,
            file: BufReader::with_capacity(1 << 14, file),
            position: 0,
            body: Vec::new(),
        })
    }
}

fn header(fingerprint: &str) -> String {
    format!("bayesbench records 1 {fingerprint}\n")
}

/// Reads a frame's body, if the next `left` bytes start with a sound frame.
fn read_frame(reader: &mut impl Read, left: u64, body: &mut Vec<u8>) -> io::Result<Option<(JobId, State)>> {
    if left < FRAME_HEAD {
        return Ok(None);
    }
    let mut head = [[0; 4]; 3];
    reader.read_exact(head.as_flattened_mut())?;
    let [marker, length, checksum] = head;
    let length = u32::from_le_bytes(length);
    if marker != MARKER || u64::from(length) > left - FRAME_HEAD {
        return Ok(None);
    }
    body.resize(length as usize, 0);
    reader.read_exact(body)?;
    let is_sound = crc32fast::hash(body) == u32::from_le_bytes(checksum);
    Ok(postcard::from_bytes(body).ok().filter(|_| is_sound))
}

pub struct LogReader<'a> {
    log: &'a Log,
    file: BufReader<File>,
    position: u64,
    body: Vec<u8>,
}

impl LogReader<'_> {
    pub fn get(&mut self, id: JobId) -> Result<Option<Record>> {
        let Some(entry) = self.log.index.get(&id) else { return Ok(None) };
        let start = entry.offset + FRAME_HEAD;
        self.body.resize(entry.length as usize, 0);
        // Jobs end in nearly the grid's order, so a relative seek mostly stays in the buffer.
        let moved = self.file.seek_relative(start as i64 - self.position as i64);
        moved
            .and_then(|()| self.file.read_exact(&mut self.body))
            .map_err(|cause| Error::reading(&self.log.path, cause))?;
        self.position = start + u64::from(entry.length);
        let (_, _, record): (JobId, State, Record) =
            postcard::from_bytes(&self.body).map_err(|cause| Error::reading(&self.log.path, cause))?;
        Ok(Some(record))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::StreamKey;

    fn id(job: u64) -> JobId {
        JobId::of(StreamKey::from_seed(job))
    }

    fn record(job: u64) -> Record {
        Record { outcome: Outcome::Skipped(format!("µ job {job}")), cpu_seconds: 1.0, wall_seconds: 2.0 }
    }

    fn write(folder: &Path, jobs: impl Iterator<Item = u64>) {
        let mut log = Log::open(folder, "code").unwrap();
        for job in jobs {
            log.append(&Frame::new(id(job), &record(job)).unwrap()).unwrap();
        }
        log.flush().unwrap();
    }

    /// The jobs below 4 that read back, each checked against what was written.
    fn survivors(folder: &Path) -> Vec<u64> {
        let log = Log::open_to_read(folder, "code").unwrap().unwrap();
        let mut reader = log.reader().unwrap();
        (0..4)
            .filter(|&job| {
                reader.get(id(job)).unwrap().inspect(|found| assert_eq!(*found, record(job))).is_some()
            })
            .collect()
    }

    #[test]
    fn a_cut_or_a_flipped_byte_anywhere_loses_only_the_records_it_touches() {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), 0..3);
        let path = Log::path_in(folder.path());
        let whole = fs::read(&path).unwrap();
        let start = header("code").len();
        let frame = (whole.len() - start) / 3;
        for at in start..whole.len() {
            let hit = ((at - start) / frame) as u64;
            fs::write(&path, &whole[..at]).unwrap();
            write(folder.path(), 3..4);
            assert_eq!(survivors(folder.path()), (0..hit).chain([3]).collect::<Vec<_>>(), "cut at {at}");

            let mut flipped = whole.clone();
            flipped[at] ^= 0x41;
            fs::write(&path, flipped).unwrap();
            assert_eq!(Log::open(folder.path(), "code").unwrap().damaged, 1);
            write(folder.path(), 3..4);
            assert_eq!(
                survivors(folder.path()),
                (0..4).filter(|&job| job != hit).collect::<Vec<_>>(),
                "flip at {at}"
            );
        }
    }

    #[test]
    fn records_of_other_code_are_not_reused() {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), 0..3);
        assert!(Log::open(folder.path(), "code").unwrap().is_finished(id(1), true));
        let log = Log::open(folder.path(), "edit").unwrap();
        assert!(log.was_stale && !log.contains(id(1)));
    }
}
