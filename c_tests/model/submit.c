/* Sends a scene to OpenGL. */
#include "scene.h"

static void enable(GLenum capability, bool on) { (on ? glEnable : glDisable)(capability); }

/* Sets the eye-space state too, under an identity modelview matrix. */
static void set_view(const Draw *d) {
    glViewport(d->viewport[0], d->viewport[1], d->viewport[2], d->viewport[3]);
    glDepthRange(d->depth_range[0], d->depth_range[1]);
    glEnable(GL_SCISSOR_TEST);
    glScissor(d->scissor[0], d->scissor[1], d->scissor[2], d->scissor[3]);
    glMatrixMode(GL_PROJECTION);
    glLoadMatrixf(d->projection);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    for (int i = 0; i < d->plane_count; i++) glEnable(GL_CLIP_PLANE0 + i), glClipPlane(GL_CLIP_PLANE0 + i, d->planes[i]);
}

static void set_lighting(const Draw *d) {
    glEnable(GL_LIGHTING);
    enable(GL_NORMALIZE, d->normalize);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, d->ambient);
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, d->two_sided);
    glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, d->local_viewer);
    glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, d->separate_specular ? GL_SEPARATE_SPECULAR_COLOR : GL_SINGLE_COLOR);
    for (GLenum name = GL_LIGHT0; name < GL_LIGHT0 + LIGHTS; name++) {
        const Light *l = &d->lights[name - GL_LIGHT0];
        enable(name, l->enabled);
        glLightfv(name, GL_AMBIENT, l->ambient);
        glLightfv(name, GL_DIFFUSE, l->diffuse);
        glLightfv(name, GL_SPECULAR, l->specular);
        glLightfv(name, GL_POSITION, l->position);
        glLightfv(name, GL_SPOT_DIRECTION, l->direction);
        glLightf(name, GL_SPOT_EXPONENT, l->exponent);
        glLightf(name, GL_SPOT_CUTOFF, l->cutoff);
        for (int i = 0; i < 3; i++) glLightf(name, GL_CONSTANT_ATTENUATION + i, l->attenuation[i]);
    }
    for (GLenum face = GL_FRONT; face <= GL_BACK; face++) {
        const Material *m = &d->materials[face - GL_FRONT];
        glMaterialfv(face, GL_AMBIENT, m->ambient);
        glMaterialfv(face, GL_DIFFUSE, m->diffuse);
        glMaterialfv(face, GL_SPECULAR, m->specular);
        glMaterialfv(face, GL_EMISSION, m->emission);
        glMaterialf(face, GL_SHININESS, m->shininess);
    }
    if (d->tracked) glColorMaterial(d->tracked_face, d->tracked), glEnable(GL_COLOR_MATERIAL);
}

static void set_rasterization(const Draw *d) {
    glShadeModel(d->flat ? GL_FLAT : GL_SMOOTH);
    glFrontFace(d->clockwise ? GL_CW : GL_CCW);
    if (d->culled) glEnable(GL_CULL_FACE), glCullFace(d->culled);
    glPolygonMode(GL_FRONT, d->polygon_modes[0]);
    glPolygonMode(GL_BACK, d->polygon_modes[1]);
    glPointSize(d->point_size);
    glLineWidth(d->line_width);
    glPolygonOffset(d->offset_factor, d->offset_units);
    for (int i = 0; i < 3; i++)
        enable((GLenum[]){GL_POLYGON_OFFSET_FILL, GL_POLYGON_OFFSET_LINE, GL_POLYGON_OFFSET_POINT}[i], d->offset_units);
    if (d->polygon_stipple) glEnable(GL_POLYGON_STIPPLE), glPolygonStipple(d->stipple);
    if (d->line_repeat) glEnable(GL_LINE_STIPPLE), glLineStipple(d->line_repeat, d->line_pattern);
}

static GLenum internal_format(GLenum base, Storage storage) {
    static const GLenum formats[][4] = {
        {GL_RGBA, GL_SRGB8_ALPHA8, GL_RGBA16F, GL_RGBA32F},
        {GL_RGB, GL_SRGB8, GL_RGB16F, GL_RGB32F},
        {GL_RG, 0, GL_RG16F, GL_RG32F},
        {GL_RED, 0, GL_R16F, GL_R32F},
        {GL_ALPHA, 0, GL_ALPHA16F_ARB, GL_ALPHA32F_ARB},
        {GL_LUMINANCE, GL_SLUMINANCE8, GL_LUMINANCE16F_ARB, GL_LUMINANCE32F_ARB},
        {GL_LUMINANCE_ALPHA, GL_SLUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA16F_ARB, GL_LUMINANCE_ALPHA32F_ARB},
        {GL_INTENSITY, 0, GL_INTENSITY16F_ARB, GL_INTENSITY32F_ARB},
    };
    int row = 0;
    while (formats[row][BYTES] != base) row++;
    return formats[row][storage];
}

static void upload(const Unit *u, int face, int level) {
    int size[3], from[3];
    for (int axis = 0; axis < 3; axis++) {
        from[axis] = axis < dimensions(u) ? -u->border : 0;
        size[axis] = level_size(u, level, axis) - 2 * from[axis];
    }
    uint32_t texels[size[0] * size[1] * size[2]];
    GLfloat floats[COUNT(texels)][4];
    for (int i = 0; i < COUNT(texels); i++) {
        texels[i] = given_texel(u, face, level, from[0] + i % size[0], from[1] + i / size[0] % size[1],
                                from[2] + i / size[0] / size[1]);
        for (int c = 0; c < 4; c++) floats[i][c] = texel_value(u, texels[i] >> 8 * c & 255);
    }
    GLenum target = u->target == GL_TEXTURE_CUBE_MAP ? (GLenum)(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face) : u->target;
    GLenum format = internal_format(u->format, u->storage);
    GLenum type = u->storage >= HALVES ? GL_FLOAT : GL_UNSIGNED_BYTE;
    const void *data = type == GL_FLOAT ? (const void *)floats : texels;
    if (dimensions(u) == 1) glTexImage1D(target, level, format, size[0], u->border, GL_RGBA, type, data);
    if (dimensions(u) == 2) glTexImage2D(target, level, format, size[0], size[1], u->border, GL_RGBA, type, data);
    if (dimensions(u) == 3) glTexImage3D(target, level, format, size[0], size[1], size[2], u->border, GL_RGBA, type, data);
}

static void set_texture(const Unit *u) {
    glEnable(u->target);
    for (int face = 0; face < (u->target == GL_TEXTURE_CUBE_MAP ? 6 : 1); face++)
        for (int level = 0; level <= last_level(u); level++) upload(u, face, level);
    glTexParameteri(u->target, GL_TEXTURE_MIN_FILTER, u->min_filter);
    glTexParameteri(u->target, GL_TEXTURE_MAG_FILTER, u->mag_filter);
    for (int axis = 0; axis < 3; axis++)
        glTexParameteri(u->target, (GLenum[]){GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}[axis], u->wrap[axis]);
    glTexParameterfv(u->target, GL_TEXTURE_BORDER_COLOR, u->border_color);
    glTexParameteri(u->target, GL_TEXTURE_BASE_LEVEL, u->base_level);
    glTexParameteri(u->target, GL_TEXTURE_MAX_LEVEL, u->max_level);
    glTexParameterf(u->target, GL_TEXTURE_MIN_LOD, u->min_lod);
    glTexParameterf(u->target, GL_TEXTURE_MAX_LOD, u->max_lod);
    glTexParameterf(u->target, GL_TEXTURE_LOD_BIAS, u->bias);
    if (u->anisotropy) glTexParameterf(u->target, GL_TEXTURE_MAX_ANISOTROPY_EXT, u->anisotropy);
}

static void set_unit(const Unit *u) {
    glMatrixMode(GL_TEXTURE);
    glLoadMatrixf(u->matrix);
    glMatrixMode(GL_MODELVIEW);
    for (int c = 0; c < 4; c++) {
        if (!u->texgen[c]) continue;
        glEnable(GL_TEXTURE_GEN_S + c);
        glTexGeni(GL_S + c, GL_TEXTURE_GEN_MODE, u->texgen[c]);
        glTexGenfv(GL_S + c, u->texgen[c] == GL_EYE_LINEAR ? GL_EYE_PLANE : GL_OBJECT_PLANE, u->planes[c]);
    }
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, u->mode);
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, u->color);
    for (int alpha = 0; alpha < 2 && u->mode == GL_COMBINE; alpha++) {
        const Combiner *c = alpha ? &u->alpha : &u->rgb;
        glTexEnvi(GL_TEXTURE_ENV, alpha ? GL_COMBINE_ALPHA : GL_COMBINE_RGB, c->function);
        glTexEnvf(GL_TEXTURE_ENV, alpha ? GL_ALPHA_SCALE : GL_RGB_SCALE, c->scale);
        for (int i = 0; i < 3; i++) {
            glTexEnvi(GL_TEXTURE_ENV, (alpha ? GL_SRC0_ALPHA : GL_SRC0_RGB) + i, c->sources[i]);
            glTexEnvi(GL_TEXTURE_ENV, (alpha ? GL_OPERAND0_ALPHA : GL_OPERAND0_RGB) + i, c->operands[i]);
        }
    }
}

static void set_fragment_operations(const Draw *d) {
    enable(GL_COLOR_SUM, d->color_sum);
    if (d->fog) {
        glEnable(GL_FOG);
        glFogi(GL_FOG_MODE, d->fog), glFogi(GL_FOG_COORD_SRC, d->fog_source), glFogfv(GL_FOG_COLOR, d->fog_color);
        glFogf(GL_FOG_START, d->fog_start), glFogf(GL_FOG_END, d->fog_end), glFogf(GL_FOG_DENSITY, d->fog_density);
        if (d->fog_distance) glFogi(GL_FOG_DISTANCE_MODE_NV, d->fog_distance);
    }
    if (d->alpha_test) glEnable(GL_ALPHA_TEST), glAlphaFunc(d->alpha_test, d->alpha_reference);
    if (d->stencil_test) {
        glEnable(GL_STENCIL_TEST);
        glStencilFunc(d->stencil_test, d->stencil_reference, d->stencil_mask);
        glStencilOp(d->stencil_ops[0], d->stencil_ops[1], d->stencil_ops[2]);
    }
    if (d->depth_test) glEnable(GL_DEPTH_TEST), glDepthFunc(d->depth_test);
    if (d->equations[0]) {
        glEnable(GL_BLEND);
        glBlendEquationSeparateEXT(d->equations[0], d->equations[1]);
        glBlendFuncSeparate(d->factors[0], d->factors[1], d->factors[2], d->factors[3]);
        glBlendColor(d->blend_color[0], d->blend_color[1], d->blend_color[2], d->blend_color[3]);
    }
    if (d->logic_op) glEnable(GL_COLOR_LOGIC_OP), glLogicOp(d->logic_op);
    glColorMask(d->color_writes[0], d->color_writes[1], d->color_writes[2], d->color_writes[3]);
    glDepthMask(d->depth_writes);
    glStencilMask(d->stencil_writes);
}

static void set_samples_and_encoding(const Draw *d) {
    enable(GL_MULTISAMPLE, d->multisample);
    enable(GL_SAMPLE_ALPHA_TO_COVERAGE, d->alpha_to_coverage);
    enable(GL_SAMPLE_ALPHA_TO_ONE, d->alpha_to_one);
    enable(GL_SAMPLE_COVERAGE, d->sample_coverage);
    glSampleCoverage(d->coverage, d->inverts_coverage);
    if (d->buffer == SRGB_BYTES) glEnable(GL_FRAMEBUFFER_SRGB);
    if (d->buffer >= HALVES) glClampColorARB(GL_CLAMP_FRAGMENT_COLOR, !d->unclamped);
}

static void draw_immediately(const Draw *d) {
    glBegin(d->primitive);
    for (const Vertex *v = d->vertices; v < d->vertices + d->count; v++) {
        for (int unit = 0; unit < UNITS; unit++)
            if (d->units[unit].target) glMultiTexCoord4fv(GL_TEXTURE0 + unit, v->coordinates[unit]);
        glNormal3fv(v->normal), glColor4fv(v->color), glSecondaryColor3fv(v->secondary), glFogCoordf(v->fog);
        glVertex4fv(v->position);
    }
    glEnd();
}

static void draw_from_arrays(const Draw *d) {
    const Vertex *v = d->vertices;
    glEnableClientState(GL_VERTEX_ARRAY), glVertexPointer(4, GL_FLOAT, sizeof *v, v->position);
    glEnableClientState(GL_NORMAL_ARRAY), glNormalPointer(GL_FLOAT, sizeof *v, v->normal);
    glEnableClientState(GL_COLOR_ARRAY), glColorPointer(4, GL_FLOAT, sizeof *v, v->color);
    glEnableClientState(GL_SECONDARY_COLOR_ARRAY), glSecondaryColorPointer(3, GL_FLOAT, sizeof *v, v->secondary);
    glEnableClientState(GL_FOG_COORD_ARRAY), glFogCoordPointer(GL_FLOAT, sizeof *v, &v->fog);
    for (int unit = 0; unit < UNITS; unit++) {
        glClientActiveTexture(GL_TEXTURE0 + unit);
        glEnableClientState(GL_TEXTURE_COORD_ARRAY), glTexCoordPointer(4, GL_FLOAT, sizeof *v, v->coordinates[unit]);
    }
    if (d->way == ARRAYS) {
        glDrawArrays(d->primitive, 0, d->count);
        return;
    }
    GLushort indices[MOST_VERTICES];
    for (int i = 0; i < d->count; i++) indices[i] = i;
    glLockArraysEXT(0, d->count);
    glDrawElements(d->primitive, d->count, GL_UNSIGNED_SHORT, indices);
    glUnlockArraysEXT();
}

static void draw(const Draw *d) {
    GLuint textures[UNITS];
    glGenTextures(UNITS, textures);
    glPushAttrib(GL_ALL_ATTRIB_BITS), glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
    set_view(d);
    if (d->lighting) set_lighting(d);
    set_rasterization(d);
    for (int unit = 0; unit < UNITS; unit++) {
        const Unit *u = &d->units[unit];
        if (u->target) glActiveTexture(GL_TEXTURE0 + unit), glBindTexture(u->target, textures[unit]), set_texture(u), set_unit(u);
    }
    set_fragment_operations(d);
    set_samples_and_encoding(d);
    glLoadMatrixf(d->modelview);
    if (d->way == LIST) glNewList(1, GL_COMPILE);
    (d->way == IMMEDIATE || d->way == LIST ? draw_immediately : draw_from_arrays)(d);
    if (d->way == LIST) glEndList(), glCallList(1);
    glPopClientAttrib(), glPopAttrib();
    glDeleteTextures(UNITS, textures);
}

typedef struct {
    GLuint name, renderbuffers[2];
} Framebuffer;

/* Leaves it bound for drawing and reading. */
static Framebuffer make_framebuffer(const Scene *scene, int samples) {
    const GLenum formats[] = {internal_format(GL_RGBA, scene->storage), scene->float_depth ? GL_DEPTH32F_STENCIL8 : GL_DEPTH24_STENCIL8};
    const GLenum attachments[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_STENCIL_ATTACHMENT};
    Framebuffer framebuffer;
    glGenFramebuffers(1, &framebuffer.name);
    glGenRenderbuffers(2, framebuffer.renderbuffers);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer.name);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, framebuffer.renderbuffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, formats[i], WIDTH, HEIGHT);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachments[i], GL_RENDERBUFFER, framebuffer.renderbuffers[i]);
    }
    return framebuffer;
}

static void delete_framebuffer(const Framebuffer *framebuffer) {
    glDeleteFramebuffers(1, &framebuffer->name);
    glDeleteRenderbuffers(2, framebuffer->renderbuffers);
}

static void draw_scene(const Scene *scene) {
    const GLubyte *color = scene->clear_color;
    glClearColor(color[0] / 255.0, color[1] / 255.0, color[2] / 255.0, color[3] / 255.0);
    glClearDepth(scene->clear_depth);
    glClearStencil(scene->clear_stencil);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    for (const Draw *d = scene->draws; d < scene->draws + DRAWS; d++)
        if (d->count) draw(d);
}

static void read_buffers(Picture *picture) {
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, picture->color);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_DEPTH_COMPONENT, GL_FLOAT, picture->depth);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, picture->stencil);
    CHECK_NO_ERROR();
}

void render_scene(const Scene *scene, Picture *picture) {
    if (scene->storage == BYTES && !scene->multisampled && !scene->float_depth) {
        draw_scene(scene);
        read_buffers(picture);
        return;
    }
    Framebuffer drawn = make_framebuffer(scene, scene->multisampled ? SAMPLES : 0);
    draw_scene(scene);
    Framebuffer resolved = make_framebuffer(scene, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, drawn.name);
    GLbitfield buffers = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, buffers, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved.name);
    read_buffers(picture);
    delete_framebuffer(&drawn);
    delete_framebuffer(&resolved);
}
