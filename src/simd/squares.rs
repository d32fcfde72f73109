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

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::super::{F32, Instantiate, LANES, SimdLevel};
    use super::*;

    const SIDE: i32 = 40;
    /// Where the image starts in its table.
    const START: i32 = 5;

    /// In a table of its own indices, a read shows where it went.
    struct ReadsFindTheirValues;

    impl Instantiate for ReadsFindTheirValues {
        type Output = ();

        fn with<S: Simd>(self) {
            let table: Vec<u32> = (0..(START + SIDE * SIDE) as u32).collect();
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

                let at = [I32::new(x), I32::new(y)];
                let squares = Squares::<S>::locate(&table, START.into(), SIDE.into(), at);
                for (values, step) in squares.read(&table).iter().zip([0, 1, SIDE, SIDE + 1]) {
                    assert_eq!(*values.lanes(), first.map(|i| i + step), "{x:?} {y:?}");
                }
                let quads = F32::<S>::gather_quads(&floats, I32::new(first));
                for (values, step) in quads.iter().zip(0..) {
                    assert_eq!(*values.lanes(), first.map(|i| (i + step) as f32));
                }
            }
        }
    }

    #[test]
    fn reads_find_their_values_at_every_level() {
        SimdLevel::available().for_each(|level| level.instantiate(ReadsFindTheirValues));
    }
}
