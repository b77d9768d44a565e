//! Holds a frame's time on the card within a budget, by resolution first and then by quality.

use super::Quality;
use crate::base::gpu::Gpu;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use wgpu::BufferUsages as Use;

const LEAST_SCALE: f64 = 0.4;
/// Rather than go below this scale, a better quality gives way.
const SOFTEST: f64 = 0.7;
/// Frames in a row with plenty of time, before a better quality is tried.
const PATIENCE: u32 = 90;

pub struct Governor {
    pub quality: Quality,
    /// Of the target's width and height.
    pub scale: f64,
    budget: Duration,
    /// Lowered by each step down, so that it never goes to and fro.
    ceiling: Quality,
    easy_frames: u32,
}

impl Governor {
    pub fn new(gpu: &Gpu, budget: Duration) -> Self {
        match gpu.info.device_type {
            wgpu::DeviceType::DiscreteGpu => {
                Self::starting(Quality::High, Quality::High, 1.0, budget)
            }
            wgpu::DeviceType::Cpu => Self::starting(Quality::Low, Quality::Low, 0.6, budget),
            _ => Self::starting(Quality::Medium, Quality::High, 1.0, budget),
        }
    }

    fn starting(quality: Quality, ceiling: Quality, scale: f64, budget: Duration) -> Self {
        Self { quality, scale, budget, ceiling, easy_frames: 0 }
    }

    /// `scale` is the one that the frame was drawn at.
    pub fn observe(&mut self, time: Duration, scale: f64) {
        // Time goes with the number of pixels. A tenth is kept in hand.
        let fitting = scale * (0.9 * self.budget.div_duration_f64(time)).sqrt();
        let pace = if fitting < self.scale { 0.5 } else { 0.1 };
        if (fitting / self.scale - 1.0).abs() > 0.05 {
            self.scale =
                (self.scale + pace * (fitting.min(2.0) - self.scale)).clamp(LEAST_SCALE, 1.0);
        }
        self.easy_frames = if fitting > 1.7 { self.easy_frames + 1 } else { 0 };
        let ladder = [Quality::Low, Quality::Medium, Quality::High];
        if self.scale < SOFTEST && self.quality > Quality::Low {
            self.quality = ladder[self.quality as usize - 1];
            (self.ceiling, self.scale) = (self.quality, 1.0);
        } else if self.easy_frames > PATIENCE && self.quality < self.ceiling {
            (self.quality, self.easy_frames) = (ladder[self.quality as usize + 1], 0);
        }
    }
}

/// Times frames by the card's own timestamps. A result is picked up when it is there, never awaited.
pub struct Stopwatch {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    readable: wgpu::Buffer,
    is_ready: Arc<AtomicBool>,
    /// The scale of the frame that is being timed.
    pending: Option<f64>,
}

impl Stopwatch {
    /// None if the card has no timestamps.
    pub fn new(gpu: &Gpu) -> Option<Self> {
        let descriptor = wgpu::QuerySetDescriptor {
            label: Some("Stopwatch::queries"),
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        };
        gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: gpu.device.create_query_set(&descriptor),
            resolved: gpu.buffer("Stopwatch::resolved", 16, Use::QUERY_RESOLVE | Use::COPY_SRC),
            readable: gpu.buffer("Stopwatch::readable", 16, Use::MAP_READ),
            is_ready: Arc::default(),
            pending: None,
        })
    }

    /// The time and scale of an earlier frame.
    pub fn take(&mut self, gpu: &Gpu) -> Option<(Duration, f64)> {
        gpu.device.poll(wgpu::PollType::Poll).ok()?;
        let scale = self.pending.take_if(|_| self.is_ready.swap(false, Ordering::Acquire))?;
        let ticks = self
            .readable
            .get_mapped_range(..16)
            .map(|view| bytemuck::pod_read_unaligned::<[u64; 2]>(&view));
        self.readable.unmap();
        let [start, end] = ticks.ok()?;
        let nanoseconds =
            end.checked_sub(start)? as f64 * f64::from(gpu.queue.get_timestamp_period());
        Some((Duration::from_nanos(nanoseconds as u64), scale))
    }

    /// Submits a frame, and times it unless another is still being timed.
    pub fn submit(&mut self, gpu: &Gpu, mut frame: wgpu::CommandEncoder, scale: f64) {
        if self.pending.is_some() {
            gpu.queue.submit([frame.finish()]);
            return;
        }
        let stamp = |encoder: &mut wgpu::CommandEncoder, index| {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set: &self.queries,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            };
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes: Some(writes),
            });
        };
        let mut before = gpu.encoder();
        stamp(&mut before, 0);
        stamp(&mut frame, 1);
        frame.resolve_query_set(&self.queries, 0..2, &self.resolved, 0);
        frame.copy_buffer_to_buffer(&self.resolved, 0, &self.readable, 0, 16);
        gpu.queue.submit([before.finish(), frame.finish()]);
        let is_ready = self.is_ready.clone();
        self.readable.map_async(wgpu::MapMode::Read, ..16, move |result| {
            is_ready.store(result.is_ok(), Ordering::Release)
        });
        self.pending = Some(scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A card that needs `milliseconds` for a whole picture at low quality, and thrice that a step up.
    fn settled(start: Quality, milliseconds: f64) -> (Quality, f64) {
        let mut governor = Governor::starting(start, Quality::High, 1.0, Duration::from_millis(10));
        let time = |governor: &Governor| {
            milliseconds * 3f64.powi(governor.quality as i32) * governor.scale.powi(2)
        };
        for _ in 0..1000 {
            governor.observe(Duration::from_secs_f64(time(&governor) / 1e3), governor.scale);
        }
        assert!(time(&governor) <= 10.0);
        (governor.quality, governor.scale)
    }

    #[test]
    fn it_settles_on_the_best_that_fits() {
        assert_eq!(settled(Quality::Low, 0.5), (Quality::High, 1.0));
        assert!(matches!(settled(Quality::High, 4.0), (Quality::Medium, 0.8..0.92)));
        assert!(matches!(settled(Quality::High, 30.0), (Quality::Low, 0.5..0.6)));
    }
}
