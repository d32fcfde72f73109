//! Numbers for the difference between two pictures of one size, in 8-bit levels.

use crate::render::Frame;
use glam::Vec3;
use rayon::prelude::*;

/// The side of the windows that SSIM compares. They overlap by half.
const WINDOW: usize = 8;

/// How far apart two pictures are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Root of the mean squared difference, over red, green and blue.
    pub rmse: f64,
    /// Mean structural similarity of the brightness: 1 for equal pictures.
    pub ssim: f64,
    /// The largest difference in any channel.
    pub largest: u8,
}

impl Difference {
    /// Of two pictures of one size.
    pub fn between(a: &Frame, b: &Frame) -> Self {
        let pairs = pixels(a).par_iter().zip(pixels(b));
        let largest = pairs.map(|(&a, &b)| distance(a, b)).max().unwrap_or(0);
        let channels = 3.0 * pixels(a).len() as f64;
        Self { rmse: (squared_error(a, b) as f64 / channels).sqrt(), ssim: ssim(a, b), largest }
    }

    /// Peak signal-to-noise ratio in decibels: infinite for equal pictures.
    pub fn psnr(&self) -> f64 {
        20.0 * (255.0 / self.rmse).log10()
    }
}

pub fn pixels(frame: &Frame) -> &[[u8; 4]] {
    frame.pixels().as_chunks().0
}

/// A pixel as it looks over black, so that a colour counts only as far as it can be seen.
fn visible([rgb @ .., alpha]: [u8; 4]) -> [u8; 3] {
    rgb.map(|level| ((u16::from(level) * u16::from(alpha) + 127) / 255) as u8)
}

fn channel_distances(a: [u8; 4], b: [u8; 4]) -> [u8; 3] {
    let (a, b) = (visible(a), visible(b));
    std::array::from_fn(|i| a[i].abs_diff(b[i]))
}

/// The largest difference among the channels of two pixels.
pub fn distance(a: [u8; 4], b: [u8; 4]) -> u8 {
    channel_distances(a, b).into_iter().fold(0, u8::max)
}

/// Rec. 709 luma, from 0 to 255.
pub fn brightness(pixel: [u8; 4]) -> f32 {
    Vec3::from(visible(pixel).map(f32::from)).dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

pub fn squared_error(a: &Frame, b: &Frame) -> u64 {
    let squares = |(&a, &b)| channel_distances(a, b).map(|d| u64::from(d).pow(2));
    pixels(a).par_iter().zip(pixels(b)).map(|pair| squares(pair).iter().sum::<u64>()).sum()
}

fn ssim(a: &Frame, b: &Frame) -> f64 {
    let (width, height) = (a.width() as usize, a.height() as usize);
    let (across, down) = (WINDOW.min(width), WINDOW.min(height));
    let lefts = (0..=width - across).step_by(WINDOW / 2);
    let row_of_windows = |top: usize| {
        let [a, b] = [a, b].map(|frame| {
            let band = &pixels(frame)[top * width..][..down * width];
            band.iter().map(|&pixel| f64::from(brightness(pixel))).collect::<Vec<_>>()
        });
        let window =
            |left| (0..down).flat_map(move |y| (0..across).map(move |x| y * width + left + x));
        lefts.clone().map(|left| similarity(window(left).map(|i| (a[i], b[i])))).sum::<f64>()
    };
    // Rows are added in order, so that the rounding does not depend on the threads.
    let tops = (0..height - down + 1).into_par_iter().step_by(WINDOW / 2);
    let rows: Vec<f64> = tops.map(row_of_windows).collect();
    rows.iter().sum::<f64>() / (rows.len() * lefts.count()) as f64
}

/// The SSIM of one window: how alike its means are, times how alike its variations are.
fn similarity(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    const C1: f64 = (0.01 * 255.0) * (0.01 * 255.0);
    const C2: f64 = (0.03 * 255.0) * (0.03 * 255.0);
    let sums = pairs.fold([0.0; 5], |[count, sum_a, sum_b, squares, products], (a, b)| {
        [count + 1.0, sum_a + a, sum_b + b, squares + (a * a + b * b), products + a * b]
    });
    let [_, a, b, squares, products] = sums.map(|sum| sum / sums[0]);
    let (variances, covariance) = (squares - (a * a + b * b), products - a * b);
    (2.0 * a * b + C1) / (a * a + b * b + C1) * (2.0 * covariance + C2) / (variances + C2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn greys(width: u32, height: u32, alpha: u8, level: impl Fn(u32) -> u8) -> Frame {
        let pixels = (0..width * height).flat_map(|i| [level(i), level(i), level(i), alpha]);
        Frame::from_pixels(width, height, pixels.collect()).unwrap()
    }

    #[test]
    fn an_even_offset_changes_only_the_mean() {
        for (width, height) in [(1, 1), (3, 20), (37, 16)] {
            let [a, b] = [100, 110].map(|level| greys(width, height, 255, |_| level));
            let difference = Difference::between(&a, &b);
            assert_eq!((difference.rmse, difference.largest), (10.0, 10));
            assert!((difference.psnr() - 28.1308).abs() < 1e-4);
            assert!((difference.ssim - 22006.5025 / 22106.5025).abs() < 1e-6);
        }
    }

    #[test]
    fn opposite_stripes_have_a_negative_similarity() {
        let [a, b] =
            [0, 1].map(|shift| greys(16, 16, 255, |i| [90, 110][(i + shift) as usize % 2]));
        let expected = (58.5225 - 200.0) / (58.5225 + 200.0);
        assert!((Difference::between(&a, &b).ssim - expected).abs() < 1e-5);
    }

    #[test]
    fn invisible_colours_do_not_count() {
        let difference = Difference::between(&greys(9, 9, 0, |_| 0), &greys(9, 9, 0, |_| 200));
        assert_eq!((difference.psnr(), difference.ssim), (f64::INFINITY, 1.0));
    }
}
