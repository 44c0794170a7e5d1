//! Lines for the user, on standard output and standard error.

use std::fmt::Display;
use std::io::Write;

use anyhow::Result;

/// Prints a line of results. Unlike `println!`, it does not panic on a closed pipe.
pub fn print(line: impl Display) -> Result<()> {
    Ok(writeln!(std::io::stdout(), "{line}")?)
}

/// Prints a line to standard error, if anybody is listening.
pub fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Prints a warning about a file.
pub fn warn(file: &str, warning: impl Display) {
    // The property tests would print thousands. The tests of the command check the warnings.
    if !cfg!(test) {
        note(format_args!("warning: {file}: {warning}"));
    }
}
