//! Finds the colours that seem to be written from 0 to 255.

use super::document::Place;
use super::tables::SceneFile;
use super::values::ColorValue;
use crate::load::Warning;
use crate::scene::hex_of_bytes;

/// The most that is plausible for a share of the light, or for a colour that is shown as it is.
const SURFACE: f32 = 2.0;
/// Highlights and the ambient light are sometimes turned up on purpose.
const BOOSTED: f32 = 16.0;
/// A source of light may be far brighter than white.
const SOURCE: f32 = 64.0;

pub(super) fn warnings(file: &SceneFile, root: &Place) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut check = |table: &Place, key: &str, value: Option<ColorValue>, most: f32| {
        if let Some(ColorValue::Linear(color)) = value
            && let Some(hex) = hex_of_bytes(color).filter(|_| color.max_element() > most)
        {
            let advice =
                format!("is far above 1, which is full brightness; for 0 to 255, write \"{hex}\"");
            warnings.push(table.key(key).warning(advice));
        }
    };
    // A low exposure shows that bright light is meant.
    let exposure = file.image.exposure.unwrap_or(1.0).min(1.0);
    check(&root.key("image"), "background", file.image.background.and_then(|it| it.0), SURFACE);
    check(&root.key("render"), "ambient", file.render.ambient, BOOSTED / exposure);
    check(&root.key("render"), "wireframe_color", file.render.wireframe_color, SURFACE);
    for (i, light) in file.lights.iter().flatten().enumerate() {
        // So does a light that fades with distance, or is dimmed.
        let most = SOURCE / exposure / light.intensity.unwrap_or(1.0).min(1.0);
        let color = light.color.filter(|_| light.attenuation.is_none());
        check(&root.key("lights").index(i), "color", color, most);
    }
    for (name, material) in &file.materials {
        let table = root.key("materials").key(name);
        check(&table, "diffuse", material.diffuse, SURFACE);
        check(&table, "ambient", material.ambient, BOOSTED);
        check(&table, "specular", material.specular, BOOSTED);
        check(&table, "sheen", material.sheen, SURFACE);
        check(&table, "emissive", material.emissive, SOURCE / exposure);
    }
    warnings
}
