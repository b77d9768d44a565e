//! Finding the runtime and its headset, and opening the graphics card that it asks for.

use crate::base::error::{Error, Result};
use crate::base::gpu::{Gpu, device_descriptor};
use ash::vk::{self, Handle};
use openxr as xr;
use wgpu::hal::{self, api::Vulkan};

pub struct Runtime {
    pub(super) instance: xr::Instance,
}

type Fallible<T> = std::result::Result<T, Box<dyn std::error::Error>>;

impl Runtime {
    /// The loader would repeat its complaints at every look for a runtime. Call it before any thread starts.
    pub fn silence_the_loader() {
        if std::env::var_os("XR_LOADER_DEBUG").is_none() {
            // SAFETY: no other thread is there to read the environment.
            unsafe { std::env::set_var("XR_LOADER_DEBUG", "none") };
        }
    }

    /// The error says why there is none, in words that can follow a colon.
    pub fn find() -> Result<Self> {
        // SAFETY: this loads the system's OpenXR loader, which is trusted to follow its specification.
        let entry = unsafe { xr::Entry::load(&()) }.map_err(|_| {
            Error::new("no OpenXR loader is installed (it comes with SteamVR or Quest Link; on Debian, apt install libopenxr-loader1)")
        })?;
        let not_running = |_| {
            Error::new("no OpenXR runtime is running. Start SteamVR, Quest Link or Monado first")
        };
        let offered = entry.enumerate_extensions().map_err(not_running)?;
        if !offered.khr_vulkan_enable2 {
            return Err(Error::new(
                "the OpenXR runtime has no Vulkan support. Make another runtime the active one",
            ));
        }
        let mut extensions = xr::ExtensionSet::default();
        extensions.khr_vulkan_enable2 = true;
        extensions.khr_composition_layer_depth = offered.khr_composition_layer_depth;
        extensions.ext_hand_interaction = offered.ext_hand_interaction;
        extensions.ext_hand_tracking = offered.ext_hand_tracking;
        extensions.ext_user_presence = offered.ext_user_presence;
        let application = xr::ApplicationInfo {
            application_name: "Floodwalk",
            api_version: xr::Version::new(1, 0, 0),
            ..Default::default()
        };
        let instance =
            entry.create_instance(&application, &extensions, &[], &()).map_err(not_running)?;
        Ok(Self { instance })
    }

    pub fn name(&self) -> String {
        self.instance.properties().map_or(String::new(), |about| {
            format!("{} {}", about.runtime_name, about.runtime_version)
        })
    }

    pub fn no_headset() -> Error {
        Error::new("the OpenXR runtime sees no headset. Plug it in and switch it on")
    }

    pub(super) fn headset(&self) -> Result<Option<xr::SystemId>> {
        match self.instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY) {
            Err(xr::sys::Result::ERROR_FORM_FACTOR_UNAVAILABLE) => Ok(None),
            found => found.map(Some).map_err(super::failed),
        }
    }

    pub fn headset_name(&self) -> Result<String> {
        let system = self.headset()?.ok_or_else(Self::no_headset)?;
        Ok(self.instance.system_properties(system).map_err(super::failed)?.system_name)
    }

    pub(super) fn open_gpu(
        &self,
        system: xr::SystemId,
    ) -> Result<(Gpu, xr::vulkan::SessionCreateInfo)> {
        self.try_open_gpu(system).map_err(|error| {
            Error::new(format!("the headset's graphics card did not open: {error}"))
        })
    }

    /// The runtime must make the Vulkan instance and device, to add what it needs to both.
    fn try_open_gpu(&self, system: xr::SystemId) -> Fallible<(Gpu, xr::vulkan::SessionCreateInfo)> {
        // The specification demands this call before any session is made.
        self.instance.graphics_requirements::<xr::Vulkan>(system)?;
        // SAFETY: this loads the system's Vulkan loader, and asks it only for its version.
        let (entry, offered) = unsafe {
            let entry = ash::Entry::load()?;
            let offered = entry.try_enumerate_instance_version()?;
            (entry, offered)
        };
        let instance = self.vulkan_instance(
            system,
            &entry,
            offered.unwrap_or(vk::API_VERSION_1_0).min(vk::API_VERSION_1_3),
        )?;
        let raw_instance = instance.shared_instance().raw_instance().clone();
        let instance_handle = raw_instance.handle().as_raw() as _;
        // SAFETY: the instance is the one that this runtime has just made.
        let physical_device =
            unsafe { self.instance.vulkan_graphics_device(system, instance_handle)? };
        let card = vk::PhysicalDevice::from_raw(physical_device as u64);
        let exposed = instance.expose_adapter(card).ok_or("it lacks features that are needed")?;
        // SAFETY: the card belongs to this instance.
        let families = unsafe { raw_instance.get_physical_device_queue_family_properties(card) };
        let draws = |family: &vk::QueueFamilyProperties| {
            family.queue_flags.contains(vk::QueueFlags::GRAPHICS)
        };
        let queue_family_index =
            families.iter().position(draws).ok_or("it has no graphics queue")? as u32;

        let descriptor = device_descriptor(exposed.features, exposed.capabilities.limits.clone());
        let (features, limits) = (descriptor.required_features, &descriptor.required_limits);
        let extensions = exposed.adapter.required_device_extensions(features);
        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let queue = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family_index)
            .queue_priorities(&[1.0])];
        let mut wanted = exposed.adapter.physical_device_features(&extensions, features);
        let request = wanted.add_to_device_create(
            vk::DeviceCreateInfo::default()
                .enabled_extension_names(&names)
                .queue_create_infos(&queue),
        );
        // SAFETY: the request outlives the call, and asks for just what wgpu is then told that the
        // device has. wgpu takes over the instance and the device, and destroys both.
        let (info, device, (wgpu_device, queue)) = unsafe {
            let made = self.instance.create_vulkan_device(
                system,
                lookup(&entry),
                physical_device,
                (&raw const request).cast(),
            );
            let device = made?.map_err(vk::Result::from_raw)?;
            let loaded =
                ash::Device::load(raw_instance.fp_v1_0(), vk::Device::from_raw(device as u64));
            let hints = &descriptor.memory_hints;
            let opened = exposed.adapter.device_from_raw(
                loaded,
                None,
                &extensions,
                features,
                limits,
                hints,
                queue_family_index,
                0,
            )?;
            let adapter =
                wgpu::Instance::from_hal::<Vulkan>(instance).create_adapter_from_hal(exposed);
            (adapter.get_info(), device, adapter.create_device_from_hal(opened, &descriptor)?)
        };
        let binding = xr::vulkan::SessionCreateInfo {
            instance: instance_handle,
            physical_device,
            device,
            queue_family_index,
            queue_index: 0,
        };
        Ok((Gpu::adopt(wgpu_device, queue, info), binding))
    }

    fn vulkan_instance(
        &self,
        system: xr::SystemId,
        entry: &ash::Entry,
        version: u32,
    ) -> Fallible<hal::vulkan::Instance> {
        let flags = wgpu::InstanceFlags::empty();
        let extensions = hal::vulkan::Instance::desired_extensions(entry, version, flags)?;
        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let application =
            vk::ApplicationInfo::default().application_name(c"Floodwalk").api_version(version);
        let request = vk::InstanceCreateInfo::default()
            .enabled_extension_names(&names)
            .application_info(&application);
        // SAFETY: the request outlives the call, and wgpu is told the same version and extensions.
        unsafe {
            let made = self.instance.create_vulkan_instance(
                system,
                lookup(entry),
                (&raw const request).cast(),
            );
            let handle = vk::Instance::from_raw(made?.map_err(vk::Result::from_raw)? as u64);
            let loaded = ash::Instance::load(entry.static_fn(), handle);
            Ok(hal::vulkan::Instance::from_raw(
                entry.clone(),
                loaded,
                version,
                0,
                None,
                extensions,
                flags,
                Default::default(),
                false,
                None,
            )?)
        }
    }
}

fn lookup(entry: &ash::Entry) -> xr::sys::platform::VkGetInstanceProcAddr {
    // SAFETY: both crates declare the same C function, each with its own handle types.
    unsafe {
        std::mem::transmute::<vk::PFN_vkGetInstanceProcAddr, _>(
            entry.static_fn().get_instance_proc_addr,
        )
    }
}
