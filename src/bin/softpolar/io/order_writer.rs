//! A reliability order into a file that `--order` reads.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use super::format::Format;
use super::scalar::Scalar;
use super::sink::{Sink, Sinks};
use super::{mat_header, npy};

pub struct OrderWriter {
    sink: Sink,
    format: Format,
}

impl OrderWriter {
    /// Opens the output that `flag` names, before the work of ranking is spent.
    pub fn open(sinks: &mut Sinks, path: &Path, flag: &'static str) -> Result<Self> {
        let format = Format::of(path);
        let is_pc = path.extension().is_some_and(|name| name.eq_ignore_ascii_case("pc"));
        ensure!(!is_pc, "{flag}: a .pc file would be read the other way round; use .txt or .npy");
        ensure!(format.raw().is_none(), "{flag}: an order is written as text, .npy or .mat");
        Ok(Self { sink: sinks.open(path, flag)?, format })
    }

    /// Writes an index a line, or one array, and moves the file into place.
    pub fn write(mut self, order: &[usize]) -> Result<()> {
        let (mut bytes, indices) = (Vec::new(), order.iter().map(|&index| index as u32));
        match self.format {
            Format::Npy => {
                bytes = npy::header_bytes(Scalar::U32, 1, order.len());
                bytes.extend(indices.flat_map(u32::to_le_bytes));
            }
            Format::Mat => {
                bytes = mat_header::header_bytes("order", Scalar::F64, 1, order.len())?;
                bytes.extend(indices.flat_map(|index| f64::from(index).to_le_bytes()));
            }
            _ => order.iter().try_for_each(|index| writeln!(bytes, "{index}"))?,
        }
        self.sink.write(&bytes)?;
        Sink::commit([self.sink])
    }
}
