//! Arrow files and streams. A unit comes from the field's `unit` metadata, or from the column's name.

use std::io::Cursor;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{DataType, Field, Schema, TimeUnit};

use super::binary::{self, damaged, guarded};
use super::channel::Lines;
use super::columns::{self, Column};
use super::{Recording, limits};
use crate::error::Result;

const FILE_MARK: &[u8] = b"ARROW1";
const CONTINUATION: &[u8] = &[0xff; 4];

pub fn is_arrow(bytes: &[u8]) -> bool {
    bytes.starts_with(FILE_MARK)
        || (bytes.starts_with(CONTINUATION) && message_at(bytes, 0).is_ok())
}

pub fn read_arrow(bytes: &[u8]) -> Result<Recording> {
    if bytes.starts_with(FILE_MARK) {
        let tail = bytes.len().saturating_sub(10);
        let length = binary::Cursor::new(bytes, tail).u32()? as usize;
        let footer = tail
            .checked_sub(length)
            .and_then(|start| arrow_ipc::root_as_footer(&bytes[start..tail]).ok())
            .ok_or_else(|| damaged("it has no footer"))?;
        for block in footer
            .recordBatches()
            .into_iter()
            .chain(footer.dictionaries())
            .flatten()
        {
            binary::Cursor::new(bytes, block.offset() as usize).take(
                (block.metaDataLength() as usize).saturating_add(block.bodyLength() as usize),
            )?;
            message_at(bytes, block.offset() as usize)?;
        }
        return table(
            "Arrow",
            guarded("Arrow", || FileReader::try_new(Cursor::new(bytes), None))?,
        );
    }
    let mut at = Some(0);
    while let Some(start) = at.filter(|start| *start < bytes.len()) {
        at = message_at(bytes, start)?;
    }
    table(
        "Arrow",
        guarded("Arrow", || StreamReader::try_new(bytes, None))?,
    )
}

/// Checks the lengths in one message, and gives the start of the next; `None` at the end of the stream.
fn message_at(bytes: &[u8], start: usize) -> Result<Option<usize>> {
    let mut cursor = binary::Cursor::new(bytes, start);
    let length = match cursor.u32()? {
        u32::MAX => cursor.u32()?,
        length => length,
    };
    if length == 0 {
        return Ok(None);
    }
    let message = arrow_ipc::root_as_message(cursor.take(length as usize)?)
        .map_err(|_| damaged("a block's header makes no sense").at(format!("byte {start}")))?;
    let body = cursor.take(message.bodyLength() as usize)?;
    if let Some(batch) = message
        .header_as_record_batch()
        .or_else(|| message.header_as_dictionary_batch()?.data())
    {
        limits::samples(
            batch
                .nodes()
                .into_iter()
                .flatten()
                .map(|node| node.length() as u64)
                .fold(batch.length() as u64, u64::saturating_add),
        )?;
        for buffer in batch
            .buffers()
            .into_iter()
            .flatten()
            .filter(|buffer| batch.compression().is_some() && buffer.length() != 0)
        {
            let unpacked = binary::Cursor::new(body, buffer.offset() as usize).unsigned(8)? as i64;
            limits::bytes(unpacked.max(0) as u64)?;
        }
    }
    Ok(Some(cursor.at))
}

fn table(format: &'static str, mut reader: impl RecordBatchReader) -> Result<Recording> {
    let schema = reader.schema();
    limits::channels(schema.fields().len())?;
    let fields = schema.fields().iter().enumerate();
    let mut columns: Vec<Column> = fields
        .map(|(index, field)| described(index, field))
        .collect();
    let mut origins = vec![None; columns.len()];
    let mut rows = 0;
    while let Some(batch) = guarded(format, || reader.next().transpose())? {
        rows += batch.num_rows() as u64;
        limits::samples(rows.saturating_mul(columns.len() as u64))?;
        append(&batch, &mut columns, &mut origins);
    }
    to_recording(format, columns, &schema)
}

/// A column with no values yet. `index` counts from zero.
pub fn described(index: usize, field: &Field) -> Column {
    let is_unit = |key: &str| ["unit", "units"].contains(&key.to_lowercase().as_str());
    let unit = field
        .metadata()
        .iter()
        .find(|(key, _)| is_unit(key))
        .map(|(_, unit)| unit.clone());
    let is_time = matches!(
        field.data_type(),
        DataType::Timestamp(..) | DataType::Duration(_) | DataType::Time32(_) | DataType::Time64(_)
    );
    let header = if field.name().starts_with("__index_level") {
        String::new()
    } else {
        field.name().clone()
    };
    let mut column = Column {
        header: if is_time { "time".into() } else { header },
        unit: if is_time { Some("s".into()) } else { unit },
        number: index + 1,
        ..Column::default()
    };
    if !is_time && !field.data_type().is_numeric() {
        column.refuse_as_text();
    }
    column
}

pub fn to_recording(
    format: &'static str,
    columns: Vec<Column>,
    schema: &Schema,
) -> Result<Recording> {
    let mut recording = columns::to_recording(format, columns, Lines::default(), None)?;
    recording.simulated = schema
        .metadata()
        .get("bogie.simulated")
        .is_some_and(|value| value == "true");
    Ok(recording)
}

/// Columns of text and other kinds stay empty. `origins` holds each clock's first stamp.
fn append(batch: &RecordBatch, columns: &mut [Column], origins: &mut [Option<i64>]) {
    for ((array, column), origin) in batch.columns().iter().zip(columns).zip(origins) {
        macro_rules! take {
            ($kind:ty, $convert:expr) => {
                column
                    .values
                    .extend(array.as_primitive::<$kind>().iter().map(|value| {
                        value
                            .map($convert)
                            .filter(|value: &f64| value.is_finite())
                            .unwrap_or(f64::NAN)
                    }))
            };
        }
        let mut elapsed = |stamp: i64, per_second: f64| {
            stamp.saturating_sub(*origin.get_or_insert(stamp)) as f64 / per_second
        };
        match array.data_type() {
            DataType::Float64 => take!(Float64Type, |value| value),
            DataType::Float32 => take!(Float32Type, f64::from),
            DataType::Float16 => take!(Float16Type, f64::from),
            DataType::Int8 => take!(Int8Type, f64::from),
            DataType::Int16 => take!(Int16Type, f64::from),
            DataType::Int32 => take!(Int32Type, f64::from),
            DataType::Int64 => take!(Int64Type, |value| value as f64),
            DataType::UInt8 => take!(UInt8Type, f64::from),
            DataType::UInt16 => take!(UInt16Type, f64::from),
            DataType::UInt32 => take!(UInt32Type, f64::from),
            DataType::UInt64 => take!(UInt64Type, |value| value as f64),
            DataType::Decimal128(_, places) => {
                take!(Decimal128Type, |value| value as f64
                    / 10f64.powi(i32::from(*places)))
            }
            DataType::Duration(TimeUnit::Millisecond) => {
                take!(DurationMillisecondType, |value| value as f64 / 1e3)
            }
            DataType::Duration(TimeUnit::Microsecond) => {
                take!(DurationMicrosecondType, |value| value as f64 / 1e6)
            }
            DataType::Duration(TimeUnit::Nanosecond) => {
                take!(DurationNanosecondType, |value| value as f64 / 1e9)
            }
            DataType::Timestamp(TimeUnit::Millisecond, _) => {
                take!(TimestampMillisecondType, |stamp| elapsed(stamp, 1e3))
            }
            DataType::Timestamp(TimeUnit::Microsecond, _) => {
                take!(TimestampMicrosecondType, |stamp| elapsed(stamp, 1e6))
            }
            DataType::Timestamp(TimeUnit::Nanosecond, _) => {
                take!(TimestampNanosecondType, |stamp| elapsed(stamp, 1e9))
            }
            DataType::Time64(TimeUnit::Microsecond) => {
                take!(Time64MicrosecondType, |stamp| elapsed(stamp, 1e6))
            }
            DataType::Time64(TimeUnit::Nanosecond) => {
                take!(Time64NanosecondType, |stamp| elapsed(stamp, 1e9))
            }
            _ => {}
        }
    }
}
