//! Huffman codes as deflate wants them: canonical, and of limited length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Some bits, of which the lowest is written first.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub bits: u64,
    pub length: u32,
}

impl Code {
    #[inline(always)]
    pub fn new(bits: u64, length: u32) -> Self {
        Self { bits, length }
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self::new(self.bits | next.bits << self.length, self.length + next.length)
    }
}

/// A code for each symbol that is counted, of at most `max_length` bits.
pub(super) fn codes<const N: usize>(counts: &[u32; N], max_length: u32) -> [Code; N] {
    // A complete code needs two symbols.
    let mut counts = *counts;
    counts[..2].iter_mut().for_each(|count| *count = (*count).max(1));
    let mut lengths = depths(&counts);
    while lengths.iter().any(|&length| length > max_length) {
        // This evens out the rarest symbols first, whose codes matter least.
        counts = counts.map(|count| count.div_ceil(4));
        lengths = depths(&counts);
    }

    let (mut codes, mut next) = ([Code::new(0, 0); N], 0u64);
    for length in 1..=max_length {
        for (code, _) in codes.iter_mut().zip(&lengths).filter(|&(_, &own)| own == length) {
            *code = Code::new(next.reverse_bits() >> (u64::BITS - length), length);
            next += 1;
        }
        next *= 2;
    }
    codes
}

/// How deep each symbol lies in Huffman's tree; 0 if it is never used.
fn depths<const N: usize>(counts: &[u32; N]) -> [u32; N] {
    let used = counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0);
    let mut roots: BinaryHeap<Reverse<(u32, usize)>> = used.map(Reverse).collect();
    let mut parents = vec![None; N];
    while let (Some(Reverse(a)), Some(Reverse(b))) = (roots.pop(), roots.pop()) {
        let joined = parents.len();
        parents.push(None);
        (parents[a.1], parents[b.1]) = (Some(joined), Some(joined));
        roots.push(Reverse((a.0 + b.0, joined)));
    }
    let ancestors = |symbol: usize| std::iter::successors(parents[symbol], |&node| parents[node]);
    std::array::from_fn(|symbol| ancestors(symbol).count() as u32)
}
