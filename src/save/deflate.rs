//! A quick deflate for filtered scanlines: runs of one byte, and a Huffman code for the rest.
//!
//! After prediction a render is zeros where it is flat and small noise elsewhere, so a search for
//! other matches finds little. zlib has such a mode too, but it works a byte at a time.

use std::ops::Range;

use wide::u8x16;

use super::huffman::{self, Code};

const END_OF_BLOCK: usize = 256;
/// The bytes, the end of a block, and 29 classes of match lengths.
const SYMBOLS: usize = 286;
const MIN_MATCH: usize = 3;
const MAX_MATCH: usize = 258;
/// Fewer repeats are coded as bytes. Of 3, 5 and 8 on four 1080p renders, 3 made textured ones up
/// to 6% larger than this, and 8 made grey ones up to 11% larger.
const MIN_REPEATS: u32 = 5;
/// So that four codes fit into one write.
const MAX_CODE_BITS: u32 = BitWriter::MAX_BITS / 4;

/// Deflate blocks that end on a whole byte, none of them marked as the last.
pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    let stretches = stretches(bytes);
    let counts = count_symbols(bytes, &stretches);
    let codes = huffman::codes(&counts, MAX_CODE_BITS);
    // A match has up to six bits beside its code.
    let bits = counts.iter().zip(&codes).enumerate().map(|(symbol, (&count, code))| {
        count as usize * (code.length as usize + if symbol > END_OF_BLOCK { 6 } else { 0 })
    });
    let mut out = BitWriter::new(bits.sum::<usize>() / 8 + SYMBOLS);

    write_header(&mut out, &codes);
    for Stretch { literals, repeats } in stretches {
        let code = |byte: u8| codes[usize::from(byte)];
        let (fours, rest) = bytes[literals].as_chunks();
        for &[a, b, c, d] in fours {
            out.write(code(a).then(code(b)).then(code(c).then(code(d))));
        }
        rest.iter().for_each(|&byte| out.write(code(byte)));
        for (symbol, extra) in matches(repeats) {
            let distance_one = Code::new(0, 1);
            out.write(codes[symbol].then(extra).then(distance_one));
        }
    }
    out.write(codes[END_OF_BLOCK]);
    // An empty stored block, whose length starts on a whole byte.
    out.write(Code::new(0, 3));
    let mut deflated = out.finish();
    deflated.extend([0, 0, 0xff, 0xff]);
    deflated
}

/// Bytes that are coded one by one, and how often the last of them repeats.
struct Stretch {
    literals: Range<usize>,
    repeats: usize,
}

fn stretches(bytes: &[u8]) -> Vec<Stretch> {
    let repeats = repeat_bits(bytes);
    let starts_run = |word: usize| {
        let bits = u128::from(repeats[word]) | u128::from(repeats[word + 1]) << 64;
        (1..MIN_REPEATS).fold(bits, |all, shift| all & bits >> shift) as u64
    };
    let (mut stretches, mut start) = (Vec::new(), 0);
    while let Some(run) = next_bit(start..bytes.len(), starts_run) {
        let end = next_bit(run..bytes.len(), |word| !repeats[word]).unwrap_or(bytes.len());
        stretches.push(Stretch { literals: start..run, repeats: end - run });
        start = end;
    }
    stretches.push(Stretch { literals: start..bytes.len(), repeats: 0 });
    stretches
}

/// A bit for each byte, set if it equals the byte before, and then a word of zeros.
fn repeat_bits(bytes: &[u8]) -> Vec<u64> {
    let mut words = vec![0; bytes.len().div_ceil(64) + 1];
    for (start, word) in (0..bytes.len()).step_by(64).zip(&mut words) {
        *word = match bytes[start.saturating_sub(1)..].first_chunk::<65>() {
            Some(block) if start > 0 => (0..64).step_by(16).fold(0, |word, at| {
                let lanes = |at| bytemuck::pod_read_unaligned::<u8x16>(&block[at..at + 16]);
                word | u64::from(lanes(at).simd_eq(lanes(at + 1)).to_bitmask()) << at
            }),
            _ => (start.max(1)..bytes.len().min(start + 64))
                .fold(0, |word, at| word | u64::from(bytes[at] == bytes[at - 1]) << (at - start)),
        };
    }
    words
}

/// The first set bit from the start of `range` on, in the words that `range` touches.
#[inline(always)]
fn next_bit(range: Range<usize>, word: impl Fn(usize) -> u64) -> Option<usize> {
    let mut mask = u64::MAX << (range.start % 64);
    (range.start / 64..range.end.div_ceil(64)).find_map(|index| {
        let bits = word(index) & std::mem::replace(&mut mask, u64::MAX);
        (bits != 0).then(|| 64 * index + bits.trailing_zeros() as usize)
    })
}

/// The symbol and the extra bits of each match that a run is cut into.
fn matches(mut repeats: usize) -> impl Iterator<Item = (usize, Code)> {
    std::iter::from_fn(move || {
        let length = match repeats {
            0 => return None,
            1..=MAX_MATCH => repeats,
            _ => MAX_MATCH.min(repeats - MIN_MATCH),
        };
        repeats -= length;
        if length == MAX_MATCH {
            return Some((SYMBOLS - 1, Code::new(0, 0)));
        }
        // Like a floating-point number with two bits of mantissa.
        let excess = length - MIN_MATCH;
        let shift = (excess | 4).ilog2() - 2;
        let symbol = END_OF_BLOCK + 1 + 4 * shift as usize + (excess >> shift);
        Some((symbol, Code::new(excess as u64 & ((1 << shift) - 1), shift)))
    })
}

fn count_symbols(bytes: &[u8], stretches: &[Stretch]) -> [u32; SYMBOLS] {
    // Four tables, so that equal bytes in a row do not wait for one counter.
    let mut tables = [[0; SYMBOLS]; 4];
    for Stretch { literals, repeats } in stretches {
        let (fours, rest) = bytes[literals.clone()].as_chunks::<4>();
        let mut count = |bytes: &[u8]| {
            tables.iter_mut().zip(bytes).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
        };
        fours.iter().for_each(|four| count(four));
        count(rest);
        matches(*repeats).for_each(|(symbol, _)| tables[0][symbol] += 1);
    }
    tables[0][END_OF_BLOCK] = 1;
    std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}

/// Starts a block with codes of its own, and lists their lengths.
fn write_header(out: &mut BitWriter, codes: &[Code; SYMBOLS]) {
    const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    // Two distances of one bit each, since some decoders refuse a code with only one.
    let lengths = || codes.iter().map(|code| code.length as usize).chain([1, 1]);
    let mut counts = [0; ORDER.len()];
    lengths().for_each(|length| counts[length] += 1);
    let length_codes = huffman::codes(&counts, 7);

    let (is_last, dynamic_codes) = (Code::new(0, 1), Code::new(2, 2));
    out.write(is_last.then(dynamic_codes));
    for (count, least, bits) in [(SYMBOLS, 257, 5), (2, 1, 5), (ORDER.len(), 4, 4)] {
        out.write(Code::new((count - least) as u64, bits));
    }
    ORDER.iter().for_each(|&length| out.write(Code::new(length_codes[length].length.into(), 3)));
    lengths().for_each(|length| out.write(length_codes[length]));
}

/// Packs bits from the lowest up, with no branch on whether a byte is full.
struct BitWriter {
    bytes: Vec<u8>,
    full_bytes: usize,
    /// Fewer than eight bits.
    pending: Code,
}

impl BitWriter {
    /// The longest code that fits into a word together with the pending bits.
    const MAX_BITS: u32 = 56;

    fn new(capacity: usize) -> Self {
        Self { bytes: vec![0; capacity + 8], full_bytes: 0, pending: Code::new(0, 0) }
    }

    #[inline(always)]
    fn write(&mut self, code: Code) {
        let Code { bits, length } = self.pending.then(code);
        self.bytes[self.full_bytes..][..8].copy_from_slice(&bits.to_le_bytes());
        self.full_bytes += length as usize / 8;
        self.pending = Code::new(bits >> (length & !7), length % 8);
    }

    fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.full_bytes + usize::from(self.pending.length > 0));
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use zlib_rs::{Inflate, InflateFlush, Status};

    use super::*;

    #[track_caller]
    fn assert_zlib_reads(bytes: &[u8]) {
        let stream = [compress(bytes), vec![0x03, 0x00]].concat();
        let (mut inflate, mut found) = (Inflate::new(false, 15), vec![0; bytes.len() + 1]);
        let status = inflate.decompress(&stream, &mut found, InflateFlush::Finish);
        assert_eq!(status, Ok(Status::StreamEnd));
        assert!(found[..inflate.total_out() as usize] == *bytes);
    }

    #[test]
    fn runs_of_every_length_and_alignment_come_back() {
        for length in 0..800 {
            assert_zlib_reads(&vec![0; length]);
            assert_zlib_reads(&[vec![7; length % 11], vec![0; length], vec![9; 9]].concat());
        }
    }

    #[test]
    fn counts_that_would_make_long_codes_come_back() {
        let bytes: Vec<u8> = (1..20).flat_map(|byte| [0, byte].repeat(1 << byte)).collect();
        assert_zlib_reads(&bytes);
    }

    proptest! {
        #[test]
        fn any_mix_of_noise_and_runs_comes_back(
            parts in prop::collection::vec((any::<Vec<u8>>(), 0..3u8, 0..40usize), 0..60),
        ) {
            let parts = parts.into_iter().flat_map(|(noise, byte, run)| [noise, vec![byte; run]]);
            assert_zlib_reads(&parts.flatten().collect::<Vec<_>>());
        }
    }
}
