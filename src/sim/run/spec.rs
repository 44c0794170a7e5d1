//! Every setting that the counts depend on, as the result file stores it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::call::options::{DecoderOptions, Settings};
use crate::choices::{Algorithm, Arithmetic, Precision, SoftOutput};
use crate::code::dynamic::Dynamic;
use crate::code::polar::Code;
use crate::nr::stages::transmission::{Channel, Transmission};
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::channel::AwgnChannel;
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
    pub rounds: u32,
    pub code: CodeSpec,
    pub decoder: DecoderSpec,
    pub ebn0: Vec<f64>,
    pub max_frames: u64,
    pub max_errors: Option<u64>,
    pub seed: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum CodeSpec {
    Polar {
        n: usize,
        k: usize,
        crc: Option<String>,
        /// N characters, `1` for a frozen bit.
        frozen: String,
        #[serde(with = "by_name")]
        dynamic: Dynamic,
        /// Those that `dynamic` has no name for.
        constraints: Vec<(usize, Vec<usize>)>,
        systematic: bool,
        /// The generator of a PAC code, in octal.
        #[serde(default)]
        pac: Option<String>,
    },
    Nr {
        #[serde(with = "by_name")]
        channel: Channel,
        a: usize,
        e: usize,
        rnti: Option<u16>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DecoderSpec {
    #[serde(with = "by_name")]
    pub algorithm: Algorithm,
    list: usize,
    #[serde(with = "by_name")]
    precision: Precision,
    #[serde(with = "by_name")]
    soft: SoftOutput,
    iterations: Option<usize>,
    llr_scale: Option<f64>,
    /// Whether an integer precision has the arithmetic of the floats.
    #[serde(default)]
    log_map: bool,
    #[serde(default)]
    unknown_scale: bool,
    #[serde(default)]
    crc_aware: bool,
    #[serde(default)]
    tolerance: Option<f64>,
}

/// Stores a value in the spelling of the command line.
mod by_name {
    use std::{fmt::Display, str::FromStr};

    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(value: &impl Display, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(value)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
        input: D,
    ) -> Result<T, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}

impl CodeSpec {
    pub fn new(scheme: &Scheme) -> Self {
        let code = match scheme {
            Scheme::Plain(code) => code,
            Scheme::Nr(nr) => {
                return Self::Nr { channel: nr.channel(), a: nr.a(), e: nr.e(), rnti: nr.rnti() };
            }
        };
        let describes = |dynamic: &Dynamic| dynamic.constraints(code.plan()) == code.constraints();
        let named = [Dynamic::None, Dynamic::Partial(3), Dynamic::Full].into_iter().find(describes);
        Self::Polar {
            n: code.n(),
            k: code.k(),
            crc: code.crc().map(|crc| crc.to_string()),
            frozen: code.frozen().iter().map(|&frozen| if frozen { '1' } else { '0' }).collect(),
            dynamic: named.filter(|_| code.pac().is_none()).unwrap_or_default(),
            constraints: if named.is_some() || code.pac().is_some() {
                Vec::new()
            } else {
                code.constraints().to_vec()
            },
            systematic: code.is_systematic(),
            pac: code.pac().map(|generator| format!("{generator:o}")),
        }
    }

    pub fn build(&self) -> Result<Scheme> {
        match self {
            Self::Polar { n, k, crc, frozen, dynamic, constraints, systematic, pac } => {
                let mut builder = Code::builder(*n, *k)
                    .frozen(frozen.match_indices('1').map(|(index, _)| index).collect())
                    .dynamic(*dynamic)
                    .constraints(constraints.clone())
                    .systematic(*systematic);
                if let Some(crc) = crc {
                    builder = builder.crc(crc.parse()?);
                }
                if let Some(octal) = pac {
                    let refuse =
                        |_| Error::Invalid(format!("the PAC generator {octal:?} is not octal"));
                    builder = builder.pac(u64::from_str_radix(octal, 8).map_err(refuse)?);
                }
                Ok(Scheme::Plain(builder.build()?))
            }
            &Self::Nr { channel, a, e, rnti } => {
                let plain = Transmission::new(channel, a, e)?;
                Ok(Scheme::Nr(rnti.map_or(Ok(plain), |rnti| plain.with_rnti(rnti))?))
            }
        }
    }
}

impl DecoderSpec {
    pub fn new(settings: &Settings) -> Self {
        let &Settings { algorithm, list_size, precision, soft, iterations, .. } = settings;
        let iterations = matches!(algorithm, Algorithm::Bp | Algorithm::Scan).then_some(iterations);
        let is_integer = matches!(precision, Precision::I16 | Precision::I8);
        Self {
            algorithm,
            list: list_size,
            precision,
            soft,
            iterations,
            llr_scale: settings.convention.scale,
            log_map: is_integer && settings.arithmetic == Arithmetic::LogMap,
            unknown_scale: settings.convention.unknown_scale,
            crc_aware: settings.crc_aware,
            tolerance: (algorithm == Algorithm::SoAdaptive).then_some(settings.tolerance),
        }
    }

    pub fn options(&self) -> DecoderOptions {
        let options = DecoderOptions::new().algorithm(self.algorithm).list_size(self.list);
        let mut options = options.precision(self.precision).soft(self.soft);
        (options.iterations, options.tolerance) = (self.iterations, self.tolerance);
        options.convention.scale = self.llr_scale;
        options.arithmetic = self.log_map.then_some(Arithmetic::LogMap);
        options.unknown_scale(self.unknown_scale).crc_aware(self.crc_aware)
    }
}

impl Spec {
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::Invalid(cause));
        let (link, rounds, algorithm) = (self.link, self.rounds, self.decoder.algorithm);
        self.decoder.options().resolve()?;
        check_count(self.ebn0.len())?;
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
            (Link::Awgn, _) if rounds > 1 => {
                refuse("the awgn link decodes once; rounds are for mimo2x2 and product".into())
            }
            (Link::Awgn, _) => Ok(()),
            (_, Scheme::Nr(_)) => refuse(format!("5G channels run on the awgn link, not {link}")),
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

    pub fn channel(&self, point: usize) -> Result<AwgnChannel> {
        let [k, n] = self.frame_bits();
        let channel = AwgnChannel::new(self.ebn0[point], k as f64 / n as f64, self.seed)?;
        Ok(AwgnChannel { scale: self.decoder.llr_scale, ..channel })
    }

    /// A short description, in pieces that a plot can share out between its title and its legend.
    pub fn phrases(&self) -> Vec<String> {
        let DecoderSpec { algorithm, list, precision, soft, iterations, .. } = self.decoder;
        let mut phrases = Vec::new();
        match &self.code {
            CodeSpec::Polar { n, k, crc, dynamic, constraints, systematic, pac, .. } => {
                let crc = crc.as_ref().map_or_else(String::new, |crc| format!(" + {crc}"));
                phrases.push(format!("({n},{k}){crc}"));
                phrases.extend((*dynamic != Dynamic::None).then(|| format!("{dynamic} dynamic")));
                phrases.extend((!constraints.is_empty()).then(|| "constrained".into()));
                phrases.extend(pac.as_ref().map(|octal| format!("PAC {octal}")));
                phrases.extend(systematic.then(|| "systematic".into()));
            }
            CodeSpec::Nr { channel, a, e, .. } => phrases.push(format!("{channel} A={a} E={e}")),
        }
        phrases.push(self.link.to_string());
        if self.link != Link::Awgn {
            phrases.push(format!(
                "{} round{}",
                self.rounds,
                if self.rounds > 1 { "s" } else { "" }
            ));
        }
        phrases.push(algorithm.to_string());
        match (algorithm, iterations) {
            (_, Some(iterations)) => phrases.push(format!("I={iterations}")),
            (Algorithm::Sc | Algorithm::Map, _) => {}
            _ => phrases.push(format!("L={list}")),
        }
        phrases.extend(self.decoder.tolerance.map(|tolerance| format!("tolerance {tolerance:e}")));
        phrases.extend((soft != SoftOutput::Paper).then(|| soft.to_string()));
        phrases.push(precision.to_string());
        let DecoderSpec { log_map, unknown_scale, crc_aware, .. } = self.decoder;
        let flags =
            [(log_map, "log-map"), (unknown_scale, "unknown scale"), (crc_aware, "CRC-aware")];
        phrases.extend(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1.into()));
        phrases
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
