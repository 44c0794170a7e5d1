//! Product and GLDPC codes, against their definitions and a plain loop around the component's decoder.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, Decoder, DecoderOptions, Error, IteratedCode,
    IteratedDecoder, Llr, Outputs, Precision, RateMatching, SoftOutput,
};

type Table = Vec<Vec<usize>>;

fn bch(n: usize, k: usize) -> Code {
    Code::builder(n, k).construction(Construction::Bch).build().unwrap()
}

fn options() -> DecoderOptions {
    DecoderOptions::new().threads(1)
}

fn rows_and_columns(width: usize, height: usize) -> [Table; 2] {
    let rows = (0..height).map(|row| (row * width..(row + 1) * width).collect());
    let columns = (0..width).map(|column| (column..width * height).step_by(width).collect());
    [rows.collect(), columns.collect()]
}

/// So many `layers` of checks of `len` bits, each a random partition of `n` bits.
fn random_layers(n: usize, len: usize, layers: usize, rng: &mut Rng) -> Vec<Table> {
    let layer = |_| {
        let mut bits = Vec::from_iter(0..n);
        bits.shuffle(rng);
        bits.chunks(len).map(<[usize]>::to_vec).collect()
    };
    (0..layers).map(layer).collect()
}

/// Random messages, their blocks, and true LLRs with this `mean`.
fn send(
    code: &IteratedCode,
    blocks: usize,
    mean: f32,
    rng: &mut Rng,
) -> (Vec<u8>, Vec<u8>, Vec<f32>) {
    let messages = Vec::from_iter((0..blocks * code.k()).map(|_| rng.random_range(0..2)));
    let mut sent = vec![9; blocks * code.n()];
    code.encode(&messages, &mut sent).unwrap();
    let llr = |&bit: &u8| {
        mean * (1.0 - 2.0 * f32::from(bit))
            + (2.0 * mean).sqrt() * rng.sample::<f32, _>(StandardNormal)
    };
    let llrs = sent.iter().map(llr).collect();
    (messages, sent, llrs)
}

#[derive(Debug, PartialEq)]
struct Decoded<T> {
    messages: Vec<u8>,
    words: Vec<u8>,
    app: Vec<T>,
    extrinsic: Vec<T>,
    holds: Vec<bool>,
    rounds: Vec<u16>,
}

fn decode<T: Llr>(code: &IteratedCode, options: &DecoderOptions, llrs: &[T]) -> Decoded<T> {
    let (blocks, soft) = (llrs.len() / code.n(), vec![T::default(); llrs.len()]);
    let mut all = Decoded {
        messages: vec![9; blocks * code.k()],
        words: vec![9; llrs.len()],
        app: soft.clone(),
        extrinsic: soft,
        holds: vec![false; blocks],
        rounds: vec![0; blocks],
    };
    let outputs = Outputs::new().messages(&mut all.messages).codewords(&mut all.words);
    let outputs = outputs.app(&mut all.app).extrinsic(&mut all.extrinsic);
    let outputs = outputs.crc_ok(&mut all.holds).rounds(&mut all.rounds);
    IteratedDecoder::new(code, options).unwrap().decode(llrs, outputs).unwrap();
    all
}

fn holds(layers: &[(&Code, &Table)], word: &[u8]) -> bool {
    layers.iter().all(|(code, table)| {
        let (words, mut verdicts) =
            (table.iter().flatten().map(|&bit| word[bit]), vec![false; table.len()]);
        code.check(&Vec::from_iter(words), &mut verdicts).unwrap();
        !verdicts.contains(&false)
    })
}

/// The APP of one block and its passes, as the documentation describes them.
fn by_definition(
    layers: &[(&Code, &Table)],
    llrs: &[f32],
    alpha: &[f64],
    rounds: usize,
) -> (Vec<f32>, usize) {
    let (mut said, mut pass) = (vec![vec![0.0f32; llrs.len()]; layers.len()], 0);
    loop {
        let (own, weight) = (pass % layers.len(), alpha[pass.min(alpha.len() - 1)] as f32);
        said[own].fill(0.0);
        let prior = |bit: usize| weight * said.iter().map(|layer| layer[bit]).sum::<f32>();
        let mut app = Vec::from_iter((0..llrs.len()).map(|bit| llrs[bit] + prior(bit)));
        let mut decoder = Decoder::new(layers[own].0, &options()).unwrap();
        for check in layers[own].1 {
            let (heard, mut extrinsic) =
                (Vec::from_iter(check.iter().map(|&bit| app[bit])), vec![0.0; check.len()]);
            decoder.decode(&heard, Outputs::new().extrinsic(&mut extrinsic)).unwrap();
            for (&bit, extrinsic) in check.iter().zip(extrinsic) {
                (said[own][bit], app[bit]) = (extrinsic, app[bit] + extrinsic);
            }
        }
        pass += 1;
        let word = Vec::from_iter(app.iter().map(|&llr| u8::from(llr < 0.0)));
        if pass == rounds * layers.len() || holds(layers, &word) {
            return (app, pass);
        }
    }
}

#[track_caller]
fn assert_follows_the_definition(code: &IteratedCode, layers: &[(&Code, &Table)], mean: f32) {
    let (n, k, alpha) = (code.n(), code.k(), [0.9, 0.4, 0.7, 0.6]);
    let rng = &mut Rng::seed_from_u64(1);
    let (poor, good) = (send(code, 3, 0.7 * mean, rng), send(code, 3, 1.3 * mean, rng));
    let (messages, sent) = ([poor.0, good.0].concat(), [poor.1, good.1].concat());
    let llrs = [poor.2, good.2].concat();
    let got = decode(code, &options().alpha(&alpha).rounds(3), &llrs);
    assert!(sent.chunks(n).all(|block| holds(layers, block)), "{code:?}");
    assert!(
        got.holds.contains(&true) && got.rounds.iter().any(|&rounds| rounds > 1),
        "{:?}",
        got.rounds
    );
    for block in 0..6 {
        let (bits, message) = (block * n..(block + 1) * n, block * k..(block + 1) * k);
        let (app, passes) = by_definition(layers, &llrs[bits.clone()], &alpha, 3);
        assert_eq!(usize::from(got.rounds[block]), passes.div_ceil(layers.len()), "{code:?}");
        assert_eq!(got.holds[block], holds(layers, &got.words[bits.clone()]));
        for (bit, app) in bits.clone().zip(app) {
            assert!(
                (got.app[bit] - app).abs() < 0.01 + 1e-3 * app.abs(),
                "{} for {app}",
                got.app[bit]
            );
            assert!((got.app[bit] - got.extrinsic[bit] - llrs[bit]).abs() < 0.02);
            assert_eq!(got.words[bit], u8::from(got.app[bit] < 0.0));
        }
        if got.words[bits.clone()] == sent[bits.clone()] {
            assert_eq!(got.messages[message.clone()], messages[message.clone()], "{code:?}");
        }
        if let Some(positions) = code.information_positions() {
            assert!(positions.iter().map(|at| &sent[bits.start + at]).eq(&messages[message]));
        }
    }
}

#[test]
fn a_product_of_any_two_codes_follows_the_definition() {
    let polar = |n, k| Code::builder(n, k).construction(Construction::ReedMuller);
    let mixed = bch(15, 11).generator_matrix().unwrap();
    let mixed = Vec::from_iter((0..11).map(|row| {
        (0..15)
            .filter(|bit| mixed[row..].iter().filter(|row| row.contains(bit)).count() % 2 == 1)
            .collect()
    }));
    let builders = [
        polar(16, 11),
        polar(32, 26).systematic(true).bit_reversed(true),
        polar(16, 9).crc(Crc::from_polynomial(0b111).unwrap()),
        polar(16, 11).pac(0o13),
        polar(13, 8).rate_matching(RateMatching::Shorten).systematic(true),
        polar(15, 11).rate_matching(RateMatching::Puncture),
        Code::builder(15, 11).generator(mixed),
    ];
    let mut codes = vec![bch(32, 26), bch(16, 11), bch(31, 26), bch(8, 4)];
    codes.extend(builders.map(|builder| builder.build().unwrap()));
    let pairs = codes.iter().zip(&codes).take(3).chain(codes.iter().zip(&codes[1..]));
    for (rows, columns) in pairs {
        let (code, [across, down]) = (
            IteratedCode::product(rows, columns).unwrap(),
            rows_and_columns(rows.n(), columns.n()),
        );
        assert_eq!(code.is_systematic(), rows.is_systematic() && columns.is_systematic());
        let mean = 0.8 + 6.2 * code.k() as f32 / code.n() as f32;
        assert_follows_the_definition(&code, &[(rows, &across), (columns, &down)], mean);
    }
}

#[test]
fn a_table_follows_the_definition() {
    let rng = &mut Rng::seed_from_u64(2);
    for (component, layers, mean) in [(bch(16, 11), 2, 3.0), (bch(31, 26), 3, 3.6)] {
        let mut tables = random_layers(20 * component.n(), component.n(), layers, rng);
        // The last layer leaves some bits out.
        tables[layers - 1].truncate(18);
        let code = IteratedCode::tanner(&component, &tables.concat()).unwrap();
        assert_eq!(code.layers(), layers);
        let layers = Vec::from_iter(tables.iter().map(|table| (&component, table)));
        assert_follows_the_definition(&code, &layers, mean);
    }
}

/// The product transposes in vectors, where the table gathers value by value.
#[test]
fn in_integers_a_product_equals_its_table_on_every_back_end_and_any_threads() {
    let component = bch(32, 26);
    let product = IteratedCode::product(&component, &component).unwrap();
    let table = IteratedCode::tanner(&component, &rows_and_columns(32, 32).concat()).unwrap();
    let (messages, _, llrs) = send(&product, 12, 4.6, &mut Rng::seed_from_u64(3));
    let llrs = Vec::from_iter(llrs.iter().map(|llr| (4.0 * llr).round() as i8));
    let threads = if cfg!(feature = "threads") { 3 } else { 1 };
    for precision in [Precision::I8, Precision::I16] {
        for &arithmetic in Arithmetic::ALL {
            let options = options().precision(precision).arithmetic(arithmetic);
            let expected = decode(&table, &options, &llrs);
            assert_eq!(expected.messages, messages, "{options:?}");
            for isa in crate::isas::isas() {
                assert!(
                    decode(&product, &options.clone().isa(isa).threads(threads), &llrs) == expected
                );
            }
        }
    }
}

#[test]
fn every_soft_decoder_scale_and_sign_decodes() {
    let component = Code::builder(16, 11).construction(Construction::ReedMuller).systematic(true);
    let component = component.build().unwrap();
    let code = IteratedCode::product(&component, &component).unwrap();
    let (messages, sent, llrs) = send(&code, 4, 5.5, &mut Rng::seed_from_u64(4));
    let scaled = |factor: f32| Vec::from_iter(llrs.iter().map(|llr| llr * factor));
    for &algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.has_app()) {
        assert_eq!(
            decode(&code, &options().algorithm(algorithm), &llrs).messages,
            messages,
            "{algorithm}"
        );
    }
    let log_map = |precision| options().precision(precision).arithmetic(Arithmetic::LogMap);
    let bytes = options().precision(Precision::I8);
    for options in [options(), log_map(Precision::I16), log_map(Precision::I8), bytes.clone()] {
        let plain = decode(&code, &options, &llrs);
        let turned = decode(&code, &options.clone().positive_is_one(true), &scaled(-1.0));
        assert!(plain.messages == messages && turned.app.iter().map(|llr| -llr).eq(plain.app));
        assert_eq!(
            decode(&code, &options.clone().soft(SoftOutput::Guided), &llrs).messages,
            messages
        );

        let [weak, strong] = [1.0 / 256.0, 256.0]
            .map(|factor| decode(&code, &options.clone().unknown_scale(true), &scaled(factor)));
        assert!(weak.messages == messages && weak.rounds == strong.rounds);
        assert!(
            weak.app
                .iter()
                .zip(&strong.app)
                .all(|(weak, strong)| (65536.0 * weak / strong - 1.0).abs() < 1e-3 || *weak == 0.0)
        );

        // Certain bits, every ninth erased, and one that is far too sure of the wrong value.
        let llr = |(at, &bit): (usize, &u8)| match (at % 256, 1.0 - 2.0 * f32::from(bit)) {
            (at, _) if at % 9 == 0 => 0.0,
            (_, sign) => sign * f32::INFINITY,
        };
        let erased = decode(&code, &options, &Vec::from_iter(sent.iter().enumerate().map(llr)));
        assert!(
            erased.words == sent && erased.app.iter().all(|llr| llr.is_finite()),
            "{options:?}"
        );
        let mut wrong = Vec::from_iter(sent.iter().map(|&bit| 12.0 - 24.0 * f32::from(bit)));
        wrong[5] *= -2.5;
        let overruled = decode(&code, &options, &wrong);
        assert!(overruled.words == sent && overruled.app[5] * wrong[5] < 0.0, "{options:?}");
    }
    let frugal = options().algorithm(Algorithm::SoAdaptive).list_size(8).budget(4.0);
    assert_eq!(decode(&code, &frugal, &llrs).messages, messages);
    for factor in [1e-3, 1e3] {
        assert_eq!(
            decode(&code, &bytes, &scaled(factor)).messages,
            messages,
            "max-log at {factor}"
        );
    }
}

/// Integers of the decoder's own type take a shorter way than floats do.
#[test]
fn integers_give_what_the_same_values_in_floats_do() {
    let code = IteratedCode::product(&bch(16, 11), &bch(32, 26)).unwrap();
    let (_, _, llrs) = send(&code, 3, 4.5, &mut Rng::seed_from_u64(6));
    let steps = Vec::from_iter(llrs.iter().map(|llr| (4.0 * llr).round() as i8));
    let nats = Vec::from_iter(steps.iter().map(|&steps| f32::from(steps) / 4.0));
    for (&arithmetic, sign) in Arithmetic::ALL.iter().zip([false, true]) {
        let options =
            options().precision(Precision::I8).arithmetic(arithmetic).positive_is_one(sign);
        let (bytes, floats) = (decode(&code, &options, &steps), decode(&code, &options, &nats));
        assert_eq!((&bytes.words, &bytes.rounds), (&floats.words, &floats.rounds));
        for (bytes, floats) in [(bytes.app, floats.app), (bytes.extrinsic, floats.extrinsic)] {
            for (steps, nats) in bytes.into_iter().zip(floats) {
                let expected = (4.0 * nats).clamp(-127.0, 127.0);
                assert!((f32::from(steps) - expected).abs() < 1.5, "{steps} for {expected}");
            }
        }
    }
}

#[test]
fn packed_messages_and_message_llrs_agree_with_the_rest() {
    let code = IteratedCode::product(&bch(16, 11), &bch(8, 4)).unwrap();
    let (_, _, llrs) = send(&code, 1, 3.0, &mut Rng::seed_from_u64(5));
    let (all, mut packed, mut soft) = (decode(&code, &options(), &llrs), [0; 6], [0.0f32; 44]);
    let outputs = Outputs::new().packed_messages(&mut packed).message_llrs(&mut soft);
    IteratedDecoder::new(&code, &options()).unwrap().decode(&llrs, outputs).unwrap();
    assert!((0..44).map(|bit| packed[bit / 8] >> (7 - bit % 8) & 1).eq(all.messages));
    assert!(code.information_positions().unwrap().iter().map(|&at| all.app[at]).eq(soft));
}

#[test]
fn what_does_not_fit_is_refused() {
    fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let (hamming, first) = (bch(7, 4), Vec::from_iter(0..7));
    for (second, cause) in [
        (vec![6, 7, 8], "check 1 has 3 bits"),
        (vec![6, 7, 8, 9, 10, 11, 7], "check 1 has the bit 7 twice"),
        (vec![6, 7, 8, 9, 10, 11, usize::MAX], "at most 32768"),
        (vec![6, 7, 8, 9, 10, 11, 13], "bit 12 is in no check"),
        (first.clone(), "check 1 repeats"),
    ] {
        assert_refused(IteratedCode::tanner(&hamming, &[first.clone(), second]), cause);
    }
    assert_refused(IteratedCode::tanner(&hamming, &[]), "no check");
    assert_refused(IteratedCode::tanner(&hamming, &vec![first; 11_000]), "32768 parity bits");
    let coset = Code::builder(4, 3).frozen_values(vec![1]).build().unwrap();
    assert_refused(IteratedCode::product(&hamming, &coset), "frozen values");

    let code = IteratedCode::product(&hamming, &Code::new(4, 3).unwrap()).unwrap();
    for (options, cause) in [
        (options().algorithm(Algorithm::Fscl), "no extrinsic"),
        (options().alpha(&[0.5, f64::NAN]), "from 0 to 2"),
        (options().alpha(&[]), "alpha"),
        (options().rounds(0), "rounds"),
    ] {
        assert_refused(IteratedDecoder::new(&code, &options), cause);
    }
    assert_refused(Decoder::new(&hamming, &options().rounds(2)), "product and GLDPC");
    let (mut decoder, mut llrs) = (IteratedDecoder::new(&code, &options()).unwrap(), [1.0f32; 56]);
    assert_refused(decoder.decode(&llrs, Outputs::new().p_error(&mut [0.0; 2])), "no p_error");
    assert_refused(decoder.decode(&llrs, Outputs::new().rounds(&mut [0])), "rounds buffer");
    assert_refused(
        decoder.decode(&llrs, Outputs::new().message_llrs(&mut [0i8; 24])),
        "systematic",
    );
    assert_refused(decoder.decode(&llrs[1..], Outputs::new()), "inside a frame");
    llrs[30] = f32::NAN;
    assert_refused(decoder.decode(&llrs, Outputs::new()), "frame 1, position 2");
}
