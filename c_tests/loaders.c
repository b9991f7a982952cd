/* Programs that find their GL library in unusual ways, under the launcher. */
// packages: gcc libgl1 libegl1 libopengl0 libosmesa6 libosmesa6-dev libglut-dev python3-opengl
#include "launcher.h"

static void check_with_source(const char *source, const char *command, int status, const char *text) {
    setenv("SOURCE", source, 1);
    check_run(command, status, text);
}

#define COMPILE "printf %s \"$SOURCE\" | cc -x c - -o program "

/* Opens each argument, and draws through it into a pbuffer. */
static const char opens_by_path[] =
    "#include <GL/glx.h>\n#include <dlfcn.h>\n#include <stdio.h>\n"
    "#define GL(name) ((__typeof__(name) *)dlsym(gl, #name))\n"
    "int main(int count, char **paths) {\n"
    "    Display *display = XOpenDisplay(NULL);\n"
    "    for (int i = 1, configs; i < count; i++) {\n"
    "        void *gl = dlopen(paths[i], RTLD_NOW);\n"
    "        if (!gl) return puts(dlerror());\n"
    "        int pbuffers[] = {GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, None};\n"
    "        int size[] = {GLX_PBUFFER_WIDTH, 4, GLX_PBUFFER_HEIGHT, 4, None};\n"
    "        GLXFBConfig config = *GL(glXChooseFBConfig)(display, 0, pbuffers, &configs);\n"
    "        GLXContext context = GL(glXCreateNewContext)(display, config, GLX_RGBA_TYPE, NULL, True);\n"
    "        GL(glXMakeCurrent)(display, GL(glXCreatePbuffer)(display, config, size), context);\n"
    "        GLubyte red = 0;\n"
    "        GL(glRecti)(-1, -1, 1, 1);\n"
    "        GL(glReadPixels)(1, 1, 1, 1, GL_RED, GL_UNSIGNED_BYTE, &red);\n"
    "        printf(\"%s %d;\", GL(glGetString)(GL_VENDOR), red);\n"
    "    }\n"
    "}\n";

LAUNCHER_TEST(the_systems_libraries_by_their_full_paths_are_evergl) {
    check_with_source(opens_by_path,
                      COMPILE "-lX11 -ldl && \"$EVERGL\" ./program /usr/X11R6/lib/libGL.so.1.2 "
                              "$(for name in GL.so.1 OpenGL.so.0 EGL.so.1 OSMesa.so; do "
                              "realpath -s $(cc -print-file-name=lib$name); done)",
                      0, "evergl 255;evergl 255;evergl 255;evergl 255;evergl 255;");
}

LAUNCHER_TEST(other_libraries_are_found_by_the_callers_own_search_path) {
    check_with_source("#include <dlfcn.h>\n"
                      "int main(void) {\n"
                      "    const char *names[] = {\"libplugin.so\", \"$ORIGIN/own/libEGL.so\", \"own/libGLU.so.1\"};\n"
                      "    for (int i = 0; i < 3; i++) {\n"
                      "        void *library = dlopen(names[i], RTLD_NOW);\n"
                      "        if (!library || !dlsym(library, \"own\")) return 1 + i;\n"
                      "    }\n"
                      "}\n",
                      COMPILE "-ldl '-Wl,--enable-new-dtags,-rpath,$ORIGIN/own' && mkdir own && "
                              "for name in plugin.so EGL.so GLU.so.1; do "
                              "echo 'int own;' | cc -shared -x c - -o own/lib$name; done && \"$EVERGL\" ./program",
                      0, "");
}

/* Draws, and then overruns the picture if it has an argument. */
static const char draws_offscreen[] =
    "#include <GL/osmesa.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
    "int main(int count, char **arguments) {\n"
    "    GLubyte *pixels = malloc(256 * 256 * 4);\n"
    "    OSMesaMakeCurrent(OSMesaCreateContext(GL_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, 256, 256);\n"
    "    glRecti(-1, -1, 1, 1);\n"
    "    glFinish();\n"
    "    printf(\"%s %d\", glGetString(GL_VENDOR), pixels[count > 1 ? 256 * 256 * 4 : 0]);\n"
    "    free(pixels);\n"
    "}\n";

LAUNCHER_TEST(a_program_with_address_sanitizer_runs_and_is_still_checked) {
    check_with_source(draws_offscreen, COMPILE "-fsanitize=address -lOSMesa && \"$EVERGL\" ./program", 0, "evergl 255");
    check_run(COMPILE "-fsanitize=address -lOSMesa && ASAN_OPTIONS=exitcode=9 \"$EVERGL\" ./program overrun", 9,
              "heap-buffer-overflow");
}

#define PYTHON "\"$EVERGL\" /usr/bin/python3 -c \"$SOURCE\""

LAUNCHER_TEST(pyopengl_draws_through_glut) {
    check_with_source("from OpenGL.GL import *\nfrom OpenGL.GLUT import *\n"
                      "glutInit()\nglutCreateWindow(b'test')\nglClearColor(1, 0, 0, 1)\nglClear(GL_COLOR_BUFFER_BIT)\n"
                      "print(glGetString(GL_VENDOR), list(bytes(glReadPixels(5, 5, 1, 1, GL_RGB, GL_UNSIGNED_BYTE)))[:3])",
                      PYTHON, 0, "b'evergl' [255, 0, 0]");
}

LAUNCHER_TEST(pyopengl_draws_through_osmesa) {
    check_with_source("import ctypes\nfrom OpenGL.GL import *\nfrom OpenGL import osmesa\n"
                      "pixels = (ctypes.c_ubyte * 256)()\n"
                      "osmesa.OSMesaMakeCurrent(osmesa.OSMesaCreateContext(GL_RGBA, None), pixels, GL_UNSIGNED_BYTE, 8, 8)\n"
                      "glRecti(-1, -1, 1, 1)\nglFinish()\nprint(glGetString(GL_VENDOR), pixels[0])",
                      "PYOPENGL_PLATFORM=osmesa " PYTHON, 0, "b'evergl' 255");
}

LAUNCHER_TEST(pyopengl_finds_egl) {
    check_with_source("from OpenGL.EGL import *\n"
                      "display = eglGetDisplay(EGL_DEFAULT_DISPLAY)\neglInitialize(display, None, None)\n"
                      "print(eglQueryString(display, EGL_VENDOR))",
                      "PYOPENGL_PLATFORM=egl " PYTHON, 0, "b'evergl'");
}
