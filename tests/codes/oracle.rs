//! Random codes, and the definition of a codeword spelled out bit by bit.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use softpolar::{Code, Crc, Dynamic};

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub fn random_bits(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.random_range(0..2)).collect()
}

pub fn encode(code: &Code, messages: &[u8]) -> Vec<u8> {
    let mut codewords = vec![0xAA; messages.len() / code.k() * code.n()];
    code.encode(messages, &mut codewords).unwrap();
    codewords
}

/// bits·G^⊗n.
pub fn transform(bits: &[u8]) -> Vec<u8> {
    let mut bits = bits.to_vec();
    for level in 0..bits.len().ilog2() {
        for index in (0..bits.len()).filter(|index| index >> level & 1 == 0) {
            bits[index] ^= bits[index | 1 << level];
        }
    }
    bits
}

/// The remainder of `bits` by long division, the first bit highest.
pub fn remainder(crc: Crc, bits: impl Iterator<Item = u8>) -> u64 {
    bits.fold(0, |rest, bit| {
        let rest = rest << 1 | u64::from(bit);
        if rest >> crc.bits() == 1 { rest ^ crc.polynomial() } else { rest }
    })
}

/// The message of `codeword`, and whether it passes the CRC; nothing if a frozen bit is wrong.
pub fn parse(code: &Code, codeword: &[u8]) -> Option<(Vec<u8>, bool)> {
    let u = transform(codeword);
    let mut frozen_values = vec![0; code.n()];
    for (target, sources) in code.constraints() {
        frozen_values[*target] = sources.iter().fold(0, |sum, &source| sum ^ u[source]);
    }
    let frozen = code.frozen();
    if (0..code.n()).any(|index| u[index] > 1 || frozen[index] && u[index] != frozen_values[index])
    {
        return None;
    }
    let (mut v, generator) = (u, code.pac().unwrap_or(1));
    for index in 0..v.len() {
        for lag in 1..=index.min(generator.ilog2() as usize) {
            v[index] ^=
                v[index - lag] & (generator >> (generator.ilog2() as usize - lag)) as u8 & 1;
        }
    }
    let carrier = if code.is_systematic() { codeword } else { &v };
    let payload: Vec<u8> = (0..code.n()).filter(|&i| !frozen[i]).map(|i| carrier[i]).collect();
    let passes = code.crc().is_none_or(|crc| remainder(crc, payload.iter().copied()) == 0);
    Some((payload[..code.k()].to_vec(), passes))
}

/// A code with `payload` message and CRC bits, and a random choice of every other feature.
/// `disorder` scatters its frozen set: 0 follows the polarisation weight, 100 is pure chance.
pub fn random_code(rng: &mut Rng, n: usize, payload: usize, disorder: f64) -> Code {
    let weight = |index: usize| -> f64 {
        (0..16).filter(|bit| index >> bit & 1 == 1).map(|bit| 2f64.powf(bit as f64 / 4.0)).sum()
    };
    let merit: Vec<f64> = (0..n).map(|i| weight(i) + disorder * rng.random::<f64>()).collect();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&a, &b| merit[a].total_cmp(&merit[b]));
    let frozen = &order[..n - payload];

    let crcs = [Crc::from_polynomial(0xB).unwrap(), Crc::CRC6, Crc::CRC11, Crc::CRC24C, Crc::CRC32];
    let crc = crcs.get(rng.random_range(0..9)).filter(|crc| crc.bits() < payload);
    let mut builder = Code::builder(n, payload - crc.map_or(0, |crc| crc.bits()));
    if let Some(&crc) = crc {
        builder = builder.crc(crc);
    }
    builder = builder.frozen(frozen.to_vec());
    builder = match rng.random_range(0..6) {
        0 => builder.dynamic(Dynamic::Partial(rng.random_range(1..6))),
        1 => builder.dynamic(Dynamic::Full),
        2 | 3 => builder.constraints(random_constraints(rng, frozen)),
        _ => builder,
    };
    // Only dynamic frozen bits can rule out the systematic form.
    let systematic = builder.clone().systematic(rng.random_bool(0.35)).build();
    let plain = builder.build().unwrap();
    assert!(systematic.is_ok() || !plain.constraints().is_empty());
    systematic.unwrap_or(plain)
}

/// Constraints on about half the frozen bits, with sources of any kind at any distance.
fn random_constraints(rng: &mut Rng, frozen: &[usize]) -> Vec<(usize, Vec<usize>)> {
    let mut constraints = Vec::new();
    for &target in frozen {
        let reach = [4, 20, target][rng.random_range(0..3)].min(target);
        let mut sources: Vec<usize> = (target - reach..target).collect();
        sources.shuffle(rng);
        sources.truncate(rng.random_range(0..8));
        if rng.random() {
            constraints.push((target, sources));
        }
    }
    constraints
}
