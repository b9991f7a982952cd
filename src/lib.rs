//! A drop-in `libGL.so.1` that renders OpenGL 2.1 on the CPU.
//!
//! The modules are layers, lowest first; each imports only from those before it. See `docs/architecture.md`.

pub mod math;

pub mod simd;

pub mod memory;

pub mod gl;

pub mod log;

pub mod settings;

pub mod image;

pub mod interpreter;

pub mod fragment;

pub mod raster;

pub mod vertex;

pub mod cluster;

pub mod frame;

pub mod context;

pub mod winsys;

pub mod abi;
