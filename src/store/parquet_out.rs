//! Parquet files, with each column's unit and the format number in the metadata.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};

pub struct ParquetColumn {
    pub name: String,
    /// Empty for none.
    pub unit: String,
    pub values: ArrayRef,
}

impl ParquetColumn {
    fn field(&self) -> Field {
        let mut metadata = HashMap::new();
        if !self.unit.is_empty() {
            metadata.insert("unit".to_string(), self.unit.clone());
        }
        Field::new(&self.name, self.values.data_type().clone(), true).with_metadata(metadata)
    }
}

/// `about` holds further keys and values for the file's metadata.
pub fn encode(columns: Vec<ParquetColumn>, about: &[(&str, String)]) -> Result<Vec<u8>> {
    let stamps = [("format", FORMAT.to_string()), ("version", VERSION.into())];
    let pairs: Vec<(String, String)> = stamps
        .iter()
        .chain(about)
        .map(|(key, value)| (format!("bogie.{key}"), value.clone()))
        .collect();
    let schema = Arc::new(
        Schema::new(columns.iter().map(ParquetColumn::field).collect::<Vec<_>>())
            .with_metadata(pairs.iter().cloned().collect::<HashMap<_, _>>()),
    );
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
        let mut writer = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties))?;
        writer.write(&RecordBatch::try_new(
            schema,
            columns.into_iter().map(|column| column.values).collect(),
        )?)?;
        writer.into_inner()
    };
    write().map_err(|error| Error::internal("a Parquet file", error))
}
