//! BCH codes, and matrices as people have them.

use crate::Folder;
use crate::foreign::faults;

/// In the order of their columns, these lose 2,712 and 360 frames.
#[test]
fn a_matrix_is_decoded_in_its_best_order() {
    let folder = faults();
    for (flags, expected) in [
        ("ebch-cyclic.txt --frames 10000", 130..205),
        ("matrix-reversed.txt --frames 20000", 22..62),
    ] {
        folder.ok(&format!("sim --ebn0 4 --threads 1 --out r.json --parity-check {flags}"));
        let results = softpolar::sim::Results::load(folder.path("r.json")).unwrap();
        let errors = results.points()[0].frame_errors;
        assert!(expected.contains(&errors), "{errors} errors with {flags}");
        assert_eq!(
            results.simulation().unwrap().threads(1).run().unwrap().points(),
            results.points()
        );
        std::fs::remove_file(folder.path("r.json")).unwrap();
    }
}

#[test]
fn a_run_that_began_in_the_given_order_goes_on_in_it() {
    let folder = faults();
    let line = "sim --parity-check ebch-cyclic.txt --ebn0 4 --threads 1 --out r.json --frames";
    folder.ok(&format!("{line} 1"));
    folder.write("r.json", folder.text("r.json").replace(",\"reordered\":true", ""));
    folder.ok(&format!("{line} 1000"));
    let results = softpolar::sim::Results::load(folder.path("r.json")).unwrap();
    assert!(results.points()[0].frame_errors > 200);
}

#[test]
fn the_message_of_a_matrix_is_where_the_note_says() {
    let folder = faults();
    let line = "decode --parity-check matrix-length.txt matrix-length.llr.txt --codewords -";
    assert_eq!(folder.remarks(line, "the code bits 0 to 3;"), "1011100\n");
    let line = "decode --parity-check matrix-message.txt --systematic matrix-message.llr.txt";
    assert_eq!(folder.remarks(line, "the code bits 1 to 3, 7;"), "0110\n");
    folder.write("g.txt", "10001101\n01000111\n00101110\n00011011\n");
    assert_eq!(folder.ok("decode --generator g.txt matrix-message.llr.txt"), "1011\n");
    assert_eq!(folder.json("inspect --generator sparse-h.mat")["k"], 11);
    folder.remarks("inspect --generator sparse-h.mat --code-variable H", "dual code");
}

#[test]
fn inspect_writes_matrices_and_tests_words() {
    let (folder, bch) = (Folder::new(), "--n 7 --k 4 --construction bch");
    let generator = "1000101\n0100111\n0010110\n0001011\n";
    assert_eq!(folder.ok(&format!("inspect {bch} --write-generator -")), generator);
    folder.ok(&format!("inspect {bch} --write-generator g.npy --write-parity-check h.txt"));
    assert_eq!(folder.ok("inspect --generator g.npy --write-generator -"), generator);
    assert_eq!(folder.ok("inspect --parity-check h.txt --write-generator -"), generator);
    assert_eq!(folder.pipe(&format!("inspect {bch} --check -"), b"1100010\n1100011\n"), b"1\n0\n");
    assert_eq!(folder.json(&format!("inspect {bch}"))["message_positions"][3], 3);
    folder.refuses("inspect --n 128 --k 112 --construction bch", "99, 106, 113, 120");
}

#[test]
fn a_matrix_with_no_good_order_gets_a_warning() {
    let folder = Folder::new();
    let (noise, _) = crate::frames(&softpolar::Code::new(64, 60).unwrap(), 30);
    folder.write("h.txt", crate::lines(&noise, 60, " "));
    folder.remarks("inspect --parity-check h.txt", "even in the best order");
    folder.ok("inspect --n 256 --k 239 --construction bch");
}
