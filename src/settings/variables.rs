//! The table of `EVERGL_*` variables. The launcher compiles this file too, so it imports only from `std`.

use std::ops::RangeInclusive;

/// An environment variable, and the launcher's flag for it.
pub struct EnvironmentVariable {
    pub name: &'static str,
    /// Without the leading dashes.
    pub flag: &'static str,
    /// What it accepts. A variable with [`SWITCH`] here has a flag with no argument, which sets it to `on`.
    pub values: &'static str,
    pub help: &'static str,
    pub accepts: fn(&str) -> bool,
}

pub const SWITCH: &str = "off or on";

pub const VARIABLES: &[EnvironmentVariable] = &[
    THREADS,
    SIMD,
    FPS,
    CACHE,
    LOCK_ABI,
    LOG,
    GL_VERSION,
    EXTENSIONS,
    HIDE_EXTENSIONS,
    CLAMP_TO_EDGE,
    IGNORE_MULTISAMPLE,
    SHOW_FPS,
    STATS,
    SAVE_FRAMES,
    SAVE_DIR,
];

pub const THREADS: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_THREADS",
    flag: "threads",
    values: "a number from 1 to 256",
    help: "threads that render, the program's own included (default: the CPUs it may use)",
    accepts: |text| thread_count(text).is_some(),
};

pub const SIMD: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_SIMD",
    flag: "simd",
    values: "avx512, avx2, neon or baseline, if the CPU has it",
    help: "the instruction set (default: the best available)",
    accepts: |text| matches!(text, "avx512" | "avx2" | "neon" | "baseline"),
};

pub const FPS: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_FPS",
    flag: "fps",
    values: "a positive number or unlimited",
    help: "cap the frame rate (default: follow the program's swap interval)",
    accepts: |text| text == "unlimited" || frame_rate(text).is_some(),
};

pub const CACHE: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_CACHE",
    flag: "cache",
    values: "on, off or verify",
    help: "the vertex cache; verify reports a program that changes data it promised was static",
    accepts: |text| matches!(text, "on" | "off" | "verify"),
};

pub const LOCK_ABI: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_LOCK_ABI",
    flag: "lock-abi",
    values: "compiled or static",
    help: "whether glLockArraysEXT takes (first, count) or (count)",
    accepts: |text| matches!(text, "compiled" | "static"),
};

pub const LOG: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_LOG",
    flag: "log",
    values: "a tracing filter, such as debug or evergl::call=trace",
    help: "log to stderr: debug shows each GL error with its call, trace shows every call",
    accepts: |_| true,
};

pub const GL_VERSION: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_GL_VERSION",
    flag: "gl",
    values: "2.1 or 1.5",
    help: "the newest version of OpenGL on offer; 1.5 also leaves out later extensions and multisampling",
    accepts: |text| matches!(text, "2.1" | "1.5"),
};

pub const EXTENSIONS: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_EXTENSIONS",
    flag: "extensions",
    values: "short or all",
    help: "the extension string; short keeps it under the 2,048 bytes that old programs have room for",
    accepts: |text| matches!(text, "short" | "all"),
};

pub const HIDE_EXTENSIONS: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_HIDE_EXTENSIONS",
    flag: "hide-extensions",
    values: "extension names, separated by commas or spaces",
    help: "leave these out of the extension strings",
    accepts: |_| true,
};

pub const CLAMP_TO_EDGE: EnvironmentVariable =
    switch("EVERGL_CLAMP_TO_EDGE", "clamp-to-edge", "treat GL_CLAMP as GL_CLAMP_TO_EDGE, for games that show seams");

pub const IGNORE_MULTISAMPLE: EnvironmentVariable = switch(
    "EVERGL_IGNORE_MULTISAMPLE",
    "ignore-multisample",
    "give a plain visual to a program that asks for a multisampled one",
);

pub const SHOW_FPS: EnvironmentVariable = switch("EVERGL_SHOW_FPS", "show-fps", "show the frame rate in the window");

pub const STATS: EnvironmentVariable = switch("EVERGL_STATS", "stats", "print the counters to stderr at exit");

pub const SAVE_FRAMES: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_SAVE_FRAMES",
    flag: "save-frames",
    values: "frame numbers from 1 and ranges, such as 1,50-52",
    help: "save these frames as frame-NNNNNN.png",
    accepts: |text| frame_ranges(text).is_some(),
};

pub const SAVE_DIR: EnvironmentVariable = EnvironmentVariable {
    name: "EVERGL_SAVE_DIR",
    flag: "save-dir",
    values: "a folder",
    help: "where saved frames go (default: the current folder)",
    accepts: |_| true,
};

const fn switch(name: &'static str, flag: &'static str, help: &'static str) -> EnvironmentVariable {
    EnvironmentVariable { name, flag, values: SWITCH, help, accepts: |text| is_on(text).is_some() }
}

pub fn is_on(text: &str) -> Option<bool> {
    match text {
        "off" | "0" => Some(false),
        "on" | "1" => Some(true),
        _ => None,
    }
}

pub fn thread_count(text: &str) -> Option<usize> {
    text.parse().ok().filter(|count| (1..=256).contains(count))
}

pub fn frame_rate(text: &str) -> Option<f64> {
    text.parse().ok().filter(|rate| (0.001..=1e9).contains(rate))
}

pub fn frame_ranges(text: &str) -> Option<Vec<RangeInclusive<u64>>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let first = first.trim().parse().ok()?;
        let last = last.trim().parse().ok()?;
        (1 <= first && first <= last).then_some(first..=last)
    };
    text.split(',').map(range).collect()
}
