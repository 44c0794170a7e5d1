//! Writing a file so that, whenever the process dies, it is the old one or the whole new one. The
//! command uses this too; it is no stable interface.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::{Error, Result};

/// A path that is open for writing.
pub enum Output {
    /// A regular file, or a new one.
    Staged(Staged),
    /// A device, a pipe or a descriptor, which no other file can replace.
    InPlace(File),
}

/// A temporary file in the folder of its destination. Dropped, it leaves that as it was.
pub struct Staged {
    /// Where the bytes go.
    pub file: NamedTempFile,
    /// The full path of the file to replace, with links followed.
    pub destination: PathBuf,
}

impl Output {
    /// Opens `path`. A file that exists must be writable, and keeps its permissions.
    pub fn open(path: &Path) -> io::Result<Self> {
        let is_descriptor =
            path.starts_with("/dev/fd") || path == "/dev/stdout" || path == "/dev/stderr";
        // Opening checks the permission, which a rename would pass over.
        let permissions = match File::options().append(true).open(path) {
            Ok(file) if is_descriptor || !file.metadata()?.is_file() => {
                return Ok(Self::InPlace(file));
            }
            Ok(file) => Some(file.metadata()?.permissions()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let (folder, destination) = resolve(path)?;
        let create = |path: &Path| File::create_new(path);
        let file = tempfile::Builder::new().prefix(".softpolar-").make_in(folder, create)?;
        permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
        Ok(Self::Staged(Staged { file, destination }))
    }
}

impl Staged {
    /// Moves the file into place.
    pub fn commit(self) -> io::Result<()> {
        self.file.persist(self.destination).map(drop).map_err(|failure| failure.error)
    }
}

/// Makes `text` the content of `path`, in a way that also outlasts a power cut.
pub fn replace(path: &Path, text: &str) -> Result<()> {
    let write = || match Output::open(path)? {
        Output::InPlace(mut file) => file.write_all(text.as_bytes()),
        Output::Staged(staged) => {
            let mut file = staged.file.as_file();
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            staged.commit()
        }
    };
    write().map_err(|cause| Error::Io { path: path.into(), cause })
}

/// The folder and the full path that `path` leads to. Neither a link nor its target need exist.
fn resolve(path: &Path) -> io::Result<(PathBuf, PathBuf)> {
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::new(ErrorKind::IsADirectory, "it names a folder"));
    }
    let mut path = std::path::absolute(path)?;
    // A loop of links has already been refused, by the attempt to open it.
    while let Ok(target) = fs::read_link(&path) {
        path.pop();
        path.push(target);
    }
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(ErrorKind::InvalidFilename)?;
    let folder = fs::canonicalize(folder)?;
    let destination = folder.join(name);
    Ok((folder, destination))
}
