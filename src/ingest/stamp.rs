//! Clock stamps such as `23:59:59.9998` or `2026-03-01T10:15:00.25Z`.

const DAY: f64 = 86_400.0;

/// Seconds since midnight. The date is passed over, so its order of day and month cannot matter.
pub fn time_of_day(cell: &str) -> Option<f64> {
    let colon = cell.find(':')?;
    let start = cell[..colon]
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .len();
    let (date, rest) = cell.split_at(start);
    let is_date = date.is_empty()
        || date.ends_with([' ', 'T', '_', '-'])
            && date.bytes().filter(u8::is_ascii_digit).count() >= 4;
    let end = rest
        .find(|c: char| !c.is_ascii_digit() && !":.,".contains(c))
        .unwrap_or(rest.len());
    let clock = &rest[..end];
    let suffix = rest[end..].trim();
    let number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
    let (hours, minutes, seconds) = match clock.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => (number(hours)?, number(minutes)?, number(seconds)?),
        [minutes, seconds] if date.is_empty() && seconds.contains(['.', ',']) => {
            (0.0, number(minutes)?, number(seconds)?)
        }
        _ => return None,
    };
    let hours = match suffix.to_ascii_lowercase().as_str() {
        "am" => hours % 12.0,
        "pm" => hours % 12.0 + 12.0,
        "" | "z" | "utc" => hours,
        zone if zone.starts_with(['+', '-']) => hours,
        _ => return None,
    };
    if is_date && hours < 1e4 && minutes < 60.0 && seconds < 61.0 {
        Some(hours * 3600.0 + minutes * 60.0 + seconds)
    } else {
        None
    }
}

/// Turns times of day into seconds since the first, across midnight too.
pub fn to_elapsed(times: &mut [f64]) {
    let Some(first) = times.iter().copied().find(|time| !time.is_nan()) else {
        return;
    };
    let mut previous = first;
    let mut days = 0.0;
    for time in times.iter_mut().filter(|time| !time.is_nan()) {
        if previous - *time > DAY / 2.0 {
            days += DAY;
        }
        previous = *time;
        // Subtracting large numbers leaves noise below a nanosecond.
        *time = ((*time + days - first) * 1e9).round() / 1e9;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stamps_in_their_usual_forms() {
        for cell in [
            "13:00:01.5",
            "2026-03-01T13:00:01.5Z",
            "01/02/2026 1:00:01.5 PM",
            "01.02.2026 13:00:01,5",
            "2026-03-01 13:00:01.5+02:00",
        ] {
            assert_eq!(time_of_day(cell), Some(46_801.5), "{cell}");
        }
        assert_eq!(time_of_day("Chan 0:1"), None);
    }
}
