//! A conversation in lines with a program, which can never block a job past its time limit.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{self, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use super::group::Group;
use crate::error::{Error, Result};
use crate::numerics::checkpoint;

/// The most that a reply may hold, so that a program that prints for ever fails its own job alone.
const MOST_BYTES: usize = 1 << 28;
/// How much of the end of standard error a message quotes.
const COMPLAINT_BYTES: usize = 400;
const POLL: Duration = Duration::from_millis(2);
/// How long a program gets to end by itself once its input is closed.
const GRACE: Duration = Duration::from_secs(1);

/// A program to run in the experiment's folder.
#[derive(Debug)]
pub struct Command {
    pub arguments: Vec<String>,
    pub folder: PathBuf,
}

pub struct Program {
    name: String,
    group: Group,
    input: Option<Sender<Vec<u8>>>,
    lines: Receiver<Vec<u8>>,
    complaint: Receiver<String>,
}

impl Program {
    /// Starts `command` in its experiment's folder, with no shell.
    pub fn start(command: &Command) -> Result<Self> {
        let (name, arguments) =
            command.arguments.split_first().ok_or_else(|| Error::setting("command", "is empty"))?;
        let is_path = Path::new(name).components().count() > 1;
        let mut process =
            process::Command::new(if is_path { command.folder.join(name) } else { name.into() });
        process.args(arguments).current_dir(&command.folder);
        process.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut group = Group::spawn(&mut process)
            .map_err(|cause| Error::failed(format!("cannot start `{name}`: {cause}")))?;
        let child = &mut group.child;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(Error::failed(format!("cannot connect to `{name}`")));
        };
        let (input, lines, complaint) = (Some(feed(stdin)), lines_of(stdout), end_of(stderr));
        Ok(Self { name: command.arguments.join(" "), group, input, lines, complaint })
    }

    /// Sends one line, and waits for one line in reply.
    pub fn ask(&mut self, request: &serde_json::Value) -> Result<Vec<u8>> {
        self.send(request);
        match self.next_line()? {
            Some(line) => Ok(line),
            None => {
                let status = self.wait()?;
                Err(self.ended("ended without a reply", status))
            }
        }
    }

    /// Sends one line and closes the input. Returns all the output, if the program ends well.
    pub fn run(&mut self, request: &serde_json::Value) -> Result<Vec<u8>> {
        self.send(request);
        self.input = None;
        let mut output = Vec::new();
        while let Some(line) = self.next_line()? {
            output.extend(line);
            self.check_size(&output)?;
        }
        let status = self.wait()?;
        if status.success() { Ok(output) } else { Err(self.ended("failed", status)) }
    }

    /// An error that names the program.
    pub fn fault(&self, what: impl std::fmt::Display) -> Error {
        Error::failed(format!("`{}` {what}", self.name))
    }

    fn send(&self, request: &serde_json::Value) {
        // A program that has stopped reading shows that by what it replies, or fails to.
        let _ = self.input.as_ref().map(|input| input.send(format!("{request}\n").into_bytes()));
    }

    fn next_line(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            checkpoint()?;
            match self.lines.recv_timeout(10 * POLL) {
                Ok(line) => return self.check_size(&line).map(|()| Some(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                // If it has ended, polling kills any descendant that holds the pipe open.
                Err(RecvTimeoutError::Timeout) => self.poll()?,
            };
        }
    }

    fn check_size(&self, bytes: &[u8]) -> Result<()> {
        if bytes.len() < MOST_BYTES {
            Ok(())
        } else {
            Err(self.fault(format!("wrote over {} MB", MOST_BYTES >> 20)))
        }
    }

    fn poll(&mut self) -> Result<Option<ExitStatus>> {
        self.group.poll().map_err(|cause| self.fault(format!("cannot be waited for: {cause}")))
    }

    fn wait(&mut self) -> Result<ExitStatus> {
        self.input = None;
        loop {
            if let Some(status) = self.poll()? {
                return Ok(status);
            }
            checkpoint()?;
            thread::sleep(POLL);
        }
    }

    fn ended(&self, how: &str, status: ExitStatus) -> Error {
        let complaint = self.complaint.recv_timeout(GRACE).unwrap_or_default();
        let colon = if complaint.is_empty() { "" } else { ": " };
        self.fault(format!("{how} ({status}){colon}{complaint}"))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.input = None;
        let closed = Instant::now();
        while matches!(self.group.poll(), Ok(None)) && closed.elapsed() < GRACE && checkpoint().is_ok() {
            thread::sleep(POLL);
        }
    }
}

// Each pipe has a thread, which ends when the pipe closes.

fn feed(mut pipe: impl Write + Send + 'static) -> Sender<Vec<u8>> {
    let (sender, receiver) = channel::<Vec<u8>>();
    thread::spawn(move || receiver.iter().try_for_each(|line| pipe.write_all(&line)));
    sender
}

fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = sync_channel(1);
    thread::spawn(move || {
        let mut reader = BufReader::new(pipe);
        loop {
            let mut line = Vec::new();
            let read = reader.by_ref().take(MOST_BYTES as u64).read_until(b'\n', &mut line);
            if !matches!(read, Ok(1..)) || sender.send(line).is_err() {
                break;
            }
        }
    });
    receiver
}

/// The last words written to `pipe`, on one line.
fn end_of(mut pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let (mut kept, mut buffer) = (Vec::new(), [0; 8192]);
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            kept.extend_from_slice(&buffer[..count]);
            kept.drain(..kept.len().saturating_sub(COMPLAINT_BYTES));
        }
        sender.send(one_line(&kept))
    });
    receiver
}

/// The start of what a program wrote, to quote in a message.
pub fn excerpt(bytes: &[u8]) -> String {
    const MOST_QUOTED: usize = 60;
    let more = if bytes.len() > MOST_QUOTED { "..." } else { "" };
    format!("`{}{more}`", one_line(&bytes[..bytes.len().min(MOST_QUOTED)]))
}

fn one_line(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes)
        .replace(char::is_control, " ")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}
