//! What is drawn into each view, pass by pass.

use super::detail::{PATCH, Selection};
use super::effects::{Effect, Effects};
use super::pipelines::Pipelines;
use super::pipework::Pipework;
use super::store::{Growing, Store};
use crate::base::gpu::Gpu;
use wgpu::{BufferUsages as Use, RenderPass, RenderPipeline};

const PATCH_INDICES: u32 = (6 * PATCH * PATCH) as u32;
/// shaders/render/particles.wgsl lays them out in a square.
const LOGS: u32 = 48 * 48;
const MOST_DROPS: f32 = 9000.0;

/// Of one view.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub triangles: u32,
    pub terrain_triangles: u32,
    pub water_triangles: u32,
    pub draw_calls: u32,
}

/// What was chosen for this frame.
pub struct Instances {
    patch_indices: wgpu::Buffer,
    ground: Growing,
    pub water: Growing,
    sides: Growing,
    pub pieces: Growing,
    /// How many of the pieces are pipes. The rest are shafts.
    pipes: u32,
    pub panel_vertices: Growing,
    pub panel_group: Option<wgpu::BindGroup>,
}

pub struct Passes<'a> {
    pub pipelines: &'a Pipelines,
    pub store: &'a Store,
    pub instances: &'a Instances,
    pub effects: Effects,
    pub is_mask: bool,
    pub statistics: Statistics,
}

impl Instances {
    pub fn new(gpu: &Gpu) -> Self {
        let row = PATCH as u16 + 1;
        let corners = (0..row * (row - 1)).filter(|corner| corner % row != row - 1);
        let indices: Vec<_> =
            corners.flat_map(|at| [at, at + 1, at + row + 1, at, at + row + 1, at + row]).collect();
        Self {
            patch_indices: gpu.buffer_with("Instances::patch_indices", &indices, Use::INDEX),
            ground: Growing::new(gpu, "Instances::ground", Use::VERTEX),
            water: Growing::new(gpu, "Instances::water", Use::VERTEX),
            sides: Growing::new(gpu, "Instances::sides", Use::VERTEX),
            panel_vertices: Growing::new(gpu, "Instances::panel_vertices", Use::VERTEX),
            panel_group: None,
            pieces: Growing::new(gpu, "Instances::pieces", Use::VERTEX),
            pipes: 0,
        }
    }

    pub fn set(&mut self, gpu: &Gpu, selection: &Selection, pipework: &Pipework) {
        self.pieces.set(gpu, &pipework.pieces);
        self.pipes = pipework.pipes;
        self.ground.set(gpu, &selection.ground);
        self.water.set(gpu, &selection.water);
        self.sides.set(gpu, &selection.sides);
    }
}

impl Passes<'_> {
    pub fn town(&mut self, pass: &mut RenderPass) {
        let store = self.store;
        pass.set_pipeline(&self.pipelines.models);
        // A mask shows the water under trees, and right up to a barrier's line.
        let rest =
            [&store.scenery, &store.barriers, &store.sketch].into_iter().filter(|_| !self.is_mask);
        let meshes: Vec<_> = [&store.buildings]
            .into_iter()
            .chain(rest)
            .chain(self.effects.has(Effect::Figures).then_some(&store.figures))
            .collect();
        meshes.into_iter().for_each(|mesh| self.count(mesh.draw(pass)));
        if self.effects.has(Effect::Driftwood) {
            self.strips(pass, &self.pipelines.driftwood, 14, LOGS);
        }
    }

    pub fn terrain(&mut self, pass: &mut RenderPass) {
        let (pipelines, instances) = (self.pipelines, self.instances);
        let cutaway = pipelines.cutaway.as_ref().filter(|_| self.effects.has(Effect::Cutaway));
        let ground = cutaway.map_or(&pipelines.terrain, |[ground, ..]| ground);
        self.statistics.terrain_triangles = self.patches(pass, ground, &instances.ground);
        if let Some([_, pipes, shafts]) = cutaway {
            pass.set_vertex_buffer(0, instances.pieces.buffer.slice(..));
            for (pipeline, pieces) in
                [(pipes, 0..instances.pipes), (shafts, instances.pipes..instances.pieces.count)]
            {
                self.count(12 * pieces.len() as u32);
                pass.set_pipeline(pipeline);
                pass.draw(0..14, pieces);
            }
        }
        for pipeline in [&pipelines.earth_sides]
            .into_iter()
            .chain((instances.water.count > 0).then_some(&pipelines.water_sides))
        {
            for sides in [&instances.sides, &self.store.rims] {
                pass.set_vertex_buffer(0, sides.buffer.slice(..));
                self.strips(pass, pipeline, 4, sides.count);
            }
        }
        self.strips(pass, &pipelines.underside, 4, 1);
        self.strips(pass, &pipelines.sky, 3, 1);
    }

    /// And whatever else is see-through.
    pub fn water(&mut self, pass: &mut RenderPass) {
        let (pipelines, instances) = (self.pipelines, self.instances);
        self.statistics.water_triangles = self.patches(pass, &pipelines.water, &instances.water);
        if self.effects.has(Effect::Rain) {
            self.strips(pass, &pipelines.rain, 4, (MOST_DROPS * self.store.uniform.rain) as u32);
        }
        if let Some(group) = &instances.panel_group {
            pass.set_pipeline(&pipelines.panel);
            pass.set_bind_group(2, group, &[]);
            pass.set_vertex_buffer(0, instances.panel_vertices.buffer.slice(..));
            pass.draw(0..instances.panel_vertices.count, 0..1);
            self.count(instances.panel_vertices.count / 3);
        }
    }

    fn strips(
        &mut self,
        pass: &mut RenderPass,
        pipeline: &RenderPipeline,
        vertices: u32,
        instances: u32,
    ) {
        if instances > 0 {
            pass.set_pipeline(pipeline);
            pass.draw(0..vertices, 0..instances);
            self.count((vertices - 2) * instances);
        }
    }

    fn patches(
        &mut self,
        pass: &mut RenderPass,
        pipeline: &RenderPipeline,
        patches: &Growing,
    ) -> u32 {
        pass.set_pipeline(pipeline);
        pass.set_index_buffer(self.instances.patch_indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(0, patches.buffer.slice(..));
        pass.draw_indexed(0..PATCH_INDICES, 0, 0..patches.count);
        self.count(patches.count * PATCH_INDICES / 3);
        patches.count * PATCH_INDICES / 3
    }

    fn count(&mut self, triangles: u32) {
        self.statistics.triangles += triangles;
        self.statistics.draw_calls += u32::from(triangles > 0);
    }
}
