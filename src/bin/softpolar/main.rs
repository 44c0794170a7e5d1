//! The `softpolar` command.
#![forbid(unsafe_code)]

mod args;
mod bench;
mod console;
mod decode;
mod encode;
mod inspect;
mod io;
mod noisy;
mod profile;
mod progress;
mod signals;
mod sim;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::args::{ChannelArgs, CodeArgs, ReceivedArgs};
use crate::console::note;

/// Encodes polar codes, and decodes them with soft output.
#[derive(Parser)]
#[command(name = "softpolar", version)]
enum Command {
    /// Encode messages into codewords
    Encode(encode::Args<CodeArgs>),
    /// Decode LLRs into messages and soft output
    Decode(decode::Args<CodeArgs>),
    /// Compute the syndromes of any words, for decode --syndromes
    Syndrome(encode::SyndromeArgs),
    /// Encode 5G payloads into rate-matched bits
    NrEncode(encode::Args<ChannelArgs>),
    /// Decode rate-matched 5G LLRs into payloads and soft output
    NrDecode(decode::Args<ReceivedArgs>),
    /// Show a code's frozen bits, its nodes and the time steps of its decoders
    Inspect(inspect::Args),
    /// Time a decoder on noisy frames
    Bench(bench::Args),
    /// Split a decoder's time into its parts
    Profile(profile::Args),
    /// Simulate error rates on a link
    Sim(sim::Args),
    /// Join the result files of a simulation's shards
    Merge(sim::merge::Args),
    /// Draw result files in one plot
    Plot(sim::plot::Args),
    /// Make the plots and tables of the SO-FSCL paper
    Paper(sim::paper::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Encode(args) => encode::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Syndrome(args) => encode::syndromes(&args),
        Command::NrEncode(args) => encode::run(&args),
        Command::NrDecode(args) => decode::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Profile(args) => profile::run(&args),
        Command::Sim(args) => sim::run(&args),
        Command::Merge(args) => sim::merge::run(&args),
        Command::Plot(args) => sim::plot::run(&args),
        Command::Paper(args) => sim::paper::run(&args),
        Command::Completions { shell } => completions(shell),
    };
    match result {
        Err(error) if !is_closed_pipe(&error) => {
            note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "softpolar", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

/// Whether the reader of our output has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
