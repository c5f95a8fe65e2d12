//! The samples of one segment. Only bytes that are there are read, so a wrong count reserves no memory.

use super::metadata::{DataLayout, DataType, Object, Objects, TdmsStamp};
use crate::error::Result;
use crate::ingest::binary::damaged;

/// Where one channel's values lie in a chunk, the pattern that repeats to the segment's end.
struct Lane {
    object: usize,
    kind: DataType,
    start: u64,
    stride: u64,
    count: u64,
    bit: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct SegmentForm {
    pub interleaved: bool,
    pub big_endian: bool,
    /// The file ends before the segment does.
    pub is_cut: bool,
}

/// Gives whether the data ended where a chunk can.
pub fn append(data: &[u8], objects: &mut Objects, form: SegmentForm) -> Result<bool> {
    let active = objects
        .listed
        .iter()
        .filter(|index| objects.all[**index].has_samples);
    let layouts: Vec<(usize, &DataLayout)> = active
        .filter_map(|index| Some((*index, objects.all[*index].layout.as_ref()?)))
        .collect();
    let (lanes, chunk) = match layouts.first() {
        Some((_, DataLayout::Daqmx { widths, .. })) => daqmx_lanes(&layouts, widths)?,
        _ => plain_lanes(&layouts, form.interleaved && layouts.len() > 1)?,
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
    let is_of_rows =
        matches!(layouts.first(), Some((_, DataLayout::Daqmx { widths, .. })) if widths.len() == 1);
    let row = lanes.first().map_or(chunk, |lane| lane.stride);
    let mut is_whole = true;
    for part in data.chunks(chunk.min(usize::MAX as u64) as usize) {
        let length = part.len() as u64;
        let mut shared = None;
        if length < chunk && !form.is_cut && !is_of_rows {
            shared = shared_in_proportion(&lanes, length, chunk);
        }
        is_whole =
            length == chunk || shared.is_some() || (is_of_rows && length.is_multiple_of(row));
        for lane in shared.as_ref().unwrap_or(&lanes) {
            read_lane(part, lane, &mut objects.all[lane.object], form.big_endian);
        }
    }
    Ok(is_whole)
}

/// A writer that stops early shortens every channel of its last chunk alike. `None` if the
/// length cannot be shared out so.
fn shared_in_proportion(lanes: &[Lane], length: u64, chunk: u64) -> Option<Vec<Lane>> {
    let mut shared = Vec::new();
    let mut start = 0;
    for lane in lanes {
        let count = (u128::from(lane.count) * u128::from(length) / u128::from(chunk)) as u64;
        shared.push(Lane {
            start,
            count,
            ..*lane
        });
        start = start.saturating_add(count.saturating_mul(lane.stride));
    }
    if start == length { Some(shared) } else { None }
}

fn read_lane(chunk: &[u8], lane: &Lane, object: &mut Object, big_endian: bool) {
    if lane.count == 0 || matches!(lane.kind, DataType::Opaque(_)) {
        return;
    }
    let rest = chunk.get(lane.start as usize..).unwrap_or(&[]);
    for cell in rest.chunks(lane.stride as usize).take(lane.count as usize) {
        if cell.len() >= lane.kind.length() {
            push(object, lane, cell, big_endian);
        }
    }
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
            kind,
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
            kind: *kind,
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
            let stamp = TdmsStamp::decode(cell, big_endian);
            stamp.since(*object.first_stamp.get_or_insert(stamp))
        }
    };
    object.values.push(value);
}
