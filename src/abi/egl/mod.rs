//! The EGL entry points.
