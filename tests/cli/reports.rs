//! `inspect`, `bench`, `profile` and `completions`.

use serde_json::json;

use super::*;

#[test]
fn inspect_gives_the_plan() {
    let folder = Folder::new();
    let code = folder.json("inspect --n 8 --k 4");
    let node =
        |kind, start, after| json!({"kind": kind, "start": start, "len": 4, "frozen_after": after});
    assert_eq!(code["nodes"], json!([node("repetition", 0, 1), node("spc", 4, 0)]));

    let steps = Code::new(256, 85).unwrap().plan().time_steps(8);
    let expected = json!({"so_scl": steps.so_scl, "fscl": steps.fscl, "so_fscl": steps.so_fscl});
    assert_eq!(folder.json("inspect --n 256 --k 85 --list 8")["time_steps"], expected);
    folder.refuses("inspect --n 8 --k 4 --list 3", "list size");
}

#[test]
fn bench_measures_the_error_rate_of_a_repetition_code() {
    // Repetition gains nothing, so at 0 dB this is the error rate of plain BPSK, Q(√2).
    let folder = Folder::new();
    for flags in
        ["--precision f64", "--batch 1 --positive-is-one", "--precision i16", "--precision i8"]
    {
        let bench = "bench --n 8 --k 1 --ebn0 0 --seconds 0 --frames 16384 --threads 1";
        let result = folder.json(&format!("{bench} {flags}"));
        let number = |key: &str| result.pointer(key).unwrap().as_f64().unwrap();
        assert!((number("/fer") - 0.0786).abs() < 0.009, "{flags}: {result}");
        assert_eq!([number("/frames"), number("/threads")], [16384.0, 1.0]);
        assert!((number("/info_mbps") * 1e6 / number("/frames_per_s") - 1.0).abs() < 1e-9);
        assert!(number("/latency_us/p50") <= number("/latency_us/p99"));
        assert!(["portable", "avx2", "avx512"].contains(&result["isa"].as_str().unwrap()));
    }
}

#[test]
fn a_sweep_times_all_that_the_flags_leave_open() {
    let folder = Folder::new();
    let sweep = "bench --sweep --n 32 --k 16 --seconds 0 --isa portable";
    let all = folder.json(&format!("{sweep} --plot sweep.svg"));
    let distinct = |key: &str| {
        let values = all["rows"].as_array().unwrap().iter().map(|row| row[key].to_string());
        values.collect::<std::collections::BTreeSet<_>>().len()
    };
    assert_eq!(all["rows"].as_array().unwrap().len(), 5 * 7 * 3);
    assert_eq!(
        ["list", "precision", "arithmetic", "batch", "decoder"].map(distinct),
        [6, 3, 2, 3, 2]
    );
    let (cpu, svg) = (all["cpu"].as_str().unwrap(), folder.text("sweep.svg"));
    assert!(cpu.contains(std::env::consts::ARCH));
    assert_eq!(svg.matches("portable, i8 log-map").count(), 3);

    let table = folder.ok(&format!("{sweep} --list 2 --precision i8 --batch 3"));
    assert!(table.contains(cpu) && table.matches("portable").count() == 2, "{table}");
    folder.refuses(&format!("{sweep} --precision f32 --arithmetic max-log"), "needs i16 or i8");
}

#[test]
fn bench_refuses_what_it_cannot_time() {
    let folder = Folder::new();
    for flags in ["--batch 0", "--batch 9999999999", "--frames 10", "--seconds -1", "--ebn0 nan"] {
        folder.refuses(&format!("bench --n 8 --k 4 {flags}"), flags.split(' ').next().unwrap());
    }
    folder.refuses("bench --n 8 --k 4 --decoder magic", "so-fscl");
}

#[test]
fn completions_know_the_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Folder::new().ok(&format!("completions {shell}")).contains("nr-decode"));
    }
}

#[test]
fn profile_splits_the_time_into_parts() {
    let folder = Folder::new();
    for (flags, soft) in [("--precision i8", true), ("--decoder sc --precision i16", false)] {
        let profile =
            folder.json(&format!("profile --n 256 --k 128 --crc crc11 --seconds 0 {flags}"));
        let number = |key: &str| profile.pointer(key).unwrap().as_f64().unwrap();
        let parts = profile["parts_us"].as_object().unwrap();
        for name in ["transposition", "f_g", "rate0", "rep", "rate1", "spc", "crc"] {
            assert!(parts[name].as_f64().unwrap() >= 0.0, "{name}");
        }
        assert_eq!(number("/parts_us/soft_output") > 0.0, soft);
        let sum: f64 = parts.values().map(|part| part.as_f64().unwrap()).sum();
        assert!((sum * number("/frames_per_s") / 1e6 - 1.0).abs() < 1e-9);
        assert!((number("/ratio_to_floor") * number("/floor_us") / sum - 1.0).abs() < 1e-9);
    }
    folder.refuses("profile --n 8 --k 4 --decoder bp", "can be profiled");
    folder.refuses("profile --n 8 --k 4 --threads 2", "one thread");
}
