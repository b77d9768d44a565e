//! Paged fields on the card, as shaders/common/fields.wgsl reads them.

use super::Origin;
use crate::base::gpu::Gpu;
use crate::surface::{PAGE_TEXELS, Paged};
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};
use wgpu::{TextureFormat, TextureUsages};

const WIDTH: usize = 4096;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Level {
    origin: Vec2,
    size: IVec2,
    window_min: IVec2,
    window_size: IVec2,
    cell: f32,
    table: u32,
    unused: [u32; 2],
}

/// A list of texels of `WORDS` words, folded into a texture, which has no binding limit.
pub struct List<const WORDS: usize> {
    label: &'static str,
    pub texture: wgpu::Texture,
    pub uploaded_bytes: usize,
}

impl<const WORDS: usize> List<WORDS> {
    pub fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self { label, texture: Self::texture(gpu, label, 1), uploaded_bytes: 0 }
    }

    fn texture(gpu: &Gpu, label: &str, rows: usize) -> wgpu::Texture {
        let format = if WORDS == 1 { TextureFormat::R32Uint } else { TextureFormat::Rgba32Uint };
        gpu.texture(
            label,
            [WIDTH as u32, rows as u32, 1],
            format,
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
        )
    }

    fn reserve(&mut self, gpu: &Gpu, texels: usize) {
        let rows = texels.div_ceil(WIDTH);
        if rows > self.texture.height() as usize {
            // With room to spare, so that a spreading flood seldom needs a new one.
            let roomy =
                (rows + rows.min(256)).min(gpu.device.limits().max_texture_dimension_2d as usize);
            self.texture = Self::texture(gpu, self.label, roomy.max(rows));
        }
    }

    /// Returns the first texel of the next row.
    fn write(&mut self, gpu: &Gpu, first: usize, words: &[u32]) -> usize {
        let (whole, rest) = words.split_at(words.len() / (WIDTH * WORDS) * WIDTH * WORDS);
        let mut row = first / WIDTH;
        for part in whole.chunks(1024 * WIDTH * WORDS).chain([rest]).filter(|part| !part.is_empty())
        {
            let texels: &[[u32; WORDS]] = part.as_chunks().0;
            gpu.write_texels(&self.texture, [0, row as u32, 0], texels.len().min(WIDTH), texels);
            row += texels.len().div_ceil(WIDTH);
        }
        self.uploaded_bytes += size_of_val(words);
        row * WIDTH
    }

    pub fn set<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) {
        self.reserve(gpu, items.len());
        self.write(gpu, 0, bytemuck::cast_slice(items));
    }

    /// Sends only the pages that exist, and their tables.
    pub fn set_fields<T: Pod>(
        &mut self,
        gpu: &Gpu,
        fields: &[Paged<T>],
        origin: Origin,
    ) -> Vec<Level> {
        let padded = |texels: usize| texels.next_multiple_of(WIDTH);
        self.reserve(
            gpu,
            fields
                .iter()
                .map(|field| padded(field.table.len()) + padded(field.pages.len() * PAGE_TEXELS))
                .sum(),
        );
        let mut next = 0;
        let upload = |field: &Paged<T>| {
            let (table, first_page) = (next, next + padded(field.table.len()));
            let start = |&number: &u32| {
                number
                    .checked_sub(1)
                    .map_or(0, |page| first_page as u32 + page * PAGE_TEXELS as u32)
            };
            self.write(
                gpu,
                table,
                &field.table.iter().flat_map(|number| [start(number); WORDS]).collect::<Vec<_>>(),
            );
            next = self.write(gpu, first_page, bytemuck::cast_slice(field.pages.as_flattened()));
            Level {
                origin: origin.flat(field.grid.origin),
                size: field.grid.size(),
                window_min: field.window_min,
                window_size: field.window_size,
                cell: field.grid.cell as f32,
                table: table as u32,
                unused: [0; 2],
            }
        };
        fields.iter().map(upload).collect()
    }

    pub fn set_field<T: Pod>(&mut self, gpu: &Gpu, field: &Paged<T>, origin: Origin) -> Level {
        self.set_fields(gpu, std::slice::from_ref(field), origin)[0]
    }
}
