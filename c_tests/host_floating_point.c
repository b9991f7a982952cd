/* The library works whatever floating-point mode the program has set, and leaves that mode alone. */
// env: EVERGL_THREADS=1
// env: EVERGL_THREADS=3
#include "harness/scenes.h"

#include <fenv.h>
#include <float.h>
#include <fpu_control.h>

#ifdef __aarch64__
enum { FLUSH_DENORMALS = 1 << 24 };

static unsigned mode(void) {
    fpu_control_t control;
    _FPU_GETCW(control);
    return control;
}

static void flush_denormals(void) {
    fpu_control_t control = mode() | FLUSH_DENORMALS;
    _FPU_SETCW(control);
}
#else
#include <xmmintrin.h>

enum { SSE_STATUS_BITS = 0x3F, FLUSH_DENORMALS = 0x8040 };

/* The control bits of both the x87 and the SSE unit. */
static unsigned mode(void) {
    fpu_control_t x87;
    _FPU_GETCW(x87);
    return x87 << 16 | (_mm_getcsr() & ~SSE_STATUS_BITS);
}

static void flush_denormals(void) { _mm_setcsr(_mm_getcsr() | FLUSH_DENORMALS); }
#endif

static void check_album_in_this_mode(const Album *usual) {
    unsigned before = mode();
    const Album *album = draw_album();
    CHECK_EQ(mode(), before);
    check_within_rounding(usual, album);
}

BARE_TEST(scenes_draw_with_traps_on, .evergl_only = true) {
    const Album *usual = draw_album_with("EVERGL_CACHE=on");
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
    check_album_in_this_mode(usual);
}

BARE_TEST(scenes_draw_in_every_rounding_mode, .evergl_only = true) {
    const Album *usual = draw_album_with("EVERGL_CACHE=on");
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int i = 0; i < COUNT(modes); i++) {
        note("rounding mode %#x", modes[i]);
        fesetround(modes[i]);
        check_album_in_this_mode(usual);
    }
}

BARE_TEST(scenes_draw_with_denormals_flushed, .evergl_only = true) {
    const Album *usual = draw_album_with("EVERGL_CACHE=on");
    flush_denormals();
    check_album_in_this_mode(usual);
}

TEST(wild_values_spring_no_trap, .evergl_only = true) {
    static const GLfloat floats[] = {0, NAN, INFINITY, -FLT_MAX, FLT_MIN};
    static const GLdouble doubles[] = {0, NAN, INFINITY, -DBL_MAX, DBL_MIN};
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
    unsigned before = mode();
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_NORMALIZE);
    for (int i = 0; i < COUNT(floats); i++) {
        GLfloat f = floats[i];
        GLdouble d = doubles[i];
        glPushMatrix();
        glBegin(GL_TRIANGLE_STRIP);
        glColor3f(f, f, f);
        glNormal3f(f, f, f);
        glVertex4f(0, 0, 0, f);
        glVertex3f(f, 1, 0);
        glColor3d(d, d, d);
        glNormal3d(d, d, d);
        glTexCoord2d(d, d);
        glVertex3d(1, d, 0);
        glVertex2i(1, 1);
        glEnd();
        glRotatef(f, f, f, f);
        glScaled(d, d, d);
        glTranslatef(f, f, f);
        glRectd(0, 0, d, 1);
        glRasterPos2f(f, f);
        glPopMatrix();
    }
    glFinish();
    CHECK_EQ(mode(), before);
    glDisable(GL_LIGHTING);
    glColor3f(0, 1, 0);
    glRecti(-1, -1, 1, 1);
    CHECK_RECT(0, 0, 64, 64, 0, 255, 0);
}

/* Inexact results are everywhere, even in the conversion of an argument. */
TEST(even_the_inexact_trap_stays_quiet, .evergl_only = true) {
    feenableexcept(FE_ALL_EXCEPT);
    glRotatef(33, 0, 0, 1);
    glBegin(GL_TRIANGLES);
    glColor3ub(51, 102, 153);
    glNormal3b(1, 2, 3);
    glVertex2d(-9.1, -9.1);
    glVertex2d(9.1, -9.1);
    glVertex2d(0.1, 9.1);
    glEnd();
    glFinish();
    fedisableexcept(FE_ALL_EXCEPT);
    CHECK_RECT(0, 0, 64, 64, 51, 102, 153);
}

/* Most ARM processors have no traps, and only these flags. */
TEST(the_exception_flags_stay_the_programs, .evergl_only = true) {
    feclearexcept(FE_ALL_EXCEPT);
    feraiseexcept(FE_DIVBYZERO);
    glRotatef(33, 0, 0, 1);
    glScaled(DBL_MAX, DBL_MIN, 1);
    glRecti(-1, -1, 1, 1);
    glFinish();
    CHECK_EQ(fetestexcept(FE_ALL_EXCEPT), FE_DIVBYZERO);
}
