//! The numbers behind the page's charts.

use halfway::compare::{Difference, INCIDENCES, Lobes};
use halfway::glam::DMat4;
use halfway::scene::{Formula, Scene};
use serde_json::{Value, json};

use crate::controls::Terms;

/// A chart is too small to show more than every so many points of a curve.
const CURVE_STEP: usize = 3;

pub fn difference(difference: &Difference) -> Value {
    let Difference { rmse, ssim, largest, .. } = *difference;
    json!({ "rmse": rmse, "psnr": difference.psnr(), "ssim": ssim, "largest": largest })
}

/// Points are shares of the chart's radius, with y up.
pub fn lobes(lobes: &Lobes) -> Value {
    let lights = INCIDENCES.iter().zip(&lobes.curves).zip(lobes.shares).map(|((incidence, curve), shares)| {
        let points = |term: usize| -> Vec<_> {
            // The one in the mirror direction is among them, so no narrow lobe loses its tip.
            let kept = curve.iter().skip(CURVE_STEP - 1).step_by(CURVE_STEP);
            kept.map(|(angle, value)| [angle.sin(), angle.cos()].map(|it| it * Lobes::reach(value[term]))).collect()
        };
        json!({ "incidence": incidence, "diffuse": points(0), "specular": points(1), "share": shares.x + shares.y })
    });
    let rings = Lobes::RINGS
        .map(|value| json!({ "value": value.to_string(), "radius": Lobes::reach(value) }));
    json!({ "lights": lights.collect::<Vec<_>>(), "rings": rings, "isReciprocal": lobes.is_reciprocal })
}

/// Where the first light is in the picture, as shares of its width and height.
pub fn light_marker(scene: &Scene) -> Option<[f64; 2]> {
    let (position, view) = (scene.lights.as_ref()?.first()?.position()?, scene.view().ok()?);
    let clip = view.view_to_clip() * DMat4::from(view.world_to_view()) * position.extend(1.0);
    (clip.x.abs().max(clip.y.abs()) < clip.w)
        .then(|| [0.5 + 0.5 * clip.x / clip.w, 0.5 - 0.5 * clip.y / clip.w])
}

/// The fault, with the text before it, in it and after it.
pub fn formula_fault(terms: &Terms) -> Option<Value> {
    let error = Formula::new(&terms.diffuse, &terms.specular).err()?;
    let text = if error.term == "diffuse" { &terms.diffuse } else { &terms.specular };
    let [start, end] = [error.span.start, error.span.end].map(|at| text.floor_char_boundary(at));
    let parts = [&text[..start], &text[start..end.max(start)], &text[end.max(start)..]];
    Some(
        json!({ "term": error.term, "message": error.message, "help": error.help, "parts": parts }),
    )
}
