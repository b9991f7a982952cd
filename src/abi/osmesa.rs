//! The OSMesa entry points.
