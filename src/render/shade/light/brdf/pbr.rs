//! glTF 2.0's metallic-roughness model (Appendix B of the specification), with the layers of its
//! sheen and clearcoat extensions.
//!
//! A light of intensity 1 gives an irradiance of π, so each lobe is π times the specification's.

use super::microfacet::{charlie, ggx, schlick, smith};
use super::model::{Brdf, Directions, Reflected};
use crate::render::shade::material::{Albedo, Clearcoat, MaterialAt};
use crate::simd::{F32, Mask, Simd, Vec3x};

pub struct Pbr;

impl Brdf<6> for Pbr {
    #[inline(always)]
    fn angles<S: Simd>(Directions { n, l, v }: Directions<S>, at: MaterialAt<S>) -> [F32<S>; 6] {
        let (h, zero) = ((l + v).normalize(), F32::splat(0.0));
        let [coat_l, coat_v, coat_h] = match at.pbr().clearcoat() {
            Some(Clearcoat { normal: n, .. }) => [n.dot(l), n.dot(v), n.cross(h).length_squared()],
            None => [zero; 3],
        };
        [n.dot(v), n.cross(h).length_squared(), v.dot(h), coat_l, coat_v, coat_h]
    }

    /// The coat has a normal of its own.
    #[inline(always)]
    fn is_lit<S: Simd>(n_dot_l: F32<S>, [_, _, _, coat_l, ..]: &[F32<S>; 6]) -> Mask<S> {
        n_dot_l.max(*coat_l).gt(0.0)
    }

    #[inline(always)]
    fn reflect<S: Simd>(n_dot_l: F32<S>, angles: [F32<S>; 6], at: MaterialAt<S>) -> Reflected<S> {
        let [n_dot_v, n_to_h, v_dot_h, coat_l, coat_v, coat_h] = angles;
        let (n_dot_l, n_dot_v, pbr, one) =
            (n_dot_l.max(0.0), facing(n_dot_v), at.pbr(), F32::splat(1.0));
        let (base, (f0, f90), grazing) = (pbr.base(at.texel()), pbr.dielectric(), schlick(v_dot_h));

        let (mut metal, dielectric) = (base.mix(one, grazing), f0.mix(f90, grazing));
        // An environment's sun is reflected like its sky: with all bounces, and by the sheen's albedo.
        let is_sun = at.light_radius > 0.0;
        if is_sun {
            metal = metal * with_bounces(base, pbr.albedo());
        }
        let lobe = specular_lobe(n_to_h, n_dot_l, n_dot_v, pbr.roughness(), at.light_radius);
        let mut specular = dielectric.mix(metal, pbr.metallic()) * lobe;
        let mut diffuse = (one - dielectric.largest())
            * (one - pbr.metallic())
            * (one - pbr.transmission())
            * n_dot_l;

        if let Some((color, roughness)) = pbr.sheen() {
            let below = color.largest().neg_mul_add(pbr.albedo().sheen, one);
            let lobe = if is_sun {
                pbr.albedo().sheen
            } else {
                charlie(n_to_h, n_dot_l, n_dot_v, roughness)
            } * n_dot_l;
            (diffuse, specular) = (diffuse * below, color.mul_add(lobe, specular * below));
        }
        if let Some(Clearcoat { amount, roughness, .. }) = pbr.clearcoat() {
            let share = amount * clearcoat_fresnel(coat_v);
            let lobe =
                specular_lobe(coat_h, coat_l.max(0.0), facing(coat_v), roughness, at.light_radius);
            (diffuse, specular) = (diffuse * (one - share), specular.mix(lobe, share));
        }
        Reflected { diffuse: diffuse.into(), specular: Some(specular) }
    }
}

/// With `n · l` multiplied in. A light's radius spreads the highlight as roughness does.
#[inline(always)]
fn specular_lobe<S: Simd>(
    n_to_h: F32<S>,
    n_dot_l: F32<S>,
    n_dot_v: F32<S>,
    roughness: F32<S>,
    radius: f32,
) -> F32<S> {
    let squared_alpha = (roughness.powi(4) + radius * radius / 8.0).min(1.0);
    ggx(n_to_h, squared_alpha) * smith(n_dot_l, n_dot_v, squared_alpha) * n_dot_l
}

/// A normal that is interpolated or mapped may turn away from the eye.
#[inline(always)]
pub fn facing<S: Simd>(n_dot_v: F32<S>) -> F32<S> {
    n_dot_v.abs().max(1e-4).min(1.0)
}

/// The factor that gives back the light which bounces between facets (Turquin, 2019).
#[inline(always)]
pub fn with_bounces<S: Simd>(f0: Vec3x<S>, albedo: Albedo<S>) -> Vec3x<S> {
    let lost = F32::splat(1.0) / (albedo.of_f0 + albedo.of_f90) - 1.0;
    f0.mul_add(lost, F32::splat(1.0))
}

/// Varnish has an index of refraction of 1.5.
#[inline(always)]
pub fn clearcoat_fresnel<S: Simd>(n_dot_v: F32<S>) -> F32<S> {
    schlick(n_dot_v).mul_add(0.96, 0.04)
}
