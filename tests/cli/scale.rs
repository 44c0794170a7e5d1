//! Frames that are hard to fit into a precision, and the warning about their scale.

use softpolar::sim::AwgnChannel;

use super::*;

const FAULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/faults");

#[test]
fn the_stored_frames_decode_in_every_mode() {
    let folder = Folder::new();
    let stored = |name: &str| std::fs::read(format!("{FAULTS}/{name}")).unwrap();
    let bits = |text: Vec<u8>| text.into_iter().filter(|&byte| byte != b' ').collect::<Vec<_>>();
    for (flags, name, sent) in [
        ("--n 1024 --k 921", "clean.txt", stored("clean-sent.txt")),
        ("--n 4096 --k 128", "bsc.npy", stored("bsc-sent.txt")),
        ("--n 4096 --k 32 --list 8", "low-rate.txt", b"11111111110010100010001101000010\n".into()),
    ] {
        folder.write(name, stored(name));
        for mode in
            ["f64", "f32", "i16", "i8", "i16 --arithmetic log-map", "i8 --arithmetic log-map"]
        {
            let output =
                folder.run(&format!("decode {flags} --crc crc11 --precision {mode} {name}"), &[]);
            assert!(bits(output.stdout) == bits(sent.clone()), "{name} in {mode}");
        }
    }
}

#[test]
fn a_wrong_scale_is_named_once_where_it_matters() {
    let (folder, code) = (Folder::new(), Code::new(256, 128).unwrap());
    let write = |ebn0: f64, gain: f32| {
        let (channel, mut llrs) = (AwgnChannel::new(ebn0, 0.5, 1).unwrap(), vec![0f32; 3000 * 256]);
        (0..)
            .zip(llrs.chunks_mut(code.n()))
            .for_each(|(frame, llrs)| channel.transmit(frame, &[0; 256], llrs).unwrap());
        folder.write("in.f32", raw(&Vec::from_iter(llrs.iter().map(|llr| llr * gain))));
    };
    let decode = "decode --n 256 --k 128 in.f32 --out m.npy";
    for ebn0 in [-15.0, -3.0, 0.0, 2.0, 6.0, 20.0] {
        write(ebn0, 1.0);
        folder.ok(decode);
    }
    for (gain, remark) in [(0.2, "far weaker"), (5.0, "far stronger")] {
        write(3.0, gain);
        for flags in ["", "--precision i8 --arithmetic log-map", "--precision i8 --report r.csv"] {
            assert_eq!(
                errors(&folder.run(&format!("{decode} {flags}"), &[])).matches(remark).count(),
                1
            );
        }
        folder.ok(&format!("{decode} --precision i8"));
        folder.ok(&format!("{decode} --unknown-scale --report r.csv"));
    }
}

#[test]
fn message_llrs_go_to_their_file() {
    let (folder, code) = (Folder::new(), Code::new(16, 8).unwrap());
    let (messages, llrs) = frames(&code, 5);
    folder.write("in.f32", raw(&llrs));
    folder.ok("decode --n 16 --k 8 in.f32 --crc-aware --message-llrs m.npy");
    let signs =
        from_npy::<f32>(&folder.read("m.npy"), [5, 8]).into_iter().map(|llr| u8::from(llr < 0.0));
    assert_eq!(signs.collect::<Vec<_>>(), messages);
    folder
        .refuses("decode --n 16 --k 8 in.f32 --decoder sc --message-llrs m.npy", "--message-llrs");
    folder.refuses("decode --n 16 --k 8 in.f32 --arithmetic max-log", "needs i16 or i8");
}
