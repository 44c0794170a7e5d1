//! The flags that make a code the component of a product or GLDPC code.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use softpolar::scheme::Scheme;
use softpolar::{Code, IteratedCode};

use crate::io::code_files::CodeFileArgs;

#[derive(clap::Args, Clone, Debug)]
pub struct IteratedArgs {
    /// The product code: a frame is the N×N square row by row, and its message the K×K square
    #[arg(long)]
    pub product: bool,
    /// Instead: a GLDPC code. Each line of the file lists the N bits of one check, in the order of this code
    #[arg(long, value_name = "FILE", conflicts_with = "product")]
    pub tanner: Option<PathBuf>,
}

impl IteratedArgs {
    /// What the flags make of a `code`, with another on the `columns` if there is one.
    pub fn scheme(
        &self,
        code: Code,
        columns: Option<Code>,
        reading: &CodeFileArgs,
    ) -> Result<Scheme> {
        Ok(match &self.tanner {
            Some(path) => Scheme::Iterated(reading.tanner(path, &code)?),
            None if self.product => {
                let product = IteratedCode::product(&code, columns.as_ref().unwrap_or(&code));
                Scheme::Iterated(product.context("--product")?)
            }
            None => Scheme::Plain(code),
        })
    }

    pub fn is_given(&self) -> bool {
        self.product || self.tanner.is_some()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.tanner.as_deref().into_iter()
    }
}
