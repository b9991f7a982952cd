#include "models.h"

#include <evergl.h>

Model make_surface_model(int columns, int rows, Surface *surface, GLenum mode) {
    static const int triangle_corners[] = {0, 1, 2, 0, 2, 3};
    int across = columns + 1;
    int corners = mode == GL_QUADS ? 4 : 6;
    Model model = {.mode = mode, .vertex_count = across * (rows + 1), .index_count = columns * rows * corners};
    model.vertices = malloc(model.vertex_count * sizeof *model.vertices);
    model.indices = malloc(model.index_count * sizeof *model.indices);
    for (int i = 0; i < model.vertex_count; i++) {
        Vertex vertex = vertex_at(surface, (double)(i % across) / columns, (double)(i / across) / rows);
        memcpy(model.vertices[i].normal, vertex.normal, sizeof vertex.normal);
        memcpy(model.vertices[i].position, vertex.position, sizeof vertex.position);
    }
    for (int i = 0; i < model.index_count; i++) {
        int cell = i / corners;
        int first = cell / columns * across + cell % columns;
        int quad[4] = {first, first + 1, first + across + 1, first + across};
        model.indices[i] = quad[mode == GL_QUADS ? i % 4 : triangle_corners[i % 6]];
    }
    return model;
}

static void set_face_normal(ModelVertex corners[3]) {
    const GLfloat *a = corners[0].position;
    const GLfloat *b = corners[1].position;
    const GLfloat *c = corners[2].position;
    double normal[3];
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        normal[i] = (double)(b[j] - a[j]) * (c[k] - a[k]) - (double)(b[k] - a[k]) * (c[j] - a[j]);
    }
    double length = fmax(hypot(normal[0], hypot(normal[1], normal[2])), 1e-30);
    for (int i = 0; i < 9; i++) corners[i / 3].normal[i % 3] = normal[i % 3] / length;
}

Model shuffle_model(Model model) {
    int count = model.index_count / 3;
    ModelVertex(*triangles)[3] = malloc(count * sizeof *triangles);
    for (int i = 0; i < count; i++) {
        int place = random_unit() * (i + 1.0);
        memmove(triangles[i], triangles[place], sizeof *triangles);
        for (int corner = 0; corner < 3; corner++) triangles[place][corner] = model.vertices[model.indices[3 * i + corner]];
        set_face_normal(triangles[place]);
    }
    free(model.vertices);
    free(model.indices);
    return (Model){.mode = GL_TRIANGLES, .vertices = *triangles, .vertex_count = 3 * count};
}

static void draw_from(const Model *model, const GLuint *indices) {
    if (model->index_count)
        glDrawElements(model->mode, model->index_count, GL_UNSIGNED_INT, indices);
    else
        glDrawArrays(model->mode, 0, model->vertex_count);
}

static void draw_from_arrays(const Model *model) {
    glInterleavedArrays(GL_N3F_V3F, 0, model->vertices);
    draw_from(model, model->indices);
}

static void bind_buffers(const Model *model) {
    EXTENSION(glBindBuffer)(GL_ARRAY_BUFFER, model->names[0]);
    EXTENSION(glBindBuffer)(GL_ELEMENT_ARRAY_BUFFER, model->names[1]);
}

void upload_model(Model *model) {
    switch ((ModelSource)variant) {
    case FROM_LIST:
        model->names[0] = glGenLists(1);
        glNewList(model->names[0], GL_COMPILE);
        draw_from_arrays(model);
        glEndList();
        break;
    case FROM_BUFFER:
        EXTENSION(glGenBuffers)(2, model->names);
        bind_buffers(model);
        EXTENSION(glBufferData)(GL_ARRAY_BUFFER, model->vertex_count * sizeof(ModelVertex), model->vertices, GL_STATIC_DRAW);
        EXTENSION(glBufferData)(GL_ELEMENT_ARRAY_BUFFER, model->index_count * sizeof(GLuint), model->indices, GL_STATIC_DRAW);
        break;
    case FROM_LOCKED_SET:
        /* Mesa has no array sets, and draws the plain arrays. */
        if (!has_extension("GL_EXT_vertex_array_set")) break;
        EXTENSION(glGenArraySetsEXT)(1, model->names);
        EXTENSION(glBindArraySetEXT)(model->names[0]);
        glInterleavedArrays(GL_N3F_V3F, 0, model->vertices);
        EXTENSION(everglLockStaticArrays)(model->vertex_count);
        break;
    case FROM_ARRAYS: break;
    }
}

void draw_model(const Model *model) {
    if (!model->names[0]) {
        draw_from_arrays(model);
    } else if (variant == FROM_LIST) {
        glCallList(model->names[0]);
    } else if (variant == FROM_BUFFER) {
        bind_buffers(model);
        glInterleavedArrays(GL_N3F_V3F, 0, NULL);
        draw_from(model, NULL);
    } else {
        EXTENSION(glBindArraySetEXT)(model->names[0]);
        draw_from(model, model->indices);
    }
}
