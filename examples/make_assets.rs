//! Makes the meshes and textures in `scenes/assets/`: `cargo run --example make_assets`.
//!
//! The meshes carry no normals, which keeps them small; the loader works them out.

use std::error::Error;
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};
use std::fs;
use std::path::Path;

use halfway::glam::{DVec2, DVec3, dvec2, dvec3};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Rgb, RgbImage};

const VASE_MTL: &str = "newmtl porcelain\nKd 1 1 1\nKs 0.7 0.7 0.7\nNs 220\nmap_Kd vase.png\n";

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes/assets");
    fs::create_dir_all(&folder)?;
    for (name, text) in [
        ("arch.obj", arch()),
        ("cushion.obj", cushion()),
        ("goblet.obj", lathe(&GOBLET, 40, 33)),
        ("jar.obj", lathe(&JAR, 72, 36)),
        ("knot.obj", knot()),
        ("rainbow.obj", rainbow()),
        ("vase.obj", vase()),
        ("vase.mtl", VASE_MTL.into()),
    ] {
        fs::write(folder.join(name), format!("# Made by examples/make_assets.rs\n{text}"))?;
    }
    for (name, image) in [
        ("checker.png", paint(8, 8, checker)),
        ("planks.png", paint(256, 256, planks)),
        ("sky.png", paint(2100, 700, sky)),
        ("tile-normals.png", paint(256, 256, tile_normals)),
        ("tiles.png", paint(384, 384, tiles)),
        ("vase.png", paint(128, 512, vase_pattern)),
    ] {
        let mut png = Vec::new();
        let (compression, filter) = (CompressionType::Best, FilterType::Adaptive);
        image.write_with_encoder(PngEncoder::new_with_quality(&mut png, compression, filter))?;
        fs::write(folder.join(name), png)?;
    }
    Ok(())
}

/// One line of an OBJ file, with three decimals at most.
fn record(keyword: &str, numbers: &[f64]) -> String {
    // Adding 0 turns -0 into 0.
    let short = |number: &f64| format!(" {}", (number * 1e3).round() / 1e3 + 0.0);
    format!("{keyword}{}\n", numbers.iter().map(short).collect::<String>())
}

/// The column and row of each cell of a grid, row by row.
fn cells(columns: usize, rows: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |row| (0..columns).map(move |column| (column, row)))
}

/// A face for each cell of a grid, whose corners `name` gives as OBJ indices.
fn quads(columns: usize, rows: usize, name: impl Fn(usize, usize) -> String) -> String {
    let corners = |(x, y)| [name(x, y), name(x + 1, y), name(x + 1, y + 1), name(x, y + 1)];
    cells(columns, rows).map(|cell| format!("f {}\n", corners(cell).join(" "))).collect()
}

/// A tube along a trefoil knot that faces +Z.
fn knot() -> String {
    const SIDES: usize = 20;
    const RINGS: usize = 200;
    let path = |t: f64| {
        let [once, twice, thrice] = [1.0, 2.0, 3.0].map(|turns| DVec2::from_angle(turns * t));
        dvec3(once.y + 2.0 * twice.y, 2.0 * twice.x - once.x, 1.1 * thrice.y) / 3.0
    };
    let vertex = |(side, ring): (usize, usize)| {
        let t = TAU * ring as f64 / RINGS as f64;
        let along = (path(t + 1e-4) - path(t - 1e-4)).normalize();
        let outward = along.cross(DVec3::Z).normalize();
        let offset = DVec2::from_angle(TAU * side as f64 / SIDES as f64) * 0.19;
        record("v", &(path(t) + outward * offset.x + along.cross(outward) * offset.y).to_array())
    };
    let name = |side: usize, ring: usize| (ring % RINGS * SIDES + side % SIDES + 1).to_string();
    cells(SIDES, RINGS).map(vertex).collect::<String>() + &quads(SIDES, RINGS, name)
}

/// A unit sphere whose vertices are red towards +X, green towards +Y and blue towards +Z.
fn rainbow() -> String {
    const SIDES: usize = 48;
    const RINGS: usize = 24;
    let vertex = |(side, ring): (usize, usize)| {
        let up = DVec2::from_angle(PI * (ring as f64 / RINGS as f64 - 0.5));
        let around = DVec2::from_angle(TAU * side as f64 / SIDES as f64) * up.x;
        let position = dvec3(around.y, up.y, around.x);
        let tint = (position + 1.0).powf(5.0);
        let color = tint / tint.max_element();
        record("v", [position.to_array(), color.to_array()].as_flattened())
    };
    let name = |side: usize, ring: usize| (ring * SIDES + side % SIDES + 1).to_string();
    cells(SIDES, RINGS + 1).map(vertex).collect::<String>() + &quads(SIDES, RINGS, name)
}

/// The point `step` of `steps` along a quadratic B-spline.
fn spline(controls: &[[f64; 2]], step: usize, steps: usize) -> DVec2 {
    let at = (step * (controls.len() - 2)) as f64 / steps as f64;
    let span = (at as usize).min(controls.len() - 3);
    let [a, b, c] = [0, 1, 2].map(|i| DVec2::from(controls[span + i]));
    let t = at - span as f64;
    a.midpoint(b).lerp(b, t).lerp(b.lerp(b.midpoint(c), t), t)
}

/// A surface that closes around Y, with `point(around, ring)` given the unit vector of each side.
fn round(sides: usize, rings: usize, point: impl Fn(DVec2, usize) -> DVec3) -> String {
    let vertex = |(side, ring): (usize, usize)| {
        record("v", &point(DVec2::from_angle(TAU * side as f64 / sides as f64), ring).to_array())
    };
    let name = |side: usize, ring: usize| (ring * sides + side % sides + 1).to_string();
    cells(sides, rings + 1).map(vertex).collect::<String>() + &quads(sides, rings, name)
}

/// Turns an outline of radii and heights about Y. It is ten times that size, because a mirror shows
/// the rounding of three decimals.
fn lathe(outline: &[[f64; 2]], sides: usize, rings: usize) -> String {
    round(sides, rings, |around, ring| {
        let at = spline(outline, ring, rings) * 10.0;
        dvec3(around.y * at.x, at.y, around.x * at.x)
    })
}

/// A jar with high shoulders, open at both ends.
const JAR: [[f64; 2]; 8] = [
    [0.38, -0.1],
    [0.38, 0.1],
    [0.56, 0.55],
    [0.76, 1.1],
    [0.68, 1.5],
    [0.36, 1.64],
    [0.29, 1.68],
    [0.3, 1.84],
];

/// A glass on a stem, from the edge of its foot to its rim.
const GOBLET: [[f64; 2]; 13] = [
    [0.27, -0.02],
    [0.27, 0.02],
    [0.08, 0.035],
    [0.025, 0.09],
    [0.02, 0.22],
    [0.022, 0.38],
    [0.06, 0.45],
    [0.24, 0.52],
    [0.35, 0.68],
    [0.35, 0.86],
    [0.3, 1.04],
    [0.265, 1.14],
    [0.255, 1.17],
];

/// A round, pleated cushion of radius 1 around the origin, drawn in at its middle.
fn cushion() -> String {
    const RINGS: usize = 24;
    const PLEATS: f64 = 14.0;
    round(112, RINGS, |around, ring| {
        let up = DVec2::from_angle(PI * (ring as f64 / RINGS as f64 - 0.5));
        let pleat = (around.to_angle() * PLEATS / 2.0).sin().powi(2).mul_add(0.9, 0.1).sqrt();
        let dimple = 1.0 - 0.6 * (-(up.x / 0.4).powi(2)).exp();
        let height = 0.36 * up.y * dimple * (1.0 - 0.2 * up.x * (1.0 - pleat));
        let radius = up.x * (0.95 + 0.05 * pleat);
        dvec3(around.y * radius, height, around.x * radius)
    })
}

/// A vase about 2 high that stands on the origin. Its texture repeats eight times around.
fn vase() -> String {
    const SIDES: usize = 40;
    const RINGS: usize = 44;
    /// Radius and height of the outline's control points, from the foot to inside the neck.
    const OUTLINE: [[f64; 2]; 13] = [
        [0.33, -0.06],
        [0.34, 0.06],
        [0.23, 0.12],
        [0.36, 0.38],
        [0.57, 0.8],
        [0.62, 1.16],
        [0.40, 1.42],
        [0.15, 1.52],
        [0.15, 1.82],
        [0.33, 2.0],
        [0.27, 2.04],
        [0.12, 1.9],
        [0.08, 1.6],
    ];
    let outline = |ring: usize| spline(&OUTLINE, ring, RINGS);
    let vertex = |(side, ring): (usize, usize)| {
        let around = DVec2::from_angle(TAU * side as f64 / SIDES as f64) * outline(ring).x;
        record("v", &[around.y, outline(ring).y, around.x])
    };
    let repeat = SIDES / 8;
    let uv = |(side, ring): (usize, usize)| {
        record("vt", &[side as f64 / repeat as f64, outline(ring).y / 2.05])
    };
    let name = |side: usize, ring: usize| {
        format!("{}/{}", ring * SIDES + side % SIDES + 1, ring * (SIDES + 1) + side + 1)
    };
    let vertices: String = cells(SIDES, RINGS + 1).map(vertex).collect();
    let uvs: String = cells(SIDES + 1, RINGS + 1).map(uv).collect();
    format!("mtllib vase.mtl\n{vertices}{uvs}usemtl porcelain\n{}", quads(SIDES, RINGS, name))
}

/// One bay of an arcade, 3 wide and 6 high: a wall in XY around a round arch with a raised rim.
fn arch() -> String {
    const STEPS: usize = 32;
    const SPRING_HEIGHT: f64 = 2.5;
    /// The distance from the arch's axis and the depth of each edge, from the back to the wall.
    const SECTION: [[f64; 2]; 7] =
        [[1.1, -0.5], [1.1, 0.0], [1.16, 0.0], [1.16, 0.07], [1.3, 0.07], [1.3, 0.0], [1.5, 0.0]];
    let vertex = |(edge, step): (usize, usize)| {
        let [radius, z] = SECTION[edge];
        let angle = PI * (step.clamp(1, STEPS + 1) - 1) as f64 / STEPS as f64;
        let on_arc = DVec2::from_angle(angle) * radius;
        let y = match step {
            _ if step == 0 || step == STEPS + 2 => 0.0,
            _ if edge == SECTION.len() - 1 => 6.0,
            _ => SPRING_HEIGHT + on_arc.y,
        };
        record("v", &[on_arc.x, y, z])
    };
    let name = |edge: usize, step: usize| (step * SECTION.len() + edge + 1).to_string();
    let vertices: String = cells(SECTION.len(), STEPS + 3).map(vertex).collect();
    vertices + &quads(SECTION.len() - 1, STEPS + 2, name)
}

/// An image of `pattern`, which maps UVs to sRGB levels, with 4x4 samples in each texel.
fn paint(width: u32, height: u32, pattern: fn(DVec2) -> DVec3) -> RgbImage {
    let size = dvec2(width.into(), height.into());
    RgbImage::from_fn(width, height, |x, y| {
        let corner = dvec2(x.into(), (height - 1 - y).into());
        let sample = |(i, j)| pattern((corner + (dvec2(i as f64, j as f64) + 0.5) / 4.0) / size);
        Rgb((cells(4, 4).map(sample).sum::<DVec3>() / 16.0).round().as_u8vec3().to_array())
    })
}

fn hex(color: u32) -> DVec3 {
    let [_, red, green, blue] = color.to_be_bytes();
    dvec3(red.into(), green.into(), blue.into())
}

/// A chequerboard with a red square at the origin, so that mirroring shows.
fn checker(uv: DVec2) -> DVec3 {
    let square = (uv * 4.0).as_uvec2();
    hex(match square.element_sum() {
        0 => 0xe2553d,
        sum if sum % 2 == 0 => 0x1d3557,
        _ => 0xf1ead8,
    })
}

/// Five floorboards that run along v, each in its own shade and with a faint grain.
fn planks(uv: DVec2) -> DVec3 {
    const SHADES: [f64; 5] = [0.93, 1.05, 1.0, 0.88, 1.08];
    let (board, across) = ((uv.x * 5.0).floor(), (uv.x * 5.0).fract());
    let wander = 0.05 * (TAU * (uv.y + 0.37 * board)).sin() * (TAU * across).sin();
    let grain = [3.0, 7.0].map(|lines| (TAU * lines * (across + wander) + 2.0 * board).sin());
    let joint = if (0.02..0.98).contains(&across) { 1.0 } else { 0.55 };
    hex(0xa8703c) * SHADES[board as usize] * joint * (1.0 + 0.025 * (grain[0] + grain[1]))
}

/// Dusk from the horizon up, with stars and a new moon. It is three times as wide as high.
fn sky(uv: DVec2) -> DVec3 {
    let mut stops = [0xffcf86, 0xf58f5e, 0xa04f78, 0x3a3070, 0x151f52, 0x0b1438, 0x070d26].map(hex);
    // De Casteljau's algorithm blends the stops without the bands that straight ramps show.
    for last in (1..stops.len()).rev() {
        (0..last).for_each(|i| stops[i] = stops[i].lerp(stops[i + 1], uv.y));
    }
    let (at, pale) = (uv * dvec2(3.0, 1.0), hex(0xfff3d6));
    let from_moon = at - dvec2(2.27, 0.53);
    if from_moon.length() < 0.045 {
        let is_sunlit = from_moon.distance(dvec2(0.018, 0.012)) > 0.042;
        return if is_sunlit { pale } else { stops[0] };
    }

    // One star somewhere in each cell of a grid.
    let (cell, within) = ((at * 14.0).floor(), (at * 14.0).fract());
    let scatter = |salt: f64| ((cell.x * 37.0 + cell.y * 101.0 + salt).powi(2) * PI).fract();
    let is_star = within.distance(dvec2(scatter(0.0), scatter(500.0)) * 0.9 + 0.05) < 0.018;
    let starlight = if is_star { scatter(900.0) * (uv.y * 4.0 - 1.4).clamp(0.0, 1.0) } else { 0.0 };
    stops[0].lerp(pale, starlight)
}

/// The size of the eight-pointed star whose outline passes through `uv`; the largest is 1.
fn star_size(uv: DVec2) -> f64 {
    // A star is a square joined with the same square turned by 45 degrees.
    let p = (uv - 0.5).abs();
    p.max_element().min(p.element_sum() * FRAC_1_SQRT_2) / (0.5 * FRAC_1_SQRT_2)
}

/// The normal map of [`tiles`], whose edges round off into the grout.
fn tile_normals(uv: DVec2) -> DVec3 {
    let height = |uv: DVec2| {
        let size = star_size(uv.rem_euclid(DVec2::ONE));
        let from_grout = (size - 0.48).abs().min((size - 1.0).abs());
        0.012 * (1.0 - (-(from_grout / 0.07).powi(2)).exp())
    };
    let slope = |step: DVec2| (height(uv + step) - height(uv - step)) / (2.0 * step.length());
    let normal = DVec3::new(-slope(dvec2(0.004, 0.0)), -slope(dvec2(0.0, 0.004)), 1.0).normalize();
    (normal + 1.0) * 127.5
}

/// Eight-pointed stars, with crosses between them.
fn tiles(uv: DVec2) -> DVec3 {
    let size = star_size(uv);
    let from_corner = (0.5 - (uv - 0.5).abs()).element_sum();
    hex(match size {
        ..0.2 => 0xd9a04e,
        0.46..0.5 | 0.97..1.03 => 0xcdbb98,
        0.2..0.46 => 0x16324f,
        0.5..0.97 => 0x1f6f78,
        _ if from_corner < 0.06 => 0xc8643c,
        _ => 0x14283f,
    })
}

/// One repeat of the vase's blue and white glaze: petals, a lattice with flowers, and bands.
fn vase_pattern(uv: DVec2) -> DVec3 {
    let (across, height) = ((uv.x - 0.5).abs() * 2.0, uv.y);
    let petal = |along: f64| {
        let reach = along + 0.8 * across * across;
        reach < 0.62 || (0.76..0.9).contains(&reach)
    };
    let lattice = |along: f64| {
        let wave = (TAU * along).cos();
        let flower = |offset: DVec2| {
            let offset = offset * dvec2(1.0, 3.2);
            (0.08..0.36 + 0.12 * (6.0 * offset.to_angle()).cos()).contains(&offset.length())
        };
        (across - 0.5 + 0.5 * wave).abs() < 0.08
            || flower(dvec2(across, along - 0.5))
            || flower(dvec2(1.0 - across, 0.5 - (along - 0.5).abs()))
    };
    let is_blue = match height {
        ..0.05 | 0.27..0.285 | 0.295..0.3 | 0.6..0.605 | 0.615..0.63 | 0.93..0.95 => true,
        0.06..0.26 => petal((height - 0.06) / 0.2),
        0.3..0.6 => lattice((height - 0.3) / 0.3),
        0.63..0.73 => petal((0.73 - height) / 0.1),
        0.73..0.91 => petal((height - 0.73) / 0.18),
        _ => false,
    };
    hex(if is_blue { 0x1c3f94 } else { 0xf2f0e8 })
}
