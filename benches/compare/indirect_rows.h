/* The rows of the indirect display. On both sides Mesa's libGL is the client, and sends its commands to a new Xvfb. */
#ifndef INDIRECT_ROWS_H
#define INDIRECT_ROWS_H

#define INDIRECT_SIDE(what, renderer) \
    .work = what, .variable = "LIBGL_ALWAYS_INDIRECT=1", .runner = "benches/indirect-display " renderer
#define AGAINST_XORG(name, what) \
    {name, .first = {INDIRECT_SIDE(what, "xorg"), .on_llvmpipe = true}, .second = {INDIRECT_SIDE(what, "evergl")}, \
     .target = 3}

#define INDIRECT_ROWS AGAINST_XORG("indirect-glxgears", "glxgears"), AGAINST_XORG("indirect-mesh", "mesh-arrays")

#endif
