//! Frames that others encoded, or captured off the air.

use std::path::Path;

use serde_json::Value;
use softpolar::Precision;
use softpolar::nr::Transmission;

use crate::link::{Link, decode, decoder, encode};

fn rows(file: &str) -> Vec<Value> {
    let folder = std::env::var_os("SOFTPOLAR_THIRD_PARTY").expect("SOFTPOLAR_THIRD_PARTY is unset");
    let text = std::fs::read_to_string(Path::new(&folder).join(file)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn bits(text: &Value) -> Vec<u8> {
    text.as_str().unwrap().bytes().map(|digit| digit - b'0').collect()
}

fn check_rows(file: &str, count: usize) {
    let rows = rows(file);
    assert_eq!(rows.len(), count);
    let mut decoders: Vec<_> =
        Precision::ALL.iter().map(|&precision| decoder(precision, 8)).collect();
    let (mut link, mut corrected) = (Link::new(6), 0);
    for row in rows {
        let (payload, coded) = (bits(&row["payload"]), bits(&row["coded"]));
        let (a, e) = (payload.len(), coded.len());
        let transmission = match row["rnti"].as_u64() {
            Some(rnti) => Transmission::dci(a, e, rnti.try_into().unwrap()).unwrap(),
            None => Transmission::uci(a, e).unwrap(),
        };
        assert!(encode(transmission, &payload) == coded, "{transmission:?}");

        // 6 dB above the capacity of a Gaussian channel at this rate.
        let rate = (a + transmission.crc().bits()) as f32 / e as f32;
        let noisy = link.send(&coded, 6.0 + 10.0 * (0.5 * (4f32.powf(rate) - 1.0)).log10());
        corrected +=
            usize::from(noisy.iter().zip(&coded).any(|(&llr, &bit)| (llr < 0.0) != (bit == 1)));
        let clean = coded.iter().map(|&bit| 4.0 - 8.0 * f32::from(bit));
        let llrs: Vec<f32> = clean.chain(noisy).collect();
        for decoder in &mut decoders {
            let decoded = decode(decoder, transmission, &llrs);
            let right = decoded.payloads == payload.repeat(2) && decoded.crc_ok == [true; 2];
            assert!(right, "{transmission:?} in {}", decoder.precision());
        }
    }
    assert!(corrected > count / 2, "the noise flipped bits in only {corrected} rows");
}

#[test]
#[ignore = "needs SOFTPOLAR_THIRD_PARTY"]
fn uci_rows_encode_exactly_and_decode_back() {
    check_rows("py5gtoolbox/uci.jsonl", 555);
}

#[test]
#[ignore = "needs SOFTPOLAR_THIRD_PARTY"]
fn dci_rows_encode_exactly_and_decode_back() {
    check_rows("py5gtoolbox/dci.jsonl", 64);
}

#[test]
#[ignore = "needs SOFTPOLAR_THIRD_PARTY"]
fn captured_pbch_decodes_as_it_is_and_with_noise() {
    let rows = rows("py3gpp/pbch_captured.jsonl");
    assert_eq!(rows.len(), 2);
    let mut link = Link::new(7);
    for row in rows {
        let payload = bits(&row["scrblk"]);
        let mut llrs: Vec<f32> = serde_json::from_value(row["llr"].clone()).unwrap();
        let typical = llrs.iter().map(|llr| llr.abs()).sum::<f32>() / 864.0;
        let symbols: Vec<f32> = llrs.repeat(8).iter().map(|llr| llr / typical).collect();
        // At -7 dB the noise flips a quarter of the bits.
        llrs.extend(link.receive(symbols.into_iter(), -7.0));
        for &precision in Precision::ALL {
            let decoded = decode(&mut decoder(precision, 8), Transmission::bch(), &llrs);
            assert!(decoded.payloads == payload.repeat(9), "{precision}");
            assert!(decoded.p_error.iter().all(|&p_error| p_error < 1e-4), "{precision}");
            assert_eq!(decoded.codewords[..864], encode(Transmission::bch(), &payload));
            let pbch = Transmission::pbch(row["cell_id"].as_u64().unwrap() as u16, 8).unwrap();
            assert_eq!(
                decode(&mut decoder(precision, 8), pbch, &llrs).payloads[..24],
                bits(&row["trblk"])
            );
        }
    }
}
