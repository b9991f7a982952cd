/* The sky and the floor, computed from noise. */
#include "demo.h"

enum { SIZE = 512 };

static GLubyte pixels[SIZE * SIZE][3];

static float lattice(int x, int y) {
    unsigned hash = x * 0x9E3779B1u + y * 0x85EBCA6Bu;
    hash = (hash ^ hash >> 15) * 0x2C1B3C6Du;
    return ((hash ^ hash >> 13) & 0xFFFF) / 65535.0f;
}

/* Five octaves of value noise, from 0 to 1. */
static float noise(float x, float y) {
    float sum = 0;
    for (float weight = 0.516f; weight > 0.03f; weight /= 2, x = 2.03f * x + 7, y = 2.03f * y + 3) {
        int i = floorf(x), j = floorf(y);
        float s = ramp(0, 1, x - i), t = ramp(0, 1, y - j);
        float low = lattice(i, j) * (1 - s) + lattice(i + 1, j) * s;
        float high = lattice(i, j + 1) * (1 - s) + lattice(i + 1, j + 1) * s;
        sum += weight * (low * (1 - t) + high * t);
    }
    return sum;
}

static void store(int index, Vector colour) {
    const float channels[] = {colour.x, colour.y, colour.z};
    for (int c = 0; c < 3; c++) pixels[index][c] = 255 * fminf(fmaxf(channels[c], 0), 1);
}

static Vector sky(Vector direction) {
    float height = fabsf(direction.y), sunward = fmaxf(dot((Vector){direction.x, height, direction.z}, SUN), 0);
    float glow = powf(sunward, 7);
    Vector horizon = mix((Vector){0.95f, 0.52f, 0.42f}, (Vector){1.1f, 0.66f, 0.25f}, glow);
    Vector colour = mix(horizon, (Vector){0.27f, 0.3f, 0.55f}, ramp(-0.08f, 0.3f + 0.15f * glow, height));
    colour = mix(colour, (Vector){0.05f, 0.11f, 0.3f}, ramp(0.15f, 0.7f, height));

    float cloud = noise(1.3f * direction.x / (height + 0.1f), 2.2f * direction.z / (height + 0.1f));
    Vector lit = mix((Vector){1, 0.68f, 0.6f}, (Vector){1.2f, 0.9f, 0.6f}, glow);
    Vector cloud_colour = mix(lit, (Vector){0.3f, 0.22f, 0.36f}, ramp(0.56f, 0.8f, cloud));
    colour = mix(colour, cloud_colour, 0.85f * ramp(0.47f, 0.66f, cloud) * ramp(0.01f, 0.12f, height));
    colour = add(colour, times((Vector){1, 0.8f, 0.5f}, 0.45f * powf(sunward, 120) + 1.5f * powf(sunward, 2500)));

    float hills = 0.075f * noise(4 * direction.x + 9, 4 * direction.z) - 0.018f;
    colour = mix(colour, mix(horizon, (Vector){0.2f, 0.15f, 0.3f}, 0.6f), ramp(0.003f, -0.003f, height - hills));
    /* Below the horizon is what the floor reflects. */
    return times(colour, 1 - 0.7f * ramp(0, -0.45f, direction.y));
}

void make_sky_cube_map(void) {
    for (int face = 0; face < 6; face++) {
        for (int i = 0; i < SIZE * SIZE; i++) {
            float s = (i % SIZE) * 2.0f / (SIZE - 1) - 1, t = (i / SIZE) * 2.0f / (SIZE - 1) - 1;
            const Vector faces[] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}};
            store(i, sky(unit(faces[face])));
        }
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, GL_RGB, SIZE, SIZE, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    }
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

void make_marble_tiles(void) {
    for (int i = 0; i < SIZE * SIZE; i++) {
        float x = (i % SIZE) * 4.0f / SIZE, y = (i / SIZE) * 4.0f / SIZE;
        float vein = powf(1 - fabsf(sinf(2 * x + 3 * y + 9 * noise(2 * x, 2 * y))), 5);
        Vector light = mix((Vector){0.92f, 0.84f, 0.78f}, (Vector){0.6f, 0.54f, 0.55f}, vein);
        Vector dark = mix((Vector){0.04f, 0.07f, 0.11f}, (Vector){0.2f, 0.26f, 0.3f}, vein);
        store(i, ((int)x + (int)y) % 2 ? light : dark);
    }
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, SIZE, SIZE, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
}
