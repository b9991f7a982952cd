/* Lit models that never change, and the ways in which a program may hand one to OpenGL. */
#ifndef MODELS_H
#define MODELS_H

#include "workloads.h"

typedef enum { FROM_LIST, FROM_BUFFER, FROM_LOCKED_SET, FROM_ARRAYS } ModelSource;

typedef struct {
    GLfloat normal[3];
    GLfloat position[3];
} ModelVertex;

typedef struct {
    GLenum mode;
    ModelVertex *vertices;
    int vertex_count;
    GLuint *indices; /* NULL if the vertices are drawn in their own order */
    int index_count;
    GLuint names[2]; /* of its list, its two buffers or its array set */
} Model;

/* A surface of `columns` by `rows` cells, each one quadrilateral or two triangles, with shared vertices. */
Model make_surface_model(int columns, int rows, Surface *surface, GLenum mode);

/* The triangles of a model in a random order, each with vertices of its own and the normal of its face. */
Model shuffle_model(Model model);

/* Hands a model to OpenGL in the way that the workload's `variant` names. */
void upload_model(Model *model);
void draw_model(const Model *model);

#endif
