//! Finds the library beside the launcher, and words the variables that make the loader use it.

use crate::Failure;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

pub const LIBRARY: &str = "libGL.so.1";

/// Replaces `dlopen`, for programs that name a GL library by its path.
const REDIRECT: &str = "libevergl_redirect.so";

/// The alias that tells our folder from one with another libGL in it.
const VENDOR_LIBRARY: &str = "libGLX_evergl.so.0";

pub struct Folders {
    pub lib: PathBuf,
    pub lib32: Option<PathBuf>,
}

impl Folders {
    /// Looks in `PREFIX/lib/evergl`, then in `build/lib`, from a launcher in `PREFIX/bin` or `build/bin`.
    pub fn find() -> Result<Folders, Failure> {
        let launcher = std::env::current_exe().map_err(|error| Failure::new(format!("cannot find myself: {error}")))?;
        let prefix = launcher.ancestors().nth(2).unwrap_or(&launcher);
        let search = |name: &str| {
            [prefix.join(name).join("evergl"), prefix.join(name)].into_iter().find(|f| f.join(VENDOR_LIBRARY).exists())
        };
        let lib = search("lib").ok_or_else(|| {
            let prefix = prefix.display();
            Failure::new(format!("the library is in neither {prefix}/lib/evergl nor {prefix}/lib"))
        })?;
        if lib.as_os_str().as_bytes().iter().any(|byte| b":;".contains(byte)) {
            return Err(Failure::new(format!("the loader cannot search {}: its name has ':' or ';'", lib.display())));
        }
        Ok(Folders { lib, lib32: search("lib32") })
    }

    /// How to name a file of the library's folder in `LD_PRELOAD`: by a full path, so that it survives a start script
    /// that replaces `LD_LIBRARY_PATH`.
    fn preloaded(&self, file: &str) -> OsString {
        if self.lib.as_os_str().as_bytes().contains(&b' ') {
            // LD_PRELOAD is split at spaces, but a bare name is looked up in LD_LIBRARY_PATH.
            return file.into();
        }
        // Each loader puts its own CPU type for $PLATFORM, and so finds the library of its word size.
        self.lib32.as_ref().map_or(self.lib.clone(), |lib32| lib32.join("platform/$PLATFORM")).join(file).into()
    }

    pub fn loader_variables(&self) -> [(&'static str, OsString); 3] {
        let inherited = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let list = |items: [Option<OsString>; 3]| items.into_iter().flatten().collect::<Vec<_>>().join(":".as_ref());
        let lib = self.lib.clone().into();
        let lib32 = self.lib32.clone().map(Into::into);
        let has_redirect = self.lib32.as_ref().unwrap_or(&self.lib).join(REDIRECT).exists();
        let redirect = has_redirect.then(|| self.preloaded(REDIRECT));
        [
            // Tracers and overlays that are already preloaded stay in front, where they can wrap the library.
            ("LD_PRELOAD", list([inherited("LD_PRELOAD"), redirect, Some(self.preloaded(LIBRARY))])),
            ("LD_LIBRARY_PATH", list([Some(lib), lib32, inherited("LD_LIBRARY_PATH")])),
            // For a program that gets the system's libGL after all, as when a script has cleared the two above.
            ("__GLX_VENDOR_LIBRARY_NAME", "evergl".into()),
        ]
    }
}
