//! `softpolar sim`, `merge`, `plot` and `paper`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use softpolar::sim::Results;

const SMALL: &str = "sim --n 32 --k 16 --ebn0 -1:1.5:2";

fn start(folder: &Path, line: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_softpolar"));
    command.args(line.split(' ')).current_dir(folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

pub fn run(folder: &Path, line: &str) -> Output {
    start(folder, line).wait_with_output().unwrap()
}

#[track_caller]
pub fn stdout(folder: &Path, line: &str) -> String {
    let output = run(folder, line);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn points(folder: &Path, line: &str) -> Value {
    serde_json::from_str::<Value>(&stdout(folder, &format!("{line} --json"))).unwrap()["points"]
        .take()
}

#[track_caller]
pub fn assert_fails(folder: &Path, line: &str, cause: &str) {
    let output = run(folder, line);
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &[][..]), "{line}");
    assert!(message.contains(cause), "{message:?} does not name {cause:?}");
}

#[test]
fn sim_prints_json_a_table_csv_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    let json = points(here, &format!("{SMALL} --frames 2e2"));
    assert_eq!([0, 1, 2].map(|at| json[at]["ebn0"].as_f64().unwrap()), [-1.0, 0.5, 2.0]);
    assert_eq!(json[2]["frames"], 200);
    for key in ["frame_errors", "fer", "ber", "app_ber", "log_loss"] {
        assert!(json[0][key].as_f64().unwrap() > json[2][key].as_f64().unwrap(), "{key}");
    }
    assert_eq!(points(here, SMALL)[1]["frame_errors"], 100);
    let dci = points(here, "sim --channel dci --a 30 --e 108 --rnti 9 --ebn0 0,12 --frames 50");
    assert!(dci[0]["fer"].as_f64().unwrap() > 0.5 && dci[1]["fer"] == 0.0);

    let table = stdout(here, &format!("{SMALL} --frames 200 --plot curve.svg"));
    let last: Vec<_> = table.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last[..3], ["2.00", "200", &json[2]["frame_errors"].to_string()]);
    assert!(fs::read_to_string(here.join("curve.svg")).unwrap().contains("Frame error rate"));
    assert!(stdout(here, &format!("{SMALL} --frames 9 --csv")).starts_with("ebn0,frames,"));
}

#[test]
fn bad_settings_get_status_2_and_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, cause) in [
        ("3:0.5:1", "range is empty"),
        ("", "range is empty"),
        ("1:0:2", "step"),
        ("1:2", "FIRST:STEP:LAST"),
        ("x", "not a number"),
        ("nan", "NaN"),
        ("1 --frames 1.5", "whole number"),
        ("1 --shard 3/2", "no shard 3/2"),
        ("1 --esn0 1", "cannot be used with"),
        ("1 --target-fer 0.1", "cannot be used with"),
        ("1 --link bec", "probabilities"),
        ("1 --plot a.svg --metric target", "no search"),
        ("1 --plot a.svg --metric ber --ml-bound", "is for fer"),
        ("1 --plot a.svg --link mimo2x2 --ml-bound", "no ML errors"),
        ("1 --plot a.png", ".svg"),
        ("1 --out absent/a.json", "no folder"),
        ("1 --decoder sc --plot a.svg --metric log-loss", "no app"),
    ] {
        assert_fails(folder.path(), &format!("sim --n 32 --k 16 --ebn0={flags}"), cause);
    }
    assert_fails(folder.path(), "paper --out p --only nothing", "choose from");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn shards_merge_and_other_settings_harm_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (here, sim) = (folder.path(), format!("{SMALL} --frames 400 --errors 60"));
    for number in 1..=3 {
        stdout(here, &format!("{sim} --shard {number}/3 --out {number}.json"));
    }
    assert_eq!(points(here, "merge 3.json 1.json 2.json --out all.json"), points(here, &sim));
    assert!(String::from_utf8_lossy(&run(here, "merge 2.json").stderr).contains("missing"));

    stdout(here, &format!("{sim} --seed 5 --out other.json"));
    let before = fs::read(here.join("all.json")).unwrap();
    assert_fails(here, "merge 1.json other.json", "seed is 0 in one and 5 in the other");
    assert_fails(here, "merge 1.json 1.json", "overlap");
    assert_fails(here, "merge other.json --out all.json", "left as it is");
    assert_fails(here, "merge 2.json --out all.json", "come further");
    assert_fails(here, &format!("{sim} --list 8 --out all.json"), "list is 4");
    assert_eq!(fs::read(here.join("all.json")).unwrap(), before);

    stdout(here, "plot all.json other.json --label first --out both.svg");
    assert!(fs::read_to_string(here.join("both.svg")).unwrap().contains("first"));
}

/// Waits until `path` holds more frames than `frames`, and returns how many. Each look also checks
/// that the file is whole.
fn wait_for_more(path: &Path, frames: u64) -> u64 {
    for _ in 0..3000 {
        let saved = if path.exists() { Results::load(path).unwrap().points()[0].frames } else { 0 };
        if saved > frames {
            return saved;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("nothing was saved");
}

#[test]
#[cfg(unix)]
fn a_run_carries_on_after_a_kill_and_after_an_interrupt() {
    let folder = tempfile::tempdir().unwrap();
    let (here, path) = (folder.path(), folder.path().join("run.json"));
    let sim = "sim --n 32 --k 16 --ebn0 2 --threads 2 --frames";
    let endless = format!("{sim} 1e9 --out run.json");

    let mut child = start(here, &endless);
    let killed_at = wait_for_more(&path, 0);
    child.kill().unwrap();
    child.wait().unwrap();

    let child = start(here, &endless);
    wait_for_more(&path, killed_at);
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    // A process that inherits an ignored signal, as in a background job, dies of this one.
    let output = child.wait_with_output().unwrap();
    if output.status.code().is_some() {
        assert_eq!(output.status.code(), Some(130));
        assert!(String::from_utf8_lossy(&output.stdout).contains("unfinished"));
    }

    let mut resumed = points(here, "merge run.json");
    resumed[0]["complete"] = true.into();
    assert_eq!(resumed, points(here, &format!("{sim} {}", resumed[0]["frames"])));
}

#[test]
fn paper_makes_every_figure_and_table_two() {
    let folder = tempfile::tempdir().unwrap();
    let text = stdout(folder.path(), "paper --out p --effort 1e-4 --threads 1");
    for row in ["| 595 | 121 | 137 |", "| 1278 | 232 | 259 |", "| 2558 | 402 | 450 |"] {
        assert!(text.contains(row), "{row}");
    }
    for name in [
        "soft-decoders-app-ber",
        "mimo-256",
        "mimo-512",
        "mimo-1024",
        "dynamic-bits",
        "calibration",
    ] {
        assert!(folder.path().join(format!("p/{name}.svg")).is_file(), "{name}");
        assert!(
            text.contains(&fs::read_to_string(folder.path().join(format!("p/{name}.md"))).unwrap())
        );
    }
}

#[test]
fn a_released_file_is_carried_on_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old.json"), include_str!("data/unfinished-v1.json")).unwrap();
    for line in [
        "sim --n 32 --k 16 --precision i8 --ebn0 1 --frames 2000 --out old.json",
        "merge old.json",
        "plot old.json --out old.svg",
    ] {
        let output = run(folder.path(), line);
        let warned = String::from_utf8_lossy(&output.stderr).contains("mix revisions [1, 3]");
        assert!(output.status.success() && warned, "{line}");
    }
    assert_eq!(Results::load(folder.path().join("old.json")).unwrap().points()[0].frames, 2000);
}

#[test]
fn an_extended_run_equals_one_that_had_it_all_from_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    for (name, sim) in
        [("a", "sim --n 32 --k 16 --ebn0"), ("b", "sim --n 32 --k 16 --link bec --probability")]
    {
        stdout(here, &format!("{sim} 0.3,0.5 --errors 20 --out {name}.json"));
        for flags in ["0.3,0.4,0.5 --errors 20", "0.3,0.4,0.5 --errors 75"] {
            let extended = points(here, &format!("{sim} {flags} --out {name}.json"));
            assert_eq!(extended, points(here, &format!("{sim} {flags}")));
        }
        let kept = points(here, &format!("{sim} 0.6 --errors 75 --out {name}.json"));
        assert_eq!(kept, points(here, &format!("{sim} 0.3,0.4,0.5,0.6 --errors 75")));
        assert_fails(here, &format!("{sim} 0.3 --errors 10 --out {name}.json"), "errors");
    }
    fs::write(here.join("old.json"), include_str!("data/unfinished-v1.json")).unwrap();
    let more = "sim --n 32 --k 16 --precision i8 --ebn0 1,2 --frames 3000";
    let extended = points(here, &format!("{more} --out old.json"));
    assert_eq!((&extended[0]["frames"], &extended[1]), (&3000.into(), &points(here, more)[1]));
}

#[test]
fn rows_come_as_they_finish_and_a_second_run_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (here, sim) = (
        folder.path(),
        "sim --n 32 --k 16 --ebn0 0,30 --errors 9 --frames 1e12 --csv --out run.json",
    );
    let mut child = start(here, sim);
    let row = BufReader::new(child.stdout.take().unwrap()).lines().nth(1);
    let second = run(here, sim);
    child.kill().unwrap();
    child.wait().unwrap();
    let row = row.unwrap().unwrap();
    assert!(row.starts_with("0"));
    assert_eq!(stdout(here, "merge run.json --csv").lines().nth(1), Some(&*row));
    assert!(String::from_utf8_lossy(&second.stderr).contains("another run"));
    // The lock of a killed run holds nobody up.
    stdout(here, "merge run.json --out run.json");
    assert!(!here.join("run.json.lock").exists());

    fs::create_dir(here.join("new.json.lock")).unwrap();
    for line in [&format!("{SMALL} --out new.json"), "merge new.json --out new.json"] {
        let output = run(here, line);
        let warned = String::from_utf8_lossy(&output.stderr).contains("warning: cannot lock");
        assert!(output.status.success() && warned, "{line}");
    }
}

#[test]
fn plots_name_the_construction_and_take_curves_from_tables() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    for name in ["rm", "ga:0"] {
        stdout(
            here,
            &format!(
                "sim --n 128 --k 64 --ebn0 1:0.5:3 --errors 30 --construction {name} --out {}.json",
                &name[..2]
            ),
        );
    }
    fs::write(here.join("theirs.csv"), "BER;Eb/N0 (dB);BLER\n0,1;1;0,3\n0,01;2,5;1e-4\n").unwrap();
    stdout(here, "plot rm.json ga.json theirs.csv --out all.svg");
    let svg = fs::read_to_string(here.join("all.svg")).unwrap();
    for text in ["rm", "ga:0", "theirs", "1.5"] {
        assert!(svg.lines().any(|line| line == text), "{text}");
    }
    assert!(svg.contains("10⁻⁴"));

    fs::write(here.join("bad.csv"), "ebn0,fer\n1,0.3\n2,#N/A\n").unwrap();
    assert_fails(here, "plot bad.csv --out all.svg", "line 3");
    assert_fails(here, "plot theirs.csv --metric log-loss --out all.svg", "log-loss");
    #[cfg(unix)]
    for line in ["merge /dev/zero", "plot /dev/zero --out all.svg"] {
        assert_fails(here, line, "not a valid result file");
    }
}

#[test]
fn searches_are_saved_extended_and_drawn_against_k() {
    let folder = tempfile::tempdir().unwrap();
    let (here, sim) = (folder.path(), "sim --n 32 --target-fer 0.03 --k");
    for k in [8, 16] {
        let table = stdout(here, &format!("{sim} {k} --errors 40 --out {k}.json"));
        assert!(table.lines().last().unwrap().starts_with("FER 3e-2 at Eb/N0"), "{table}");
    }
    let json = |line: &str| {
        serde_json::from_str::<Value>(&stdout(here, &format!("{line} --json"))).unwrap()
    };
    let (extended, whole) = (
        json(&format!("{sim} 16 --errors 150 --out 16.json")),
        json(&format!("{sim} 16 --errors 150")),
    );
    for other in [extended, json("merge 16.json --out 16.json")] {
        assert_eq!([&other["points"], &other["target"]], [&whole["points"], &whole["target"]]);
    }
    let number = |value: &Value| value.as_f64().unwrap();
    let Value::Object(target) = &whole["target"] else { panic!("no target") };
    assert_eq!(number(&target["fer"]), 0.03);
    assert!(
        [&target["ebn0_interval"][0], &target["ebn0"], &target["ebn0_interval"][1]]
            .map(number)
            .is_sorted()
    );

    stdout(here, "plot 8.json 16.json --axis esn0 --out k.svg");
    let svg = fs::read_to_string(here.join("k.svg")).unwrap();
    assert!(
        svg.contains("Message bits K")
            && svg.contains("Es/N0 (dB)")
            && svg.contains("FER 3e-2, N=32")
    );

    assert_fails(here, &format!("{sim} 16 --errors 20 --out 16.json"), "errors");
    assert_fails(here, "sim --n 32 --k 16 --ebn0 1 --out 16.json", "target_fer");
    assert_fails(here, &format!("{sim} 16 --shard 1/2"), "cannot be used with");
    let csv = run(here, "merge 16.json --csv");
    assert!(csv.stdout.starts_with(b"ebn0,") && csv.stderr.starts_with(b"FER 3e-2 at"));
    let short = run(here, &format!("{sim} 16 --frames 100"));
    assert!(String::from_utf8_lossy(&short.stderr).contains("100 frames are too few"));
}

#[test]
fn files_of_version_2_plot_merge_resume_and_extend() {
    let folder = tempfile::tempdir().unwrap();
    let (here, sim) = (folder.path(), "sim --n 32 --k 16 --precision i8 --ebn0");
    fs::write(here.join("old.json"), include_str!("data/awgn-v2.json")).unwrap();
    fs::write(here.join("1.json"), include_str!("data/shard-v2.json")).unwrap();
    let stored: Value = serde_json::from_str(include_str!("data/awgn-v2.json")).unwrap();
    let resumed = points(here, &format!("{sim} 1,2 --errors 20 --out old.json"));
    for (key, value) in stored["points"][1].as_object().unwrap() {
        assert_eq!(&resumed[1][key], value, "{key}");
    }
    stdout(here, "plot old.json 1.json --axis esn0 --out old.svg");
    assert_fails(here, "plot old.json --ml-bound --out old.svg", "version 1 or 2");

    // The old errors were never tested, so only the new point can count its ML errors.
    let extended = points(here, &format!("{sim} 1,2,3 --errors 30 --out old.json"));
    assert!(extended[0]["frame_errors"] == 30 && extended[0]["ml_errors"].is_null());
    assert_eq!(extended[2], points(here, &format!("{sim} 3 --errors 30"))[0]);
    stdout(here, &format!("{sim} 1,2 --frames 600 --shard 2/2 --out 2.json"));
    let merged = points(here, "merge 1.json 2.json");
    assert!(merged[1]["frames"] == 600 && merged[1]["ml_errors"].is_null());
    assert_fails(
        here,
        "sim --n 32 --k 16 --precision i8 --esn0 1 --errors 30 --out old.json",
        "Eb/N0 in one and Es/N0",
    );
}
