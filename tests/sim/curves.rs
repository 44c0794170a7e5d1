//! Curves from other programs' tables.

use std::fs;
use std::path::Path;

use crate::command::{assert_fails, run, stdout};

/// The picture of one table. Two are the same if their points and their axes are.
#[track_caller]
fn picture(text: &str, flags: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.out"), text).unwrap();
    stdout(folder.path(), format!("plot t.out --out t.svg {flags}").trim());
    fs::read_to_string(folder.path().join("t.svg")).unwrap()
}

#[test]
fn a_table_gives_its_points_in_every_form() {
    let clean = picture("ebn0,fer\n1,0.5\n2,0.125\n3,0.02\n", "");
    for text in [
        include_str!("../data/faults/plot-bars.txt"),
        "1 0.5\n2 0.125\n3 0.02",
        "1 0,5\n2 0,125\n3 0,02",
        "1,0.5,\n2,0.125,\n3,0.02,",
        "run,ebn0,fer\na &amp; b,1,0.5\nc\td,2,0.125\ne,3,0.02",
        "ebn0,fer (%)\n1,50\n2,12.5\n3,2\n",
        "Eb/N0 [dB]   BLER [%]\n1 50\n2 12.5\n3 2\n",
        "Run 3 of 4\n\nEb/N0;FER\ndB;%\n1;50\n2;12,5\n3;2\n",
        "ebn0\tfer\n1\t50%\n2\t12.5 %\n3\t2%\n",
        "# ber ebn0 fer\n0.1 1 0.5\n0.1 2 0.125\n0.1 3 0.02",
        "| Eb/N0 | FER |\n|---|---|\n| 1 | 0.5 |\n| 2 | 0.125 |\n| 3 | 0.02 |",
        "run,ebn0,fer\na,1,0.5\nb,2,0.125\nc,3,0.02\nTotal,6,0.645\n",
        "ebn0,fer\n1,0.5\n2,0.125\n3,0.02\nTOTAL:,0.645\n",
    ] {
        assert!(picture(text, "") == clean, "{text}");
    }
    let bars = picture(include_str!("../data/faults/plot-bars.txt"), "--axis esn0 --metric ber");
    assert!(bars == picture("esn0,ber\n-2.01,0.148\n-1.01,0.0293\n-0.01,0.00375", "--metric ber"));
    assert!(
        picture(include_str!("../data/faults/plot-percent.csv"), "")
            == picture("1,0.25\n2,0.031\n3,0.0012", "")
    );
    assert!(
        picture("Es/N0,K\n-1,8\n2,16", "--metric target")
            == picture("8 -1\n16 2", "--metric target --axis esn0")
    );
}

#[test]
fn the_axis_is_the_one_that_a_table_names() {
    for (text, label) in [
        (include_str!("../data/faults/plot-esn0.csv"), "Es/N0 (dB)"),
        ("# BLER against Es/N0\n1 0.5", "Es/N0 (dB)"),
        ("Received Es/N0,bler\n1,0.5", "Es/N0 (dB)"),
        ("SNR (dB),bler\n1,0.5", "SNR (dB)"),
        ("probability,fer\n0.1,0.5", "Probability"),
    ] {
        assert!(picture(text, "").lines().any(|line| line == label), "{text}");
    }
}

#[test]
fn tables_that_would_mislead_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    stdout(here, "sim --n 32 --k 16 --ebn0 1 --errors 9 --out run.json");
    for (text, cause) in [
        ("esn0,fer\n1,0.5", "Eb/N0 and against Es/N0"),
        ("snr,fer\n1,0.5", "give that as the axis"),
        ("ebn0,fer\n1,25", "needs a % in its header"),
        ("first: 1 0.5\n2 0.1", "line 1"),
        ("1,n/a\n2,0.1", "line 1"),
        ("ebn0,fer\nn/a,0.5\n2,0.1", "line 2"),
        ("ebn0,fer\n1,0.5\nesn0,fer\n2,0.1", "line 3"),
        ("run,ebn0,fer\n\"a\nb\",1,0.5\nc,2,0.1", "line 3"),
        ("ebn0,fer,ber\n1,0.5", "but the header 3"),
    ] {
        fs::write(here.join("t.csv"), text).unwrap();
        assert_fails(here, "plot run.json t.csv --out t.svg", cause);
    }
    fs::write(here.join("t.csv"), "snr,fer\n1,0.5\nSum,0.5").unwrap();
    let output = run(here, "plot run.json t.csv --axis esn0 --out t.svg");
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("line 3 sums up")
    );
}

#[test]
#[ignore = "needs SOFTPOLAR_THIRD_PARTY"]
fn the_results_of_aff3ct_give_their_columns() {
    let root = std::env::var_os("SOFTPOLAR_THIRD_PARTY").expect("SOFTPOLAR_THIRD_PARTY is not set");
    let paths =
        fs::read_dir(Path::new(&root).join("aff3ct")).unwrap().map(|entry| entry.unwrap().path());
    let texts: Vec<_> = paths
        .filter(|path| path.extension().unwrap() == "txt")
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    assert_eq!(texts.len(), 4);
    for text in texts {
        let pair = |line: &str| {
            let cells: Vec<_> = line.split('|').filter(|cell| !cell.is_empty()).collect();
            format!("{} {}\n", cells[1], cells[6])
        };
        let pairs: String = text
            .lines()
            .filter(|line| line.contains('|') && !line.starts_with('#'))
            .map(pair)
            .collect();
        assert!(picture(&text, "") == picture(&pairs, ""));
    }
}
