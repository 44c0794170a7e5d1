//! Product and GLDPC codes on files, and in the simulator.

use softpolar::sim::Results;

use crate::foreign::faults;
use crate::{Folder, lines, to_npy};

const HAMMING: &str = "--n 7 --k 4 --construction bch";

/// The rows and the columns of a square of 7 by 7 bits, counted from `base`.
fn square(base: usize) -> String {
    let bits = (0..49).chain((0..49).map(|at| at % 7 * 7 + at / 7)).map(|bit| bit + base);
    lines(&Vec::from_iter(bits), 7, " ")
}

#[test]
fn a_product_is_decoded_from_its_square() {
    let folder = faults();
    let code = "--n 8 --k 4 --construction rm --systematic --product";
    let sent = folder.text("product.sent.txt").replace('\n', "") + "\n";
    assert_eq!(folder.ok(&format!("decode {code} product.txt --report r.csv")), sent);
    assert_eq!(folder.text("r.csv"), "frame,crc_ok,p_error,rounds\n0,1,,1\n");
    assert_eq!(
        folder.ok(&format!("encode {code} product.sent.txt")),
        folder.ok(&format!("decode {code} product.txt --codewords -"))
    );
    let text = folder.text("product.txt");
    let llrs = Vec::from_iter(text.split_whitespace().map(|llr| llr.parse::<f32>().unwrap()));
    for order in [npyz::Order::C, npyz::Order::Fortran] {
        folder.write("two.npy", to_npy(&llrs.repeat(2), 8, order));
        assert_eq!(folder.ok(&format!("decode {code} two.npy")), sent.repeat(2));
    }
    folder.write("cut.npy", to_npy(&llrs[8..], 8, npyz::Order::C));
    folder.refuses(&format!("decode {code} cut.npy"), "ends inside frame 0");
    folder.refuses(&format!("decode {code} product.txt --syndromes product.txt"), "iterated");
    folder.refuses(&format!("syndrome {code} product.sent.txt"), "a plain code");
    folder.refuses(&format!("decode {code} product.txt --decoder sc"), "no extrinsic");
    folder.refuses(&format!("decode {code} product.txt --alpha 0.5,3"), "from 0 to 2");
    folder.refuses("decode --n 8 --k 4 product.txt --alpha 0.5", "product and GLDPC");
    folder.refuses(&format!("inspect {code} --write-generator -"), "a plain code");
    let parts = &folder.json(&format!("profile {code} --seconds 0 --rounds 1"))["parts_us"];
    assert!(["components", "rest"].iter().all(|part| parts[part].as_f64().unwrap() > 0.0));
}

#[test]
fn the_columns_may_have_another_code() {
    let folder = Folder::new();
    let mut command = folder.command(&format!("inspect {HAMMING} --product --json --columns"));
    let columns = "--n 16 --k 11 --construction bch";
    let output = command.arg(columns).output().unwrap();
    let code: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&code["n"], &code["k"], &code["message_positions"][4]], [112, 44, 7]);
    folder.refuses(
        &format!("inspect {HAMMING} --product --columns --n=8"),
        "--columns: a code needs",
    );
}

#[test]
fn a_table_of_rows_and_columns_is_the_product() {
    let folder = Folder::new();
    folder.write("t.txt", format!("A square of Hamming codes\r\n{}", square(1).replace(' ', ";")));
    let run = |flags: &str| {
        folder.ok(&format!(
            "sim {HAMMING} {flags} --ebn0 1 --frames 300 --precision i16 --out r.json"
        ));
        let results = Results::load(folder.path("r.json")).unwrap();
        assert_eq!(results.simulation().unwrap().run().unwrap().points(), results.points());
        std::fs::remove_file(folder.path("r.json")).unwrap();
        results.points().remove(0)
    };
    let point = run("--product");
    assert!((10..150).contains(&point.frame_errors) && point.mean_rounds > 1.0, "{point:?}");
    assert!(point == run("--link product") && point == run("--tanner t.txt --index-base 1"));
    let faded = run("--product --link rayleigh --modulation 16qam --rounds 3");
    assert!(faded.frame_errors > point.frame_errors && (1.1..=3.0).contains(&faded.mean_rounds));
    folder.refuses(&format!("sim {HAMMING} --product --link product --ebn0 1"), "iterated already");
    folder.refuses(&format!("sim {HAMMING} --alpha 0.5 --ebn0 1"), "alpha is for");
}

#[test]
fn the_example_file_holds_its_text() {
    let folder = Folder::new();
    let diagonals = (0..1024).map(|at| at % 32 * 32 + (at / 32 + at % 32) % 32);
    folder.write("t.txt", lines(&Vec::from_iter((0..1024).chain(diagonals)), 32, " "));
    folder.write("llrs.txt", include_str!("../../examples/data/gldpc.txt"));
    let bits =
        folder.ok("decode --n 32 --k 26 --construction bch --tanner t.txt --list 8 llrs.txt");
    assert!(bits.starts_with(&String::from_iter(b"Soft output".map(|byte| format!("{byte:08b}")))));
}

#[test]
fn a_product_warns_of_a_wrong_scale() {
    let folder = Folder::new();
    folder.write("llrs.txt", "0.01\n".repeat(49 * 8));
    folder.remarks(&format!("decode {HAMMING} --product llrs.txt"), "far weaker");
}

#[test]
fn a_bad_table_is_refused_by_its_line() {
    let folder = Folder::new();
    for (table, cause) in [
        (format!("# checks\n\n{}1 2 3\n", square(0)), "line 17 has 3 bits"),
        (format!("{}1 2 3 4 5 6 1\n", square(0)), "line 15 has the bit 1 twice"),
        (format!("{}1 2 3 4 5 6 99999\n", square(0)), "line 15 has the bit 99999"),
        (format!("{}1 2 3 4 5 6 -7\n", square(0)), "line 15"),
        (format!("{}0 1 2 3 4 5 6\n", square(0)), "line 15 repeats"),
        (format!("check: 9 1 2 3 4 5 6\n{}", square(0)), "line 1"),
        (square(1), "--index-base 1"),
        (String::new(), "no check"),
    ] {
        folder.write("t.txt", table);
        folder.refuses(&format!("inspect {HAMMING} --tanner t.txt"), cause);
    }
    folder.write("t.txt", format!("b6 b5 b4 b3 b2 b1 b0\n{}", square(0)));
    folder.remarks(&format!("inspect {HAMMING} --tanner t.txt"), "in another order");
}

#[test]
fn a_released_run_goes_on_with_its_alpha() {
    let folder = Folder::new();
    folder.write("r.json", include_str!("../sim/data/product-v2.json"));
    let line = "sim --n 16 --k 11 --construction rm --link product --list 16 --ebn0 2 --frames 400";
    folder.refuses(&format!("{line} --alpha 0.7 --out r.json"), "alpha");
    folder.remarks(&format!("{line} --out r.json"), "revisions");
    folder.ok(&format!("{line} --alpha 0.5 --out half.json"));
    folder.ok(&format!("{line} --out usual.json"));
    let [resumed, half, usual] = ["r.json", "half.json", "usual.json"].map(|name| {
        let point = Results::load(folder.path(name)).unwrap().points().remove(0);
        (point.frame_errors, point.bit_errors, point.mean_rounds)
    });
    assert!(resumed == half && half != usual, "{resumed:?}, {half:?}, {usual:?}");
}
