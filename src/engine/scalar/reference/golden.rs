//! The absolute path metrics and ln W against the golden frames. The public API only gives them
//! relative to the best path.

use serde_json::{Value, from_value};

use super::list::ListDecoder;
use crate::code::polar::Code;

fn check(file: &str, decoder: fn(&Code, usize) -> ListDecoder) {
    let path = format!("{}/tests/data/golden/{file}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!(text.lines().count(), 36);
    for (number, line) in text.lines().enumerate() {
        let row: Value = serde_json::from_str(line).unwrap();
        let [n, k, list] = ["n", "k", "list"].map(|key| row[key].as_u64().unwrap() as usize);
        let [llrs, metrics] =
            ["llr", "path_metrics"].map(|key| from_value::<Vec<f64>>(row[key].clone()).unwrap());
        let dynamic = row["dynamic"].as_str().unwrap().parse().unwrap();
        let mut decoder = decoder(&Code::builder(n, k).dynamic(dynamic).build().unwrap(), list);
        decoder.run(&llrs, list, true);
        assert_eq!(decoder.paths().count(), metrics.len());
        let metrics = decoder.paths().map(|(metric, _)| metric).zip(metrics);
        let unvisited = (decoder.ln_unvisited, row["ln_unvisited"].as_f64().unwrap());
        for (got, expected) in metrics.chain([unvisited]) {
            assert!((got - expected).abs() < 1e-5, "row {number}: {got}, not {expected}");
        }
    }
}

#[test]
fn so_scl_metrics() {
    check("so_scl.jsonl", ListDecoder::bit_by_bit);
}

#[test]
fn so_fscl_metrics() {
    check("so_fscl.jsonl", ListDecoder::node_based);
}
