//! The bound in a report, and the warning about max-log.

use crate::{Folder, errors};

fn with_faults() -> Folder {
    let folder = Folder::new();
    folder.write("burst.txt", include_str!("../data/faults/burst.txt"));
    folder.write("bp.txt", include_str!("../data/faults/bp-min-sum.txt"));
    folder
}

#[test]
fn the_bound_is_the_last_column_of_the_report() {
    let (folder, line) =
        (with_faults(), "decode --n 256 --k 128 --decoder so-adaptive --list 32 burst.txt");
    let report = folder.ok(&format!("{line} --stop estimate --report - --bound"));
    let [header, row] = [0, 1].map(|line| report.lines().nth(line).unwrap());
    let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(header, "frame,crc_ok,p_error,list,p_error_bound");
    assert!(row[2] < 1e-15 && row[3] == 1.0 && row[4] >= 0.5, "{row:?}");
    let digits = |text: &str| text.replace(char::is_whitespace, "");
    assert_eq!(digits(&folder.ok(line)), digits(include_str!("../data/faults/burst.sent.txt")));

    folder.refuses(&format!("{line} --bound"), "--report");
    folder.refuses("decode --n 256 --k 128 --decoder sc burst.txt --report - --bound", "--bound");
    folder.refuses("decode --n 256 --k 128 --stop bound burst.txt", "is for so-adaptive");
}

#[test]
fn where_max_log_loses_much_one_warning_names_log_map() {
    let (folder, bp) = (with_faults(), "decode --n 256 --k 128 --decoder bp --precision i8 bp.txt");
    for line in [bp, "sim --n 8192 --k 4096 --precision i16 --ebn0 3,4 --frames 2"] {
        assert_eq!(
            errors(&folder.run(line, &[])).matches("--arithmetic log-map").count(),
            1,
            "{line}"
        );
        assert_eq!(
            errors(&folder.run(&format!("{line} --arithmetic log-map"), &[]))
                .matches("log-map")
                .count(),
            0
        );
    }
    let digits = |text: &str| text.replace(char::is_whitespace, "");
    let sent = include_str!("../data/faults/bp-min-sum.sent.txt");
    assert_eq!(digits(&folder.ok(&format!("{bp} --arithmetic log-map"))), digits(sent));
}
