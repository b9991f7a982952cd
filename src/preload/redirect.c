/* A dlopen that gives evergl to a program that asks for a GL library by a path, which no search path can change.
 *
 * The launcher preloads this beside the library. It is apart from libGL.so.1, so that a program that merely links
 * with that keeps the C library's dlopen, and it is C because it has to end in a jump: the loader finds the caller's
 * RUNPATH and $ORIGIN by the return address. The Makefile turns on the optimisation that makes the jump.
 */
#include <dlfcn.h>
#include <fnmatch.h>
#include <stddef.h>
#include <string.h>

static const char *const gl_libraries[] = {
    "?(*/)lib@(GL|OpenGL|GLX|OSMesa).so*(.+([0-9]))",
    "?(*/)libEGL.so+(.+([0-9]))",
    /* In a program's own folder, a libEGL.so with no version is ANGLE, which draws through another GL library. */
    "?(/usr)/lib?(32|64)?(/+([a-z0-9_])-linux-gnu)/libEGL.so",
};

static const char *redirected(const char *name) {
    if (!name || !strstr(name, "lib"))
        return name;
    for (size_t i = 0; i < sizeof gl_libraries / sizeof *gl_libraries; i++)
        if (fnmatch(gl_libraries[i], name, FNM_EXTMATCH) == 0)
            return "libGL.so.1";
    return name;
}

void *dlopen(const char *name, int flags) {
    static __typeof__(dlopen) *_Atomic next;
    if (!next)
        next = dlsym(RTLD_NEXT, "dlopen");
    return next(redirected(name), flags);
}
