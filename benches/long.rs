//! Key reconciliation on long codes, on one thread: `cargo bench --bench long -- [FLAGS]`.
//!
//! Each row is a Markdown line with the blocks that fail, the wrong ones that pass, and the speed of the
//! decoding call. The speed of a machine drifts, so the rows take turns. A row's cost is the median,
//! over those turns, of its time for a bit over that of the first row.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Parser;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, Decoder, DecoderOptions, Llr, Outputs,
    Precision,
};

#[derive(Parser)]
#[command(name = "cargo bench --bench long --")]
struct Args {
    /// The logarithms of the lengths
    #[arg(long, value_delimiter = ',', default_value = "16,20")]
    levels: Vec<u32>,
    /// The share of bits that differ
    #[arg(long, default_value_t = 0.02)]
    crossover: f64,
    /// The bits disclosed, CRC included, over N·h(crossover)
    #[arg(long, value_delimiter = ',', default_value = "1.16")]
    efficiency: Vec<f64>,
    /// The blocks of a row [default: 2^26 bits]
    #[arg(long)]
    blocks: Option<usize>,
    /// The turns among which they are divided
    #[arg(long, default_value_t = 8)]
    turns: usize,
    #[arg(long, value_delimiter = ',', default_value = "fscl")]
    decoder: Vec<Algorithm>,
    #[arg(long, value_delimiter = ',', default_value = "16")]
    list: Vec<usize>,
    #[arg(long, default_value = "i16")]
    precision: Precision,
    #[arg(long, default_value = "log-map")]
    arithmetic: Arithmetic,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

struct Row {
    /// The cells that name it.
    name: String,
    building: f64,
    decoder: Decoder,
    rng: Xoshiro256PlusPlus,
    blocks: usize,
    failed: usize,
    wrong_but_passed: usize,
    /// Of each turn, for a bit.
    seconds: Vec<f64>,
}

fn main() -> Result<()> {
    let args = Args::parse();
    ensure!(args.levels.iter().all(|level| (8..=24).contains(level)), "levels go from 8 to 24");
    ensure!(args.turns > 0, "there must be a turn");
    let mut rows = rows(&args)?;
    for turn in 1..=args.turns {
        for row in &mut rows {
            let all = args.blocks.unwrap_or((1 << 26) / row.decoder.code().n());
            let blocks = (all * turn / args.turns).saturating_sub(row.blocks);
            match args.precision {
                Precision::I8 => row.reconcile::<i8>(args.crossover, blocks),
                Precision::I16 => row.reconcile::<i16>(args.crossover, blocks),
                _ => row.reconcile::<f32>(args.crossover, blocks),
            }?;
        }
    }
    println!(
        "| N | Efficiency | Decoder | L | Failed | Wrong but passed | Mb/s | Cost | Building, s |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for Row { name, building, blocks, failed, wrong_but_passed, seconds, .. } in &rows {
        let speed = 1e-6 * seconds.len() as f64 / seconds.iter().sum::<f64>();
        let mut costs = Vec::from_iter(seconds.iter().zip(&rows[0].seconds).map(|(a, b)| a / b));
        costs.sort_by(f64::total_cmp);
        let cost = costs[costs.len() / 2];
        println!(
            "| {name} | {failed} of {blocks} | {wrong_but_passed} | {speed:.1} | {cost:.2} | {building:.2} |"
        );
    }
    Ok(())
}

/// The rows of one length share their order, and all rows see the same noise.
fn rows(args: &Args) -> Result<Vec<Row>> {
    let (p, mut rows) = (args.crossover, Vec::new());
    let entropy = -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
    let options = DecoderOptions::new().precision(args.precision).arithmetic(args.arithmetic);
    for &level in &args.levels {
        let (n, start) = (1usize << level, Instant::now());
        let builder = Code::builder(n, 1).construction(Construction::Symmetric(p));
        let (order, ranking) = (builder.reliability_order()?, start.elapsed());
        for &efficiency in &args.efficiency {
            let (disclosed, start) = ((efficiency * entropy * n as f64) as usize, Instant::now());
            let builder = Code::builder(n, n.saturating_sub(disclosed)).crc(Crc::CRC32);
            let code = builder.order(order.clone()).build()?;
            let building = (ranking + start.elapsed()).as_secs_f64();
            for &algorithm in &args.decoder {
                for &list in &args.list {
                    let options = options.clone().algorithm(algorithm).list_size(list).threads(1);
                    let decoder = Decoder::new(&code, &options)?;
                    let list = decoder.list_size();
                    rows.push(Row {
                        name: format!("2^{level} | {efficiency} | {algorithm} | {list}"),
                        building,
                        decoder,
                        rng: Xoshiro256PlusPlus::seed_from_u64(1),
                        blocks: 0,
                        failed: 0,
                        wrong_but_passed: 0,
                        seconds: Vec::new(),
                    });
                }
            }
        }
    }
    Ok(rows)
}

impl Row {
    /// Finds so many random `blocks` again, and at least one call's, from copies in which the share
    /// `p` of the bits differ.
    fn reconcile<T: Llr>(&mut self, p: f64, blocks: usize) -> Result<()> {
        let (code, batch) = (self.decoder.code().clone(), self.decoder.batch_size());
        let (n, calls, mut seconds) = (code.n(), blocks.div_ceil(batch).max(1), 0.0);
        let values =
            [1.0, -1.0].map(|sign| T::from_f64(sign * (1.0 / p - 1.0).ln() * T::DEFAULT_SCALE));
        // Buffers of zeros would get their pages only while the decoder is timed.
        let (mut keys, mut found) = (vec![0; batch * n], vec![1; batch * n]);
        let (mut llrs, mut passed) = (vec![T::default(); batch * n], vec![false; batch]);
        let (mut syndromes, mut bounds) = (vec![0; batch * code.syndrome_len()], vec![0.0; batch]);
        let threshold = (p * 2f64.powi(64)) as u64;
        for _ in 0..calls {
            for (bit, llr) in keys.iter_mut().zip(&mut llrs) {
                let random: u64 = self.rng.random();
                *bit = (random >> 8) as u8 & 1;
                *llr = values[usize::from(*bit ^ u8::from(random < threshold))];
            }
            code.syndromes(&keys, &mut syndromes)?;
            let mut outputs = Outputs::new().codewords(&mut found).crc_ok(&mut passed);
            if self.decoder.algorithm().has_p_error() {
                outputs = outputs.p_error_bound(&mut bounds);
            }
            let start = Instant::now();
            self.decoder.decode_with_syndromes(&llrs, &syndromes, outputs)?;
            seconds += start.elapsed().as_secs_f64();
            for ((key, found), &passed) in keys.chunks(n).zip(found.chunks(n)).zip(&passed) {
                self.blocks += 1;
                self.failed += usize::from(!passed);
                self.wrong_but_passed += usize::from(passed && key != found);
            }
        }
        self.seconds.push(seconds / (calls * batch * n) as f64);
        Ok(())
    }
}
