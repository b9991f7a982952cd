/* Compiled, as C and as C++, to show that evergl.h sits beside the system's headers in either order. */
#define GL_GLEXT_PROTOTYPES 1
#ifdef EVERGL_FIRST
#include <evergl.h>
#endif
#include <GL/gl.h>
#include <GL/glext.h>
#include <evergl.h>

uint64_t use_each_addition(GLuint set) {
    PFNGLLOCKARRAYSEXTPROC by_address = glLockArraysEXT;
    GLint bound;
    glGenArraySetsEXT(1, &set);
    glBindArraySetEXT(set);
    glGetIntegerv(GL_ARRAY_SET_BINDING_EXT, &bound);
    glLockArraysEXT(3);
    glLockArraysEXT(0, 3);
    by_address(0, 3);
    glUnlockArraysEXT();
    glFlushStaticDataIBM(GL_ALL_STATIC_DATA_IBM);
    glDeleteArraySetsEXT(glIsArraySetEXT(set), &set);
    return everglGetCounter("vertices_transformed");
}
