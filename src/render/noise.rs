//! A repeating tile of fractal, domain-warped noise (Castro 2022, section 4), with its mipmaps.

use crate::base::gpu::{Gpu, texture_descriptor};
use glam::{Vec2, Vec4, vec2};
use wgpu::{TextureFormat, TextureUsages};

const SIDE: usize = 256;

/// Gradient noise that repeats at 1, with `cells` features along each side.
fn octave(point: Vec2, cells: i32, seed: u32) -> f32 {
    let position = point * cells as f32;
    let (corner, within) = (position.floor(), position - position.floor());
    let slope = |x: f32, y: f32| {
        let [i, j] =
            (corner + vec2(x, y)).to_array().map(|index| (index as i32).rem_euclid(cells) as u32);
        let hash = ((i * 73_856) ^ (j * 19_349_663) ^ (seed * 8_349)).wrapping_mul(0x9e37_79b1);
        let hash = (hash ^ hash >> 15).wrapping_mul(0x85eb_ca6b);
        (vec2((hash >> 24) as f32, (hash >> 16 & 255) as f32) / 127.5 - 1.0)
            .dot(within - vec2(x, y))
    };
    let ease = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let row = |y| slope(0.0, y) + (slope(1.0, y) - slope(0.0, y)) * ease.x;
    row(0.0) + (row(1.0) - row(0.0)) * ease.y
}

fn fractal(point: Vec2, cells: i32, persistence: f32, seed: u32) -> f32 {
    let warped = point
        + 0.5 / cells as f32
            * vec2(octave(point, cells / 2, seed + 7), octave(point, cells / 2, seed + 8));
    (0..4).map(|n| persistence.powi(n) * octave(warped, cells << n, seed + n as u32)).sum()
}

/// Red and green are slopes, blue is the height, and alpha is an unrelated field.
pub fn texture(gpu: &Gpu) -> wgpu::Texture {
    let point = |index: usize| vec2((index % SIDE) as f32, (index / SIDE) as f32) / SIDE as f32;
    let heights: Vec<_> =
        (0..SIDE * SIDE).map(|index| fractal(point(index), 12, 0.42, 1)).collect();
    let texel = |index: usize| {
        let height =
            |x: usize, y: usize| heights[(index / SIDE + y) % SIDE * SIDE + (index + x) % SIDE];
        let slopes =
            vec2(height(1, 0) - height(SIDE - 1, 0), height(0, 1) - height(0, SIDE - 1)) * 5.0;
        slopes.extend(1.6 * heights[index]).extend(1.5 * fractal(point(index), 8, 0.7, 20))
    };
    let mut texels: Vec<Vec4> = (0..SIDE * SIDE).map(texel).collect();
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let plain = texture_descriptor(
        "Store::noise",
        [SIDE as u32, SIDE as u32, 1],
        TextureFormat::Rgba8Unorm,
        usage,
    );
    let mut bytes = Vec::new();
    for side in (0..=SIDE.ilog2()).map(|level| SIDE >> level) {
        bytes.extend(
            texels
                .iter()
                .flat_map(|texel| (texel * 127.5 + 128.0).to_array().map(|value| value as u8)),
        );
        let block = |index: usize| index / (side / 2) * 2 * side + index % (side / 2) * 2;
        let mean = |index: usize| {
            [0, 1, side, side + 1].map(|offset| texels[block(index) + offset]).iter().sum::<Vec4>()
                / 4.0
        };
        texels = (0..side * side / 4).map(mean).collect();
    }
    let descriptor = wgpu::TextureDescriptor { mip_level_count: SIDE.ilog2() + 1, ..plain };
    wgpu::util::DeviceExt::create_texture_with_data(
        &gpu.device,
        &gpu.queue,
        &descriptor,
        Default::default(),
        &bytes,
    )
}
