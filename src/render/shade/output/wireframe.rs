//! The edges of triangles, over their shading.

use crate::render::shade::varying::{PlaneIndex, Varyings, interpolate};
use crate::scene::{Color, Wireframe};
use crate::simd::{Column, Column3, F32, Simd};

/// Lays opaque lines over the colours and their alpha. `planes` give the distance to each edge.
pub fn draw_edges<S: Simd>(
    (Wireframe { color, width }, planes): (Wireframe, PlaneIndex),
    varyings: &Varyings,
    colors: &mut Column3,
    mut alphas: Option<&mut Column>,
) {
    interpolate!(S, varyings, |colors, at| {
        let distance = at.linear(planes).min(at.linear(planes + 1)).min(at.linear(planes + 2));
        // The share of a pixel-wide box that the line covers.
        let mut ink = (F32::splat(0.5 * width + 0.5) - distance.abs()).saturate().min(width);
        if let Some(alphas) = &mut alphas {
            let alpha = &mut alphas[at.slot];
            *alpha = ink.mul_add(F32::splat(1.0) - *alpha, *alpha);
            ink = ink / alpha.max(1e-6);
        }
        colors.set(at.slot, colors.get(at.slot).mix(color.min(Color::ONE), ink));
    });
}
