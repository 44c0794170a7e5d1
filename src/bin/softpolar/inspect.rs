//! `softpolar inspect`: a code's frozen bits and its plan.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;
use softpolar::probe::Erasures;
use softpolar::{Code, NodeKind};

use crate::args::{CodeArgs, SchemeArgs};
use crate::console::print;
use crate::io::{OrderWriter, Sinks};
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
    #[arg(long, value_name = "FILE")]
    write_order: Option<PathBuf>,
    #[command(flatten)]
    code: CodeArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let list = args.list;
    ensure!(
        list.is_power_of_two() && list <= 256,
        "the list size must be a power of two up to 256, not {list}"
    );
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
    if args.json { print(as_json(&code, list)) } else { print_text(&code, list) }
}

fn positions(code: &Code, frozen: bool) -> Vec<usize> {
    (0..code.frozen().len()).filter(|&index| code.frozen()[index] == frozen).collect()
}

fn kind_name(kind: NodeKind) -> String {
    format!("{kind:?}").to_lowercase()
}

fn as_json(code: &Code, list: usize) -> serde_json::Value {
    let steps = code.plan().time_steps(list);
    let nodes = code.plan().nodes().iter().map(|node| {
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
    let (frozen, nodes) = (positions(code, true), code.plan().nodes());
    let steps = code.plan().time_steps(list);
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
