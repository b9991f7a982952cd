/* Samples and formats: the lit mesh and the textured room again, multisampled, filtered anisotropically, drawn to a
 * texture, and blended in floats.
 */
#include "workloads.h"

#define MULTISAMPLED .visual = {GLX_SAMPLE_BUFFERS, 1, GLX_SAMPLES, 4}

/* The workload whose scene is drawn. */
static const Workload *scene;

static GLuint framebuffer, drawn_texture;

static void prepare_scene(const char *name) {
    scene = find_workload(name);
    scene->prepare();
}

static void draw_scene(void) { scene->draw(); }

static void prepare_mesh(void) { prepare_scene("mesh-buffer"); }

static void prepare_room(void) { prepare_scene("fill-bilinear"); }

static void prepare_anisotropic(void) {
    prepare_scene("fill-trilinear");
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, 16);
}

/* Makes a framebuffer as large as the window, whose colours are a texture of `format` on unit 1. */
static void make_framebuffer(GLenum format) {
    GLuint depths;
    glActiveTexture(GL_TEXTURE1);
    glGenTextures(1, &drawn_texture);
    glBindTexture(GL_TEXTURE_2D, drawn_texture);
    glTexImage2D(GL_TEXTURE_2D, 0, format, WIDTH, HEIGHT, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glActiveTexture(GL_TEXTURE0);
    glGenRenderbuffers(1, &depths);
    glBindRenderbuffer(GL_RENDERBUFFER, depths);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, WIDTH, HEIGHT);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, drawn_texture, 0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depths);
    glClear(GL_DEPTH_BUFFER_BIT);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void draw_into_framebuffer(void) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    draw_scene();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void prepare_render_to_texture(void) {
    make_framebuffer(GL_RGBA8);
    prepare_room();
}

/* The room goes to a texture, and the texture, slightly turned, to the window. */
static void draw_through_texture(void) {
    draw_into_framebuffer();
    glPushAttrib(GL_ENABLE_BIT | GL_TEXTURE_BIT);
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_TEXTURE_2D);
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glRotatef(2, 0, 0, 1);
    glBegin(GL_TRIANGLE_STRIP);
    for (int corner = 0; corner < 4; corner++) {
        glMultiTexCoord2i(GL_TEXTURE1, corner % 2, corner / 2);
        glVertex2i(corner % 2 * 2 - 1, corner / 2 * 2 - 1);
    }
    glEnd();
    glPopAttrib();
}

static void prepare_float_blended(void) {
    make_framebuffer(GL_RGBA16F);
    prepare_scene("fill-blended");
}

static void draw_and_blit(void) {
    draw_into_framebuffer();
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
}

const Workload format_workloads[] = {
    {"multisample-mesh", prepare_mesh, draw_scene, MULTISAMPLED},
    {"multisample-fill", prepare_room, draw_scene, MULTISAMPLED},
    {"anisotropic", prepare_anisotropic, .draw = draw_scene},
    {"render-to-texture", prepare_render_to_texture, .draw = draw_through_texture},
    {"float-blended", prepare_float_blended, .draw = draw_and_blit},
    {0},
};
