//! From light to what a picture can show.

use crate::scene::ToneMapping;
use crate::simd::{F32, Simd, Vec3x};

/// Within `[0, 1]`.
#[inline(always)]
pub fn tone_map<S: Simd>(light: Vec3x<S>, (exposure, curve): (f32, ToneMapping)) -> Vec3x<S> {
    let exposed = light * F32::splat(exposure);
    match curve {
        ToneMapping::None => exposed.saturate(),
        ToneMapping::Neutral => neutral(exposed).saturate(),
    }
}

/// Khronos PBR Neutral.
#[inline(always)]
fn neutral<S: Simd>(color: Vec3x<S>) -> Vec3x<S> {
    /// What a non-metal reflects head-on. Taking it off leaves the base colour.
    const FRESNEL: f32 = 0.04;
    const KNEE: f32 = 0.8 - FRESNEL;
    const DESATURATION: f32 = 0.15;
    let least = color.x.min(color.y).min(color.z).min(2.0 * FRESNEL);
    let color = color - (least * least).neg_mul_add(0.25 / FRESNEL, least);

    let peak = color.largest().max(KNEE).min(1e30);
    let new_peak = F32::splat(1.0) - F32::splat((1.0 - KNEE).powi(2)) / (peak + (1.0 - 2.0 * KNEE));
    let whiteness =
        F32::splat(1.0) - F32::splat(1.0) / (peak - new_peak).mul_add(DESATURATION, 1.0);
    (color * (new_peak / peak)).mix(new_peak, whiteness)
}
