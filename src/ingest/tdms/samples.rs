//! The samples of one segment. Only bytes that are there are read, so a wrong count reserves no memory.

use super::metadata::{DataLayout, DataType, Object, Objects};
use crate::error::Result;
use crate::ingest::binary::{Cursor, Sample, damaged};

/// Where one channel's values lie in a chunk, the pattern that repeats to the segment's end.
struct Lane {
    object: usize,
    kind: DataType,
    start: u64,
    stride: u64,
    count: u64,
    bit: Option<u32>,
}

/// Gives whether the data ended with a whole chunk.
pub fn append(
    data: &[u8],
    objects: &mut Objects,
    interleaved: bool,
    big_endian: bool,
) -> Result<bool> {
    let active = objects
        .listed
        .iter()
        .filter(|index| objects.all[**index].has_samples);
    let layouts: Vec<(usize, &DataLayout)> = active
        .filter_map(|index| Some((*index, objects.all[*index].layout.as_ref()?)))
        .collect();
    let (lanes, chunk) = match layouts.first() {
        Some((_, DataLayout::Daqmx { widths, .. })) => daqmx_lanes(&layouts, widths)?,
        _ => plain_lanes(&layouts, interleaved && layouts.len() > 1)?,
    };
    if chunk == 0 {
        return Ok(data.is_empty());
    }
    // Channels that overlap could turn a small file into a vast number of samples.
    if lanes
        .iter()
        .map(|lane| lane.count)
        .fold(0, u64::saturating_add)
        / 8
        > chunk
    {
        return Err(damaged("its channels overlap"));
    }
    for part in data.chunks(chunk.min(usize::MAX as u64) as usize) {
        for lane in lanes
            .iter()
            .filter(|lane| lane.count > 0 && !matches!(lane.kind, DataType::Opaque(_)))
        {
            let rest = part.get(lane.start as usize..).unwrap_or(&[]);
            let cells = rest
                .chunks(lane.stride as usize)
                .take(lane.count as usize)
                .filter(|cell| cell.len() >= lane.kind.length());
            for cell in cells {
                push(&mut objects.all[lane.object], lane, cell, big_endian);
            }
        }
    }
    Ok((data.len() as u64).is_multiple_of(chunk))
}

fn plain_lanes(layouts: &[(usize, &DataLayout)], interleaved: bool) -> Result<(Vec<Lane>, u64)> {
    let mut lanes = Vec::new();
    let mut length = 0_u64;
    for (object, layout) in layouts {
        match layout {
            DataLayout::Plain { kind, count } => {
                // An interleaved chunk is taken as one row.
                let count = if interleaved {
                    u64::from(*count > 0)
                } else {
                    *count
                };
                let stride = kind.length() as u64;
                lanes.push(Lane {
                    object: *object,
                    kind: *kind,
                    start: length,
                    stride,
                    count: if stride == 0 { 0 } else { count },
                    bit: None,
                });
                length = length.saturating_add(count.saturating_mul(stride));
            }
            DataLayout::Text { bytes } if !interleaved => length = length.saturating_add(*bytes),
            _ => return Err(damaged("a segment mixes layouts that cannot be mixed")),
        }
    }
    Ok((lanes, length))
}

fn daqmx_lanes(layouts: &[(usize, &DataLayout)], shared: &[usize]) -> Result<(Vec<Lane>, u64)> {
    let mut rows = vec![0_u64; shared.len()];
    for (_, layout) in layouts {
        match layout {
            DataLayout::Daqmx {
                count,
                buffer,
                widths,
                ..
            } if widths == shared => rows[*buffer] = rows[*buffer].max(*count),
            _ => return Err(damaged("a segment mixes layouts that cannot be mixed")),
        }
    }
    let before = |buffer: usize| {
        rows.iter()
            .zip(shared)
            .take(buffer)
            .map(|(rows, width)| rows.saturating_mul(*width as u64))
            .fold(0, u64::saturating_add)
    };
    let lane = |(object, layout): &(usize, &DataLayout)| {
        let DataLayout::Daqmx {
            sample,
            count,
            buffer,
            offset,
            bit,
            ..
        } = layout
        else {
            return None;
        };
        Some(Lane {
            object: *object,
            kind: DataType::Number(*sample),
            start: before(*buffer).saturating_add(*offset as u64),
            stride: shared[*buffer] as u64,
            count: *count,
            bit: *bit,
        })
    };
    Ok((
        layouts.iter().filter_map(lane).collect(),
        before(shared.len()),
    ))
}

fn push(object: &mut Object, lane: &Lane, cell: &[u8], big_endian: bool) {
    let value = match (lane.kind, lane.bit) {
        (DataType::Number(sample), Some(bit)) => {
            f64::from(sample.decode(cell, big_endian) as u32 >> bit & 1)
        }
        (DataType::Number(sample), None) => sample.decode(cell, big_endian),
        _ => {
            // Whole seconds and 2⁻⁶⁴ths of one; a little-endian file has the fraction first.
            let (whole, fraction) = if big_endian { (0, 8) } else { (8, 0) };
            let mut cursor = Cursor::new(cell, whole);
            cursor.big_endian = big_endian;
            let seconds = cursor.unsigned(8).unwrap_or(0) as i64;
            let fraction =
                Sample::Unsigned(8).decode(&cell[fraction..], big_endian) / 2f64.powi(64);
            let (first_seconds, first_fraction) =
                *object.first_stamp.get_or_insert((seconds, fraction));
            ((seconds.saturating_sub(first_seconds) as f64 + fraction - first_fraction) * 1e9)
                .round()
                / 1e9
        }
    };
    object.values.push(value);
}
