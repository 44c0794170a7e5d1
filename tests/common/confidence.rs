//! Whether the confidence of a decoder is earned: its bound, its tolerance, and its strong LLRs.

use softpolar::{Algorithm, Arithmetic, Code, Decoder, DecoderOptions, Outputs};

use crate::channels::{Channel, Frames};
use crate::matrix::MODES;
use crate::scores::waterfall;

/// The default, and one that is large enough for its losses to be counted.
const TOLERANCES: [f64; 2] = [1e-4, 1e-2];
const THRESHOLDS: [f64; 6] = [1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1.0];

/// Whether so large a `count` has a chance below 1e-6, at this `mean`. The matrix asks many
/// thousand times.
fn is_too_many(count: usize, mean: f64) -> bool {
    let ln_term = |term: f64, count: usize| term + (mean / count as f64).ln();
    let ln_chance = (1..=count).fold(-mean, ln_term);
    // The terms of Poisson's tail fall at least as fast as a geometric series.
    count as f64 > mean && ln_chance.exp() / (1.0 - mean / (count + 1) as f64) < 1e-6
}

/// For each frame: whether it is wrong, and its bound.
pub fn verdicts(code: &Code, options: &DecoderOptions, sent: &Frames) -> Vec<(bool, f64)> {
    let (mut messages, k) = (vec![0; sent.messages.len()], code.k());
    let mut bounds = vec![f64::NAN; messages.len() / k];
    let outputs = Outputs::new().messages(&mut messages).p_error_bound(&mut bounds);
    Decoder::new(code, options).unwrap().decode(&sent.llrs, outputs).unwrap();
    messages.chunks(k).zip(sent.messages.chunks(k)).map(|(a, b)| a != b).zip(bounds).collect()
}

/// The wrong frames whose bound is at most `threshold`, and the sum of all such bounds.
pub fn under(verdicts: &[(bool, f64)], threshold: f64) -> (usize, f64) {
    let accepted = verdicts.iter().filter(|&&(_, bound)| bound <= threshold);
    accepted
        .fold((0, 0.0), |(count, sum), &(wrong, bound)| (count + usize::from(wrong), sum + bound))
}

/// The promises that `options` break, with one path, their fixed list, and a list that grows to it.
fn broken_promises(code: &Code, options: &DecoderOptions, sent: &Frames) -> Vec<String> {
    let (fixed, mut faults) = (verdicts(code, options, sent), Vec::new());
    let mut bounded = vec![("one path", verdicts(code, &options.clone().list_size(1), sent))];
    for tolerance in TOLERANCES {
        let growing = options.clone().algorithm(Algorithm::SoAdaptive).tolerance(tolerance);
        let growing = verdicts(code, &growing, sent);
        // Lists of different sizes break ties differently, which wins as many frames as it loses.
        let [lost, won] = [(true, false), (false, true)].map(|case| {
            growing.iter().zip(&fixed).filter(|(own, fixed)| (own.0, fixed.0) == case).count()
        });
        if is_too_many(lost, won as f64 + tolerance * fixed.len() as f64) {
            faults.push(format!(
                "so-adaptive loses {lost} and wins {won} at a tolerance of {tolerance}"
            ));
        }
        bounded.push(("so-adaptive", growing));
    }
    bounded.push(("the fixed list", fixed));
    // That a wrong word passes a CRC by chance alone holds only on average over CRCs.
    for (name, verdicts) in bounded.iter().filter(|_| code.crc().is_none()) {
        for (threshold, (wrong, sum)) in THRESHOLDS.map(|at| (at, under(verdicts, at))) {
            if is_too_many(wrong, sum) {
                faults.push(format!(
                    "{name} has {wrong} wrong under {threshold}, with bounds of {sum:.2}"
                ));
            }
        }
    }
    faults
}

/// The chosen codewords, and their APP and extrinsic LLRs.
pub fn soft_output(
    code: &Code,
    options: &DecoderOptions,
    llrs: &[f32],
) -> (Vec<u8>, [Vec<f32>; 2]) {
    let (mut codewords, [mut app, mut extrinsic]) =
        (vec![0; llrs.len()], [(); 2].map(|()| vec![0.0; llrs.len()]));
    let outputs = Outputs::new().codewords(&mut codewords).app(&mut app).extrinsic(&mut extrinsic);
    Decoder::new(code, options).unwrap().decode(llrs, outputs).unwrap();
    (codewords, [app, extrinsic])
}

/// For each integer mode: the bits at which `f32` has an APP or an extrinsic above 10 nats, and those
/// of them at which the mode has the other sign or, under log-map, less than 5.
///
/// In the waterfall, rounding also changes which frames are lost. The error rates judge that, so
/// only the frames count that both get right. Nor does an infinite input count: its extrinsic in
/// `f32` is what the limits leave, even where the other bits say nothing about it.
fn strong_bits(code: &Code, options: &DecoderOptions, sent: &Frames) -> [[usize; 2]; 4] {
    let ((decided, exact), n) = (soft_output(code, options, &sent.llrs), code.n());
    std::array::from_fn(|mode| {
        let (precision, arithmetic) = MODES[mode + 1];
        let options = options.clone().precision(precision).arithmetic(arithmetic);
        let (codewords, got) = soft_output(code, &options, &sent.llrs);
        let frames = (0..sent.llrs.len()).step_by(n).map(|start| start..start + n);
        let right = frames.filter(|bits| {
            [&codewords, &decided]
                .iter()
                .all(|all| all[bits.clone()] == sent.codewords[bits.clone()])
        });
        let bits = right.flatten().filter(|&bit| sent.llrs[bit].is_finite());
        let pairs = bits.flat_map(|bit| [0, 1].map(|kind| (got[kind][bit], exact[kind][bit])));
        let least = if arithmetic == Arithmetic::LogMap { 5.0 } else { f32::MIN_POSITIVE };
        pairs.filter(|(_, exact)| exact.abs() > 10.0).fold([0, 0], |[all, failed], (got, exact)| {
            [all + 1, failed + usize::from(got * exact.signum() < least)]
        })
    })
}

/// Runs one code on one channel, from its waterfall up to means of 1,000 nats. Returns a line with
/// the share of strong bits that each integer mode turns or empties, and the limits that were broken.
pub fn check(
    code: &Code,
    options: &DecoderOptions,
    channel: Channel,
    frames: usize,
) -> (String, Vec<String>) {
    let case = format!("({},{}) {channel:?}", code.n(), code.k());
    let steep = waterfall(code, options, channel, (frames / 16).max(20), 0.05);
    let (mut faults, mut totals) = (Vec::new(), [[0; 2]; 4]);
    for db in [steep, steep + 1.5, steep + 3.0, steep + 6.0, 9.0, 15.0, 24.0] {
        let sent = channel.send(code, db, frames, 1);
        for (precision, arithmetic) in MODES.into_iter().filter(|mode| mode.1 == Arithmetic::LogMap)
        {
            let options = options.clone().precision(precision).arithmetic(arithmetic);
            let broken = broken_promises(code, &options, &sent);
            faults.extend(
                broken.iter().map(|fault| format!("{case} {db:.2} dB, {precision}: {fault}")),
            );
        }
        let counts = strong_bits(code, options, &sent);
        totals
            .as_flattened_mut()
            .iter_mut()
            .zip(counts.as_flattened())
            .for_each(|(total, count)| *total += count);
    }
    let shares = totals.map(|[all, failed]| 100.0 * failed as f64 / all as f64);
    for (share, mode) in shares.iter().zip(&MODES[1..]) {
        if !(0.0..=0.1).contains(share) {
            faults.push(format!(
                "{case}, {mode:?}: {share:.2}% of strong bits are turned or emptied"
            ));
        }
    }
    (format!("{case:<32}{shares:>7.3?}\n"), faults)
}
