//! BCH codes and matrices in the orders that people have them in, against exhaustive decoding.

use rand::RngExt;
use rand::seq::SliceRandom;
use softpolar::probe::Erasures;
use softpolar::{
    Algorithm, Code, CodeBuilder, Construction, Crc, Decoder, DecoderOptions, Outputs, Precision,
    RateMatching,
};

use crate::oracle::{Rng, encode, random_bits, random_code, rng, transform};

type Rows = Vec<Vec<usize>>;

fn bch(n: usize, k: usize) -> Code {
    Code::builder(n, k).construction(Construction::Bch).build().unwrap()
}

fn of_checks(n: usize, rows: &Rows) -> CodeBuilder {
    Code::builder(n, Code::dimension(n, rows).unwrap()).parity_check(rows.clone())
}

fn satisfies(word: &[u8], checks: &Rows) -> bool {
    checks.iter().all(|row| row.iter().fold(0, |sum, &at| sum ^ word[at]) == 0)
}

/// The checks of the BCH code for so many `errors` over the field of a `polynomial`, in each usual order.
fn in_every_order(polynomial: usize, errors: usize) -> Vec<(usize, Rows)> {
    let (m, n) = (polynomial.ilog2(), 1usize << polynomial.ilog2());
    let next = |&x: &usize| Some((x << 1).min(x << 1 ^ polynomial));
    let cyclic: Vec<usize> = std::iter::successors(Some(1), next).take(n - 1).collect();
    let power = |x: usize, j: usize| {
        cyclic.iter().position(|&other| other == x).map_or(0, |log| cyclic[log * j % (n - 1)])
    };
    let falling: Vec<usize> = cyclic.iter().rev().copied().collect();
    let orders = [
        (0..n).collect(),
        (0..n).map(|x| x.reverse_bits() >> (usize::BITS - m)).collect(),
        [&[0], &cyclic[..]].concat(),
        [&cyclic[..], &[0]].concat(),
        [&falling[..], &[0]].concat(),
        (1..n).collect(),
        cyclic.clone(),
        falling,
    ];
    let checks = |order: &Vec<usize>| {
        let mut rows: Rows = Vec::from_iter((order.len() == n).then(|| (0..n).collect()));
        for (j, bit) in (1..2 * errors).step_by(2).flat_map(|j| (0..m).map(move |bit| (j, bit))) {
            rows.push((0..order.len()).filter(|&at| power(order[at], j) >> bit & 1 == 1).collect());
        }
        (order.len(), rows)
    };
    orders.iter().map(checks).collect()
}

/// A decoder that lists every codeword must give what the definition does, from the encoder alone.
#[track_caller]
fn assert_exhaustive(code: &Code, rng: &mut Rng) {
    let (n, k, frames) = (code.n(), code.k(), 3);
    let bits = |number: usize| (0..k).map(move |bit| (number >> bit & 1) as u8);
    let messages: Vec<u8> = (0..1 << k).flat_map(bits).collect();
    let words = encode(code, &messages);
    let llrs: Vec<f64> = (0..frames * n).map(|_| rng.random_range(-3.0..3.0)).collect();
    let (mut best, mut app, mut message_llrs) = (Vec::new(), Vec::new(), Vec::new());
    for llrs in llrs.chunks(n) {
        let cost = |word: &[u8]| word.iter().zip(llrs).map(|(&b, l)| f64::from(b) * l).sum::<f64>();
        let masses: Vec<f64> = words.chunks(n).map(|word| (-cost(word)).exp()).collect();
        let llr = |all: &[u8], len: usize, at: usize| {
            let mut sums = [0.0; 2];
            all.chunks(len)
                .zip(&masses)
                .for_each(|(bits, mass)| sums[usize::from(bits[at])] += mass);
            (sums[0] / sums[1]).ln()
        };
        best.extend(bits((0..1 << k).max_by(|&a, &b| masses[a].total_cmp(&masses[b])).unwrap()));
        app.extend((0..n).map(|at| llr(&words, n, at)));
        message_llrs.extend((0..k).map(|at| llr(&messages, k, at)));
    }
    let list = 1 << (k + code.crc().map_or(0, Crc::bits));
    let all = DecoderOptions::new().threads(1).crc_aware(true);
    let lists = [Precision::F64, Precision::F32].map(|p| all.clone().precision(p).list_size(list));
    let lists = lists.into_iter().filter(|_| list <= 256);
    for options in lists.chain([all.clone().algorithm(Algorithm::Map)]) {
        let (mut message, mut word) = (vec![9; frames * k], vec![9; frames * n]);
        let (mut soft, mut soft_message) = (vec![0.0; frames * n], vec![0.0; frames * k]);
        let outputs = Outputs::new().messages(&mut message).codewords(&mut word);
        let outputs = outputs.app(&mut soft).message_llrs(&mut soft_message);
        Decoder::new(code, &options).unwrap().decode(&llrs, outputs).unwrap();
        assert_eq!((&message, &word), (&best, &encode(code, &best)), "{code:?}, {options:?}");
        let pairs = soft.iter().zip(&app).chain(soft_message.iter().zip(&message_llrs));
        for (got, exact) in pairs.filter(|(_, exact): &(&f64, &f64)| exact.is_finite()) {
            assert!((got - exact).abs() < 2e-3, "{got} for {exact}: {code:?}, {options:?}");
        }
    }
}

/// The generator polynomials are those of the tables in the textbooks, in octal.
#[test]
fn a_bch_codeword_is_its_message_and_then_the_remainder() {
    let rng = &mut rng(1);
    for (n, k, polynomial) in [
        (7, 4, 0o13u64),
        (15, 7, 0o721),
        (15, 5, 0o2467),
        (15, 1, 0o77777),
        (31, 21, 0o3551),
        (63, 45, 0o1701317),
        (127, 113, 0o41567),
        (255, 239, 0o267543),
        (511, 502, 0o1021),
        (1023, 1013, 0o2011),
    ] {
        let message = random_bits(rng, k);
        let (plain, extended) = (encode(&bch(n, k), &message), encode(&bch(n + 1, k), &message));
        let divide = |rest: u64, &bit: &u8| {
            let rest = rest << 1 | u64::from(bit);
            rest.min(rest ^ polynomial)
        };
        assert_eq!((&plain[..k], plain.iter().fold(0, divide)), (&message[..], 0), "({n},{k})");
        assert_eq!((&extended[..n], extended.iter().fold(0, |a, b| a ^ b)), (&plain[..], 0));
        let bytes = |bits: &[u8]| {
            let byte =
                |bits: &[u8]| bits.iter().zip(0..).map(|(bit, at)| bit << (7 - at)).sum::<u8>();
            Vec::from_iter(bits.chunks(8).map(byte))
        };
        let mut packed = vec![0; (n + 1) / 8];
        bch(n + 1, k).encode_packed(&bytes(&message), &mut packed).unwrap();
        assert_eq!(packed, bytes(&extended));
        assert_eq!(bch(n, k).information_positions().unwrap(), Vec::from_iter(0..k));
    }
}

#[test]
fn small_codes_equal_exhaustive_decoding_in_every_order() {
    let rng = &mut rng(2);
    for (n, k) in [(3, 1), (7, 4), (8, 4), (15, 5), (15, 7), (16, 7), (16, 11), (31, 6)] {
        assert_exhaustive(&bch(n, k), rng);
    }
    for (polynomial, errors) in [(11, 1), (13, 1), (19, 1), (19, 3), (25, 2), (47, 7)] {
        for (n, rows) in in_every_order(polynomial, errors) {
            let code = of_checks(n, &rows).systematic(rng.random()).build().unwrap();
            assert!(satisfies(&encode(&code, &random_bits(rng, code.k())), &rows));
            assert_exhaustive(&code, rng);
        }
    }
}

#[test]
fn every_order_and_polynomial_is_decoded_as_well_as_the_field_order() {
    for (polynomials, errors) in [(&[37, 41, 47, 55, 59, 61][..], 2), (&[137, 131, 247], 10)] {
        let erasures = |code: &Code| Erasures::new(code).expected;
        let (n, field) = &in_every_order(polynomials[0], errors)[0];
        let code = of_checks(*n, field).build().unwrap();
        assert!(!code.is_reordered());
        for (n, rows) in polynomials.iter().flat_map(|&other| in_every_order(other, errors)) {
            let textbook = erasures(&bch(n, code.k()));
            let found = erasures(&of_checks(n, &rows).build().unwrap());
            // An order that is as good as this is kept.
            assert!(found <= 1.05 * textbook, "{found} against {textbook} at N = {n}");
            assert!(n % 2 == 1 || textbook <= 1.001 * erasures(&code));
        }
    }
    for (n, rows) in in_every_order(67, 1) {
        let mut order = Vec::from_iter(0..n);
        order.shuffle(&mut rng(3));
        let rows = rows.iter().map(|row| row.iter().map(|&at| order[at]).collect()).collect();
        let [found, best] = [of_checks(n, &rows).build().unwrap(), bch(n, 57)];
        assert_eq!(Erasures::new(&found).expected, Erasures::new(&best).expected);
    }
}

#[test]
fn a_reordered_code_keeps_the_encoder_and_the_frozen_bits_of_its_columns() {
    let rng = &mut rng(4);
    let (n, rows) = in_every_order(19, 2).swap_remove(3);
    let crc = Crc::from_polynomial(0b111).unwrap();
    for round in 0..8 {
        let values = if round & 1 == 0 { vec![0; 9] } else { random_bits(rng, 9) };
        let builder =
            Code::builder(n, 5).crc(crc).frozen_values(values).bit_reversed(round & 2 > 0);
        let builder = builder.systematic(round & 4 > 0);
        let code = builder.clone().parity_check(rows.clone()).build().unwrap();
        let info = (0..n).filter(|&index| !code.frozen()[index]).collect();
        let polar = builder.info(info).constraints(code.constraints().to_vec()).build().unwrap();
        let (messages, values) = (random_bits(rng, 20 * 5), random_bits(rng, 20 * 9));
        assert!(code.is_reordered() && code == polar);
        assert_eq!(encode(&code, &messages), encode(&polar, &messages));
        assert_exhaustive(&code, rng);

        let (mut words, mut got, mut listed) = (vec![0; 20 * n], vec![0; 100], vec![0; 200]);
        code.encode_with_frozen_values(&messages, &values, &mut words).unwrap();
        let llrs: Vec<i8> = words.iter().map(|&bit| 12 - 24 * bit as i8).collect();
        let options = DecoderOptions::new().precision(Precision::I8).list_size(2).threads(1);
        let outputs = Outputs::new().messages(&mut got).list_messages(&mut listed);
        let mut decoder = Decoder::new(&code, &options).unwrap();
        decoder.decode_with_frozen_values(&llrs, &values, outputs).unwrap();
        assert!(got == messages && listed.chunks(10).map(|list| &list[..5]).eq(got.chunks(5)));
    }
}

#[test]
fn a_generator_of_any_length_encodes_by_its_rows() {
    let rng = &mut rng(5);
    for round in 0..40 {
        let (n, payload) = (rng.random_range(12..40), rng.random_range(3..8));
        let row = |_| (0..n).filter(|_| rng.random()).collect();
        let rows: Rows = (0..payload).map(row).collect();
        let builder = match round % 4 {
            0 => Code::builder(n, payload - 2).crc(Crc::from_polynomial(0b111).unwrap()),
            _ => Code::builder(n, payload),
        };
        let code = builder.clone().generator(rows.clone()).build().unwrap();
        if code.crc().is_none() {
            assert_eq!(code.generator_matrix().unwrap(), rows);
        }
        assert_exhaustive(&code, rng);
        let values = random_bits(rng, n.next_power_of_two() - payload);
        assert_exhaustive(
            &builder.clone().generator(rows.clone()).frozen_values(values).build().unwrap(),
            rng,
        );

        let systematic = builder.generator(rows).systematic(true).build().unwrap();
        let message = random_bits(rng, code.k());
        let (word, positions) = (encode(&systematic, &message), systematic.information_positions());
        assert!(positions.unwrap().iter().map(|&at| word[at]).eq(message));
        assert!(code.crc().is_some() || satisfies(&word, &code.parity_check_matrix().unwrap()));
    }
}

#[test]
fn a_systematic_form_exists_even_where_the_free_bits_of_u_give_none() {
    let rng = &mut rng(6);
    let mut others = 0;
    for _ in 0..40 {
        let rows: Rows = (0..9).map(|_| (0..16).filter(|_| rng.random()).collect()).collect();
        let code = of_checks(16, &rows).systematic(true).build().unwrap();
        let (message, positions) =
            (random_bits(rng, code.k()), code.information_positions().unwrap());
        let word = encode(&code, &message);
        assert!(satisfies(&word, &rows) && positions.iter().map(|&at| word[at]).eq(message));
        others += usize::from(positions.iter().any(|&at| code.frozen()[at]));
        assert_exhaustive(&code, rng);
    }
    assert!(others > 0);
}

#[test]
fn every_code_shows_its_matrices_and_tests_words() {
    let rng = &mut rng(7);
    let mut codes = Vec::from_iter((0..30).map(|round| random_code(rng, 64, 20 + round, 2.0)));
    for way in [RateMatching::Shorten, RateMatching::Puncture] {
        let builder = Code::builder(50, 20).crc(Crc::CRC6).rate_matching(way).bit_reversed(true);
        codes.extend([true, false].map(|own| builder.clone().systematic(own).build().unwrap()));
    }
    codes.extend([bch(63, 45), Code::builder(64, 32).pac(0o133).build().unwrap()]);
    for code in codes {
        let (n, k) = (code.n(), code.k());
        let (rows, checks) =
            (code.generator_matrix().unwrap(), code.parity_check_matrix().unwrap());
        assert_eq!((checks.len(), Code::dimension(n, &checks).unwrap()), (n - k, k));
        let (message, mut word) = (random_bits(rng, k), vec![0; n]);
        rows.iter().zip(&message).for_each(|(row, bit)| row.iter().for_each(|&at| word[at] ^= bit));
        assert!(word == encode(&code, &message) && satisfies(&word, &checks), "{code:?}");

        let known = code.information_positions().unwrap().into_iter().map(|at| vec![at]);
        assert_eq!(Code::dimension(n, &[checks.clone(), known.collect()].concat()).unwrap(), 0);

        let mut words = word.repeat(n + 1);
        (0..n).for_each(|at| words[(at + 1) * n + at] ^= 1);
        let mut verdicts = vec![false; n + 1];
        code.check(&words, &mut verdicts).unwrap();
        assert!(words.chunks(n).map(|word| satisfies(word, &checks)).eq(verdicts), "{code:?}");
    }
    let long = Code::builder(8192, 100).frozen_values(vec![1; 8092]).build().unwrap();
    let (word, mut verdicts) = (encode(&long, &[1; 100]), [false; 2]);
    long.check(&[&word[..], &transform(&word)].concat(), &mut verdicts).unwrap();
    assert!(verdicts == [true, false] && long.generator_matrix().is_err());
}

#[test]
fn what_no_such_code_has_is_refused() {
    let of = |n, k| Code::builder(n, k).construction(Construction::Bch);
    let rows = vec![vec![0, 1], vec![1, 2], vec![0, 2]];
    for (builder, cause) in [
        (of(64, 50), "K = 50; the nearest are 39, 45, 51, 57"),
        (of(63, 63), "the nearest are 51, 57"),
        (of(63, 57).crc(Crc::CRC6), "beside 6 CRC bits; the nearest are 45, 51"),
        (of(60, 48), "N = 2^m - 1"),
        (of(8191, 8178), "to 4096"),
        (of(64, 57).bit_reversed(true), "no bit reversal"),
        (of(63, 57).rate_matching(RateMatching::Shorten), "no rate matching"),
        (of(64, 57).pac(0o133), "give one"),
        (Code::builder(5, 3).generator(rows.clone()), "row 3 of the generator"),
        (Code::builder(5, 2).generator(rows.clone()), "has 3 rows"),
        (Code::builder(2, 1).generator(vec![vec![2]]), "index 2"),
        (Code::builder(4097, 3).generator(rows), "4096"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
