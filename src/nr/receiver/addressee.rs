//! How to tell from a list of paths whom a DCI is for.

use crate::call::frames::Sought;
use crate::call::llr::{Llr, Llrs, with_slice};
use crate::call::options::Settings;
use crate::engine::factory::reach;
use crate::engine::strength::Demand;

/// The prior of one RNTI that the caller does not listen to, over that of one that it does.
///
/// The RNTI sits in the last information bits, so the list of a DCI often holds the same payload
/// for a few nearby RNTIs, and a cell tends to hand out nearby RNTIs.
const FOREIGN_PRIOR: f64 = 1.0 / 256.0;

/// The chance that a word which is no DCI has a given syndrome.
const CHANCE: f64 = 1.0 / (1 << 24) as f64;

/// The RNTIs that a search listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rntis<'a> {
    /// Only these.
    Only(&'a [u16]),
    /// Any. The RNTI of a match is the residue of its CRC, and only 8 CRC bits are left to check.
    Any,
}

/// The paths of one frame, best first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listed<'a> {
    pub syndromes: &'a [u32],
    pub metrics: &'a [f64],
    /// ln(mass outside the list/P(best)), for `p_error` and for its bound.
    pub ln_outside: [f64; 2],
}

/// The path of a list that carries a DCI for the caller.
#[derive(Clone, Copy, Debug)]
pub(super) struct Addressed<'a> {
    pub path: usize,
    pub rnti: u16,
    list: Listed<'a>,
    crc_mask: u32,
    rntis: Rntis<'a>,
}

/// What the syndrome of a path makes of it.
#[derive(Clone, Copy, PartialEq)]
enum Addressee {
    Caller(u16),
    Foreign,
    /// The 8 CRC bits that no RNTI masks are wrong.
    Nobody,
}

impl<'a> Rntis<'a> {
    /// The RNTIs of `Only` must be distinct and ascending.
    pub(super) fn sought(self) -> Sought<'a> {
        match self {
            Self::Only(ours) => Sought::Only(ours),
            Self::Any => Sought::Any,
        }
    }

    fn addressee(self, residue: u32) -> Addressee {
        match u16::try_from(residue) {
            Ok(rnti) if self.sought().contains(residue) => Addressee::Caller(rnti),
            Ok(_) => Addressee::Foreign,
            Err(_) => Addressee::Nobody,
        }
    }
}

/// By how much, in the metrics of its list, a DCI for another RNTI may lead. It follows the strength
/// of the `codeword`, and so the guard holds at any scale, but stays below a metric that has saturated.
pub(super) fn allowed_lead(settings: &Settings, demand: Demand, codeword: Llrs<'_>) -> f64 {
    fn factor<T: Llr>(settings: &Settings, demand: Demand, llrs: &[T]) -> f64 {
        let (convention, unit) = (settings.convention, settings.convention.unit::<T>().abs());
        let strength =
            demand.measure(llrs, convention.certain::<T>()).filter(|_| !convention.unknown_scale);
        strength.map_or(1.0, |strength| f64::from(strength.factor) * unit)
    }
    let factor = with_slice!(Llrs, codeword, llrs => factor(settings, demand, llrs));
    (settings.tuning.foreign_lead / factor).min(reach(demand, settings))
}

impl<'a> Listed<'a> {
    /// The best path for one of the `rntis`, unless a DCI for another RNTI explains the frame
    /// better by more than the `lead`. `crc_mask` is the syndrome for RNTI 0.
    pub fn addressed(
        self,
        crc_mask: u32,
        rntis: Rntis<'a>,
        lead: impl Fn() -> f64,
    ) -> Option<Addressed<'a>> {
        let mut foreign = f64::INFINITY;
        for (path, (metric, addressee)) in self.paths(crc_mask, rntis).enumerate() {
            match addressee {
                Addressee::Caller(_) if metric > foreign && metric - foreign > lead() => break,
                Addressee::Caller(rnti) => {
                    return Some(Addressed { path, rnti, list: self, crc_mask, rntis });
                }
                Addressee::Foreign => foreign = foreign.min(metric),
                Addressee::Nobody => {}
            }
        }
        None
    }

    fn paths(self, crc_mask: u32, rntis: Rntis<'a>) -> impl Iterator<Item = (f64, Addressee)> {
        let filled = self.metrics.iter().take_while(|metric| metric.is_finite());
        let residues = self.syndromes.iter().map(move |syndrome| syndrome ^ crc_mask);
        filled.copied().zip(residues.map(move |residue| rntis.addressee(residue)))
    }
}

impl Addressed<'_> {
    /// The probability that the payload or the RNTI is wrong, and its bound.
    pub fn doubts(self) -> [f64; 2] {
        // Each RNTI tried is one more chance for a word that is no DCI to pass. Such a word may be
        // unvisited, or in the list: a DCI of another size can decode cleanly and fail its CRC.
        let stray = self.rntis.sought().count() as f64 * CHANCE;
        let odds = |metric: f64| (self.list.metrics[self.path] - metric).exp();
        let rivals = self.list.paths(self.crc_mask, self.rntis).enumerate();
        let listed =
            rivals.filter(|(path, _)| *path != self.path).map(|(_, (metric, addressee))| {
                let prior = match addressee {
                    Addressee::Caller(_) => 1.0,
                    Addressee::Foreign => FOREIGN_PRIOR,
                    Addressee::Nobody => stray,
                };
                prior * odds(metric)
            });
        let listed: f64 = listed.sum();
        // As others / (1 + others), but also right when they overflow.
        self.list.ln_outside.map(|ln| (1.0 + (listed + stray * odds(-ln)).recip()).recip())
    }
}
