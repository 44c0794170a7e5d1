//! Seeded property tests: every parser reads back what is written in each of its dialects, and
//! none panics on damaged input.

mod binary;
mod text;

use std::path::Path;

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::code_files::{CodeFileArgs, Set};
use super::{FrameReader, InputArgs};

fn for_seeds(cases: u64, check: impl Fn(&mut Random)) {
    (0..cases).for_each(|seed| check(&mut Random::seed_from_u64(seed)));
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(..choices.len())]
}

fn with_file<T>(extension: &str, bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::with_suffix(format!(".{extension}")).unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path())
}

/// Reads all LLRs, three frames at a time.
fn read_llrs(extension: &str, bytes: &[u8], len: usize, args: &InputArgs) -> Result<Vec<f64>> {
    with_file(extension, bytes, |path| {
        let mut reader = FrameReader::llrs(path, len, args)?;
        let (mut all, mut some) = (Vec::new(), vec![0.0; 3 * len]);
        while let frames @ 1.. = reader.read(&mut some)? {
            all.extend(&some[..frames * len]);
        }
        Ok(all)
    })
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let message = format!("{:#}", result.unwrap_err());
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

#[test]
fn damaged_files_give_whole_frames_and_valid_indices_or_an_error() {
    let values = [0.0, 1.0, 2.0, 4.0, 3.0, 5.0, 6.0, 7.0];
    let matrix = binary::mat_variable("x", &[4, 2], &values, false);
    let samples = [
        ("npy", binary::npy::<f32>("<f4", &[2, 4], true, &values.map(|value| value as f32))),
        ("mat", binary::mat_file(std::slice::from_ref(&matrix), false, false)),
        ("mat", binary::mat_file(&[matrix], false, true)),
        (
            "mat",
            binary::mat_file(&[binary::mat_sparse([4, 2], &values, false, false)], false, false),
        ),
        ("csv", "\u{feff}a;b;c;d\r\n0;1;2;4,0\r\n\"3\";5;6;7 # −∞\r\n".into()),
        ("pc", "8\nawgn\n*\n7 6 5 3 4 2 1 0\n".into()),
        ("i16", vec![1; 16]),
    ];
    for_seeds(3000, |random| {
        let (extension, bytes) = &samples[random.random_range(..samples.len())];
        let mut bytes = bytes.clone();
        for _ in 0..random.random_range(1..4) {
            let index = random.random_range(..bytes.len());
            match random.random_range(0..5) {
                0 => bytes.truncate(index + 1),
                1 => bytes.insert(index, pick(random, b"0199,;.\"\n (")),
                2 => bytes[index] = pick(random, &[0, 1, 127, 255]),
                _ => bytes[index] = random.random(),
            }
        }
        if let Ok(llrs) = read_llrs(extension, &bytes, 4, &InputArgs::default()) {
            assert!(
                llrs.len().is_multiple_of(4) && (llrs.len() <= bytes.len() || *extension == "mat")
            );
        }
        with_file(extension, &bytes, |path| {
            let args = CodeFileArgs::default();
            if let Ok(mut order) = args.order(path, 8) {
                order.sort_unstable();
                assert_eq!(order, Vec::from_iter(0..8));
            }
            if let Ok(set) = args.set(path, Set::Frozen, 16, 8) {
                assert!(set.len() == 8 && set.iter().all(|&index| index < 16));
            }
            for (target, sources) in args.constraints(path, 8).unwrap_or_default() {
                assert!(target < 8 && sources.iter().all(|&source| source < 8));
            }
        });
    });
}
