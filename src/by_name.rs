//! The options of decoders and of codes by name, so that no binding has to list them. It serves the
//! bindings alone, and is no stable interface.

use crate::call::options::{DecoderOptions, budget_window};
use crate::call::outputs::{Outputs, Shape};
use crate::code::builder::CodeBuilder;
use crate::error::{Error, Result};

/// How an option of a `T` is set, and so which kind of value it takes.
pub enum Setter<T> {
    /// A name, as the command line spells it.
    Name(fn(T, &str) -> Result<T>),
    /// True or false.
    Flag(fn(T, bool) -> T),
    /// A whole number from 0 up.
    Count(fn(T, usize) -> T),
    /// Any number.
    Number(fn(T, f64) -> T),
    /// Whole numbers from 0 up.
    Counts(fn(T, Vec<usize>) -> T),
    /// Any numbers.
    Numbers(fn(T, Vec<f64>) -> T),
}

use Setter::{Count, Counts, Flag, Name, Number, Numbers};

/// Options, each under the name of its method.
pub type Table<T> = &'static [(&'static str, Setter<T>)];

/// Those of a decoder.
pub const DECODER: Table<DecoderOptions> = &[
    ("algorithm", Name(|all, name| Ok(all.algorithm(name.parse()?)))),
    ("list_size", Count(DecoderOptions::list_size)),
    ("tolerance", Number(DecoderOptions::tolerance)),
    ("stop", Name(|all, name| Ok(all.stop(name.parse()?)))),
    ("budget", Number(DecoderOptions::budget)),
    ("precision", Name(|all, name| Ok(all.precision(name.parse()?)))),
    ("arithmetic", Name(|all, name| Ok(all.arithmetic(name.parse()?)))),
    ("unknown_scale", Flag(DecoderOptions::unknown_scale)),
    ("crc_aware", Flag(DecoderOptions::crc_aware)),
    ("soft", Name(|all, name| Ok(all.soft(name.parse()?)))),
    ("iterations", Count(DecoderOptions::iterations)),
    ("alpha", Numbers(|all, alpha| all.alpha(&alpha))),
    ("rounds", Count(DecoderOptions::rounds)),
    ("llr_scale", Number(DecoderOptions::llr_scale)),
    ("positive_is_one", Flag(DecoderOptions::positive_is_one)),
    ("isa", Name(|all, name| Ok(all.isa(name.parse()?)))),
    ("threads", Count(DecoderOptions::threads)),
    ("pin", Flag(DecoderOptions::pin)),
    ("cores", Counts(|all, cores| all.cores(&cores))),
    ("plan_capacity", Count(DecoderOptions::plan_capacity)),
];

/// Those of a code, but for matrices and constraints.
pub const CODE: Table<CodeBuilder> = &[
    ("crc", Name(|code, name| Ok(code.crc(name.parse()?)))),
    ("construction", Name(|code, name| Ok(code.construction(name.parse()?)))),
    ("order", Counts(CodeBuilder::order)),
    ("scores", Numbers(CodeBuilder::scores)),
    ("frozen", Counts(CodeBuilder::frozen)),
    ("info", Counts(CodeBuilder::info)),
    ("dynamic", Name(|code, name| Ok(code.dynamic(name.parse()?)))),
    ("pac", Name(|code, digits| Ok(code.pac(octal(digits)?)))),
    ("systematic", Flag(CodeBuilder::systematic)),
    ("rate_matching", Name(|code, name| Ok(code.rate_matching(name.parse()?)))),
    ("bit_reversed", Flag(CodeBuilder::bit_reversed)),
    (
        "frozen_values",
        Counts(|code, bits| code.frozen_values(bits.into_iter().map(byte).collect())),
    ),
];

fn octal(digits: &str) -> Result<u64> {
    u64::from_str_radix(digits, 8)
        .map_err(|_| Error::InvalidCode(format!("the PAC generator {digits:?} is not octal")))
}

/// What is no bit stays no bit, and so the code is refused.
fn byte(value: usize) -> u8 {
    value.try_into().unwrap_or(u8::MAX)
}

/// The entry of this `name` in a `table` of options or outputs, which `what` tells.
pub fn find<'a, T>(table: &'a [(&str, T)], what: &str, name: &str) -> Result<&'a T> {
    table.iter().find(|(known, _)| *known == name).map(|(_, entry)| entry).ok_or_else(|| {
        let known = table.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", ");
        Error::InvalidSetting(format!("unknown {what} {name:?}; choose from {known}"))
    })
}

/// The values that a frame has in the one buffer of `outputs`, which is empty. The code has the
/// length `n`, and `k` message bits.
pub fn values_in_a_frame(
    outputs: &Outputs<'_>,
    options: &DecoderOptions,
    (n, k): (usize, usize),
) -> Result<usize> {
    let settings = options.resolve()?;
    // The check of a call knows every output, and tells the length that it misses.
    match outputs.check(settings.algorithm, 1, Shape { n, k, list: settings.list_size }) {
        Err(Error::BufferLength { expected, .. }) => Ok(expected),
        other => other.map(|()| 0),
    }
}

/// A call that is cut into multiples of so many frames of `n` bits keeps its results.
pub fn frames_that_belong_together(options: &DecoderOptions, n: usize) -> usize {
    options.budget.map_or(1, |_| budget_window(n))
}
