//! The header of NumPy's `.npy` files. The data is left to `array`, which reads it in bulk.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use npyz::{NpyHeader, Order};

use super::array::Header;
use super::scalar::Scalar;
use super::source::Source;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The longest header of version 1; only record types need more.
const MAX_HEADER: u32 = 65535;
/// What we write has one length, so that the number of frames can be filled in at the end.
const WRITTEN_HEADER: usize = 128;

const TYPES: [(&str, Scalar); 13] = [
    ("f16", Scalar::F80),
    ("f8", Scalar::F64),
    ("f4", Scalar::F32),
    ("f2", Scalar::F16),
    ("i8", Scalar::I64),
    ("i4", Scalar::I32),
    ("i2", Scalar::I16),
    ("i1", Scalar::I8),
    ("u8", Scalar::U64),
    ("u4", Scalar::U32),
    ("u2", Scalar::U16),
    ("u1", Scalar::U8),
    ("b1", Scalar::U8),
];

/// Reads the header, and leaves `source` at the data.
pub fn read_header(source: &mut Source) -> Result<Header> {
    ensure!(
        source.peek(6)? == MAGIC,
        "this is no .npy file: it does not start with NumPy's signature"
    );
    let mut read = |bytes: &mut [u8]| source.read_exact(bytes).context("the header is cut short");
    let (mut start, mut len) = ([0; 8], [0; 4]);
    read(&mut start)?;
    match start[6] {
        1 => read(&mut len[..2])?,
        2 | 3 => read(&mut len)?,
        version => bail!("version {version} of the .npy format is unknown"),
    }
    let len = u32::from_le_bytes(len);
    ensure!(
        len <= MAX_HEADER,
        "the header claims to be {len} bytes long; the limit is {MAX_HEADER}"
    );
    let mut text = vec![0; len as usize];
    read(&mut text)?;
    let header = parse(&String::from_utf8_lossy(&text))?;
    let claimed = header.bytes()?;
    if let Some(held) = source.remaining()?.filter(|&held| held > claimed) {
        bail!("{} bytes follow the array; a .npy file must hold just one", held - claimed);
    }
    Ok(header)
}

/// Reads a Python dictionary such as `{'descr': '<f4', 'fortran_order': False, 'shape': (3,)}`.
fn parse(text: &str) -> Result<Header> {
    // The parser would also recurse into each bracket, however many there are.
    ensure!(
        text.matches(['{', '[', '(']).count() <= 2,
        "the array holds records, not plain real numbers"
    );
    let text = as_numpy_spells_it(text);
    let header = [MAGIC, &[2, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let header = NpyHeader::from_reader(&header[..]).context("the header cannot be read")?;
    let descr = header.dtype().descr();
    let name = descr.trim_matches(['\'', '<', '>']);
    let Some(&(_, scalar)) = TYPES.iter().find(|(known, _)| *known == name) else {
        let complex = if name.starts_with('c') { "complex " } else { "" };
        bail!("the {complex}dtype {descr} is not supported; save real numbers, such as float32");
    };
    let (big_endian, column_major) = (descr.contains('>'), header.order() == Order::Fortran);
    Ok(Header { big_endian, column_major, ..Header::plain(scalar, header.shape().into()) })
}

/// NumPy also reads what `npyz` does not: Python 2's lengths such as `3L`, and a type whose byte
/// order is `=` or absent. Some programs pad with other bytes than spaces.
fn as_numpy_spells_it(text: &str) -> String {
    let dictionary = text.split_inclusive('}').next().unwrap_or_default().replace('"', "'");
    let bare = dictionary.replace(|c: char| c.is_whitespace() || "L<|=".contains(c), "");
    bare.replace("'descr':'", "'descr':'<").replace("<>", ">")
}

/// The header of a little-endian matrix with a frame in each row.
pub fn header_bytes(scalar: Scalar, frames: u64, frame_len: usize) -> Vec<u8> {
    let name = TYPES.iter().find(|(_, known)| *known == scalar).map_or("", |(name, _)| name);
    let order = if scalar.size() == 1 { '|' } else { '<' };
    let mut bytes = [MAGIC, &[1, 0, WRITTEN_HEADER as u8 - 10, 0]].concat();
    let shape = format!("({frames}, {frame_len})");
    bytes.extend(
        format!("{{'descr': '{order}{name}', 'fortran_order': False, 'shape': {shape}, }}").bytes(),
    );
    bytes.resize(WRITTEN_HEADER - 1, b' ');
    bytes.push(b'\n');
    bytes
}
