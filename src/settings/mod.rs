//! The values of the `EVERGL_*` variables, read once.

pub mod variables;

use crate::gl::{ExtensionList, NEWEST_VERSION};
use crate::log;
use crate::simd::Level;
use once_cell::race::OnceBox;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use variables::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrameRate {
    /// Follow the program's swap interval.
    Program,
    /// At most this many frames a second.
    Cap(f64),
    Unlimited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cache {
    On,
    Off,
    Verify,
}

#[derive(Clone, Debug)]
pub struct Settings {
    threads: Option<usize>,
    pub simd: Level,
    pub frame_rate: FrameRate,
    pub cache: Cache,
    pub static_lock_abi: bool,
    log: Option<tracing_subscriber::filter::Targets>,
    /// Whether programs are to see OpenGL 1.5 with the extensions of its list, and no multisampled configs.
    pub only_version_1_5: bool,
    all_extensions: bool,
    hidden_extensions: String,
    pub clamp_to_edge: bool,
    pub ignore_multisample: bool,
    pub show_fps: bool,
    pub stats: bool,
    save_frames: Vec<RangeInclusive<u64>>,
    save_dir: PathBuf,
}

/// Gives the text of a variable.
struct VariableReader<F>(F);

impl<F: Fn(&str) -> Option<OsString>> VariableReader<F> {
    /// The variable's value, if it is set and valid.
    fn read<T>(&self, variable: EnvironmentVariable, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let text = self.0(variable.name).filter(|text| !text.is_empty())?;
        let text = text.to_string_lossy();
        let value = parse(&text).filter(|_| (variable.accepts)(&text));
        if value.is_none() {
            log::notice(format_args!(
                "ignoring {}={}: it takes {}",
                variable.name,
                text.escape_debug(),
                variable.values
            ));
        }
        value
    }

    fn settings(&self) -> Settings {
        let rate = |text: &str| Some(frame_rate(text).map_or(FrameRate::Unlimited, FrameRate::Cap));
        let cache = |text: &str| match text {
            "off" => Some(Cache::Off),
            "verify" => Some(Cache::Verify),
            _ => Some(Cache::On),
        };
        let switch = |variable| self.read(variable, is_on).unwrap_or(false);
        Settings {
            threads: self.read(THREADS, thread_count),
            simd: self.read(SIMD, Level::named).unwrap_or_else(Level::best),
            frame_rate: self.read(FPS, rate).unwrap_or(FrameRate::Program),
            cache: self.read(CACHE, cache).unwrap_or(Cache::On),
            static_lock_abi: self.read(LOCK_ABI, |text| Some(text == "static")).unwrap_or(false),
            log: self.read(LOG, |text| text.parse().ok()),
            only_version_1_5: self.read(GL_VERSION, |text| Some(text == "1.5")).unwrap_or(false),
            all_extensions: self.read(EXTENSIONS, |text| Some(text == "all")).unwrap_or(false),
            hidden_extensions: self.read(HIDE_EXTENSIONS, |text| Some(text.into())).unwrap_or_default(),
            clamp_to_edge: switch(CLAMP_TO_EDGE),
            ignore_multisample: switch(IGNORE_MULTISAMPLE),
            show_fps: switch(SHOW_FPS),
            stats: switch(STATS),
            save_frames: self.read(SAVE_FRAMES, frame_ranges).unwrap_or_default(),
            save_dir: self.0(SAVE_DIR.name).unwrap_or_default().into(),
        }
    }
}

impl Settings {
    /// The chosen number of threads, or the CPUs that affinity and the cgroup quota allow.
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// The version of OpenGL that contexts report, and the newest that a program may ask for.
    pub fn gl_version(&self) -> (i32, i32) {
        if self.only_version_1_5 { (1, 5) } else { NEWEST_VERSION }
    }

    /// The extensions that a context lists. A program that asks for OpenGL 2 has no fixed buffer for the string.
    pub fn extension_list(&self, requested_version: (i32, i32)) -> ExtensionList {
        if self.only_version_1_5 {
            ExtensionList::Version1_5
        } else if self.all_extensions || requested_version >= (2, 0) {
            ExtensionList::All
        } else {
            ExtensionList::Short
        }
    }

    /// Whether a GL, GLX or EGL extension is to be left out of its string.
    pub fn hides(&self, extension: &str) -> bool {
        self.hidden_extensions.split([',', ' ']).any(|name| name == extension)
    }

    /// Where to save the frame with this number, counted from 1, if it was chosen.
    pub fn frame_path(&self, frame: u64) -> Option<PathBuf> {
        let chosen = self.save_frames.iter().any(|range| range.contains(&frame));
        chosen.then(|| self.save_dir.join(format!("frame-{frame:06}.png")))
    }
}

/// The settings of this process. The first call reads the environment and starts logging.
#[inline]
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceBox<Settings> = OnceBox::new();
    SETTINGS.get_or_init(load)
}

#[cold]
fn load() -> Box<Settings> {
    let settings = VariableReader(|name: &str| std::env::var_os(name)).settings();
    if let Some(filter) = &settings.log {
        log::start(filter.clone());
    }
    Box::new(settings)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(values: &[(&str, &str)]) -> Settings {
        VariableReader(|name: &str| values.iter().find(|value| value.0 == name).map(|value| value.1.into())).settings()
    }

    #[test]
    fn a_bad_value_leaves_the_default() {
        let settings = with(&[("EVERGL_THREADS", "0"), ("EVERGL_FPS", "nan"), ("EVERGL_SAVE_FRAMES", "3-1")]);
        assert_eq!((settings.threads, settings.frame_rate), (None, FrameRate::Program));
        assert_eq!(settings.frame_path(2), None);
    }

    #[test]
    fn only_the_chosen_frames_are_saved() {
        let settings = with(&[("EVERGL_SAVE_FRAMES", "1,4-5"), ("EVERGL_SAVE_DIR", "out")]);
        let saved: Vec<u64> = (1..9).filter(|&frame| settings.frame_path(frame).is_some()).collect();
        assert_eq!(saved, [1, 4, 5]);
        assert_eq!(settings.frame_path(4).unwrap(), PathBuf::from("out/frame-000004.png"));
    }

    #[test]
    fn the_extension_list_follows_the_variables_and_the_requested_version() {
        let all = ("EVERGL_EXTENSIONS", "all");
        assert_eq!(with(&[]).extension_list((1, 5)), ExtensionList::Short);
        assert_eq!(with(&[]).extension_list((2, 0)), ExtensionList::All);
        assert_eq!(with(&[all]).extension_list((1, 0)), ExtensionList::All);
        assert_eq!(with(&[all, ("EVERGL_GL_VERSION", "1.5")]).extension_list((1, 0)), ExtensionList::Version1_5);
    }

    #[test]
    fn extensions_are_hidden_by_their_whole_name() {
        let settings = with(&[("EVERGL_HIDE_EXTENSIONS", "GL_EXT_texture3D, GL_EXT_bgra")]);
        assert!(settings.hides("GL_EXT_bgra") && !settings.hides("GL_EXT_texture"));
    }
}
