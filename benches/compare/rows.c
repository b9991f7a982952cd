/* What the benchmark compares, and the ratios that the project aims for. */
#include "compare.h"
#include "indirect_rows.h"

#define BOTH(what) .first = {what, .on_llvmpipe = true}, .second = {what}
#define AGAINST_LLVMPIPE(what, aim) {what, BOTH(what), .target = aim}
#define AGAINST_ARRAYS(mode) {"over-arrays-" mode, .first = {"mesh-arrays"}, .second = {"mesh-" mode}, .target = 1}
#define AGAINST_NO_CACHE(mode) \
    {"cache-" mode, .first = {"mesh-" mode, .variable = "EVERGL_CACHE=off"}, .second = {"mesh-" mode}}
#define TWO_THREADS(name, what) \
    {name, {what, .variable = "EVERGL_THREADS=1"}, {what, .variable = "EVERGL_THREADS=2"}, .target = 1.7}
#define TENFOLD(name, what) \
    {name, .first = {what " 10"}, .second = {what}, .target = 11, .at_most = true, .other_scenes = true}
#define STATIC_SOURCES(scene, aim) \
    AGAINST_LLVMPIPE(scene "-list", aim), AGAINST_LLVMPIPE(scene "-buffer", aim), AGAINST_LLVMPIPE(scene "-set", aim)
#define EACH_SCENE(ROW, source) \
    ROW("closed-" source), ROW("loose-" source), ROW("assembly-" source), ROW("town-" source), \
    ROW("outlined-" source), ROW("still-" source)
#define WITHOUT_TARGET(what) AGAINST_LLVMPIPE(what, 0)
#define CACHE_GAIN(what) {"cache-" what, {what, .variable = "EVERGL_CACHE=off"}, {.work = what}, .target = 2}
#define SLOWEST_FRAME(what) \
    {"slowest-" what, {.work = what}, {what, .variable = "EVERGL_CACHE=off"}, SLOWEST_MS, .target = 2, .at_most = true}
#define PEAK_MEMORY(what) {"memory-" what, BOTH(what), PEAK_MIB, .target = 1}
#define ROWS(...) ((const Row[]){__VA_ARGS__, {0}})

const Group groups[] = {
    {"Programs", "llvmpipe ms", "evergl ms", .rows = ROWS(AGAINST_LLVMPIPE("glxgears", 1.5), AGAINST_LLVMPIPE("openarena", 4))},
    {"Lit mesh of 131,072 triangles", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("mesh-immediate", 4), AGAINST_LLVMPIPE("mesh-arrays", 4), AGAINST_LLVMPIPE("mesh-count", 4),
          AGAINST_LLVMPIPE("mesh-locked", 4), AGAINST_LLVMPIPE("mesh-set", 4), AGAINST_LLVMPIPE("mesh-ibm", 4),
          AGAINST_LLVMPIPE("mesh-animated", 4), AGAINST_LLVMPIPE("mesh-animated-ibm", 4),
          AGAINST_LLVMPIPE("mesh-buffer", 4), AGAINST_LLVMPIPE("mesh-list", 4),
          AGAINST_LLVMPIPE("mesh-lit-passes", 8), AGAINST_LLVMPIPE("mesh-passes", 8),
          AGAINST_LLVMPIPE("mesh-changing-passes", 8))},
    {"Static scenes", "llvmpipe ms", "evergl ms",
     .rows = ROWS(STATIC_SOURCES("closed", 14), STATIC_SOURCES("loose", 12), STATIC_SOURCES("assembly", 16),
          STATIC_SOURCES("town", 20), STATIC_SOURCES("outlined", 8), STATIC_SOURCES("still", 40))},
    {"The same with no promise", "llvmpipe ms", "evergl ms", .rows = ROWS(EACH_SCENE(WITHOUT_TARGET, "arrays")), .mean_target = 8},
    {"Fill", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("clear", 0), AGAINST_LLVMPIPE("fill-flat", 3), AGAINST_LLVMPIPE("fill-gouraud", 3),
          AGAINST_LLVMPIPE("fill-bilinear", 3), AGAINST_LLVMPIPE("fill-trilinear", 3),
          AGAINST_LLVMPIPE("fill-two-textures", 3), AGAINST_LLVMPIPE("fill-blended", 3),
          AGAINST_LLVMPIPE("fill-fogged", 3), AGAINST_LLVMPIPE("fill-alpha-tested", 3),
          AGAINST_LLVMPIPE("fill-stencilled", 3))},
    {"Samples and formats", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("multisample-openarena", 8), AGAINST_LLVMPIPE("multisample-mesh", 8),
          AGAINST_LLVMPIPE("multisample-fill", 0), AGAINST_LLVMPIPE("anisotropic", 3),
          AGAINST_LLVMPIPE("render-to-texture", 3), AGAINST_LLVMPIPE("float-blended", 3))},
    {"Cost of multisampling", "4 samples ms", "plain ms",
     .rows = ROWS({"multisample-cost", {.work = "multisample-fill"}, {.work = "fill-bilinear"}, .target = 1.5, .at_most = true,
           .other_scenes = true})},
    {"Draws and primitives", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("immediate", 4), AGAINST_LLVMPIPE("small-draws", 4), AGAINST_LLVMPIPE("tiny-triangles", 4),
          AGAINST_LLVMPIPE("wireframe", 4), AGAINST_LLVMPIPE("smooth-lines", 4), AGAINST_LLVMPIPE("points", 4))},
    {"Pixel paths and picking", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("bitmap-text", 2), AGAINST_LLVMPIPE("draw-pixels", 2), AGAINST_LLVMPIPE("read-pixels", 2),
          AGAINST_LLVMPIPE("texture-upload", 2), AGAINST_LLVMPIPE("texture-copy", 2),
          AGAINST_LLVMPIPE("accumulation", 2), AGAINST_LLVMPIPE("picking", 2))},
    {"Shaders", "llvmpipe ms", "evergl ms",
     .rows = ROWS(AGAINST_LLVMPIPE("shader-lit-pixels", 3), AGAINST_LLVMPIPE("shader-lit-mesh", 3),
          AGAINST_LLVMPIPE("shader-skinning", 3), AGAINST_LLVMPIPE("shader-small-draws", 3),
          {"shader-compiling", {"shader-compiling", .on_llvmpipe = true, .variable = "MESA_SHADER_CACHE_DISABLE=true"},
           {.work = "shader-compiling"}, .figure = DRAWING_MS, .target = 10})},
    {"Starting", "llvmpipe ms", "evergl ms",
     .rows = ROWS({"first-frame", BOTH("first-frame"), FIRST_FRAME_MS, .target = 5}, AGAINST_LLVMPIPE("states-new", 0))},
    {"Peak memory", "llvmpipe MiB", "evergl MiB",
     .rows = ROWS({"memory-glxgears", BOTH("glxgears"), PEAK_MIB, .target = 3},
          {"memory-openarena", BOTH("openarena"), PEAK_MIB, .target = 1},
          EACH_SCENE(PEAK_MEMORY, "list"), EACH_SCENE(PEAK_MEMORY, "buffer"), PEAK_MEMORY("closed-arrays"))},
    {"Static modes against plain arrays", "arrays ms", "mode ms",
     .rows = ROWS(AGAINST_ARRAYS("count"), AGAINST_ARRAYS("locked"), AGAINST_ARRAYS("set"), AGAINST_ARRAYS("ibm"),
          AGAINST_ARRAYS("buffer"), AGAINST_ARRAYS("list"))},
    {"Gain from the cache", "off ms", "on ms",
     .rows = ROWS(AGAINST_NO_CACHE("count"), AGAINST_NO_CACHE("locked"), AGAINST_NO_CACHE("set"), AGAINST_NO_CACHE("buffer"),
          AGAINST_NO_CACHE("list"), AGAINST_NO_CACHE("still"), AGAINST_NO_CACHE("lit-passes"),
          AGAINST_NO_CACHE("passes"))},
    {"Gain from the cache, large scenes", "off ms", "on ms", .rows = ROWS(EACH_SCENE(CACHE_GAIN, "buffer"))},
    {"Slowest of the first frames", "on ms", "off ms", .rows = ROWS(EACH_SCENE(SLOWEST_FRAME, "buffer"), SLOWEST_FRAME("closed-arrays"))},
    {"Calling thread in the mesh's draws", "arrays ms", "IBM ms",
     .rows = ROWS({"calling-thread", {.work = "calls-arrays"}, {.work = "calls-ibm"}, .figure = DRAWING_MS})},
    {"Threads", "one ms", "two ms",
     .rows = ROWS(TWO_THREADS("threads-fill", "fill-blended"), TWO_THREADS("threads-geometry", "tiny-triangles"))},
    {"Ten times the work", "tenfold ms", "usual ms",
     .rows = ROWS(TENFOLD("tenfold-triangles", "tiny-triangles"), TENFOLD("tenfold-draws", "small-draws"),
          TENFOLD("tenfold-pixels", "fill-blended"),
          {"tenfold-hidden", {.work = "nested 10"}, {.work = "nested"}, .target = 2, .at_most = true})},
    {"First use of a state", "first ms", "later ms",
     .rows = ROWS({"first-use", {.work = "states-new"}, {.work = "states-seen"}, .target = 1.5, .at_most = true,
           .other_scenes = true})},
    {"Indirect rendering", "X.Org ms", "evergl ms", .rows = ROWS(INDIRECT_ROWS)},
    {0},
};
