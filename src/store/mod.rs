//! Files that bogie writes: their formats, and how they are replaced without loss.

pub mod atomic;
pub mod curves;
pub mod ledger;
mod parquet_out;
pub mod study;
pub mod summary;
mod tables;
