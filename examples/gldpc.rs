//! Builds a GLDPC code of 1,024 bits, and decodes a file of LLRs with it:
//!
//!     cargo run --release --example gldpc -- examples/data/gldpc.txt
//!
//! Each bit lies under two checks, and each check is an extended Hamming code of 32 bits.

use softpolar::{Code, Construction, DecoderOptions, IteratedCode, IteratedDecoder, Outputs};

const SIDE: usize = 32;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give a text file of LLRs, 1,024 to a block")?;
    let text = std::fs::read_to_string(path)?;
    let llrs: Vec<f32> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;

    // The bits form a square. Its rows are checks, and so are its diagonals, which wrap around.
    let rows = (0..SIDE).map(|row| (0..SIDE).map(|place| row * SIDE + place).collect());
    let diagonals =
        (0..SIDE).map(|start| (0..SIDE).map(|row| row * SIDE + (start + row) % SIDE).collect());
    let checks: Vec<Vec<usize>> = rows.chain(diagonals).collect();
    let component = Code::builder(SIDE, 26).construction(Construction::Bch).build()?;
    let code = IteratedCode::tanner(&component, &checks)?;

    let blocks = llrs.len() / code.n();
    let (mut messages, mut holds, mut rounds) =
        (vec![0; blocks * code.k()], vec![false; blocks], vec![0; blocks]);
    let outputs = Outputs::new().messages(&mut messages).crc_ok(&mut holds).rounds(&mut rounds);
    IteratedDecoder::new(&code, &DecoderOptions::new().list_size(8))?.decode(&llrs, outputs)?;

    for ((message, holds), rounds) in messages.chunks(code.k()).zip(holds).zip(rounds) {
        let bytes =
            message.chunks_exact(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit));
        let text = String::from_utf8_lossy(&Vec::from_iter(bytes)).into_owned();
        let verdict = if holds { "all checks hold" } else { "some checks fail" };
        println!("{verdict} after {rounds} rounds: {}", text.trim_end());
    }
    Ok(())
}
