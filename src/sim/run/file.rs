//! The result file.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::ledger::Ledger;
use super::point::Point;
use super::results::Results;
use super::spec::Spec;
use crate::choices::{Algorithm, Stop};
use crate::sim::error::{Error, Result};

const FORMAT: &str = "softpolar-sim";

/// This rises when the layout changes, and also when the random sequences do.
const VERSION: u64 = 3;

/// `description`, `points` and `info_mbps` are for readers; loading works them out again.
#[derive(Serialize)]
struct Written<'a> {
    format: &'a str,
    version: u64,
    description: String,
    points: Vec<Value>,
    info_mbps: Vec<f64>,
    settings: &'a Spec,
    construction: Option<String>,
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
    construction: Option<String>,
    shard: Option<(u64, u64)>,
    /// Version 1 has none, since it knows one revision.
    revisions: Option<BTreeSet<u32>>,
    state: Vec<Ledger>,
}

impl Results {
    /// The text of a result file.
    pub fn to_json(&self) -> String {
        let point = |point: &Point| {
            let mut value = serde_json::to_value(point).unwrap_or_default();
            if point.probability.is_some() {
                value["ebn0"] = Value::Null;
            }
            value
        };
        let written = Written {
            format: FORMAT,
            version: VERSION,
            description: self.description(),
            points: self.points().iter().map(point).collect(),
            construction: self.construction.map(|construction| construction.to_string()),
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
        let Body { settings: mut spec, construction, shard, revisions, state: ledgers } =
            serde_json::from_str(text).map_err(|cause| refuse(cause.to_string()))?;
        if spec.decoder.algorithm == Algorithm::SoAdaptive {
            // Version 2 knows this rule alone, and so names none.
            spec.decoder.stop.get_or_insert(Stop::Estimate);
        }
        spec.check().map_err(|cause| refuse(cause.to_string()))?;
        if ledgers.len() != spec.points().len()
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
        let construction = construction.and_then(|name| name.parse().ok());
        Ok(Self { spec, construction, shard, ledgers, revisions, stop_is_open: false })
    }

    /// Writes a result file. Whenever the process dies, `path` holds the old file or the new one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        replace(path.as_ref(), &(self.to_json() + "\n"))
    }

    /// Reads a result file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let failed = |cause| Error::Io { path: path.into(), cause };
        let (mut file, mut bytes) = (File::open(path).map_err(failed)?, Vec::new());
        (&mut file).take(4096).read_to_end(&mut bytes).map_err(failed)?;
        let results = if begins_as_ours(&String::from_utf8_lossy(&bytes)) {
            file.read_to_end(&mut bytes).map_err(failed)?;
            Self::from_json(&String::from_utf8_lossy(&bytes))
        } else {
            Err(Error::Format("not a valid result file: it does not begin as one".into()))
        };
        results.map_err(|cause| Error::Format(format!("{}: {cause}", path.display())))
    }
}

/// Whether the first key is one of a result file. Other programs may have laid it out anew.
fn begins_as_ours(start: &str) -> bool {
    const KEYS: [&str; 10] = [
        "format",
        "version",
        "description",
        "points",
        "info_mbps",
        "settings",
        "construction",
        "shard",
        "revisions",
        "state",
    ];
    let object = start.trim_start_matches('\u{feff}').trim_start().strip_prefix('{');
    let key = object.and_then(|rest| rest.trim_start().strip_prefix('"')?.split_once('"'));
    key.is_some_and(|(key, _)| KEYS.contains(&key))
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
