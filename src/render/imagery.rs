//! A photograph on the card, with its mipmaps.

use crate::base::gpu::{Gpu, texture_descriptor};
use crate::formats::picture::Picture;
use wgpu::util::DeviceExt;
use wgpu::{TextureFormat, TextureUsages};

const LONGEST_SIDE: usize = 8192;

/// Without a photograph, one clear texel.
pub fn texture(gpu: &Gpu, label: &str, photograph: Option<&Picture>) -> wgpu::Texture {
    let blank = Picture { width: 1, pixels: vec![[0; 4]] };
    let whole = photograph.unwrap_or(&blank);
    let halve = |picture: &Picture| (picture.pixels.len() > 1).then(|| picture.halved());
    let smaller: Vec<_> = std::iter::successors(halve(whole), halve).collect();
    let levels: Vec<_> = [whole]
        .into_iter()
        .chain(&smaller)
        .filter(|level| level.width.max(level.height()) <= LONGEST_SIDE)
        .collect();
    let size = [levels[0].width as u32, levels[0].height() as u32, 1];
    let plain = texture_descriptor(
        label,
        size,
        TextureFormat::Rgba8UnormSrgb,
        TextureUsages::TEXTURE_BINDING,
    );
    let bytes: Vec<u8> =
        levels.iter().flat_map(|level| level.pixels.as_flattened()).copied().collect();
    let descriptor = wgpu::TextureDescriptor { mip_level_count: levels.len() as u32, ..plain };
    gpu.device.create_texture_with_data(&gpu.queue, &descriptor, Default::default(), &bytes)
}
