//! Pictures of the whole sphere, in longitude and latitude.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use crate::scene::color::Color;

pub struct Equirect {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Color>,
}

/// A pixel on the sphere.
#[derive(Clone, Copy)]
pub struct Cell {
    pub direction: Vec3,
    pub solid_angle: f32,
    pub radiance: Color,
}

impl Equirect {
    /// Row by row.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let (width, height) = (self.width as f32, self.height as f32);
        let around = |x: usize| (((x as f32 + 0.5) / width - 0.5) * TAU).sin_cos();
        let columns: Vec<_> = (0..self.width).map(around).collect();
        let row = |y: usize| {
            let (sin, cos) = ((y as f32 + 0.5) / height * PI).sin_cos();
            (sin, cos, 2.0 * sin * (PI / 2.0 / height).sin() * TAU / width)
        };
        let rows: Vec<_> = (0..self.height).map(row).collect();
        let places = (0..self.height).flat_map(|y| (0..self.width).map(move |x| (x, y)));
        places.zip(&self.pixels).map(move |((x, y), &radiance)| {
            let ((z, x), (across, up, solid_angle)) = (columns[x], rows[y]);
            Cell { direction: Vec3::new(x * across, up, z * across), solid_angle, radiance }
        })
    }

    /// Bilinearly, at a unit direction.
    pub fn sample(&self, direction: Vec3) -> Color {
        let (width, height) = (self.width as f32, self.height as f32);
        let x = (direction.z.atan2(direction.x) / TAU + 1.5) * width - 0.5;
        let y = (direction.y.clamp(-1.0, 1.0).acos() / PI * height - 0.5).clamp(0.0, height - 1.0);
        let (column, row) = (x as usize, y as usize);
        let across = |row: usize| {
            let pixels = &self.pixels[row.min(self.height - 1) * self.width..];
            pixels[column % self.width].lerp(pixels[(column + 1) % self.width], x - column as f32)
        };
        across(row).lerp(across(row + 1), y - row as f32)
    }

    /// Twice as wide as high, with each pixel the mean light of the part of the sphere that it covers.
    pub fn resampled(&self, width: usize) -> Self {
        let height = width / 2;
        let columns = overlaps(self.width, width, |u| u);
        let rows = overlaps(self.height, height, |v| -(v * std::f64::consts::PI).cos());
        let mut pixels = vec![Color::ZERO; width * height];
        for (new_row, rows) in pixels.chunks_mut(width).zip(&rows) {
            for &(y, row_share) in rows {
                let row = &self.pixels[y * self.width..];
                for (pixel, columns) in new_row.iter_mut().zip(&columns) {
                    columns.iter().for_each(|&(x, share)| *pixel += row[x] * (share * row_share));
                }
            }
        }
        Self { width, height, pixels }
    }
}

/// For each of `new` equal parts of `[0, 1]`, the `old` parts that it overlaps and their shares of
/// it, by a measure that is given as its integral.
fn overlaps(old: usize, new: usize, integral: impl Fn(f64) -> f64) -> Vec<Vec<(usize, f32)>> {
    let at = |i: usize, count: usize| integral(i as f64 / count as f64);
    let of_part = |i: usize| {
        let (start, end) = (at(i, new), at(i + 1, new));
        let share = |j| ((at(j + 1, old).min(end) - at(j, old).max(start)) / (end - start)) as f32;
        (i * old / new..((i + 1) * old).div_ceil(new)).map(|j| (j, share(j))).collect()
    };
    (0..new).map(of_part).collect()
}
