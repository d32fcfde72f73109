//! The inputs of physically based shading: bound, sampled, and as a model reads them.

use bytemuck::Zeroable;

use super::sampler::{Lookups, Sampler};
use crate::render::look::Look;
use crate::render::shade::varying::{NORMAL_PLANES, Varyings, interpolate};
use crate::scene::pyramid::Content;
use crate::scene::{Channel, ChannelMap, Color, Material, TextureMap};
use crate::simd::{
    BATCH_SPANS, Column, Column3, F32, LANES, Simd, Simd16, Slot, Vec3x, vectorized,
};

/// Below this, the highlight of a light without a size would fall between the pixels.
const LEAST_ROUGHNESS: f32 = 0.045;

/// A factor, and the map and the column of its sample that multiply it.
struct Share<'a>(f32, Option<(Sampler<'a>, usize)>);

struct Tint<'a>(Color, Option<Sampler<'a>>);

pub struct BoundPbr<'a> {
    /// The factor on the texel.
    pub base: Color,
    metallic: Share<'a>,
    roughness: Share<'a>,
    specular: Share<'a>,
    /// What a non-metal reflects head-on, before `specular`.
    reflectance: Tint<'a>,
    /// With its strength as the factor.
    occlusion: Option<Share<'a>>,
    /// Its amount and its roughness.
    clearcoat: Option<[Share<'a>; 2]>,
    sheen: Option<(Tint<'a>, Share<'a>)>,
    transmission: Option<Share<'a>>,
}

impl<'a> BoundPbr<'a> {
    /// `sampler` binds a map. Colours are read as `colors`.
    pub fn new(
        (material, base): (&'a Material, Color),
        look: &Look,
        colors: Content,
        takes_occlusion_map: bool,
        mut sampler: impl FnMut(&'a TextureMap, Content) -> Sampler<'a>,
    ) -> Self {
        let pbr = &material.pbr;
        let head_on = ((pbr.ior - 1.0) / (pbr.ior + 1.0)).powi(2);
        let mut tint = |factor, map: &'a Option<TextureMap>| {
            Tint(factor, map.as_ref().map(|it| sampler(it, colors)))
        };
        let reflectance = tint(pbr.specular_color * head_on, &pbr.specular_color_map);
        let sheen =
            (pbr.sheen != Color::ZERO).then(|| tint(pbr.sheen.min(Color::ONE), &pbr.sheen_map));

        let mut share = |factor, map: Option<&'a ChannelMap>| {
            let bind = |ChannelMap { map, channel }: &'a ChannelMap| match channel {
                Channel::Alpha => (sampler(map, Content::Alpha), 0),
                color => (sampler(map, Content::Linear), *color as usize),
            };
            Share(factor, map.map(bind))
        };
        let is_metal = pbr.metallic_map.is_some() || material.tint_specular;
        let roughness_map = pbr.roughness_map.as_ref().filter(|_| look.shininess.is_none());
        let occlusion_map = pbr.occlusion_map.as_ref().filter(|_| takes_occlusion_map);
        Self {
            base,
            metallic: share(pbr.metallic.unwrap_or(is_metal.into()), pbr.metallic_map.as_ref()),
            roughness: share(look.roughness_of(material), roughness_map),
            specular: share(pbr.specular, pbr.specular_map.as_ref()),
            reflectance,
            occlusion: occlusion_map.map(|map| share(pbr.occlusion_strength, Some(map))),
            clearcoat: (pbr.clearcoat > 0.0).then(|| {
                let amount = share(pbr.clearcoat, pbr.clearcoat_map.as_ref());
                [amount, share(pbr.clearcoat_roughness, pbr.clearcoat_roughness_map.as_ref())]
            }),
            sheen: sheen
                .map(|tint| (tint, share(pbr.sheen_roughness, pbr.sheen_roughness_map.as_ref()))),
            transmission: (pbr.transmission > 0.0)
                .then(|| share(pbr.transmission, pbr.transmission_map.as_ref())),
        }
    }

    #[inline(always)]
    pub fn is_glass(&self) -> bool {
        self.transmission.is_some()
    }

    #[inline(always)]
    pub fn has_clearcoat(&self) -> bool {
        self.clearcoat.is_some()
    }
}

/// Only the columns that the material has a use for are filled.
#[derive(Zeroable)]
pub struct PbrSample {
    metallic: Column,
    roughness: Column,
    specular: Column,
    reflectance: Column3,
    occlusion: Column,
    clearcoat: Column,
    clearcoat_roughness: Column,
    pub clearcoat_normal: Column3,
    sheen: Column3,
    sheen_roughness: Column,
    transmission: Column,
    /// Follows from the rest and from the view: see [`Albedo`].
    pub albedo: Column3,
    /// The last map to be read, which the next input often shares.
    texels: Column3,
}

impl PbrSample {
    pub fn sample<S: Simd16>(
        &mut self,
        pbr: &BoundPbr,
        varyings: &Varyings,
        lookups: &mut Lookups<S>,
    ) {
        let (count, texels, mut last) = (varyings.count, &mut self.texels, None::<&Sampler>);
        let tints = [
            (Some(&pbr.reflectance), &mut self.reflectance),
            (pbr.sheen.as_ref().map(|it| &it.0), &mut self.sheen),
        ];
        for (Tint(factor, map), colors) in
            tints.into_iter().filter_map(|(tint, it)| tint.zip(Some(it)))
        {
            map.iter().for_each(|map| map.sample(varyings, lookups, colors));
            vectorized!(S, |colors| for slot in Slot::<S>::up_to(count) {
                let texel = if map.is_some() { colors.get(slot) } else { Color::ONE.into() };
                colors.set(slot, (texel * *factor).saturate());
            });
        }
        let [clearcoat, clearcoat_roughness] =
            [0, 1].map(|i| pbr.clearcoat.as_ref().map(|it| &it[i]));
        let shares = [
            (Some(&pbr.metallic), &mut self.metallic),
            (Some(&pbr.roughness), &mut self.roughness),
            (pbr.occlusion.as_ref(), &mut self.occlusion),
            (Some(&pbr.specular), &mut self.specular),
            (clearcoat, &mut self.clearcoat),
            (clearcoat_roughness, &mut self.clearcoat_roughness),
            (pbr.sheen.as_ref().map(|it| &it.1), &mut self.sheen_roughness),
            (pbr.transmission.as_ref(), &mut self.transmission),
        ];
        for (Share(factor, map), column) in
            shares.into_iter().filter_map(|(share, it)| share.zip(Some(it)))
        {
            if let Some((sampler, _)) = map
                && !last.replace(sampler).is_some_and(|last| last.reads_like(sampler))
            {
                sampler.sample(varyings, lookups, texels);
            }
            let texels = map.as_ref().map(|&(_, channel)| &texels.0[channel]);
            vectorized!(S, |column| for slot in Slot::<S>::up_to(count) {
                column[slot] = if let Some(texels) = texels {
                    texels[slot] * *factor
                } else {
                    F32::splat(*factor)
                };
            });
        }
        self.widen::<S>(varyings, pbr.has_clearcoat());
    }

    /// The factors alone, on a flat surface.
    pub fn fill_without_maps<S: Simd>(&mut self, pbr: &BoundPbr) {
        let [clearcoat, clearcoat_roughness] =
            pbr.clearcoat.as_ref().map_or([0.0; 2], |it| [it[0].0, it[1].0]);
        let (sheen, sheen_roughness) =
            pbr.sheen.as_ref().map_or((Color::ZERO, 0.0), |it| (it.0.0, it.1.0));
        for slot in Slot::<S>::up_to(BATCH_SPANS * LANES) {
            self.reflectance.set(slot, pbr.reflectance.0.min(Color::ONE));
            self.sheen.set(slot, sheen.min(Color::ONE));
            for (column, value) in [
                (&mut self.metallic, pbr.metallic.0),
                (&mut self.roughness, pbr.roughness.0.max(LEAST_ROUGHNESS)),
                (&mut self.specular, pbr.specular.0),
                (&mut self.clearcoat, clearcoat),
                (&mut self.clearcoat_roughness, clearcoat_roughness.max(LEAST_ROUGHNESS)),
                (&mut self.sheen_roughness, sheen_roughness),
                (&mut self.transmission, pbr.transmission.as_ref().map_or(0.0, |it| it.0)),
            ] {
                column[slot] = F32::splat(value);
            }
        }
    }

    /// Roughens the surface by how far its normal turns within a pixel, so that small curved mirrors
    /// do not sparkle (Kaplanyan et al., 2016).
    fn widen<S: Simd>(&mut self, varyings: &Varyings, has_clearcoat: bool) {
        let sample = self;
        interpolate!(S, varyings, |sample, at| {
            let variance = (at.squared_turn(NORMAL_PLANES) * (1.0 / 6.0)).min(0.05);
            let columns = [&mut sample.roughness, &mut sample.clearcoat_roughness];
            for column in columns.into_iter().take(1 + usize::from(has_clearcoat)) {
                let roughness = column[at.slot].max(LEAST_ROUGHNESS);
                let alpha = roughness * roughness;
                column[at.slot] = alpha.mul_add(alpha, variance).min(1.0).sqrt().sqrt();
            }
        });
    }
}

/// What a surface reflects of an even sky, from the present direction.
#[derive(Clone, Copy)]
pub struct Albedo<S: Simd> {
    /// The specular lobe reflects `f0 · of_f0 + f90 · of_f90` at the first bounce.
    pub of_f0: F32<S>,
    pub of_f90: F32<S>,
    /// That of a white sheen.
    pub sheen: F32<S>,
}

/// The inputs at the fragments of one slot.
#[derive(Clone, Copy)]
pub struct PbrAt<'a, S: Simd> {
    pub(super) pbr: &'a BoundPbr<'a>,
    pub(super) sample: &'a PbrSample,
    pub(super) slot: Slot<S>,
}

pub struct Clearcoat<S: Simd> {
    pub amount: F32<S>,
    pub roughness: F32<S>,
    pub normal: Vec3x<S>,
}

impl<S: Simd> PbrAt<'_, S> {
    #[inline(always)]
    pub fn base(self, texel: Vec3x<S>) -> Vec3x<S> {
        (texel * self.pbr.base).saturate()
    }

    #[inline(always)]
    pub fn metallic(self) -> F32<S> {
        self.sample.metallic[self.slot]
    }

    #[inline(always)]
    pub fn roughness(self) -> F32<S> {
        self.sample.roughness[self.slot]
    }

    /// What a non-metal reflects head-on, and at a grazing angle.
    #[inline(always)]
    pub fn dielectric(self) -> (Vec3x<S>, F32<S>) {
        let weight = self.sample.specular[self.slot];
        (self.sample.reflectance.get(self.slot) * weight, weight)
    }

    /// The share of the ambient light that arrives.
    #[inline(always)]
    pub fn occlusion(self) -> F32<S> {
        match &self.pbr.occlusion {
            Some(Share(strength, _)) => self.sample.occlusion[self.slot] + (1.0 - strength),
            None => F32::splat(1.0),
        }
    }

    #[inline(always)]
    pub fn clearcoat(self) -> Option<Clearcoat<S>> {
        let Self { sample, slot, .. } = self;
        self.pbr.clearcoat.as_ref()?;
        let (amount, roughness) = (sample.clearcoat[slot], sample.clearcoat_roughness[slot]);
        Some(Clearcoat { amount, roughness, normal: sample.clearcoat_normal.get(slot) })
    }

    /// Its colour and its roughness.
    #[inline(always)]
    pub fn sheen(self) -> Option<(Vec3x<S>, F32<S>)> {
        self.pbr.sheen.as_ref()?;
        Some((self.sample.sheen.get(self.slot), self.sample.sheen_roughness[self.slot]))
    }

    #[inline(always)]
    pub fn transmission(self) -> F32<S> {
        if self.pbr.is_glass() { self.sample.transmission[self.slot] } else { F32::splat(0.0) }
    }

    #[inline(always)]
    pub fn albedo(self) -> Albedo<S> {
        let Vec3x { x, y, z } = self.sample.albedo.get(self.slot);
        Albedo { of_f0: x, of_f90: y, sheen: z }
    }
}
