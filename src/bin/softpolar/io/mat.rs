//! Finds a numeric matrix in a MATLAB level 5 file (`save -v6` or `-v7`).
//!
//! The `matfile` crate would load every variable into memory, and it passes over a truncated one
//! in silence.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};
use flate2::read::ZlibDecoder;

use super::array::{Header, ensure_holds};
use super::scalar::Scalar::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use super::source::{Source, fill, spool};
use super::variables::{Choice, Skipped, Variable};

pub const MAGIC: &[u8] = b"MATLAB ";
const FILE_HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The numeric classes, from number 6 on, each with its number as a storage type.
const TYPES: [(Scalar, u32); 10] = [
    (F64, 9),
    (F32, 7),
    (I8, 1),
    (U8, 2),
    (I16, 3),
    (U16, 4),
    (I32, 5),
    (U32, 6),
    (I64, 12),
    (U64, 13),
];
const FIRST_NUMERIC_CLASS: u32 = 6;
const COMPLEX_FLAG: u32 = 0x800;
/// Flags, dimensions and name lie within this many bytes of a variable's start.
const DESCRIPTION: usize = 4096;

struct Place {
    /// The top-level element, with its tag unless it is compressed.
    start: u64,
    len: u64,
    compressed: bool,
    /// Where the values lie in the element, once inflated.
    data_offset: u64,
}

/// Returns the chosen variable's header, and a source that stands at its values.
pub fn open(source: Source, choice: &Choice<'_>) -> Result<(Header, Source)> {
    let mut file = source.into_file()?;
    let (variables, skipped) = list_variables(&mut file)?;
    let Variable { header, place, .. } = choice.among(variables, &skipped)?;
    file.seek(SeekFrom::Start(place.start))?;
    if place.compressed {
        // Padding follows the values. Reading on to the end verifies the checksum.
        let most = place.data_offset + header.bytes()? + 64;
        file = spool(ZlibDecoder::new(file.take(place.len)).take(most))
            .context("cannot inflate the variable")?;
        ensure!(file.metadata()?.len() < most, "the variable is longer than its header says");
    }
    file.seek_relative(place.data_offset as i64)?;
    Ok((header, Source::File(file)))
}

fn list_variables(file: &mut File) -> Result<(Vec<Variable<Place>>, Vec<Skipped>)> {
    let mut head = [0; FILE_HEADER];
    fill(file, &mut head)?;
    let big_endian = match &head[124..] {
        b"\0\x01IM" => false,
        b"\x01\0MI" => true,
        b"\0\x02IM" | b"\x02\0MI" => bail!("version 7.3 files are HDF5; save with -v7 instead"),
        _ => bail!("this is no MATLAB file of version 5 to 7; save it with -v7"),
    };
    let (mut start, end) = (FILE_HEADER as u64, file.metadata()?.len());
    let (mut variables, mut skipped) = (Vec::new(), Vec::new());
    while start < end {
        let mut tag = [0; 8];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut tag).context("the file ends inside a variable's header")?;
        let (kind, len) = (word(&tag, big_endian), u64::from(word(&tag[4..], big_endian)));
        ensure_holds(len, end - start - 8)?;

        let (compressed, body) = (kind == COMPRESSED, Read::take(&mut *file, len));
        let mut description = [0; DESCRIPTION];
        let filled = if compressed {
            fill(&mut ZlibDecoder::new(body), &mut description)
        } else {
            fill(&mut io::Cursor::new(tag).chain(body), &mut description)
        };
        let filled = filled.context("cannot read a variable")?;
        let mut elements = Elements { bytes: &description[..filled], offset: 0, big_endian };
        if let Some((name, header)) = elements.matrix(&mut skipped)? {
            let start = if compressed { start + 8 } else { start };
            let data_offset = elements.offset as u64;
            variables.push(Variable {
                name,
                header,
                place: Place { start, len, compressed, data_offset },
            });
        }
        start += 8 + if compressed { len } else { len.next_multiple_of(8) };
    }
    Ok((variables, skipped))
}

fn word(bytes: &[u8], big_endian: bool) -> u32 {
    let bytes = [bytes[0], bytes[1], bytes[2], bytes[3]];
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}

/// The tagged elements at the start of a variable.
struct Elements<'a> {
    bytes: &'a [u8],
    offset: usize,
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let bytes = self.bytes.get(self.offset..).and_then(|rest| rest.get(..len));
        self.offset = self.offset.saturating_add(len);
        bytes.context("a variable's header is damaged")
    }

    /// The type and the length in bytes of the next element. A small one packs both in a word.
    fn tag(&mut self) -> Result<(u32, u32)> {
        let first = word(self.take(4)?, self.big_endian);
        match first >> 16 {
            0 => Ok((first, word(self.take(4)?, self.big_endian))),
            len => Ok((first & 0xffff, len)),
        }
    }

    fn element(&mut self) -> Result<&'a [u8]> {
        let (_, len) = self.tag()?;
        let bytes = self.take(len as usize)?;
        self.offset = self.offset.next_multiple_of(8);
        Ok(bytes)
    }

    /// Describes the variable and stops at its values, if it is a named matrix of real numbers.
    fn matrix(&mut self, skipped: &mut Vec<Skipped>) -> Result<Option<(String, Header)>> {
        let big_endian = self.big_endian;
        let (kind, total) = self.tag()?;
        ensure!(kind == MATRIX, "the file is damaged: an element of type {kind} is no variable");
        if total == 0 {
            return Ok(None);
        }
        let flags = self.element()?.get(..4).context("a variable's flags are missing")?;
        let flags = word(flags, big_endian);
        let class = TYPES.get((flags & 0xff).wrapping_sub(FIRST_NUMERIC_CLASS) as usize);
        let Some(&(class, _)) = class.filter(|_| flags & COMPLEX_FLAG == 0) else {
            let kind = match flags & 0xff {
                1 => "cell array",
                2 => "struct",
                4 => return Ok(None), // Text holds no numbers.
                5 => "sparse matrix",
                _ if class.is_some() => "complex matrix",
                _ => "object",
            };
            // An object of the newer kind has no dimensions before its name.
            let first = self.element()?;
            let name = if flags & 0xff == 17 { first } else { self.element()? };
            skipped.push(Skipped {
                name: String::from_utf8_lossy(name).into(),
                kind: kind.into(),
                bytes: total.into(),
            });
            return Ok(None);
        };
        let shape = self.element()?.chunks_exact(4).map(|len| word(len, big_endian).into());
        let name = String::from_utf8_lossy(self.element()?).into_owned();
        let (kind, len) = self.tag()?;
        let stored = TYPES.iter().find(|(_, number)| *number == kind);
        let stored = stored.with_context(|| format!("{name:?} has the unknown type {kind}"))?.0;
        let header =
            Header { class, stored, big_endian, shape: shape.collect(), column_major: true };
        let held = (u64::from(total) + 8).saturating_sub(self.offset as u64).min(len.into());
        ensure_holds(header.bytes()?, held)?;
        ensure!(header.bytes()? == held, "{name:?} holds more values than its shape");
        Ok((!name.is_empty()).then_some((name, header)))
    }
}
