//! A code or a 5G transmission, as the result file stores it.

use serde::{Deserialize, Serialize};

use super::by_name;
use crate::code::dynamic::Dynamic;
use crate::code::polar::Code;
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
        let code = match scheme {
            Scheme::Plain(code) => code,
            Scheme::Nr(nr) => {
                return Self::Nr { channel: nr.channel(), a: nr.a(), e: nr.e(), rnti: nr.rnti() };
            }
        };
        let named = code.dynamic();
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
            rate_matching: code.rate_matching().map(|way| way.to_string()),
            bit_reversed: code.is_bit_reversed(),
            frozen_values: code
                .frozen_values()
                .map(|values| values.iter().map(u8::to_string).collect()),
        }
    }

    pub fn build(&self) -> Result<Scheme> {
        match self {
            Self::Polar {
                n,
                k,
                crc,
                frozen,
                dynamic,
                constraints,
                systematic,
                pac,
                rate_matching,
                bit_reversed,
                frozen_values,
            } => {
                let mut builder = Code::builder(*n, *k)
                    .frozen(frozen.match_indices('1').map(|(index, _)| index).collect())
                    .dynamic(*dynamic)
                    .constraints(constraints.clone())
                    .systematic(*systematic)
                    .bit_reversed(*bit_reversed);
                if let Some(way) = rate_matching {
                    builder = builder.rate_matching(way.parse()?);
                }
                if let Some(values) = frozen_values {
                    builder =
                        builder.frozen_values(values.bytes().map(|digit| digit ^ b'0').collect());
                }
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
