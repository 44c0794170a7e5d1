//! The flags of a code.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use softpolar::probe::{frozen_fault, message_place, order_fault, pac_fault};
use softpolar::scheme::Scheme;
use softpolar::{Code, CodeBuilder, Construction, Crc, Dynamic, RateMatching};

use super::iterated::IteratedArgs;
use super::names::one_of;
use super::scheme::SchemeArgs;
use crate::console::note;
use crate::io::code_files::{CodeFileArgs, Set};
use crate::io::matrix::{Matrix, Role};
use crate::progress::with_clock;

/// The flags that describe a code.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Code", group = clap::ArgGroup::new("ranking").args(["order", "scores"]))]
pub struct CodeArgs {
    /// Code bits in a frame: a power of two from 2 to 16777216, or any number with --rate-matching or a matrix
    #[arg(long)]
    pub n: Option<usize>,
    /// Message bits in a frame, without the CRC
    #[arg(long)]
    pub k: Option<usize>,
    /// none, crc6, crc11, crc16, crc24a, crc24b, crc24c, crc32, or a polynomial in hex with its
    /// top bit
    #[arg(long, default_value = "none", value_parser = parse_crc)]
    // The full path keeps clap from taking the `Option` to mean that the flag is absent.
    pub crc: std::option::Option<Crc>,
    /// 5g (default up to N = 1024), pw (default above), rm, ga:EBN0, bec:P or bsc:P; or bch, for a BCH
    /// code of N = 2^m - 1 or an extended one of N = 2^m
    #[arg(long, group = "positions")]
    pub construction: Option<Construction>,
    /// Instead: a file with a reliability order, least reliable first (.pc runs the other way)
    #[arg(long, value_name = "FILE", group = "positions")]
    pub order: Option<PathBuf>,
    /// Instead: a file with a number for each bit of u, the larger the worse, such as an error count
    #[arg(long, value_name = "FILE", group = "positions")]
    pub scores: Option<PathBuf>,
    /// Instead: a file with the frozen bits, as indices or as a mask of length N
    #[arg(long, value_name = "FILE", group = "positions")]
    pub frozen: Option<PathBuf>,
    /// Instead: a file with the message and CRC bits, as indices or as a mask of length N
    #[arg(long, value_name = "FILE", group = "positions")]
    pub info: Option<PathBuf>,
    /// Instead: a file with the parity-check matrix of any linear code, as rows of bits or alist.
    /// N and K then follow from it
    #[arg(long, value_name = "FILE", group = "positions")]
    pub parity_check: Option<PathBuf>,
    /// Instead: a file with a generator matrix G, in the same forms. The codeword is message·G
    #[arg(long, value_name = "FILE", group = "positions")]
    pub generator: Option<PathBuf>,
    /// A PAC code with this generator, undelayed tap first, such as 133
    #[arg(long, value_name = "OCTAL", value_parser = parse_octal)]
    pub pac: Option<u64>,
    /// Dynamic frozen bits: none (default), partial, partial:FD or full
    #[arg(long)]
    pub dynamic: Option<Dynamic>,
    /// Instead: a file with lines of `target source source ...`, where the frozen target is the
    /// XOR of its earlier sources
    #[arg(long, value_name = "FILE", conflicts_with = "dynamic")]
    pub constraints: Option<PathBuf>,
    /// The message appears in the codeword
    #[arg(long)]
    pub systematic: bool,
    /// Lets N be any length, by leaving out the last or the first bits of a longer code
    #[arg(long, ignore_case = true, value_parser = one_of(RateMatching::ALL, RateMatching::name))]
    pub rate_matching: Option<RateMatching>,
    /// The codeword is in bit-reversed order, as in GNU Radio; the indices of u do not change
    #[arg(long)]
    pub bit_reversed: bool,
    /// A file with a bit for each frozen position, in ascending order [default: zeros]
    #[arg(long, value_name = "FILE")]
    pub frozen_values: Option<PathBuf>,
    #[command(flatten)]
    pub iterated: IteratedArgs,
    /// With --product: another code on the columns, by its flags in quotes, as in "--n 32 --k 26
    /// --construction bch"
    #[arg(long, value_name = "FLAGS", requires = "product", allow_hyphen_values = true)]
    #[arg(value_parser = parse_columns)]
    columns: Option<Box<CodeArgs>>,
    #[command(flatten)]
    reading: CodeFileArgs,
}

fn parse_columns(text: &str) -> Result<Box<CodeArgs>> {
    let command = <CodeArgs as clap::Args>::augment_args(clap::Command::new("--columns"));
    let command = command.no_binary_name(true).disable_help_flag(true);
    let parsed = command.try_get_matches_from(text.split_whitespace());
    let parsed = parsed.and_then(|matches| clap::FromArgMatches::from_arg_matches(&matches));
    parsed.map(Box::new).map_err(|error| {
        let cause = error.to_string();
        anyhow!("{}", cause.lines().next().unwrap_or_default().trim_start_matches("error: "))
    })
}

fn parse_crc(text: &str) -> softpolar::Result<Option<Crc>> {
    if text.eq_ignore_ascii_case("none") { Ok(None) } else { text.parse().map(Some) }
}

fn parse_octal(text: &str) -> Result<u64> {
    let digits = text.strip_prefix("0o").unwrap_or(text);
    u64::from_str_radix(digits, 8).ok().context("expected up to 64 taps in octal, such as 133")
}

impl CodeArgs {
    /// The code, where only a plain one will do.
    pub fn build(&self) -> Result<Code> {
        self.finish(self.builder()?)
    }

    /// Builds the code of a `builder` that these flags gave, and warns if it looks mistaken.
    pub fn finish(&self, builder: CodeBuilder) -> Result<Code> {
        let code = with_clock(self.n.unwrap_or(0), "building the code", || builder.build())?;
        let has_matrix = self.parity_check.is_some() || self.generator.is_some();
        let is_linear = has_matrix || self.construction == Some(Construction::Bch);
        let fault =
            if is_linear { order_fault(&code) } else { frozen_fault(&code, "--bit-reversed") };
        fault.inspect(|fault| note(format_args!("warning: {fault}")));
        Ok(code)
    }

    /// The description of a plain code.
    pub fn builder(&self) -> Result<CodeBuilder> {
        ensure!(
            !self.iterated.is_given(),
            "this takes a plain code, without --product or --tanner"
        );
        self.component()
    }

    fn component(&self) -> Result<CodeBuilder> {
        let paths = [(&self.parity_check, Role::ParityCheck), (&self.generator, Role::Generator)];
        let given = paths.into_iter().find_map(|(path, role)| path.as_ref().zip(Some(role)));
        let matrix = given.map(|(path, role)| self.reading.matrix(path, role)).transpose()?;
        let (mut n, mut k) = (self.n, self.k);
        if let Some(Matrix { columns, rows, role }) = &matrix {
            let n = *n.get_or_insert(*columns);
            ensure!(n == *columns, "the {role} matrix has {columns} columns, but N is {n}");
            let free =
                if *role == Role::Generator { rows.len() } else { Code::dimension(n, rows)? };
            let crc = self.crc.map_or(0, Crc::bits);
            ensure!(free > crc, "the {role} matrix leaves {free} bits free, and so no message");
            k.get_or_insert(free - crc);
        }
        let (Some(n), Some(k)) = (n, k) else {
            bail!("a code needs both --n (code bits) and --k (message bits)");
        };
        let mut builder = Code::builder(n, k);
        if let Some(crc) = self.crc {
            crc.remark().inspect(|remark| note(format_args!("note: {remark}")));
            builder = builder.crc(crc);
        }
        if let Some(rate_matching) = self.rate_matching {
            builder = builder.rate_matching(rate_matching);
        }
        if let Some(Matrix { rows, role, .. }) = matrix {
            builder = match role {
                Role::ParityCheck => builder.parity_check(rows),
                Role::Generator => builder.generator(rows),
            };
        }
        if let Some(construction) = self.construction {
            builder = builder.construction(construction);
        }
        // Files are read against the sizes, so a fault in those must be named first.
        builder.check_sizes()?;
        // Files speak of the code before rate matching.
        let (sent, n) = (n, n.next_power_of_two());
        let payload = || k + self.crc.map_or(0, |crc| crc.bits());
        if let Some(path) = &self.order {
            builder = builder.order(self.reading.order(path, sent)?);
        }
        if let Some(path) = &self.scores {
            builder = builder.scores(self.reading.scores(path, n)?);
        }
        if let Some(path) = &self.frozen {
            builder = builder.frozen(self.reading.set(path, Set::Frozen, n, n - payload())?);
        }
        if let Some(path) = &self.info {
            builder = builder.info(self.reading.set(path, Set::Information, n, payload())?);
        }
        if let Some(path) = &self.constraints {
            builder = builder.constraints(self.reading.constraints(path, n)?);
        }
        if let Some(path) = &self.frozen_values {
            builder = builder.frozen_values(self.reading.bits(path, n - payload())?);
        }
        if let Some(generator) = self.pac {
            note(format_args!("note: the PAC generator {generator:o} has the taps {generator:b}"));
            pac_fault(generator).inspect(|fault| note(format_args!("warning: {fault}")));
            builder = builder.pac(generator);
        }
        if let Some(dynamic) = self.dynamic {
            builder = builder.dynamic(dynamic);
        }
        Ok(builder.systematic(self.systematic).bit_reversed(self.bit_reversed))
    }

    /// The files of this code itself.
    fn own_files(&self) -> Vec<&Path> {
        let flags = [
            &self.order,
            &self.scores,
            &self.frozen,
            &self.info,
            &self.constraints,
            &self.parity_check,
            &self.generator,
            &self.frozen_values,
        ];
        flags.into_iter().filter_map(Option::as_deref).collect()
    }

    /// Whether any of the flags is given.
    pub fn is_given(&self) -> bool {
        let sized = self.n.is_some() || self.k.is_some() || self.crc.is_some();
        let shaped = self.construction.is_some() || self.dynamic.is_some() || self.systematic;
        let laid_out =
            self.rate_matching.is_some() || self.bit_reversed || self.iterated.is_given();
        sized || shaped || laid_out || self.pac.is_some() || !self.files().is_empty()
    }
}

impl SchemeArgs for CodeArgs {
    fn scheme(&self) -> Result<Scheme> {
        let columns = self.columns.as_ref().map(|columns| columns.build().context("--columns"));
        self.iterated.scheme(self.finish(self.component()?)?, columns.transpose()?, &self.reading)
    }

    fn remark_on_messages(&self, scheme: &Scheme) {
        match scheme {
            Scheme::Plain(code) if self.parity_check.is_some() => {
                note(format_args!("note: {}", message_place(code, "--generator")));
            }
            Scheme::Iterated(code) if !code.is_systematic() => note(
                "note: without --systematic, a block of this product that fails has several times the bit errors",
            ),
            _ => {}
        }
    }

    fn files(&self) -> Vec<&Path> {
        let columns = self.columns.iter().flat_map(|columns| columns.files());
        self.own_files().into_iter().chain(self.iterated.files()).chain(columns).collect()
    }
}
