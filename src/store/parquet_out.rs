//! Parquet files, with each column's unit and the format number in the metadata.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_ipc::writer::{DictionaryTracker, IpcDataGenerator, IpcWriteOptions};
use arrow_schema::{DataType, Field, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::basic::{self, LogicalType, Repetition};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::ingest::parquet::SCHEMA_KEY;

pub struct ParquetColumn<'a> {
    pub name: String,
    /// Empty for none.
    pub unit: String,
    pub values: ColumnValues<'a>,
}

pub enum ColumnValues<'a> {
    Samples(&'a [f64]),
    Numbers(Vec<Option<f64>>),
    Texts(Vec<Option<&'a str>>),
}

impl ParquetColumn<'_> {
    fn is_text(&self) -> bool {
        matches!(self.values, ColumnValues::Texts(_))
    }

    fn field(&self) -> Field {
        let mut metadata = HashMap::new();
        if !self.unit.is_empty() {
            metadata.insert("unit".to_string(), self.unit.clone());
        }
        let data_type = if self.is_text() {
            DataType::Utf8
        } else {
            DataType::Float64
        };
        Field::new(&self.name, data_type, true).with_metadata(metadata)
    }

    fn leaf(&self) -> std::result::Result<Type, ParquetError> {
        let builder = if self.is_text() {
            Type::primitive_type_builder(&self.name, basic::Type::BYTE_ARRAY)
                .with_logical_type(Some(LogicalType::String))
        } else {
            Type::primitive_type_builder(&self.name, basic::Type::DOUBLE)
        };
        builder.with_repetition(Repetition::OPTIONAL).build()
    }

    /// Parquet holds the values that are there, and for each row a 1 if its value is.
    fn write(
        &self,
        writer: &mut SerializedColumnWriter<'_>,
    ) -> std::result::Result<usize, ParquetError> {
        fn levels<T>(values: &[Option<T>]) -> Vec<i16> {
            values.iter().map(|value| value.is_some().into()).collect()
        }
        match &self.values {
            ColumnValues::Samples(values) => {
                writer
                    .typed::<DoubleType>()
                    .write_batch(values, Some(&vec![1; values.len()]), None)
            }
            ColumnValues::Numbers(values) => {
                let present: Vec<f64> = values.iter().flatten().copied().collect();
                writer
                    .typed::<DoubleType>()
                    .write_batch(&present, Some(&levels(values)), None)
            }
            ColumnValues::Texts(values) => {
                let present: Vec<ByteArray> =
                    values.iter().flatten().map(|text| (*text).into()).collect();
                writer
                    .typed::<ByteArrayType>()
                    .write_batch(&present, Some(&levels(values)), None)
            }
        }
    }
}

/// As Arrow's libraries look for it, which is how they learn each column's unit.
fn embedded(schema: &Schema) -> String {
    let encoded = IpcDataGenerator::default().schema_to_bytes_with_dictionary_tracker(
        schema,
        &mut DictionaryTracker::new(true),
        &IpcWriteOptions::default(),
    );
    let length = encoded.ipc_message.len() as u32;
    BASE64_STANDARD.encode([&[0xff; 4], &length.to_le_bytes(), &encoded.ipc_message[..]].concat())
}

/// `about` holds further keys and values for the file's metadata.
pub fn encode(columns: &[ParquetColumn<'_>], about: &[(&str, String)]) -> Result<Vec<u8>> {
    let stamps = [("format", FORMAT.to_string()), ("version", VERSION.into())];
    let mut pairs: Vec<(String, String)> = stamps
        .iter()
        .chain(about)
        .map(|(key, value)| (format!("bogie.{key}"), value.clone()))
        .collect();
    let schema = Schema::new(columns.iter().map(ParquetColumn::field).collect::<Vec<_>>())
        .with_metadata(pairs.iter().cloned().collect::<HashMap<_, _>>());
    pairs.push((SCHEMA_KEY.into(), embedded(&schema)));
    // Measured values seldom repeat, so a dictionary would only cost time.
    let properties = WriterProperties::builder()
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_key_value_metadata(Some(
            pairs
                .into_iter()
                .map(|(key, value)| KeyValue::new(key, value))
                .collect(),
        ))
        .build();
    let write = || -> parquet::errors::Result<Vec<u8>> {
        let leaves = columns.iter().map(|column| column.leaf().map(Arc::new));
        let root = Type::group_type_builder("arrow_schema")
            .with_fields(leaves.collect::<std::result::Result<_, _>>()?);
        let mut writer =
            SerializedFileWriter::new(Vec::new(), root.build()?.into(), properties.into())?;
        let mut group = writer.next_row_group()?;
        for column in columns {
            if let Some(mut column_writer) = group.next_column()? {
                column.write(&mut column_writer)?;
                column_writer.close()?;
            }
        }
        group.close()?;
        writer.into_inner()
    };
    write().map_err(|error| Error::internal("a Parquet file", error))
}
