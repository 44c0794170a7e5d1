//! The groups of flags that the subcommands share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use softpolar::scheme::Scheme;
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, DecoderOptions, Dynamic, Isa, Llr, Precision,
    SoftOutput, nr,
};

use crate::io::code_files::{CodeFileArgs, Set};
use crate::io::matrix::Matrix;

/// Flags that describe how messages are encoded.
pub trait SchemeArgs: clap::Args {
    fn scheme(&self) -> Result<Scheme>;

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

/// The flags that describe a code.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Code")]
pub struct CodeArgs {
    /// Code bits in a frame: a power of two from 2 to 65536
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
    /// 5g (default up to N = 1024), pw (default above), rm, or ga:EBN0
    #[arg(long, group = "positions")]
    pub construction: Option<Construction>,
    /// Instead: a file with a reliability order, least reliable first (.pc runs the other way)
    #[arg(long, value_name = "FILE", group = "positions")]
    pub order: Option<PathBuf>,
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
    #[command(flatten)]
    reading: CodeFileArgs,
}

fn parse_crc(text: &str) -> softpolar::Result<Option<Crc>> {
    if text.eq_ignore_ascii_case("none") { Ok(None) } else { text.parse().map(Some) }
}

fn parse_octal(text: &str) -> Result<u64> {
    let digits = text.strip_prefix("0o").unwrap_or(text);
    u64::from_str_radix(digits, 8).ok().context("expected up to 64 taps in octal, such as 133")
}

impl CodeArgs {
    pub fn build(&self) -> Result<Code> {
        let matrix =
            self.parity_check.as_ref().map(|path| self.reading.matrix(path)).transpose()?;
        let (mut n, mut k) = (self.n, self.k);
        if let Some(Matrix { columns, rows }) = &matrix {
            let n = *n.get_or_insert(*columns);
            ensure!(n == *columns, "the parity-check matrix has {columns} columns, but N is {n}");
            let (free, crc) = (Code::dimension(n, rows)?, self.crc.map_or(0, Crc::bits));
            ensure!(
                free > crc,
                "the parity-check matrix leaves {free} bits free, and so no message"
            );
            k.get_or_insert(free - crc);
        }
        let (Some(n), Some(k)) = (n, k) else {
            bail!("a code needs both --n (code bits) and --k (message bits)");
        };
        let mut builder = Code::builder(n, k);
        if let Some(crc) = self.crc {
            builder = builder.crc(crc);
        }
        if !self.files().is_empty() {
            // Files are read against the sizes, so a fault in those must be named first.
            builder.clone().build()?;
        }
        let payload = || k + self.crc.map_or(0, |crc| crc.bits());
        if let Some(path) = &self.order {
            builder = builder.order(self.reading.order(path, n)?);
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
        if let Some(matrix) = matrix {
            builder = builder.parity_check(matrix.rows);
        }
        if let Some(generator) = self.pac {
            builder = builder.pac(generator);
        }
        if let Some(construction) = self.construction {
            builder = builder.construction(construction);
        }
        if let Some(dynamic) = self.dynamic {
            builder = builder.dynamic(dynamic);
        }
        Ok(builder.systematic(self.systematic).build()?)
    }

    /// Whether any of the flags is given.
    pub fn is_given(&self) -> bool {
        let sized = self.n.is_some() || self.k.is_some() || self.crc.is_some();
        let shaped = self.construction.is_some() || self.dynamic.is_some() || self.systematic;
        sized || shaped || self.pac.is_some() || !self.files().is_empty()
    }
}

impl SchemeArgs for CodeArgs {
    fn scheme(&self) -> Result<Scheme> {
        self.build().map(Scheme::Plain)
    }

    fn files(&self) -> Vec<&Path> {
        let flags = [&self.order, &self.frozen, &self.info, &self.constraints, &self.parity_check];
        flags.into_iter().filter_map(Option::as_deref).collect()
    }
}

/// The flags that describe a 5G transmission.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "5G channel")]
pub struct ChannelArgs {
    /// The channel of TS 38.212
    #[arg(long, ignore_case = true, value_parser = one_of(nr::Channel::ALL, nr::Channel::name))]
    pub channel: Option<nr::Channel>,
    /// Payload bits in a frame [default for bch: 32]
    #[arg(long, requires = "channel")]
    pub a: Option<usize>,
    /// Transmitted bits in a frame [default for bch: 864]
    #[arg(long, requires = "channel")]
    pub e: Option<usize>,
    /// The RNTI that masks the CRC of a DCI, in decimal or as 0x...; for decoding also `any`
    /// [default: 0]
    #[arg(long, value_name = "R", requires = "channel", value_parser = parse_rnti)]
    pub rnti: Option<Rnti>,
    /// With bch: the cell whose interleaving and scrambling apply. The message is then the 24 bits
    /// of the transport block and the 8 timing bits
    #[arg(long, value_name = "ID", requires_all = ["channel", "lmax"])]
    pub cell_id: Option<u16>,
    /// The most SS blocks in a half frame of that cell: 4, 8 or 64
    #[arg(long, requires = "cell_id")]
    pub lmax: Option<u8>,
    /// Frames hold the N values of each block's codeword, without rate matching
    #[arg(long, requires = "channel")]
    pub recovered: bool,
}

/// `None` is any.
#[derive(Clone, Copy, Debug)]
pub struct Rnti(Option<u16>);

fn parse_rnti(text: &str) -> Result<Rnti> {
    if text.eq_ignore_ascii_case("any") {
        return Ok(Rnti(None));
    }
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let rnti = hex.map_or(text.parse(), |digits| u16::from_str_radix(digits, 16));
    let rnti =
        rnti.ok().context("an RNTI is a number from 0 to 65535 or from 0x0 to 0xFFFF, or any")?;
    Ok(Rnti(Some(rnti)))
}

impl ChannelArgs {
    pub fn build(&self) -> Result<nr::Transmission> {
        let channel = self.channel.context("a 5G transmission needs --channel uci, dci or bch")?;
        let fixed = (channel == nr::Channel::Bch).then(nr::Transmission::bch);
        let (a, e) = (fixed.map(nr::Transmission::a), fixed.map(nr::Transmission::e));
        let (Some(a), Some(e)) = (self.a.or(a), self.e.or(e)) else {
            bail!("--channel {channel} needs both --a (payload bits) and --e (transmitted bits)");
        };
        let mut transmission = nr::Transmission::new(channel, a, e)?;
        if let Some((cell_id, lmax)) = self.cell_id.zip(self.lmax) {
            ensure!(fixed.is_some(), "--cell-id is for bch, not {channel}");
            transmission = nr::Transmission::pbch(cell_id, lmax)?;
        }
        transmission = match self.rnti {
            Some(Rnti(Some(rnti))) => transmission.with_rnti(rnti)?,
            Some(Rnti(None)) => transmission.with_any_rnti()?,
            None => transmission,
        };
        Ok(if self.recovered { transmission.recovered() } else { transmission })
    }
}

impl SchemeArgs for ChannelArgs {
    fn scheme(&self) -> Result<Scheme> {
        self.build().map(Scheme::Nr)
    }
}

/// The same for decoding.
#[derive(clap::Args, Clone, Debug)]
pub struct ReceivedArgs {
    #[command(flatten)]
    channel: ChannelArgs,
    /// Every R frames are repetitions of one PBCH, 20 ms apart, and give one message: that of the first
    #[arg(long, value_name = "R", requires = "cell_id", value_parser = clap::value_parser!(u8).range(1..=4))]
    combine: Option<u8>,
}

impl SchemeArgs for ReceivedArgs {
    fn scheme(&self) -> Result<Scheme> {
        self.channel.scheme()
    }

    fn repetitions(&self) -> Option<usize> {
        self.combine.map(usize::from)
    }
}

/// The flags of either a code or a 5G transmission.
#[derive(clap::Args, Clone, Debug)]
pub struct CodeOrChannelArgs {
    #[command(flatten)]
    pub code: CodeArgs,
    #[command(flatten)]
    pub channel: ChannelArgs,
}

impl SchemeArgs for CodeOrChannelArgs {
    fn scheme(&self) -> Result<Scheme> {
        if self.channel.channel.is_none() {
            return self.code.scheme();
        }
        ensure!(!self.code.is_given(), "--channel fixes the code, so it takes none of its flags");
        self.channel.scheme()
    }
}

/// The flags that describe a decoder.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Decoder")]
pub struct DecoderArgs {
    /// The algorithm
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    pub decoder: Algorithm,
    /// Paths in the list: a power of two up to 256; the largest list for `adaptive` and `so-adaptive`
    /// [default: 4]
    #[arg(long, value_name = "L")]
    pub list: Option<usize>,
    /// The number type [default: f32, or f64 for a decoder with no SIMD form]
    #[arg(long, ignore_case = true, value_parser = one_of(Precision::ALL, Precision::name))]
    pub precision: Option<Precision>,
    /// The arithmetic of i16 and i8; log-map is exact, like the floats [default: max-log]
    #[arg(long, ignore_case = true, value_parser = one_of(Arithmetic::ALL, Arithmetic::name))]
    pub arithmetic: Option<Arithmetic>,
    /// The LLRs are right only up to a factor, which may differ from frame to frame
    #[arg(long)]
    pub unknown_scale: bool,
    /// The soft output counts only the paths that pass the CRC; where none passes, all of them
    #[arg(long)]
    pub crc_aware: bool,
    /// What the soft output assumes about codewords outside the list
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(SoftOutput::ALL, SoftOutput::name))]
    pub soft: SoftOutput,
    /// Iterations of `bp` (default 50) and `scan` (default 20)
    #[arg(long, value_name = "I")]
    pub iterations: Option<usize>,
    /// For `so-adaptive`: a list grows until what lies outside it has at most this times the
    /// probability of the chosen path [default: 1e-4]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Steps to a nat in integer LLRs [default: 4 for i8, 16 for i16, 1 for other types]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub llr_scale: Option<f64>,
    /// The SIMD back end
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Isa::ALL, Isa::name))]
    pub isa: Isa,
    /// Workers, of which the calling thread is one [default: one for each core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Pin the worker threads to these cores [default: those that the process may use]
    #[arg(long, value_name = "C,C,...", value_delimiter = ',', conflicts_with = "no_pin")]
    pub cores: Vec<usize>,
    /// Do not pin the workers to cores
    #[arg(long)]
    pub no_pin: bool,
    /// LLRs are positive for bit 1, as in Sionna and GNU Radio, in input and output
    #[arg(long)]
    pub positive_is_one: bool,
}

/// Parses an enum by name, and tells the help and the shell completions every name.
pub fn one_of<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + FromStr<Err = softpolar::Error> + Send + Sync,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|text| text.parse::<T>())
}

impl DecoderArgs {
    /// What one nat in favour of bit 0 is in `T`.
    pub fn unit<T: Llr>(&self) -> f64 {
        let scale = self.llr_scale.filter(|_| T::IS_INTEGER).unwrap_or(T::DEFAULT_SCALE);
        if self.positive_is_one { -scale } else { scale }
    }

    pub fn arithmetic(&self) -> Arithmetic {
        let is_integer = matches!(self.precision, Some(Precision::I8 | Precision::I16));
        self.arithmetic.unwrap_or(if is_integer { Arithmetic::MaxLog } else { Arithmetic::LogMap })
    }

    pub fn options(&self) -> DecoderOptions {
        let mut options = DecoderOptions::new()
            .algorithm(self.decoder)
            .soft(self.soft)
            .unknown_scale(self.unknown_scale)
            .crc_aware(self.crc_aware)
            .isa(self.isa)
            .pin(!self.no_pin)
            .positive_is_one(self.positive_is_one);
        if let Some(list) = self.list {
            options = options.list_size(list);
        }
        if let Some(precision) = self.precision {
            options = options.precision(precision);
        }
        if let Some(arithmetic) = self.arithmetic {
            options = options.arithmetic(arithmetic);
        }
        if let Some(iterations) = self.iterations {
            options = options.iterations(iterations);
        }
        if let Some(tolerance) = self.tolerance {
            options = options.tolerance(tolerance);
        }
        if let Some(scale) = self.llr_scale {
            options = options.llr_scale(scale);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        if !self.cores.is_empty() {
            options = options.cores(&self.cores);
        }
        options
    }
}

/// What `bench` and `profile` share.
#[derive(clap::Args)]
#[group(skip)]
pub struct TimingArgs {
    /// Eb/N0 in dB, at the rate K/N or A/E
    #[arg(long, value_name = "DB", default_value_t = 2.0, allow_negative_numbers = true)]
    pub ebn0: f64,
    /// How long to time the decoder [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub seconds: Option<f64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl TimingArgs {
    pub fn check(&self) -> Result<()> {
        let (ebn0, seconds) = (self.ebn0, self.seconds.unwrap_or_default());
        ensure!((-100.0..=100.0).contains(&ebn0), "--ebn0 must be from -100 to 100, not {ebn0}");
        ensure!(
            (0.0..=86400.0).contains(&seconds),
            "--seconds must be from 0 to 86400, not {seconds}"
        );
        Ok(())
    }
}
