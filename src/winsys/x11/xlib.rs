//! The program's Xlib `Display`, behind a safe interface. Xlib is loaded at first use, so a headless user needs none.

#![allow(unsafe_code)]

use crate::simd::align_stack;
use crate::winsys::config::{Class, Visual};
use once_cell::sync::Lazy;
use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

/// The start of Xlib's `struct _XDisplay`: the part that `Xlibint.h` keeps fixed for extension libraries.
#[repr(C)]
pub struct XDisplay {
    _extension_data: [*mut c_void; 2],
    _socket_and_version: [c_int; 4],
    _vendor: *mut c_char,
    _resource_range: [c_ulong; 3],
    _resource_shift: c_int,
    allocate_id: unsafe extern "C" fn(*mut XDisplay) -> c_ulong,
    _image_formats: [c_int; 5],
    _pixmap_formats: *mut c_void,
    _release: [c_int; 2],
    _queue: [*mut c_void; 2],
    _queue_length: c_int,
    _sequence_numbers: [c_ulong; 2],
    _last_request: *mut u8,
    buffer: *mut u8,
    _buffer_ends: [*mut u8; 2],
    _max_request_size: c_uint,
    _database_and_handler: [*mut c_void; 2],
    name: *const c_char,
    default_screen: c_int,
    screen_count: c_int,
    _screens: *mut c_void,
    _motion_buffer_and_flags: [c_ulong; 2],
    _keycode_range: [c_int; 2],
    _keymaps: [*mut c_void; 2],
    _keysyms_per_keycode: c_int,
    _defaults_and_scratch: [*mut c_void; 2],
    _scratch_length: c_ulong,
    _extension_count: c_int,
    _extensions: *mut c_void,
    _event_converters: [*mut c_void; 256],
    _lock_meaning: c_ulong,
    _lock_and_async_handlers: [*mut c_void; 2],
    _big_request_size: c_ulong,
    /// Lock and unlock; null in a program that has not asked for threads.
    locking: *const [unsafe extern "C" fn(*mut XDisplay); 2],
}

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

/// An error as the X protocol has it.
#[repr(C)]
#[derive(Default)]
struct WireError {
    _kind: u8,
    code: u8,
    sequence: u16,
    resource: u32,
    minor: u16,
    major: u8,
    _padding: [u8; 21],
}

/// The numbers that a server gave to an extension.
#[derive(Clone, Copy, Debug)]
pub struct ExtensionCodes {
    pub major: u8,
    pub first_event: u8,
    pub first_error: u8,
}

type D = *mut XDisplay;
type CloseHook = unsafe extern "C" fn(D, *mut c_void) -> c_int;
type FlushHook = unsafe extern "C" fn(D, *mut c_void, *const u8, c_long);

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        struct Xlib {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        fn load() -> Option<Xlib> {
            // SAFETY: the names end in a zero, the library stays loaded, and the signatures are those of its headers.
            unsafe {
                let library = NonNull::new(libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY))?.as_ptr();
                Some(Xlib {
                    $($name: std::mem::transmute::<*mut c_void, Option<unsafe extern "C" fn($($argument),*) $(-> $result)?>>(
                        libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast()),
                    )?,)*
                })
            }
        }
    };
}

functions! {
    XOpenDisplay(*const c_char) -> D;
    XSync(D, c_int) -> c_int;
    XFlush(D) -> c_int;
    XNoOp(D) -> c_int;
    XLockDisplay(D);
    XUnlockDisplay(D);
    XNextRequest(D) -> c_ulong;
    XLastKnownRequestProcessed(D) -> c_ulong;
    XDefaultVisual(D, c_int) -> *mut XVisual;
    XGetVisualInfo(D, c_long, *const XVisualInfo, *mut c_int) -> *mut XVisualInfo;
    XFree(*mut c_void) -> c_int;
    XInitExtension(D, *const c_char) -> *mut [c_int; 4];
    XAddExtension(D) -> *mut c_int;
    XESetCloseDisplay(D, c_int, CloseHook) -> *mut c_void;
    XESetBeforeFlush(D, c_int, FlushHook) -> *mut c_void;
    _XError(D, *mut WireError) -> c_int;
}

static XLIB: Lazy<Option<Xlib>> = Lazy::new(load);

/// Hears what the program does with a display, which it knows by its address. It must not call Xlib.
pub trait Listener {
    /// Gets the next bytes of the request stream, and returns bytes to replace, by their offset.
    fn sending(display: usize, bytes: &[u8]) -> Vec<(usize, u8)>;

    fn closing(display: usize);
}

/// A `Display`. Once it has been closed, the methods do nothing.
pub struct Client {
    xlib: &'static Xlib,
    display: NonNull<XDisplay>,
    closed: AtomicBool,
    pub name: String,
    pub default_screen: i32,
    pub screen_count: i32,
}

// SAFETY: Xlib locks a display itself, and a program that has not asked for that uses it on one thread at a time.
unsafe impl Send for Client {}
// SAFETY: as above.
unsafe impl Sync for Client {}

impl Client {
    /// # Safety
    /// `display` is null or an open display, and [`Client::mark_closed`] is called before it is freed.
    pub unsafe fn new(display: *mut XDisplay) -> Option<Client> {
        let display = NonNull::new(display)?;
        let xlib = XLIB.as_ref()?;
        let raw = display.as_ptr();
        // SAFETY: these fields of an open display never change.
        let (name, default_screen, screen_count) =
            unsafe { (CStr::from_ptr((*raw).name), (*raw).default_screen, (*raw).screen_count) };
        let name = name.to_string_lossy().into_owned();
        Some(Client { xlib, display, closed: AtomicBool::new(false), name, default_screen, screen_count })
    }

    /// Opens the display that `DISPLAY` names, for good.
    pub fn open_default() -> Option<Client> {
        std::env::var_os("DISPLAY")?;
        // SAFETY: a null name stands for the default, and nobody closes the result.
        unsafe { Client::new((XLIB.as_ref()?.XOpenDisplay)(std::ptr::null())) }
    }

    pub fn pointer(&self) -> *mut XDisplay {
        self.display.as_ptr()
    }

    pub fn mark_closed(&self) {
        self.closed.store(true, Ordering::Relaxed);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    fn open(&self) -> Option<D> {
        (!self.is_closed()).then_some(self.pointer())
    }

    /// Tells `L` of all that happens from now on, beginning with a whole request.
    pub fn listen<L: Listener>(&self) {
        unsafe extern "C" fn closing<L: Listener>(display: D, _: *mut c_void) -> c_int {
            align_stack();
            std::panic::catch_unwind(|| L::closing(display.addr())).ok();
            0
        }

        unsafe extern "C" fn sending<L: Listener>(display: D, _: *mut c_void, bytes: *const u8, length: c_long) {
            align_stack();
            // SAFETY: Xlib passes the bytes that it is about to write.
            let piece = unsafe { std::slice::from_raw_parts(bytes, length as usize) };
            let patches = std::panic::catch_unwind(|| L::sending(display.addr(), piece)).unwrap_or_default();
            // SAFETY: the caller has locked the display.
            let buffer = unsafe { (*display).buffer };
            // Any other piece may be the program's own memory.
            if std::ptr::eq(bytes, buffer) {
                for (offset, byte) in patches.into_iter().filter(|&(offset, _)| offset < length as usize) {
                    // SAFETY: the offset lies in the filled part of Xlib's buffer.
                    unsafe { buffer.add(offset).write(byte) };
                }
            }
        }

        let Some(display) = self.open() else { return };
        // SAFETY: the display is open, and the number of an extension is the first field of its record.
        unsafe {
            (self.xlib.XLockDisplay)(display);
            (self.xlib.XFlush)(display);
            if let Some(&extension) = (self.xlib.XAddExtension)(display).as_ref() {
                (self.xlib.XESetCloseDisplay)(display, extension, closing::<L>);
                (self.xlib.XESetBeforeFlush)(display, extension, sending::<L>);
            }
            (self.xlib.XUnlockDisplay)(display);
        }
    }

    /// Returns once the server has acted on all the program's requests. Costs nothing if it is known to have.
    pub fn sync(&self) {
        let Some(display) = self.open() else { return };
        // SAFETY: the display is open.
        unsafe {
            if (self.xlib.XNextRequest)(display).wrapping_sub(1) != (self.xlib.XLastKnownRequestProcessed)(display) {
                (self.xlib.XSync)(display, 0);
            }
        }
    }

    /// Runs `action` under the lock that Xlib's own functions take.
    fn locked<T>(&self, action: impl FnOnce(D) -> T) -> Option<T> {
        let display = self.open()?;
        // SAFETY: the display is open, and this is what the LockDisplay and UnlockDisplay macros do.
        unsafe {
            let locking = (*display).locking.as_ref();
            locking.inspect(|[lock, _]| lock(display));
            let result = action(display);
            locking.inspect(|[_, unlock]| unlock(display));
            Some(result)
        }
    }

    /// An ID that no other resource on the server has.
    pub fn allocate_id(&self) -> Option<u32> {
        // SAFETY: the XAllocID macro, under the lock.
        let id = self.locked(|display| unsafe { ((*display).allocate_id)(display) })?;
        // Xlib fetches its next ID while it finishes a request.
        // SAFETY: the display is open.
        unsafe { (self.xlib.XNoOp)(self.pointer()) };
        Some(id as u32)
    }

    /// Passes an error to the program's handler, as if the server had sent it. The handler may end the process.
    pub fn raise(&self, code: u8, resource: u32, (major, minor): (u8, u16)) {
        self.sync();
        self.locked(|display| {
            // SAFETY: the display is open and locked, as _XError expects.
            unsafe {
                let sequence = (self.xlib.XLastKnownRequestProcessed)(display) as u16;
                let mut error = WireError { code, sequence, resource, minor, major, ..WireError::default() };
                (self.xlib._XError)(display, &mut error)
            }
        });
    }

    /// Asks the server about an extension, and has Xlib know its errors by name.
    pub fn register_extension(&self, name: &CStr) -> Option<ExtensionCodes> {
        // SAFETY: the display is open, and Xlib returns null or its record of the extension.
        let &[_, major, event, error] = unsafe { (self.xlib.XInitExtension)(self.open()?, name.as_ptr()).as_ref() }?;
        Some(ExtensionCodes { major: major as u8, first_event: event as u8, first_error: error as u8 })
    }

    /// The visuals of a screen, and the ID of its default one.
    pub fn visuals(&self, screen: i32) -> (Vec<Visual>, u32) {
        let Some(display) = self.open().filter(|_| (0..self.screen_count).contains(&screen)) else {
            return (Vec::new(), 0);
        };
        let convert = |info: &XVisualInfo| {
            let class = Class::from_protocol(info.class)?;
            let masks = info.masks.map(|mask| mask as u32);
            Some(Visual { id: info.id as u32, class, depth: info.depth as u8, masks })
        };
        // SAFETY: the display is open and has that screen, and every screen has a default visual.
        let default = unsafe { (*(self.xlib.XDefaultVisual)(display, screen)).id as u32 };
        (self.visual_infos(screen, None).iter().filter_map(convert).collect(), default)
    }

    /// Describes a visual for the program. With `as_pseudo_color`, it has the class and the colormap size that
    /// toolkits look for in index mode; Xlib itself reads only its ID.
    pub fn visual_info(&self, screen: i32, id: u32, as_pseudo_color: bool) -> Option<XVisualInfo> {
        static DISGUISES: parking_lot::Mutex<Vec<(c_ulong, usize)>> = parking_lot::Mutex::new(Vec::new());
        let mut info = *self.visual_infos(screen, Some(id)).first()?;
        if as_pseudo_color {
            info.class = Class::PseudoColor as c_int;
            info.colormap_size = 256;
            info.masks = [0; 3];
            // Programs keep the pointer for as long as they like, so there is one for each ID, and it stays.
            let mut disguises = DISGUISES.lock();
            let known = disguises.iter().find(|(id, _)| *id == info.id).map(|&(_, address)| address);
            let address = known.unwrap_or_else(|| {
                // SAFETY: Xlib's visuals last as long as the display.
                let real = unsafe { *info.visual };
                let class = info.class;
                let masks = info.masks;
                let map_entries = info.colormap_size;
                let disguise = XVisual { _extension_data: std::ptr::null_mut(), class, masks, map_entries, ..real };
                let address = Box::into_raw(Box::new(disguise)).expose_provenance();
                disguises.push((info.id, address));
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
        // SAFETY: zeros are a valid pattern, and Xlib returns null or `count` records for us to free.
        unsafe {
            let pattern = XVisualInfo { id: id.unwrap_or(0).into(), screen, ..std::mem::zeroed() };
            let mask = if id.is_some() { BY_ID | BY_SCREEN } else { BY_SCREEN };
            let mut count = 0;
            let found = (self.xlib.XGetVisualInfo)(display, mask, &pattern, &mut count);
            if found.is_null() {
                return Vec::new();
            }
            let infos = std::slice::from_raw_parts(found, count as usize).to_vec();
            (self.xlib.XFree)(found.cast());
            infos
        }
    }
}
