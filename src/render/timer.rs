//! Times passes one by one, by waiting for the card after each. For `--stats`, never for a display.

use crate::base::error::Result;
use crate::base::gpu::Gpu;
use std::collections::BTreeMap;
use std::time::Instant;

#[derive(Default)]
pub struct Timer {
    /// For each time that the pass ran.
    pub milliseconds: BTreeMap<&'static str, Vec<f64>>,
}

impl Timer {
    /// Submits what the encoder holds, and leaves it empty.
    pub fn finish_pass(
        &mut self,
        gpu: &Gpu,
        name: &'static str,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        let began = Instant::now();
        gpu.queue.submit([std::mem::replace(encoder, gpu.encoder()).finish()]);
        gpu.wait()?;
        self.milliseconds.entry(name).or_default().push(began.elapsed().as_secs_f64() * 1e3);
        Ok(())
    }
}
