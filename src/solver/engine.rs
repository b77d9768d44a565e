//! Choosing the hardware that solves.

use super::{Backend, Domain, State, cpu, gpu::GpuSolver};
use crate::base::error::{Error, Result};
use crate::base::gpu::{self, Gpu};
use crate::base::grid::Grid;
use std::sync::Arc;
use wgpu::DeviceType;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum BackendChoice {
    /// The graphics card if it is a strong one, else the processor
    #[default]
    Auto,
    Gpu,
    Cpu,
}

#[derive(Clone)]
pub enum Engine {
    Cpu(Arc<rayon::ThreadPool>),
    Gpu {
        gpu: Box<Gpu>,
        /// A display needs the same card, so the solver takes only short slices of it.
        shared: bool,
    },
}

impl BackendChoice {
    /// A preview is too small a job for a graphics card.
    pub fn for_run(self, is_preview: bool) -> Self {
        if self == Self::Auto && is_preview { Self::Cpu } else { self }
    }
}

impl Engine {
    pub fn choose(
        choice: BackendChoice,
        threads: Option<usize>,
        grid: &Grid,
        shared: bool,
    ) -> Result<Self> {
        let adapter = match choice {
            BackendChoice::Cpu => None,
            BackendChoice::Gpu => Some(gpu::adapter(&gpu::instance(), None)?),
            BackendChoice::Auto if has_no_card() => None,
            BackendChoice::Auto => gpu::adapter(&gpu::instance(), None).ok().filter(|adapter| {
                let fits = grid.columns.max(grid.rows)
                    <= adapter.limits().max_texture_dimension_2d as usize;
                fits && is_worth_using(adapter.get_info().device_type, shared)
            }),
        };
        match adapter {
            // A device of its own, so that no thread but the display's ever touches that queue.
            Some(adapter) => Ok(Self::Gpu { gpu: Box::new(Gpu::open(&adapter)?), shared }),
            // Where there are cores to spare, the display keeps one.
            None => Self::cpu(
                threads.or(std::thread::available_parallelism()
                    .ok()
                    .map(|cores| cores.get() - 1)
                    .filter(|&rest| shared && rest >= 3)),
            ),
        }
    }

    pub fn cpu(threads: Option<usize>) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::new(format!("{error}. Try fewer --threads")))?;
        Ok(Self::Cpu(Arc::new(pool)))
    }

    /// Keeps any parallel part of `work` to the threads that this engine was given.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match self {
            Self::Cpu(pool) => pool.install(|| cpu::working(work)),
            Self::Gpu { .. } => work(),
        }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self, Self::Gpu { gpu, .. } if gpu.check().is_err())
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Cpu(_) => "cpu",
            Self::Gpu { .. } => "gpu",
        }
    }

    /// The hardware, as exactly as it bears on the last bit of a result.
    pub fn device(&self) -> String {
        match self {
            Self::Cpu(_) => format!("{} {}", std::env::consts::ARCH, cpu::instruction_set()),
            Self::Gpu { gpu, .. } => format!("{} {}", gpu.info.name, gpu.info.driver_info),
        }
    }

    pub fn start(&self, domain: &Arc<Domain>, state: &State) -> Result<Box<dyn Backend>> {
        Ok(match self {
            Self::Cpu(pool) => cpu::start(domain, state, pool),
            Self::Gpu { gpu, shared } => Box::new(GpuSolver::new(gpu, domain, state, *shared)?),
        })
    }
}

/// Saves loading a software driver only to turn it down.
fn has_no_card() -> bool {
    let devices = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"];
    cfg!(target_os = "linux") && !devices.iter().any(|device| std::path::Path::new(device).exists())
}

/// A software card is slower than the CPU backend, and a weak one is left to the display.
fn is_worth_using(kind: DeviceType, shared: bool) -> bool {
    kind == DeviceType::DiscreteGpu || (kind == DeviceType::IntegratedGpu && !shared)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weak_card_is_left_to_the_display() {
        assert!(is_worth_using(DeviceType::DiscreteGpu, true));
        assert!(is_worth_using(DeviceType::IntegratedGpu, false));
        assert!(!is_worth_using(DeviceType::IntegratedGpu, true));
        assert!(!is_worth_using(DeviceType::Cpu, false));
    }
}
