//! The visuals of a display, as Xlib describes them.

use super::XlibDisplay;
use crate::winsys::config::{Visual, VisualClass};
use parking_lot::Mutex;
use std::ffi::{c_int, c_long, c_ulong, c_void};

/// Xlib's `Visual`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct XVisual {
    _extension_data: *mut c_void,
    id: c_ulong,
    class: c_int,
    masks: [c_ulong; 3],
    _bits_per_rgb: c_int,
    map_entries: c_int,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct XVisualInfo {
    visual: *mut XVisual,
    pub id: c_ulong,
    pub screen: c_int,
    depth: c_int,
    pub class: c_int,
    masks: [c_ulong; 3],
    colormap_size: c_int,
    _bits_per_rgb: c_int,
}

impl XlibDisplay {
    /// The visuals of a screen, and the ID of its default one.
    pub fn visuals(&self, screen: i32) -> (Vec<Visual>, u32) {
        let Some(display) = self.open().filter(|_| (0..self.screen_count).contains(&screen)) else {
            return (Vec::new(), 0);
        };
        let convert = |info: &XVisualInfo| {
            let class = VisualClass::from_protocol(info.class)?;
            let masks = info.masks.map(|mask| mask as u32);
            Some(Visual { id: info.id as u32, class, depth: info.depth as u8, masks })
        };
        // SAFETY: the display is open and has that screen, and every screen has a default visual.
        let default = unsafe { (*(self.functions.XDefaultVisual)(display, screen)).id as u32 };
        (self.visual_infos(screen, None).iter().filter_map(convert).collect(), default)
    }

    /// Describes a visual for the program. With `as_pseudo_color`, it has the class and the colormap size that
    /// toolkits look for in index mode; Xlib itself reads only its ID.
    pub fn visual_info(&self, screen: i32, id: u32, as_pseudo_color: bool) -> Option<XVisualInfo> {
        /// The ID and the address of each. Programs keep the pointer for as long as they like, so it is never freed.
        static EMULATED_VISUALS: Mutex<Vec<(c_ulong, usize)>> = Mutex::new(Vec::new());
        let mut info = *self.visual_infos(screen, Some(id)).first()?;
        if as_pseudo_color {
            info.class = VisualClass::PseudoColor as c_int;
            info.colormap_size = 256;
            info.masks = [0; 3];
            let mut emulated = EMULATED_VISUALS.lock();
            let known = emulated.iter().find(|(id, _)| *id == info.id).map(|&(_, address)| address);
            let address = known.unwrap_or_else(|| {
                let visual = XVisual {
                    _extension_data: std::ptr::null_mut(),
                    id: info.id,
                    class: info.class,
                    masks: info.masks,
                    _bits_per_rgb: info._bits_per_rgb,
                    map_entries: info.colormap_size,
                };
                let address = Box::into_raw(Box::new(visual)).expose_provenance();
                emulated.push((info.id, address));
                address
            });
            info.visual = std::ptr::with_exposed_provenance_mut(address);
        }
        Some(info)
    }

    fn visual_infos(&self, screen: i32, id: Option<u32>) -> Vec<XVisualInfo> {
        const BY_ID: c_long = 1;
        const BY_SCREEN: c_long = 2;
        let Some(display) = self.open() else { return Vec::new() };
        let mask = if id.is_some() { BY_ID | BY_SCREEN } else { BY_SCREEN };
        // SAFETY: zeros are a valid pattern, and Xlib returns null or `count` records for us to free.
        unsafe {
            let pattern = XVisualInfo { id: id.unwrap_or(0).into(), screen, ..std::mem::zeroed() };
            let mut count = 0;
            let found = (self.functions.XGetVisualInfo)(display, mask, &pattern, &mut count);
            if found.is_null() {
                return Vec::new();
            }
            let infos = std::slice::from_raw_parts(found, count as usize).to_vec();
            (self.functions.XFree)(found.cast());
            infos
        }
    }
}
