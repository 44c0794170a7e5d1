//! `softpolar encode`, `nr-encode` and `syndrome`: from one file of bits to another.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::args::{CodeArgs, SchemeArgs};
use crate::io::{Destination, Format, FrameReader, FrameWriter, InputArgs, Sink, Sinks, Size};
use crate::progress::Progress;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args<S: SchemeArgs> {
    /// The file of message bits, or - for standard input
    messages: PathBuf,
    #[command(flatten)]
    rest: Common<S>,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct SyndromeArgs {
    /// The file of words of N bits each, or - for standard input
    words: PathBuf,
    #[command(flatten)]
    rest: Common<CodeArgs>,
}

#[derive(clap::Args)]
#[group(skip)]
struct Common<S: SchemeArgs> {
    /// The file for the resulting bits [default: standard output]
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

pub fn run(Args { messages, rest }: &Args<impl SchemeArgs>) -> Result<()> {
    rest.scheme.files_beside(messages)?;
    let scheme = rest.scheme.scheme()?;
    rest.scheme.remark_on_messages(&scheme);
    rest.convert(messages, (Size::of_message(&scheme), scheme.frame_len()), &scheme.sender()?)
}

pub fn syndromes(SyndromeArgs { words, rest }: &SyndromeArgs) -> Result<()> {
    rest.scheme.files_beside(words)?;
    let code = rest.scheme.build()?;
    ensure!(code.syndrome_len() > 0, "with K = N, a syndrome has no bits");
    rest.convert(words, (code.n().into(), code.syndrome_len()), &|words, out| {
        code.syndromes(words, out)
    })
}

/// Fills its second argument with a frame for each in its first.
type Conversion<'a> = &'a dyn Fn(&[u8], &mut [u8]) -> softpolar::Result<()>;

impl<S: SchemeArgs> Common<S> {
    /// Turns each frame of `given` bits in the file `from` into one of `made` bits.
    fn convert(
        &self,
        from: &Path,
        (size, made): (Size, usize),
        work: Conversion<'_>,
    ) -> Result<()> {
        let given = size.len;
        let batch = (1usize << 18).div_ceil(given.max(made));
        let mut reader = FrameReader::bits(from, size, &self.input)?;
        let (path, frames) = (self.out.as_deref().unwrap_or(Path::new("-")), reader.frames());
        let to = Destination { path, flag: "--out", format: self.out_format, frames };
        let mut sinks = Sinks::new(self.scheme.files_beside(from)?);
        let mut writer = FrameWriter::bits(&mut sinks, &to, made)?;

        let mut progress = Progress::of_frames(frames, sinks.uses_standard_output());
        let (mut input, mut output) = (vec![0; batch * given], vec![0; batch * made]);
        while !writer.is_closed()
            && let frames @ 1.. = reader.read_bits(&mut input)?
        {
            work(&input[..frames * given], &mut output[..frames * made])?;
            writer.write_bits(&output[..frames * made])?;
            progress.add(frames);
        }
        Sink::commit([writer.finish()?])
    }
}
