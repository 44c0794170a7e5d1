//! Finds a numeric matrix in a MATLAB level 5 file (`save -v6` or `-v7`).
//!
//! The `matfile` crate would load every variable into memory, and it passes over a truncated one
//! in silence.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::iter;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use flate2::read::ZlibDecoder;

use super::array::{Header, ensure_holds};
use super::scalar::Scalar::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use super::source::{Source, fill, spool};
use super::sparse;
use super::variables::{Choice, Skipped, Variable};

pub const MAGIC: &[u8] = b"MATLAB ";
pub const FILE_HEADER: usize = 128;
pub const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The numeric classes, from number 6 on, each with its number as a storage type.
pub const TYPES: [(Scalar, u32); 10] = [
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
const SPARSE_CLASS: u32 = 5;
pub const FIRST_NUMERIC_CLASS: u32 = 6;
pub const LOGICAL_FLAG: u32 = 0x200;
const COMPLEX_FLAG: u32 = 0x800;
/// Flags, dimensions and name lie within this many bytes of a variable's start.
const DESCRIPTION: usize = 4096;

struct Place {
    /// The top-level element, with its tag unless it is compressed.
    start: u64,
    len: u64,
    compressed: bool,
    /// Where the values lie in the element, once inflated.
    data: Range<u64>,
    sparse: Option<Sparse>,
}

/// How to read the three lists of a sparse matrix.
#[derive(Clone, Copy)]
struct Sparse {
    big_endian: bool,
    is_logical: bool,
}

/// Returns the chosen variable's header, and a source that stands at its values.
pub fn open(source: Source, choice: &Choice<'_>) -> Result<(Header, Source)> {
    let mut file = source.into_file()?;
    let (variables, skipped) = list_variables(&mut file)?;
    let Variable { header, place, .. } = choice.among(variables, &skipped)?;
    file.seek(SeekFrom::Start(place.start))?;
    if place.compressed {
        // Padding follows the values. Reading on to the end verifies the checksum.
        let most = place.data.end + 64;
        file = spool(ZlibDecoder::new(file.take(place.len)).take(most))
            .context("cannot inflate the variable")?;
        ensure!(file.metadata()?.len() < most, "the variable is longer than its header says");
    }
    file.seek_relative(place.data.start as i64)?;
    let Some(sparse) = place.sparse else { return Ok((header, Source::File(file))) };
    let mut bytes = Vec::new();
    file.take(place.data.end - place.data.start).read_to_end(&mut bytes)?;
    let source = sparse.expand(&header, &bytes)?;
    Ok((header, source))
}

impl Sparse {
    /// The lists are the row of each entry, where the entries of each column start, and their values.
    fn expand(self, header: &Header, bytes: &[u8]) -> Result<Source> {
        let mut elements = Elements { bytes, offset: 0, big_endian: self.big_endian };
        let (rows, starts) = (elements.numbers()?, elements.numbers()?);
        let count = starts.last().map_or(0, |&end| end as usize).min(rows.len() + 1);
        // MATLAB gives the values of a logical matrix a type that they do not have.
        let values = if self.is_logical { vec![1.0; count] } else { elements.numbers()? };
        let is_whole = starts.is_sorted()
            && starts.first() == Some(&0.0)
            && count <= rows.len().min(values.len());
        ensure!(
            is_whole && header.shape.last() == Some(&(starts.len() as u64 - 1)),
            "the sparse matrix is damaged"
        );
        let columns = (0..)
            .zip(starts.windows(2))
            .flat_map(|(column, ends)| iter::repeat_n(column, (ends[1] - ends[0]) as usize));
        let entries = columns
            .zip(rows)
            .zip(values)
            .map(|((column, row), value)| (row as i64 as u64, column, value));
        sparse::expand(header, entries)
    }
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
        if let Some((name, header, data, sparse)) = elements.matrix(&mut skipped)? {
            let start = if compressed { start + 8 } else { start };
            let place = Place { start, len, compressed, data, sparse };
            variables.push(Variable { name, header, is_packed: sparse.is_some(), place });
        }
        start += 8 + if compressed { len } else { len.next_multiple_of(8) };
    }
    Ok((variables, skipped))
}

fn word(bytes: &[u8], big_endian: bool) -> u32 {
    let bytes = [bytes[0], bytes[1], bytes[2], bytes[3]];
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}

fn storage(kind: u32) -> Result<Scalar> {
    let stored = TYPES.iter().find(|(_, number)| *number == kind);
    Ok(stored.with_context(|| format!("a variable has the unknown type {kind}"))?.0)
}

/// The name and the header of a variable, and where and how its values lie.
type Description = (String, Header, Range<u64>, Option<Sparse>);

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

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let stored = storage(Self { ..*self }.tag()?.0)?;
        let mut bytes = self.element()?.to_vec();
        let mut values = vec![0.0; bytes.len() / stored.size()];
        stored.reorder(&mut bytes, self.big_endian);
        stored.convert(&bytes, &mut values);
        Ok(values)
    }

    /// Describes the variable, if it is a named matrix of real numbers.
    fn matrix(&mut self, skipped: &mut Vec<Skipped>) -> Result<Option<Description>> {
        let big_endian = self.big_endian;
        let (kind, total) = self.tag()?;
        ensure!(kind == MATRIX, "the file is damaged: an element of type {kind} is no variable");
        if total == 0 {
            return Ok(None);
        }
        let flags = self.element()?.get(..4).context("a variable's flags are missing")?;
        let flags = word(flags, big_endian);
        let class = match flags & 0xff {
            SPARSE_CLASS => Some(F64),
            class => {
                TYPES.get(class.wrapping_sub(FIRST_NUMERIC_CLASS) as usize).map(|known| known.0)
            }
        };
        let Some(class) = class.filter(|_| flags & COMPLEX_FLAG == 0) else {
            let kind = match flags & 0xff {
                1 => "cell array",
                2 => "struct",
                4 => return Ok(None), // Text holds no numbers.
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
        let full = Header { column_major: true, ..Header::plain(class, shape.collect()) };
        let end = u64::from(total) + 8;
        if flags & 0xff == SPARSE_CLASS {
            let sparse = Sparse { big_endian, is_logical: flags & LOGICAL_FLAG != 0 };
            let data = self.offset as u64..end.max(self.offset as u64);
            return Ok((!name.is_empty()).then_some((name, full, data, Some(sparse))));
        }
        let (kind, len) = self.tag()?;
        let (header, start) =
            (Header { stored: storage(kind)?, big_endian, ..full }, self.offset as u64);
        let held = end.saturating_sub(start).min(len.into());
        ensure_holds(header.bytes()?, held)?;
        ensure!(header.bytes()? == held, "{name:?} holds more values than its shape");
        Ok((!name.is_empty()).then_some((name, header, start..start + held, None)))
    }
}
