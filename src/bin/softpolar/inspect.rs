//! `softpolar inspect`: a code's frozen bits and its plan.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;
use softpolar::probe::Erasures;
use softpolar::scheme::Scheme;
use softpolar::{Code, IteratedCode, NodeKind};

use crate::args::{CodeArgs, SchemeArgs};
use crate::console::print;
use crate::io::{Destination, FrameReader, FrameWriter, InputArgs, OrderWriter, Sink, Sinks};
use crate::progress::with_clock;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The list size that the time steps are counted for
    #[arg(long, value_name = "L", default_value_t = 4)]
    list: usize,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the reliability order to this file, as --order reads it, and print no text
    #[arg(long, value_name = "FILE", conflicts_with_all = ["write_generator", "write_parity_check", "check"])]
    write_order: Option<PathBuf>,
    /// Write the generator matrix to this file, as rows of bits
    #[arg(long, value_name = "FILE")]
    write_generator: Option<PathBuf>,
    /// Write a parity-check matrix to this file, as rows of bits
    #[arg(long, value_name = "FILE")]
    write_parity_check: Option<PathBuf>,
    /// Instead of all that, print 1 for each word in this file that is a codeword, and 0 for the others
    #[arg(long, value_name = "FILE", conflicts_with_all = ["json", "write_generator", "write_parity_check"])]
    check: Option<PathBuf>,
    #[command(flatten)]
    code: CodeArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let list = args.list;
    ensure!(
        list.is_power_of_two() && list <= 256,
        "the list size must be a power of two up to 256, not {list}"
    );
    let files = [&args.write_order, &args.write_generator, &args.write_parity_check, &args.check];
    if args.code.iterated.is_given()
        && files.iter().all(|file| file.is_none())
        && let Scheme::Iterated(code) = args.code.scheme()?
    {
        return print_iterated(&code, args.json);
    }
    let mut builder = args.code.builder()?;
    if let Some(path) = &args.write_order {
        let mut sinks = Sinks::new(args.code.files());
        let writer = OrderWriter::open(&mut sinks, path, "--write-order")?;
        let is_shared = args.json && sinks.uses_standard_output();
        ensure!(!is_shared, "--json and --write-order cannot share standard output");
        let rank = || builder.reliability_order();
        let order = with_clock(args.code.n.unwrap_or(0), "ranking the bits", rank)?;
        writer.write(&order)?;
        if !args.json {
            return Ok(());
        }
        builder = builder.order(order);
    }
    let code = args.code.finish(builder)?;
    if let Some(words) = &args.check {
        args.code.files_beside(words)?;
        return check(&code, words);
    }
    let mut sinks = Sinks::new(args.code.files());
    let mut written = Vec::new();
    if let Some(path) = &args.write_generator {
        let rows = code.generator_matrix()?;
        written.push(write_matrix(&mut sinks, (path, "--write-generator"), &rows, code.n())?);
    }
    if let Some(path) = &args.write_parity_check {
        let rows = code.parity_check_matrix()?;
        written.push(write_matrix(&mut sinks, (path, "--write-parity-check"), &rows, code.n())?);
    }
    let is_shared = args.json && sinks.uses_standard_output();
    ensure!(!is_shared, "--json and a matrix cannot share standard output");
    Sink::commit(written)?;
    match args.json {
        _ if sinks.uses_standard_output() => Ok(()),
        true => print(as_json(&code, list)),
        false => print_text(&code, list),
    }
}

fn write_matrix(
    sinks: &mut Sinks,
    (path, flag): (&Path, &'static str),
    rows: &[Vec<usize>],
    n: usize,
) -> Result<Sink> {
    let to = Destination { path, flag, format: None, frames: Some(rows.len() as u64) };
    let mut writer = FrameWriter::bits(sinks, &to, n)?;
    for row in rows {
        let mut bits = vec![0; n];
        row.iter().for_each(|&column| bits[column] = 1);
        writer.write_bits(&bits)?;
    }
    writer.finish()
}

fn check(code: &Code, path: &Path) -> Result<()> {
    let (n, batch) = (code.n(), (1usize << 20).div_ceil(code.n()));
    let mut reader = FrameReader::bits(path, n, &InputArgs::default())?;
    let (mut words, mut verdicts) = (vec![0; batch * n], vec![false; batch]);
    while let frames @ 1.. = reader.read_bits(&mut words)? {
        code.check(&words[..frames * n], &mut verdicts[..frames])?;
        verdicts[..frames].iter().try_for_each(|&verdict| print(u8::from(verdict)))?;
    }
    Ok(())
}

/// Where the message appears in the codeword, if it does.
fn message_positions(code: &Code) -> Option<Vec<usize>> {
    code.is_systematic().then(|| code.information_positions().ok())?
}

fn print_message(positions: &[usize]) -> Result<()> {
    let positions: Vec<_> = positions.iter().map(usize::to_string).collect();
    print(format_args!("message     at the code bits {}", positions.join(" ")))
}

fn print_iterated(code: &IteratedCode, as_json: bool) -> Result<()> {
    let (n, k, layers, positions) =
        (code.n(), code.k(), code.layers(), code.information_positions());
    if as_json {
        let systematic = code.is_systematic();
        return print(
            json!({"n": n, "k": k, "layers": layers, "systematic": systematic, "message_positions": positions}),
        );
    }
    print(format_args!("code        N = {n}, K = {k}, {layers} layers of checks"))?;
    positions.map_or(Ok(()), |positions| print_message(&positions))
}

fn positions(code: &Code, frozen: bool) -> Vec<usize> {
    (0..code.frozen().len()).filter(|&index| code.frozen()[index] == frozen).collect()
}

fn kind_name(kind: NodeKind) -> String {
    format!("{kind:?}").to_lowercase()
}

fn as_json(code: &Code, list: usize) -> serde_json::Value {
    let plan = code.as_decoded().plan();
    let steps = plan.time_steps(list);
    let nodes = plan.nodes().iter().map(|node| {
        json!({
            "kind": kind_name(node.kind),
            "start": node.start,
            "len": node.len,
            "frozen_after": node.frozen_after,
        })
    });
    let constraints = code.constraints().iter();
    let constraints =
        constraints.map(|(target, sources)| json!({"target": target, "sources": sources}));
    let Erasures { probability, expected, least, .. } = Erasures::new(code);
    json!({
        "n": code.n(),
        "k": code.k(),
        "crc": code.crc().map(|crc| crc.to_string()),
        "crc_bits": code.crc().map_or(0, |crc| crc.bits()),
        "rate_matching": code.rate_matching().map(|way| way.name()),
        "bit_reversed": code.is_bit_reversed(),
        "frozen_values": code.frozen_values(),
        "systematic": code.is_systematic(),
        "message_positions": message_positions(code),
        "reordered": code.is_reordered(),
        "pac": code.pac().map(|generator| format!("{generator:o}")),
        "erasures": {"probability": probability, "expected": expected, "least": least},
        "frozen": positions(code, true),
        "info": positions(code, false),
        "constraints": constraints.collect::<Vec<_>>(),
        "nodes": nodes.collect::<Vec<_>>(),
        "list": list,
        "time_steps": {"so_scl": steps.so_scl, "fscl": steps.fscl, "so_fscl": steps.so_fscl},
    })
}

fn print_text(code: &Code, list: usize) -> Result<()> {
    let plan = code.as_decoded().plan();
    let (frozen, nodes, steps) = (positions(code, true), plan.nodes(), plan.time_steps(list));
    let crc = code.crc().map_or("no CRC".into(), |crc| format!("CRC {crc} of {} bits", crc.bits()));
    let systematic = if code.is_systematic() { ", systematic" } else { "" };
    let pac = code.pac().map_or(String::new(), |generator| format!(", PAC {generator:o}"));
    let matched = code
        .rate_matching()
        .map_or(String::new(), |way| format!(", {way} from {}", code.frozen().len()));
    let reversed = if code.is_bit_reversed() { ", bit-reversed" } else { "" };
    let indices: Vec<_> = frozen.iter().map(usize::to_string).collect();
    print(format_args!(
        "code        N = {}, K = {}, {crc}{pac}{systematic}{matched}{reversed}",
        code.n(),
        code.k()
    ))?;
    if let Some(positions) = message_positions(code) {
        print_message(&positions)?;
    }
    if code.is_reordered() {
        print(
            "order       decoded in another order, to which erasures, time steps and nodes refer",
        )?;
    }
    print(format_args!("frozen      {} bits, {} dynamic", frozen.len(), code.constraints().len()))?;
    let Erasures { probability, expected, least, .. } = Erasures::new(code);
    print(format_args!(
        "erasures    {expected:.3} information bits on a BEC({probability:.3}); the best frozen set has {least:.3}"
    ))?;
    print(format_args!("indices     {}", indices.join(" ")))?;
    print(format_args!(
        "time steps  SO-SCL {}, FSCL {}, SO-FSCL {} at L = {list}",
        steps.so_scl, steps.fscl, steps.so_fscl
    ))?;
    print(format_args!("nodes       {}\n\n start  length  kind", nodes.len()))?;
    nodes.iter().try_for_each(|node| {
        print(format_args!("{:>6}  {:>6}  {}", node.start, node.len, kind_name(node.kind)))
    })
}
