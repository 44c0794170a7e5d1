//! `softpolar encode` and `softpolar nr-encode`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::args::SchemeArgs;
use crate::io::{Destination, Format, FrameReader, FrameWriter, InputArgs, Sink, Sinks};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args<S: SchemeArgs> {
    /// The file of message bits, or - for standard input
    messages: PathBuf,
    /// The file for the encoded bits [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The format of the output [default: by its extension]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    out_format: Option<Format>,
    #[command(flatten)]
    scheme: S,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: &Args<impl SchemeArgs>) -> Result<()> {
    let inputs = args.scheme.files_beside(&args.messages)?;
    let scheme = args.scheme.scheme()?;
    let (n, k) = (scheme.frame_len(), scheme.message_len());
    let batch = (1usize << 18).div_ceil(n);
    let mut reader = FrameReader::bits(&args.messages, k, &args.input)?;
    let path = args.out.as_deref().unwrap_or(Path::new("-"));
    let to = Destination { path, flag: "--out", format: args.out_format, frames: reader.frames() };
    let mut writer = FrameWriter::bits(&mut Sinks::new(inputs), &to, n)?;

    let encode = scheme.sender()?;
    let (mut messages, mut sent) = (vec![0; batch * k], vec![0; batch * n]);
    while !writer.is_closed()
        && let frames @ 1.. = reader.read_bits(&mut messages)?
    {
        encode(&messages[..frames * k], &mut sent[..frames * n])?;
        writer.write_bits(&sent[..frames * n])?;
    }
    Sink::commit([writer.finish()?])
}
