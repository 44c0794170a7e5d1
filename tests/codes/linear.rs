//! PAC codes, and codes from a parity-check matrix.

use rand::RngExt;
use softpolar::{Algorithm, Code, Crc, Decoder, DecoderOptions, Dynamic, Outputs, Precision};

use crate::oracle::{encode, random_bits, rng, transform};

fn assert_decodes(code: &Code, messages: &[u8]) {
    let llrs: Vec<f32> =
        encode(code, messages).iter().map(|&bit| 3.0 - 6.0 * f32::from(bit)).collect();
    for &precision in Precision::ALL {
        let (options, mut got) =
            (DecoderOptions::new().precision(precision).threads(1), vec![9; messages.len()]);
        let mut passed = vec![false; messages.len() / code.k()];
        Decoder::new(code, &options)
            .unwrap()
            .decode(&llrs, Outputs::new().messages(&mut got).crc_ok(&mut passed))
            .unwrap();
        assert!(got == messages && !passed.contains(&false), "{code:?} in {precision}");
    }
}

#[test]
fn a_pac_code_is_the_convolution_of_its_message_word() {
    let rng = &mut rng(90);
    for round in 0..60 {
        let n = 2 << (round % 9);
        let generator = [0o133, 0o3, 0o1, 0o3211, rng.random::<u64>() | 1][round % 5];
        let builder = Code::builder(n, rng.random_range(1..=n / 2));
        let builder = if n >= 16 && round % 2 == 0 { builder.crc(Crc::CRC6) } else { builder };
        let (plain, pac) =
            (builder.clone().build().unwrap(), builder.pac(generator).build().unwrap());
        let messages = random_bits(rng, 3 * pac.k());
        let taps: Vec<u8> = format!("{generator:b}").bytes().map(|digit| digit - b'0').collect();
        for (sent, unconvolved) in
            encode(&pac, &messages).chunks(n).zip(encode(&plain, &messages).chunks(n))
        {
            let v = transform(unconvolved);
            let at = |index: usize| {
                taps.iter()
                    .zip(v[..=index].iter().rev())
                    .fold(0, |sum, (tap, bit)| sum ^ (tap & bit))
            };
            assert_eq!(transform(sent), (0..n).map(at).collect::<Vec<_>>(), "{generator:o}");
        }
        assert_decodes(&pac, &messages);
    }
}

#[test]
fn any_parity_check_matrix_gives_its_code() {
    let rng = &mut rng(91);
    for round in 0..60 {
        let n = 4 << (round % 6);
        let mut rows: Vec<Vec<usize>> = (0..rng.random_range(1..n))
            .map(|_| (0..n).filter(|_| rng.random_range(0..3) == 0).collect())
            .collect();
        let k = Code::dimension(n, &rows).unwrap();
        assert!(k >= n - rows.len());
        let code = Code::builder(n, k).parity_check(rows.clone()).build().unwrap();
        let messages = random_bits(rng, 5 * k);
        for codeword in encode(&code, &messages).chunks(n) {
            assert!(rows.iter().all(|row| row.iter().fold(0, |sum, &at| sum ^ codeword[at]) == 0));
        }
        assert_decodes(&code, &messages);

        let sum =
            (0..n).filter(|at| rows[0].contains(at) != rows[rows.len() - 1].contains(at)).collect();
        rows.extend([sum, Vec::new(), rows[0].clone()]);
        rows.reverse();
        assert_eq!(Code::builder(n, k).parity_check(rows).build().unwrap(), code);
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let (rows, pac) = (vec![vec![0, 1, 2, 3], vec![0, 4]], Code::builder(8, 4).pac(0o133));
    for (builder, cause) in [
        (Code::builder(8, 5).parity_check(rows.clone()), "leaves 6 bits free"),
        (Code::builder(4, 2).parity_check(rows.clone()), "index 4 is out of range"),
        (Code::builder(8, 7).parity_check(vec![vec![1, 1]]), "repeated"),
        (Code::builder(8192, 8190).parity_check(rows.clone()), "4096"),
        (Code::builder(8, 6).parity_check(rows).pac(0o133), "give one"),
        (pac.clone().dynamic(Dynamic::Full), "give one"),
        (pac.clone().pac(0o132), "must be odd"),
        (Code::builder(8192, 4).pac(0o133), "4096"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let error =
        Decoder::new(&pac.build().unwrap(), &DecoderOptions::new().algorithm(Algorithm::Bp));
    assert!(error.unwrap_err().to_string().contains("PAC"));
}
