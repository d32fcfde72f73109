//! Reads from another place of a table for each lane.
//!
//! All of it is plain loads of four values and a transposition: that is quicker than the gather
//! instructions of x86, and other processors have none. Indices are clamped to the table in the
//! lanes, so that no load needs a check of its own.

use bytemuck::Zeroable;

use super::backend::{LANES, Patch, Simd, Simd16, prefetch};
use super::lanes::{F32, I32};

/// Each lane's place in a table, from which it can read a little further on.
pub(crate) struct Gather<'a, S: Simd> {
    table: &'a [f32],
    reach: usize,
    /// At each of these plus `reach`, the table has four values.
    index: [u32; LANES],
    width: std::marker::PhantomData<S>,
}

impl<'a, S: Simd> Gather<'a, S> {
    /// `reach` is the greatest offset that will be asked for. The table must have room for it.
    #[inline(always)]
    pub fn new(table: &'a [f32], index: I32<S>, reach: usize) -> Self {
        let clamped = clamp(index, last_index(table.len(), reach.saturating_add(4)));
        let mut index = [0; LANES];
        for (lane, index) in index.iter_mut().enumerate().take(S::LANES) {
            *index = load_lane(&clamped, lane);
        }
        Self { table, reach, index, width: std::marker::PhantomData }
    }

    /// In each lane, the four values from `offset` past its index on.
    #[inline(always)]
    pub fn quads(&self, offset: usize) -> [F32<S>; 4] {
        let first = self.table.as_ptr().wrapping_add(offset.min(self.reach));
        F32::from_quads(
            #[inline(always)]
            // SAFETY: see `index`.
            |lane| unsafe { first.add(self.index[lane] as usize).cast::<[f32; 4]>().read() },
        )
    }
}

/// The last index from which `count` values of a table of this length can be read.
#[inline(always)]
fn last_index(length: usize, count: usize) -> u32 {
    let last = length.checked_sub(count).expect("a table with room for one read");
    last.min(i32::MAX as usize) as u32
}

#[inline(always)]
fn clamp<S: Simd>(index: I32<S>, last: u32) -> I32<S> {
    I32(S::uint_min(index.0, S::int_splat(last as i32)))
}

/// Goes through memory, as loads cost less than taking a register apart.
#[inline(always)]
fn load_lane<S: Simd>(index: &I32<S>, lane: usize) -> u32 {
    // SAFETY: it is a reference.
    unsafe { std::ptr::read_volatile(&index.lanes()[lane]) as u32 }
}

/// The values that a table must have to spare after its last square.
pub(crate) const SQUARES_PADDING: usize = 2;

/// Where each lane's 2x2 values of an image are, as bilinear filtering reads them. Finding that out
/// and reading them are separate steps, so that the values can arrive in the cache in between.
#[derive(Clone, Copy, Zeroable)]
#[zeroable(bound = "")]
pub(crate) struct Squares<S: Simd16> {
    /// Of each first value: within the patch if there is one, else within the table.
    index: I32<S>,
    /// A table has all that will be read if it is longer than this plus the stride plus 3.
    last: u32,
    stride: u16,
    /// Of the patch, or 0 if there is none.
    rows: u8,
    /// The index of the patch's first value.
    first: u32,
}

impl<S: Simd16> Squares<S> {
    /// The squares from `(x, y)` to `(x + 1, y + 1)` of an image whose rows lie `stride` apart in
    /// the table, from `start` on. `x` and `y` are under 2^16.
    #[inline(always)]
    pub fn locate(table: &[u32], start: u32, stride: u16, [x, y]: [I32<S>; 2]) -> Self {
        let last = last_index(table.len(), usize::from(stride) + 4);
        if let Some((patch, index)) = S::find_patch([x.0, y.0]) {
            let first =
                u64::from(start) + u64::from(patch.y) * u64::from(stride) + u64::from(patch.x);
            if first + (Patch::SIDE as u64 - 2) * (u64::from(stride) + 1) <= last.into() {
                let rows = if patch.is_tall { Patch::SIDE } else { Patch::SIDE / 2 } as u8;
                return Self { index: I32(index), last, stride, rows, first: first as u32 };
            }
        }
        let index = clamp(y * i32::from(stride) + x + start as i32, last);
        Self { index, last, stride, rows: 0, first: 0 }
    }

    /// Rows lie far apart in memory, where the processor does not look ahead by itself.
    #[inline(always)]
    pub fn prefetch(&self, table: &[u32]) {
        let rows = |first: usize, rows: std::ops::Range<usize>| {
            rows.for_each(|y| {
                prefetch(table.as_ptr().wrapping_add(first + y * usize::from(self.stride)))
            });
        };
        if S::READS_PATCHES && self.rows != 0 {
            rows(self.first as usize + Patch::SIDE - 1, 0..Patch::SIDE / 2);
            if usize::from(self.rows) == Patch::SIDE {
                rows(self.first as usize + Patch::SIDE - 1, Patch::SIDE / 2..Patch::SIDE);
            }
        } else {
            // Of each row of a block, the last pixel: the others share its lines or an earlier block's.
            for row in 0..LANES / 4 {
                rows(load_lane(&self.index, 4 * row + 3) as usize + 1, 0..2);
            }
        }
    }

    /// The values of one register's lanes in reading order, from a table as long as the one that
    /// they were located in.
    #[inline(always)]
    pub fn read(&self, table: &[u32], part: usize) -> [I32<S::Native>; 4] {
        let stride = usize::from(self.stride);
        assert!(table.len() > self.last as usize + stride + 3);
        if S::READS_PATCHES && self.rows != 0 {
            let [a, b, c, d] = S::read_patch(
                #[inline(always)]
                // SAFETY: `locate` has found room for a whole row at each of the patch's strides.
                |y| unsafe {
                    let row = table.as_ptr().add(self.first as usize + y % Patch::SIDE * stride);
                    row.cast::<[u32; Patch::SIDE]>().read()
                },
                usize::from(self.rows) == Patch::SIDE,
                self.index.0,
            );
            let [a, b, c, d]: [I32<S>; 4] = [I32(a), I32(b), I32(c), I32(d)];
            return [a.part(part), b.part(part), c.part(part), d.part(part)];
        }
        let (mut values, index) =
            ([I32::zeroed(); 4], &self.index.lanes()[part * S::Native::LANES..]);
        for (y, pair) in values.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let row = table.as_ptr().wrapping_add(y * stride);
            let [left, right, ..] = F32::<S::Native>::from_quads(
                #[inline(always)]
                // SAFETY: `locate` has clamped each index to leave room for four values in both rows.
                |lane| unsafe { row.add(index[lane] as u32 as usize).cast::<[f32; 4]>().read() },
            );
            *pair = [left.to_bits(), right.to_bits()];
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::super::{Instantiate, SimdLevel, set_bits};
    use super::*;

    const SIDE: i32 = 40;
    /// Where the image starts in its table.
    const START: i32 = 5;

    /// In a table of its own indices, a read shows where it went.
    fn reads_find_their_values<S: Simd16>() {
        let length = (START + SIDE * SIDE) as usize + SQUARES_PADDING;
        let table: Vec<u32> = (0..length as u32).collect();
        let floats: Vec<f32> = table.iter().map(|&value| value as f32).collect();
        // Blocks of every size and direction, from within one texel to wider than any patch.
        for steps in 0..9_i32.pow(4) {
            let [a, b, c, d] = from_fn(|i| steps / 9_i32.pow(i as u32) % 9 - 4);
            let axis = |origin: i32, across: i32, down: i32| -> [i32; LANES] {
                let offset = |lane: i32| (lane % 4 * across + lane / 4 * down) / 2;
                from_fn(|lane| (origin + offset(lane as i32)).clamp(0, SIDE - 2))
            };
            let (x, y) = (axis(steps % 37, a, b), axis(steps % 41, c, d));
            let first: [i32; LANES] = from_fn(|lane| START + y[lane] * SIDE + x[lane]);

            let at = [I32::load(&x), I32::load(&y)];
            let squares = Squares::<S>::locate(&table, START as u32, SIDE as u16, at);
            for (part, first) in first.chunks(S::Native::LANES).enumerate() {
                for (values, step) in squares.read(&table, part).iter().zip([0, 1, SIDE, SIDE + 1])
                {
                    assert_eq!((*values - step).lanes(), first, "{x:?} {y:?}");
                }
            }
            let quads = Gather::<S>::new(&floats, I32::load(&first), SIDE as usize).quads(7);
            for (values, step) in quads.iter().zip(7..) {
                assert_eq!(values.lanes(), &first.map(|i| (i + step) as f32)[..S::LANES]);
            }
        }
        for wild in [-1, i32::MIN, i32::MAX, length as i32] {
            let [.., last] = Gather::<S>::new(&floats, wild.into(), 9).quads(usize::MAX);
            assert!(last.lanes().iter().all(|&value| value == (length - 1) as f32));
        }
    }

    fn masks_pick_their_lanes<S: Simd>() {
        let every_lane = u16::MAX >> (LANES - S::LANES);
        for bits in (0..=every_lane).step_by(if S::LANES == LANES { 15 } else { 1 }) {
            let mask = super::super::Mask::<S>::from_bits(bits);
            assert_eq!(
                (mask.bits(), mask.any(), mask.all()),
                (bits, bits != 0, bits == every_lane)
            );
            let mut list = vec![-1];
            I32::<S>::lane_numbers().append_to(&mut list, bits);
            assert!(list[1..].iter().map(|&lane| lane as usize).eq(set_bits(bits)), "{bits}");
        }
    }

    struct AtBothWidths;

    impl Instantiate for AtBothWidths {
        type Output = ();

        fn with<S: Simd16>(self) {
            reads_find_their_values::<S>();
            masks_pick_their_lanes::<S>();
            masks_pick_their_lanes::<S::Native>();
        }
    }

    #[test]
    fn lanes_are_read_and_picked_right_at_every_level() {
        SimdLevel::available().for_each(|level| level.instantiate(AtBothWidths));
    }
}
