//! Timing one decoder at one call size.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};
use softpolar::scheme::{Receiver, Scheme};
use softpolar::{Llr, Outputs, Precision};

use crate::args::DecoderArgs;
use crate::noisy::NoisyFrames;

/// The latency percentiles come from this many calls at most, the latest.
const MAX_SAMPLES: usize = 1 << 20;

/// What is timed.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub scheme: &'a Scheme,
    pub flags: &'a DecoderArgs,
    pub ebn0: f64,
    pub seconds: f64,
    /// The frames in a call.
    pub batch: usize,
    /// The different frames, and how many of them are decoded however long it takes.
    pub frames: usize,
    pub least_frames: usize,
}

#[derive(Default)]
pub struct Measurement {
    calls: usize,
    busy: Duration,
    pub frames_per_s: f64,
    /// The median and the 99th percentile of a call, in µs.
    pub latency: [f64; 2],
    /// The different frames that were decoded, and those of them that came out wrong.
    pub checked: usize,
    pub errors: usize,
}

impl Measurement {
    pub fn fer(&self) -> f64 {
        self.errors as f64 / self.checked as f64
    }
}

impl Trial<'_> {
    pub fn run(self, decoder: &mut Receiver) -> Result<Measurement> {
        // The input has the type that was asked for, even if the decoder widens it.
        match self.flags.precision.unwrap_or(decoder.precision()) {
            Precision::F64 => self.typed::<f64>(decoder),
            Precision::I16 => self.typed::<i16>(decoder),
            Precision::I8 => self.typed::<i8>(decoder),
            _ => self.typed::<f32>(decoder),
        }
    }

    fn typed<T: Llr>(self, decoder: &mut Receiver) -> Result<Measurement> {
        let Self { scheme, flags, batch, .. } = self;
        let (n, k, soft) = (scheme.frame_len(), scheme.message_len(), flags.decoder.has_app());
        let frames = self.frames.next_multiple_of(batch);
        let noisy = NoisyFrames::<T>::new(scheme, self.ebn0, frames, flags.unit::<T>())?;
        let batches = || noisy.llrs.chunks(batch * n).zip(noisy.messages.chunks(batch * k)).cycle();

        let (mut messages, mut crc_ok) = (vec![0; batch * k], vec![false; batch]);
        let mut app = vec![T::default(); if soft { batch * n } else { 0 }];
        let mut timed_call = |llrs: &[T], messages: &mut [u8]| {
            let outputs = Outputs::new().messages(messages).crc_ok(&mut crc_ok);
            let outputs = if soft { outputs.app(&mut app) } else { outputs };
            let start = Instant::now();
            decoder.decode(scheme, llrs, outputs).map(|()| start.elapsed())
        };

        let duration = Duration::from_secs_f64(self.seconds);
        let warm_up = Instant::now();
        for (llrs, _) in batches() {
            timed_call(llrs, &mut messages)?;
            if warm_up.elapsed() >= (duration / 10).min(Duration::from_millis(200)) {
                break;
            }
        }

        let (mut result, mut latencies) = (Measurement::default(), Vec::new());
        for (llrs, sent) in batches() {
            let latency = timed_call(llrs, &mut messages)?;
            match latencies.get_mut(result.calls % MAX_SAMPLES) {
                Some(oldest) => *oldest = latency,
                None => latencies.push(latency),
            }
            result.calls += 1;
            result.busy += latency;
            if result.checked < frames {
                result.checked += batch;
                result.errors +=
                    sent.chunks(k).zip(messages.chunks(k)).filter(|(a, b)| a != b).count();
            }
            if result.busy >= duration && result.checked >= self.least_frames {
                break;
            }
        }

        latencies.sort_unstable();
        result.latency = [50, 99].map(|percent| {
            latencies[(latencies.len() * percent).div_ceil(100) - 1].as_nanos() as f64 / 1e3
        });
        result.frames_per_s = (result.calls * batch) as f64 / result.busy.as_secs_f64();
        Ok(result)
    }

    pub fn json(self, decoder: &Receiver, result: &Measurement) -> Value {
        let (n, k) = (self.scheme.frame_len(), self.scheme.message_len());
        json!({
            "n": n, "k": k, "ebn0": self.ebn0,
            "decoder": self.flags.decoder.name(), "list": decoder.list_size(),
            "precision": decoder.precision().name(), "arithmetic": self.flags.arithmetic().name(),
            "isa": decoder.isa().name(), "threads": decoder.threads(),
            "batch": self.batch, "calls": result.calls, "seconds": result.busy.as_secs_f64(),
            "frames_per_s": result.frames_per_s, "info_mbps": result.frames_per_s * k as f64 / 1e6,
            "frames": result.checked, "frame_errors": result.errors, "fer": result.fer(),
            "latency_us": {"p50": result.latency[0], "p99": result.latency[1]},
        })
    }
}
