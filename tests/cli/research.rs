//! The files that researchers have: labelled, sparse, scored or large.

use serde_json::json;

use super::foreign::faults;
use super::*;

const INSPECT: &str = "inspect --n 16 --k 8";

#[test]
fn a_labelled_first_row_is_never_dropped() {
    let folder = faults();
    folder.refuses("inspect --parity-check labelled-matrix.txt", "line 1");
    folder.refuses("encode --n 16 --k 8 labelled-messages.txt", "line 1");
    folder.refuses(&format!("{INSPECT} --constraints labelled-rules.txt"), "line 1");
    let (encode, decode) = ("encode --n 8 --k 4", "decode --n 4 --k 2 --unknown-scale");
    let (matrix, rules) = ("inspect --parity-check", &*format!("{INSPECT} --constraints"));
    for (line, rest, labelled, titles) in [
        (
            encode,
            "1111",
            ["m=0110", "the first message is 0 1 1 0", "0b0110", "msg: 01 10"],
            ["b0,b1,b10,b11", "Our 10 messages"],
        ),
        (
            decode,
            "1 2 3 4",
            ["y=1.5 -2 3 4", "the frame of run A: 1 2 3 4", "NA NA NA 1", "llr(:)=[1,2,3,4]"],
            ["llr0 llr1 llr2 llr3", "Run 3, N=4, K=2"],
        ),
        (
            matrix,
            "0 1 0 1",
            ["H=[1 1 1 1", "check a: 1111", "H = 1111;", "row one is [1,1,1,1]"],
            ["H of the (4,3) code", "c0 c1 c2 c3"],
        ),
        (
            rules,
            "9 6",
            ["u[8] = u[6]", "target=8 source=6", "u_8 <- u_6 xor u_7", "first rule: 8 6"],
            ["target,source1,source2", "Rules for N=16, K=8"],
        ),
    ] {
        folder.write("f.txt", rest);
        let clean = folder.ok(&format!("{line} f.txt"));
        for first in labelled {
            folder.write("f.txt", format!("Our data\n{first}\n{rest}\n"));
            folder.refuses(&format!("{line} f.txt"), "line 2");
        }
        for title in titles {
            folder.write("f.txt", format!("{title}\n{rest}\n"));
            assert_eq!(folder.ok(&format!("{line} f.txt")), clean, "{title}");
        }
    }
}

#[test]
fn a_table_that_could_be_misread_gets_a_message() {
    let folder = faults();
    for line in ["encode --n 8 --k 4", "decode --n 4 --k 2", "inspect --parity-check"] {
        for header in ["b3,b2,b1,b0", "b,a,c,d"] {
            folder.write("f.csv", format!("{header}\n0,1,1,1\n"));
            folder.remarks(&format!("{line} f.csv"), "from left to right");
        }
    }
    let rules = format!("{INSPECT} --constraints f.csv");
    for first in ["n/a,7", "８,7"] {
        folder.write("f.csv", format!("target,source\n{first}\n9,6\n"));
        folder.refuses(&rules, "line 2");
    }
    folder.write("f.csv", "");
    folder.remarks(&rules, "no frozen bit is dynamic");
    folder.write("f.csv", "0,\"9,922\"\n1,366\n");
    folder.refuses("inspect --n 2 --k 1 --scores f.csv", "thousands");
    folder.write("f.csv", format!("Export,today\n{}", folder.text("order-index-rank.csv")));
    assert_eq!(
        folder.json(&format!("{INSPECT} --order f.csv"))["frozen"],
        json!([0, 1, 2, 3, 4, 5, 8, 9])
    );
}

#[test]
fn a_sparse_matrix_named_h_is_the_parity_check() {
    let folder = faults();
    assert_eq!(folder.json("inspect --parity-check sparse-h.mat")["k"], 11);
    folder.remarks("inspect --parity-check sparse-h.mat --code-variable G", "dual code");
    let octave = "# name: G\n# type: matrix\n# rows: 1\n# columns: 4\n 1 1 1 1\n\n\
                  # name: H\n# type: sparse bool matrix\n# nnz: 6\n# rows: 3\n# columns: 4\n\
                  1 1 1\n1 2 1\n2 2 1\n2 3 1\n3 3 1\n3 4 1\n";
    folder.write("h.txt", octave);
    assert_eq!(folder.json("inspect --parity-check h.txt")["info"], json!([3]));
    for (from, to, cause) in [
        ("name: H", "name: A", "choose a variable"),
        ("3 4 1", "4 4 1", "outside"),
        ("3 4 1", "", "do not fill"),
        ("rows: 3", "rows: 99999999999", "values at most"),
    ] {
        folder.write("h.txt", octave.replace(from, to));
        folder.refuses("inspect --parity-check h.txt", cause);
    }
}

#[test]
fn a_matrix_of_the_longest_code_is_read() {
    let folder = Folder::new();
    let (n, bit) = (4096, |at: usize| u8::from(at % 4096 / 2 == at / 4096));
    folder.write("h.npy", to_npy(&Vec::from_iter((0..n * n / 2).map(bit)), n, npyz::Order::C));
    assert!(folder.remarks("inspect --parity-check h.npy", "best order").contains("K = 2048,"));
}

#[test]
fn octave_ranges_are_lists_and_na_harms_only_its_own_variable() {
    let folder = Folder::new();
    let unused = "# name: ber\n# type: matrix\n# rows: 1\n# columns: 2\n NA 0.5\n\n";
    for (kind, range, frozen) in
        [("range", "0 3 1", [0, 1, 2, 3]), ("double_range", "6 -1 -2", [0, 2, 4, 6])]
    {
        let range = format!("# name: f\n# type: {kind}\n# base, limit, increment\n{range}\n\n");
        folder.write("v.txt", format!("{range}{unused}"));
        let output = folder.run("inspect --n 8 --k 4 --frozen v.txt --code-variable f --json", &[]);
        assert_eq!(
            serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["frozen"],
            json!(frozen)
        );

        let llrs = "# name: y\n# type: matrix\n# rows: 1\n# columns: 4\n -5 -5 -5 -5\n";
        folder.write("v.txt", format!("{range}{unused}{llrs}"));
        assert_eq!(
            folder.remarks("decode --n 4 --k 1 v.txt --unknown-scale", "\"y\" is read"),
            "1\n"
        );
        folder.refuses("decode --n 2 --k 1 v.txt --variable ber", "NaN");
    }
}

#[test]
fn scores_give_a_code_and_are_told_from_an_order() {
    let folder = faults();
    let info = json!([7, 9, 10, 11, 12, 13, 14, 15]);
    folder.refuses(&format!("{INSPECT} --order order-scores.txt"), "--scores");
    assert_eq!(folder.json(&format!("{INSPECT} --scores order-scores.txt"))["info"], info);
    let counts: Vec<f64> =
        folder.text("order-scores.txt").lines().map(|line| line.parse().unwrap()).collect();
    let table: String = counts
        .iter()
        .enumerate()
        .rev()
        .map(|(bit, count)| format!("{bit},{}\n", count / 1e4))
        .collect();
    folder.write("table.csv", format!("bit,error rate\n{table}"));
    folder.refuses(&format!("{INSPECT} --order table.csv"), "--scores");
    assert_eq!(folder.json(&format!("{INSPECT} --scores table.csv"))["info"], info);

    folder.write(
        "good.txt",
        lines(&Vec::from_iter(counts.iter().map(|count| 1.0 - count / 1e4)), 4, " "),
    );
    folder.remarks(&format!("{INSPECT} --scores good.txt"), "--most-reliable last");
    assert_eq!(
        folder.json(&format!("{INSPECT} --scores good.txt --most-reliable last"))["info"],
        info
    );
    folder.write("equal.txt", "0 -0 ".repeat(8));
    assert_eq!(
        folder.ok(&format!("{INSPECT} --scores equal.txt")),
        folder.ok(&format!("{INSPECT} --construction pw"))
    );
    folder.refuses("inspect --n 32 --k 8 --scores equal.txt", "16 values");
    assert_eq!(
        folder.json("inspect --n 12 --k 4 --rate-matching shorten --scores order-scores.txt")["k"],
        4
    );
    folder.write("nan.txt", "1 nan");
    folder.refuses("inspect --n 2 --k 1 --scores nan.txt", "bit 1 is NaN");
}

#[test]
fn ranks_given_as_an_order_get_the_advice_that_leads_to_their_code() {
    let folder = Folder::new();
    for n in [16, 64, 1024] {
        let codes: Vec<_> = (1..=n).map(|k| Code::new(n, k).unwrap()).collect();
        let rank = |bit: usize| codes.iter().filter(|code| code.frozen()[bit]).count();
        let inspect = format!("inspect --n {n} --k {}", n / 2);
        for (best_first, advice) in
            [(true, "--scores\n"), (false, "--scores with --most-reliable last\n")]
        {
            let ranks = (0..n).map(|bit| if best_first { rank(bit) } else { n - 1 - rank(bit) });
            folder.write("r.txt", lines(&Vec::from_iter(ranks), 1, ""));
            let warnings = errors(&folder.run(&format!("{inspect} --order r.txt"), &[]));
            assert!(warnings.ends_with(advice) && warnings.lines().count() == 1, "{warnings}");
            let flags = advice.replace("--scores", "--scores r.txt").replace("with", "");
            assert_eq!(folder.ok(&format!("{inspect} {flags}")), folder.ok(&inspect));
        }
    }
}

#[test]
fn an_order_without_its_n_says_so() {
    let folder = faults();
    let text = folder.text("order-no-n.pc");
    for (name, noise) in
        [("o.pc", "0.5"), ("o.pc", "*"), ("o.pc", "1"), ("o.txt", "0.5"), ("o.txt", "*")]
    {
        folder.write(name, text.replace("0.5", noise));
        folder.refuses(&format!("{INSPECT} --order {name}"), "the line with N is missing");
    }
}

#[test]
fn binary_digits_for_a_pac_generator_get_a_warning() {
    let folder = faults();
    let decode = "decode --n 32 --k 16 --construction rm pac-binary.txt --pac";
    folder.remarks(&format!("{decode} 1011011"), "taps 1000001001000001001");
    folder.remarks(&format!("{decode} 1011011"), "133 in octal");
    assert_eq!(folder.remarks(&format!("{decode} 133"), "taps 1011011"), "0111110100011111\n");
    assert!(!errors(&folder.run(&format!("{decode} 133"), &[])).contains("binary"));
}
