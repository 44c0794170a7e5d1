//! What the flags of a code and those of a 5G transmission have in common.

use std::path::Path;

use anyhow::{Result, ensure};
use softpolar::scheme::Scheme;

/// Flags that describe how messages are encoded.
pub trait SchemeArgs: clap::Args {
    fn scheme(&self) -> Result<Scheme>;

    /// Tells the user where the message sits, if the flags leave that open.
    fn remark_on_messages(&self, _scheme: &Scheme) {}

    /// How many frames make one message, if they are to be combined.
    fn repetitions(&self) -> Option<usize> {
        None
    }

    /// The files that the flags name.
    fn files(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// Every file that a run on `frames` reads.
    fn files_beside<'a>(&'a self, frames: &'a Path) -> Result<Vec<&'a Path>> {
        let files = [self.files(), vec![frames]].concat();
        let piped = files.iter().filter(|&&path| path == "-").count();
        ensure!(piped <= 1, "only one file can come from standard input");
        Ok(files)
    }
}
