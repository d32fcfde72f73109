//! The edges of triangles, over their shading.

use crate::render::shade::varying::{PlaneIndex, Varyings, interpolate};
use crate::scene::Wireframe;
use crate::simd::{Column, F32, Simd};

/// Finds the share of each fragment's colour that is the lines', and makes them opaque. `planes`
/// give the distance to each edge.
pub fn find_ink<S: Simd>(
    (Wireframe { width, .. }, planes): (Wireframe, PlaneIndex),
    varyings: &Varyings,
    inks: &mut Column,
    mut alphas: Option<&mut Column>,
) {
    interpolate!(S, varyings, |inks, at| {
        let distance = at.linear(planes).min(at.linear(planes + 1)).min(at.linear(planes + 2));
        // The share of a pixel-wide box that the line covers.
        let mut ink = (F32::splat(0.5 * width + 0.5) - distance.abs()).saturate().min(width);
        if let Some(alphas) = &mut alphas {
            let alpha = &mut alphas[at.slot];
            *alpha = ink.mul_add(F32::splat(1.0) - *alpha, *alpha);
            ink = ink / alpha.max(1e-6);
        }
        inks[at.slot] = ink;
    });
}
