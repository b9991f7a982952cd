/* What the tests of memory and of sharing have in common. */
#ifndef RESOURCES_H
#define RESOURCES_H

#include "geometry.h"

#include <malloc.h>

enum { MIB = 1 << 20 };

/* A figure of /proc/self/status, such as "VmSize", in bytes. */
static inline long long process_bytes(const char *name) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    long long kib = -1;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, name, strlen(name)) == 0) kib = atoll(line + strlen(name) + 1);
    fclose(status);
    CHECK(kib >= 0);
    return kib * 1024;
}

static inline void skip_under_valgrind(void) {
    if (under_valgrind()) skip("valgrind distorts the figures of memory");
    if (under_emulator()) skip("qemu-user counts its own memory, and ignores the limit on the address space");
}

/* Gives the bound texture one image of one colour. */
static inline void plain_texture(int side, uint32_t rgba) {
    uint32_t *texels = malloc(4 * side * side);
    for (int i = 0; i < side * side; i++) texels[i] = rgba;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    free(texels);
}

#endif
