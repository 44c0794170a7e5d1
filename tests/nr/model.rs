//! Slow encoders that follow TS 38.212 step by step, and share no stage with the library.

use std::sync::LazyLock;

use softpolar::Code;

/// Table 5.3.1.2-1, least reliable first, read from the information sets of the plain 5G codes.
static SEQUENCE: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let mut ranks = vec![0; 1024];
    for k in 1..=1024 {
        let code = Code::new(1024, k).unwrap();
        (0..1024).filter(|&index| !code.frozen()[index]).for_each(|index| ranks[index] += 1);
    }
    let mut sequence: Vec<usize> = (0..1024).collect();
    sequence.sort_by_key(|&index| ranks[index]);
    sequence
});

/// Clauses 6.3.1.2.1 to 6.3.1.5, with the segmentation of 5.2.1.
pub fn uci(payload: &[u8], g: usize) -> Vec<u8> {
    let a = payload.len();
    let blocks = if (a >= 360 && g >= 1088) || a >= 1013 { 2 } else { 1 };
    let generator: &[u8] =
        if a <= 19 { &[1, 1, 0, 0, 0, 0, 1] } else { &[1, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1] };
    let filled = [&vec![0; a % blocks], payload].concat();
    let mut sent = Vec::new();
    for block in filled.chunks(filled.len() / blocks) {
        sent.extend(triangle(&polar(&with_crc(block, generator), g / blocks, Link::Up)));
    }
    sent.resize(g, 0);
    sent
}

#[derive(Clone, Copy, PartialEq)]
enum Link {
    Up,
    Down,
}

/// The exponents of g_CRC24C (5.1).
const CRC24C: [usize; 13] = [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0];

fn with_crc24c(bits: &[u8]) -> Vec<u8> {
    let generator: Vec<u8> = (0..=24).rev().map(|power| CRC24C.contains(&power).into()).collect();
    with_crc(bits, &generator)
}

/// Clauses 7.3.1 to 7.3.4.
pub fn dci(payload: &[u8], e: usize, rnti: u16) -> Vec<u8> {
    let mut padded = [&[1; 24], payload].concat();
    padded.resize(padded.len().max(24 + 12), 0);
    let mut c = with_crc24c(&padded).split_off(24);
    for (power, bit) in c.iter_mut().rev().take(16).enumerate() {
        *bit ^= (rnti >> power & 1) as u8;
    }
    polar(&interleaved(&c), e, Link::Down)
}

/// Clauses 7.1.3 to 7.1.5.
pub fn bch(payload: &[u8]) -> Vec<u8> {
    downlink(payload, 864)
}

/// The same for any size, as in clause 8.1.
pub fn downlink(payload: &[u8], e: usize) -> Vec<u8> {
    polar(&interleaved(&with_crc24c(payload)), e, Link::Down)
}

/// Clause 5.3.1.1. Its table is not copied but worked out from what it is for: each CRC bit of the
/// longest payload comes right after the last payload bit that it depends on.
fn interleaved(c: &[u8]) -> Vec<u8> {
    static TABLE: LazyLock<Vec<usize>> = LazyLock::new(|| {
        let unit = |bit: usize| (0..140).map(|index| u8::from(index == bit)).collect::<Vec<_>>();
        let rows: Vec<_> = (0..140).map(|bit| with_crc24c(&unit(bit))).collect();
        let mut table = Vec::new();
        let feeds = |bit: usize, crc_bit: usize| rows[bit][crc_bit] == 1;
        for crc_bit in 140..164 {
            let needed = (0..140).filter(|bit| feeds(*bit, crc_bit) && !table.contains(bit));
            table.extend(needed.chain([crc_bit]).collect::<Vec<_>>());
        }
        table
    });
    let skipped = 164 - c.len();
    TABLE.iter().filter(|&&entry| entry >= skipped).map(|entry| c[entry - skipped]).collect()
}

/// Clause 5.1, by long division.
fn with_crc(bits: &[u8], generator: &[u8]) -> Vec<u8> {
    let mut rest = [bits, &vec![0; generator.len() - 1]].concat();
    for start in 0..bits.len() {
        if rest[start] == 1 {
            rest[start..].iter_mut().zip(generator).for_each(|(bit, term)| *bit ^= term);
        }
    }
    [bits, &rest[bits.len()..]].concat()
}

/// Clauses 5.3.1, 5.4.1.1 and 5.4.1.2.
fn polar(c: &[u8], e: usize, link: Link) -> Vec<u8> {
    let (k, rate) = (c.len(), c.len() as f64 / e as f64);
    let ceiling = (e as f64).log2().ceil();
    let smaller = e as f64 <= 9.0 / 8.0 * (ceiling - 1.0).exp2() && rate < 9.0 / 16.0;
    let n1 = if smaller { ceiling - 1.0 } else { ceiling };
    let n = n1
        .min((8.0 * k as f64).log2().ceil())
        .clamp(5.0, if link == Link::Up { 10.0 } else { 9.0 })
        .exp2() as usize;

    let middle = (8..16).flat_map(|block| [block, block + 8]);
    let ends = [24, 25, 26, 28, 27, 29, 30, 31];
    let p: Vec<usize> = [0, 1, 2, 4, 3, 5, 6, 7].into_iter().chain(middle).chain(ends).collect();
    let j: Vec<usize> = (0..n).map(|i| p[32 * i / n] * (n / 32) + i % (n / 32)).collect();
    let punctured = e < n && rate <= 7.0 / 16.0;
    let mut frozen = Vec::new();
    if punctured {
        frozen.extend(&j[..n - e]);
        let (n, e) = (n as f64, e as f64);
        let first = if e >= 0.75 * n { 0.75 * n - e / 2.0 } else { 9.0 * n / 16.0 - e / 4.0 };
        frozen.extend(0..first.ceil() as usize);
    } else if e < n {
        frozen.extend(&j[e..]);
    }
    let mut free = SEQUENCE.clone();
    free.retain(|index| *index < n && !frozen.contains(index));

    let checks = if link == Link::Up && (18..=25).contains(&k) { 3 } else { 0 };
    let by_weight = usize::from(checks > 0 && e - k + 3 > 192);
    let information = &free[free.len() - k - checks..];
    let mut parity = information[..checks - by_weight].to_vec();
    if by_weight == 1 {
        let row_weight = |row: usize| (0..n).filter(|column| row & column == *column).count();
        let least = information[checks..].iter().map(|&row| row_weight(row)).min().unwrap();
        parity.extend(information[checks..].iter().rfind(|&&row| row_weight(row) == least));
    }

    let (mut u, mut register, mut next) = (vec![0; n], [0; 5], c.iter());
    for (index, bit) in u.iter_mut().enumerate() {
        register.rotate_left(1);
        if parity.contains(&index) {
            *bit = register[0];
        } else if information.contains(&index) {
            *bit = *next.next().unwrap();
            register[0] ^= *bit;
        }
    }
    let rows = |column: usize| (column..n).filter(move |row| row & column == column);
    let y: Vec<u8> =
        j.iter().map(|&column| rows(column).fold(0, |sum, row| sum ^ u[row])).collect();
    (0..e).map(|index| if punctured { y[index + n - e] } else { y[index % n] }).collect()
}

/// Clause 5.4.1.3.
fn triangle(bits: &[u8]) -> Vec<u8> {
    let side = (1..).find(|side| side * (side + 1) / 2 >= bits.len()).unwrap();
    let mut next = bits.iter().copied();
    let rows: Vec<Vec<u8>> =
        (0..side).map(|row| next.by_ref().take(side - row).collect()).collect();
    (0..side)
        .flat_map(|column| rows.iter().filter_map(move |row| row.get(column)))
        .copied()
        .collect()
}
