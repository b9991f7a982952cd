//! The GLX entry points.
