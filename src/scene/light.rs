//! Light sources.

use glam::DVec3;

use super::invalid::{require, require_amount, require_color};
use super::view::KEY_LIGHT;
use super::{Color, InvalidScene, View};

/// A source of light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Where the light comes from.
    pub kind: LightKind,
    /// Its colour.
    pub color: Color,
    /// A factor on the colour.
    pub intensity: f32,
    /// How it fades with distance. A directional light has no distance: only `constant` applies.
    pub attenuation: Attenuation,
    /// How it casts shadows, if it does.
    pub shadows: Option<Shadows>,
}

/// The shadow maps of one light. They are fitted to the shadows that the camera can see.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shadows {
    /// Texels along the longer side of a map: from 16 to 16384.
    pub resolution: u32,
    /// How far a shadow's edge is blurred to each side: from 0 to 16 texels.
    pub softness: f32,
}

impl Shadows {
    pub(crate) const MAX_RESOLUTION: u32 = 16384;
    pub(crate) const MAX_SOFTNESS: f32 = 16.0;
    /// The most texels in all shadow maps of a scene, counting six maps for a light with a position.
    pub(crate) const MAX_TEXELS: u64 = 1 << 31;

    fn validate(&self) -> Result<(), InvalidScene> {
        let Self { resolution, softness } = *self;
        let (finest, softest) = (Shadows::MAX_RESOLUTION, Shadows::MAX_SOFTNESS);
        require!(
            (16..=finest).contains(&resolution),
            "shadow_resolution",
            "must be from 16 to {finest} texels"
        );
        require!(
            (0.0..=softest).contains(&softness),
            "shadow_softness",
            "must be from 0 to {softest} texels"
        );
        Ok(())
    }
}

impl Default for Shadows {
    fn default() -> Self {
        Self { resolution: 2048, softness: 2.0 }
    }
}

/// Settings of [`Light::default_rig`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rig {
    /// A factor on all its lights, and on the studio where that stands in for it.
    pub intensity: f32,
    /// Those of its key light, if the scene has shadows.
    pub shadows: Shadows,
}

impl Default for Rig {
    fn default() -> Self {
        Self { intensity: 1.0, shadows: Shadows::default() }
    }
}

impl Rig {
    pub(super) fn validate(&self) -> Result<(), InvalidScene> {
        require_amount(self.intensity, "intensity")?;
        self.shadows.validate()
    }
}

/// Where light comes from. A direction is the way the light travels, and may have any length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Shines in all directions.
    Point {
        /// Where it is.
        position: DVec3,
    },
    /// Parallel rays, like the sun's.
    Directional {
        /// The way the light travels.
        direction: DVec3,
    },
    /// Shines in a cone.
    Spot {
        /// Where it is.
        position: DVec3,
        /// The axis of the cone.
        direction: DVec3,
        /// The half-angle in degrees within which the light is at full strength.
        inner_angle: f32,
        /// The half-angle at which it has faded out.
        outer_angle: f32,
    },
}

/// Light is divided by `constant + linear * d + quadratic * d²` at distance `d`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attenuation {
    /// The constant term.
    pub constant: f32,
    /// The factor on the distance.
    pub linear: f32,
    /// The factor on its square.
    pub quadratic: f32,
}

impl Default for Attenuation {
    fn default() -> Self {
        Self { constant: 1.0, linear: 0.0, quadratic: 0.0 }
    }
}

impl Light {
    /// A white light of intensity 1 that does not fade with distance.
    pub fn new(kind: LightKind) -> Self {
        Self {
            kind,
            color: Color::ONE,
            intensity: 1.0,
            attenuation: Attenuation::default(),
            shadows: None,
        }
    }

    /// The key, fill and back light of a scene that has none of its own, placed around `view`.
    pub fn default_rig(view: &View) -> [Self; 3] {
        let to_world = view.world_to_view().inverse();
        let from = |to_light, intensity| {
            let direction = -to_world.transform_vector3(to_light);
            Self { intensity, ..Self::new(LightKind::Directional { direction }) }
        };
        [
            from(KEY_LIGHT, 0.78),
            from(DVec3::new(0.75, -0.1, 0.65), 0.21),
            from(DVec3::new(0.35, 0.6, -0.7), 0.3),
        ]
    }

    /// Where the light is, unless it is directional.
    pub fn position(&self) -> Option<DVec3> {
        match self.kind {
            LightKind::Point { position } | LightKind::Spot { position, .. } => Some(position),
            LightKind::Directional { .. } => None,
        }
    }

    /// The way the light travels, unless it is a point light.
    pub fn direction(&self) -> Option<DVec3> {
        match self.kind {
            LightKind::Directional { direction } | LightKind::Spot { direction, .. } => {
                Some(direction)
            }
            LightKind::Point { .. } => None,
        }
    }

    pub(super) fn most_shadow_texels(&self) -> u64 {
        let maps = if self.position().is_some() { 6 } else { 1 };
        self.shadows.map_or(0, |shadows| maps * u64::from(shadows.resolution).pow(2))
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidScene> {
        require!(self.position().is_none_or(DVec3::is_finite), "position", "must be finite");
        let has_length = |direction: DVec3| direction.try_normalize().is_some();
        require!(
            self.direction().is_none_or(has_length),
            "direction",
            "must be finite and not zero"
        );
        require_color(self.color, "color")?;
        require_amount(self.intensity, "intensity")?;

        let Attenuation { constant, linear, quadratic } = self.attenuation;
        require_color(Color::new(constant, linear, quadratic), "attenuation")?;
        require!(constant + linear + quadratic > 0.0, "attenuation", "must not be all zero");
        require!(
            constant > 0.0 || self.position().is_some(),
            "attenuation",
            "needs a constant term on a directional light, which has no distance"
        );
        self.shadows.iter().try_for_each(Shadows::validate)?;
        if let LightKind::Spot { inner_angle, outer_angle, .. } = self.kind {
            require!(
                outer_angle > 0.0 && outer_angle <= 180.0,
                "outer_angle",
                "must be above 0 and at most 180 degrees"
            );
            require!(
                (0.0..=outer_angle).contains(&inner_angle),
                "inner_angle",
                "must be from 0 to the outer angle, {outer_angle}"
            );
        }
        Ok(())
    }
}
