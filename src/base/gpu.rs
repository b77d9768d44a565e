//! Opening a graphics card, and the few helpers that all its users need.

use super::error::{Error, Result};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// Joins WGSL files under `shaders/` into one source.
macro_rules! wgsl {
    ($($name:literal),+ $(,)?) => {
        concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))),+)
    };
}
pub(crate) use wgsl;

/// What it takes to draw both eyes in one pass.
const MULTIVIEW: wgpu::Features =
    wgpu::Features::MULTIVIEW.union(wgpu::Features::MULTISAMPLE_ARRAY);

pub fn no_driver() -> Error {
    Error::new(
        "no Vulkan graphics driver was found. Install your graphics card's driver, \
         or Mesa's software one (Debian: apt install mesa-vulkan-drivers)",
    )
}

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub info: wgpu::AdapterInfo,
    fault: Arc<OnceLock<String>>,
    made: Arc<AtomicUsize>,
}

pub fn instance() -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // Checking indirect arguments would add a hidden dispatch to each step of the solver.
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    wgpu::Instance::new(descriptor)
}

pub fn adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<wgpu::Adapter> {
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        compatible_surface: surface,
        ..Default::default()
    };
    pollster::block_on(instance.request_adapter(&options)).map_err(|_| no_driver())
}

pub fn device_descriptor(
    features: wgpu::Features,
    limits: wgpu::Limits,
) -> wgpu::DeviceDescriptor<'static> {
    let required_features = features & (wgpu::Features::TIMESTAMP_QUERY | MULTIVIEW);
    wgpu::DeviceDescriptor { required_features, required_limits: limits, ..Default::default() }
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        Self::open(&adapter(&instance(), None)?)
    }

    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = device_descriptor(adapter.features(), adapter.limits());
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::new(format!("the graphics card did not open: {error}")))?;
        Ok(Self::adopt(device, queue, adapter.get_info()))
    }

    /// Turns the device's errors, which would otherwise panic, into a result of [`Self::check`].
    pub fn adopt(device: wgpu::Device, queue: wgpu::Queue, info: wgpu::AdapterInfo) -> Self {
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| message);
        });
        Self { device, queue, info, fault, made: Arc::default() }
    }

    pub fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)))
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(format!("the graphics card ({}) failed: {cause}", self.info.name))
    }

    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    /// Mesa 22's software driver has three faults that Mesa 25's has not: it draws the second eye
    /// wrongly in one pass, resolves into the first layer only, and leaks shaders.
    pub fn is_old_software(&self) -> bool {
        let version = self.info.driver_info.strip_prefix("Mesa ");
        let major = version.and_then(|version| version.split('.').next()?.parse::<u32>().ok());
        self.is_software() && major.is_some_and(|major| major < 25)
    }

    pub fn has_multiview(&self) -> bool {
        self.device.features().contains(MULTIVIEW) && !self.is_old_software()
    }

    pub fn wait(&self) -> Result<()> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|e| self.failure(e))?;
        self.check()
    }

    pub fn shader(&self, label: &str, source: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
    }

    pub fn compute_pipeline(
        &self,
        shader: &wgpu::ShaderModule,
        entry: &str,
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry),
            layout: None,
            module: shader,
            entry_point: Some(entry),
            // Kernels write what they share before they read it, and clearing it is slow.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn buffer(&self, label: &str, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.made.fetch_add(1, Ordering::Relaxed);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            // An empty list still needs a buffer that can be bound.
            size: bytes.max(256).next_multiple_of(4) as u64,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    pub fn buffer_with<T: bytemuck::Pod>(
        &self,
        label: &str,
        items: &[T],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        let buffer = self.buffer(label, size_of_val(items), usage);
        self.write(&buffer, items);
        buffer
    }

    pub fn write<T: bytemuck::Pod>(&self, buffer: &wgpu::Buffer, items: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(items));
    }

    pub fn texture(
        &self,
        label: &str,
        [width, height, layers]: [u32; 3],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.texture_as(&texture_descriptor(label, [width, height, layers], format, usage))
    }

    pub fn texture_as(&self, descriptor: &wgpu::TextureDescriptor) -> wgpu::Texture {
        self.made.fetch_add(1, Ordering::Relaxed);
        self.device.create_texture(descriptor)
    }

    /// How many buffers, textures and bind groups have been made so far.
    pub fn resources_made(&self) -> usize {
        self.made.load(Ordering::Relaxed)
    }

    /// Fills a rectangle of one layer, from texels that lie row after row.
    pub fn write_texels<T: bytemuck::Pod>(
        &self,
        texture: &wgpu::Texture,
        [x, y, z]: [u32; 3],
        width: usize,
        texels: &[T],
    ) {
        let origin = wgpu::Origin3d { x, y, z };
        let bytes_per_row = Some((width * size_of::<T>()) as u32);
        let height = (texels.len() / width) as u32;
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            bytemuck::cast_slice(texels),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
            wgpu::Extent3d { width: width as u32, height, depth_or_array_layers: 1 },
        );
    }

    pub fn bind(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = (u32, Resource)>,
    ) -> wgpu::BindGroup {
        let resources: Vec<_> = resources.into_iter().collect();
        let entries: Vec<_> = resources
            .iter()
            .map(|(binding, resource)| wgpu::BindGroupEntry {
                binding: *binding,
                resource: match resource {
                    Resource::Buffer(buffer) => buffer.as_entire_binding(),
                    Resource::View(view) => wgpu::BindingResource::TextureView(view),
                    Resource::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
                },
            })
            .collect();
        let descriptor =
            wgpu::BindGroupDescriptor { label: Some(label), layout, entries: &entries };
        self.made.fetch_add(1, Ordering::Relaxed);
        self.device.create_bind_group(&descriptor)
    }

    /// Submits the encoder, and then copies the first `count` items of a mappable buffer.
    pub fn finish_and_read<T: bytemuck::Pod>(
        &self,
        encoder: wgpu::CommandEncoder,
        staging: &wgpu::Buffer,
        count: usize,
    ) -> Result<Vec<T>> {
        self.queue.submit([encoder.finish()]);
        let range = ..(count * size_of::<T>()) as u64;
        staging.map_async(wgpu::MapMode::Read, range, |_| ());
        self.wait()?;
        let view = staging.get_mapped_range(range).map_err(|error| self.failure(error))?;
        let items = bytemuck::pod_collect_to_vec(&view);
        drop(view);
        staging.unmap();
        Ok(items)
    }
}

pub fn texture_descriptor(
    label: &str,
    [width, height, depth_or_array_layers]: [u32; 3],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

pub fn one_layer(base_array_layer: u32) -> wgpu::TextureViewDescriptor<'static> {
    let dimension = Some(wgpu::TextureViewDimension::D2);
    wgpu::TextureViewDescriptor {
        dimension,
        base_array_layer,
        array_layer_count: Some(1),
        ..Default::default()
    }
}

/// One layer as a plain picture, or else all of them.
pub fn layer_of(texture: &wgpu::Texture, layer: Option<usize>) -> wgpu::TextureView {
    texture.create_view(&layer.map_or_else(Default::default, |layer| one_layer(layer as u32)))
}

/// Something to bind.
pub enum Resource {
    Buffer(wgpu::Buffer),
    View(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

impl From<&wgpu::Buffer> for Resource {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

impl From<&wgpu::Texture> for Resource {
    fn from(texture: &wgpu::Texture) -> Self {
        Self::View(texture.create_view(&Default::default()))
    }
}

impl From<&wgpu::Sampler> for Resource {
    fn from(sampler: &wgpu::Sampler) -> Self {
        Self::Sampler(sampler.clone())
    }
}
