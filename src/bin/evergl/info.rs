//! `--info`: loads the library and asks it what it supports, through OSMesa, which needs no display.
#![allow(unsafe_code)]

use crate::Failure;
use crate::folders::{Folders, LIBRARY};
use crate::options::Setting;
use std::ffi::{CStr, CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

const GL_UNSIGNED_BYTE: u32 = 0x1401;
const GL_RGBA: u32 = 0x1908;
const GL_EXTENSIONS: u32 = 0x1F03;
const STRINGS: [(&str, u32); 3] = [("Vendor", 0x1F00), ("Renderer", 0x1F01), ("OpenGL version", 0x1F02)];
const LIMITS: [(&str, u32); 6] = [
    ("Texture size", 0x0D33),
    ("3D texture size", 0x8073),
    ("Texture units", 0x84E2),
    ("Viewport size", 0x0D3A),
    ("Lights", 0x0D31),
    ("Clip planes", 0x0D32),
];

struct LoadedLibrary(*mut c_void);

impl LoadedLibrary {
    fn open(path: &Path) -> Result<LoadedLibrary, Failure> {
        let path = CString::new(path.as_os_str().as_bytes()).expect("the path of a file has no zero byte");
        // SAFETY: the path is a C string, and names our own library.
        LoadedLibrary::checked(unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_NOW) }).map(LoadedLibrary)
    }

    fn checked(pointer: *mut c_void) -> Result<*mut c_void, Failure> {
        if !pointer.is_null() {
            return Ok(pointer);
        }
        // SAFETY: the call that returned null has left a message.
        Err(Failure::new(unsafe { CStr::from_ptr(libc::dlerror()) }.to_string_lossy()))
    }

    /// # Safety
    /// `F` must be a pointer to a function of the symbol's type.
    unsafe fn function<F>(&self, name: &CStr) -> Result<F, Failure> {
        // SAFETY: the handle is open, and the caller vouches for the type.
        unsafe { LoadedLibrary::checked(libc::dlsym(self.0, name.as_ptr())).map(|f| std::mem::transmute_copy(&f)) }
    }
}

pub fn describe(folders: &Folders, settings: &[Setting]) -> Result<String, Failure> {
    for (name, value) in settings {
        // SAFETY: the launcher has one thread until the library is loaded.
        unsafe { std::env::set_var(name, value) };
    }
    let path = folders.lib.join(LIBRARY);
    let lib32 = folders.lib32.as_ref().map_or("not built".into(), |folder| folder.join(LIBRARY).display().to_string());
    let mut rows = vec![("Library", path.display().to_string()), ("32-bit library", lib32)];
    let library = LoadedLibrary::open(&path)?;

    // SAFETY: the types are those of GL/osmesa.h and GL/gl.h. The context's one pixel is never freed, no query here
    // has more than two values, and glGetString gives a C string for these names once a context is current.
    unsafe {
        type Pointer = *mut c_void;
        let create: unsafe extern "C" fn(u32, Pointer) -> Pointer = library.function(c"OSMesaCreateContext")?;
        let make_current: unsafe extern "C" fn(Pointer, *mut u32, u32, i32, i32) -> u8 =
            library.function(c"OSMesaMakeCurrent")?;
        let get_string: unsafe extern "C" fn(u32) -> *const c_char = library.function(c"glGetString")?;
        let get_integers: unsafe extern "C" fn(u32, *mut i32) = library.function(c"glGetIntegerv")?;

        let context = create(GL_RGBA, std::ptr::null_mut());
        if context.is_null() || make_current(context, Box::leak(Box::new(0)), GL_UNSIGNED_BYTE, 1, 1) == 0 {
            return Err(Failure::new("the library cannot make a context"));
        }
        let string = |name| CStr::from_ptr(get_string(name)).to_string_lossy().into_owned();
        rows.extend(STRINGS.map(|(label, name)| (label, string(name))));
        rows.extend(LIMITS.map(|(label, name)| {
            let mut values = [0; 2];
            get_integers(name, values.as_mut_ptr());
            (label, values[0].to_string())
        }));
        rows.push(("Extensions", string(GL_EXTENSIONS).trim().replace(' ', &format!("\n{:17}", ""))));
    }
    Ok(rows.iter().map(|(label, value)| format!("{label:17}{value}\n")).collect())
}
