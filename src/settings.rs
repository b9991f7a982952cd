//! The `EVERGL_*` variables: one table for the library and the launcher, and their values, read once.

use crate::log;
use crate::simd::Level;
use once_cell::race::OnceBox;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// An environment variable, and the launcher's flag for it.
pub struct Variable {
    pub name: &'static str,
    /// Without the leading dashes.
    pub flag: &'static str,
    /// What it accepts. A variable with [`SWITCH`] here has a flag with no argument, which sets it to `on`.
    pub values: &'static str,
    pub help: &'static str,
    apply: fn(&mut Settings, &str) -> Option<()>,
}

pub const SWITCH: &str = "off or on";

pub const VARIABLES: &[Variable] = &[
    Variable {
        name: "EVERGL_THREADS",
        flag: "threads",
        values: "a number from 1 to 256",
        help: "threads that render, the program's own included (default: the CPUs it may use)",
        apply: |s, text| text.parse().ok().filter(|n| (1..=256).contains(n)).map(|n| s.threads = Some(n)),
    },
    Variable {
        name: "EVERGL_SIMD",
        flag: "simd",
        values: "avx512, avx2 or baseline, if the CPU has it",
        help: "the instruction set (default: the best available)",
        apply: |s, text| Level::available().into_iter().find(|level| level.name() == text).map(|level| s.simd = level),
    },
    Variable {
        name: "EVERGL_FPS",
        flag: "fps",
        values: "a positive number or unlimited",
        help: "cap the frame rate (default: follow the program's swap interval)",
        apply: |s, text| {
            let cap = text.parse().ok().filter(|rate| (0.001..=1e9).contains(rate)).map(FrameRate::Cap);
            cap.or((text == "unlimited").then_some(FrameRate::Unlimited)).map(|rate| s.frame_rate = rate)
        },
    },
    Variable {
        name: "EVERGL_CACHE",
        flag: "cache",
        values: "on, off or verify",
        help: "the vertex cache; verify reports a program that changes data it promised was static",
        apply: |s, text| {
            choose(text, &[("on", Cache::On), ("off", Cache::Off), ("verify", Cache::Verify)], &mut s.cache)
        },
    },
    Variable {
        name: "EVERGL_LOCK_ABI",
        flag: "lock-abi",
        values: "compiled or static",
        help: "whether glLockArraysEXT takes (first, count) or (count)",
        apply: |s, text| choose(text, &[("compiled", false), ("static", true)], &mut s.static_lock_abi),
    },
    Variable {
        name: "EVERGL_LOG",
        flag: "log",
        values: "a tracing filter, such as debug or evergl::call=trace",
        help: "log to stderr: debug shows each GL error with its call, trace shows every call",
        apply: |s, text| text.parse().ok().map(|filter| s.log = Some(filter)),
    },
    Variable {
        name: "EVERGL_HIDE_EXTENSIONS",
        flag: "hide-extensions",
        values: "extension names, separated by commas or spaces",
        help: "leave these out of the extension strings",
        apply: |s, text| {
            s.hidden_extensions = text.split([',', ' ']).filter(|name| !name.is_empty()).map(String::from).collect();
            Some(())
        },
    },
    Variable {
        name: "EVERGL_CLAMP_TO_EDGE",
        flag: "clamp-to-edge",
        values: SWITCH,
        help: "treat GL_CLAMP as GL_CLAMP_TO_EDGE, for games that show seams",
        apply: |s, text| switch(text, &mut s.clamp_to_edge),
    },
    Variable {
        name: "EVERGL_SHOW_FPS",
        flag: "show-fps",
        values: SWITCH,
        help: "show the frame rate in the window",
        apply: |s, text| switch(text, &mut s.show_fps),
    },
    Variable {
        name: "EVERGL_STATS",
        flag: "stats",
        values: SWITCH,
        help: "print the counters to stderr at exit",
        apply: |s, text| switch(text, &mut s.stats),
    },
    Variable {
        name: "EVERGL_SAVE_FRAMES",
        flag: "save-frames",
        values: "frame numbers from 1 and ranges, such as 1,50-52",
        help: "save these frames as frame-NNNNNN.png",
        apply: |s, text| text.split(',').map(frame_range).collect::<Option<_>>().map(|frames| s.save_frames = frames),
    },
    Variable {
        name: "EVERGL_SAVE_DIR",
        flag: "save-dir",
        values: "a folder",
        help: "where saved frames go (default: the current folder)",
        apply: |s, text| {
            s.save_dir = text.into();
            Some(())
        },
    },
];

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
    pub log: Option<tracing_subscriber::filter::Targets>,
    hidden_extensions: Vec<String>,
    pub clamp_to_edge: bool,
    pub show_fps: bool,
    pub stats: bool,
    save_frames: Vec<RangeInclusive<u64>>,
    save_dir: PathBuf,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            threads: None,
            simd: Level::best(),
            frame_rate: FrameRate::Program,
            cache: Cache::On,
            static_lock_abi: false,
            log: None,
            hidden_extensions: Vec::new(),
            clamp_to_edge: false,
            show_fps: false,
            stats: false,
            save_frames: Vec::new(),
            save_dir: PathBuf::from("."),
        }
    }
}

impl Settings {
    /// The chosen number of threads, or the CPUs that affinity and the cgroup quota allow.
    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Whether a GL, GLX or EGL extension is to be left out of its string.
    pub fn hides(&self, extension: &str) -> bool {
        self.hidden_extensions.iter().any(|name| name == extension)
    }

    /// Where to save the frame with this number, counted from 1, if it was chosen.
    pub fn frame_path(&self, frame: u64) -> Option<PathBuf> {
        let chosen = self.save_frames.iter().any(|range| range.contains(&frame));
        chosen.then(|| self.save_dir.join(format!("frame-{frame:06}.png")))
    }
}

impl Variable {
    pub fn accepts(&self, text: &str) -> bool {
        (self.apply)(&mut Settings::default(), text).is_some()
    }
}

/// The settings of this process. The first call reads the environment and starts logging.
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceBox<Settings> = OnceBox::new();
    SETTINGS.get_or_init(|| {
        let mut settings = Settings::default();
        for variable in VARIABLES {
            let text = std::env::var_os(variable.name).unwrap_or_default();
            let text = text.to_string_lossy();
            if !text.is_empty() && (variable.apply)(&mut settings, &text).is_none() {
                log::notice(format_args!("ignoring {}={text}: it takes {}", variable.name, variable.values));
            }
        }
        if let Some(filter) = &settings.log {
            log::start(filter.clone());
        }
        Box::new(settings)
    })
}

fn choose<T: Copy>(text: &str, choices: &[(&str, T)], setting: &mut T) -> Option<()> {
    choices.iter().find(|choice| choice.0 == text).map(|choice| *setting = choice.1)
}

fn switch(text: &str, setting: &mut bool) -> Option<()> {
    choose(text, &[("off", false), ("0", false), ("on", true), ("1", true)], setting)
}

fn frame_range(text: &str) -> Option<RangeInclusive<u64>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
    (1 <= first && first <= last).then_some(first..=last)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn variable(name: &str) -> &'static Variable {
        VARIABLES.iter().find(|variable| variable.name == name).unwrap()
    }

    #[test]
    fn bad_values_are_refused() {
        let bad = [("THREADS", "0"), ("SIMD", "mmx"), ("FPS", "nan"), ("FPS", "-5"), ("SAVE_FRAMES", "3-1")];
        for (name, text) in bad {
            assert!(!variable(&format!("EVERGL_{name}")).accepts(text), "{name}={text}");
        }
    }

    #[test]
    fn only_the_chosen_frames_are_saved() {
        let mut settings = Settings::default();
        (variable("EVERGL_SAVE_FRAMES").apply)(&mut settings, "1,4-5").unwrap();
        let saved: Vec<u64> = (1..9).filter(|&frame| settings.frame_path(frame).is_some()).collect();
        assert_eq!(saved, [1, 4, 5]);
        assert_eq!(settings.frame_path(4).unwrap(), PathBuf::from("./frame-000004.png"));
    }
}
