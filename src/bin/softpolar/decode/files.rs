//! The output files of a decoding run.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use softpolar::Algorithm;
use softpolar::nr::Channel;
use softpolar::scheme::Scheme;

use super::batch::{Batch, Wanted};
use crate::args::DecoderArgs;
use crate::console::note;
use crate::io::{Destination, Format, FrameWriter, Scalar, Sink, Sinks};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The file for the messages [default: standard output, unless another output goes there]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The file for the a-posteriori LLRs of the transmitted bits
    #[arg(long, value_name = "FILE")]
    app: Option<PathBuf>,
    /// The file for the extrinsic LLRs: the APP less the input
    #[arg(long, value_name = "FILE")]
    extrinsic: Option<PathBuf>,
    /// The file for the a-posteriori LLRs of the message bits
    #[arg(long, value_name = "FILE")]
    message_llrs: Option<PathBuf>,
    /// The file for the transmitted bits, as decided
    #[arg(long, value_name = "FILE")]
    codewords: Option<PathBuf>,
    /// A CSV file with the columns frame, crc_ok and p_error; with so-adaptive, also list; with
    /// --rnti any, also rnti. With --product or --tanner, crc_ok tells whether all checks hold, and rounds follows
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Add a last column to the report, p_error_bound: the probability to put a threshold on
    #[arg(long, requires = "report")]
    bound: bool,
    /// The format of all bit and LLR outputs [default: by their extensions]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    out_format: Option<Format>,
    /// Whether the codewords go to standard output by default, and not the messages.
    #[arg(skip)]
    of_words: bool,
}

impl OutputArgs {
    /// The same outputs for a run whose results are whole words, or not.
    pub fn of_words(&self, of_words: bool) -> Self {
        Self { of_words, ..self.clone() }
    }

    pub fn check(&self, scheme: &Scheme, algorithm: Algorithm) -> Result<()> {
        if let Scheme::Iterated(code) = scheme {
            ensure!(
                !self.bound,
                "an iterated code has no --bound; crc_ok tells whether all checks hold"
            );
            ensure!(
                self.message_llrs.is_none() || code.is_systematic(),
                "a product code has --message-llrs only with --systematic"
            );
            return Ok(());
        }
        for (flag, wanted, offered) in [
            ("--app", self.app.is_some(), algorithm.has_app()),
            ("--extrinsic", self.extrinsic.is_some(), algorithm.has_app()),
            ("--message-llrs", self.message_llrs.is_some(), algorithm.has_p_error()),
            ("--bound", self.bound, algorithm.has_p_error()),
        ] {
            ensure!(
                !wanted || offered,
                "the {algorithm} decoder has no soft output for {flag}; so-fscl has"
            );
        }
        Ok(())
    }
}

pub struct OutputFiles {
    messages: Option<FrameWriter>,
    codewords: Option<FrameWriter>,
    app: Option<FrameWriter>,
    extrinsic: Option<FrameWriter>,
    message_llrs: Option<FrameWriter>,
    report: Option<Sink>,
    pub wanted: Wanted,
    report_lines: String,
    frames: u64,
    crc_failures: u64,
}

impl OutputFiles {
    pub fn open<'a>(
        args: &'a OutputArgs,
        sinks: &mut Sinks,
        scheme: &Scheme,
        &DecoderArgs { decoder: algorithm, budget, .. }: &DecoderArgs,
        frames: Option<u64>,
        float: Scalar,
    ) -> Result<Self> {
        let (n, format) = (scheme.frame_len(), args.out_format);
        let to = |path: &'a Path, flag| Destination { path, flag, format, frames };
        let mut llrs = |path: &'a Option<PathBuf>, flag, len| {
            path.as_ref()
                .map(|path| FrameWriter::llrs(sinks, &to(path, flag), len, float))
                .transpose()
        };
        let (app, extrinsic) =
            (llrs(&args.app, "--app", n)?, llrs(&args.extrinsic, "--extrinsic", n)?);
        let message_llrs = llrs(&args.message_llrs, "--message-llrs", scheme.message_len())?;
        let report = args.report.as_ref().map(|path| sinks.open(path, "--report")).transpose()?;
        let bits = |sinks: &mut Sinks, path: Option<&'a Path>, flag, len| {
            path.map(|path| FrameWriter::bits(sinks, &to(path, flag), len)).transpose()
        };
        let mut both =
            [(&args.codewords, "--codewords", n), (&args.out, "--out", scheme.message_len())];
        both.rotate_left(args.of_words.into());
        let [(path, flag, len), (main_path, main_flag, main_len)] = both;
        let other = bits(sinks, path.as_deref(), flag, len)?;
        let unless_taken = (!sinks.uses_standard_output()).then_some(Path::new("-"));
        let main = bits(sinks, main_path.as_deref().or(unless_taken), main_flag, main_len)?;
        let (messages, codewords) = if args.of_words { (other, main) } else { (main, other) };
        let is_for_any = matches!(scheme, Scheme::Nr(dci) if dci.channel() == Channel::Dci && dci.rnti().is_none());
        let wanted = Wanted {
            p_error: report.is_some() && scheme.has_p_error(algorithm),
            bounds: args.bound,
            list_sizes: report.is_some()
                && algorithm == Algorithm::SoAdaptive
                && !scheme.is_iterated(),
            rounds: scheme.is_iterated(),
            stopped_early: report.is_some() && budget.is_some() && !scheme.is_iterated(),
            rntis: report.is_some() && is_for_any,
            codewords: codewords.is_some(),
            app: app.as_ref().map(FrameWriter::scalar),
            extrinsic: extrinsic.as_ref().map(FrameWriter::scalar),
            message_llrs: message_llrs.as_ref().map(FrameWriter::scalar),
        };
        let (list, rnti) =
            (if wanted.list_sizes { ",list" } else { "" }, if wanted.rntis { ",rnti" } else { "" });
        let bound = if wanted.bounds { ",p_error_bound" } else { "" };
        let rounds = if wanted.rounds { ",rounds" } else { "" };
        let stopped = if wanted.stopped_early { ",stopped_early" } else { "" };
        let report_lines = format!("frame,crc_ok,p_error{rounds}{list}{rnti}{stopped}{bound}\n");
        let (frames, crc_failures) = (0, 0);
        Ok(Self {
            messages,
            codewords,
            app,
            extrinsic,
            message_llrs,
            report,
            wanted,
            report_lines,
            frames,
            crc_failures,
        })
    }

    pub fn has_integer_llrs(&self) -> bool {
        self.app
            .iter()
            .chain(&self.extrinsic)
            .chain(&self.message_llrs)
            .any(|writer| writer.scalar().is_integer())
    }

    /// Writes a batch, and tells whether any output still has a reader.
    pub fn write(&mut self, batch: &Batch) -> Result<bool> {
        let (frames, len) = (batch.frames, batch.frames * batch.frame_len);
        if let Some(writer) = &mut self.messages {
            writer.write_bits(&batch.messages[..frames * batch.message_len])?;
        }
        if let Some((writer, bits)) = self.codewords.as_mut().zip(batch.codewords.as_ref()) {
            writer.write_bits(&bits[..len])?;
        }
        for (writer, llrs, len) in [
            (&mut self.app, &batch.app, len),
            (&mut self.extrinsic, &batch.extrinsic, len),
            (&mut self.message_llrs, &batch.message_llrs, frames * batch.message_len),
        ] {
            if let Some((writer, llrs)) = writer.as_mut().zip(llrs.as_ref()) {
                llrs.write(writer, len)?;
            }
        }
        if let Some(report) = &mut self.report {
            let mut digits = zmij::Buffer::new();
            for index in 0..frames {
                let (frame, crc_ok) = (self.frames + index as u64, u8::from(batch.crc_ok[index]));
                let p_error = batch.p_error.as_ref().map_or("", |all| digits.format(all[index]));
                write!(self.report_lines, "{frame},{crc_ok},{p_error}")?;
                for counts in [&batch.rounds, &batch.list_sizes].into_iter().flatten() {
                    write!(self.report_lines, ",{}", counts[index])?;
                }
                match &batch.rntis {
                    Some(rntis) if crc_ok == 1 => write!(self.report_lines, ",{}", rntis[index])?,
                    Some(_) => self.report_lines.push(','),
                    None => {}
                }
                if let Some(flags) = &batch.stopped_early {
                    write!(self.report_lines, ",{}", u8::from(flags[index]))?;
                }
                if let Some(bounds) = &batch.bounds {
                    write!(self.report_lines, ",{}", digits.format(bounds[index]))?;
                }
                self.report_lines.push('\n');
            }
            report.write(self.report_lines.as_bytes())?;
            self.report_lines.clear();
        }
        self.frames += frames as u64;
        self.crc_failures += batch.crc_ok[..frames].iter().filter(|&&ok| !ok).count() as u64;

        let writers =
            [&self.messages, &self.codewords, &self.app, &self.extrinsic, &self.message_llrs];
        let open = writers.into_iter().flatten().any(|writer| !writer.is_closed());
        Ok(open || self.report.as_ref().is_some_and(|report| !report.is_closed()))
    }

    /// Completes every file, and only then moves any into place.
    pub fn commit(self) -> Result<()> {
        let writers = [self.messages, self.codewords, self.app, self.extrinsic, self.message_llrs]
            .into_iter();
        let mut sinks = writers.flatten().map(FrameWriter::finish).collect::<Result<Vec<_>>>()?;
        if let Some(mut report) = self.report {
            // With no frames, the header is still to be written.
            report.write(self.report_lines.as_bytes())?;
            sinks.push(report);
        } else if self.crc_failures > 0 {
            let (failures, frames) = (self.crc_failures, self.frames);
            let test = if self.wanted.rounds { "their checks" } else { "the CRC" };
            note(format_args!("{failures} of {frames} frames failed {test}; --report lists them"));
        }
        Sink::commit(sinks)
    }
}
