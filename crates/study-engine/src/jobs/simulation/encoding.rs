//! A record as stored bytes. `docs/stored-format.md` fixes the layout.

use bootstrap::Fallback;
use inference::Failure;

use crate::{Notice, Record};

/// The first byte has a bit for each of the six figures that follows it, and then these.
const OUTSIDE_RANGE: u8 = 1 << 6;
const HAS_REMARKS: u8 = 1 << 7;

impl Record {
    /// Appends `records` to `out`. A figure that the method does not give takes no room.
    pub fn encode(records: &[Self], out: &mut Vec<u8>) {
        for record in records {
            let flags = out.len();
            out.push(if record.outside_range { OUTSIDE_RANGE } else { 0 });
            for (bit, figure) in record.figures().into_iter().enumerate() {
                if !figure.is_nan() {
                    out[flags] |= 1 << bit;
                    out.extend_from_slice(&figure.to_le_bytes());
                }
            }
            let failure = record.failure.map(Failure::code);
            let remarks = [record.fallback.map(Fallback::code), record.notice.map(Notice::code)];
            let counts = [record.redraws, record.resample_redraws];
            if failure.is_some() || remarks != [None; 2] || counts != [0; 2] {
                out[flags] |= HAS_REMARKS;
                let remarks = remarks.into_iter().flatten().collect::<Vec<_>>().join(" ");
                for codes in [failure.unwrap_or_default(), &remarks] {
                    out.push(codes.len() as u8);
                    out.extend_from_slice(codes.as_bytes());
                }
                out.extend(counts.into_iter().flat_map(u32::to_le_bytes));
            }
        }
    }

    /// Appends to `out` the records that [`encode`](Self::encode) wrote; `None` if `bytes` are something else.
    pub fn decode(mut bytes: &[u8], out: &mut Vec<Self>) -> Option<()> {
        while !bytes.is_empty() {
            let [flags] = take(&mut bytes)?;
            let mut figures = [f64::NAN; 6];
            for (bit, figure) in figures.iter_mut().enumerate() {
                if flags & (1 << bit) != 0 {
                    *figure = f64::from_le_bytes(take(&mut bytes)?);
                }
            }
            let [estimate, se, estimated_bias, lower, upper, p_value] = figures;
            let outside_range = flags & OUTSIDE_RANGE != 0;
            let mut record =
                Self { estimate, se, estimated_bias, lower, upper, p_value, outside_range, ..Self::EMPTY };
            if flags & HAS_REMARKS != 0 {
                for code in take_codes(&mut bytes)? {
                    record.failure = Some(Failure::from_code(code)?);
                }
                for code in take_codes(&mut bytes)? {
                    match Notice::from_code(code) {
                        Some(notice) => record.notice = Some(notice),
                        None => record.fallback = Some(Fallback::from_code(code)?),
                    }
                }
                record.redraws = u32::from_le_bytes(take(&mut bytes)?);
                record.resample_redraws = u32::from_le_bytes(take(&mut bytes)?);
            }
            out.push(record);
        }
        Some(())
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}

/// The words of the next text.
fn take_codes<'a>(bytes: &mut &'a [u8]) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let [length] = take(bytes)?;
    Some(str::from_utf8(bytes.split_off(..usize::from(length))?).ok()?.split_ascii_whitespace())
}
