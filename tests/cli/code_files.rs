//! Codes from flags and from files.

use serde_json::json;

use super::*;

const INSPECT: &str = "inspect --n 8 --k 4";
const ORDER: [usize; 8] = [0, 1, 2, 4, 3, 5, 6, 7];

#[test]
fn every_kind_of_file_gives_the_same_code() {
    let folder = Folder::new();
    let mask = [0u8, 0, 0, 1, 0, 1, 1, 1];
    for (flags, name, bytes) in [
        ("--order", "o.txt", lines(&ORDER, 1, "").into()),
        ("--order", "o.npy", to_npy(&ORDER.map(|index| index as f64), 8, npyz::Order::C)),
        ("--order", "o.pc", Vec::from(b"8\nawgn\n*\n7 6 5 3 4 2 1 0\n")),
        (
            "--order",
            "o.csv",
            b"rank;index\r\n0;0\r\n1;1\r\n2;2\r\n3;4\r\n4;3\r\n5;5\r\n6;6\r\n7;7".into(),
        ),
        ("--most-reliable first --order", "r.txt", b"7 6 5 3 4 2 1 0".into()),
        ("--frozen", "f.txt", b"4, 2, 1, 0".into()),
        ("--frozen", "m.txt", b"11101000".into()),
        ("--info", "m.npy", to_npy(&mask, 1, npyz::Order::C)),
        ("--info", "m.u8", mask.into()),
        ("--index-base 1 --info", "i.txt", b"4 6 7 8".into()),
    ] {
        folder.write(name, bytes);
        let code = folder.json(&format!("{INSPECT} {flags} {name}"));
        assert_eq!(code["frozen"], json!([0, 1, 2, 4]), "{name}");
    }
    folder.write("long.txt", lines(&Vec::from_iter(1..16), 16, " "));
    assert_eq!(
        folder.json("inspect --n 16 --k 9 --crc crc6 --info long.txt")["frozen"],
        json!([0])
    );
}

#[test]
fn constraints_reach_the_encoder() {
    let folder = Folder::new();
    folder.write("c.txt", "# u4 = u3\n4 3\n");
    let sent = folder.pipe("encode --n 8 --k 4 --constraints c.txt -", b"1000");
    assert_eq!(sent, b"01111000\n");
}

#[test]
fn suspect_files_get_a_warning() {
    let folder = Folder::new();
    let remarks = |flag, text: &str, remark| {
        folder.write("code.txt", text);
        folder.remarks(&format!("{INSPECT} {flag} code.txt"), remark)
    };
    assert_eq!(remarks("--order", "1 2 3 5 4 6 7 8", "1-based"), folder.ok(INSPECT));
    assert!(remarks("--order", "7 6 5 3 4 2 1 0", "--most-reliable first").contains("3 5 6 7"));
    remarks("--frozen", "1 2 3 5", "--index-base 1");
    remarks("--frozen", "00010111", "--info");
}

#[test]
fn bad_codes_are_refused_with_their_cause() {
    let folder = Folder::new();
    for (flag, text, cause) in [
        ("--frozen", "0 1 2 2", "index 2 is repeated"),
        ("--frozen", "0 1 2 9", "index 9 is out of range"),
        ("--frozen", "0 1 2 -4", "out of range"),
        ("--frozen", "0 1 2 4.5", "whole number"),
        ("--frozen", "0 1 2", "3 indices"),
        ("--info", "00000111", "3 ones"),
        ("--info", "4 6 7 8", "--index-base 1"),
        ("--order", "0 1 2 3", "4 entries"),
        ("--order", "0 1 2 4 3 5 6 6", "index 6 is repeated"),
        ("--constraints", "4 8", "index 8 is out of range"),
        ("--constraints", "3 2", "frozen"),
    ] {
        folder.write("code.txt", text);
        folder.refuses(&format!("{INSPECT} {flag} code.txt"), cause);
    }
    folder.write("short.pc", "4000000000\nawgn\n*\n1 0");
    folder.refuses(&format!("{INSPECT} --order short.pc"), "header claims");
    folder.refuses("inspect --n 12 --k 4 --frozen code.txt", "power of two");
    folder.refuses("inspect --n 8 --k 4 --crc crc6 --frozen code.txt", "do not fit");
    folder.refuses("inspect --n 8", "--k");
    folder.refuses(&format!("{INSPECT} --construction pw --order code.txt"), "cannot be used with");
    folder.refuses("decode --n 8 --k 4 --order - -", "standard input");
}

#[test]
fn a_pac_frame_gives_its_stored_message() {
    let folder = Folder::new();
    folder.write("info.txt", include_str!("../data/faults/pac-info.txt"));
    folder.write("pac.txt", include_str!("../data/faults/pac.txt"));
    let decode = "decode --n 32 --k 16 --info info.txt pac.txt --unknown-scale";
    assert_eq!(
        folder.remarks(&format!("{decode} --pac 133"), "taps 1011011"),
        "0100011101000101\n"
    );
    folder.remarks(
        &format!(
            "{decode} --pac 133 --decoder so-adaptive --list 256 --tolerance 0 --report r.csv"
        ),
        "taps",
    );
    let report = folder.text("r.csv");
    assert!(
        report.starts_with("frame,crc_ok,p_error,list\n") && report.ends_with(",256\n"),
        "{report}"
    );
    folder.refuses(&format!("{decode} --pac 139"), "octal");
}

#[test]
fn a_parity_check_matrix_comes_as_rows_or_as_an_alist() {
    let folder = Folder::new();
    let alist = "8 4\n4 8\n1 2 2 3 2 3 3 4\n8 4 4 4\n1 0 0 0\n1 2 0 0\n1 3 0 0\n1 2 3 0\n1 4 0 0\n1 2 4 0\n1 3 4 0\n1 2 3 4\n\
                 1 2 3 4 5 6 7 8\n2 4 6 8 0 0 0 0\n3 4 7 8\n5 6 7 8\n";
    for text in [
        "11111111\n01010101\n00110011\n00001111\n11110000\n",
        "1,1,1,1,1,1,1,1\n0,1,0,1,0,1,0,1\n0,0,1,1,0,0,1,1\n0,0,0,0,1,1,1,1",
        alist,
        &alist[..alist.find("1 2 3 4 5").unwrap()],
    ] {
        folder.write("h.txt", text);
        let code = folder.json("inspect --parity-check h.txt");
        assert_eq!(code["info"], serde_json::json!([3, 5, 6, 7]));
        assert_eq!(code["erasures"]["expected"], code["erasures"]["least"]);
        folder.refuses("inspect --parity-check h.txt --k 5", "leaves 4 bits free");
        folder.refuses("inspect --parity-check h.txt --n 16", "8 columns");
    }
    for (text, cause) in [
        (alist.replace("5 6 7 8\n2", "5 6 7 7\n2"), "row 1 of the alist disagrees"),
        (alist[..alist.len() - 4].into(), "weights call for 40"),
        (
            alist[..alist.find("1 2 3 4 5").unwrap()].replace("8 4 4 4", "8 4 3 5"),
            "row 3 of the alist",
        ),
        ("1 1 0 1\n1 0 1".into(), "row 2 has 3 values"),
        ("1 1 0 2".into(), "no bit"),
        ("1".into(), "from 2 to 4096"),
        ("1 0\n0 1".into(), "no message"),
        ("4096 1000000\n1 1\n".into(), "more than 65536 rows"),
        ("2000000 1000\n1 1\n".into(), "2000000 columns; the limit is 4096"),
        ("1 1 0 0\n".repeat(70_000), "more than 65536 rows"),
        ("1".repeat(8192), "8192 columns; the limit is 4096"),
    ] {
        folder.write("h.txt", text);
        folder.refuses("inspect --parity-check h.txt", cause);
    }
    // The same code, with two columns swapped.
    folder.write("h.txt", "11111111\n01001101\n00101011\n00010111\n");
    let code = folder.json("inspect --parity-check h.txt");
    assert!(code["reordered"] == true && code["erasures"]["expected"] == code["erasures"]["least"]);
}
