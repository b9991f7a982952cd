//! evergl and Xlib, through their public C interfaces. This program is an ordinary user of both.
//!
//! All clients share one Xlib connection to the real server, on which the library finds their windows by ID.
#![allow(unsafe_code)]

/// Declares a struct of C functions, and `load`, which looks each up by its name.
macro_rules! function_table {
    ($table:ident { $(fn $name:ident($($param:ty),*) $(-> $result:ty)?;)* }) => {
        #[allow(non_snake_case)]
        pub struct $table {
            $(pub $name: unsafe extern "C" fn($($param),*) $(-> $result)?,)*
        }

        impl $table {
            /// # Safety
            /// `find` gives null, or the function of that name with the declared prototype.
            pub(super) unsafe fn load(
                find: impl Fn(*const std::ffi::c_char) -> *mut c_void,
            ) -> Result<$table, String> {
                let address = |name: &str| match find(name.as_ptr().cast()) {
                    found if found.is_null() => Err(format!("{} is missing", name.trim_end_matches('\0'))),
                    found => Ok(found),
                };
                Ok($table {
                    $($name: {
                        let found = address(concat!(stringify!($name), "\0"))?;
                        type Function = unsafe extern "C" fn($($param),*) $(-> $result)?;
                        // SAFETY: the caller vouches for the prototype.
                        unsafe { std::mem::transmute::<*mut c_void, Function>(found) }
                    },)*
                })
            }
        }
    };
}

mod glx;
mod xlib;

mod functions {
    use std::ffi::c_void;
    include!(concat!(env!("OUT_DIR"), "/functions.rs"));
}

#[allow(non_upper_case_globals)]
pub mod gl_tokens {
    include!(concat!(env!("OUT_DIR"), "/gl_tokens.rs"));
}

#[allow(non_upper_case_globals)]
pub mod glx_tokens {
    include!(concat!(env!("OUT_DIR"), "/glx_tokens.rs"));
}

pub use functions::Functions;
pub use glx::{ConfigHandle, ContextHandle, DrawableKind, Refusal};
pub use xlib::ExtensionCodes;

use glx::GlxFunctions;
use std::ffi::{CStr, CString, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use xlib::Xlib;

pub struct Library {
    pub gl: Functions,
    pub xlib: Xlib,
    glx: GlxFunctions,
    /// Where the GLX errors that the library raises begin.
    first_error: u8,
}

impl Library {
    /// Loads the library at `path`, and connects to the server in `DISPLAY`. Both last as long as the process.
    pub fn open(path: &Path) -> Result<&'static Library, String> {
        let xlib = Xlib::connect(load(c"libX11.so.6")?)?;
        let handle = load(&CString::new(path.as_os_str().as_bytes()).map_err(|error| error.to_string())?)?;
        // SAFETY: the handle is open, and a libGL's functions have the prototypes of the registry.
        let glx = unsafe { GlxFunctions::load(|name| libc::dlsym(handle, name)) }?;
        // SAFETY: as above.
        let gl = unsafe { Functions::load(|name| (glx.glXGetProcAddressARB)(name)) }?;
        let mut first_error = 0;
        let mut first_event = 0;
        // SAFETY: the display is open, and the other pointers are to integers.
        unsafe { (glx.glXQueryExtension)(xlib.display(), &mut first_error, &mut first_event) };
        Ok(Box::leak(Box::new(Library { gl, xlib, glx, first_error: first_error as u8 })))
    }
}

fn load(name: &CStr) -> Result<*mut c_void, String> {
    // SAFETY: the name is a C string, and the library's initialisers are trusted as this program is.
    let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW) };
    if handle.is_null() {
        // SAFETY: after a failure, dlerror gives a C string.
        return Err(unsafe { CStr::from_ptr(libc::dlerror()) }.to_string_lossy().into_owned());
    }
    Ok(handle)
}
