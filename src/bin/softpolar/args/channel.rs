//! The flags of a 5G transmission.

use anyhow::{Context, Result, bail, ensure};
use softpolar::nr;
use softpolar::scheme::Scheme;

use super::code::CodeArgs;
use super::names::one_of;
use super::scheme::SchemeArgs;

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
    /// The most candidate SS blocks in a half frame of that cell: 4, 8, 10, 20 or 64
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
        let channel =
            self.channel.context("a 5G transmission needs --channel uci, dci, bch or downlink")?;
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
