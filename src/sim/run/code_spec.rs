//! A code or a 5G transmission, as the result file stores it.

use serde::{Deserialize, Serialize};

use super::by_name;
use crate::code::dynamic::Dynamic;
use crate::code::polar::Code;
use crate::iterated::code::{IteratedCode, Parts};
use crate::nr::stages::transmission::{Channel, Transmission};
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum CodeSpec {
    Polar {
        n: usize,
        k: usize,
        crc: Option<String>,
        /// A character for each bit of u, `1` for a frozen one.
        frozen: String,
        #[serde(with = "by_name")]
        dynamic: Dynamic,
        /// Those that `dynamic` has no name for.
        constraints: Vec<(usize, Vec<usize>)>,
        systematic: bool,
        /// The generator of a PAC code, in octal.
        #[serde(default)]
        pac: Option<String>,
        #[serde(default)]
        rate_matching: Option<String>,
        #[serde(default)]
        bit_reversed: bool,
        /// A character for each frozen bit.
        #[serde(default)]
        frozen_values: Option<String>,
        /// Whether it is decoded in the best order found for its bits, as a code from a matrix may be.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        reordered: bool,
    },
    /// A code that a generator matrix encodes.
    Linear {
        n: usize,
        k: usize,
        crc: Option<String>,
        /// A row for each bit of the message and its CRC, in hex. The first bit is the highest.
        generator: Vec<String>,
        frozen_values: Option<String>,
    },
    Product {
        rows: Box<Self>,
        columns: Box<Self>,
    },
    /// A GLDPC code. Its sizes follow from the rest, but take long to find.
    Tanner {
        n: usize,
        k: usize,
        component: Box<Self>,
        checks: Vec<Vec<usize>>,
    },
    Nr {
        #[serde(with = "by_name")]
        channel: Channel,
        a: usize,
        e: usize,
        rnti: Option<u16>,
    },
}

impl CodeSpec {
    pub fn new(scheme: &Scheme) -> Self {
        match scheme {
            Scheme::Plain(code) => Self::of_code(code),
            Scheme::Iterated(code) => {
                let own = |code| Box::new(Self::of_code(code));
                match code.parts() {
                    Parts::Product(rows, columns) => {
                        Self::Product { rows: own(rows), columns: own(columns) }
                    }
                    Parts::Tanner(component, checks) => Self::Tanner {
                        n: code.n(),
                        k: code.k(),
                        component: own(component),
                        checks: checks.to_vec(),
                    },
                }
            }
            Scheme::Nr(nr) => {
                Self::Nr { channel: nr.channel(), a: nr.a(), e: nr.e(), rnti: nr.rnti() }
            }
        }
    }

    fn of_code(code: &Code) -> Self {
        let (n, k, crc) = (code.n(), code.k(), code.crc().map(|crc| crc.to_string()));
        let frozen_values =
            code.frozen_values().map(|values| values.iter().map(u8::to_string).collect());
        if let Some(own) = code.generator() {
            let generator = own.rows.rows().map(|row| to_hex(row, n)).collect();
            return Self::Linear { n, k, crc, generator, frozen_values };
        }
        let named = code.dynamic();
        Self::Polar {
            n,
            k,
            crc,
            frozen: code.frozen().iter().map(|&frozen| if frozen { '1' } else { '0' }).collect(),
            dynamic: named.filter(|_| code.pac().is_none()).unwrap_or_default(),
            constraints: if named.is_some() || code.pac().is_some() {
                Vec::new()
            } else {
                code.constraints().to_vec()
            },
            systematic: code.is_systematic(),
            pac: code.pac().map(|generator| format!("{generator:o}")),
            rate_matching: code.rate_matching().map(|way| way.to_string()),
            bit_reversed: code.is_bit_reversed(),
            frozen_values,
            reordered: code.is_reordered(),
        }
    }

    /// Takes over the order of decoding from a `saved` run, so that all its counts come from one decoder.
    pub fn keep_order_of(&mut self, saved: &Self) {
        if let (Self::Polar { reordered, .. }, Self::Polar { reordered: earlier, .. }) =
            (self, saved)
        {
            *reordered &= earlier;
        }
    }

    /// The message bits and the code bits in a frame.
    pub fn frame_bits(&self) -> [usize; 2] {
        match *self {
            Self::Polar { n, k, .. }
            | Self::Linear { n, k, .. }
            | Self::Tanner { n, k, .. }
            | Self::Nr { e: n, a: k, .. } => [k, n],
            Self::Product { ref rows, ref columns } => [0, 1]
                .map(|size| rows.frame_bits()[size].saturating_mul(columns.frame_bits()[size])),
        }
    }

    pub fn build(&self) -> Result<Scheme> {
        match self {
            &Self::Nr { channel, a, e, rnti } => {
                let plain = Transmission::new(channel, a, e)?;
                Ok(Scheme::Nr(rnti.map_or(Ok(plain), |rnti| plain.with_rnti(rnti))?))
            }
            Self::Product { rows, columns } => {
                Ok(Scheme::Iterated(IteratedCode::product(&rows.code()?, &columns.code()?)?))
            }
            Self::Tanner { n, k, component, checks } => {
                match IteratedCode::tanner(&component.code()?, checks)? {
                    code if (code.n(), code.k()) == (*n, *k) => Ok(Scheme::Iterated(code)),
                    _ => Err(Error::Invalid(format!("the checks give no ({n},{k}) code"))),
                }
            }
            _ => self.code().map(Scheme::Plain),
        }
    }

    fn code(&self) -> Result<Code> {
        let (Self::Polar { n, k, crc, frozen_values, .. }
        | Self::Linear { n, k, crc, frozen_values, .. }) = self
        else {
            return Err(Error::Invalid("a component must be a plain code".into()));
        };
        let mut builder = Code::builder(*n, *k);
        if let Some(values) = frozen_values {
            builder = builder.frozen_values(values.bytes().map(|digit| digit ^ b'0').collect());
        }
        if let Some(crc) = crc {
            builder = builder.crc(crc.parse()?);
        }
        if let Self::Linear { generator, .. } = self {
            builder = builder
                .generator(generator.iter().map(|row| from_hex(row)).collect::<Result<_>>()?);
        }
        let Self::Polar {
            frozen,
            dynamic,
            constraints,
            systematic,
            pac,
            rate_matching,
            bit_reversed,
            reordered,
            ..
        } = self
        else {
            return Ok(builder.build()?);
        };
        builder = builder
            .frozen(frozen.match_indices('1').map(|(index, _)| index).collect())
            .dynamic(*dynamic)
            .constraints(constraints.clone())
            .systematic(*systematic)
            .bit_reversed(*bit_reversed);
        if let Some(way) = rate_matching {
            builder = builder.rate_matching(way.parse()?);
        }
        if let Some(octal) = pac {
            let refuse = |_| Error::Invalid(format!("the PAC generator {octal:?} is not octal"));
            builder = builder.pac(u64::from_str_radix(octal, 8).map_err(refuse)?);
        }
        let code = builder.build()?;
        Ok(if *reordered { code.in_best_order()? } else { code })
    }
}

/// The first `n` bits of a packed `row`, four to a digit.
fn to_hex(row: &[u64], n: usize) -> String {
    let digits: String = row.iter().map(|word| format!("{:016x}", word.reverse_bits())).collect();
    digits[..n.div_ceil(4)].into()
}

/// The bits that are 1 in such a row.
fn from_hex(row: &str) -> Result<Vec<usize>> {
    let digits: Option<Vec<u32>> = row.chars().map(|digit| digit.to_digit(16)).collect();
    let digits = digits.ok_or_else(|| Error::Invalid("a generator row is not in hex".into()))?;
    Ok((0..4 * digits.len()).filter(|bit| digits[bit / 4] >> (3 - bit % 4) & 1 == 1).collect())
}
