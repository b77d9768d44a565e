//! The scene's data on the card. Each part is sent again only when it has changed.

use super::detail::Side;
use super::fields::{Level, List};
use super::models::{self, Mesh};
use super::uniforms::{Levels, SceneUniform};
use super::{Origin, imagery, noise, paint};
use crate::base::gpu::{Gpu, Resource};
use crate::experience::{BuildingState, Scene};
use crate::surface::{Landscape, Paged, Sheet};
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;
use wgpu::BufferUsages as Use;

/// A buffer that grows to hold whatever it is given.
pub struct Growing {
    label: &'static str,
    pub buffer: wgpu::Buffer,
    pub count: u32,
}

impl Growing {
    pub fn new(gpu: &Gpu, label: &'static str, usage: Use) -> Self {
        Self { label, buffer: gpu.buffer(label, 0, usage), count: 0 }
    }

    pub fn set<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) {
        if size_of_val(items) as u64 > self.buffer.size() {
            self.buffer = gpu.buffer(
                self.label,
                size_of_val(items) + size_of_val(items).min(1 << 22),
                self.buffer.usage(),
            );
        }
        gpu.write(&self.buffer, items);
        self.count = items.len() as u32;
    }
}

pub struct CardMesh {
    vertices: Growing,
    indices: Growing,
}

impl CardMesh {
    fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self {
            vertices: Growing::new(gpu, label, Use::VERTEX),
            indices: Growing::new(gpu, label, Use::INDEX),
        }
    }

    pub fn set(&mut self, gpu: &Gpu, mesh: &Mesh) {
        self.vertices.set(gpu, &mesh.vertices);
        self.indices.set(gpu, &mesh.indices);
    }

    /// Returns how many triangles it drew.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) -> u32 {
        pass.set_vertex_buffer(0, self.vertices.buffer.slice(..));
        pass.set_index_buffer(self.indices.buffer.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..self.indices.count, 0, 0..1);
        self.indices.count / 3
    }
}

struct SheetSlot {
    sheet: Option<Arc<Sheet>>,
    list: List<4>,
    level: Level,
}

pub struct Store {
    pub uniform: SceneUniform,
    pub uniform_buffer: wgpu::Buffer,
    pub buildings: CardMesh,
    pub scenery: CardMesh,
    pub figures: CardMesh,
    pub barriers: CardMesh,
    pub sketch: CardMesh,
    pub rims: Growing,
    origin: Origin,
    levels: wgpu::Buffer,
    relief: List<1>,
    edits: List<1>,
    overlay: List<1>,
    /// The earlier frame, then the later.
    sheets: [SheetSlot; 2],
    barrier_cells: List<1>,
    barrier_pieces: List<4>,
    states: List<4>,
    imagery: wgpu::Texture,
    atlas: wgpu::Texture,
    paint: wgpu::Texture,
    noise: wgpu::Texture,
    samplers: [wgpu::Sampler; 2],
    shown_landscape: Option<Arc<Landscape>>,
    shown_overlay: Option<Arc<Paged<f32>>>,
    shown_states: Vec<BuildingState>,
    /// The bind group, with the textures that it was made of.
    bound: Option<(Vec<wgpu::Texture>, wgpu::BindGroup)>,
}

fn is_same<T>(first: Option<&Arc<T>>, second: Option<&Arc<T>>) -> bool {
    first.map(Arc::as_ptr) == second.map(Arc::as_ptr)
}

impl Store {
    pub fn new(gpu: &Gpu, landscape: &Landscape) -> Self {
        let (origin, land) = (Origin::of(&landscape.world), &landscape.relief);
        let mut relief = List::new(gpu, "Store::relief");
        let levels = Levels::new(&relief.set_fields(gpu, &land.field.levels, origin), land.filter);
        let sampler = |mode| {
            let linear = wgpu::FilterMode::Linear;
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: mode,
                address_mode_v: mode,
                mag_filter: linear,
                min_filter: linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            })
        };
        let mut store = Self {
            uniform: SceneUniform::zeroed(),
            uniform_buffer: gpu.buffer("Store::uniform", size_of::<SceneUniform>(), Use::UNIFORM),
            buildings: CardMesh::new(gpu, "Store::buildings"),
            scenery: CardMesh::new(gpu, "Store::scenery"),
            figures: CardMesh::new(gpu, "Store::figures"),
            barriers: CardMesh::new(gpu, "Store::barriers"),
            sketch: CardMesh::new(gpu, "Store::sketch"),
            rims: Growing::new(gpu, "Store::rims", Use::VERTEX),
            origin,
            levels: gpu.buffer_with("Store::levels", &[levels], Use::UNIFORM),
            relief,
            edits: List::new(gpu, "Store::edits"),
            overlay: List::new(gpu, "Store::overlay"),
            sheets: [(); 2].map(|()| SheetSlot {
                sheet: None,
                list: List::new(gpu, "Store::sheets"),
                level: Level::default(),
            }),
            barrier_cells: List::new(gpu, "Store::barrier_cells"),
            barrier_pieces: List::new(gpu, "Store::barrier_pieces"),
            states: List::new(gpu, "Store::states"),
            imagery: imagery::texture(
                gpu,
                "Store::imagery",
                landscape.world.scenery.imagery.as_ref().map(|(picture, _)| picture),
            ),
            atlas: imagery::texture(
                gpu,
                "Store::atlas",
                landscape.world.scenery.atlas.as_ref().map(|atlas| &atlas.picture),
            ),
            paint: paint::texture(gpu, &landscape.world),
            noise: noise::texture(gpu),
            samplers: [wgpu::AddressMode::Repeat, wgpu::AddressMode::ClampToEdge].map(sampler),
            shown_landscape: None,
            shown_overlay: None,
            shown_states: Vec::new(),
            bound: None,
        };
        store.buildings.set(gpu, &models::buildings(landscape));
        store.scenery.set(gpu, &models::scenery(landscape));
        store.figures.set(gpu, &models::figures(landscape));
        let rims = land
            .rims
            .iter()
            .map(|ends| Side { ends: ends.map(|end| origin.flat(end)), level: -1.0 });
        store.rims.set(gpu, &rims.collect::<Vec<_>>());
        store
    }

    /// Says whether the landscape is another than last time.
    pub fn update(&mut self, gpu: &Gpu, scene: &Scene) -> bool {
        let is_new = !is_same(self.shown_landscape.as_ref(), Some(&scene.landscape));
        if is_new {
            self.set_landscape(gpu, &scene.landscape);
        }
        if !is_same(self.shown_overlay.as_ref(), scene.overlay.as_ref()) {
            let level = scene
                .overlay
                .as_ref()
                .map(|overlay| self.overlay.set_field(gpu, overlay, self.origin));
            (self.uniform.overlay, self.shown_overlay) =
                (level.unwrap_or_default(), scene.overlay.clone());
        }
        if self.shown_states != scene.buildings {
            let texel = |state: &BuildingState| {
                [
                    state.mark as u32,
                    state.damage.to_bits(),
                    state.levels[0].to_bits(),
                    state.levels[1].to_bits(),
                ]
            };
            self.states.set(gpu, &scene.buildings.iter().map(texel).collect::<Vec<_>>());
            self.shown_states.clone_from(&scene.buildings);
        }
        self.uniform.sheets = match &scene.flood {
            Some(flood) => self.set_sheets(gpu, &flood.sheets),
            None => Default::default(),
        };
        is_new
    }

    fn set_landscape(&mut self, gpu: &Gpu, landscape: &Arc<Landscape>) {
        let origin = self.origin;
        self.uniform.edits = self.edits.set_field(gpu, &landscape.edits, origin);
        self.uniform.barriers =
            self.barrier_cells.set_field(gpu, &landscape.barriers.cells, origin);
        let pieces = landscape.barriers.pieces.iter().map(|ends| ends.map(|end| origin.flat(end)));
        self.barrier_pieces.set(gpu, &pieces.collect::<Vec<_>>());
        self.barriers.set(gpu, &models::barriers(landscape));
        self.shown_landscape = Some(landscape.clone());
    }

    fn set_sheets(&mut self, gpu: &Gpu, sheets: &[Arc<Sheet>; 2]) -> [Level; 2] {
        // As time moves on, the later frame becomes the earlier one, and is not sent twice.
        let holds = |slot: usize, wanted: usize| {
            is_same(self.sheets[slot].sheet.as_ref(), Some(&sheets[wanted]))
        };
        if !holds(0, 0) && !holds(1, 1) && (holds(1, 0) || holds(0, 1)) {
            self.sheets.swap(0, 1);
        }
        for (slot, sheet) in self.sheets.iter_mut().zip(sheets) {
            if !is_same(slot.sheet.as_ref(), Some(sheet)) {
                (slot.level, slot.sheet) =
                    (slot.list.set_field(gpu, &sheet.field, self.origin), Some(sheet.clone()));
            }
        }
        self.sheets.each_ref().map(|slot| slot.level)
    }

    pub fn water_bytes_sent(&self) -> usize {
        self.sheets.iter().map(|slot| slot.list.uploaded_bytes).sum()
    }

    pub fn bind_group(&mut self, gpu: &Gpu, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let [before, after] = self.sheets.each_ref().map(|slot| &slot.list.texture);
        let (fields, barriers) = (
            [&self.relief, &self.edits, &self.overlay].map(|list| &list.texture),
            &self.barrier_cells.texture,
        );
        let rest = [
            before,
            after,
            barriers,
            &self.barrier_pieces.texture,
            &self.states.texture,
            &self.paint,
            &self.noise,
            &self.imagery,
            &self.atlas,
        ];
        let textures: Vec<_> = fields.into_iter().chain(rest).cloned().collect();
        self.bound.take_if(|(known, _)| *known != textures);
        let bind = || {
            let buffers = [&self.uniform_buffer, &self.levels].map(Resource::from);
            let all = buffers
                .into_iter()
                .chain(textures.iter().map(Resource::from))
                .chain(self.samplers.iter().map(Resource::from));
            let group = gpu.bind("Store::bound", layout, (0..).zip(all));
            (textures, group)
        };
        self.bound.get_or_insert_with(bind).1.clone()
    }
}
