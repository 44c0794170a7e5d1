//! Checking the description of a code.

use std::sync::Arc;

use softpolar_kernels::LONGEST_IN_LANES;

use super::construction::{Construction, Sizes};
use super::crc::Crc;
use super::definition::Definition;
use super::dynamic::{self, Dynamic};
use super::generator::Generator;
use super::layout::{Layout, RateMatching, reversed};
use super::matrix::Matrix;
use super::parity_check::{Checks, check_length};
use super::plan::Plan;
use super::polar::Code;
use super::{bch, pac};
use crate::error::{Error, MAX_N, Result};
use crate::memory::check_room;

/// The most bytes for each bit that building a long code takes. Most of them serve the ranking.
const BUILDING_BYTES: usize = 72;

/// How the information positions are chosen.
#[derive(Clone, Debug)]
enum Selection {
    Construction(Construction),
    Order(Vec<usize>),
    Scores(Vec<f64>),
    Frozen(Vec<usize>),
    Info(Vec<usize>),
    ParityCheck(Vec<Vec<usize>>),
    Generator(Vec<Vec<usize>>),
}

/// The description of a [`Code`]. It is checked by [`build`](Self::build).
///
/// Of `construction`, `order`, `scores`, `frozen`, `info`, `parity_check` and `generator`, the last
/// one called counts.
#[derive(Clone, Debug)]
#[must_use]
pub struct CodeBuilder {
    n: usize,
    k: usize,
    crc: Option<Crc>,
    selection: Option<Selection>,
    dynamic: Dynamic,
    constraints: Vec<(usize, Vec<usize>)>,
    pac: Option<u64>,
    systematic: bool,
    rate_matching: Option<RateMatching>,
    bit_reversed: bool,
    frozen_values: Option<Vec<u8>>,
}

impl Code {
    /// The code of length `n` with `k` message bits, by the default construction, without a CRC.
    pub fn new(n: usize, k: usize) -> Result<Self> {
        Self::builder(n, k).build()
    }

    /// Starts to describe a code. `n` is a power of two from 2 to 2²⁴, or any such number
    /// with [`rate_matching`](CodeBuilder::rate_matching) or a matrix; `k` is at least 1 and
    /// does not count the CRC.
    pub fn builder(n: usize, k: usize) -> CodeBuilder {
        CodeBuilder::new(n, k)
    }

    /// The message and CRC bits of the code with these [parity checks](CodeBuilder::parity_check).
    pub fn dimension(n: usize, rows: &[Vec<usize>]) -> Result<usize> {
        check_length(n)?;
        Ok(Matrix::checked(n, rows)?.echelon().free().len())
    }
}

impl CodeBuilder {
    fn new(n: usize, k: usize) -> Self {
        Self {
            n,
            k,
            crc: None,
            selection: None,
            dynamic: Dynamic::None,
            constraints: Vec::new(),
            pac: None,
            systematic: false,
            rate_matching: None,
            bit_reversed: false,
            frozen_values: None,
        }
    }

    /// Appends a CRC to the message.
    pub fn crc(self, crc: Crc) -> Self {
        Self { crc: Some(crc).filter(|crc| crc.bits() > 0), ..self }
    }

    /// Ranks the bits by a construction. The default is the 5G order up to N = 1024, and the
    /// polarisation weight above.
    pub fn construction(self, construction: Construction) -> Self {
        Self { selection: Some(Selection::Construction(construction)), ..self }
    }

    /// Ranks the bits by every index once, least reliable first. An order for a longer code
    /// serves too: its indices from N up are skipped. Under rate matching, so does one of only the N
    /// indices that are sent, which is taken as it is.
    pub fn order(self, order: Vec<usize>) -> Self {
        Self { selection: Some(Selection::Order(order)), ..self }
    }

    /// Ranks the bits by a number for each bit of u, the larger the worse, such as an error count.
    /// Equal scores are ranked by their polarisation weight.
    pub fn scores(self, scores: Vec<f64>) -> Self {
        Self { selection: Some(Selection::Scores(scores)), ..self }
    }

    /// Gives the indices of the frozen bits, in any order.
    pub fn frozen(self, indices: Vec<usize>) -> Self {
        Self { selection: Some(Selection::Frozen(indices)), ..self }
    }

    /// Gives the indices of the message and CRC bits, in any order.
    pub fn info(self, indices: Vec<usize>) -> Self {
        Self { selection: Some(Selection::Info(indices)), ..self }
    }

    /// Gives any binary linear code, up to N = 4,096, by the rows of its parity-check matrix. Each
    /// lists the code bits whose XOR is 0. Rows may be redundant. K and the CRC must fill the code's
    /// [`dimension`](Code::dimension). Decoders find their own order for the bits.
    ///
    /// If N is a power of two, the message fills the free bits of u. At any other length the code is
    /// systematic, and [`information_positions`](Code::information_positions) tells where the message is.
    pub fn parity_check(self, rows: Vec<Vec<usize>>) -> Self {
        Self { selection: Some(Selection::ParityCheck(rows)), ..self }
    }

    /// Gives any binary linear code, up to N = 4,096, by the rows of its generator matrix: one for
    /// each bit of the message and its CRC, which lists the code bits that it inverts. With
    /// [`systematic`](Self::systematic), a matrix that does not copy those bits is reduced until it does.
    pub fn generator(self, rows: Vec<Vec<usize>>) -> Self {
        Self { selection: Some(Selection::Generator(rows)), ..self }
    }

    /// Makes it a PAC code, up to N = 4,096: the message and its CRC fill a word v, and u is v
    /// convolved with the `generator`. Its highest bit is the undelayed tap, so that `0o133` stands
    /// for 1, 0, 1, 1, 0, 1, 1.
    pub fn pac(self, generator: u64) -> Self {
        Self { pac: Some(generator), ..self }
    }

    /// Makes frozen bits dynamic by the rule of the SO-FSCL paper.
    pub fn dynamic(self, dynamic: Dynamic) -> Self {
        Self { dynamic, ..self }
    }

    /// Makes frozen bits dynamic by pairs of a target and its sources, instead of `dynamic`:
    /// `u[target]` is the XOR of the earlier `u[source]`. Targets are frozen and unique.
    pub fn constraints(self, constraints: Vec<(usize, Vec<usize>)>) -> Self {
        Self { constraints, ..self }
    }

    /// Whether the message and its CRC appear in the codeword, at the information positions.
    ///
    /// Every frozen set has such a form. With dynamic frozen bits, those positions may not
    /// determine the codeword; such a code is refused.
    pub fn systematic(self, systematic: bool) -> Self {
        Self { systematic, ..self }
    }

    /// Lets N be any length. The code comes from the next power of two, to which orders, sets and
    /// constraints refer. A construction or an order takes the bits that are not sent into account.
    pub fn rate_matching(self, rate_matching: RateMatching) -> Self {
        Self { rate_matching: Some(rate_matching), ..self }
    }

    /// Whether the codeword is in bit-reversed order, as with Arıkan's B_N and in GNU Radio. The
    /// indices of u do not change.
    pub fn bit_reversed(self, bit_reversed: bool) -> Self {
        Self { bit_reversed, ..self }
    }

    /// A bit for each frozen position, in ascending order; the default is 0. A dynamic frozen bit
    /// adds it to its sources.
    pub fn frozen_values(self, values: Vec<u8>) -> Self {
        Self { frozen_values: Some(values), ..self }
    }

    /// The N indices that the construction, the order or the scores rank, least reliable first.
    ///
    /// Given as the [`order`](Self::order), they make the same code, and codes of any other K, without
    /// the cost of the construction. `ga` keeps the noise that it had at this K.
    pub fn reliability_order(&self) -> Result<Vec<usize>> {
        let sizes = self.sizes()?;
        self.selection(sizes.n).order(sizes)
    }

    /// Checks N, K, the CRC and the memory alone, which is quick. It serves the command.
    #[doc(hidden)]
    pub fn check_sizes(&self) -> Result<()> {
        self.sizes().map(drop)
    }

    /// The sizes, if they make a code and there is the memory to build it.
    fn sizes(&self) -> Result<Sizes> {
        let (payload, n) = (self.payload_len()?, self.n.next_power_of_two());
        if n > LONGEST_IN_LANES {
            check_room(BUILDING_BYTES * n, format_args!("building a code of {} bits", self.n))?;
        }
        let unsent = self.rate_matching.unwrap_or_default().unsent(n - self.n);
        Ok(Sizes { n, k: self.k, payload, unsent })
    }

    fn selection(&self, n: usize) -> Selection {
        self.selection.clone().unwrap_or(Selection::Construction(Construction::default_for(n)))
    }

    /// Checks the description and builds the code.
    pub fn build(self) -> Result<Code> {
        let Some((checks, generator)) = self.matrices()? else { return self.assemble(None, None) };
        let has_own_encoder = generator.is_some();
        let code = match self.clone().assemble(Some(&checks), generator) {
            // The free bits of u are not always those that determine the codeword.
            Err(_) if self.systematic && !has_own_encoder && !self.bit_reversed => {
                self.assemble(Some(&checks), Some(Generator::systematic(&checks)))
            }
            code => code,
        };
        code?.in_best_order_for(&checks)
    }

    /// For a code that is given as a matrix: its parity checks, and its encoder unless that is the
    /// polar transform.
    fn matrices(&self) -> Result<Option<(Matrix, Option<Generator>)>> {
        let (n, k, crc) = (self.n, self.k, self.crc.map_or(0, Crc::bits));
        let refuse = |cause: String| Err(Error::InvalidCode(cause));
        let (generator, checks) = match &self.selection {
            Some(Selection::Construction(Construction::Bch)) => {
                let checks = bch::checks(n, k, crc)?;
                (Some(Generator::systematic(&checks)), checks)
            }
            Some(Selection::ParityCheck(rows)) => {
                let checks = check_length(n).and_then(|()| Matrix::checked(n, rows))?;
                ((!n.is_power_of_two()).then(|| Generator::systematic(&checks)), checks)
            }
            Some(Selection::Generator(rows)) => {
                check_length(n)?;
                if rows.len() != self.payload_len()? {
                    return refuse(format!(
                        "the generator matrix has {} rows, not K = {k} message bits and {crc} CRC bits",
                        rows.len()
                    ));
                }
                let given = Generator::new(Matrix::checked(n, rows)?)?;
                let checks = given.rows.echelon().dual();
                let is_kept = !self.systematic || given.positions().is_some();
                (Some(if is_kept { given } else { Generator::systematic(&checks) }), checks)
            }
            _ => return Ok(None),
        };
        if self.rate_matching.is_some() && !n.is_power_of_two() {
            return refuse(
                "a BCH code or a matrix has its own length, and takes no rate matching".into(),
            );
        }
        if self.bit_reversed && generator.is_some() {
            return refuse("this code takes no bit reversal: its columns are the bits as they are sent, and decoders find their own order".into());
        }
        Ok(Some((checks, generator)))
    }

    fn assemble(self, matrix: Option<&Matrix>, generator: Option<Generator>) -> Result<Code> {
        let Self { k, crc, bit_reversed, .. } = self;
        let sizes @ Sizes { n, payload, .. } = self.sizes()?;
        if n > LONGEST_IN_LANES && (self.dynamic != Dynamic::None || !self.constraints.is_empty()) {
            return Err(Error::InvalidCode(format!(
                "dynamic frozen bits and constraints end at N = {LONGEST_IN_LANES}, but N is {}",
                self.n
            )));
        }
        let taps = self.pac.map(|generator| pac::taps(generator, n)).transpose()?;
        let rate_matching =
            self.rate_matching.or(matrix.map(|_| RateMatching::Shorten)).filter(|_| self.n < n);
        let order = (0..n).map(|place| if bit_reversed { reversed(place, n) } else { place });
        let sources = || -> Vec<u32> {
            let sent = order.clone().filter(|index| sizes.usable().contains(index));
            sent.map(|index| index as u32).collect()
        };
        let selection = self.selection(n);
        // The columns of a matrix are the bits as they are sent.
        let checks = matrix.map(|matrix| Checks::new(matrix, &sources()));
        let generator = generator.map(|generator| generator.placed(&sources()));
        let copied = generator.as_ref().map(Generator::positions);
        let systematic = copied.as_ref().map_or(self.systematic, Option::is_some);
        let frozen = selection.frozen_mask(sizes, checks.as_ref())?;
        if let Some(index) = (0..n).find(|index| !frozen[*index] && !sizes.usable().contains(index))
        {
            return Err(Error::InvalidCode(format!(
                "bit {index} must be frozen, since the code bit of that index is not sent"
            )));
        }
        let rules = [
            (self.dynamic != Dynamic::None, "dynamic bits"),
            (!self.constraints.is_empty(), "constraints"),
            (taps.is_some(), "a PAC generator"),
            (checks.is_some(), "a BCH code or a matrix"),
        ];
        let mut given = rules.iter().filter(|rule| rule.0).map(|rule| rule.1);
        if let (Some(first), Some(second)) = (given.next(), given.next()) {
            return Err(Error::InvalidCode(format!(
                "{first} and {second} both set the frozen bits; give one"
            )));
        }
        let follows_lags = self.dynamic != Dynamic::None;
        let constraints = match (taps, checks) {
            (Some(taps), _) => pac::constraints(taps, &frozen),
            (_, Some(checks)) => checks.constraints(),
            _ if follows_lags => {
                let mut plan = Plan::with_room(0);
                plan.fill(&frozen, &[]);
                let mut all = self.dynamic.constraints(&plan);
                all.retain(|(target, _)| *target < sizes.usable().end);
                all
            }
            _ => dynamic::checked(self.constraints, &frozen)?,
        };
        if constraints.last().is_some_and(|(target, _)| *target >= sizes.usable().end) {
            let cause = "the last bits of a shortened code are 0, so no PAC generator or constraint may set them";
            return Err(Error::InvalidCode(cause.into()));
        }
        let mut crc_columns: Vec<u32> =
            crc.into_iter().flat_map(Crc::powers).take(payload).collect();
        crc_columns.reverse();
        let mut definition = Definition {
            k,
            crc,
            systematic,
            payload_positions: match copied.flatten() {
                Some(positions) => positions.into_iter().map(|index| index as u32).collect(),
                None => (0..n as u32).filter(|&index| !frozen[index as usize]).collect(),
            },
            generator: generator.map(Arc::new),
            frozen,
            constraints,
            crc_columns,
            follows_lags,
            // A systematic code has no use for v, and without memory v is u.
            taps: taps.filter(|&taps| !systematic && taps > 1),
            ..Definition::with_room(0, 0)
        };
        definition.complete(&[]);
        let construction =
            if let Selection::Construction(given) = selection { Some(given) } else { None };
        let code = Code::from_definition(definition, construction)?;

        if let Some(values) = &self.frozen_values {
            code.check_frozen_values(values, 1)?;
        }
        let frozen_values =
            self.frozen_values.filter(|values| values.contains(&1)).unwrap_or_default();
        if rate_matching.is_none() && !bit_reversed && frozen_values.is_empty() {
            return Ok(code);
        }
        let mut offset = vec![0; n];
        code.write_offset(&frozen_values, &mut offset, &mut code.offset_scratch());
        Ok(code.with_layout(Layout {
            rate_matching,
            bit_reversed,
            is_reordered: bit_reversed,
            frozen_values,
            sources: sources(),
            offset,
        }))
    }

    /// The number of message and CRC bits, once the sizes are checked.
    fn payload_len(&self) -> Result<usize> {
        let (n, k, crc) = (self.n, self.k, self.crc.map_or(0, Crc::bits));
        let has_any_length = self.rate_matching.is_some()
            || matches!(
                self.selection,
                Some(
                    Selection::ParityCheck(_)
                        | Selection::Generator(_)
                        | Selection::Construction(Construction::Bch)
                )
            );
        if !(n.is_power_of_two() || has_any_length) || !(2..=MAX_N).contains(&n) {
            Err(Error::BlockLength { n })
        } else if k.max(1).saturating_add(crc) > n {
            Err(Error::TooManyBits { k, crc, n })
        } else if k == 0 {
            Err(Error::OutOfRange { what: "K", value: k, min: 1, max: n - crc, reason: "" })
        } else {
            Ok(k + crc)
        }
    }
}

impl Selection {
    /// The usable bits, least reliable first.
    fn order(&self, sizes: Sizes) -> Result<Vec<usize>> {
        let n = sizes.n;
        match self {
            Self::Construction(construction) => construction.order(sizes),
            Self::Order(order) if order.len() == sizes.sent() => {
                mask(order, n)?;
                match order.iter().find(|index| !sizes.usable().contains(index)) {
                    None => Ok(order.clone()),
                    Some(index) => Err(Error::InvalidCode(format!(
                        "an order of N = {} indices must hold those that are sent, but {index} is not",
                        order.len()
                    ))),
                }
            }
            Self::Order(order) if order.len() < n || !order.len().is_power_of_two() => {
                Err(Error::InvalidCode(format!(
                    "the order holds {} indices, but needs N = {n}, or a larger power of two",
                    order.len()
                )))
            }
            Self::Order(order) => {
                mask(order, order.len())?;
                Ok(sizes.matched(order.clone()))
            }
            Self::Scores(scores) => sizes.by_scores(scores),
            _ => Err(Error::InvalidCode(
                "this code has no order of its bits; a construction, an order or scores give one"
                    .into(),
            )),
        }
    }

    fn frozen_mask(&self, sizes: Sizes, checks: Option<&Checks>) -> Result<Vec<bool>> {
        let Sizes { n, k, payload, .. } = sizes;
        let set = |name: &str, indices: &[usize], expected: usize| {
            let members = mask(indices, n)?;
            if indices.len() == expected {
                return Ok(members);
            }
            Err(Error::InvalidCode(format!(
                "the {name} set holds {} indices, but N = {n} with K = {k} message bits and {} \
                 CRC bits needs {expected}",
                indices.len(),
                payload - k
            )))
        };
        match self {
            Self::ParityCheck(_) | Self::Generator(_) | Self::Construction(Construction::Bch) => {
                let frozen = checks.map(Checks::frozen).unwrap_or_default();
                match frozen.iter().filter(|&&frozen| !frozen).count() {
                    dimension if dimension == payload => Ok(frozen),
                    dimension => Err(Error::InvalidCode(format!(
                        "the parity-check matrix leaves {dimension} bits free, not K = {} message bits and {} CRC bits",
                        k,
                        payload - k
                    ))),
                }
            }
            Self::Construction(_) | Self::Order(_) | Self::Scores(_) => {
                Ok(sizes.free_last(&self.order(sizes)?))
            }
            Self::Frozen(indices) => set("frozen", indices, n - payload),
            Self::Info(indices) => {
                Ok(set("information", indices, payload)?.into_iter().map(|info| !info).collect())
            }
        }
    }
}

/// The mask of `indices`, which must be distinct and below `n`.
fn mask(indices: &[usize], n: usize) -> Result<Vec<bool>> {
    let mut members = vec![false; n];
    for &index in indices {
        match members.get_mut(index) {
            None => return Err(Error::IndexOutOfRange { index, n }),
            Some(true) => return Err(Error::RepeatedIndex { index }),
            Some(member) => *member = true,
        }
    }
    Ok(members)
}
