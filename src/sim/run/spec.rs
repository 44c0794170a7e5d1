//! Every setting that the counts depend on, as the result file stores it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::by_name;
use super::code_spec::CodeSpec;
use super::decoder_spec::DecoderSpec;
use crate::phrases;
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::channel::Conditions;
use crate::sim::link::modulation::Modulation;
use crate::sim::sweep::{check_count, check_ebn0};

/// A frame's index shares 64 bits with the purpose of its random numbers.
const MAX_FRAMES: u64 = 1_000_000_000_000_000_000;
const MAX_ROUNDS: u32 = 1000;
/// A frame of the product code then has a million bits.
const MAX_PRODUCT_N: usize = 1024;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    #[serde(with = "by_name")]
    pub link: Link,
    #[serde(default, with = "by_name")]
    pub modulation: Modulation,
    pub rounds: u32,
    pub code: CodeSpec,
    pub decoder: DecoderSpec,
    /// The points. A link has either these or the probabilities.
    pub ebn0: Vec<f64>,
    #[serde(default)]
    pub probability: Vec<f64>,
    pub max_frames: u64,
    pub max_errors: Option<u64>,
    pub seed: u64,
}

impl Spec {
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::Invalid(cause));
        let (link, rounds, algorithm) = (self.link, self.rounds, self.decoder.algorithm);
        self.decoder.options().resolve()?;
        if link.is_discrete() && (self.probability.is_empty() || !self.ebn0.is_empty()) {
            return refuse(format!("the points of the {link} link are probabilities, not Eb/N0"));
        }
        if !link.is_discrete() && !self.probability.is_empty() {
            return refuse(format!(
                "the points of the {link} link are Eb/N0; probabilities are for bsc and bec"
            ));
        }
        let most = if link == Link::Bsc { 0.5 } else { 1.0 };
        if let Some(p) = self.probability.iter().find(|p| !(0.0..=most).contains(*p)) {
            return refuse(format!(
                "a probability of the {link} link must be from 0 to {most}, not {p}"
            ));
        }
        if self.modulation != Modulation::Bpsk && !matches!(link, Link::Awgn | Link::Rayleigh) {
            return refuse(format!("a modulation is for the awgn and rayleigh links, not {link}"));
        }
        check_count(self.points().len())?;
        self.ebn0.iter().copied().try_for_each(check_ebn0)?;
        for (what, value, max) in [
            ("the frame limit", self.max_frames, MAX_FRAMES),
            ("the error limit", self.max_errors.unwrap_or(1), MAX_FRAMES),
            ("the number of rounds", rounds.into(), MAX_ROUNDS.into()),
        ] {
            if !(1..=max).contains(&value) {
                return refuse(format!("{what} must be from 1 to {max}, not {value}"));
            }
        }
        match (link, self.code.build()?) {
            _ if rounds > 1 && !self.iterates() => refuse(format!(
                "the {link} link decodes once; rounds are for mimo2x2, product, and modulations from 16qam on"
            )),
            (Link::Mimo2x2 | Link::Product, Scheme::Nr(_)) => {
                refuse(format!("5G channels run on awgn, rayleigh, bsc and bec, not on {link}"))
            }
            (Link::Product, Scheme::Plain(code)) if code.layout().is_some() => refuse(
                "the product link takes no rate matching, bit reversal or frozen values".into(),
            ),
            _ if !algorithm.has_app() && (rounds > 1 || link == Link::Product) => refuse(format!(
                "the {algorithm} decoder has no extrinsic output, which the rounds of the {link} \
                 link need"
            )),
            (Link::Mimo2x2, Scheme::Plain(code)) if code.n() < 4 => {
                refuse("the mimo2x2 link sends 4 bits at a time, so N must be at least 4".into())
            }
            (Link::Product, Scheme::Plain(code)) if code.n() > MAX_PRODUCT_N => {
                refuse(format!("the product link takes N up to {MAX_PRODUCT_N}, not {}", code.n()))
            }
            _ => Ok(()),
        }
    }

    /// Whether the receiver can gain from rounds.
    pub fn iterates(&self) -> bool {
        matches!(self.link, Link::Mimo2x2 | Link::Product) || self.modulation.bits() > 2
    }

    /// The Eb/N0 or the probability of each point.
    pub fn points(&self) -> &Vec<f64> {
        if self.link.is_discrete() { &self.probability } else { &self.ebn0 }
    }

    /// The same with the points and the limits of `other`.
    pub fn with_extent(&self, other: &Self) -> Self {
        let Self { ebn0, probability, max_frames, max_errors, .. } = other.clone();
        Self { ebn0, probability, max_frames, max_errors, ..self.clone() }
    }

    /// Names the first setting that differs.
    pub fn check_same(&self, other: &Self) -> Result<()> {
        if self == other {
            return Ok(());
        }
        let values = [self, other].map(|spec| serde_json::to_value(spec).unwrap_or_default());
        Err(mismatch("", &values[0], &values[1]))
    }

    /// The message bits and the code bits in a frame.
    pub fn frame_bits(&self) -> [usize; 2] {
        match self.code {
            CodeSpec::Polar { n, k, .. } if self.link == Link::Product => [k * k, n * n],
            CodeSpec::Polar { n, k, .. } | CodeSpec::Nr { e: n, a: k, .. } => [k, n],
        }
    }

    pub fn conditions(&self, point: usize) -> Result<Conditions> {
        let [k, n] = self.frame_bits();
        let ebn0 = self.ebn0.get(point).copied().unwrap_or(0.0);
        let gaussian = Conditions::new(ebn0, k as f64 / n as f64, self.seed)?;
        let probability = self.probability.get(point).copied().unwrap_or(0.0);
        Ok(Conditions { probability, scale: self.decoder.llr_scale, ..gaussian })
    }

    /// A short description, in pieces that a plot can share out between its title and its legend.
    pub fn phrases(&self) -> Vec<String> {
        let mut phrases =
            self.code.build().map_or_else(|_| Vec::new(), |scheme| phrases::of_scheme(&scheme));
        phrases.push(self.link.to_string());
        phrases.extend((self.modulation != Modulation::Bpsk).then(|| self.modulation.to_string()));
        phrases.extend(
            self.iterates().then(|| {
                format!("{} round{}", self.rounds, if self.rounds > 1 { "s" } else { "" })
            }),
        );
        [phrases, phrases::of_decoder(&self.decoder.options())].concat()
    }
}

/// Descends to the first place where two unequal values differ.
fn mismatch(name: &str, first: &Value, second: &Value) -> Error {
    if let (Value::Object(first), Value::Object(second)) = (first, second) {
        let differing = first.iter().filter_map(|(key, ours)| {
            second.get(key).filter(|&theirs| theirs != ours).map(|theirs| (key, ours, theirs))
        });
        // Sizes are shorter than the masks that change with them, and tell the reader more.
        if let Some((key, ours, theirs)) = differing.min_by_key(|(_, v, _)| v.to_string().len()) {
            return mismatch(key, ours, theirs);
        }
    }
    let texts =
        [first, second].map(|value| value.to_string().replace('"', "").replace("null", "none"));
    let shared = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
    let [first, second] = texts.map(|text| match text.len() {
        ..=60 => text,
        _ => format!(
            "…{}…",
            text.chars().skip(shared.saturating_sub(8)).take(24).collect::<String>()
        ),
    });
    Error::Mismatch { setting: name.into(), first, second }
}
