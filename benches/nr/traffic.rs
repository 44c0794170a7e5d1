//! Slots of UCIs whose sizes change, each at about 1% errors of SC.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::nr::{Decoder, Transmission};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::{Link, esn0, options};

pub const USERS: usize = 64;

/// One user's part of a slot.
pub struct Uci {
    pub sizes: Transmission,
    pub payload: Vec<u8>,
    pub llrs: Vec<i8>,
}

/// 1,024 sizes: payloads from 12 to 256 bits, evenly on a logarithmic scale, at rates from 0.15 to 0.6.
pub fn sizes() -> Vec<Transmission> {
    let (mut rng, mut all) = (Xoshiro256PlusPlus::seed_from_u64(4), Vec::new());
    while all.len() < 1024 {
        let a = rng.random_range(12f64.ln()..256f64.ln()).exp();
        let sizes = Transmission::uci(a as usize, (a / rng.random_range(0.15..0.6)) as usize);
        all.extend(sizes.ok().filter(|sizes| !all.contains(sizes)));
    }
    all
}

pub fn slots(sizes: &[Transmission], count: usize) -> Vec<Vec<Uci>> {
    let (mut rng, mut link) = (Xoshiro256PlusPlus::seed_from_u64(5), Link::new(6));
    let mut sc = Decoder::new(&options(Precision::I16, 1).algorithm(Algorithm::Sc)).unwrap();
    let mut working_point = |&sizes: &Transmission| {
        let (mut ebn0, mut crc_ok) = (5.0, [false; 400]);
        for step in [1.6, 0.8, 0.4, 0.2] {
            let llrs = link.frames(sizes, crc_ok.len(), esn0(sizes, ebn0)).llrs;
            sc.decode(sizes, &llrs, Outputs::new().crc_ok(&mut crc_ok)).unwrap();
            ebn0 += if crc_ok.iter().filter(|&&ok| !ok).count() > 3 { step } else { -step };
        }
        (sizes, esn0(sizes, ebn0))
    };
    let users: Vec<_> = sizes.iter().map(&mut working_point).collect();
    let mut uci = |&(sizes, esn0): &(Transmission, f32)| {
        let frames = link.frames(sizes, 1, esn0);
        Uci {
            sizes,
            payload: frames.payloads,
            llrs: frames.llrs.iter().map(|llr| (4.0 * llr).round() as i8).collect(),
        }
    };
    (0..count).map(|_| users.sample(&mut rng, USERS).map(&mut uci).collect()).collect()
}
