//! Parquet. Units, and what is a duration, come from the Arrow schema that most writers embed.
//!
//! The columns are read one by one, since the crate's own Arrow reader is a tenth of the build.

use std::collections::HashMap;

use arrow_schema::{DataType, Field, Schema, TimeUnit};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::basic::{self, ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::binary::{damaged, guarded};
use super::columns::Column;
use super::{Recording, columnar, limits};
use crate::error::Result;

const FORMAT: &str = "Parquet";
pub const SCHEMA_KEY: &str = "ARROW:schema";
/// Rows that are read at once, so that a count that the file only claims takes no memory.
const BATCH: usize = 1 << 16;

type FromParquet<T> = std::result::Result<T, ParquetError>;

/// What a column's stored numbers stand for.
#[derive(Clone, Copy)]
enum Stored {
    Number,
    Unsigned,
    /// A whole number of this many parts of one: a decimal, or a duration in seconds.
    Parts(f64),
    /// Ticks of a clock, this many to the second. They count from the first.
    Stamps(f64),
    Half,
    /// Text, a date, or a list.
    Other,
}

pub fn read(bytes: &[u8]) -> Result<Recording> {
    let (columns, schema) = columns(bytes::Bytes::copy_from_slice(bytes))?;
    columnar::to_recording(FORMAT, columns, &schema)
}

/// Each column of numbers by its name. `None` if the file is damaged.
pub fn numbers(bytes: Vec<u8>) -> Option<HashMap<String, Vec<f64>>> {
    let (columns, _) = columns(bytes.into()).ok()?;
    Some(
        columns
            .into_iter()
            .map(|column| (column.header, column.values))
            .collect(),
    )
}

fn columns(bytes: bytes::Bytes) -> Result<(Vec<Column>, Schema)> {
    let length = bytes.len() as u64;
    let reader = guarded(FORMAT, || SerializedFileReader::new(bytes))?;
    let metadata = reader.metadata();
    check_sizes(metadata, length)?;
    let schema = embedded_schema(metadata);
    let embedded: HashMap<&str, &Field> = schema
        .fields()
        .iter()
        .map(|field| (field.name().as_str(), field.as_ref()))
        .collect();
    let leaves = metadata.file_metadata().schema_descr();
    limits::channels(leaves.num_columns())?;

    let mut columns: Vec<Column> = Vec::new();
    let mut kinds = Vec::new();
    for (leaf, descriptor) in leaves.columns().iter().enumerate() {
        let root = leaves.get_column_root(leaf);
        let index = leaves.get_column_root_idx(leaf);
        let field = embedded.get(root.name()).copied();
        let is_nested = root.is_group() || descriptor.max_rep_level() > 0;
        let stored = if is_nested {
            Stored::Other
        } else {
            stored(descriptor, field)
        };
        let data_type = match (stored, field.map(Field::data_type)) {
            (Stored::Other, _) => DataType::Utf8,
            (Stored::Stamps(_), _) | (_, Some(DataType::Duration(_))) => {
                DataType::Duration(TimeUnit::Second)
            }
            _ => DataType::Float64,
        };
        let mut typed_field = Field::new(root.name(), data_type, true);
        typed_field.set_metadata(
            field
                .map(|field| field.metadata().clone())
                .unwrap_or_default(),
        );
        // The further leaves of a nested column are the same column.
        if columns.last().is_none_or(|last| last.number != index + 1) {
            columns.push(columnar::described(index, &typed_field));
            kinds.push((leaf, stored));
        }
    }
    let mut origins = vec![None; columns.len()];
    let mut samples = 0;
    for group in 0..metadata.num_row_groups() {
        let group = guarded(FORMAT, || reader.get_row_group(group))?;
        for ((column, (leaf, stored)), origin) in columns.iter_mut().zip(&kinds).zip(&mut origins) {
            if matches!(stored, Stored::Other) {
                continue;
            }
            let mut chunk = guarded(FORMAT, || group.get_column_reader(*leaf))?;
            let is_optional = leaves.column(*leaf).max_def_level() > 0;
            loop {
                let batch = guarded(FORMAT, || {
                    next_values(&mut chunk, *stored, is_optional, origin)
                })?;
                if batch.is_empty() {
                    break;
                }
                samples += batch.len() as u64;
                limits::samples(samples)?;
                column.values.extend(batch);
            }
        }
    }
    let rows = metadata
        .row_groups()
        .iter()
        .map(|group| group.num_rows() as usize)
        .fold(0, usize::saturating_add);
    let mut read = columns
        .iter()
        .zip(&kinds)
        .filter(|(_, (_, stored))| !matches!(stored, Stored::Other));
    if read.any(|(column, _)| column.values.len() != rows) {
        return Err(damaged("a column does not have as many rows as the file"));
    }
    Ok((columns, schema))
}

fn check_sizes(metadata: &ParquetMetaData, length: u64) -> Result<()> {
    let chunks = || {
        metadata
            .row_groups()
            .iter()
            .flat_map(|group| group.columns())
    };
    limits::samples(
        chunks()
            .map(|chunk| chunk.num_values() as u64)
            .fold(0, u64::saturating_add),
    )?;
    limits::bytes(
        chunks()
            .map(|chunk| chunk.uncompressed_size() as u64)
            .fold(0, u64::saturating_add),
    )?;
    if chunks().any(|chunk| chunk.compressed_size() as u64 > length) {
        return Err(damaged("a column claims to be longer than the file"));
    }
    Ok(())
}

/// It has no fields if the file embeds none. Its metadata hold the file's own too.
fn embedded_schema(metadata: &ParquetMetaData) -> Schema {
    let pairs = metadata
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten();
    let pairs: HashMap<String, String> = pairs
        .filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?)))
        .collect();
    let decoded = |text: &String| {
        let bytes = BASE64_STANDARD.decode(text).ok()?;
        // A mark and a length may come before the message.
        let message = bytes
            .strip_prefix(&[0xff; 4])
            .map_or(Some(&bytes[..]), |rest| rest.get(4..))?;
        let schema = arrow_ipc::root_as_message(message)
            .ok()?
            .header_as_schema()?;
        guarded(FORMAT, || arrow_ipc::convert::try_fb_to_schema(schema)).ok()
    };
    let schema = pairs
        .get(SCHEMA_KEY)
        .and_then(decoded)
        .unwrap_or_else(Schema::empty);
    let mut all = pairs;
    all.extend(
        schema
            .metadata()
            .iter()
            .map(|(key, value)| (key.clone(), value.clone())),
    );
    schema.with_metadata(all)
}

fn stored(column: &ColumnDescriptor, field: Option<&Field>) -> Stored {
    use ConvertedType::*;
    if let Some(DataType::Duration(unit)) = field.map(Field::data_type) {
        return Stored::Parts(match unit {
            TimeUnit::Second => 1.0,
            TimeUnit::Millisecond => 1e3,
            TimeUnit::Microsecond => 1e6,
            TimeUnit::Nanosecond => 1e9,
        });
    }
    let ticks = |unit: &basic::TimeUnit| {
        Stored::Stamps(match unit {
            basic::TimeUnit::MILLIS => 1e3,
            basic::TimeUnit::MICROS => 1e6,
            basic::TimeUnit::NANOS => 1e9,
        })
    };
    match (
        column.logical_type_ref(),
        column.converted_type(),
        column.physical_type(),
    ) {
        (Some(LogicalType::Timestamp(stamp)), ..) => ticks(&stamp.unit),
        (Some(LogicalType::Time(time)), ..) => ticks(&time.unit),
        (Some(LogicalType::Float16), ..) => Stored::Half,
        (Some(LogicalType::Unknown), ..) | (_, DATE, _) => Stored::Other,
        (_, TIME_MILLIS | TIMESTAMP_MILLIS, _) => Stored::Stamps(1e3),
        (_, TIME_MICROS | TIMESTAMP_MICROS, _) => Stored::Stamps(1e6),
        (_, DECIMAL, _) => Stored::Parts(10f64.powi(column.type_scale())),
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64, _) => Stored::Unsigned,
        (.., basic::Type::INT96) => Stored::Stamps(1e9),
        (
            ..,
            basic::Type::INT32 | basic::Type::INT64 | basic::Type::FLOAT | basic::Type::DOUBLE,
        ) => Stored::Number,
        _ => Stored::Other,
    }
}

/// Empty at the end of the chunk. A missing value is NaN.
fn next_values(
    chunk: &mut ColumnReader,
    stored: Stored,
    is_optional: bool,
    origin: &mut Option<i64>,
) -> FromParquet<Vec<f64>> {
    let mut of_whole = |signed: i64, unsigned: u64| match stored {
        Stored::Unsigned => unsigned as f64,
        Stored::Parts(parts) => signed as f64 / parts,
        Stored::Stamps(ticks) => {
            signed.saturating_sub(*origin.get_or_insert(signed)) as f64 / ticks
        }
        _ => signed as f64,
    };
    let of_bytes = |bytes: &[u8]| match (stored, bytes) {
        (Stored::Half, [low, high]) => half::f16::from_le_bytes([*low, *high]).into(),
        // A decimal is a signed number of any length, with its highest byte first.
        (Stored::Parts(parts), [first, rest @ ..]) if rest.len() < 16 => {
            rest.iter().fold(i128::from(*first as i8), |whole, byte| {
                whole << 8 | i128::from(*byte)
            }) as f64
                / parts
        }
        _ => f64::NAN,
    };
    match chunk {
        ColumnReader::DoubleColumnReader(reader) => batch(reader, is_optional, |value| *value),
        ColumnReader::FloatColumnReader(reader) => {
            batch(reader, is_optional, |value| (*value).into())
        }
        ColumnReader::Int32ColumnReader(reader) => batch(reader, is_optional, |value| {
            of_whole((*value).into(), (*value as u32).into())
        }),
        ColumnReader::Int64ColumnReader(reader) => {
            batch(reader, is_optional, |value| of_whole(*value, *value as u64))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            batch(reader, is_optional, |value| of_whole(value.to_nanos(), 0))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            batch(reader, is_optional, |value| of_bytes(value.data()))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            batch(reader, is_optional, |value| of_bytes(value.data()))
        }
        ColumnReader::BoolColumnReader(_) => Ok(Vec::new()),
    }
}

fn batch<T: data_type::DataType>(
    chunk: &mut ColumnReaderImpl<T>,
    is_optional: bool,
    mut number: impl FnMut(&T::T) -> f64,
) -> FromParquet<Vec<f64>> {
    let mut levels = Vec::new();
    let mut present = Vec::new();
    chunk.read_records(BATCH, Some(&mut levels), None, &mut present)?;
    let mut numbers = present.iter().map(|value| {
        Some(number(value))
            .filter(|converted| converted.is_finite())
            .unwrap_or(f64::NAN)
    });
    if !is_optional {
        return Ok(numbers.collect());
    }
    let with_gaps = levels
        .iter()
        .map(|level| if *level > 0 { numbers.next() } else { None });
    Ok(with_gaps.map(|value| value.unwrap_or(f64::NAN)).collect())
}
