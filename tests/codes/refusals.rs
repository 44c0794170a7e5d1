//! Each bad description or input gets an error that names its cause.

use std::fmt::Debug;

use softpolar::{Code, Construction, Crc, Dynamic, Result};

#[track_caller]
fn assert_refused(result: Result<impl Debug>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

#[test]
fn sizes() {
    for n in [0, 1, 3, 100, 1 << 25, usize::MAX] {
        assert_refused(Code::new(n, 1), &format!("power of two from 2 to 16777216, not {n}"));
    }
    assert_refused(Code::new(8, 0), "K must be from 1 to 8, not 0");
    assert_refused(Code::new(8, 9), "do not fit into N = 8");
    for k in [0, 6, usize::MAX] {
        let n = if k == 0 { 8 } else { 16 };
        assert_refused(Code::builder(n, k).crc(Crc::CRC11).build(), "11 CRC bits do not fit");
    }
}

#[test]
fn sets_and_orders() {
    let builder = || Code::builder(4, 2);
    assert_refused(builder().frozen(vec![1, 1]).build(), "index 1 is repeated");
    assert_refused(builder().info(vec![1, 4]).build(), "index 4 is out of range");
    assert_refused(builder().frozen(vec![0]).build(), "frozen set holds 1 indices");
    assert_refused(builder().info(vec![1, 2, 3]).build(), "needs 2");
    assert_refused(builder().order(vec![1, 2, 3, 4]).build(), "index 4 is out of range");
    assert_refused(builder().order(vec![0, 2, 2, 3]).build(), "index 2 is repeated");
    assert_refused(builder().order(vec![0, 1]).build(), "order holds 2 indices");
    assert_refused(
        Code::builder(2048, 9).construction(Construction::Nr).build(),
        "ends at N = 1024",
    );
    assert_refused(builder().construction(Construction::Gaussian(f64::NAN)).build(), "Eb/N0");
}

#[test]
fn constraints() {
    let builder = || Code::builder(8, 4).frozen(vec![0, 1, 2, 4]);
    let with = |constraints| builder().constraints(constraints).build();
    assert_refused(with(vec![(5, vec![3])]), "bit 5 has a target that is not frozen");
    assert_refused(with(vec![(4, vec![3]), (2, vec![0]), (4, vec![])]), "bit 4 is repeated");
    assert_refused(with(vec![(4, vec![4])]), "source 4, which is not an earlier bit");
    assert_refused(with(vec![(4, vec![3, 1, 3])]), "repeated source 3");
    assert_refused(with(vec![(8, vec![3])]), "index 8 is out of range");
    assert_refused(with(vec![(4, vec![9, 3])]), "index 9 is out of range");
    let both = builder().constraints(vec![(4, vec![3])]).dynamic(Dynamic::Full);
    assert_refused(both.build(), "give one");
}

#[test]
fn systematic_codes_with_dynamic_bits() {
    // With u[1] = u[0], the code bit c[0] is always 0.
    let blind = Code::builder(2, 1).info(vec![0]).constraints(vec![(1, vec![0])]);
    assert_refused(blind.systematic(true).build(), "no systematic form");
    let huge = Code::builder(65536, 100).dynamic(Dynamic::Full).systematic(true);
    assert_refused(huge.build(), "to 4096");
}

#[test]
fn names() {
    assert_refused("crc7".parse::<Crc>(), "choose from crc6");
    assert_refused("".parse::<Crc>(), "unknown CRC");
    assert_refused("0x1".parse::<Crc>(), "degree from 1 to 32");
    assert_refused("0x200000001".parse::<Crc>(), "degree from 1 to 32");
    assert_refused("0x8810".parse::<Crc>(), "constant term");
    assert_refused("ga".parse::<Construction>(), "ga:EBN0");
    assert_refused("ga:inf".parse::<Construction>(), "from -30 to 60 dB");
    assert_refused("partial:-1".parse::<Dynamic>(), "partial:FD");
}

#[test]
fn bad_input_leaves_the_codewords_alone() {
    let (code, mut codewords) = (Code::new(4, 2).unwrap(), [7; 8]);
    assert_refused(code.encode(&[0, 1, 1], &mut codewords), "ends inside a frame");
    assert_refused(code.encode(&[0, 1], &mut codewords), "holds 8 values, but 4 are needed");
    assert_refused(code.encode(&[0, 1, 2, 1], &mut codewords), "frame 1, position 0 is 2");
    assert_eq!(codewords, [7; 8]);
    assert_eq!(code.encode(&[], &mut []), Ok(()));
}
