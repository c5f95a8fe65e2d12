//! Files that bogie writes: their formats, and how they are replaced without loss.

pub mod aside;
pub mod atomic;
pub mod curves;
pub mod ledger;
pub mod named;
mod parquet_out;
pub mod review_file;
pub mod study;
pub mod summary;
mod tables;
