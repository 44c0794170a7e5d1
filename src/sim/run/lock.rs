//! Keeping a result file to one run at a time.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::sim::error::{Error, Result};

/// The sole right to write a result file, until it is dropped or the process ends.
///
/// Saving replaces the file, so the system's lock is on `FILE.lock` beside it. One that a killed
/// process leaves behind does no harm.
#[derive(Debug)]
pub struct FileLock {
    file: Option<(PathBuf, File)>,
    warning: Option<String>,
}

impl FileLock {
    /// It fails at once if another run has the file. A device or a pipe needs no lock. One that
    /// cannot be taken, as on a file system without locks, gives a [`warning`](Self::warning).
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            return Ok(Self { file: None, warning: None });
        }
        let mut name = path.canonicalize().unwrap_or_else(|_| path.into()).into_os_string();
        name.push(".lock");
        let failed = |cause| Err(Error::Io { path: path.into(), cause });
        let (file, cause) = loop {
            // Windows cannot lock a file that is open only for appending.
            let file = match File::options().write(true).create(true).truncate(false).open(&name) {
                Ok(file) => file,
                Err(cause) if cause.kind() == ErrorKind::NotFound => return failed(cause),
                Err(cause) => break (None, Some(cause)),
            };
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    return failed(io::Error::new(
                        ErrorKind::ResourceBusy,
                        "another run is writing this file",
                    ));
                }
                // The run before has just removed it.
                Ok(()) if is_unlinked(&file) => {}
                locked => break (Some(file), locked.err().map(io::Error::from)),
            }
        };
        let warning = cause.map(|cause| {
            format!(
                "cannot lock {}: {cause}; see that no other run writes the same file",
                name.display()
            )
        });
        Ok(Self { file: file.map(|file| (name.into(), file)), warning })
    }

    /// What to tell a user if the lock could not be taken, so that it keeps no other run out.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

#[cfg(unix)]
fn is_unlinked(file: &File) -> bool {
    file.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::nlink(&file) == 0)
}

#[cfg(not(unix))]
fn is_unlinked(_: &File) -> bool {
    false
}

impl Drop for FileLock {
    fn drop(&mut self) {
        if let Some((path, file)) = &self.file {
            // One with content is somebody else's file of that name.
            if file.metadata().is_ok_and(|file| file.len() == 0) {
                std::fs::remove_file(path).ok();
            }
        }
    }
}
