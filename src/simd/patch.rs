//! A small rectangle of an image that holds what all lanes read.
//!
//! Neighbouring pixels mostly read neighbouring texels. Loading their rows whole and shuffling
//! those takes a fraction of the operations that gathering does.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

use super::prefetch;

/// Values in a row. A lane's index in the patch is `y * WIDTH + x`.
pub(super) const WIDTH: usize = 8;
/// The greatest x or y of a lane, which also reads its neighbours to the right and above.
pub(super) const REACH: i16 = WIDTH as i16 - 2;
/// The greatest y of a lane in a patch that is not tall.
pub(super) const LOW_REACH: i16 = 2;

/// Four rows, or eight if it is tall.
#[derive(Clone, Copy)]
pub(crate) struct Patch {
    start: usize,
    stride: u16,
    pub(super) is_tall: bool,
}

impl Patch {
    /// `corner` has the x of the first value in its low half, and the y in its high half. `None`
    /// if eight rows would reach past the table's end.
    #[inline(always)]
    pub(super) fn new(
        table: &[u32],
        image_start: u32,
        stride: u32,
        corner: u32,
        is_tall: bool,
    ) -> Option<Self> {
        let (x, y, stride) = ((corner & 0xffff) as usize, (corner >> 16) as usize, stride as u16);
        let start = image_start as usize + y * usize::from(stride) + x;
        let patch = Self { start, stride, is_tall };
        patch.values(table).map(|_| patch)
    }

    /// Its rows by number, which is taken modulo 8.
    #[inline(always)]
    pub(super) fn rows(self, table: &[u32]) -> Option<impl Fn(usize) -> [u32; WIDTH]> {
        let (values, stride) = (self.values(table)?, usize::from(self.stride));
        // SAFETY: `values` has a whole row from each multiple of the stride up to the seventh.
        Some(move |y| unsafe { values.as_ptr().add(y % 8 * stride).cast::<[u32; WIDTH]>().read() })
    }

    /// Rows lie far apart in memory, where the processor does not look ahead by itself.
    #[inline(always)]
    pub(super) fn prefetch(self, table: &[u32]) {
        let both_ends = |y: usize| {
            let first = table.as_ptr().wrapping_add(self.start + y * usize::from(self.stride));
            prefetch(first);
            prefetch(first.wrapping_add(WIDTH - 1));
        };
        (0..4).for_each(both_ends);
        if self.is_tall {
            (4..8).for_each(both_ends);
        }
    }

    #[inline(always)]
    fn values(self, table: &[u32]) -> Option<&[u32]> {
        table.get(self.start..self.start + 7 * usize::from(self.stride) + WIDTH)
    }
}
