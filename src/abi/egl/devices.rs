//! The one EGL device, which is how a program without a display finds a renderer.

use super::{EglBoolean, call, succeeds};
use crate::abi::arguments::Out;
use crate::winsys::egl::{DEVICE_EXTENSION_NAMES, EglError, device_handle, require, tokens};
use crate::winsys::extension_list;
use once_cell::sync::Lazy;
use std::ffi::{CStr, CString, c_char};

pub extern "C" fn eglQueryDevicesEXT(capacity: i32, first_device: Out<usize>, count: Out<i32>) -> EglBoolean {
    call(|| {
        require(!count.is_null() && (first_device.is_null() || capacity > 0), EglError::Parameter)?;
        first_device.set(device_handle());
        count.set(1);
        Ok(1)
    })
}

pub extern "C" fn eglQueryDeviceStringEXT(device: usize, name: i32) -> *const c_char {
    static EXTENSIONS: Lazy<CString> = Lazy::new(|| extension_list(DEVICE_EXTENSION_NAMES));
    let text = call(|| {
        require(device == device_handle(), EglError::Device)?;
        require(name == tokens::EXTENSIONS, EglError::Parameter)?;
        Ok(Some(EXTENSIONS.as_c_str()))
    });
    text.map_or(std::ptr::null(), CStr::as_ptr)
}

/// Only extensions for particular hardware define attributes of a device.
pub extern "C" fn eglQueryDeviceAttribEXT(device: usize, _attribute: i32, _value: Out<isize>) -> EglBoolean {
    call(|| require(device == device_handle(), EglError::Device).and(Err(EglError::Attribute)))
}

pub extern "C" fn eglQueryDisplayAttribEXT(display: usize, attribute: i32, value: Out<isize>) -> EglBoolean {
    succeeds(display, |_| {
        require(attribute == tokens::DEVICE_EXT, EglError::Attribute)?;
        require(!value.is_null(), EglError::Parameter)?;
        value.set(device_handle() as isize);
        Ok(())
    })
}
