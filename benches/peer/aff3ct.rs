//! Runs AFF3CT, and finds its fastest setting that decodes soundly.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::work::Task;
use crate::{Run, output};

const SHORT_REPETITIONS: &str = "{R0,R0L,R1,REP_2-8,REPL,SPC_4}";
const LONG_REPETITIONS: &str = "{R0,R0L,R1,REP,REPL,SPC_4}";
const ALL_NODES: &str = "{R0,R0L,R1,REP,REPL,SPC}";
/// A trial is this much shorter than a run.
const TRIAL: f64 = 0.2;

/// The flags that choose one of its decoders.
type Variant = String;

/// The first is the reference, which is in floats and does not approximate.
fn variants(task: &Task) -> Vec<Variant> {
    let simd = if task.across_frames { "INTER" } else { "INTRA" };
    let choices = if task.is_product {
        let ways = [("STD", "STD"), ("FAST", "STD"), ("FAST", "FAST")];
        ways.map(|(chase, bch)| format!("--dec-implem {chase} --dec-sub-implem {bch}"))
    } else {
        let nodes = [SHORT_REPETITIONS, LONG_REPETITIONS, ALL_NODES];
        nodes.map(|nodes| format!("--dec-simd {simd} --dec-polar-nodes {nodes}"))
    };
    // In a product code, -D would also name the decoder of the components.
    let (mut variants, flag) = (Vec::new(), if task.is_product { "--dec-type" } else { "-D" });
    for bits in [32, 16, 8] {
        for decoder in task.decoders {
            variants
                .extend(choices.iter().map(|rest| format!("{flag} {decoder} -p {bits} {rest}")));
        }
    }
    variants
}

pub struct Peer<'a> {
    program: &'a Path,
    task: &'a Task,
    order: Option<NamedTempFile>,
    frames_in_a_run: f64,
    finalists: Vec<(Variant, Vec<Run>)>,
}

impl<'a> Peer<'a> {
    /// Gives each variant a short trial on the `code` that `softpolar inspect` describes.
    pub fn new(program: &'a Path, task: &'a Task, code: &Value, seconds: f64) -> Result<Self> {
        let order = (!task.is_product).then(|| order_file(code)).transpose()?;
        let mut peer = Self { program, task, order, frames_in_a_run: 0.0, finalists: Vec::new() };
        let variants = variants(task);
        // Its time limit counts whole seconds, so shorter runs are limited by frames.
        let in_a_second = peer.run(&variants[0], 0, "--sim-stop-time 1")?.frames;
        peer.frames_in_a_run = in_a_second as f64 * seconds;

        let mut trials = Vec::new();
        for variant in variants {
            match peer.run(&variant, 0, &peer.frame_limit(TRIAL)) {
                Ok(run) => trials.push((variant, run)),
                Err(error) => eprintln!("  {variant} fails: {error:#}"),
            }
        }
        // Trials are too short to part close rivals or to count rare errors, so the fastest two
        // go on, with the reference for the error rate.
        let reference = trials.first().context("no variant of AFF3CT runs")?.clone();
        let mut ranked = sound_by_speed(&trials[1..], reference.1);
        ranked.truncate(2);
        let finalists = [reference].into_iter().chain(ranked);
        peer.finalists = finalists.map(|(variant, _)| (variant, Vec::new())).collect();
        Ok(peer)
    }

    pub fn run_finalists(&mut self, seed: u64) -> Result<()> {
        for index in 0..self.finalists.len() {
            let run = self.run(&self.finalists[index].0, seed, &self.frame_limit(1.0))?;
            self.finalists[index].1.push(run);
        }
        Ok(())
    }

    /// The flags and the figures of the best finalist.
    pub fn best(&self) -> Result<(String, Run)> {
        let pooled: Vec<_> = self
            .finalists
            .iter()
            .map(|(variant, runs)| (variant.clone(), Run::pooled(runs)))
            .collect();
        let ranked = sound_by_speed(&pooled, pooled[0].1);
        let (variant, run) = ranked.first().context("no variant of AFF3CT is sound")?;
        Ok((variant.clone(), *run))
    }

    fn frame_limit(&self, runs: f64) -> String {
        // A block of a product code takes it a tenth of a second.
        let least = if self.task.is_product { 8 } else { 64 };
        format!("--sim-max-fra {}", ((self.frames_in_a_run * runs) as u64).clamp(least, 1 << 30))
    }

    fn run(&self, variant: &str, seed: u64, limit: &str) -> Result<Run> {
        let Task { n, k, ebn0, list, .. } = *self.task;
        // Its K includes the CRC; the rate in its Eb/N0 does not, just as ours.
        let (crc, payload) = self.task.crc.as_ref().map_or((String::new(), k), |crc| {
            (format!("--crc-type {} --crc-implem FAST", crc.theirs), k + crc.bits)
        });
        let code = if self.task.is_product {
            // The settings of its published curves. Its N leaves out the parity bit.
            format!("-C TPC -N {} -K {k} --enc-ext --dec-ite 8 --dec-p 5", n - 1)
        } else {
            format!("-C POLAR -N {n} -K {payload} {crc} -L {list} --enc-fb-gen-method FILE")
        };
        let quantiser = if variant.contains("-p 32") { "" } else { "--qnt-implem FAST" };
        let line = format!(
            "{code} -m {ebn0} -M {ebn0} {variant} {limit} \
             -t 1 -e 2000000000 --sim-seed {seed} --sim-stats --ter-freq 0 {quantiser} \
             --src-implem FAST --mdm-implem FAST --chn-implem FAST"
        );
        let mut command = Command::new(self.program);
        command.args(line.split_whitespace());
        if let Some(order) = &self.order {
            command.arg("--enc-fb-awgn-path").arg(order.path());
        }
        let text = output(&mut command)?;
        parse(&text).with_context(|| format!("cannot find the results in AFF3CT's output:\n{text}"))
    }
}

/// The variants that make no more errors than the `reference` explains, fastest first. The
/// reference is in floats, with no SPC node longer than 4, where its list decoder approximates.
fn sound_by_speed(runs: &[(Variant, Run)], reference: Run) -> Vec<(Variant, Run)> {
    let mut sound = Vec::new();
    for (variant, run) in runs.iter().cloned() {
        let expected = reference.fer() * run.frames as f64;
        if run.errors as f64 <= 1.25 * expected + 3.0 * (expected + 1.0).sqrt() {
            sound.push((variant, run));
        } else {
            eprintln!("  {variant} is unsound: {} errors, against {expected:.0}", run.errors);
        }
    }
    sound.sort_by(|a, b| b.1.frames_per_s.total_cmp(&a.1.frames_per_s));
    sound
}

/// A `.pc` file that ranks the information bits first, so both programs freeze the same bits.
fn order_file(code: &Value) -> Result<NamedTempFile> {
    let indices = ["info", "frozen"].into_iter().filter_map(|key| code[key].as_array()).flatten();
    let indices: Vec<_> = indices.map(Value::to_string).collect();
    ensure!(code["n"] == indices.len(), "inspect did not list every bit");
    let file = NamedTempFile::with_suffix(".pc")?;
    std::fs::write(&file, format!("{}\nawgn\n*\n{}\n", indices.len(), indices.join(" ")))?;
    Ok(file)
}

/// Takes the counts from the table of results, and the time of the decoder task alone.
fn parse(text: &str) -> Option<Run> {
    fn cells(line: &str) -> Vec<&str> {
        line.split('|').map(str::trim).filter(|cell| !cell.is_empty()).collect()
    }
    let results = cells(text.lines().find(|line| !line.starts_with('#') && line.contains("||"))?);
    let task = cells(text.lines().find(|line| line.contains("decode_siho"))?);
    let (&[_, _, frames, _, errors, ..], &[_, _, _, calls, .., mean_us, _, _]) =
        (&results[..], &task[..])
    else {
        return None;
    };
    // A call of an inter-frame decoder takes several frames.
    let [frames, errors, calls, mean_us] =
        [frames, errors, calls, mean_us].map(|cell| cell.parse::<f64>().ok());
    let frames_per_s = frames? / (calls? * mean_us? / 1e6);
    Some(Run { frames_per_s, frames: frames? as u64, errors: errors? as u64 })
}
