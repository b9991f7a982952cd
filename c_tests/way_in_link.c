/* A program linked with -lGL. */
#include "way_in.h"
