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
    /// Where several fit, the only one with such a name is taken, in either case.
    pub usual_names: &'a [&'a str],
    /// A larger variable is refused before it is unpacked.
    pub most_values: u64,
}

/// A matrix of real numbers, and where it lies.
pub struct Variable<P> {
    pub name: String,
    pub header: Header,
    /// Whether the file holds its values in a short form: as a sparse matrix or as a range.
    pub is_packed: bool,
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
        let is_called =
            |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(&chosen.name));
        let other = if self.is_usual("h") && is_called(&["g", "gen", "generator"]) {
            Some(
                "parity checks; a generator matrix gives the dual code, and goes in as --generator",
            )
        } else if self.is_usual("g") && is_called(&["h", "pcm", "parity_check"]) {
            Some(
                "a generator matrix; parity checks give the dual code, and go in as --parity-check",
            )
        } else {
            None
        };
        other
            .inspect(|other| warn(self.file, format_args!("{:?} is read as {other}", chosen.name)));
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
        ensure!(!variables.is_empty(), "the file holds no matrix of real numbers{beside}");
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
        let is_usual = |found: &Variable<P>| self.is_usual(&found.name);
        let is_full = |found: &Variable<P>| !found.is_packed;
        let mut passed_over = skipped.len();
        if variables.iter().any(is_usual) {
            variables.retain(is_usual);
        } else if self.usual_names.is_empty() && variables.iter().any(is_full) {
            // A range or a sparse matrix beside the frames is rarely what is meant.
            passed_over += variables.extract_if(.., |found| found.is_packed).count();
        }
        ensure!(variables.len() == 1, "choose a variable with {flag}; there are {all}{beside}");
        let chosen = variables.remove(0);
        let (name, count) = (&chosen.name, chosen.header.count()?);
        // What has room for as many values may well be the one that was meant.
        ensure!(
            is_usual(&chosen) || skipped.iter().all(|other| other.bytes < count),
            "{unread} cannot be read, and may hold what is meant; save that as a matrix of its own, or name the variable that is with {flag}"
        );
        if passed_over > 0 && !is_usual(&chosen) {
            warn(self.file, format_args!("{name:?} is read, of {all}{beside}; {flag} chooses"));
        }
        Ok(chosen)
    }

    fn is_usual(&self, name: &str) -> bool {
        self.usual_names.iter().any(|usual| usual.eq_ignore_ascii_case(name))
    }
}
