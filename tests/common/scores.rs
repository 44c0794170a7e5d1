//! How well a decoder does on some frames.

use softpolar::{Code, Decoder, DecoderOptions, Outputs};

use crate::channels::{Channel, Frames};

/// For each frame: whether it is wrong, the log-loss of its APP, and its `p_error`.
pub struct Scores(pub [Vec<f64>; 3]);

impl Scores {
    /// Without `soft`, only the errors are counted.
    pub fn new(code: &Code, options: &DecoderOptions, sent: &Frames, soft: bool) -> Self {
        let (frames, k, n) = (sent.llrs.len() / code.n(), code.k(), code.n());
        let (mut messages, mut p_error) = (vec![0; frames * k], vec![0.0; frames]);
        let mut app = vec![0f32; if soft { frames * n } else { 0 }];
        let outputs = Outputs::new().messages(&mut messages);
        let outputs = if soft { outputs.app(&mut app).p_error(&mut p_error) } else { outputs };
        Decoder::new(code, options).unwrap().decode(&sent.llrs, outputs).unwrap();
        let pairs = messages.chunks(k).zip(sent.messages.chunks(k));
        let loss = |(&app, &bit): (&f32, &u8)| match if bit == 0 { -app } else { app } {
            ..-17.0 => 0.0,
            against => f64::from(against.max(0.0) + (-against.abs()).exp().ln_1p()),
        };
        let losses = app.chunks(n).zip(sent.codewords.chunks(n));
        Self([
            pairs.map(|(got, sent)| f64::from(u8::from(got != sent))).collect(),
            losses.map(|(app, bits)| app.iter().zip(bits).map(loss).sum()).collect(),
            p_error,
        ])
    }

    pub fn errors(&self) -> f64 {
        self.0[0].iter().sum()
    }
}

/// The quality, to 0.01 dB, at which `f32` loses about the share `rate` of `frames` frames.
pub fn waterfall(
    code: &Code,
    options: &DecoderOptions,
    channel: Channel,
    frames: usize,
    rate: f64,
) -> f64 {
    let (mut db, mut step) = (0.0, 20.48);
    while step >= 0.01 {
        let errors = Scores::new(code, options, &channel.send(code, db, frames, 0), false).errors();
        db += if errors > rate * frames as f64 { step } else { -step };
        step /= 2.0;
    }
    db
}
