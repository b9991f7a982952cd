/* The scenes of scenes.h. Between them they use most stages of the pipeline, with overlap that shows any change of
 * order.
 */
#include "scenes.h"

static uint32_t seed;

/* Exact in any rounding mode. */
static float random_unit(void) {
    seed = seed * 1103515245 + 12345;
    return (seed >> 16 & 0x3FFF) / 16384.0f;
}

static void random_colour(void) {
    float colour[4];
    for (int c = 0; c < 4; c++) colour[c] = random_unit();
    glColor4fv(colour);
}

/* `count` primitives of `corners` vertices each, up to `size` across, in and around the unit cube. */
static void scatter(GLenum mode, int corners, int count, float size) {
    for (int i = 0; i < count; i++) {
        float centre[3], vertex[3];
        for (int axis = 0; axis < 3; axis++) centre[axis] = 2 * random_unit() - 1;
        glBegin(mode);
        for (int corner = 0; corner < corners; corner++) {
            for (int axis = 0; axis < 3; axis++) vertex[axis] = centre[axis] + size * (random_unit() - 0.5f);
            random_colour();
            glTexCoord3fv(vertex);
            glVertex3fv(vertex);
        }
        glEnd();
    }
}

static void perspective(float distance, float tilt) {
    glMatrixMode(GL_PROJECTION);
    glFrustum(-0.25, 0.25, -0.1875, 0.1875, 0.5, 20);
    glMatrixMode(GL_MODELVIEW);
    glTranslatef(0, 0, -distance);
    glRotatef(tilt, 1, 0.25f, 0.125f);
}

enum { SIDES = 65, TORUS_VERTICES = SIDES * SIDES };

static void draw_torus(void) {
    static GLfloat vertices[TORUS_VERTICES][8];
    static GLushort strips[SIDES - 1][2 * SIDES];
    for (int i = 0; i < TORUS_VERTICES; i++) {
        double u = i % SIDES / 64.0, v = i / SIDES / 64.0, a = 2 * M_PI * u, b = 2 * M_PI * v;
        double normal[] = {cos(a) * cos(b), sin(a) * cos(b), -sin(b)}, axis[] = {cos(a), sin(a), 0};
        vertices[i][0] = 6 * u;
        vertices[i][1] = 2 * v;
        for (int c = 0; c < 3; c++) {
            vertices[i][2 + c] = normal[c];
            vertices[i][5 + c] = axis[c] + 0.45 * normal[c];
        }
        for (int next = 0; next < 2 && i < TORUS_VERTICES - SIDES; next++)
            strips[i / SIDES][2 * (i % SIDES) + next] = i + next * SIDES;
    }
    glInterleavedArrays(GL_T2F_N3F_V3F, 0, vertices);
    glLockArraysEXT(0, TORUS_VERTICES);
    for (int i = 0; i < SIDES - 1; i++) glDrawElements(GL_TRIANGLE_STRIP, 2 * SIDES, GL_UNSIGNED_SHORT, strips[i]);
    glUnlockArraysEXT();
}

static int zigzag(int x) { return 7 * abs(x % 32 - 16); }

/* 32x32x4 texels, or 64x64, that vary smoothly, so that a rounded coordinate moves a colour only a little. */
static const GLubyte *pattern(int variant) {
    static GLubyte texels[64 * 64][4];
    for (int i = 0; i < 64 * 64; i++)
        for (int c = 0; c < 4; c++)
            texels[i][c] = 30 + zigzag(i + 5 * c + variant) + zigzag(i / 64 * (c + 1) + variant);
    return *texels;
}

static void use_texture(GLenum target, GLenum minify) {
    glTexParameteri(target, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, minify);
    if (target == GL_TEXTURE_2D) glTexImage2D(target, 0, GL_RGBA, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, pattern(0));
    if (target == GL_TEXTURE_3D) glTexImage3D(target, 0, GL_RGB, 32, 32, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, pattern(3));
    for (int face = 0; face < 6 && target == GL_TEXTURE_CUBE_MAP; face++)
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, GL_RGB, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                     pattern(face));
    glEnable(target);
}

static void enable(const GLenum *features) {
    while (*features) glEnable(*features++);
}

#define ENABLE(...) enable((const GLenum[]){__VA_ARGS__, 0})

static void lighting(void) {
    perspective(3.5f, -50);
    ENABLE(GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0, GL_LIGHT1, GL_NORMALIZE, GL_CLIP_PLANE2, GL_FOG);
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, GL_TRUE);
    glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, GL_TRUE);
    glLightfv(GL_LIGHT1, GL_POSITION, (GLfloat[]){1, -1, 2, 1});
    glLightfv(GL_LIGHT1, GL_DIFFUSE, (GLfloat[]){1, 0.5f, 0, 1});
    glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 80);
    glLightf(GL_LIGHT1, GL_SPOT_EXPONENT, 3);
    glLightf(GL_LIGHT1, GL_LINEAR_ATTENUATION, 0.25f);
    glMaterialfv(GL_FRONT_AND_BACK, GL_SPECULAR, (GLfloat[]){1, 1, 1, 1});
    glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 20);
    glMaterialfv(GL_BACK, GL_DIFFUSE, (GLfloat[]){0.25f, 0.5f, 1, 1});
    glClipPlane(GL_CLIP_PLANE2, (GLdouble[]){-0.5, 1, -0.5, 0.75});
    glFogi(GL_FOG_MODE, GL_EXP2);
    glFogf(GL_FOG_DENSITY, 0.1875f);
    draw_torus();
}

static void textures(void) {
    perspective(2.25f, -65);
    glEnable(GL_DEPTH_TEST);
    use_texture(GL_TEXTURE_3D, GL_LINEAR);
    scatter(GL_TRIANGLES, 3, 40, 1);
    glDisable(GL_TEXTURE_3D);

    glColor3f(1, 1, 1);
    use_texture(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_LINEAR);
    glActiveTexture(GL_TEXTURE1);
    use_texture(GL_TEXTURE_CUBE_MAP, GL_LINEAR);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_ADD_SIGNED);
    for (int i = 0; i < 3; i++) {
        glTexGeni(GL_S + i, GL_TEXTURE_GEN_MODE, GL_REFLECTION_MAP);
        glEnable(GL_TEXTURE_GEN_S + i);
    }
    draw_torus();
}

/* Triangles of a few pixels, whose fragments are packed into vectors where the CPU can. Neighbours read different
 * mipmaps, and the later passes blend over the first. */
static void fine_meshes(void) {
    static const GLenum filters[] = {GL_LINEAR_MIPMAP_LINEAR, GL_LINEAR_MIPMAP_NEAREST, GL_LINEAR};
    perspective(4.5f, -55);
    ENABLE(GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0);
    glDepthFunc(GL_LEQUAL);
    glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (GLfloat[]){0.25f, 0.25f, 0, 1});
    glBlendFunc(GL_DST_COLOR, GL_SRC_COLOR);
    glFogf(GL_FOG_DENSITY, 0.125f);
    for (int pass = 0; pass < COUNT(filters); pass++) {
        use_texture(GL_TEXTURE_2D, filters[pass]);
        draw_torus();
        glEnable(pass ? GL_FOG : GL_BLEND);
        glShadeModel(pass ? GL_SMOOTH : GL_FLAT);
    }
    glDisable(GL_LIGHTING);
    glDisable(GL_BLEND);
    use_texture(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_LINEAR);
    scatter(GL_TRIANGLES, 3, 3000, 0.0625f);
}

/* The texture changes between draws that may still be waiting. */
static void blending(void) {
    perspective(1.5f, 10);
    ENABLE(GL_BLEND, GL_ALPHA_TEST, GL_SCISSOR_TEST);
    use_texture(GL_TEXTURE_2D, GL_LINEAR);
    glAlphaFunc(GL_GREATER, 0.0625f);
    glScissor(7, 5, 301, 243);
    for (int round = 0; round < 8; round++) {
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, pattern(round));
        glBlendFunc(GL_SRC_ALPHA, round % 4 == 3 ? GL_ONE : GL_ONE_MINUS_SRC_ALPHA);
        scatter(GL_TRIANGLES, 3, 60, 0.5f);
        scatter(GL_TRIANGLE_FAN, 4, 600, 0.0625f);
    }
}

static void stencil(void) {
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_INCR, GL_INCR);
    glShadeModel(GL_FLAT);
    scatter(GL_TRIANGLES, 3, 60, 1);

    perspective(3.5f, 35);
    ENABLE(GL_DEPTH_TEST, GL_CULL_FACE, GL_POLYGON_OFFSET_FILL, GL_LIGHTING, GL_LIGHT0);
    glStencilFunc(GL_EQUAL, 0, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    glPolygonOffset(2, 2);
    draw_torus();
    glDisable(GL_LIGHTING);
    glPolygonMode(GL_FRONT, GL_LINE);
    draw_torus();
}

static void lines_and_points(void) {
    perspective(2, 20);
    glEnable(GL_DEPTH_TEST);
    scatter(GL_LINES, 2, 400, 1);
    scatter(GL_POINTS, 1, 2000, 0);
    glLineWidth(3);
    glPointSize(6);
    glLineStipple(2, 0x3F07);
    glEnable(GL_LINE_STIPPLE);
    scatter(GL_LINE_LOOP, 4, 40, 1);
    glDisable(GL_LINE_STIPPLE);
    ENABLE(GL_LINE_SMOOTH, GL_POINT_SMOOTH, GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    scatter(GL_LINE_STRIP, 3, 60, 1);
    scatter(GL_POINTS, 1, 400, 0);
}

static void pixel_paths(void) {
    scatter(GL_TRIANGLES, 3, 60, 1.5f);
    glAccum(GL_LOAD, 0.25f);
    glPixelZoom(2.5f, 1.5f);
    glWindowPos2i(30, 100);
    glDrawPixels(64, 64, GL_RGBA, GL_UNSIGNED_BYTE, pattern(1));
    glPixelZoom(1, 1);
    glWindowPos2i(120, 20);
    glCopyPixels(50, 60, 150, 120, GL_COLOR);

    use_texture(GL_TEXTURE_2D, GL_LINEAR);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 40, 110, 64, 64);
    scatter(GL_TRIANGLES, 3, 20, 1);
    glDisable(GL_TEXTURE_2D);
    glWindowPos2i(3, 120);
    for (int i = 0; i < 20; i++) glBitmap(13, 16, 0, 0, 16, 3, pattern(i));
    glAccum(GL_ACCUM, 0.75f);
    glAccum(GL_RETURN, 1);
    glEnable(GL_COLOR_LOGIC_OP);
    glLogicOp(GL_INVERT);
    scatter(GL_TRIANGLES, 3, 10, 1);
}

const char *const scene_names[] = {"lighting", "textures", "blending", "stencil", "lines and points", "pixel paths",
                                   "fine meshes"};

void draw_scene(int scene) {
    static void (*const scenes[])(void) = {lighting, textures, blending, stencil, lines_and_points, pixel_paths,
                                           fine_meshes};
    seed = scene;
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
    glClearColor(0.125f, 0.125f, 0.25f, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    scenes[scene]();
    glLoadIdentity();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glPopClientAttrib();
    glPopAttrib();
}
