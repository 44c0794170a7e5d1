//! `softpolar decode` and `softpolar nr-decode`.

mod batch;
mod files;
mod pipeline;

use std::path::PathBuf;

use anyhow::Result;
use softpolar::{Error, Precision};

use self::batch::Batch;
use self::files::{OutputArgs, OutputFiles};
use crate::args::{DecoderArgs, SchemeArgs};
use crate::console::note;
use crate::io::{FrameReader, InputArgs, Scalar, Sinks};

/// The most LLRs in a batch, however many threads there are.
const MAX_BATCH_LLRS: usize = 1 << 26;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args<S: SchemeArgs> {
    /// The file of LLRs, or - for standard input
    llrs: PathBuf,
    #[command(flatten)]
    scheme: S,
    #[command(flatten)]
    decoder: DecoderArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args<impl SchemeArgs>) -> Result<()> {
    let inputs = args.scheme.files_beside(&args.llrs)?;
    let scheme = args.scheme.scheme()?;
    let mut receiver = scheme.receiver(&args.decoder.options())?;
    let algorithm = args.decoder.decoder;
    args.output.check(algorithm)?;
    let mut reader = FrameReader::llrs(&args.llrs, scheme.frame_len(), &args.input)?;
    let float = if receiver.precision() == Precision::F64 { Scalar::F64 } else { Scalar::F32 };
    let repetitions = args.scheme.repetitions();
    let all = reader.frames().map(|all| all / repetitions.unwrap_or(1) as u64);
    let mut files =
        OutputFiles::open(&args.output, &mut Sinks::new(inputs), &scheme, algorithm, all, float)?;

    args.decoder.warn_of_losses(&scheme);
    let (name, scale) = (reader.name().to_owned(), args.decoder.llr_scale);
    if scale.is_some() && !reader.scalar().is_integer() && !files.has_integer_llrs() {
        note("warning: --llr-scale has no effect: floats and text are always in nats");
    }
    let frames = receiver.batch_size(&scheme).min(MAX_BATCH_LLRS / scheme.frame_len());
    let frames = all.map_or(frames, |all| all.clamp(1, frames as u64) as usize);
    // With one worker, the user has asked for one core. Otherwise files move while others decode.
    let in_flight = if receiver.threads() == 1 { 1 } else { 3 };
    let batches = (0..in_flight)
        .map(|_| Batch::new(&scheme, (frames, repetitions), reader.scalar(), &files.wanted))
        .collect();

    let mut decoded = 0;
    pipeline::run(
        batches,
        move |batch: &mut Batch| batch.read(&mut reader, scale),
        |batch| match batch.decode(&scheme, &mut receiver) {
            Ok(()) => {
                if decoded == 0
                    && let Some(fault) = batch.fault(&scheme, &args.decoder.options())
                {
                    note(format_args!("warning: {fault}"));
                }
                decoded += batch.frames * repetitions.unwrap_or(1);
                Ok(())
            }
            Err(mut error) => {
                if let Error::NotANumber { frame, .. } = &mut error {
                    *frame += decoded;
                }
                Err(anyhow::Error::new(error).context(name.clone()))
            }
        },
        |batch| files.write(batch),
    )?;
    files.commit()
}
