//! Reads 2x2 values of an image for each lane, as bilinear filtering does.

use super::patch::Patch;
use super::{I32, Simd};

/// Where each lane's four values are. Finding that out and reading them are separate steps, so
/// that the loads need not wait for a long chain of arithmetic.
#[derive(Clone, Copy)]
pub(crate) struct Squares<S: Simd> {
    /// Of each first value: within the patch if there is one, else within the table.
    index: I32<S>,
    stride: I32<S>,
    patch: Option<Patch>,
}

impl<S: Simd> Squares<S> {
    /// The squares from `(x, y)` to `(x + 1, y + 1)` of an image whose rows lie `stride` apart in
    /// the table, from `start` on. `x`, `y` and `stride` are under 2^16.
    #[inline(always)]
    pub fn locate(table: &[u32], start: I32<S>, stride: I32<S>, [x, y]: [I32<S>; 2]) -> Self {
        match S::find_patch(table, start.0, stride.0, [x.0, y.0]) {
            Some((patch, index)) => {
                patch.prefetch(table);
                Self { index: I32(index), stride, patch: Some(patch) }
            }
            None => Self { index: start + y * stride + x, stride, patch: None },
        }
    }

    /// The values in reading order. Indices outside the table are clamped to it.
    #[inline(always)]
    pub fn read(&self, table: &[u32]) -> [I32<S>; 4] {
        if let Some(patch) = self.patch
            && let Some([a, b, c, d]) = S::read_patch(table, patch, self.index.0)
        {
            return [I32(a), I32(b), I32(c), I32(d)];
        }
        let [a, b] = I32::gather_pairs(table, self.index);
        let [c, d] = I32::gather_pairs(table, self.index + self.stride);
        [a, b, c, d]
    }
}
