//! Another side to see a bare model from, when the usual one shows next to nothing.

use halfway::Renderer;
use halfway::scene::{Camera, Scene};

/// Fixed, so that the choice does not depend on the size of the picture.
const PROBE_SIZE: (u32, u32) = (64, 48);
/// The share of the frame that a view has to fill to be left alone.
const ENOUGH: f64 = 0.03;
/// How many times more another view has to show. A thin rod is thin from every side.
const WORTH_TURNING: f64 = 1.5;
/// The front comes first and wins a tie.
const AZIMUTHS: [f64; 6] = [30.0, -30.0, 80.0, -80.0, 150.0, -150.0];
const ABOVE: [f64; 2] = [20.0, 60.0];
const BELOW: [f64; 2] = [-20.0, -60.0];

/// Turns a camera that nobody has aimed, if the model is edge-on or faces away from it.
pub fn improve(scene: &mut Scene) {
    let Camera { position: None, azimuth: None, elevation: None, .. } = scene.camera else {
        return;
    };
    let mut probe = Scene::default();
    (probe.objects, probe.camera) = (scene.objects.clone(), scene.camera);
    (probe.image.width, probe.image.height) = PROBE_SIZE;
    let mut renderer = Renderer::new();
    let mut shown = coverage(&mut renderer, &probe);
    for elevations in [ABOVE, BELOW] {
        if shown >= ENOUGH {
            return;
        }
        let mut to_beat = shown * WORTH_TURNING;
        for (elevation, azimuth) in elevations.iter().flat_map(|&e| AZIMUTHS.map(|a| (e, a))) {
            (probe.camera.azimuth, probe.camera.elevation) = (Some(azimuth), Some(elevation));
            let covered = coverage(&mut renderer, &probe);
            if covered > to_beat {
                (shown, to_beat, scene.camera) = (covered, covered, probe.camera);
            }
        }
    }
}

/// A scene that cannot be drawn covers nothing. The real frame will say why.
fn coverage(renderer: &mut Renderer, scene: &Scene) -> f64 {
    renderer.render_ids(scene).map_or(0.0, |ids| {
        ids.values().iter().filter(|&&id| id > 0).count() as f64 / ids.values().len() as f64
    })
}
