//! `softpolar decode` and `softpolar nr-decode`.

mod batch;
mod files;
mod pipeline;
mod syndromes;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use softpolar::by_name::frames_that_belong_together;
use softpolar::memory::check_room;
use softpolar::{Error, Precision};

use self::batch::Batch;
use self::files::{OutputArgs, OutputFiles};
use self::syndromes::SyndromeReader;
use crate::args::{DecoderArgs, SchemeArgs};
use crate::console::note;
use crate::io::{FrameReader, InputArgs, Scalar, Sinks, Size};
use crate::progress::Progress;

/// The most LLRs in a batch, unless that leaves a thread without a frame.
const MAX_BATCH_LLRS: usize = 1 << 26;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args<S: SchemeArgs> {
    /// The file of LLRs, or - for standard input
    llrs: PathBuf,
    /// A file with the syndrome of each frame, as the syndrome command writes it. The results are
    /// then the words, which go to --codewords or else to standard output
    #[arg(long, value_name = "FILE")]
    syndromes: Option<PathBuf>,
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
    let mut inputs = args.scheme.files_beside(&args.llrs)?;
    if let Some(path) = args.syndromes.as_deref() {
        let is_free = path != "-" || !inputs.contains(&path);
        ensure!(is_free, "only one file can come from standard input");
        inputs.push(path);
    }
    let scheme = args.scheme.scheme()?;
    let mut receiver = scheme.receiver(&args.decoder.options())?;
    let algorithm = args.decoder.decoder;
    args.output.check(&scheme, algorithm)?;
    let mut reader = FrameReader::llrs(&args.llrs, Size::of_frame(&scheme), &args.input)?;
    let mut syndromes =
        args.syndromes.as_deref().map(|path| SyndromeReader::open(path, &scheme)).transpose()?;
    let float = if receiver.precision() == Precision::F64 { Scalar::F64 } else { Scalar::F32 };
    let repetitions = args.scheme.repetitions();
    let all = reader.frames().map(|all| all / repetitions.unwrap_or(1) as u64);
    let (mut sinks, output) = (Sinks::new(inputs), args.output.of_words(syndromes.is_some()));
    let mut files = OutputFiles::open(&output, &mut sinks, &scheme, &args.decoder, all, float)?;

    args.scheme.remark_on_messages(&scheme);
    args.decoder.warn_of_losses(&scheme);
    let (name, scale) = (reader.name().to_owned(), args.decoder.llr_scale);
    if scale.is_some() && !reader.scalar().is_integer() && !files.has_integer_llrs() {
        note("warning: --llr-scale has no effect: floats and text are always in nats");
    }
    let frames = receiver
        .batch_size(&scheme)
        .min((MAX_BATCH_LLRS / scheme.frame_len()).max(receiver.threads()))
        .next_multiple_of(frames_that_belong_together(&args.decoder.options(), scheme.frame_len()));
    let frames = all.map_or(frames, |all| all.clamp(1, frames as u64) as usize);
    // With one worker, the user has asked for one core. Otherwise files move while others decode.
    let in_flight = if receiver.threads() == 1 { 1 } else { 3 };
    let llrs = in_flight * frames * scheme.frame_len();
    let bytes = llrs * Batch::bytes_for_an_llr(reader.scalar(), &files.wanted);
    check_room(bytes, format_args!("buffering the frames of {} threads", receiver.threads()))?;
    let batches = (0..in_flight)
        .map(|_| Batch::new(&scheme, (frames, repetitions), reader.scalar(), &files.wanted))
        .collect();

    let (mut decoded, mut progress) = (0, Progress::of_frames(all, sinks.uses_standard_output()));
    pipeline::run(
        batches,
        move |batch: &mut Batch| {
            let any = batch.read(&mut reader, scale)?;
            if let Some(syndromes) = &mut syndromes {
                syndromes.read(batch.frames, batch.syndromes.get_or_insert_default())?;
            }
            Ok(any)
        },
        |batch| match batch.decode(&scheme, &mut receiver) {
            Ok(()) => {
                if decoded == 0
                    && let Some(fault) = batch.fault(&scheme, &args.decoder.options())
                {
                    note(format_args!("warning: {fault}"));
                }
                decoded += batch.frames * repetitions.unwrap_or(1);
                progress.add(batch.frames);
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
    drop(progress);
    files.commit()
}
