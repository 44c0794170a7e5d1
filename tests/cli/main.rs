//! The `softpolar` command, run as its users run it.
#![cfg(feature = "cli")]

mod code_files;
mod confidence;
mod foreign;
mod formats;
mod iterated;
mod linear;
mod long;
mod nr;
#[cfg(unix)]
mod outputs;
mod reports;
mod research;
mod scale;
mod third_party;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use npyz::WriterBuilder;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::Code;

/// A scratch folder that commands run in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The command with the words of `line` as its arguments, and a pipe for each stream.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_softpolar"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A command that refuses its input need not read all of it.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        })
    }

    /// What a command prints that succeeds in silence.
    #[track_caller]
    fn pipe(&self, line: &str, input: &[u8]) -> Vec<u8> {
        let output = self.run(line, input);
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {}", errors(&output));
        output.stdout
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        String::from_utf8(self.pipe(line, &[])).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// What a command prints that succeeds with `remark` on standard error.
    #[track_caller]
    fn remarks(&self, line: &str, remark: &str) -> String {
        let output = self.run(line, &[]);
        let errors = errors(&output);
        assert!(output.status.success() && errors.contains(remark), "{line}: {errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        assert_refusal(&self.run(line, &[]), cause);
    }
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

#[track_caller]
fn assert_refusal(output: &Output, cause: &str) {
    let errors = errors(output);
    assert_eq!(output.status.code(), Some(2), "{errors}");
    assert!(errors.contains(cause) && errors.matches("error:").count() == 1, "{cause}: {errors}");
}

/// Random messages, and whole LLRs of random sizes from 3 to 9 with the signs of their codewords.
fn frames(code: &Code, count: usize) -> (Vec<u8>, Vec<f32>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let messages = Vec::from_iter((0..count * code.k()).map(|_| random.random_range(0..2)));
    let mut codewords = vec![0; count * code.n()];
    code.encode(&messages, &mut codewords).unwrap();
    let llr = |&bit: &u8| (1.0 - 2.0 * f32::from(bit)) * f32::from(random.random_range(3..10u8));
    (messages, codewords.iter().map(llr).collect())
}

fn lines<T: ToString>(values: &[T], len: usize, separator: &str) -> String {
    let line = |frame: &[T]| Vec::from_iter(frame.iter().map(T::to_string)).join(separator) + "\n";
    values.chunks(len).map(line).collect()
}

fn raw<T: bytemuck::Pod>(values: &[T]) -> &[u8] {
    bytemuck::cast_slice(values)
}

fn to_npy<T: npyz::AutoSerialize>(values: &[T], len: usize, order: npyz::Order) -> Vec<u8> {
    let (mut bytes, frames) = (Vec::new(), values.len() / len);
    let options = npyz::WriteOptions::<T>::new().default_dtype().order(order);
    let options = options.shape(&[frames as u64, len as u64]);
    let mut writer = options.writer(&mut bytes).begin_nd().unwrap();
    for index in 0..values.len() {
        let down_columns = index % frames * len + index / frames;
        writer.push(&values[if order == npyz::Order::C { index } else { down_columns }]).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

#[track_caller]
fn from_npy<T: npyz::Deserialize>(bytes: &[u8], shape: [u64; 2]) -> Vec<T> {
    let file = npyz::NpyFile::new(bytes).unwrap();
    assert_eq!(file.shape(), shape);
    file.into_vec().unwrap()
}
