//! One model of configs, surfaces and contexts for GLX, EGL and OSMesa, and presenting on X11.
