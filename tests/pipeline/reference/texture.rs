//! Texture lookups.

use halfway::glam::{DVec2, DVec4, I64Vec2};
use halfway::scene::{Filter, Gamma, TextureMap, Wrap};

use super::bounds::Bounds;

pub struct Sampler<'a> {
    map: &'a TextureMap,
    levels: Vec<Level>,
    /// Of all its texels.
    pub alpha: Bounds<f64>,
}

impl<'a> Sampler<'a> {
    pub fn new(map: &'a TextureMap, gamma: Gamma) -> Self {
        let texture = &map.texture;
        let rows = texture.pixels().as_chunks::<4>().0.chunks(texture.width() as usize);
        let linear = |&[r, g, b, alpha]: &[u8; 4]| {
            let [r, g, b] = [r, g, b].map(|channel| decode(gamma, channel));
            DVec4::new(r, g, b, decode(Gamma::None, alpha))
        };
        let base = Level {
            size: I64Vec2::new(texture.width().into(), texture.height().into()),
            texels: rows.rev().flatten().map(linear).collect(),
        };
        let alpha = Bounds::around(base.texels.iter().map(|texel| texel.w));
        Self { map, alpha, levels: std::iter::successors(Some(base), Level::halved).collect() }
    }

    /// Where in the texture a vertex with these two sets of coordinates lies.
    pub fn uv(&self, sets: [DVec2; 2]) -> DVec2 {
        self.map.transform.as_daffine2().transform_point2(sets[usize::from(self.map.second_uvs)])
    }

    /// The unit directions in the texture along which the mesh's u and v grow.
    pub fn uv_axes(&self) -> [DVec2; 2] {
        let transform = self.map.transform.as_daffine2();
        DVec2::AXES.map(|axis| transform.transform_vector2(axis).normalize())
    }

    /// The colour at `uv`, which changes by `steps` from one pixel to the next in x and in y.
    pub fn sample(&self, uv: DVec2, steps: [DVec2; 2]) -> DVec4 {
        let (base, wrap) = (&self.levels[0], self.map.wrap);
        match self.map.filter {
            Filter::Nearest => base.texel((uv * base.size.as_dvec2()).floor().as_i64vec2(), wrap),
            Filter::Bilinear => base.bilinear(uv, wrap),
            _ => {
                let [across, down] = steps.map(|step| (step * base.size.as_dvec2()).length());
                let level = across.max(down).log2().clamp(0.0, (self.levels.len() - 1) as f64);
                let at = |level: f64| self.levels[level as usize].bilinear(uv, wrap);
                at(level.floor()).lerp(at(level.ceil()), level.fract())
            }
        }
    }
}

/// One mip level: linear colours with straight alpha, the bottom row first.
struct Level {
    size: I64Vec2,
    texels: Vec<DVec4>,
}

impl Level {
    fn halved(&self) -> Option<Self> {
        let size = (self.size / 2).max(I64Vec2::ONE);
        let centre = |i| (I64Vec2::new(i % size.x, i / size.x).as_dvec2() + 0.5) / size.as_dvec2();
        let texels = (0..size.x * size.y).map(|i| self.bilinear(centre(i), [Wrap::Clamp; 2]));
        (size != self.size).then(|| Self { size, texels: texels.collect() })
    }

    fn bilinear(&self, uv: DVec2, wrap: [Wrap; 2]) -> DVec4 {
        let at = uv * self.size.as_dvec2() - 0.5;
        let (first, share) = (at.floor().as_i64vec2(), at - at.floor());
        let texel = |x, y| self.texel(first + I64Vec2::new(x, y), wrap);
        let row = |y| texel(0, y).lerp(texel(1, y), share.x);
        row(0).lerp(row(1), share.y)
    }

    fn texel(&self, at: I64Vec2, wrap: [Wrap; 2]) -> DVec4 {
        let [x, y] = [0, 1].map(|axis| wrapped(at[axis], self.size[axis], wrap[axis]));
        self.texels[(y * self.size.x + x) as usize]
    }
}

fn wrapped(index: i64, size: i64, wrap: Wrap) -> i64 {
    match wrap {
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror if index.div_euclid(size) % 2 != 0 => size - 1 - index.rem_euclid(size),
        _ => index.rem_euclid(size),
    }
}

fn decode(gamma: Gamma, byte: u8) -> f64 {
    let stored = f64::from(byte) / 255.0;
    match gamma {
        Gamma::None => stored,
        _ if stored <= 0.04045 => stored / 12.92,
        _ => ((stored + 0.055) / 1.055).powf(2.4),
    }
}
