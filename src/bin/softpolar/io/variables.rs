//! Choosing among the variables that MATLAB or Octave saved in one file.

use anyhow::{Context, Result, ensure};

use super::array::Header;
use crate::console::warn;

/// How to choose.
pub struct Choice<'a> {
    /// What messages call the file.
    pub file: &'a str,
    pub name: Option<&'a str>,
    /// The flag that gives the name.
    pub flag: &'a str,
    /// Without a name, the only variable that fits is taken.
    pub fits: &'a dyn Fn(&Header) -> bool,
    /// A larger variable is refused before it is unpacked.
    pub most_values: u64,
}

/// A full matrix of real numbers, and where it lies.
pub struct Variable<P> {
    pub name: String,
    pub header: Header,
    pub place: P,
}

/// A variable that may hold numbers but cannot be read, such as a struct.
pub struct Skipped {
    pub name: String,
    pub kind: String,
    pub bytes: u64,
}

pub fn ensure_within(values: u64, most: u64) -> Result<()> {
    ensure!(values <= most, "this file may hold {most} values at most");
    Ok(())
}

impl Choice<'_> {
    pub fn among<P>(
        &self,
        variables: Vec<Variable<P>>,
        skipped: &[Skipped],
    ) -> Result<Variable<P>> {
        let chosen = self.choose(variables, skipped)?;
        ensure_within(chosen.header.count()?, self.most_values)?;
        Ok(chosen)
    }

    fn choose<P>(
        &self,
        mut variables: Vec<Variable<P>>,
        skipped: &[Skipped],
    ) -> Result<Variable<P>> {
        let unread: Vec<_> =
            skipped.iter().map(|other| format!("the {} {:?}", other.kind, other.name)).collect();
        let (flag, unread) = (self.flag, unread.join(", "));
        let beside =
            if skipped.is_empty() { String::new() } else { format!("; {unread} cannot be read") };
        ensure!(!variables.is_empty(), "the file holds no full matrix of real numbers{beside}");
        let describe = |found: &Variable<P>| format!("{:?} {:?}", found.name, found.header.shape);
        let all = variables.iter().map(describe).collect::<Vec<_>>().join(", ");
        if let Some(name) = self.name {
            let found = variables.into_iter().find(|variable| variable.name == name);
            return found.with_context(|| {
                format!("no real matrix is called {name:?}; there are {all}{beside}")
            });
        }
        if variables.len() > 1 {
            variables.retain(|variable| (self.fits)(&variable.header));
        }
        ensure!(variables.len() == 1, "choose a variable with {flag}; there are {all}{beside}");
        let chosen = variables.remove(0);
        let (name, count) = (&chosen.name, chosen.header.count()?);
        // What has room for as many values may well be the one that was meant.
        ensure!(
            skipped.iter().all(|other| other.bytes < count),
            "{unread} cannot be read; save the data as a matrix of its own, or confirm with {flag} {name}"
        );
        if !skipped.is_empty() {
            warn(
                self.file,
                format_args!("{name:?} is read, since {unread} cannot be; {flag} confirms that"),
            );
        }
        Ok(chosen)
    }
}
