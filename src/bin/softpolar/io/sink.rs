//! Outputs that replace their files only when the whole run has succeeded.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use softpolar::sim::output::{Output, Staged};

use super::source::scratch_file;
use crate::signals::{INTERRUPTED_STATUS, on_signal};

/// The temporary files that a signal must remove.
static STAGED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn staged() -> MutexGuard<'static, Vec<PathBuf>> {
    STAGED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What makes two paths the same file.
#[derive(PartialEq)]
enum Identity {
    #[cfg_attr(not(unix), expect(dead_code))]
    Inode(u64, u64),
    Path(PathBuf),
}

impl Identity {
    #[cfg(unix)]
    fn of(_: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self::Inode(metadata.dev(), metadata.ino())
    }

    #[cfg(not(unix))]
    fn of(path: &Path, _: &Metadata) -> Self {
        Self::Path(fs::canonicalize(path).unwrap_or_else(|_| path.into()))
    }

    /// The identity of the file at `path`, or behind the `standard` stream for `-`. Devices such
    /// as /dev/null have none, since any number of outputs may share them.
    fn existing(path: &Path, standard: &str) -> Option<Self> {
        let path = if path == "-" { Path::new(standard) } else { path };
        let metadata = fs::metadata(path).ok()?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::FileTypeExt;
            if metadata.file_type().is_char_device() || metadata.file_type().is_socket() {
                return None;
            }
        }
        Some(Self::of(path, &metadata))
    }
}

/// Opens the outputs of one run, and keeps them apart from each other and from its inputs.
pub struct Sinks {
    /// Each file in use, with the words for its use.
    taken: Vec<(Identity, &'static str)>,
    standard_output: Option<&'static str>,
}

impl Sinks {
    pub fn new<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        on_signal(|| {
            let staged = staged();
            staged.iter().for_each(|path| _ = fs::remove_file(path));
            std::process::exit(INTERRUPTED_STATUS);
        });
        let inputs = inputs.into_iter().filter_map(|path| Identity::existing(path, "/dev/stdin"));
        Self { taken: inputs.map(|input| (input, "an input")).collect(), standard_output: None }
    }

    /// Whether an output goes to standard output, by whatever name.
    pub fn uses_standard_output(&self) -> bool {
        self.standard_output.is_some()
    }

    /// Opens the output that `flag` names.
    pub fn open(&mut self, path: &Path, flag: &'static str) -> Result<Sink> {
        let name = if path == "-" { "standard output".into() } else { path.display().to_string() };
        let target = self.target(path, flag).with_context(|| format!("cannot write {name}"))?;
        Ok(Sink { name, target, held_back: None })
    }

    fn claim(&mut self, identity: Identity, flag: &'static str) -> Result<()> {
        if let Some((_, other)) = self.taken.iter().find(|(taken, _)| *taken == identity) {
            bail!("{flag} names the same file as {other}");
        }
        self.taken.push((identity, flag));
        Ok(())
    }

    fn target(&mut self, path: &Path, flag: &'static str) -> Result<Target> {
        let identity = Identity::existing(path, "/dev/stdout");
        let redirected =
            identity.is_some() && identity == Identity::existing("-".as_ref(), "/dev/stdout");
        identity.map_or(Ok(()), |identity| self.claim(identity, flag))?;
        if path == "-" || path == "/dev/stdout" || redirected {
            if let Some(other) = self.standard_output.replace(flag) {
                bail!("{flag} and {other} cannot share it");
            }
            return Ok(Target::Stream(Box::new(io::stdout())));
        }
        // Opening a FIFO waits for its reader, and a signal must not wait for that.
        let is_special = fs::metadata(path).is_ok_and(|old| !old.is_file());
        let signals_wait = (!is_special).then(staged);
        let output = match Output::open(path)? {
            Output::InPlace(file) => return Ok(Target::Stream(Box::new(file))),
            Output::Staged(output) => output,
        };
        signals_wait.unwrap_or_else(staged).push(output.file.path().into());
        self.claim(Identity::Path(output.destination.clone()), flag)?;
        Ok(Target::Staged(output))
    }
}

fn append(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    // Unless its blocks are reserved, ext4 writes a file out when it replaces another, which takes
    // as long as decoding it. Where reserving fails, the write either works or gives the reason.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{FallocateFlags, fallocate};
        let end = file.stream_position()?;
        let _ = fallocate(&*file, FallocateFlags::KEEP_SIZE, end, bytes.len() as u64);
    }
    file.write_all(bytes)
}

enum Target {
    Staged(Staged),
    Stream(Box<dyn Write + Send>),
    /// A pipe whose reader has left. The other outputs go on.
    Closed,
}

/// One output. Dropped before `commit`, it leaves its file as it was.
pub struct Sink {
    name: String,
    target: Target,
    /// What a stream will get once its start is final.
    held_back: Option<File>,
}

impl Sink {
    pub fn is_closed(&self) -> bool {
        matches!(self.target, Target::Closed)
    }

    /// Makes `rewrite_start` possible on a stream too. It must come before the first write.
    pub fn hold_back(&mut self) -> Result<()> {
        if matches!(self.target, Target::Stream(_)) {
            self.held_back = Some(scratch_file()?);
        }
        Ok(())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let result = match (&mut self.held_back, &mut self.target) {
            (Some(file), _) => file.write_all(bytes),
            (None, Target::Staged(Staged { file, .. })) => append(file.as_file_mut(), bytes),
            (None, Target::Stream(stream)) => stream.write_all(bytes).and_then(|()| stream.flush()),
            (None, Target::Closed) => Ok(()),
        };
        self.settle(result)
    }

    /// Overwrites the first bytes. It must come after the last write.
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        let rewrite = |mut file: &File| file.rewind().and_then(|()| file.write_all(bytes));
        let result = match (self.held_back.take(), &mut self.target) {
            (None, Target::Staged(Staged { file, .. })) => rewrite(file.as_file()),
            (Some(mut file), Target::Stream(stream)) => rewrite(&file)
                .and_then(|()| file.rewind())
                .and_then(|()| io::copy(&mut file, stream))
                .and_then(|_| stream.flush()),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        };
        self.settle(result)
    }

    /// Takes in how a write went. A reader that has left is no error.
    fn settle(&mut self, result: io::Result<()>) -> Result<()> {
        match result {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.target = Target::Closed;
                Ok(())
            }
            result => result.with_context(|| format!("cannot write {}", self.name)),
        }
    }

    /// Moves complete outputs into place. No signal comes between one and the next.
    pub fn commit(sinks: impl IntoIterator<Item = Self>) -> Result<()> {
        let _signals_wait = staged();
        for Self { name, target, .. } in sinks {
            if let Target::Staged(output) = target {
                output.commit().with_context(|| format!("cannot write {name}"))?;
            }
        }
        Ok(())
    }
}
