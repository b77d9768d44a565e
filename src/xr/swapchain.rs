//! The runtime's images as wgpu textures, with one layer for each eye.

use super::failed;
use crate::base::error::{Error, Result};
use crate::base::gpu::{Gpu, texture_descriptor};
use ash::vk::{self, Handle};
use glam::UVec2;
use openxr as xr;
use wgpu::TextureFormat;
use wgpu::hal::{self, api::Vulkan};

/// Only sRGB formats: with any other, runtimes disagree on what the values mean.
pub const COLOUR: [(vk::Format, TextureFormat); 2] = [
    (vk::Format::R8G8B8A8_SRGB, TextureFormat::Rgba8UnormSrgb),
    (vk::Format::B8G8R8A8_SRGB, TextureFormat::Bgra8UnormSrgb),
];

pub const DEPTH: [(vk::Format, TextureFormat); 1] =
    [(vk::Format::D32_SFLOAT, TextureFormat::Depth32Float)];

pub struct Swapchain {
    /// Before `handle`, so that they are dropped while their images still exist.
    images: Vec<wgpu::Texture>,
    pub handle: xr::Swapchain<xr::Vulkan>,
    pub format: TextureFormat,
    pub size: UVec2,
}

impl Swapchain {
    pub fn new(
        session: &xr::Session<xr::Vulkan>,
        gpu: &Gpu,
        size: UVec2,
        formats: &[(vk::Format, TextureFormat)],
    ) -> Result<Self> {
        let offered = session.enumerate_swapchain_formats().map_err(failed)?;
        let usable =
            formats.iter().copied().find(|(format, _)| offered.contains(&(format.as_raw() as u32)));
        let (vulkan_format, format) =
            usable.ok_or_else(|| Error::new("the OpenXR runtime offers no sRGB images"))?;
        let request = xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            usage_flags: xr::SwapchainUsageFlags::SAMPLED
                | if format.is_depth_stencil_format() {
                    xr::SwapchainUsageFlags::DEPTH_STENCIL_ATTACHMENT
                } else {
                    xr::SwapchainUsageFlags::COLOR_ATTACHMENT
                },
            format: vulkan_format.as_raw() as u32,
            sample_count: 1,
            width: size.x,
            height: size.y,
            face_count: 1,
            array_size: 2,
            mip_count: 1,
        };
        let handle = session.create_swapchain(&request).map_err(failed)?;
        let descriptor = texture_descriptor(
            "Swapchain::images",
            [size.x, size.y, 2],
            format,
            wgpu::TextureUsages::RENDER_ATTACHMENT,
        );
        let images = handle.enumerate_images().map_err(failed)?.into_iter();
        let images = images
            .map(|image| borrow_image(gpu, vk::Image::from_raw(image), &descriptor))
            .collect::<Result<_>>()?;
        Ok(Self { images, handle, format, size })
    }

    pub fn draw(&mut self, draw: impl FnOnce(&wgpu::Texture) -> Result<()>) -> Result<()> {
        let index = self.handle.acquire_image().map_err(failed)?;
        self.handle.wait_image(xr::Duration::INFINITE).map_err(failed)?;
        draw(&self.images[index as usize])?;
        self.handle.release_image().map_err(failed)
    }

    /// `drawn` is the part of the image that was filled.
    pub fn eye(&self, eye: usize, drawn: UVec2) -> xr::SwapchainSubImage<'_, xr::Vulkan> {
        let extent = xr::Extent2Di { width: drawn.x as i32, height: drawn.y as i32 };
        let whole = xr::Rect2Di { offset: Default::default(), extent };
        xr::SwapchainSubImage::new()
            .swapchain(&self.handle)
            .image_array_index(eye as u32)
            .image_rect(whole)
    }
}

fn borrow_image(
    gpu: &Gpu,
    image: vk::Image,
    descriptor: &wgpu::TextureDescriptor,
) -> Result<wgpu::Texture> {
    let &wgpu::TextureDescriptor {
        label,
        size,
        mip_level_count,
        sample_count,
        dimension,
        format,
        ..
    } = descriptor;
    let usage = if format.is_depth_stencil_format() {
        wgpu::TextureUses::DEPTH_STENCIL_WRITE
    } else {
        wgpu::TextureUses::COLOR_TARGET
    };
    let (memory_flags, view_formats) = (hal::MemoryFlags::empty(), Vec::new());
    let described = hal::TextureDescriptor {
        label,
        size,
        mip_level_count,
        sample_count,
        dimension,
        format,
        usage,
        memory_flags,
        view_formats,
    };
    // SAFETY: the runtime made the image on this device as described, and keeps it for longer than
    // the texture lives. With a drop callback given, wgpu does not destroy it.
    unsafe {
        let device = gpu
            .device
            .as_hal::<Vulkan>()
            .ok_or_else(|| Error::new("the headset needs a Vulkan device"))?;
        let texture = device.texture_from_raw(
            image,
            &described,
            Some(Box::new(|| ())),
            hal::vulkan::TextureMemory::External,
        );
        Ok(gpu.device.create_texture_from_hal::<Vulkan>(
            texture,
            descriptor,
            wgpu::TextureUses::UNINITIALIZED,
        ))
    }
}
