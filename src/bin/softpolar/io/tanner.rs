//! The table of a GLDPC code: a line for each check, which lists its bits.

use anyhow::{Result, bail};
use softpolar::{Code, Error, IteratedCode};

use super::rows::RowReader;

/// The code of a table whose first bit has the number `base`, or 0 if none is given.
pub fn read(reader: &mut RowReader, base: Option<u8>, component: &Code) -> Result<IteratedCode> {
    let (mut checks, mut names) = (Vec::new(), Vec::new());
    while let Some(bits) = reader.indices()? {
        let name = match reader.table() {
            Some(table) => format!("line {}", table.line()),
            None => format!("row {}", checks.len() + 1),
        };
        let rebased = bits.iter().map(|bit| bit.checked_sub(base.unwrap_or(0).into())).collect();
        let Some(bits): Option<Vec<_>> = rebased else {
            bail!("{name} has the bit 0, but --index-base is 1");
        };
        checks.push(bits);
        names.push(name);
    }
    let from_zero = if base == Some(1) { ", counted from 0" } else { "" };
    match IteratedCode::tanner(component, &checks) {
        Err(Error::InvalidCheck { check, cause, .. }) => {
            bail!(
                "{} {cause}{}",
                names[check],
                if cause.contains("the bit") { from_zero } else { "" }
            )
        }
        Err(error) if base.is_none() && error.to_string().ends_with("bit 0 is in no check") => {
            bail!("{error}; if they are 1-based, pass --index-base 1")
        }
        Err(error) if error.to_string().ends_with("in no check") => bail!("{error}{from_zero}"),
        code => Ok(code?),
    }
}
