//! Which shading models are shown, and how shiny.

use halfway::Look;
use halfway::scene::{Material, Object, Scene, Shading};

/// The keys scale shininess by at most this, either way.
const MOST_FACTOR: f32 = 4096.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    pub look: Look,
    pub is_split: bool,
}

impl Choice {
    /// The chosen model, or else the one that the scene is mainly drawn with.
    fn current(&self, scene: &Scene) -> Shading {
        match models(&self.look, scene)[..] {
            [only] => only,
            _ => scene.shading,
        }
    }

    /// What B switches to, and what the left of a split view shows.
    pub fn rival(&self, scene: &Scene) -> Shading {
        match self.current(scene) {
            Shading::BlinnPhong => Shading::Phong,
            _ => Shading::BlinnPhong,
        }
    }

    pub fn scale_shininess(&mut self, factor: f32, scene: &Scene) {
        let look = &mut self.look;
        if factor > 1.0 && shininess_range(look, scene).is_some_and(|(_, most)| most == 0.0) {
            // No factor would lift it from 0.
            (look.shininess, look.shininess_factor) = (Some(1.0), 1.0);
        } else {
            let factor = look.shininess_factor * factor;
            look.shininess_factor = factor.clamp(MOST_FACTOR.recip(), MOST_FACTOR);
        }
    }

    /// One look, or two from left to right.
    pub fn looks(&self, scene: &Scene) -> Vec<Look> {
        if !self.is_split {
            return vec![self.look];
        }
        // Both sides override the objects' own models, so that they differ in one thing only.
        let (mut left, mut right) = (self.look, self.look);
        (left.shading, right.shading) = (Some(self.rival(scene)), Some(self.current(scene)));
        vec![left, right]
    }
}

/// Such as `phong, shininess 32`.
pub fn describe(look: &Look, scene: &Scene) -> String {
    let names: Vec<_> = models(look, scene).into_iter().map(Shading::name).collect();
    let light = if gets_studio(look, scene) { " in the studio" } else { "" };
    let model = names.join(" + ") + light;
    // Three digits tell the steps apart.
    let short = |value: f32| match value {
        ..100.0 => format!("{value:.2e}").parse().unwrap_or(value),
        _ => value.round(),
    };
    match shininess_range(look, scene).map(|(least, most)| (short(least), short(most))) {
        Some((least, most)) if least < most => format!("{model}, shininess {least} to {most}"),
        Some((shininess, _)) => format!("{model}, shininess {shininess}"),
        None => model,
    }
}

/// Whether the studio stands in for the default rig on all that is in the scene.
pub fn gets_studio(look: &Look, scene: &Scene) -> bool {
    let lit = models(look, scene).into_iter().filter(|&model| model != Shading::Unlit);
    scene.lights.is_none() && scene.environment.is_none() && lit.eq([Shading::Pbr])
}

/// The models in use: at least one, even in an empty scene.
fn models(look: &Look, scene: &Scene) -> Vec<Shading> {
    let settle = |own| look.shading.or(own).unwrap_or(scene.shading);
    let mut used = Vec::new();
    for (object, material) in surfaces(scene) {
        let model = settle(object.shading.or(material.shading));
        used.extend((!used.contains(&model)).then_some(model));
    }
    used.sort_by_key(|model| Shading::ALL.iter().position(|built_in| built_in == model));
    if used.is_empty() { vec![settle(None)] } else { used }
}

/// The lowest and highest exponent among the materials whose highlight depends on it.
fn shininess_range(look: &Look, scene: &Scene) -> Option<(f32, f32)> {
    let glossy = surfaces(scene).filter(|(object, material)| {
        match look.shading.or(object.shading).or(material.shading).unwrap_or(scene.shading) {
            Shading::Pbr => {
                material.pbr.roughness.is_none() && material.pbr.roughness_map.is_none()
            }
            _ => material.specular.max_element() > 0.0,
        }
    });
    glossy
        .map(|(_, material)| look.shininess.unwrap_or(material.shininess) * look.shininess_factor)
        .map(|exponent| (exponent, exponent))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn surfaces(scene: &Scene) -> impl Iterator<Item = (&Object, &Material)> {
    let objects = scene.objects.iter();
    objects.flat_map(|it| it.parts.iter().map(move |part| (it, it.material_of(part))))
}
