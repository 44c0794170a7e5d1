//! `encode` and `decode` on each format.

use npyz::Order;
use softpolar::{Crc, Decoder, DecoderOptions, Outputs};

use super::*;

const DECODE: &str = "decode --n 16 --k 8";
/// More frames than three batches of two threads hold, so that every buffer is used again.
const MANY: usize = 30_001;

fn code() -> Code {
    Code::new(16, 8).unwrap()
}

#[test]
fn the_bundled_sample_decodes_to_its_messages() {
    let folder = Folder::new();
    folder.write("llrs.txt", include_str!("../../examples/data/llrs.txt"));
    let decoded = folder.ok("decode --n 128 --k 64 --crc crc11 llrs.txt");
    assert_eq!(decoded, include_str!("../../examples/data/messages.txt"));
}

#[test]
fn every_input_format_gives_the_same_messages_from_a_file_and_a_pipe() {
    let (folder, (messages, llrs)) = (Folder::new(), frames(&code(), 70));
    let wide = Vec::from_iter(llrs.iter().map(|&llr| f64::from(llr)));
    for (format, bytes) in [
        ("npy", to_npy(&llrs, 16, Order::C)),
        ("npy", to_npy(&wide, 16, Order::Fortran)),
        ("npy", to_npy(&Vec::from_iter(llrs.iter().map(|&llr| llr as i64)), 16, Order::C)),
        ("f32", raw(&llrs).into()),
        ("f64", raw(&wide).into()),
        ("i16", raw(&Vec::from_iter(llrs.iter().map(|llr| (llr * 16.0) as i16))).into()),
        ("i8", raw(&Vec::from_iter(llrs.iter().map(|llr| (llr * 4.0) as i8))).into()),
        ("txt", lines(&llrs, 16, " ").into()),
        ("csv", lines(&llrs, 1, "").into()),
    ] {
        folder.write(&format!("in.{format}"), &bytes);
        let from_file = folder.ok(&format!("{DECODE} in.{format} --app {format}.npy"));
        assert_eq!(from_file, lines(&messages, 8, ""), "{format}");
        let piped = folder.pipe(&format!("{DECODE} - --in-format {format}"), &bytes);
        assert_eq!(piped, from_file.as_bytes());
        assert_eq!(folder.read(&format!("{format}.npy")), folder.read("npy.npy"), "{format}");
    }
}

#[test]
fn outputs_equal_those_of_the_library_across_batches() {
    let (folder, (messages, llrs)) = (Folder::new(), frames(&code(), MANY));
    let (mut app, mut extrinsic) = (vec![0f32; llrs.len()], vec![0i16; llrs.len()]);
    let (mut p_error, mut codewords) = (vec![0.0; MANY], vec![0; llrs.len()]);
    let outputs = Outputs::new().app(&mut app).extrinsic(&mut extrinsic).p_error(&mut p_error);
    let mut decoder = Decoder::new(&code(), &DecoderOptions::new()).unwrap();
    decoder.decode(&llrs, outputs.codewords(&mut codewords)).unwrap();

    folder.write("in.npy", to_npy(&llrs, 16, Order::Fortran));
    for threads in [1, 2] {
        let outputs = "--out m.npy --app a.npy --extrinsic e.i16 --codewords c.u8 --report r.csv";
        assert_eq!(folder.ok(&format!("{DECODE} in.npy {outputs} --threads {threads}")), "");
        assert!(from_npy::<u8>(&folder.read("m.npy"), [MANY as u64, 8]) == messages);
        assert!(from_npy::<f32>(&folder.read("a.npy"), [MANY as u64, 16]) == app);
        assert!(folder.read("e.i16") == raw(&extrinsic) && folder.read("c.u8") == codewords);
        let report = folder.text("r.csv");
        assert_eq!(report.lines().count(), MANY + 1);
        for ((frame, line), &expected) in report.lines().skip(1).enumerate().zip(&p_error) {
            let found = line.strip_prefix(&format!("{frame},1,")).unwrap();
            assert_eq!(found.parse(), Ok(expected));
        }
    }
}

#[test]
fn soft_output_is_the_same_in_text_and_on_standard_output() {
    let (folder, (messages, llrs)) = (Folder::new(), frames(&code(), 5));
    folder.write("in.txt", lines(&llrs, 16, " "));
    folder.ok(&format!("{DECODE} in.txt --precision f64 --app a.csv --out m.txt"));
    let text = folder.text("a.csv");
    let app =
        Vec::from_iter(text.lines().flat_map(|line| line.split(',')).flat_map(str::parse::<f64>));
    let piped =
        folder.pipe(&format!("{DECODE} in.txt --precision f64 --app - --out-format npy"), &[]);
    assert_eq!(from_npy::<f64>(&piped, [5, 16]), app);
    assert_eq!(folder.text("m.txt"), lines(&messages, 8, " "));
}

#[test]
fn sign_and_scale_apply_to_input_and_output() {
    let (folder, (_, llrs)) = (Folder::new(), frames(&code(), 5));
    folder.write("in.f32", raw(&llrs));
    let messages = folder.ok(&format!("{DECODE} in.f32 --app plain.npy"));
    let app = from_npy::<f32>(&folder.read("plain.npy"), [5, 16]);
    let steps = Vec::from_iter(llrs.iter().map(|llr| (llr * -8.0) as i32));
    folder.write("wide.npy", to_npy(&steps, 16, Order::C));
    folder.write("narrow.i8", Vec::from_iter(steps.iter().map(|&step| step as u8)));
    for name in ["wide.npy", "narrow.i8"] {
        let line = format!("{DECODE} {name} --positive-is-one --llr-scale 8 --app other.npy");
        assert_eq!(folder.ok(&line), messages);
        let other = from_npy::<f32>(&folder.read("other.npy"), [5, 16]);
        assert!(app.iter().zip(other).all(|(app, other)| (app + other).abs() < 1e-3));
    }
    folder.remarks(&format!("{DECODE} in.f32 --llr-scale 8"), "no effect");
}

#[test]
fn encode_agrees_with_the_library_in_every_format() {
    let code = Code::builder(32, 9).crc(Crc::CRC6).systematic(true).build().unwrap();
    let (folder, (messages, llrs)) = (Folder::new(), frames(&code, 5000));
    let sent = Vec::from_iter(llrs.iter().map(|&llr| u8::from(llr < 0.0)));
    let encode = "encode --n 32 --k 9 --crc crc6 --systematic";
    let flags = Vec::from_iter(messages.iter().map(|&bit| bit == 1));
    for (name, bytes) in [
        ("run.txt", lines(&messages, 9, "").into()),
        ("m.csv", lines(&messages, 9, ",").into()),
        ("m.npy", to_npy(&flags, 9, Order::C)),
        ("m.f32", raw(&Vec::from_iter(messages.iter().map(|&bit| f32::from(bit)))).into()),
        ("m.u8", messages.clone()),
    ] {
        folder.write(name, bytes);
        assert!(folder.ok(&format!("{encode} {name}")) == lines(&sent, 32, ""), "{name}");
        folder.ok(&format!("{encode} {name} --out c.npy"));
        assert!(from_npy::<u8>(&folder.read("c.npy"), [5000, 32]) == sent);
    }
    folder.ok(&format!("{encode} m.u8 --out c.f32"));
    assert!(folder.read("c.f32") == raw(&Vec::from_iter(sent.iter().map(|&bit| f32::from(bit)))));
    folder.write("m.u8", [messages, vec![0, 0, 2, 0, 0, 0, 0, 0, 0]].concat());
    folder.refuses(&format!("{encode} m.u8"), "frame 5000, position 2 is 2");
    folder.write("m.txt", "0 0 0 0.5 0 0 0 0 0");
    folder.refuses(&format!("{encode} m.txt"), "position 3 is 0.5");
}

#[test]
fn an_empty_file_holds_no_frames() {
    let folder = Folder::new();
    for (name, bytes) in
        [("e.txt", vec![]), ("e.f32", vec![]), ("e.npy", to_npy::<f32>(&[], 16, Order::C))]
    {
        folder.write(name, bytes);
        assert_eq!(folder.ok(&format!("{DECODE} {name} --app a.npy --report r.csv")), "");
        assert!(from_npy::<f32>(&folder.read("a.npy"), [0, 16]).is_empty());
        assert_eq!(folder.text("r.csv"), "frame,crc_ok,p_error\n");
    }
}

#[test]
fn a_failed_crc_is_a_result() {
    let folder = Folder::new();
    folder.write("in.f32", raw(&frames(&Code::new(64, 64).unwrap(), 2).1));
    let decode = "decode --n 64 --k 8 --crc crc24a in.f32";
    assert_eq!(folder.remarks(decode, "2 of 2 frames failed the CRC").lines().count(), 2);
    assert_eq!(
        folder.ok(&format!("{decode} --report -")),
        "frame,crc_ok,p_error\n0,0,1.0\n1,0,1.0\n"
    );
    let hard = folder.ok(&format!("{decode} --report - --decoder fscl"));
    assert_eq!(hard, "frame,crc_ok,p_error\n0,0,\n1,0,\n");
}

#[test]
fn bad_input_is_named_by_its_place_in_the_whole_file() {
    let (folder, (_, mut llrs)) = (Folder::new(), frames(&code(), 9000));
    let whole = to_npy(&llrs, 16, Order::C);
    llrs[8500 * 16 + 3] = f32::NAN;
    folder.write("nan.f32", raw(&llrs));
    for threads in [1, 2] {
        let decode = format!("{DECODE} --decoder sc --threads {threads}");
        folder.refuses(&format!("{decode} nan.f32"), "frame 8500, position 3 is NaN");
        let cut = raw(&llrs[..8400 * 16 + 5]);
        assert_refusal(
            &folder.run(&format!("{decode} - --in-format f32"), cut),
            "inside frame 8400",
        );
        assert_refusal(
            &folder.run(&format!("{decode} -"), &whole[..whole.len() - 64]),
            "header claims",
        );
    }
    folder.write("cut.f32", &raw(&llrs)[..65]);
    folder.refuses(&format!("{DECODE} cut.f32"), "cut.f32: the input ends inside frame 1");
    folder.refuses(&format!("{DECODE} absent.npy"), "absent.npy");
    folder.refuses(&format!("{DECODE} nan.f32 --decoder fscl --app a.npy"), "no soft output");
    folder.refuses(&format!("{DECODE} nan.f32 --app a.u8"), "cannot hold LLRs");
}

#[test]
fn mat_output_reads_back_from_a_file_or_a_pipe() {
    let (folder, code) = (Folder::new(), "--n 8 --k 3");
    let messages = "101\n011\n110\n001\n111\n";
    folder.write("m.txt", messages);
    let sent = folder.ok(&format!("encode {code} m.txt"));
    let llrs = Vec::from_iter(
        sent.lines().flat_map(str::bytes).map(|bit| if bit == b'1' { -3f32 } else { 3.0 }),
    );
    folder.write("l.f32", raw(&llrs));
    folder.ok(&format!("decode {code} l.f32 --out m.mat --app a.mat"));
    assert_eq!(folder.ok(&format!("encode {code} m.mat")), sent);
    assert_eq!(folder.ok(&format!("decode {code} a.mat --variable app --decoder sc")), messages);
    let piped =
        folder.run(&format!("decode {code} - --in-format f32 --out-format mat"), raw(&llrs));
    assert!(piped.stdout == folder.read("m.mat") && piped.stdout.len().is_multiple_of(8));
}
