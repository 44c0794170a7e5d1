//! Dynamic frozen bits.

use std::fmt;
use std::str::FromStr;

use super::plan::Plan;
use crate::error::{Error, Result};

/// Under [`Dynamic`], `u[i]` is the XOR of the bits that lie this far before it.
pub(crate) const LAGS: [usize; 4] = [6, 5, 3, 2];

/// Which frozen bits from index 6 on follow `u[i] = u[i-2] ^ u[i-3] ^ u[i-5] ^ u[i-6]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dynamic {
    /// `none`: every frozen bit is zero.
    #[default]
    None,
    /// `partial:FD`: those among the first F_d bits of each node of the [`Plan`]. Plain `partial`
    /// is the paper's F_d = 3.
    Partial(usize),
    /// `full`: all of them.
    Full,
}

impl Dynamic {
    pub(crate) fn constraints(self, plan: &Plan) -> Vec<(usize, Vec<usize>)> {
        let per_node = match self {
            Self::None => return Vec::new(),
            Self::Partial(per_node) => per_node,
            Self::Full => usize::MAX,
        };
        let nodes = plan.nodes().iter();
        nodes
            .flat_map(|node| node.start..node.start + node.frozen_len().min(per_node))
            .filter(|&target| target >= LAGS[0])
            .map(|target| (target, LAGS.map(|lag| target - lag).to_vec()))
            .collect()
    }
}

/// Checks and sorts a user's constraints. One without sources is a plain frozen bit, and goes.
pub(super) fn checked(
    mut constraints: Vec<(usize, Vec<usize>)>,
    frozen: &[bool],
) -> Result<Vec<(usize, Vec<usize>)>> {
    let n = frozen.len();
    constraints.sort_by_key(|(target, _)| *target);
    let mut previous = None;
    for (target, sources) in &mut constraints {
        let target = *target;
        sources.sort_unstable();
        let refuse = |fault: &str| {
            Err(Error::InvalidCode(format!("the constraint on bit {target} {fault}")))
        };
        let index = sources.last().map_or(target, |&last| last.max(target));
        if index >= n {
            return Err(Error::IndexOutOfRange { index, n });
        }
        if previous.replace(target) == Some(target) {
            return refuse("is repeated");
        }
        if !frozen[target] {
            return refuse("has a target that is not frozen");
        }
        if let Some(source) = sources.last().filter(|&&source| source >= target) {
            return refuse(&format!("has the source {source}, which is not an earlier bit"));
        }
        if let Some(pair) = sources.windows(2).find(|pair| pair[0] == pair[1]) {
            return refuse(&format!("has the repeated source {}", pair[0]));
        }
    }
    constraints.retain(|(_, sources)| !sources.is_empty());
    Ok(constraints)
}

impl fmt::Display for Dynamic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.pad("none"),
            Self::Partial(3) => f.pad("partial"),
            Self::Partial(per_node) => f.pad(&format!("partial:{per_node}")),
            Self::Full => f.pad("full"),
        }
    }
}

impl FromStr for Dynamic {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "none" => Ok(Self::None),
            "partial" => Ok(Self::Partial(3)),
            "full" => Ok(Self::Full),
            other => {
                let per_node = other.strip_prefix("partial:").and_then(|count| count.parse().ok());
                per_node.map(Self::Partial).ok_or_else(|| {
                    Error::InvalidCode(format!(
                        "unknown dynamic bits {text:?}; choose from none, partial, partial:FD, full"
                    ))
                })
            }
        }
    }
}
