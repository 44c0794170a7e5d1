//! The result file.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::point::Point;
use super::results::Results;
use super::spec::Spec;
use crate::sim::error::{Error, Result};

const FORMAT: &str = "softpolar-sim";

/// This rises when the layout changes, and also when the random sequences do.
const VERSION: u64 = 2;

/// `description`, `points` and `info_mbps` are for readers; loading works them out again.
#[derive(Serialize)]
struct Written<'a> {
    format: &'a str,
    version: u64,
    description: String,
    points: Vec<Point>,
    info_mbps: Vec<f64>,
    settings: &'a Spec,
    shard: Option<(u64, u64)>,
    revisions: &'a BTreeSet<u32>,
    state: &'a [Ledger],
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    settings: Spec,
    shard: Option<(u64, u64)>,
    /// Version 1 has none, since it knows one revision.
    revisions: Option<BTreeSet<u32>>,
    state: Vec<Ledger>,
}

impl Results {
    /// The text of a result file.
    pub fn to_json(&self) -> String {
        let written = Written {
            format: FORMAT,
            version: VERSION,
            description: self.description(),
            points: self.points(),
            info_mbps: self.info_mbps(),
            settings: &self.spec,
            shard: self.shard,
            revisions: &self.revisions,
            state: &self.ledgers,
        };
        serde_json::to_string(&written).expect("every key is a string or an integer")
    }

    /// Reads the text of a result file.
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |cause: String| Error::Format(format!("not a valid result file: {cause}"));
        let text = text.trim_start_matches('\u{feff}');
        let header: Header = serde_json::from_str(text).map_err(|e| refuse(e.to_string()))?;
        if header.format != FORMAT {
            return Err(refuse(format!("its format is {:?}, not {FORMAT:?}", header.format)));
        }
        if !(1..=VERSION).contains(&header.version) {
            return Err(Error::Format(format!(
                "the result file has format version {}, but this softpolar reads 1 to {VERSION}",
                header.version
            )));
        }
        let Body { settings: spec, shard, revisions, state: ledgers } =
            serde_json::from_str(text).map_err(|cause| refuse(cause.to_string()))?;
        spec.check().map_err(|cause| refuse(cause.to_string()))?;
        if ledgers.len() != spec.ebn0.len()
            || !ledgers.iter().all(|ledger| ledger.is_consistent(spec.max_frames))
        {
            return Err(refuse("its counts do not fit its settings".into()));
        }
        let counted = ledgers.iter().any(|ledger| ledger.total().frames > 0);
        let revisions = match revisions {
            None if header.version == 1 => counted.then_some(1).into_iter().collect(),
            Some(revisions) if !counted || !revisions.is_empty() => revisions,
            _ => return Err(refuse("it names no revision of the arithmetic".into())),
        };
        Ok(Self { spec, shard, ledgers, revisions })
    }

    /// Writes a result file. Whenever the process dies, `path` holds the old file or the new one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        replace(path.as_ref(), &(self.to_json() + "\n"))
    }

    /// Reads a result file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| Error::Io { path: path.into(), cause })?;
        Self::from_json(&String::from_utf8_lossy(&bytes))
            .map_err(|cause| Error::Format(format!("{}: {cause}", path.display())))
    }

    /// Swaps these results for the ones saved at `path`, if there is such a file. It must come from
    /// the same settings and the same shard.
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Self> {
        // An empty file is what `mktemp` leaves.
        if path.as_ref().metadata().is_ok_and(|file| file.len() == 0) {
            return Ok(self);
        }
        let saved = match Self::load(path) {
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => {
                return Ok(self);
            }
            loaded => loaded?,
        };
        saved.spec.check_same(&self.spec)?;
        if saved.shard != self.shard {
            let [first, second] = [saved.shard, self.shard]
                .map(|shard| shard.map_or("none".into(), |(i, n)| format!("{i}/{n}")));
            return Err(Error::Mismatch { setting: "shard".into(), first, second });
        }
        Ok(saved)
    }
}

/// Writes `text` beside `path`, and then renames it.
pub(crate) fn replace(path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        // A link keeps pointing at the file, and a device or a pipe is not replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, text);
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = path.parent().unwrap_or(Path::new("."));
        // The error of `tempfile` would name a file that the user never asked for.
        let mut file = builder.tempfile_in(folder).map_err(|cause| cause.kind())?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::Io { path: path.into(), cause })
}
