//! The unit of storage: some replications of one key, under a checksum. `docs/stored-format.md` has the layout.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    ops::Range,
};

use study_engine::{Key, Record};
use xxhash_rust::xxh3::xxh3_64;

const MAGIC: [u8; 4] = *b"\xB5blk";

// Where each field of the header begins. The checksum covers all that follows it.
const CHECKSUM: usize = 4;
const LENGTH: usize = 12;
const KEY: usize = 16;
const FIRST: usize = 32;
const COUNT: usize = 40;
const RECORDS: usize = 44;

/// Far above any real block, and low enough that a damaged length costs little memory.
const MOST_BYTES: usize = 64 << 20;

/// A whole block whose checksum holds.
#[derive(Clone, Copy)]
pub struct Block<'a>(&'a [u8]);

fn field<const N: usize>(header: &[u8], at: usize) -> [u8; N] {
    *header[at..].first_chunk().expect("the header is whole")
}

/// The length of the block that begins with `header`, if one does.
fn length(header: &[u8]) -> Option<usize> {
    let length = u32::from_le_bytes(field(header.get(..RECORDS)?, LENGTH)) as usize;
    (header.starts_with(&MAGIC) && (RECORDS..=MOST_BYTES).contains(&length)).then_some(length)
}

impl<'a> Block<'a> {
    /// Makes a block in `bytes`.
    pub fn encode(key: Key, replications: Range<u64>, records: &[Record], bytes: &'a mut Vec<u8>) -> Self {
        bytes.clear();
        bytes.extend_from_slice(&MAGIC);
        bytes.resize(KEY, 0);
        bytes.extend_from_slice(&key.0.to_le_bytes());
        bytes.extend_from_slice(&replications.start.to_le_bytes());
        bytes.extend_from_slice(&((replications.end - replications.start) as u32).to_le_bytes());
        Record::encode(records, bytes);
        let length = bytes.len() as u32;
        bytes[LENGTH..KEY].copy_from_slice(&length.to_le_bytes());
        let checksum = xxh3_64(&bytes[LENGTH..]);
        bytes[CHECKSUM..LENGTH].copy_from_slice(&checksum.to_le_bytes());
        Self(bytes)
    }

    /// `bytes` as a block, unless they are damaged.
    pub fn check(bytes: &'a [u8]) -> Option<Self> {
        let is_sound = length(bytes)? == bytes.len()
            && u64::from_le_bytes(field(bytes, CHECKSUM)) == xxh3_64(&bytes[LENGTH..]);
        is_sound.then_some(Self(bytes))
    }

    pub fn bytes(self) -> &'a [u8] {
        self.0
    }

    pub fn key(self) -> Key {
        Key(u128::from_le_bytes(field(self.0, KEY)))
    }

    pub fn replications(self) -> Range<u64> {
        let first = u64::from_le_bytes(field(self.0, FIRST));
        first..first.saturating_add(u32::from_le_bytes(field(self.0, COUNT)).into())
    }

    /// Appends to `out` the records of `wanted`; `None` if the block does not have them.
    pub fn decode(self, wanted: Range<u64>, out: &mut Vec<Record>) -> Option<()> {
        let (all, before) = (self.replications(), out.len());
        let (head, tail) = (wanted.start.checked_sub(all.start)?, all.end.checked_sub(wanted.end)?);
        Record::decode(&self.0[RECORDS..], out)?;
        let width = (out.len() - before).checked_div((all.end - all.start) as usize)?;
        out.truncate(out.len() - tail as usize * width);
        out.drain(before..before + head as usize * width);
        Some(())
    }
}

/// Gives `visit` each sound block of `file` with its offset, and says whether there was anything else.
pub fn scan(file: File, mut visit: impl FnMut(u64, Block<'_>) -> io::Result<()>) -> io::Result<bool> {
    let mut reader = BufReader::with_capacity(1 << 18, file);
    let (mut bytes, mut offset, mut damaged) = (Vec::new(), 0, false);
    loop {
        bytes.clear();
        if reader.by_ref().take(RECORDS as u64).read_to_end(&mut bytes)? == 0 {
            return Ok(damaged);
        }
        if let Some(length) = length(&bytes) {
            reader.by_ref().take((length - RECORDS) as u64).read_to_end(&mut bytes)?;
        }
        if let Some(block) = Block::check(&bytes) {
            visit(offset, block)?;
            offset += bytes.len() as u64;
            continue;
        }
        // The length may be what is damaged, so the next block could begin at any later byte.
        damaged = true;
        reader.seek_relative(1 - bytes.len() as i64)?;
        let skipped = reader.skip_until(MAGIC[0])?;
        if reader.fill_buf()?.is_empty() {
            return Ok(damaged);
        }
        reader.seek_relative(-1)?;
        offset += skipped as u64;
    }
}
