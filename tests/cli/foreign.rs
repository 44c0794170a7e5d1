//! Other programs' conventions and files: each is read rightly, or refused with its cause.

use serde_json::json;

use super::*;

const FIVE: &str = "01110011\n00100100\n11001111\n10010000\n10001010\n";
const DECODE: &str = "decode --n 16 --k 8 --unknown-scale";

pub fn faults() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir("tests/data/faults").unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn gnu_radio_frames_give_their_message() {
    let folder = faults();
    folder.write("values.txt", "0000000000000111");
    let decode = "decode --n 32 --k 16 --frozen frozen-32.txt --unknown-scale";
    for flags in [
        "--positive-is-one --bit-reversed bit-reversed.txt",
        "--frozen-values values.txt frozen-ones.txt",
    ] {
        assert_eq!(folder.ok(&format!("{decode} {flags}")), "1101000001010111\n");
    }
    folder.write("values.txt", "0111");
    folder.refuses(&format!("{decode} --frozen-values values.txt frozen-ones.txt"), "16");
}

#[test]
fn indices_that_look_bit_reversed_get_a_warning() {
    let folder = Folder::new();
    for (n, k) in [(64usize, 32), (256, 60), (1024, 800)] {
        let code = Code::new(n, k).unwrap();
        let frozen = (0..n).filter(|&index| code.frozen()[index]);
        let turned = frozen.clone().map(|index| index.reverse_bits() >> (64 - n.ilog2()));
        let inspect = format!("inspect --n {n} --k {k} --frozen f.txt");
        folder.write("f.txt", lines(&Vec::from_iter(turned), 1, ""));
        folder.remarks(&inspect, "--bit-reversed");
        folder.write("f.txt", lines(&Vec::from_iter(frozen), 1, ""));
        folder.ok(&inspect);
    }
}

#[test]
fn a_file_is_known_by_its_content() {
    let folder = faults();
    for name in ["octave-default.mat", "trailing-axis.npy"] {
        folder.write("frames.dat", folder.read(name));
        folder.write("frames.txt", folder.read(name));
        for file in [name, "frames.dat", "frames.txt"] {
            assert_eq!(folder.ok(&format!("{DECODE} {file}")), FIVE, "{name} as {file}");
        }
    }
}

#[test]
fn nothing_is_left_over_or_skipped_in_silence() {
    let folder = faults();
    for input in ["-", "- --in-format npy"] {
        let output = folder.run(&format!("{DECODE} {input}"), &folder.read("two-arrays.npy"));
        assert_refusal(&output, "more bytes follow");
    }
    folder.refuses(&format!("{DECODE} llr-in-struct.mat"), "the struct");
    for name in ["\"c\"", "\"llr\""] {
        folder.refuses(&format!("{DECODE} octave-two-variables.txt"), name);
    }
    assert_eq!(folder.ok(&format!("{DECODE} octave-two-variables.txt --variable llr")), FIVE);
    folder.refuses("inspect --n 16 --k 8 --constraints rules-first-line.txt", "line 1");
    folder.refuses("inspect --n 16 --k 8 --constraints rules-error-cell.csv", "line 2");
    for flags in ["", "--unknown-scale", "--decoder sc --precision i8"] {
        let decode = format!("decode --n 64 --k 16 --crc crc11 hard-bits.txt {flags}");
        folder.remarks(&decode, "looks like bits");
    }
}

#[test]
fn an_order_comes_in_many_layouts() {
    let folder = faults();
    folder.write("swapped.csv", {
        let swap = |line: &str| line.split(',').rev().collect::<Vec<_>>().join(",") + "\n";
        folder.text("order-index-rank.csv").lines().map(swap).collect::<String>()
    });
    let table = folder.text("order-index-rank.csv");
    folder.write("units.csv", table.replace("index,rank", "Our order, N=16\nindex,rank\nbit,-"));
    folder.write("title.csv", folder.text("swapped.csv").replace("rank,index", "Bit order"));
    folder.write("mac.txt", folder.text("order-aff3ct-layout.txt").replace('\n', "\r"));
    for name in [
        "order-index-rank.csv",
        "swapped.csv",
        "units.csv",
        "title.csv",
        "mac.txt",
        "order-aff3ct-layout.txt",
        "order-bare.pc",
    ] {
        let code = folder.json(&format!("inspect --n 16 --k 8 --order {name}"));
        assert_eq!(code["frozen"], json!([0, 1, 2, 3, 4, 5, 8, 9]), "{name}");
    }
    folder.write("set.csv", "info\n6\n7\n10\n11\n12\n13\n14\n15\n");
    folder.refuses("inspect --n 16 --k 8 --frozen set.csv", "--info");
}

#[test]
fn a_crc_in_hex_is_told_its_degree() {
    let folder = Folder::new();
    folder.remarks("inspect --n 64 --k 16 --crc 0x1021", "has 12 bits");
    folder.remarks("inspect --n 64 --k 16 --crc 0x1021", "crc16 is 0x11021");
}

#[test]
fn a_frame_of_any_length_goes_there_and_back() {
    let folder = Folder::new();
    let message = "1011001110001111";
    for mode in ["shorten", "puncture"] {
        let code = format!("--n 43 --k 16 --crc crc6 --rate-matching {mode}");
        let sent = folder.pipe(&format!("encode {code} -"), message.as_bytes());
        let llrs = sent.trim_ascii().iter().map(|&bit| if bit == b'0' { 7 } else { -7 });
        folder.write("llrs.txt", lines(&Vec::from_iter(llrs), 43, " "));
        assert_eq!(folder.ok(&format!("decode {code} llrs.txt --app app.npy")).trim(), message);
        assert_eq!(from_npy::<f32>(&folder.read("app.npy"), [1, 43]).len(), 43);
    }
    folder.refuses("inspect --n 43 --k 16", "rate");
}
