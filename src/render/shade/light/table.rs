//! Reads square tables of colours.

use glam::Vec4;

use crate::simd::{F32, Gather, Simd, Vec3x};

/// Between the entries of the table that begins at `start`. Entries lie at whole `x` and `y`.
#[inline(always)]
pub fn bilinear<S: Simd>(
    entries: &[Vec4],
    start: F32<S>,
    side: F32<S>,
    x: F32<S>,
    y: F32<S>,
) -> Vec3x<S> {
    let (column, row) = (x.max(0.0).floor().min(side - 2.0), y.max(0.0).floor().min(side - 2.0));
    let first = row.mul_add(side, start + column);
    // On a smooth surface all lanes mostly fall between the same entries, and need no gather.
    let (shared, stride) = (first.lanes()[0], side.lanes()[0] as usize);
    if first.equals(shared).all()
        && let Some([a, b, .., c, d]) =
            entries.get(shared as usize..).and_then(|it| it.get(..stride + 2))
    {
        let (a, b) = (Vec3x::splat(a.truncate()), Vec3x::splat(b.truncate()));
        let (c, d) = (Vec3x::splat(c.truncate()), Vec3x::splat(d.truncate()));
        return a.mix(b, x - column).mix(c.mix(d, x - column), y - row);
    }
    across(entries, first, x - column).mix(across(entries, first + side, x - column), y - row)
}

#[inline(always)]
fn across<S: Simd>(entries: &[Vec4], first: F32<S>, right: F32<S>) -> Vec3x<S> {
    let pair = Gather::new(bytemuck::cast_slice(entries), first.round_to_int() << 2, 4);
    let ([r, g, b, _], [next_r, next_g, next_b, _]) = (pair.quads(0), pair.quads(4));
    Vec3x::new(r, g, b).mix(Vec3x::new(next_r, next_g, next_b), right)
}
