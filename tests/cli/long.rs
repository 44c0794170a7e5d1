//! Syndromes, orders that are written out, and the files of long codes.

use crate::{Folder, frames, lines, raw};

#[test]
fn a_word_is_found_from_its_syndrome() {
    let (folder, flags) = (Folder::new(), "--n 64 --k 30 --crc crc6");
    // The codewords of the code of rate 1 are any words.
    let (_, mut llrs) = frames(&softpolar::Code::new(64, 64).unwrap(), 5);
    let words = Vec::from_iter(llrs.iter().map(|&llr| u8::from(llr < 0.0)));
    llrs.iter_mut().step_by(61).for_each(|llr| *llr *= -0.5);
    folder.write("words.txt", lines(&words, 64, ""));
    folder.write("llrs.f32", raw(&llrs));
    folder.ok(&format!("syndrome {flags} words.txt --out s.npy"));
    let decode = format!("decode {flags} --precision i16 llrs.f32 --syndromes");
    assert_eq!(folder.ok(&format!("{decode} s.npy")), lines(&words, 64, ""));
    assert_eq!(folder.ok(&format!("{decode} s.npy --codewords c.u8")), "");
    assert_eq!(folder.read("c.u8"), words);

    let text = folder.ok(&format!("syndrome {flags} words.txt"));
    folder.write("few.txt", &text[35..]);
    folder.write("many.txt", text.repeat(2));
    for (file, cause) in [
        ("few.txt", "few.txt ends after 4 syndromes"),
        ("many.txt", "more syndromes than the 5 frames"),
        ("words.txt", "has 64 values, but a frame has 34"),
    ] {
        folder.refuses(&format!("{decode} {file} --codewords bad.txt"), cause);
        assert!(!folder.path("bad.txt").exists());
    }
    folder.refuses(&format!("{decode} s.npy --codewords s.npy"), "same file as an input");
    folder.refuses("syndrome --n 64 --k 64 words.txt", "a syndrome has no bits");
}

#[test]
fn a_written_order_gives_the_code_of_any_rate() {
    let folder = Folder::new();
    for (size, file) in [
        ("--n 256", "o.txt"),
        ("--n 200 --rate-matching shorten", "o.npy"),
        ("--n 200 --rate-matching puncture", "o.mat"),
    ] {
        let built = format!("inspect {size} --construction bsc:0.05");
        assert_eq!(folder.ok(&format!("{built} --k 50 --write-order {file}")), "");
        let read = folder.json(&format!("inspect {size} --k 120 --order {file}"));
        assert_eq!(read, folder.json(&format!("{built} --k 120")));
    }
    folder.write("set.txt", "0 1 2 4");
    folder.refuses("inspect --n 8 --k 4 --frozen set.txt --write-order x.txt", "has no order");
    folder.refuses("inspect --n 8 --k 4 --write-order x.pc", "the other way round");
    assert!(!folder.path("x.txt").exists());
}

/// An index such as 100000 looks like a run of bits.
#[test]
fn indices_of_six_digits_are_read_as_such() {
    let (folder, flags) = (Folder::new(), "--n 131072 --k 3");
    folder.write("info.txt", "100000\n101011\n131071\n");
    let sent = folder.pipe(&format!("encode {flags} --info info.txt -"), b"100\n");
    let ones = sent.iter().filter(|&&digit| digit == b'1').count();
    assert_eq!((ones, sent[100_000]), (1 << 100_000u32.count_ones(), b'1'));
}
