//! The result file.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::ledger::Ledger;
use super::point::Point;
use super::results::Results;
use super::spec::Spec;
use super::target::Target;
use crate::choices::{Algorithm, Stop};
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::output::replace;

const FORMAT: &str = "softpolar-sim";

/// This rises when the layout changes, and also when the random sequences do.
const VERSION: u64 = 3;

/// A file of the product link that names no α is from a time when this was the only one.
const FIRST_ALPHA: f64 = 0.5;

/// `description`, `points`, `target` and `info_mbps` are for readers; loading works them out again.
#[derive(Serialize)]
struct Written<'a> {
    format: &'a str,
    version: u64,
    description: String,
    points: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<Target>,
    info_mbps: Vec<f64>,
    settings: &'a Spec,
    construction: Option<String>,
    shard: Option<(u64, u64)>,
    revisions: &'a BTreeSet<u32>,
    state: &'a [Ledger],
}

/// `settings` and `state` stay text until the version is known to be one whose layout we know.
#[derive(Deserialize)]
#[serde(expecting = "a JSON object")]
struct Stored {
    format: String,
    version: u64,
    settings: Option<Box<RawValue>>,
    construction: Option<String>,
    shard: Option<(u64, u64)>,
    /// Version 1 has none, since it knows one revision.
    revisions: Option<BTreeSet<u32>>,
    state: Option<Box<RawValue>>,
}

fn refuse(cause: impl ToString) -> Error {
    Error::Format(format!("not a valid result file: {}", cause.to_string()))
}

fn parse<T: DeserializeOwned>(key: &str, text: Option<Box<RawValue>>) -> Result<T> {
    let text = text.ok_or_else(|| refuse(format!("it has no {key}")))?;
    serde_json::from_str(text.get()).map_err(|cause| refuse(format!("in its {key}, {cause}")))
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
            target: self.target(),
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
        Self::read(text.as_bytes(), Path::new(""))
    }

    /// It stops at the first byte that no result file has there. Failures to read name the `path`.
    fn read(bytes: impl Read, path: &Path) -> Result<Self> {
        let stored = serde_json::from_reader(BufReader::new(DecodeReaderBytes::new(bytes)));
        let Stored { format, version, settings, construction, shard, revisions, state } = stored
            .map_err(|cause| match cause.is_io() {
                true => Error::Io { path: path.into(), cause: cause.into() },
                false => refuse(cause),
            })?;
        if format != FORMAT {
            return Err(refuse(format!("its format is {format:?}, not {FORMAT:?}")));
        }
        if !(1..=VERSION).contains(&version) {
            return Err(Error::Format(format!(
                "the result file has format version {version}, but this softpolar reads 1 to {VERSION}"
            )));
        }
        let (mut spec, ledgers): (Spec, Vec<Ledger>) =
            (parse("settings", settings)?, parse("state", state)?);
        if spec.decoder.algorithm == Algorithm::SoAdaptive {
            // Version 2 knows this rule alone, and so names none.
            spec.decoder.stop.get_or_insert(Stop::Estimate);
        }
        if spec.link == Link::Product {
            spec.decoder.alpha.get_or_insert_with(|| vec![FIRST_ALPHA]);
        }
        spec.check().map_err(refuse)?;
        if ledgers.len() != spec.points().len()
            || !ledgers.iter().all(|ledger| ledger.is_consistent(spec.max_frames))
        {
            return Err(refuse("its counts do not fit its settings"));
        }
        let counted = ledgers.iter().any(|ledger| ledger.total().frames > 0);
        let revisions = match revisions {
            None if version == 1 => counted.then_some(1).into_iter().collect(),
            Some(revisions) if !counted || !revisions.is_empty() => revisions,
            _ => return Err(refuse("it names no revision of the arithmetic")),
        };
        let construction = construction.and_then(|name| name.parse().ok());
        Ok(Self {
            spec,
            construction,
            shard,
            ledgers,
            revisions,
            stop_is_open: false,
            alpha_is_open: false,
        })
    }

    /// Writes a result file. Whenever the process dies, `path` holds the old file or the new one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        replace(path.as_ref(), &(self.to_json() + "\n"))
    }

    /// Reads a result file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::Io { path: path.into(), cause })?;
        Self::read(file, path).map_err(|error| match error {
            Error::Format(cause) => Error::Format(format!("{}: {cause}", path.display())),
            error => error,
        })
    }
}
