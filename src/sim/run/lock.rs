//! Keeping a result file to one run at a time.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::sim::error::{Error, Result};

/// The sole right to write a result file, until it is dropped or the process ends.
///
/// Saving replaces the file, so the system's lock is on `FILE.lock` beside it. One that a killed
/// process leaves behind does no harm.
#[derive(Debug)]
pub struct FileLock(Option<(PathBuf, File)>);

impl FileLock {
    /// It fails at once if another run has the file. A device or a pipe needs no lock, and a file
    /// system without locks gives none.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            return Ok(Self(None));
        }
        let mut name = path.canonicalize().unwrap_or_else(|_| path.into()).into_os_string();
        name.push(".lock");
        let failed = |cause| Error::Io { path: path.into(), cause };
        loop {
            let file = File::options().append(true).create(true).open(&name).map_err(failed)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    return Err(failed(io::Error::new(
                        io::ErrorKind::ResourceBusy,
                        "another run is writing this file",
                    )));
                }
                // The run before has just removed it.
                Ok(()) if is_unlinked(&file) => {}
                _ => return Ok(Self(Some((name.into(), file)))),
            }
        }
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
        if let Some((path, file)) = &self.0 {
            // One with content is somebody else's file of that name.
            if file.metadata().is_ok_and(|file| file.len() == 0) {
                std::fs::remove_file(path).ok();
            }
        }
    }
}
