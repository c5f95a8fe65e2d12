//! The container of a level 5 MAT-file: tagged elements, which may be packed or hold others.
//!
//! No crate serves here: none both reads structs and lets a size be checked before it is unpacked.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::error::{Error, Result};
use crate::ingest::binary::{Cursor, Sample, damaged};
use crate::ingest::limits;
use crate::text::decode::decode;

const HEADER: usize = 128;
const TAG: usize = 8;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF_8: u32 = 16;
/// Deflate cannot pack more tightly than this.
const BEST_RATIO: u64 = 1100;
/// Structs and cells inside one another.
const DEEPEST: usize = 8;

// The classes of an array.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHARACTERS: u32 = 4;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
const COMPLEX: u32 = 0x800;

pub enum MatContent {
    /// Column after column.
    Numbers {
        rows: usize,
        values: Vec<f64>,
    },
    Text(String),
    /// What it is, such as "complex".
    Unreadable(&'static str),
}

/// A variable, or a field or a cell of one.
pub struct MatVariable {
    /// The structs and cells that hold it, from the outermost.
    pub holders: Vec<String>,
    pub name: String,
    pub content: MatContent,
}

#[derive(Clone, Copy)]
struct MatElement<'a> {
    kind: u32,
    data: &'a [u8],
}

#[derive(Default)]
struct MatReader {
    big_endian: bool,
    variables: Vec<MatVariable>,
    arrays: usize,
    samples: u64,
    unpacked_bytes: u64,
}

pub fn variables(bytes: &[u8]) -> Result<Vec<MatVariable>> {
    let mut header = Cursor::new(bytes, HEADER - 4);
    let big_endian = match header.take(4)? {
        [0, 1, b'I', b'M'] => false,
        [1, 0, b'M', b'I'] => true,
        _ => {
            return Err(damaged(
                "it starts like a MATLAB file, but its header ends wrongly",
            ));
        }
    };
    let mut reader = MatReader {
        big_endian,
        ..MatReader::default()
    };
    // MATLAB keeps the insides of its objects in a last element, at this offset.
    let objects_at = reader.cursor(bytes, HEADER - 12).unsigned(8)?;
    let mut cursor = reader.cursor(bytes, HEADER);
    while cursor.at + TAG <= bytes.len() && cursor.at as u64 != objects_at {
        let start = cursor.at;
        let element = next_element(&mut cursor)?;
        reader
            .top_level(element)
            .map_err(|error| error.at(format!("the variable at byte {start}")))?;
    }
    Ok(reader.variables)
}

fn next_element<'a>(cursor: &mut Cursor<'a>) -> Result<MatElement<'a>> {
    let word = cursor.u32()?;
    // Up to four bytes share the tag with their length.
    let short_length = (word >> 16) as usize;
    if short_length > 0 {
        let data = cursor.take(4)?.get(..short_length);
        return Ok(MatElement {
            kind: word & 0xffff,
            data: data.ok_or_else(|| damaged("a short element claims over four bytes"))?,
        });
    }
    let length = cursor.u32()? as usize;
    let data = cursor.take(length)?;
    if word != COMPRESSED {
        cursor.at += length.next_multiple_of(TAG) - length;
    }
    Ok(MatElement { kind: word, data })
}

impl MatReader {
    fn cursor<'a>(&self, bytes: &'a [u8], at: usize) -> Cursor<'a> {
        let mut cursor = Cursor::new(bytes, at);
        cursor.big_endian = self.big_endian;
        cursor
    }

    fn top_level(&mut self, element: MatElement<'_>) -> Result<()> {
        if element.kind != COMPRESSED {
            return self.array(element, &[], None);
        }
        let bytes = self.unpack(element.data)?;
        self.array(next_element(&mut self.cursor(&bytes, 0))?, &[], None)
    }

    /// The element's own tag is unpacked first, so that its size is checked before it is kept.
    fn unpack(&mut self, packed: &[u8]) -> Result<Vec<u8>> {
        let spoilt = |error| damaged(format!("its packing is damaged ({error})"));
        let mut decoder = ZlibDecoder::new(packed);
        let mut bytes = vec![0; TAG];
        decoder.read_exact(&mut bytes).map_err(spoilt)?;
        let length = u64::from(self.cursor(&bytes, 4).u32()?);
        if length > BEST_RATIO * packed.len() as u64 {
            return Err(damaged(format!(
                "it claims to unpack to {length} bytes, which its size rules out"
            )));
        }
        self.unpacked_bytes += length;
        limits::bytes(self.unpacked_bytes)?;
        // Reading past the end makes the decoder check its sum.
        decoder
            .take(length + TAG as u64)
            .read_to_end(&mut bytes)
            .map_err(spoilt)?;
        Ok(bytes)
    }

    /// A field or a cell has no name of its own, and is given one.
    fn array(
        &mut self,
        element: MatElement<'_>,
        holders: &[String],
        given: Option<String>,
    ) -> Result<()> {
        self.arrays += 1;
        limits::channels(self.arrays)?;
        if element.kind != MATRIX {
            return Err(damaged(format!(
                "an array has the unknown type {}",
                element.kind
            )));
        }
        if element.data.is_empty() {
            return Ok(());
        }
        let mut cursor = self.cursor(element.data, 0);
        let flags = self.cursor(next_element(&mut cursor)?.data, 0).u32()?;
        let class = flags & 0xff;
        let mut sizes = Vec::new();
        if class != OPAQUE {
            sizes = self.numbers(next_element(&mut cursor)?)?;
        }
        let own_name = String::from_utf8_lossy(next_element(&mut cursor)?.data);
        let name = given.unwrap_or(own_name.into_owned());
        let count = sizes.iter().product::<f64>() as u64;
        let content = match class {
            CELL | STRUCT if holders.len() >= DEEPEST => {
                MatContent::Unreadable("nested too deeply")
            }
            CELL => return self.cells(cursor, count, holders, &name),
            STRUCT => return self.fields(cursor, count, holders, &name),
            CHARACTERS if sizes.first().is_some_and(|rows| *rows > 1.0) => {
                return self.rows_of_text(
                    next_element(&mut cursor)?,
                    sizes[0] as usize,
                    holders,
                    &name,
                );
            }
            CHARACTERS => MatContent::Text(self.text(next_element(&mut cursor)?)?.trim().into()),
            _ if !NUMERIC.contains(&class) => {
                MatContent::Unreadable("a table, an object or a sparse matrix")
            }
            _ if flags & COMPLEX != 0 => MatContent::Unreadable("complex"),
            _ => self.matrix(next_element(&mut cursor)?, &sizes, count)?,
        };
        self.variables.push(MatVariable {
            holders: holders.to_vec(),
            name,
            content,
        });
        Ok(())
    }

    fn matrix(&mut self, element: MatElement<'_>, sizes: &[f64], count: u64) -> Result<MatContent> {
        limits::samples(count)?;
        let long_sides: Vec<f64> = sizes.iter().copied().filter(|size| *size > 1.0).collect();
        if long_sides.len() > 2 {
            return Ok(MatContent::Unreadable("an array of over two dimensions"));
        }
        let values = self.numbers(element)?;
        if values.len() as u64 != count || sizes.iter().any(|size| *size < 0.0) {
            return Err(damaged(format!(
                "an array of {count} values holds {}",
                values.len()
            )));
        }
        Ok(MatContent::Numbers {
            rows: long_sides.first().map_or(1, |size| *size as usize),
            values,
        })
    }

    fn cells(
        &mut self,
        mut cursor: Cursor<'_>,
        count: u64,
        holders: &[String],
        name: &str,
    ) -> Result<()> {
        let inside = [holders, &[name.to_string()]].concat();
        for number in 1..=count {
            let cell = next_element(&mut cursor)?;
            self.array(cell, &inside, Some(format!("cell {number}")))?;
        }
        Ok(())
    }

    fn fields(
        &mut self,
        mut cursor: Cursor<'_>,
        count: u64,
        holders: &[String],
        name: &str,
    ) -> Result<()> {
        let width = self.cursor(next_element(&mut cursor)?.data, 0).u32()? as usize;
        let names = next_element(&mut cursor)?.data;
        if width == 0 || names.is_empty() {
            return Ok(());
        }
        for number in 1..=count {
            let element_name = if count == 1 {
                name.to_string()
            } else {
                format!("{name}({number})")
            };
            let inside = [holders, &[element_name]].concat();
            for field in names.chunks(width) {
                let field = field.split(|byte| *byte == 0).next().unwrap_or(field);
                let field = String::from_utf8_lossy(field).into_owned();
                self.array(next_element(&mut cursor)?, &inside, Some(field))?;
            }
        }
        Ok(())
    }

    /// MATLAB stores numbers in the smallest type that holds them, whatever their class.
    fn numbers(&mut self, element: MatElement<'_>) -> Result<Vec<f64>> {
        let sample = match element.kind {
            1 => Sample::Signed(1),
            2 => Sample::Unsigned(1),
            3 => Sample::Signed(2),
            4 | 17 => Sample::Unsigned(2),
            5 => Sample::Signed(4),
            6 | 18 => Sample::Unsigned(4),
            7 => Sample::Float(4),
            9 => Sample::Float(8),
            12 => Sample::Signed(8),
            13 => Sample::Unsigned(8),
            kind => return Err(unknown_type(kind)),
        };
        let cells = element.data.chunks_exact(sample.length());
        self.samples += cells.len() as u64;
        limits::samples(self.samples)?;
        Ok(cells
            .map(|cell| sample.decode(cell, self.big_endian))
            .collect())
    }

    fn text(&mut self, element: MatElement<'_>) -> Result<String> {
        if element.kind == UTF_8 {
            return Ok(decode(element.data).into());
        }
        let codes = self.numbers(element)?.into_iter();
        Ok(codes
            .filter_map(|code| char::from_u32(code as u32))
            .collect())
    }

    /// A matrix of characters is stored column by column. Each row is kept as a cell would be.
    fn rows_of_text(
        &mut self,
        element: MatElement<'_>,
        rows: usize,
        holders: &[String],
        name: &str,
    ) -> Result<()> {
        let letters: Vec<char> = self.text(element)?.chars().collect();
        self.arrays = self.arrays.saturating_add(rows);
        limits::channels(self.arrays)?;
        for row in 0..rows.min(letters.len()) {
            let text: String = letters[row..].iter().step_by(rows).collect();
            self.variables.push(MatVariable {
                holders: [holders, &[name.to_string()]].concat(),
                name: format!("row {}", row + 1),
                content: MatContent::Text(text.trim().into()),
            });
        }
        Ok(())
    }
}

fn unknown_type(kind: u32) -> Error {
    damaged(format!("it holds values of the unknown type {kind}"))
}
