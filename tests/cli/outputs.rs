//! What happens to files, links, pipes and devices that are named as outputs.

use std::fs;
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use super::*;

const DECODE: &str = "decode --n 16 --k 8";

/// A folder with `in.f32`, and the messages in it.
fn folder_with(count: usize) -> (Folder, Vec<u8>) {
    let (folder, (messages, llrs)) = (Folder::new(), frames(&Code::new(16, 8).unwrap(), count));
    folder.write("in.f32", raw(&llrs));
    (folder, messages)
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn a_failed_run_leaves_every_output_as_it_was() {
    let (folder, _) = folder_with(9000);
    folder.write("bad.f32", [&folder.read("in.f32"), raw(&[f32::NAN; 16])].concat());
    folder.write("m.txt", "messages");
    folder.write("a.npy", "app");
    let before = names(&folder);
    let outputs = "--out m.txt --app a.npy --extrinsic new.f32";
    folder.refuses(&format!("{DECODE} bad.f32 {outputs} --threads 1"), "NaN");
    folder.refuses(&format!("{DECODE} bad.f32 {outputs} --threads 2"), "NaN");
    folder.refuses(&format!("{DECODE} in.f32 {outputs} --report absent/r.csv"), "absent/r.csv");
    folder.refuses(&format!("{DECODE} in.f32 {outputs} --report ."), "directory");
    if cfg!(target_os = "linux") {
        folder.refuses(&format!("{DECODE} in.f32 {outputs} --report /dev/full"), "No space");
    }
    assert_eq!(names(&folder), before);
    assert_eq!([folder.text("m.txt"), folder.text("a.npy")], ["messages", "app"]);
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let (folder, _) = folder_with(9000);
    let mut child =
        folder.command(&format!("{DECODE} - --in-format f32 --out m.npy")).spawn().unwrap();
    // This is more than a pipe holds, so the run has begun when the write returns.
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&folder.read("in.f32")).unwrap();
    assert_eq!(names(&folder).len(), 2);
    let kill = format!("kill -TERM {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let status = child.wait().unwrap();
    assert!(!status.success());
    assert_eq!(names(&folder), ["in.f32"]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored_and_the_others_still_clean_up() {
    let (folder, _) = folder_with(9000);
    for ignored in ["HUP", "INT"] {
        let script =
            format!("trap '' {ignored}; exec \"$0\" {DECODE} - --in-format f32 --out m.npy");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_softpolar")]).current_dir(folder.path(""));
        let mut child = shell.stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        for signal in [ignored, "TERM"] {
            // This is more than a pipe holds, so it fails unless the run goes on.
            stdin.write_all(&folder.read("in.f32")).unwrap();
            let kill = format!("kill -{signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        }
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(names(&folder), ["in.f32"]);
    }
}

#[test]
fn an_output_may_not_be_an_input_or_another_output() {
    let (folder, _) = folder_with(3);
    let input = folder.read("in.f32");
    symlink("in.f32", folder.path("soft.f32")).unwrap();
    fs::hard_link(folder.path("in.f32"), folder.path("hard.f32")).unwrap();
    for name in ["in.f32", "./in.f32", "soft.f32", "hard.f32"] {
        folder.refuses(&format!("{DECODE} in.f32 --app {name}"), "same file as an input");
    }
    folder.write("order.txt", lines(&Vec::from_iter(0..16), 1, ""));
    folder.refuses(&format!("{DECODE} in.f32 --order order.txt --out order.txt"), "an input");
    folder.refuses(&format!("{DECODE} in.f32 --app x.npy --out ./x.npy"), "same file as --app");
    folder.refuses(&format!("{DECODE} in.f32 --app - --out -"), "--app");
    assert_eq!(folder.read("in.f32"), input);
}

#[test]
fn links_and_permissions_survive() {
    let (folder, messages) = folder_with(3);
    folder.write("kept.u8", "old");
    fs::set_permissions(folder.path("kept.u8"), fs::Permissions::from_mode(0o640)).unwrap();
    for target in ["kept.u8", "new.u8"] {
        let link = format!("to-{target}");
        symlink(target, folder.path(&link)).unwrap();
        folder.ok(&format!("{DECODE} in.f32 --out {link}"));
        assert!(folder.path(&link).is_symlink());
        assert_eq!(folder.read(target), messages);
    }
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!([mode("kept.u8"), mode("new.u8")], [0o640, mode("in.f32")]);
}

#[test]
fn devices_fifos_and_redirections_are_written_in_place() {
    let (folder, messages) = folder_with(3);
    assert!(Command::new("mkfifo").arg(folder.path("fifo.npy")).status().unwrap().success());
    let fifo = folder.path("fifo.npy");
    let reader = std::thread::spawn(|| fs::read(fifo).unwrap());
    let line =
        format!("{DECODE} - --in-format f32 --out fifo.npy --app /dev/null --report /dev/null");
    folder.pipe(&line, &folder.read("in.f32"));
    assert_eq!(from_npy::<u8>(&reader.join().unwrap(), [3, 8]), messages);
    assert!(fs::metadata(folder.path("fifo.npy")).unwrap().file_type().is_fifo());

    folder.write("log", "first\n");
    let log = fs::File::options().append(true).open(folder.path("log")).unwrap();
    let mut command = folder.command(&format!("{DECODE} in.f32 --out /dev/stdout"));
    assert!(command.stdout(log).status().unwrap().success());
    assert_eq!(folder.text("log"), format!("first\n{}", lines(&messages, 8, " ")));
}

#[test]
fn a_closed_pipe_is_no_error_and_files_are_still_completed() {
    let (folder, _) = folder_with(30_000);
    let decode = format!("{DECODE} in.f32 --decoder sc");
    for line in [
        &format!("{decode} --threads 1"),
        &format!("{decode} --threads 2"),
        &format!("{decode} --codewords c.u8"),
        "inspect --n 65536 --k 100",
    ] {
        let mut child = folder.command(line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {}", errors(&output));
    }
    assert_eq!(folder.read("c.u8").len(), 30_000 * 16);
}

#[test]
fn an_error_does_not_wait_for_an_idle_input() {
    let folder = Folder::new();
    let mut child =
        folder.command(&format!("{DECODE} - --in-format f32 --threads 2")).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(raw(&vec![f32::NAN; 8192 * 16])).unwrap();
    assert_refusal(&child.wait_with_output().unwrap(), "frame 0, position 0");
}
