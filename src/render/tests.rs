//! The shader's surfaces against the processor's.

use super::Origin;
use super::fields::List;
use super::uniforms::Levels;
use crate::base::gpu::{Gpu, wgsl};
use crate::scenario::Reconstruction;
use crate::surface::{AdaptiveField, random_quadtree};
use glam::{DVec2, Vec2, Vec4, vec2};
use wgpu::BufferUsages as Use;

const PROBE: &str = "
@group(0) @binding(0) var<uniform> relief_levels: Levels;
@group(0) @binding(1) var relief: texture_2d<u32>;
@group(0) @binding(2) var<storage, read_write> points: array<vec4f>;

@compute @workgroup_size(64)
fn probe(@builtin(global_invocation_id) id: vec3u) {
    points[id.x] = vec4f(relief_at(points[id.x].xy, 0.0), f32(has_ground(points[id.x].xy)));
}";

/// Height, its slopes on one level, and whether there is ground.
fn in_shader(
    gpu: &Gpu,
    field: &AdaptiveField,
    filter: Reconstruction,
    points: &[Vec2],
) -> Vec<Vec4> {
    let mut list = List::<1>::new(gpu, "test");
    let levels = Levels::new(&list.set_fields(gpu, &field.levels, Origin(DVec2::ZERO)), filter);
    let pipeline = gpu
        .compute_pipeline(&gpu.shader("test", &[wgsl!("common/fields"), PROBE].concat()), "probe");
    let padded: Vec<_> = points.iter().map(|point| point.extend(0.0).extend(0.0)).collect();
    let (levels, buffer) = (
        gpu.buffer_with("test", &[levels], Use::UNIFORM),
        gpu.buffer_with("test", &padded, Use::STORAGE | Use::COPY_SRC),
    );
    let group = gpu.bind(
        "test",
        &pipeline.get_bind_group_layout(0),
        (0..).zip([(&levels).into(), (&list.texture).into(), (&buffer).into()]),
    );
    let (mut encoder, staging) =
        (gpu.encoder(), gpu.buffer("test", buffer.size() as usize, Use::MAP_READ));
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(points.len() as u32 / 64, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&buffer, 0, &staging, 0, None);
    gpu.finish_and_read(encoder, &staging, points.len()).unwrap()
}

#[test]
fn the_shader_samples_random_quadtrees_as_the_processor_does() {
    let gpu = Gpu::headless().unwrap();
    let filters = [
        Reconstruction::BSpline,
        Reconstruction::CatmullRom,
        Reconstruction::Bilinear,
        Reconstruction::Nearest,
    ];
    for (seed, filter) in (0..).zip(filters) {
        let (field, mut random) = (random_quadtree(seed), fastrand::Rng::with_seed(seed));
        let points: Vec<_> = (0..4096).map(|_| vec2(random.f32(), random.f32()) * 64.0).collect();
        for (point, sample) in points.iter().zip(in_shader(&gpu, &field, filter, &points)) {
            assert!(
                (sample.x - field.height(point.as_dvec2(), filter)).abs() < 1e-4,
                "{filter:?} at {point}"
            );
            assert_eq!(sample.w > 0.0, field.has_ground(point.as_dvec2()));
        }
    }
}

#[test]
fn the_shaders_surface_has_no_kink_where_levels_change() {
    const STEP: f32 = 1.0 / 512.0;
    let gpu = Gpu::headless().unwrap();
    for (seed, filter) in [(11, Reconstruction::BSpline), (12, Reconstruction::CatmullRom)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let seams =
            (0..4096).map(|_| vec2(f32::from(random.u8(2..126)) / 2.0, 1.0 + random.f32() * 62.0));
        let across = |point: Vec2| [-STEP, 0.0, STEP].map(|by| point + Vec2::X * by);
        let points: Vec<_> = seams
            .flat_map(|point| [across(point), across(point).map(|at| vec2(at.y, at.x))])
            .flatten()
            .collect();
        for three in in_shader(&gpu, &random_quadtree(seed), filter, &points).chunks(3) {
            assert!((three[0].x - 2.0 * three[1].x + three[2].x).abs() / STEP < 0.02);
        }
    }
}
