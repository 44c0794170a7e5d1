//! Every setting that the counts depend on, as the result file stores it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::by_name;
use super::code_spec::CodeSpec;
use super::decoder_spec::DecoderSpec;
use crate::iterated::code::IteratedCode;
use crate::phrases;
use crate::scheme::Scheme;
use crate::sim::axis::Axis;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::channel::Conditions;
use crate::sim::link::modulation::Modulation;
use crate::sim::sweep::{check_count, check_decibels};

/// A frame's index shares 64 bits with the purpose of its random numbers.
pub const MAX_FRAMES: u64 = 1_000_000_000_000_000_000;
const MAX_ROUNDS: u32 = 1000;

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
    /// The points are in one of these three. A search keeps those it has tried in `ebn0`, ascending.
    pub ebn0: Vec<f64>,
    #[serde(default)]
    pub esn0: Vec<f64>,
    #[serde(default)]
    pub probability: Vec<f64>,
    /// The frame error rate whose Eb/N0 is sought. The limits are then those of the whole search.
    #[serde(default)]
    pub target_fer: Option<f64>,
    pub max_frames: u64,
    pub max_errors: Option<u64>,
    pub seed: u64,
}

impl Spec {
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::Invalid(cause));
        let (link, rounds, algorithm) = (self.link, self.rounds, self.decoder.algorithm);
        self.decoder.options().resolve()?;
        self.check_points()?;
        if self.modulation != Modulation::Bpsk && !matches!(link, Link::Awgn | Link::Rayleigh) {
            return refuse(format!("a modulation is for the awgn and rayleigh links, not {link}"));
        }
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
            _ if self.decoder.alpha.is_some() && !self.has_iterated_code() => {
                refuse("alpha is for product and GLDPC codes".into())
            }
            (Link::Product, Scheme::Iterated(_)) => {
                refuse("this code is iterated already; it runs on any link but product".into())
            }
            _ if rounds > 1 && !self.iterates() => refuse(format!(
                "the {link} link decodes once; rounds are for mimo2x2, iterated codes, and modulations from 16qam on"
            )),
            (Link::Mimo2x2 | Link::Product, Scheme::Nr(_)) => {
                refuse(format!("5G channels run on awgn, rayleigh, bsc and bec, not on {link}"))
            }
            _ if !algorithm.has_app() && (rounds > 1 || self.has_iterated_code()) => refuse(
                format!("the {algorithm} decoder has no extrinsic output, which the rounds need"),
            ),
            (Link::Mimo2x2, Scheme::Plain(code)) if code.n() < 4 => {
                refuse("the mimo2x2 link sends 4 bits at a time, so N must be at least 4".into())
            }
            (link, scheme) => {
                if let (Link::Product, Scheme::Plain(code)) = (link, &scheme) {
                    IteratedCode::product(code, code)?;
                }
                (0..self.points().len()).try_for_each(|point| self.conditions(point).map(drop))
            }
        }
    }

    fn check_points(&self) -> Result<()> {
        let (refuse, link) = (|cause: String| Err(Error::Invalid(cause)), self.link);
        let is_in_decibels =
            !self.ebn0.is_empty() || !self.esn0.is_empty() || self.target_fer.is_some();
        if link.is_discrete() && (self.probability.is_empty() || is_in_decibels) {
            return refuse(format!(
                "the points of the {link} link are probabilities, not Eb/N0 or Es/N0"
            ));
        }
        if !link.is_discrete() && !self.probability.is_empty() {
            return refuse(format!(
                "the points of the {link} link are Eb/N0; probabilities are for bsc and bec"
            ));
        }
        if !self.ebn0.is_empty() && !self.esn0.is_empty() {
            return refuse("the points are either Eb/N0 or Es/N0, not both".into());
        }
        let most = if link == Link::Bsc { 0.5 } else { 1.0 };
        if let Some(p) = self.probability.iter().find(|p| !(0.0..=most).contains(*p)) {
            return refuse(format!(
                "a probability of the {link} link must be from 0 to {most}, not {p}"
            ));
        }
        self.points().iter().try_for_each(|&x| check_decibels(self.axis().symbol(), x))?;
        match self.target_fer {
            Some(fer) if !(1e-12..=0.9).contains(&fer) => {
                refuse(format!("the target error rate must be from 1e-12 to 0.9, not {fer}"))
            }
            Some(_) if !self.esn0.is_empty() || !self.ebn0.is_sorted_by(|a, b| a < b) => {
                refuse("the points of a search are ascending values of Eb/N0".into())
            }
            Some(_) => check_count(self.ebn0.len().max(1)),
            None => check_count(self.points().len()),
        }
    }

    /// Whether the receiver can gain from rounds.
    pub fn iterates(&self) -> bool {
        self.has_iterated_code() || self.link == Link::Mimo2x2 || self.modulation.bits() > 2
    }

    /// Whether the rounds are those of the code's own decoder.
    pub fn has_iterated_code(&self) -> bool {
        self.link == Link::Product
            || matches!(self.code, CodeSpec::Product { .. } | CodeSpec::Tanner { .. })
    }

    /// Whether the decoder's input gives the likelihood of a word, and a wrong one can be the likelier.
    pub fn counts_ml_errors(&self) -> bool {
        !self.iterates() && self.link != Link::Bec
    }

    /// What the points are given in.
    pub fn axis(&self) -> Axis {
        match self.link.is_discrete() {
            true => Axis::Probability,
            false if self.esn0.is_empty() => Axis::Ebn0,
            false => Axis::Esn0,
        }
    }

    pub fn points(&self) -> &Vec<f64> {
        match self.axis() {
            Axis::Probability => &self.probability,
            Axis::Esn0 => &self.esn0,
            _ => &self.ebn0,
        }
    }

    pub fn points_mut(&mut self) -> &mut Vec<f64> {
        match self.axis() {
            Axis::Probability => &mut self.probability,
            Axis::Esn0 => &mut self.esn0,
            _ => &mut self.ebn0,
        }
    }

    /// Es/N0 less Eb/N0, in dB. On `mimo2x2`, Eb counts what both antennas receive, and that makes up
    /// for the two bits in a symbol.
    pub fn symbol_gain(&self) -> f64 {
        let [k, n] = self.frame_bits();
        10.0 * libm::log10((k * self.modulation.bits()) as f64 / n as f64)
    }

    /// The Eb/N0 and the Es/N0 of the point `x`, unless it is a probability.
    pub fn decibels(&self, x: f64) -> Option<[f64; 2]> {
        match self.axis() {
            Axis::Probability => None,
            Axis::Esn0 => Some([x - self.symbol_gain(), x]),
            _ => Some([x, x + self.symbol_gain()]),
        }
    }

    /// The errors that end a point. A search gives each of its points a number of frames instead.
    pub fn point_errors(&self) -> Option<u64> {
        self.max_errors.filter(|_| self.target_fer.is_none())
    }

    /// The same with the points and the limits of `other`.
    pub fn with_extent(&self, other: &Self) -> Self {
        let Self { ebn0, esn0, probability, max_frames, max_errors, .. } = other.clone();
        Self { ebn0, esn0, probability, max_frames, max_errors, ..self.clone() }
    }

    /// Names the first setting that differs. The points of a search are no settings.
    pub fn check_same(&self, other: &Self) -> Result<()> {
        let is_search = self.target_fer.is_some() || other.target_fer.is_some();
        let other =
            &Self { ebn0: if is_search { self } else { other }.ebn0.clone(), ..other.clone() };
        if self == other {
            return Ok(());
        }
        let values = [self, other].map(|spec| serde_json::to_value(spec).unwrap_or_default());
        Err(mismatch("", &values[0], &values[1]))
    }

    /// The message bits and the code bits in a frame.
    pub fn frame_bits(&self) -> [usize; 2] {
        let power = if self.link == Link::Product { 2 } else { 1 };
        self.code.frame_bits().map(|bits| bits.saturating_pow(power))
    }

    pub fn conditions(&self, point: usize) -> Result<Conditions> {
        let [k, n] = self.frame_bits();
        let x = self.points()[point];
        let [ebn0, _] = self.decibels(x).unwrap_or_default();
        // A search pools the errors of its points, so each needs noise of its own.
        let seed = self.seed ^ self.target_fer.map_or(0, |_| x.to_bits());
        let gaussian = Conditions::new(ebn0, k as f64 / n as f64, seed)?;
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
