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
#define ROWS(...) ((const Row[]){__VA_ARGS__, {0}})

const Group groups[] = {
    {"Programs", "llvmpipe ms", "evergl ms", ROWS(AGAINST_LLVMPIPE("glxgears", 1.5), AGAINST_LLVMPIPE("openarena", 4))},
    {"Lit mesh of 131,072 triangles", "llvmpipe ms", "evergl ms",
     ROWS(AGAINST_LLVMPIPE("mesh-immediate", 4), AGAINST_LLVMPIPE("mesh-arrays", 4), AGAINST_LLVMPIPE("mesh-count", 4),
          AGAINST_LLVMPIPE("mesh-locked", 4), AGAINST_LLVMPIPE("mesh-set", 4), AGAINST_LLVMPIPE("mesh-ibm", 4),
          AGAINST_LLVMPIPE("mesh-buffer", 4), AGAINST_LLVMPIPE("mesh-list", 4),
          AGAINST_LLVMPIPE("mesh-lit-passes", 6), AGAINST_LLVMPIPE("mesh-passes", 6))},
    {"Fill", "llvmpipe ms", "evergl ms",
     ROWS(AGAINST_LLVMPIPE("clear", 0), AGAINST_LLVMPIPE("fill-flat", 3), AGAINST_LLVMPIPE("fill-gouraud", 3),
          AGAINST_LLVMPIPE("fill-bilinear", 3), AGAINST_LLVMPIPE("fill-trilinear", 3),
          AGAINST_LLVMPIPE("fill-two-textures", 3), AGAINST_LLVMPIPE("fill-blended", 3),
          AGAINST_LLVMPIPE("fill-fogged", 3), AGAINST_LLVMPIPE("fill-alpha-tested", 3),
          AGAINST_LLVMPIPE("fill-stencilled", 3))},
    {"Draws and primitives", "llvmpipe ms", "evergl ms",
     ROWS(AGAINST_LLVMPIPE("immediate", 4), AGAINST_LLVMPIPE("small-draws", 4), AGAINST_LLVMPIPE("tiny-triangles", 4),
          AGAINST_LLVMPIPE("wireframe", 4), AGAINST_LLVMPIPE("smooth-lines", 4), AGAINST_LLVMPIPE("points", 4))},
    {"Pixel paths and picking", "llvmpipe ms", "evergl ms",
     ROWS(AGAINST_LLVMPIPE("bitmap-text", 2), AGAINST_LLVMPIPE("draw-pixels", 2), AGAINST_LLVMPIPE("read-pixels", 2),
          AGAINST_LLVMPIPE("texture-upload", 2), AGAINST_LLVMPIPE("texture-copy", 2),
          AGAINST_LLVMPIPE("accumulation", 2), AGAINST_LLVMPIPE("picking", 2))},
    {"Starting", "llvmpipe ms", "evergl ms",
     ROWS({"first-frame", BOTH("first-frame"), FIRST_FRAME_MS, .target = 5}, AGAINST_LLVMPIPE("states-new", 0))},
    {"Peak memory", "llvmpipe MiB", "evergl MiB",
     ROWS({"memory-glxgears", BOTH("glxgears"), PEAK_MIB, .target = 3},
          {"memory-openarena", BOTH("openarena"), PEAK_MIB, .target = 1})},
    {"Static modes against plain arrays", "arrays ms", "mode ms",
     ROWS(AGAINST_ARRAYS("count"), AGAINST_ARRAYS("locked"), AGAINST_ARRAYS("set"), AGAINST_ARRAYS("ibm"),
          AGAINST_ARRAYS("buffer"), AGAINST_ARRAYS("list"))},
    {"Gain from the cache", "off ms", "on ms",
     ROWS(AGAINST_NO_CACHE("count"), AGAINST_NO_CACHE("locked"), AGAINST_NO_CACHE("set"), AGAINST_NO_CACHE("buffer"),
          AGAINST_NO_CACHE("list"), AGAINST_NO_CACHE("still"), AGAINST_NO_CACHE("lit-passes"),
          AGAINST_NO_CACHE("passes"))},
    {"Calling thread in the mesh's draws", "arrays ms", "IBM ms",
     ROWS({"calling-thread", {.work = "calls-arrays"}, {.work = "calls-ibm"}, .figure = DRAWING_MS})},
    {"Threads", "one ms", "two ms",
     ROWS(TWO_THREADS("threads-fill", "fill-blended"), TWO_THREADS("threads-geometry", "tiny-triangles"))},
    {"Ten times the work", "tenfold ms", "usual ms",
     ROWS(TENFOLD("tenfold-triangles", "tiny-triangles"), TENFOLD("tenfold-draws", "small-draws"),
          TENFOLD("tenfold-pixels", "fill-blended"))},
    {"First use of a state", "first ms", "later ms",
     ROWS({"first-use", {.work = "states-new"}, {.work = "states-seen"}, .target = 1.5, .at_most = true,
           .other_scenes = true})},
    {"Indirect rendering", "X.Org ms", "evergl ms", ROWS(INDIRECT_ROWS)},
    {0},
};
