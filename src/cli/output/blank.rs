//! Why a picture shows nothing.

use std::path::Path;

use halfway::Stats;
use halfway::glam::{BVec3, DVec3, DVec4};
use halfway::scene::{Background, Bounds, Color, ImageSettings, Material, Scene, View};

/// A warning with the likely cause, if the frame that `stats` describes is only background.
pub fn warning(input: &Path, scene: &Scene, stats: &Stats) -> Option<String> {
    if stats.fragments_shaded > 0 {
        return None;
    }
    let cause = match (scene.bounds(), scene.view()) {
        (Some(bounds), Ok(view)) => {
            out_of_view(&bounds, &view).unwrap_or_else(|| in_view_yet_unseen(scene).to_owned())
        }
        _ => "the scene has no triangles; add [[objects]] with a `mesh` or a `shape`".to_owned(),
    };
    Some(format!("{}: nothing is visible: {cause}", input.display()))
}

/// Like [`warning`], and also if all that was drawn came out black or like the background.
pub fn warning_on_pixels(
    input: &Path,
    scene: &Scene,
    stats: &Stats,
    pixels: impl Iterator<Item = [u8; 4]> + Clone,
) -> Option<String> {
    warning(input, scene, stats).or_else(|| {
        let what = match contents(&scene.image, pixels.clone()) {
            Contents::Picture if is_lost_in_the_dark(scene, pixels) => {
                "it is too dark to stand out from the default background; try --background white"
                    .to_owned()
            }
            Contents::Picture => return None,
            Contents::Background if is_all_clear(scene) => format!("nothing is visible: {CLEAR}"),
            Contents::Background if backdrop(&scene.image).0 != Color::ZERO => {
                "nothing is visible: what is in view is transparent, or has the colour of the \
                 background"
                    .to_owned()
            }
            _ => format!("all that is in view is black: {}", why_black(scene)),
        };
        Some(format!("{}: {what}", input.display()))
    })
}

const CLEAR: &str = "every material is fully transparent; raise its `opacity`";

enum Contents {
    Background,
    Silhouette,
    Picture,
}

/// The background's colour and alpha.
fn backdrop(image: &ImageSettings) -> (Color, u8) {
    match image.background {
        Background::Color(color) => (color.min(Color::ONE), u8::MAX),
        _ => (Color::ZERO, 0),
    }
}

/// Stops at the first pixel that is neither background, nor black, nor on an edge between them.
fn contents(image: &ImageSettings, pixels: impl IntoIterator<Item = [u8; 4]>) -> Contents {
    let (background, alpha) = backdrop(image);
    let is_share = |pixel: [u8; 4], samples: u32| {
        let color = background * samples as f32 / image.samples as f32;
        let levels = color.to_array().map(|linear| 255.0 * image.gamma.encode(linear));
        levels.iter().zip(pixel).all(|(level, byte)| (level - f32::from(byte)).abs() < 1.0)
    };
    let (mut has_black, mut has_edge, mut previous) = (false, false, None);
    for pixel in pixels {
        if previous.replace(pixel) == Some(pixel) {
            continue;
        }
        match (0..=image.samples).rfind(|&samples| is_share(pixel, samples)) {
            None => return Contents::Picture,
            Some(samples) if samples == image.samples => has_black |= pixel[3] != alpha,
            Some(0) => has_black = true,
            Some(_) => has_edge = true,
        }
    }
    match (has_black, has_edge) {
        (true, _) => Contents::Silhouette,
        (false, true) => Contents::Picture,
        (false, false) => Contents::Background,
    }
}

/// Whether nine in ten of the pixels that show something are within a few levels of the background.
fn is_lost_in_the_dark(scene: &Scene, pixels: impl Iterator<Item = [u8; 4]>) -> bool {
    const STANDS_OUT: u8 = 20;
    /// A prime, so that the probes do not line up in columns.
    const STEP: usize = 7;
    let image = &scene.image;
    if image.background != ImageSettings::default().background || scene.lights.is_some() {
        return false;
    }
    let background = (255.0 * image.gamma.encode(backdrop(image).0.x)).round() as u8;
    let contrast = |[r, g, b, _]: [u8; 4]| {
        r.abs_diff(background).max(g.abs_diff(background)).max(b.abs_diff(background))
    };
    let shown = pixels.step_by(STEP).map(contrast).filter(|&contrast| contrast > 0);
    let (all, clear) =
        shown.fold((0, 0), |(all, clear), it| (all + 1, clear + u64::from(it >= STANDS_OUT)));
    all > 20 && 10 * clear < all
}

fn is_all_clear(scene: &Scene) -> bool {
    let is_clear =
        |it: &Material| it.opacity == 0.0 && it.pbr.alpha.is_none_or(|(_, it)| it == 0.0);
    scene.materials().all(is_clear)
}

fn why_black(scene: &Scene) -> &'static str {
    let is_black = |Material { diffuse, pbr, .. }: &Material| {
        *diffuse == Some(Color::ZERO) && pbr.base.as_ref().is_none_or(|it| it.0 == Color::ZERO)
    };
    match scene.lights.as_deref() {
        _ if scene.image.exposure == 0.0 => "the exposure is 0",
        _ if scene.materials().all(is_black) => "so is the diffuse colour of every material",
        None | Some([]) if scene.environment.is_some() => {
            "so are its colours, or the environment is too dark; raise its `intensity` or the exposure"
        }
        Some(_) if scene.environment.is_some() => {
            "no light reaches it; check the lights and the environment's `intensity`"
        }
        None if scene.rig.intensity == 0.0 => "the brightness of the default lights is 0",
        None => "its colours or textures are black, or fully transparent",
        Some([]) => "`lights` is empty; leave it out to get the default lights",
        Some(_) => "no light reaches it; check where the lights are and point, or raise `ambient`",
    }
}

/// Names the plane of the view volume that has the whole box outside it, if there is one.
fn out_of_view(bounds: &Bounds, view: &View) -> Option<String> {
    let corners: [DVec3; 8] = std::array::from_fn(|i| {
        let is_high = BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0);
        view.world_to_view().transform_point3(DVec3::select(is_high, bounds.max, bounds.min))
    });
    let nearest = corners.iter().map(|corner| -corner.z).fold(f64::INFINITY, f64::min);
    let farthest = corners.iter().map(|corner| -corner.z).fold(f64::NEG_INFINITY, f64::max);
    let is_beside = [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y].into_iter().any(|side| {
        let clip = corners.map(|corner| view.view_to_clip() * corner.extend(1.0));
        clip.iter().all(|corner| corner.dot(side) > corner.w)
    });
    let aim = format!("set its `target` to the scene's centre, {:.3}", bounds.centre());
    Some(if farthest <= view.near.min(0.0) {
        format!("the scene is behind the camera; {aim}")
    } else if is_beside {
        format!("the camera looks past the scene; {aim}")
    } else if farthest < view.near {
        format!("the scene ends {farthest:.3} from the camera, but `near` is {}", view.near)
    } else if nearest > view.far {
        format!("the scene starts {nearest:.3} from the camera, but `far` is {}", view.far)
    } else if farthest > view.far {
        format!("`far` is {}, and the scene reaches to {farthest:.3} from the camera", view.far)
    } else {
        return None;
    })
}

fn in_view_yet_unseen(scene: &Scene) -> &'static str {
    if is_all_clear(scene) {
        CLEAR
    } else if scene.materials().any(|material| !material.double_sided) {
        "the faces in view may point away from the camera; try `double_sided = true`"
    } else {
        "the objects are seen edge-on, are smaller than a pixel, or lie around the view; \
         move the camera"
    }
}
