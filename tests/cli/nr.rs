//! The 5G subcommands.

use softpolar::nr::{Encoder, Transmission};

use super::*;

#[test]
fn each_channel_encodes_as_the_library_does_and_decodes_back() {
    let folder = Folder::new();
    for (flags, transmission) in [
        ("--channel uci --a 361 --e 1101", Transmission::uci(361, 1101).unwrap()),
        ("--channel dci --a 40 --e 216 --rnti 0x4601", Transmission::dci(40, 216, 17921).unwrap()),
        ("--channel downlink --a 32 --e 1782", Transmission::downlink(32, 1782).unwrap()),
        ("--channel uci --a 7 --e 48", Transmission::uci(7, 48).unwrap()),
        ("--channel bch", Transmission::bch()),
    ] {
        let (a, e) = (transmission.a(), transmission.e());
        let (payloads, mut sent) = (frames(&Code::new(512, a).unwrap(), 3).0, vec![0; 3 * e]);
        Encoder::new(transmission).unwrap().encode(&payloads, &mut sent).unwrap();
        folder.write("a.u8", &payloads);
        assert_eq!(folder.ok(&format!("nr-encode {flags} a.u8")), lines(&sent, e, ""));

        let llrs = Vec::from_iter(sent.iter().map(|&bit| 5.0 - 10.0 * f32::from(bit)));
        folder.write("e.f32", raw(&llrs));
        let decoded = folder.ok(&format!("nr-decode {flags} e.f32 --app app.npy"));
        assert_eq!(decoded, lines(&payloads, a, ""));
        let app = from_npy::<f32>(&folder.read("app.npy"), [3, e as u64]);
        assert!(app.iter().zip(&llrs).all(|(app, llr)| app * llr > 0.0));
        if transmission.rnti().is_some() {
            let other = flags.replace("0x4601", "99");
            folder.remarks(&format!("nr-decode {other} e.f32"), "3 of 3 frames failed the CRC");
        }
    }
}

#[test]
fn recovered_input_and_unknown_rntis_decode() {
    let folder = Folder::new();
    folder.write("bch.txt", include_str!("../data/faults/bch-recovered.txt"));
    folder.write("dci.txt", include_str!("../data/faults/dci-unknown-rnti.txt"));
    assert_eq!(
        folder.ok("nr-decode --channel bch --recovered bch.txt"),
        "00010001111101011100100011010110\n"
    );
    let found =
        folder.ok("nr-decode --channel dci --a 39 --e 108 --rnti any dci.txt --report r.csv");
    assert_eq!(found, "110101011010100101101110100101101000010\n");
    let report = folder.text("r.csv");
    assert!(report.starts_with("frame,crc_ok,p_error,rnti\n0,1,") && report.ends_with(",4660\n"));
    folder.refuses("nr-encode --channel dci --a 39 --e 108 --rnti any -", "not for any");
    folder.refuses("sim --channel bch --recovered --ebn0 1", "whole chain");
}

#[test]
fn pbch_repetitions_combine() {
    let (folder, flags) = (Folder::new(), "--channel bch --cell-id 967 --lmax 8");
    let messages = ["10", "11"].map(|v| format!("{}{v}10101\n", "01101".repeat(5)));
    folder.write("mib.txt", messages.concat());
    let sent = folder.ok(&format!("nr-encode {flags} mib.txt"));
    folder.write("llrs.txt", sent.replace('1', "-3 ").replace('0', "3 "));
    assert_eq!(folder.ok(&format!("nr-decode {flags} llrs.txt")), messages.concat());
    assert_eq!(folder.ok(&format!("nr-decode {flags} --combine 2 llrs.txt")), messages[0]);
    folder.refuses(&format!("nr-decode {flags} --combine 3 llrs.txt"), "no multiple");
    folder.refuses("nr-decode --channel uci --a 20 --e 99 --cell-id 1 --lmax 4 -", "for bch");
}

#[test]
fn bench_takes_a_channel() {
    let result =
        Folder::new().json("bench --channel dci --a 20 --e 108 --rnti 7 --ebn0 10 --seconds 0");
    assert!(result["n"] == 108 && result["k"] == 20 && result["fer"].as_f64().unwrap() < 0.01);
}

#[test]
fn flags_outside_the_standard_are_refused() {
    let folder = Folder::new();
    folder.refuses("nr-encode -", "--channel");
    folder.refuses("nr-encode --channel uci --a 20 -", "--e");
    folder.refuses("nr-encode --channel uci --a 2 --e 100 -", "from 3 to 1706");
    folder.refuses("nr-encode --channel uci --a 20 --e 100 --rnti 1 -", "RNTI");
    folder.refuses("nr-decode --channel dci --a 20 --e 108 --rnti 65536 -", "0 to 65535");
    folder.refuses("bench --channel bch --n 64", "--channel");
}
