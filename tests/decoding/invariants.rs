//! What the outputs of a frame owe one another, on any input and at any precision.

use std::collections::HashSet;

use softpolar::{APP_LIMIT, Algorithm, Code, Decoder, DecoderOptions, LLR_LIMIT, Precision};

use crate::oracle::parse;
use crate::support::{Frame, call};

/// Decodes, and checks every frame.
pub fn decode_checked(code: &Code, options: &DecoderOptions, llrs: &[f32]) -> Vec<Frame> {
    let mut decoder = Decoder::new(code, options).unwrap();
    let frames = call::<f32, f64>(&mut decoder, llrs);
    for (index, (frame, llrs)) in frames.iter().zip(llrs.chunks(code.n())).enumerate() {
        let checks = hard(&decoder, frame).and(soft(&decoder, frame, llrs)).and(list(code, frame));
        if let Err(fault) = checks {
            panic!("{fault}: frame {index} of {}, {code:?}, {decoder:?}", frames.len());
        }
    }
    frames
}

type Check = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

fn hard(decoder: &Decoder, frame: &Frame) -> Check {
    require(frame.message.iter().chain(&frame.codeword).all(|&bit| bit <= 1), "not a bit")?;
    if matches!(decoder.algorithm(), Algorithm::Bp | Algorithm::Scan) {
        return Ok(());
    }
    let (message, passes) = parse(decoder.code(), &frame.codeword).ok_or("not a codeword")?;
    require(message == frame.message, "the message is not that of the codeword")?;
    require(passes == frame.crc_ok, "the CRC flag is wrong")
}

fn soft(decoder: &Decoder, frame: &Frame, llrs: &[f32]) -> Check {
    if let Some(p_error) = frame.p_error {
        require((0.0..=1.0).contains(&p_error), "p_error is no probability")?;
        let bounded = frame.p_error_bound.is_some_and(|bound| (p_error..=1.0).contains(&bound));
        require(bounded, "the bound is not from p_error to 1")?;
        require(frame.crc_ok || p_error == 1.0, "p_error is not 1 after a failed CRC")?;
    }
    require(frame.ln_unvisited.is_none_or(|ln| ln < f64::INFINITY), "ln_unvisited is no number")?;
    require(frame.app.iter().all(|app| app.abs() <= APP_LIMIT), "an APP is past its limit")?;
    require(frame.extrinsic.iter().all(|llr| llr.is_finite()), "an extrinsic is not finite")?;
    // An integer precision subtracts its own rounded and saturated input.
    if matches!(decoder.precision(), Precision::F64 | Precision::F32) {
        for ((app, extrinsic), &llr) in frame.app.iter().zip(&frame.extrinsic).zip(llrs) {
            let llr = f64::from(llr).clamp(-LLR_LIMIT, LLR_LIMIT);
            let slack = 1e-6 * (1.0 + app.abs() + llr.abs());
            require((app - llr - extrinsic).abs() <= slack, "extrinsic is not APP - input")?;
        }
    }
    Ok(())
}

fn list(code: &Code, frame: &Frame) -> Check {
    let metrics = &frame.list_metrics;
    if metrics.is_empty() {
        return Ok(());
    }
    require(metrics[0] == 0.0 && metrics.is_sorted(), "the metrics do not ascend from 0")?;
    let free_bits = code.frozen().iter().filter(|&&frozen| !frozen).count();
    let codebook = 1 << free_bits.min(20);
    let paths = metrics.iter().filter(|metric| metric.is_finite()).count();
    require(
        paths == usize::from(frame.list_size).min(codebook),
        "the list has the wrong number of paths",
    )?;
    if let Some(ln_unvisited) = frame.ln_unvisited {
        require(ln_unvisited.is_finite() == (paths < codebook), "W is 0 only for a full list")?;
    }

    let (messages, spare_messages) = frame.list_messages.split_at(paths * code.k());
    let (codewords, spare_codewords) = frame.list_codewords.split_at(paths * code.n());
    let zeros = spare_messages.iter().chain(spare_codewords).all(|&bit| bit == 0);
    require(zeros, "an empty slot is not zero")?;
    let distinct: HashSet<_> = codewords.chunks(code.n()).collect();
    require(distinct.len() == paths, "a path is listed twice")?;
    let mut chosen = None;
    for (codeword, listed) in codewords.chunks(code.n()).zip(messages.chunks(code.k())) {
        let (message, passes) = parse(code, codeword).ok_or("a path is not a codeword")?;
        require(message == listed, "a path's message is not that of its codeword")?;
        chosen = chosen.or(passes.then_some(codeword));
    }
    let chosen = chosen.unwrap_or(&codewords[..code.n()]);
    require(chosen == frame.codeword, "the chosen path is not the best that passes")
}
