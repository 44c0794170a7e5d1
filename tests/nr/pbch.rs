//! The payload of PBCH, its repetitions, and input after rate recovery.

use softpolar::nr::{Encoder, Transmission};
use softpolar::{Outputs, Precision};

use crate::link::{Link, decode, decoder, encode};

/// Clauses 7.1.1 and 7.1.2, step by step.
fn model(message: &[u8], cell_id: usize, lmax: u8) -> Vec<u8> {
    const G: [usize; 32] = [
        16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21,
        22, 25, 26, 27, 28, 29, 31,
    ];
    let (index, m) = match lmax {
        10 => (31..32, 28),
        20 => (30..32, 27),
        64 => (29..32, 26),
        _ => (0..0, 29),
    };
    let (mut a, mut clear, mut next) = (vec![0; 32], [false; 32], [0, 10, 11, 14]);
    for (i, &bit) in message.iter().enumerate() {
        let kind = match i {
            1..=6 | 24..=27 => 0,
            28 => 1,
            29..=31 => 2,
            _ => 3,
        };
        let place = G[next[kind]];
        (a[place], clear[place]) = (bit, [25, 26, 28].contains(&i) || index.contains(&i));
        next[kind] += 1;
    }
    let (mut x1, mut x2): (Vec<u8>, Vec<u8>) =
        (0..31).map(|i| (u8::from(i == 0), (cell_id >> i & 1) as u8)).unzip();
    for n in 0..1800 {
        x1.push(x1[n + 3] ^ x1[n]);
        x2.push(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n]);
    }
    let first = 1600 + usize::from(2 * message[25] + message[26]) * m;
    for (n, place) in (first..).zip((0..32).filter(|&place| !clear[place])) {
        a[place] ^= x1[n] ^ x2[n];
    }
    a
}

fn with_frame_number(message: &[u8], number: usize) -> Vec<u8> {
    let mut message = message.to_vec();
    for (bit, at) in [27, 26, 25, 24, 6, 5, 4, 3, 2, 1].into_iter().enumerate() {
        message[at] = (number >> bit & 1) as u8;
    }
    message
}

#[test]
fn the_payload_follows_the_clauses_and_comes_back() {
    let (mut link, mut decoder) = (Link::new(41), decoder(Precision::F32, 2));
    for (cell_id, lmax) in [(0, 4), (967, 8), (77, 10), (301, 20), (1007, 64), (512, 64)] {
        let pbch = Transmission::pbch(cell_id, lmax).unwrap();
        let frames = link.frames(pbch, 12, -3.0);
        let payloads: Vec<u8> = frames
            .payloads
            .chunks(32)
            .flat_map(|message| model(message, cell_id.into(), lmax))
            .collect();
        assert_eq!(frames.sent, encode(Transmission::bch(), &payloads));
        assert_eq!(decode(&mut decoder, pbch, &frames.llrs).payloads, frames.payloads);
        let (mut llrs, mut lists) = ([0i16; 12 * 32], [0; 12 * 64]);
        decoder
            .decode(
                pbch,
                &frames.llrs,
                Outputs::new().message_llrs(&mut llrs).list_messages(&mut lists),
            )
            .unwrap();
        assert!(llrs.iter().map(|&llr| u8::from(llr < 0)).eq(frames.payloads.iter().copied()));
        assert!(lists.chunks(32).step_by(2).eq(frames.payloads.chunks(32)));
    }
    assert!(Transmission::pbch(1008, 8).is_err() && Transmission::pbch(1, 16).is_err());
}

#[test]
fn four_repetitions_decode_where_one_fails() {
    let (mut link, pbch) = (Link::new(42), Transmission::pbch(321, 8).unwrap());
    for precision in [Precision::F32, Precision::I8] {
        let (mut decoder, mut alone, mut combined) = (decoder(precision, 8), 0, 0);
        // These begin at every place in 80 ms, with carries of every length.
        for first in (0..1024)
            .step_by(128)
            .flat_map(|block| block + 120..block + 128)
            .chain((0..64).step_by(2))
        {
            let message = link.bits(32);
            let messages: Vec<u8> =
                (0..4).flat_map(|later| with_frame_number(&message, first + 2 * later)).collect();
            // A QPSK symbol at -12.5 dB carries two bits.
            let llrs = link.send(&encode(pbch, &messages), -15.5);
            alone += usize::from(decode(&mut decoder, pbch, &llrs[..864]).crc_ok[0]);
            let (mut got, mut crc_ok, mut p_error) = ([0; 32], [false], [1.0]);
            decoder
                .combine(
                    pbch,
                    &llrs,
                    Outputs::new().messages(&mut got).crc_ok(&mut crc_ok).p_error(&mut p_error),
                )
                .unwrap();
            combined += usize::from(crc_ok[0] && got == messages[..32] && p_error[0] < 1e-3);
        }
        assert!(alone < 20 && combined == 96, "{precision}: {alone} and {combined} of 96");
    }
    let mut decoder = decoder(Precision::I8, 8);
    let refusal = |result: softpolar::Result<()>| result.unwrap_err().to_string();
    assert!(
        refusal(decoder.combine(pbch, &[1i8; 5 * 864], Outputs::new())).contains("from 1 to 4")
    );
    assert!(
        refusal(decoder.combine(Transmission::bch(), &[1i8; 864], Outputs::new())).contains("cell")
    );
    assert!(
        refusal(decoder.combine(pbch, &[1i8; 864], Outputs::new().app(&mut [0i8; 864])))
            .contains("only")
    );
}

#[test]
fn recovered_frames_are_the_codewords() {
    let mut link = Link::new(43);
    for (a, e) in [(40, 70), (40, 140), (40, 2000), (361, 1089)] {
        let sizes = Transmission::uci(a, e).unwrap().recovered();
        let frames = link.frames(sizes, 3, 6.0);
        let code = Encoder::new(sizes).unwrap().codes()[0].clone();
        let mut codeword = vec![0; code.n()];
        code.encode(&frames.payloads[..code.k()], &mut codeword).unwrap();
        assert!(
            frames.sent.len() == 3 * sizes.blocks() * code.n()
                && frames.sent.starts_with(&codeword)
        );
        for &precision in Precision::ALL {
            let got = decode(&mut decoder(precision, 4), sizes, &frames.llrs);
            assert!(got.payloads == frames.payloads && got.codewords == frames.sent, "{sizes:?}");
            assert!(got.app.iter().map(|&llr| u8::from(llr < 0.0)).eq(frames.sent.iter().copied()));
        }
    }
}
